//! Writes a [`Kind`] in any [`Storage`], also those that lzwkit would not choose.

use anyhow::{Context, Result};
use lzwkit_filter::{
    ByteOrder, Deflate, FaxScheme, Filter, ImageCodec, ImageShape, Lzw, RowFormat, TiffPredictor,
    Uncompressed, WebP, Zstd,
};
use tiff::tags::{Tag, Type};

use super::kinds::{
    Annotation, Cut, DEFLATE, Flavour, GROUP_4, Kind, LZW, PACK_BITS, Storage, WEBP, ZSTD,
};
use super::picture::{self, HEIGHT, WIDTH};

/// One file for each of the kind's storages.
pub(super) fn write(kind: &Kind) -> Result<Vec<(Storage, Vec<u8>)>> {
    let pages: Vec<_> = (0..kind.pages()).map(|page| chunks(kind, page)).collect();
    kind.storages().into_iter().map(|it| Ok((it, assemble(kind, it, &pages)?))).collect()
}

fn assemble(kind: &Kind, storage: Storage, pages: &[Vec<Vec<u8>>]) -> Result<Vec<u8>> {
    let is_big = kind.flavour == Flavour::BigTiff;
    let mut file = File { bytes: Vec::new(), order: kind.order, word: if is_big { 8 } else { 4 } };
    file.bytes.extend(if kind.order == ByteOrder::Big { b"MM" } else { b"II" });
    let magic: &[u64] = if is_big { &[43, 8, 0] } else { &[42] };
    file.put(magic, 2);
    let mut link = file.bytes.len();
    file.put(&[0], file.word);

    // ImageJ finds the planes of a stack by counting on from the first, so nothing lies between.
    let mut tables = Vec::new();
    for page in pages {
        let (mut offsets, mut lengths) = (Vec::new(), Vec::new());
        for pixels in page {
            let stored = encode(kind, storage, pixels.clone())?;
            offsets.push(file.bytes.len() as u64);
            lengths.push(stored.len() as u64);
            file.bytes.extend(stored);
        }
        tables.push((offsets, lengths));
    }
    for (page, (offsets, lengths)) in tables.into_iter().enumerate() {
        let mut entries = image_entries(kind, storage, offsets, lengths);
        entries.extend(flavour_entries(kind).into_iter().filter(|_| page == 0));
        entries.sort_by_key(|entry| entry.0.to_u16());
        link = file.directory(link, &entries);
    }
    Ok(file.bytes)
}

/// Width and height.
fn chunk_size(cut: Cut) -> (usize, usize) {
    match cut {
        Cut::Strips => (WIDTH, 8),
        Cut::OneStrip => (WIDTH, HEIGHT),
        // GDAL refuses uncompressed CMYK and YCbCr in tiles that are not whole kilobytes.
        Cut::Tiles => (32, 32),
    }
}

fn chunks(kind: &Kind, page: usize) -> Vec<Vec<u8>> {
    let ((width, height), all) = (chunk_size(kind.cut), kind.colour.channels);
    let channels = kind.channels_per_chunk();
    let mut chunks = Vec::new();
    for first in (page * all..(page + 1) * all).step_by(channels) {
        for top in (0..HEIGHT).step_by(height) {
            let bottom =
                if kind.cut == Cut::Tiles { top + height } else { HEIGHT.min(top + height) };
            for left in (0..WIDTH).step_by(width) {
                let row = |y| {
                    let pixel = move |x| (first..first + channels).map(move |layer| (x, y, layer));
                    picture::row(kind.sample, kind.order, (left..left + width).flat_map(pixel))
                };
                let rows: Vec<_> = (top..bottom).map(row).collect();
                chunks.push(if kind.flavour == Flavour::Subsampled {
                    blocks(&rows)
                } else {
                    rows.concat()
                });
            }
        }
    }
    chunks
}

/// Four samples of luma, and then a neutral chroma.
fn blocks(rows: &[Vec<u8>]) -> Vec<u8> {
    let pairs = rows.chunks(2).flat_map(|rows| rows[0].chunks(6).zip(rows[1].chunks(6)));
    pairs.flat_map(|(upper, lower)| [upper[0], upper[3], lower[0], lower[3], 128, 128]).collect()
}

