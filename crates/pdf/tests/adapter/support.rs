use std::collections::BTreeMap;
use std::io::Write;
use std::path::Path;

use lzwkit_pdf::filter::{Deflate, Filter};
use lzwkit_pdf::{Options, Pdf};
use weezl::BitOrder;
use weezl::encode::Encoder;

pub(crate) const TEXT: &[u8] = b"BT (a page of text, a page of text) Tj ET";

/// The objects of a file: a catalogue, a page tree, and a page 3 whose content is object 4.
#[derive(Clone)]
pub(crate) struct Sketch {
    objects: BTreeMap<u32, Vec<u8>>,
    pub trailer: String,
}

impl Sketch {
    pub(crate) fn new() -> Self {
        Self { objects: BTreeMap::new(), trailer: "/Root 1 0 R".into() }
            .object(1, "<< /Type /Catalog /Pages 2 0 R >>")
            .object(2, "<< /Type /Pages /Kids [3 0 R] /Count 1 /MediaBox [0 0 99 99] >>")
            .page("")
            .lzw(4, "", TEXT)
    }

    pub(crate) fn page(self, entries: &str) -> Self {
        self.object(3, format!("<< /Type /Page /Parent 2 0 R /Contents 4 0 R {entries} >>"))
    }

    pub(crate) fn object(mut self, number: u32, text: impl AsRef<[u8]>) -> Self {
        self.objects.insert(number, text.as_ref().into());
        self
    }

    pub(crate) fn stream(self, number: u32, entries: &str, data: &[u8]) -> Self {
        self.object(number, sized(entries, data))
    }

    pub(crate) fn lzw(self, number: u32, entries: &str, plain: &[u8]) -> Self {
        self.stream(number, &format!("{entries} /Filter /LZWDecode"), &lzw(plain))
    }

    /// Attaches a file under the name `enclosure`, as object 6.
    pub(crate) fn attach(self, stream: Vec<u8>) -> Self {
        let names = "/Names << /EmbeddedFiles << /Names [(enclosure) 5 0 R] >> >>";
        self.object(1, format!("<< /Type /Catalog /Pages 2 0 R {names} >>"))
            .object(5, "<< /Type /Filespec /F (enclosure) /EF << /F 6 0 R >> >>")
            .object(6, stream)
    }

    pub(crate) fn bytes(&self) -> Vec<u8> {
        self.appended_to(b"%PDF-1.4\n".into(), "0 1\n0000000000 65535 f \n")
    }

    /// An incremental update of `file` with no objects yet.
    pub(crate) fn update(file: &[u8]) -> Self {
        let previous = String::from_utf8_lossy(file).lines().rev().nth(1).unwrap().to_owned();
        Self { objects: BTreeMap::new(), trailer: format!("/Root 1 0 R /Prev {previous}") }
    }

    /// `free` is a subsection of the cross-reference table.
    pub(crate) fn appended_to(&self, mut file: Vec<u8>, free: &str) -> Vec<u8> {
        let mut table = format!("xref\n{free}");
        for (number, text) in &self.objects {
            table += &format!("{number} 1\n{:010} 00000 n \n", file.len());
            file.extend([format!("{number} 0 obj\n").as_bytes(), text, b"\nendobj\n"].concat());
        }
        let (size, start) = (self.objects.keys().max().unwrap() + 1, file.len());
        write!(
            file,
            "{table}trailer\n<< /Size {size} {} >>\nstartxref\n{start}\n%%EOF\n",
            self.trailer
        )
        .unwrap();
        file
    }
}

pub(crate) fn stream(entries: &str, data: &[u8]) -> Vec<u8> {
    [format!("<< {entries} >>\nstream\n").as_bytes(), data, b"\nendstream"].concat()
}

/// A stream with the right `/Length`.
pub(crate) fn sized(entries: &str, data: &[u8]) -> Vec<u8> {
    stream(&format!("{entries} /Length {}", data.len()), data)
}

pub(crate) fn lzw(plain: &[u8]) -> Vec<u8> {
    Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(plain).unwrap()
}

pub(crate) fn flate(plain: &[u8]) -> Vec<u8> {
    encode(&Deflate::default(), plain)
}

pub(crate) fn late_lzw(plain: &[u8]) -> Vec<u8> {
    Encoder::new(BitOrder::Msb, 8).encode(plain).unwrap()
}

