//! Memory and time on small PDFs that stand for huge structures. It needs Linux.

use std::fs;
use std::io::Write;

use anyhow::Result;
use lzwkit_filter::{Deflate, Filter, Lzw};

use super::scale::Cost;
use crate::setup::Bench;
use crate::table;

const COMMANDS: [&str; 4] = ["inspect", "verify", "extract", "to-flate"];

pub(super) fn run(bench: &Bench) -> Result<()> {
    let shapes = [
        ("700,000 inline images", inline_images(700_000)?, 1, true),
        ("50,000 inline images", inline_images(50_000)?, 1, false),
        ("An array of 20 million numbers", packed_array(20_000_000)?, 1, true),
        ("Four files of 20,000 pages", many_pages(20_000)?, 4, false),
        ("1,000 pages draw one form with 1,000 images", one_form(1000)?, 1, false),
        ("4,000 pages draw one form with 4,000 images", one_form(4000)?, 1, false),
    ];
    let mut rows = Vec::new();
    for (index, (name, file, copies, fails)) in shapes.into_iter().enumerate() {
        let folder = format!("shape-{index}");
        fs::create_dir(bench.scratch.join(&folder))?;
        for copy in 0..copies {
            fs::write(bench.scratch.join(&folder).join(format!("{copy}.pdf")), &file)?;
        }
        for command in COMMANDS {
            let (flags, status) = match command {
                "extract" => (format!(" -o {folder}-streams"), "ok"),
                "to-flate" => (format!(" -o {folder}-flate"), "rewritten"),
                _ => (String::new(), "ok"),
            };
            let arguments = format!("{command} {folder} --memory 256M{flags}");
            let cost =
                Cost::of(bench, &arguments, (if fails { "failed" } else { status }, copies))?;
            let outcome = if fails { ", which fails" } else { "" };
            rows.push(cost.row(&format!("{name}: `{command}`{outcome}")));
        }
    }
    table::print("PDFs under --memory 256M, on two threads", &Cost::HEADER, &rows);
    Ok(())
}

fn inline_images(count: usize) -> Result<Vec<u8>> {
    let pixel = encode(&Lzw::default(), b"x")?;
    let image = [b"BI /W 1 /H 1 /BPC 8 /CS /G /F /LZW ID ", &pixel[..], b" EI\n"].concat();
    let mut file = Builder::new();
    let content = file.flate("", &image.repeat(count))?;
    file.page(&format!("/Contents {content} 0 R"));
    file.finish()
}

/// Nothing lists the array, so the table is cut off to have it found.
fn packed_array(count: usize) -> Result<Vec<u8>> {
    let mut file = Builder::new();
    file.flate("/Type /ObjStm /N 1 /First 4", format!("9 0 [{}]", "1 ".repeat(count)).as_bytes())?;
    let content = file.lzw("", b"q Q")?;
    file.page(&format!("/Contents {content} 0 R"));
    Ok([&file.finish()?[..], b"startxref 1"].concat())
}

fn many_pages(count: usize) -> Result<Vec<u8>> {
    let mut file = Builder::new();
    let font = file.object("<</Type/Font/Subtype/Type1/BaseFont/Helvetica>>");
    for _ in 0..count {
        let content = file.lzw("", b"BT /F1 12 Tf 72 700 Td (Page) Tj ET")?;
        let link = file.object("<</Subtype/Link/Rect[0 0 9 9]/Border[0 0 0]/Dest[0/XYZ 0 0 0]>>");
        let resources = format!("/Resources<</Font<</F1 {font} 0 R>>/ProcSet[/PDF/Text]>>");
        file.page(&format!("{resources}/Contents {content} 0 R/Annots[{link} 0 R]"));
    }
    file.finish()
}

fn one_form(count: usize) -> Result<Vec<u8>> {
    const PIXEL: &str = "/Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray";
    let (mut file, mut images, mut drawing) = (Builder::new(), String::new(), String::new());
    for number in 0..count {
        images += &format!("/I{number} {} 0 R", file.lzw(PIXEL, b"x")?);
        drawing += &format!("/I{number} Do ");
    }
    let entries = format!("/Subtype/Form/BBox[0 0 9 9]/Resources<</XObject<<{images}>>>>");
    let (form, content) = (file.flate(&entries, drawing.as_bytes())?, file.flate("", b"/F Do")?);
    for _ in 0..count {
        file.page(&format!("/Resources<</XObject<</F {form} 0 R>>>>/Contents {content} 0 R"));
    }
    file.finish()
}

/// Objects 1 and 2 are the catalogue and the page tree.
struct Builder {
    objects: Vec<Vec<u8>>,
    pages: Vec<String>,
}

impl Builder {
    fn new() -> Self {
        Self {
            objects: vec!["<</Type/Catalog/Pages 2 0 R>>".into(), Vec::new()],
            pages: Vec::new(),
        }
    }

    /// Returns its number.
    fn object(&mut self, text: impl Into<Vec<u8>>) -> usize {
        self.objects.push(text.into());
        self.objects.len()
    }

    fn lzw(&mut self, entries: &str, plain: &[u8]) -> Result<usize> {
        Ok(self.stream(&format!("{entries}/Filter/LZWDecode"), &encode(&Lzw::default(), plain)?))
    }

    fn flate(&mut self, entries: &str, plain: &[u8]) -> Result<usize> {
        let data = encode(&Deflate::default(), plain)?;
        Ok(self.stream(&format!("{entries}/Filter/FlateDecode"), &data))
    }

    fn stream(&mut self, entries: &str, data: &[u8]) -> usize {
        let head = format!("<<{entries}/Length {}>>\nstream\n", data.len());
        self.object([head.as_bytes(), data, b"\nendstream"].concat())
    }

    fn page(&mut self, entries: &str) {
        let page =
            self.object(format!("<</Type/Page/Parent 2 0 R/MediaBox[0 0 612 792]{entries}>>"));
        self.pages.push(format!("{page} 0 R"));
    }

    fn finish(mut self) -> Result<Vec<u8>> {
        let (count, kids) = (self.pages.len(), self.pages.join(" "));
        self.objects[1] = format!("<</Type/Pages/Count {count}/Kids[{kids}]>>").into();
        let (mut file, size) = (b"%PDF-1.5\n".to_vec(), self.objects.len() + 1);
        let mut table = format!("xref\n0 {size}\n0000000000 65535 f \n");
        for (number, text) in (1..).zip(&self.objects) {
            table += &format!("{:010} 00000 n \n", file.len());
            file.extend([format!("{number} 0 obj\n").as_bytes(), text, b"\nendobj\n"].concat());
        }
        let start = file.len();
        write!(file, "{table}trailer\n<</Size {size}/Root 1 0 R>>\nstartxref\n{start}\n%%EOF\n")?;
        Ok(file)
    }
}

fn encode(filter: &dyn Filter, plain: &[u8]) -> Result<Vec<u8>> {
    let mut stored = Vec::new();
    filter.encode(&mut { plain }, &mut stored)?;
    Ok(stored)
}