fn encode(kind: &Kind, storage: Storage, mut pixels: Vec<u8>) -> Result<Vec<u8>> {
    let (width, channels) = (chunk_size(kind.cut).0, kind.channels_per_chunk());
    let format = RowFormat::new(width, channels, kind.sample.bits, kind.order).context("no row")?;
    let predictor = match storage.predictor {
        2 => TiffPredictor::horizontal(format),
        3 => TiffPredictor::floating_point(format),
        _ => None,
    };
    predictor.inspect(|predictor| predictor.apply(&mut pixels));
    if storage.compression == PACK_BITS {
        pixels = pixels.chunks(format.row_len()).map(literal_runs).collect::<Vec<_>>().concat();
    }
    let rows = (pixels.len() / format.row_len()) as u32;
    let shape = ImageShape::new(width as u32, rows, channels as u16, kind.sample.bits as u16);
    let filter: Box<dyn Filter> = match storage.compression {
        LZW if kind.flavour == Flavour::OldLzw => {
            return Ok(weezl::encode::Encoder::new(weezl::BitOrder::Lsb, 8).encode(&pixels)?);
        }
        LZW => Box::new(Lzw::for_tiff()),
        DEFLATE => Box::new(Deflate::default()),
        ZSTD => Box::new(Zstd::default()),
        GROUP_4 => FaxScheme::Group4.filter(shape).context("not bilevel")?,
        WEBP => WebP::default().filter(shape).context("not colour")?,
        _ => Box::new(Uncompressed),
    };
    let mut stored = [Vec::new()];
    filter.encode_chunks(&[&pixels], &mut stored)?;
    let [mut stored] = stored;
    if kind.flavour == Flavour::FillOrder2 {
        stored.iter_mut().for_each(|byte| *byte = byte.reverse_bits());
    }
    Ok(stored)
}

fn literal_runs(row: &[u8]) -> Vec<u8> {
    row.chunks(128).flat_map(|run| [&[run.len() as u8 - 1], run].concat()).collect()
}

/// A rational is two numbers, and a double is its bits.
struct Entry(Tag, Type, Vec<u64>);

fn shorts(tag: Tag, numbers: &[u16]) -> Entry {
    Entry(tag, Type::SHORT, numbers.iter().copied().map(u64::from).collect())
}

fn image_entries(
    kind: &Kind,
    storage: Storage,
    offsets: Vec<u64>,
    lengths: Vec<u64>,
) -> Vec<Entry> {
    let (colour, bits, (width, height)) = (kind.colour, kind.sample.bits, chunk_size(kind.cut));
    let sample_format = match kind.sample.letter {
        'u' => 1,
        'i' => 2,
        'f' => 3,
        _ => 6,
    };
    let mut entries = vec![
        shorts(Tag::ImageWidth, &[WIDTH as u16]),
        shorts(Tag::ImageLength, &[HEIGHT as u16]),
        shorts(Tag::BitsPerSample, &vec![bits as u16; colour.channels]),
        shorts(Tag::Compression, &[storage.compression]),
        shorts(Tag::PhotometricInterpretation, &[colour.photometric]),
        shorts(Tag::SamplesPerPixel, &[colour.channels as u16]),
        Entry(Tag::XResolution, Type::RATIONAL, vec![300, 1]),
        Entry(Tag::YResolution, Type::RATIONAL, vec![300, 1]),
        shorts(Tag::PlanarConfiguration, &[1 + u16::from(kind.is_planar)]),
        shorts(Tag::ExtraSamples, colour.extra_samples),
    ];
    entries.retain(|entry| !entry.2.is_empty());
    entries.extend((storage.predictor > 1).then(|| shorts(Tag::Predictor, &[storage.predictor])));
    let formats = vec![sample_format; colour.channels];
    entries.extend((sample_format > 1).then(|| shorts(Tag::SampleFormat, &formats)));
    if kind.cut == Cut::Tiles {
        entries.push(shorts(Tag::TileWidth, &[width as u16]));
        entries.push(shorts(Tag::TileLength, &[height as u16]));
        entries.push(Entry(Tag::TileOffsets, Type::LONG, offsets));
        entries.push(Entry(Tag::TileByteCounts, Type::LONG, lengths));
    } else {
        entries.push(shorts(Tag::RowsPerStrip, &[height as u16]));
        entries.push(Entry(Tag::StripOffsets, Type::LONG, offsets));
        entries.push(Entry(Tag::StripByteCounts, Type::LONG, lengths));
    }
    match colour.photometric {
        3 => {
            let ramp = |factor| (0..1 << bits).map(move |at: u64| (at * factor + 64) % 256 * 257);
            let colours = [91, 37, 201].into_iter().flat_map(ramp);
            entries.push(Entry(Tag::ColorMap, Type::SHORT, colours.collect()));
        }
        6 => {
            let factor = if kind.flavour == Flavour::Subsampled { 2 } else { 1 };
            entries.push(shorts(Tag::Unknown(530), &[factor; 2]));
        }
        _ => {}
    }
    entries
}

