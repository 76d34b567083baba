//! The recipe step `sketch NAME`: a PDF put together from a table of `sketches.toml`.
//!
//! Only the file's frame is written here. Ghostscript and weezl encode the streams.

use std::collections::BTreeMap;
use std::fs;
use std::io::Write;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;
use weezl::{BitOrder, encode::Encoder};
use xtask::manifest::Decoded;

use super::workshop::Workshop;

/// Writes `out.pdf`, and returns what its LZW streams held before they were encoded.
pub(super) fn write(name: &str, workshop: &Workshop) -> Result<Vec<Decoded>> {
    let mut sketches: BTreeMap<String, Objects> =
        toml_edit::de::from_slice(&workshop.read("sketches.toml")?)?;
    let mut objects = sketches.remove(name).with_context(|| format!("no sketch `{name}`"))?;
    let pages = objects.iter().filter(|(_, object)| object.page.is_some());
    let kids: Vec<_> = pages.map(|(number, _)| format!("{number} 0 R")).collect();
    let (count, kids) = (kids.len(), kids.join(" "));
    let tree = format!("/Type /Pages /MediaBox [0 0 300 200] /Count {count} /Kids [{kids}]");
    for (number, dict) in [(1, "/Type /Catalog /Pages 2 0 R".to_owned()), (2, tree)] {
        objects.insert(number, Object { dict, ..Object::default() });
    }

    let mut pdf = Pdf { bytes: b"%PDF-1.5\n%\xe2\xe3\xcf\xd3\n".to_vec(), ..Pdf::default() };
    pdf.add_revision(&objects, workshop)?;
    if let Some(update) = sketches.get(&format!("{name}-update")) {
        pdf.add_revision(update, workshop)?;
    }
    fs::write(workshop.path("out.pdf"), pdf.bytes)?;
    Ok(pdf.lzw_streams.into_values().flatten().collect())
}

type Objects = BTreeMap<u32, Object>;

/// A page, dictionary, stream or inline image; the top of `sketches.toml` explains the fields.
#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct Object {
    page: Option<String>,
    dict: String,
    text: Option<String>,
    from: Option<String>,
    filters: Vec<String>,
    images: Vec<Object>,
}

#[derive(Default)]
struct Pdf {
    bytes: Vec<u8>,
    last_xref: Option<usize>,
    /// Has every object as a key, so that an update replaces what the old object held.
    lzw_streams: BTreeMap<u32, Vec<Decoded>>,
}

impl Pdf {
    fn add_revision(&mut self, objects: &Objects, workshop: &Workshop) -> Result<()> {
        let mut xref = String::from("xref\n0 1\n0000000000 65535 f \n");
        for (&number, object) in objects {
            xref += &format!("{number} 1\n{:010} 00000 n \n", self.bytes.len());
            self.add_object(number, object, workshop)
                .with_context(|| format!("object {number}"))?;
        }
        let size = self.lzw_streams.keys().max().map_or(0, |highest| highest + 1);
        let start = self.bytes.len();
        let previous = self.last_xref.replace(start).map(|offset| format!("/Prev {offset} "));
        let trailer = format!("<< /Size {size} /Root 1 0 R {}>>", previous.unwrap_or_default());
        Ok(writeln!(self.bytes, "{xref}trailer\n{trailer}\nstartxref\n{start}\n%%EOF")?)
    }

    fn add_object(&mut self, number: u32, object: &Object, workshop: &Workshop) -> Result<()> {
        let mut lzw_streams = Vec::new();
        let out = &mut self.bytes;
        writeln!(out, "{number} 0 obj")?;
        if let Some(entries) = &object.page {
            writeln!(out, "<< /Type /Page /Parent 2 0 R {entries} >>")?;
        } else if object.text.is_none() && object.from.is_none() {
            writeln!(out, "<< {} >>", object.dict)?;
        } else {
            let stream = object.encode(workshop)?;
            let entries = format!("{} {}", object.dict, object.filter_entries(FULL_KEYS)?);
            writeln!(out, "<< {} /Length {} >>\nstream", entries.trim(), stream.stored.len())?;
            out.extend(stream.stored);
            out.extend(b"\nendstream\n");
            lzw_streams = stream.lzw;
        }
        out.extend(b"endobj\n");
        lzw_streams.iter_mut().for_each(|stream| stream.object = Some(number));
        self.lzw_streams.insert(number, lzw_streams);
        Ok(())
    }
}

struct Encoded {
    stored: Vec<u8>,
    /// The stream itself if it is LZW, and then its LZW inline images.
    lzw: Vec<Decoded>,
}

