//! A quick look at content, in bounded memory: the names that stand in it.

use std::collections::HashSet;

use lopdf::Document;

use crate::Error;
use crate::chain::LZW;
use crate::decode::Encoded;
use crate::lookup::{dict_of, visit_all};
use crate::syntax::{is_regular, unescape_name};

pub(super) type Names<'a> = HashSet<&'a [u8]>;

const OF_LZW: [&[u8]; 2] = [LZW, b"LZW"];
/// Every inline image has one of these keys.
const OF_IMAGES: [&[u8]; 2] = [b"Height", b"H"];

pub(super) fn of_images() -> Names<'static> {
    OF_LZW.into_iter().chain(OF_IMAGES).collect()
}

/// The names that matter: those of inline images, and every key, since any may be a resource's.
pub(super) fn vocabulary(document: &Document) -> Names<'_> {
    let mut names = of_images();
    visit_all(document, |object| {
        names.extend(dict_of(object).into_iter().flatten().map(|(key, _)| &key[..]));
    });
    names
}

/// Adds to `found` whatever follows a slash and is in `vocabulary`, even inside strings and data.
/// `len` gets the number of bytes that were read.
pub(super) fn collect<'a>(
    content: &Encoded<'_>,
    vocabulary: &Names<'a>,
    found: &mut Names<'a>,
    len: &mut u64,
) -> Result<(), Error> {
    /// The standard allows 127 bytes, and each may be escaped.
    const MAX_NAME_LEN: usize = 3 * 127;
    let mut note = |name: &[u8]| match name.contains(&b'#') {
        true => found.extend(vocabulary.get(&unescape_name(name)[..])),
        false => found.extend(vocabulary.get(name)),
    };
    let name_len =
        |text: &[u8]| text.iter().take(MAX_NAME_LEN).take_while(|&&byte| is_regular(byte)).count();
    // A name that the last block ended in.
    let mut unfinished: Option<Vec<u8>> = None;
    let outcome = content.for_each_block(content.steps.len(), |block, so_far| {
        *len = so_far;
        let carried = unfinished.take().map(|head| (head, block));
        let fresh = memchr::memchr_iter(b'/', block).map(|at| (Vec::new(), &block[at + 1..]));
        for (head, text) in carried.into_iter().chain(fresh) {
            match &text[..name_len(text)] {
                tail if tail.len() == text.len() && head.len() < MAX_NAME_LEN => {
                    unfinished = Some([&head, tail].concat());
                }
                name if head.is_empty() => note(name),
                tail => note(&[&head, tail].concat()),
            }
        }
        Ok(())
    });
    unfinished.iter().for_each(|name| note(name));
    outcome.map(drop)
}

pub(super) fn mention_lzw(names: &Names<'_>) -> bool {
    OF_LZW.iter().any(|name| names.contains(name))
}

pub(super) fn mention_images(names: &Names<'_>) -> bool {
    mention_lzw(names) || OF_IMAGES.iter().any(|name| names.contains(name))
}