pub(crate) fn encode(filter: &dyn Filter, plain: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    filter.encode(&mut { plain }, &mut stored).unwrap();
    stored
}

/// Bytes that hardly repeat, so that codes grow wide.
pub(crate) fn noise(len: u32) -> Vec<u8> {
    (0..len).map(|at| (at.wrapping_mul(at).wrapping_mul(2_654_435_761) >> 24) as u8).collect()
}

pub(crate) fn corpus(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus").join(name)).unwrap()
}

pub(crate) fn contains(bytes: &[u8], part: &[u8]) -> bool {
    memchr::memmem::find(bytes, part).is_some()
}

#[track_caller]
pub(crate) fn position(bytes: &[u8], part: &str) -> usize {
    memchr::memmem::find(bytes, part.as_bytes()).unwrap()
}

#[track_caller]
pub(crate) fn replace(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = position(bytes, old);
    [&bytes[..at], new.as_bytes(), &bytes[at + old.len()..]].concat()
}

#[track_caller]
pub(crate) fn replace_last(bytes: &[u8], old: &str, new: &str) -> Vec<u8> {
    let at = memchr::memmem::rfind(bytes, old.as_bytes()).unwrap();
    [&bytes[..at], &replace(&bytes[at..], old, new)].concat()
}

pub(crate) fn with_password(password: &str) -> Options<'_> {
    let mut options = Options::default();
    options.password = Some(password);
    options
}

#[track_caller]
pub(crate) fn decode_all(pdf: &Pdf<'_>) -> Vec<Vec<u8>> {
    let decode = |stream| {
        let mut plain = Vec::new();
        pdf.decode(stream, &mut plain).map(|_| plain)
    };
    pdf.lzw_streams().iter().map(decode).collect::<Result<_, _>>().unwrap()
}

#[track_caller]
pub(crate) fn rewritten(pdf: &Pdf<'_>) -> Vec<u8> {
    let mut result = Vec::new();
    assert_eq!(pdf.write_with_flate(&mut result).unwrap().size, result.len() as u64);
    pdf.verify_flate(&result).unwrap();
    result
}

/// The file's LZW streams must decode to `expected`. Returns it with Flate.
#[track_caller]
pub(crate) fn check(file: &[u8], expected: &[&[u8]]) -> Vec<u8> {
    let pdf = Pdf::open(file).unwrap();
    assert_eq!(pdf.problems(), []);
    assert_eq!(decode_all(&pdf), expected);
    let result = rewritten(&pdf);
    pdf.verify_flate_and_close(&result).unwrap();
    result
}

/// What a rewrite has to say.
#[track_caller]
pub(crate) fn notes(file: &[u8]) -> Vec<String> {
    Pdf::open(file).unwrap().write_with_flate(&mut Vec::new()).unwrap().notes
}

/// Each piece of other LZW, after whether it `stays` or `goes`.
#[track_caller]
pub(crate) fn other_lzw(pdf: &Pdf<'_>) -> Vec<String> {
    let others = pdf.other_lzw().iter();
    others.map(|other| format!("{}: {other}", if other.stays { "stays" } else { "goes" })).collect()
}

/// The file with a `startxref` that leads nowhere.
pub(crate) fn unchained(file: &[u8]) -> Vec<u8> {
    [file, b"startxref 1"].concat()
}

/// Content that is one grey pixel in LZW.
pub(crate) fn inline_pixel() -> Vec<u8> {
    [&b"BI /W 1 /H 1 /BPC 8 /CS /G /F /LZW ID "[..], &lzw(b"x"), b" EI"].concat()
}

/// Why the file cannot be rewritten.
#[track_caller]
pub(crate) fn refusal(file: &[u8]) -> String {
    Pdf::open(file).and_then(|pdf| pdf.write_with_flate(&mut Vec::new())).unwrap_err().to_string()
}

/// A stream of a result, as lopdf loads and decodes it.
#[track_caller]
pub(crate) fn by_lopdf(file: &[u8], number: u32) -> Vec<u8> {
    let document = lopdf::Document::load_mem(file).unwrap();
    document.get_object((number, 0)).unwrap().as_stream().unwrap().get_plain_content().unwrap()
}