fn flavour_entries(kind: &Kind) -> Vec<Entry> {
    let description = |text: String| {
        vec![Entry(
            Tag::ImageDescription,
            Type::ASCII,
            text.bytes().chain([0]).map(u64::from).collect(),
        )]
    };
    let doubles = |tag, numbers: &[f64]| {
        Entry(tag, Type::DOUBLE, numbers.iter().map(|number| number.to_bits()).collect())
    };
    let (pages, channels) = (kind.pages(), kind.colour.channels);
    match kind.flavour {
        Flavour::FillOrder2 => vec![shorts(Tag::FillOrder, &[2])],
        Flavour::ZeroExif => vec![Entry(Tag::ExifDirectory, Type::LONG, vec![0])],
        Flavour::StalePredictor => vec![shorts(Tag::Predictor, &[2])],
        Flavour::Geo => vec![
            doubles(Tag::ModelPixelScaleTag, &[30.0, 30.0, 0.0]),
            doubles(Tag::ModelTiepointTag, &[0.0, 0.0, 0.0, 5e5, 4e6, 0.0]),
            shorts(Tag::GeoKeyDirectoryTag, &[1, 1, 0, 1, 1025, 0, 1, 1]),
        ],
        Flavour::ImageJ => description(format!("ImageJ=1.53t\nimages={pages}\nslices={pages}\n")),
        Flavour::Annotated(annotation) => {
            let stack = flavour_entries(&Kind { flavour: Flavour::ImageJ, ..*kind });
            stack.into_iter().chain(annotation_entries(annotation)).collect()
        }
        Flavour::Ome => {
            let sample = match (kind.sample.letter, kind.sample.bits) {
                ('u', bits) => format!("uint{bits}"),
                ('i', bits) => format!("int{bits}"),
                _ => "float".into(),
            };
            description(format!(
                r#"<?xml version="1.0" encoding="UTF-8"?>
<OME xmlns="http://www.openmicroscopy.org/Schemas/OME/2016-06"><Image ID="Image:0">
<Pixels ID="Pixels:0" DimensionOrder="XYCZT" Type="{sample}" SizeX="{WIDTH}" SizeY="{HEIGHT}"
SizeC="{channels}" SizeZ="{pages}" SizeT="1"><Channel ID="Channel:0:0" SamplesPerPixel="{channels}"/>
<TiffData IFD="0" PlaneCount="{pages}"/></Pixels></Image></OME>"#
            ))
        }
        _ => Vec::new(),
    }
}

/// ImageJ's metadata in a little-endian file: a header, and then the items that it counts.
fn annotation_entries(annotation: Annotation) -> [Entry; 2] {
    let text = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let rectangle = [&b"Iout\0\xE4\x01\0\0\x02\0\x02\0\x09\0\x09"[..], &[0; 112]].concat();
    let (name, items) = match annotation {
        Annotation::Overlay => (b"revo", vec![rectangle]),
        Annotation::Selection => (b" ior", vec![rectangle]),
        Annotation::Labels => (b"lbal", ["one", "two", "three"].map(text).into()),
        Annotation::Properties => (b"porp", ["stain", "DAPI"].map(text).into()),
    };
    let header = [*b"JIJI", *name, (items.len() as u32).to_le_bytes()].concat();
    let items = [vec![header], items].concat();
    [
        Entry(Tag::Unknown(50838), Type::LONG, items.iter().map(|it| it.len() as u64).collect()),
        Entry(Tag::Unknown(50839), Type::BYTE, items.concat().into_iter().map(u64::from).collect()),
    ]
}

struct File {
    bytes: Vec<u8>,
    order: ByteOrder,
    /// The bytes in an offset.
    word: usize,
}

impl File {
    fn encoded(&self, numbers: &[u64], size: usize) -> Vec<u8> {
        let bytes = |number: &u64| match self.order {
            ByteOrder::Little => number.to_le_bytes()[..size].to_vec(),
            ByteOrder::Big => number.to_be_bytes()[8 - size..].to_vec(),
        };
        numbers.iter().flat_map(bytes).collect()
    }

    fn put(&mut self, numbers: &[u64], size: usize) {
        self.bytes.extend(self.encoded(numbers, size));
    }

    /// Returns the offset, which is even.
    fn append(&mut self, bytes: &[u8]) -> u64 {
        let offset = self.bytes.len().next_multiple_of(2);
        self.bytes.resize(offset, 0);
        self.bytes.extend(bytes);
        offset as u64
    }

    /// Points the offset at `link` to a new directory, and returns the place of its own link.
    fn directory(&mut self, link: usize, entries: &[Entry]) -> usize {
        let mut directory =
            self.encoded(&[entries.len() as u64], if self.word == 8 { 8 } else { 2 });
        for Entry(tag, kind, numbers) in entries {
            let (size, count) = match kind {
                Type::ASCII | Type::BYTE => (1, numbers.len()),
                Type::SHORT => (2, numbers.len()),
                Type::RATIONAL => (4, numbers.len() / 2),
                Type::DOUBLE => (8, numbers.len()),
                _ => (4, numbers.len()),
            };
            let mut field = self.encoded(numbers, size);
            if field.len() > self.word {
                let offset = self.append(&field);
                field = self.encoded(&[offset], self.word);
            }
            field.resize(self.word, 0);
            directory.extend(self.encoded(&[tag.to_u16().into(), kind.to_u16().into()], 2));
            directory.extend(self.encoded(&[count as u64], self.word));
            directory.extend(field);
        }
        let offset = self.append(&directory);
        let offset = self.encoded(&[offset], self.word);
        self.bytes[link..][..self.word].copy_from_slice(&offset);
        self.put(&[0], self.word);
        self.bytes.len() - self.word
    }
}
