//! Random documents and settings.

use lzwkit_tiff::{Codec, Effort, PredictorChoice, Settings, Strips};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;

use crate::codecs::{DEFLATE, LZW, NONE, PACK_BITS, ZSTD};
use crate::model::{
    Cut, Directory, Document, EXIF, Entry, Form, GPS, INTEROP, Picture, SUB_IFDS, Shape, noise,
    size_of_type,
};

pub(crate) fn document() -> impl Strategy<Value = Document> {
    let form = any::<[bool; 2]>().prop_map(|[big_endian, bigtiff]| Form { big_endian, bigtiff });
    (form, vec(image_directory(2), 1..3), any::<u64>())
        .prop_map(|(form, pages, scatter)| Document { form, pages, scatter })
}

pub(crate) fn settings() -> impl Strategy<Value = Settings> {
    let mut codecs = vec![Codec::None, Codec::Lzw, Codec::Lzw, Codec::Deflate];
    codecs.extend(cfg!(feature = "zstd").then_some(Codec::Zstd));
    let predictor = select(&[PredictorChoice::Auto, PredictorChoice::Keep, PredictorChoice::None]);
    let effort = select(&[Effort::Fast, Effort::Normal]);
    (select(codecs), predictor, effort, select(&[Strips::Regroup, Strips::Keep])).prop_map(
        |picks| {
            let mut settings = Settings::default();
            (settings.codec, settings.predictor, settings.effort, settings.strips) = picks;
            settings
        },
    )
}

pub(crate) fn compression_of(codec: Codec) -> u16 {
    match codec {
        Codec::None => NONE,
        Codec::Lzw => LZW,
        Codec::Deflate => DEFLATE,
        _ => ZSTD,
    }
}

fn image_directory(depth: u32) -> BoxedStrategy<Directory> {
    let sub_images = match depth {
        0 => Just(None).boxed(),
        _ => weighted(0.25, vec(image_directory(depth - 1), 1..3)).boxed(),
    };
    let plain = |metadata, children| vec![Directory { picture: None, metadata, children }];
    let exif = (metadata(), weighted(0.5, metadata())).prop_map(move |(exif, interop)| {
        plain(exif, Vec::from_iter(interop.map(|interop| (INTEROP, plain(interop, Vec::new())))))
    });
    let gps = metadata().prop_map(move |gps| plain(gps, Vec::new()));
    (picture(), metadata(), sub_images, weighted(0.3, exif), weighted(0.2, gps))
        .prop_map(|(picture, metadata, sub_images, exif, gps)| {
            let children = [(SUB_IFDS, sub_images), (EXIF, exif), (GPS, gps)].into_iter();
            let children = children.filter_map(|(tag, list)| Some((tag, list?))).collect();
            Directory { picture: Some(picture), metadata, children }
        })
        .boxed()
}

/// Known and private tags, some of them repeated, in every type that holds no offset.
fn metadata() -> impl Strategy<Value = Vec<Entry>> {
    let tag = prop_oneof![select(&[269, 270, 282, 305, 700, 33550, 34675]), 60_000..60_020_u16];
    let entry =
        (tag, 1..=12_u16, 0..12_usize, any::<u64>()).prop_map(|(tag, kind, count, seed)| Entry {
            tag,
            kind,
            bytes: noise(seed).take(count * size_of_type(kind)).collect(),
        });
    vec(entry, 1..6)
}

fn picture() -> impl Strategy<Value = Picture> {
    let cut = prop_oneof![
        3 => (1..40_usize).prop_map(Cut::Strips),
        1 => Just(Cut::Strips(u32::MAX as usize)),
        2 => [select(&[16, 32]), select(&[16, 32])].prop_map(Cut::Tiles),
    ];
    let bits = select(&[1, 2, 4, 8, 8, 8, 12, 16, 16, 24, 32, 64]);
    let shape = ([1..40_usize, 1..40], 1..5_usize, bits, any::<bool>(), cut)
        .prop_map(|(size, samples, bits, planar, cut)| Shape { size, samples, bits, planar, cut });
    let compression = select(&[NONE, LZW, DEFLATE, PACK_BITS]);
    (shape, compression, any::<[bool; 2]>(), prop::bool::weighted(0.1), any::<u64>()).prop_map(
        |(shape, compression, [floating, predicted], mirrored, seed)| {
            let floating = floating && matches!(shape.bits, 16 | 24 | 32 | 64);
            let predictor = match shape.bits {
                _ if !predicted || [NONE, PACK_BITS].contains(&compression) => 1,
                _ if floating => 3,
                8 | 16 | 32 | 64 => 2,
                _ => 1,
            };
            Picture { shape, floating, compression, predictor, mirrored, seed }
        },
    )
}
