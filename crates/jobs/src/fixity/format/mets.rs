//! METS: the `CHECKSUM` and `SIZE` of each `file` and `mdRef`. Other XML has only nameless
//! checksums.

use std::borrow::Cow;
use std::ops::Range;

use quick_xml::Reader;
use quick_xml::escape::unescape;
use quick_xml::events::{BytesStart, Event};

use super::{Contents, Entry, Spelling, Text};

struct Document<'a> {
    text: &'a Text<'a>,
    /// The text with a `?` for each byte that is not UTF-8, so that all offsets agree.
    xml: &'a str,
}

pub(super) fn parse(text: &Text<'_>) -> Contents {
    let xml = str::from_utf8(text.bytes).map_or_else(|_| masked(text.bytes).into(), Cow::from);
    let mut contents = Contents { spelling: Spelling::Url, ..Contents::default() };
    contents.damage = Document { text, xml: &xml }.read(&mut contents).err();
    contents
}

impl Document<'_> {
    fn read(&self, contents: &mut Contents) -> Result<(), String> {
        let mut reader = Reader::from_str(self.xml);
        // For each open element, its checksum if that still waits for a name.
        let mut open: Vec<Option<Entry>> = Vec::new();
        loop {
            let (element, has_children) = match reader.read_event() {
                Ok(Event::Start(element)) => (element, true),
                Ok(Event::Empty(element)) => (element, false),
                Ok(Event::End(_)) => {
                    open.pop();
                    continue;
                }
                Ok(Event::Eof) if open.is_empty() => return Ok(()),
                Ok(Event::Eof) => return Err("it ends inside an element".into()),
                Ok(_) => continue,
                Err(error) => return Err(format!("at byte {}: {error}", reader.error_position())),
            };
            let mut own = self.checksum(&element);
            let tag = element.local_name().into_inner();
            contents.is_signed |= tag == "SignatureValue";
            let waiting = if tag == "FLocat" { open.last_mut() } else { Some(&mut own) };
            if let Some(waiting @ Some(_)) = waiting
                && let Some(name) = self.location(&element)
            {
                contents.entries.extend(waiting.take().map(|entry| Entry { name, ..entry }));
            }
            if has_children {
                open.push(own);
            }
        }
    }

    fn checksum(&self, element: &BytesStart<'_>) -> Option<Entry> {
        let digits = &self.text.bytes[self.value(element, "CHECKSUM")?];
        let label = self.value(element, "CHECKSUMTYPE").map_or("", |label| &self.xml[label]);
        Some(Entry { size: self.value(element, "SIZE"), ..self.text.entry(digits, label)? })
    }

    /// A file on a server is not the one on this disk. METS 2 says `LOCREF`.
    fn location(&self, element: &BytesStart<'_>) -> Option<Box<[u8]>> {
        let range = self.value(element, "href").or_else(|| self.value(element, "LOCREF"))?;
        let bytes = &self.text.bytes[range];
        let latin_1 = |_| bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into();
        let escaped = str::from_utf8(bytes).map_or_else(latin_1, Cow::from);
        let url = unescape(&escaped).ok()?;
        let path = url.strip_prefix("file://").or(url.strip_prefix("file:")).unwrap_or(&url);
        (!path.is_empty() && !path.contains("://")).then(|| path.as_bytes().into())
    }

    /// Where an attribute's value stands, without the spaces around it.
    fn value(&self, element: &BytesStart<'_>, name: &str) -> Option<Range<usize>> {
        let mut attributes = element.attributes().map_while(Result::ok);
        let found = attributes.find(|it| it.key.local_name().into_inner() == name)?;
        let Cow::Borrowed(value) = found.value else { return None };
        let value = value.trim_ascii();
        let start = value.as_ptr().addr().checked_sub(self.xml.as_ptr().addr())?;
        Some(start..start + value.len()).filter(|range| range.end <= self.xml.len())
    }
}

fn masked(bytes: &[u8]) -> String {
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        text.extend(chunk.invalid().iter().map(|_| '?'));
    }
    text
}