const FULL_KEYS: [&str; 2] = ["Filter", "DecodeParms"];
const INLINE_KEYS: [&str; 2] = ["F", "DP"];

impl Object {
    fn encode(&self, workshop: &Workshop) -> Result<Encoded> {
        let mut pieces = self.text.as_deref().unwrap_or_default().split("{image}");
        let mut data = pieces.next().unwrap_or_default().as_bytes().to_vec();
        ensure!(pieces.clone().count() == self.images.len(), "each {{image}} needs one image");
        let mut lzw = Vec::new();
        for (index, (image, text)) in self.images.iter().zip(pieces).enumerate() {
            let encoded = image.encode(workshop)?;
            write!(data, "BI {} {} ID ", image.dict, image.filter_entries(INLINE_KEYS)?)?;
            data.extend(encoded.stored);
            write!(data, "\nEI{text}")?;
            lzw.extend(encoded.lzw.into_iter().map(|it| Decoded { inline: Some(index), ..it }));
        }
        if let Some(command) = &self.from {
            data.extend(workshop.run(command)?);
        }

        let filters = self.filters()?;
        if filters.iter().any(|filter| filter.name == "LZW") {
            lzw.insert(0, Decoded::of(&data));
        }
        let stored = filters.iter().try_rfold(data, |data, filter| filter.apply(data, workshop))?;
        Ok(Encoded { stored, lzw })
    }

    fn filters(&self) -> Result<Vec<Filter<'_>>> {
        self.filters.iter().map(|text| Filter::parse(text)).collect()
    }

    fn filter_entries(&self, keys: [&str; 2]) -> Result<String> {
        let filters = self.filters()?;
        let entry = |key, value: &dyn Fn(&Filter) -> String| match &filters[..] {
            [] => String::new(),
            [only] => format!("/{key} {}", value(only)),
            all => format!("/{key} [{}]", all.iter().map(value).collect::<Vec<_>>().join(" ")),
        };
        let mut entries = entry(keys[0], &|filter| match keys {
            INLINE_KEYS => format!("/{}", filter.short_name),
            _ => format!("/{}Decode", filter.name),
        });
        if filters.iter().any(|filter| !filter.parameters.is_empty()) {
            entries.push(' ');
            entries += &entry(keys[1], &|filter| match filter.parameters {
                "" => "null".to_owned(),
                parameters => format!("<< {parameters} >>"),
            });
        }
        Ok(entries)
    }
}

struct Filter<'a> {
    name: &'a str,
    short_name: &'a str,
    parameters: &'a str,
    encoder: FilterEncoder,
}

#[derive(Clone, Copy)]
enum FilterEncoder {
    Ghostscript,
    Weezl,
    /// The data is in an image codec already.
    None,
}

impl<'a> Filter<'a> {
    fn parse(text: &'a str) -> Result<Self> {
        let (word, parameters) = text.split_once(' ').unwrap_or((text, ""));
        let (name, short_name, encoder) = match word {
            "weezl" if parameters.is_empty() => ("LZW", "LZW", FilterEncoder::Weezl),
            "LZW" => (word, "LZW", FilterEncoder::Ghostscript),
            "ASCII85" => (word, "A85", FilterEncoder::Ghostscript),
            "ASCIIHex" => (word, "AHx", FilterEncoder::Ghostscript),
            "Flate" => (word, "Fl", FilterEncoder::Ghostscript),
            "RunLength" => (word, "RL", FilterEncoder::Ghostscript),
            "DCT" | "JPX" => (word, word, FilterEncoder::None),
            _ => anyhow::bail!("unknown filter `{text}`"),
        };
        Ok(Self { name, short_name, parameters, encoder })
    }

    fn apply(&self, data: Vec<u8>, workshop: &Workshop) -> Result<Vec<u8>> {
        let Self { name, parameters, .. } = self;
        match self.encoder {
            FilterEncoder::None => Ok(data),
            FilterEncoder::Weezl => {
                Ok(Encoder::with_tiff_size_switch(BitOrder::Msb, 8).encode(&data)?)
            }
            FilterEncoder::Ghostscript => {
                fs::write(workshop.path("plain"), data)?;
                let record_size = if *name == "RunLength" { "0" } else { "" };
                let filter = format!("<< {parameters} >> {record_size} /{name}Encode");
                workshop
                    .run(&format!("gs -q -dNODISPLAY -dBATCH -c '{filter}' -f encode.ps <plain"))
            }
        }
    }
}
