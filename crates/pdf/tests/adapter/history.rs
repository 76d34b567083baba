//! Writes a document revision by revision, and keeps track of what its pages show.

use std::collections::BTreeMap;
use std::io::Write;
use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::*;

#[derive(Clone, Debug)]
pub(crate) enum Edit {
    AddPage,
    Redraw(Index),
    /// Frees a page's content, and leaves the reference to it.
    Erase(Index),
    RemovePage(Index),
    Attach(Enclosure, Length),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Enclosure {
    /// A document with two revisions and the same object numbers.
    Pdf,
    /// One inside an archive.
    Wrapped,
    /// The file as it was before this revision, whose offsets all fit the outer file too.
    EarlierSelf,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Length {
    Direct,
    Indirect,
    Missing,
}

/// The edits of one revision, and whether it uses cross-reference and object streams.
pub(crate) type Revision = (Vec<Edit>, bool);

pub(crate) fn revisions() -> impl Strategy<Value = Vec<Revision>> {
    use prop::sample::select;
    let enclosure = select(&[Enclosure::Pdf, Enclosure::Wrapped, Enclosure::EarlierSelf][..]);
    let length = select(&[Length::Direct, Length::Indirect, Length::Missing][..]);
    let edit = prop_oneof![
        1 => Just(Edit::AddPage),
        1 => any::<Index>().prop_map(Edit::Redraw),
        1 => any::<Index>().prop_map(Edit::Erase),
        1 => any::<Index>().prop_map(Edit::RemovePage),
        2 => (enclosure, length).prop_map(|(what, length)| Edit::Attach(what, length)),
    ];
    prop::collection::vec((prop::collection::vec(edit, 1..4), prop::bool::weighted(0.3)), 1..5)
}

#[derive(Default)]
pub(crate) struct History {
    pub file: Vec<u8>,
    /// Each revision's cross-references, up to and with its `%%EOF`.
    pub sections: Vec<Range<usize>>,
    /// The number of each page, and what it shows. Its content has the next number.
    pub pages: Vec<(u32, Vec<u8>)>,
    pub attachments: Vec<u32>,
    /// What the current revision writes. `None` frees a number.
    changes: BTreeMap<u32, Option<Vec<u8>>>,
    highest: u32,
}

impl History {
    /// `name` is in the text of each page.
    pub(crate) fn write(name: &str, revisions: &[Revision]) -> Self {
        let mut history = Self { file: b"%PDF-1.5\n".into(), highest: 2, ..Self::default() };
        history.edit(&Edit::AddPage, name);
        history.edit(&Edit::AddPage, name);
        for (edits, is_packed) in revisions {
            edits.iter().for_each(|edit| history.edit(edit, name));
            history.save(*is_packed);
        }
        history
    }

    fn edit(&mut self, edit: &Edit, name: &str) {
        match *edit {
            Edit::AddPage => {
                let (number, content) = (self.new_number(), self.new_number());
                self.set(
                    number,
                    format!("<< /Type /Page /Parent 2 0 R /Contents [{content} 0 R] >>"),
                );
                self.pages.push((number, Vec::new()));
                self.draw(self.pages.len() - 1, name);
            }
            Edit::Redraw(page) => self.draw(page.index(self.pages.len()), name),
            Edit::Erase(page) => {
                let (number, text) = page.get_mut(&mut self.pages);
                self.changes.insert(*number + 1, None);
                text.clear();
            }
            Edit::RemovePage(page) if self.pages.len() > 1 => {
                let (number, _) = self.pages.remove(page.index(self.pages.len()));
                self.changes.extend([(number, None), (number + 1, None)]);
            }
            Edit::RemovePage(_) => {}
            Edit::Attach(what, length) => self.attach(what, length),
        }
    }

    fn draw(&mut self, page: usize, name: &str) {
        let text = format!("({name} {page} at {} of {}) Tj", self.changes.len(), self.file.len());
        self.set(self.pages[page].0 + 1, sized("/Filter /LZWDecode", &lzw(text.as_bytes())));
        self.pages[page].1 = text.into();
    }

    fn attach(&mut self, what: Enclosure, length: Length) {
        let other = || Self::write("enclosure", &vec![(vec![Edit::AddPage; 3], false); 2]).file;
        let data = match what {
            Enclosure::EarlierSelf if !self.sections.is_empty() => self.file.clone(),
            Enclosure::Wrapped => [&b"PK\x03\x04"[..], &other(), b"PK\x05\x06"].concat(),
            _ => other(),
        };
        let number = self.new_number();
        let length = match length {
            Length::Direct => format!("/Length {}", data.len()),
            Length::Missing => String::new(),
            Length::Indirect => {
                let holder = self.new_number();
                self.set(holder, data.len().to_string());
                format!("/Length {holder} 0 R")
            }
        };
        self.set(number, stream(&format!("/Type /EmbeddedFile {length}"), &data));
        self.attachments.push(number);
    }

    fn save(&mut self, is_packed: bool) {
        let references = |numbers: &mut dyn Iterator<Item = u32>| {
            numbers.map(|number| format!("{number} 0 R ")).collect::<String>()
        };
        let kids = references(&mut self.pages.iter().map(|page| page.0));
        let files = references(&mut self.attachments.iter().copied());
        self.set(1, format!("<< /Type /Catalog /Pages 2 0 R /Files [{files}] >>"));
        self.set(2, format!("<< /Type /Pages /Kids [{kids}] /Count {} >>", self.pages.len()));

        // A row is its kind, and an offset or the number of an object stream.
        let mut rows = BTreeMap::from([(0, (0, 0))]);
        let (container, mut list, mut members) = (self.new_number(), String::new(), Vec::new());
        for (number, text) in std::mem::take(&mut self.changes) {
            let row = match text {
                None => (0, 0),
                Some(text) if is_packed && !text.ends_with(b"endstream") => {
                    list += &format!("{number} {} ", members.len());
                    members.extend([&text[..], b" "].concat());
                    (2, container as usize)
                }
                Some(text) => (1, self.append(number, &text)),
            };
            rows.insert(number, row);
        }
        if is_packed {
            let count = list.split_whitespace().count() / 2;
            let entries = format!("/Type /ObjStm /N {count} /First {}", list.len());
            let text = sized(&entries, &[list.as_bytes(), &members].concat());
            rows.insert(container, (1, self.append(container, &text)));
        }
        self.end_revision(rows, is_packed);
    }

    fn end_revision(&mut self, mut rows: BTreeMap<u32, (u8, usize)>, is_packed: bool) {
        let (start, own) = (self.file.len(), self.new_number());
        let previous = self.sections.last().map(|section| format!("/Prev {}", section.start));
        let trailer = format!("/Root 1 0 R /Size {} {}", own + 1, previous.unwrap_or_default());
        if is_packed {
            rows.insert(own, (1, start));
            let index: String = rows.keys().map(|number| format!("{number} 1 ")).collect();
            let row =
                |&(kind, at): &(u8, usize)| [&[kind], &(at as u32).to_be_bytes()[..]].concat();
            let data = lzw(&rows.values().flat_map(row).collect::<Vec<_>>());
            let entries = format!("/Type /XRef /W [1 4 0] /Index [{index}] /Filter /LZW {trailer}");
            self.append(own, &sized(&entries, &data));
        } else {
            self.file.extend(b"xref\n");
            for (number, (kind, at)) in rows {
                let state = if kind == 0 { "00001 f" } else { "00000 n" };
                write!(self.file, "{number} 1\n{at:010} {state} \n").unwrap();
            }
            writeln!(self.file, "trailer\n<< {trailer} >>").unwrap();
        }
        write!(self.file, "startxref\n{start}\n%%EOF\n").unwrap();
        self.sections.push(start..self.file.len());
    }

    fn new_number(&mut self) -> u32 {
        self.highest += 1;
        self.highest
    }

    fn set(&mut self, number: u32, text: impl AsRef<[u8]>) {
        self.changes.insert(number, Some(text.as_ref().into()));
    }

    /// Returns the object's offset.
    fn append(&mut self, number: u32, text: &[u8]) -> usize {
        let start = self.file.len();
        self.file.extend([format!("{number} 0 obj\n").as_bytes(), text, b"\nendobj\n"].concat());
        start
    }
}
