//! Writes indented XML in which any text stays text.

use std::borrow::Cow;
use std::io::{self, BufWriter, Write};

use quick_xml::Writer;
use quick_xml::escape::escape;
use quick_xml::events::{BytesComment, BytesDecl, BytesEnd, BytesStart, BytesText, Event};

pub(super) struct Xml<W: Write>(Writer<BufWriter<W>>);

impl<W: Write> Xml<W> {
    pub(super) fn start(out: W, comment: &str) -> io::Result<Self> {
        let mut writer = Writer::new_with_indent(BufWriter::with_capacity(1 << 16, out), '\t', 1);
        writer.write_event(Event::Decl(BytesDecl::new("1.0", Some("UTF-8"), None)))?;
        let comment = BytesComment::new(comment).map_err(|_| io::ErrorKind::InvalidInput)?;
        writer.write_event(Event::Comment(comment))?;
        Ok(Self(writer))
    }

    pub(super) fn element(
        &mut self,
        name: &str,
        attributes: &[(&str, &str)],
        children: impl FnOnce(&mut Self) -> io::Result<()>,
    ) -> io::Result<()> {
        let start = BytesStart::new(name).with_attributes(attributes.iter().copied());
        self.0.write_event(Event::Start(start))?;
        children(self)?;
        self.0.write_event(Event::End(BytesEnd::new(name)))
    }

    /// An element that holds text.
    pub(super) fn leaf(&mut self, name: &str, text: &str) -> io::Result<()> {
        let text = Event::Text(BytesText::from_escaped(escaped(text)));
        self.element(name, &[], |xml| xml.0.write_event(text))
    }

    /// An element of leaves.
    pub(super) fn group(&mut self, name: &str, leaves: &[(&str, &str)]) -> io::Result<()> {
        self.element(name, &[], |xml| leaves.iter().try_for_each(|(name, it)| xml.leaf(name, it)))
    }

    pub(super) fn finish(self) -> io::Result<()> {
        let mut out = self.0.into_inner();
        out.write_all(b"\n")?;
        out.flush()
    }
}

/// XML 1.0 cannot hold most control characters at all, so they are spelt out as `\u{1b}`. A bare
/// carriage return would be read as a line feed.
fn escaped(text: &str) -> Cow<'_, str> {
    let is_awkward = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    let text = escape(text);
    if text.bytes().all(|byte| matches!(byte, b' '..=b'~')) || !text.contains(is_awkward) {
        return text;
    }
    let spelt = text.chars().map(|c| match c {
        '\t' | '\n' | '\r' => format!("&#{};", u32::from(c)),
        _ if is_awkward(c) => c.escape_unicode().to_string(),
        _ => c.to_string(),
    });
    spelt.collect::<String>().into()
}
