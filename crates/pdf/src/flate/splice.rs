//! Swaps LZW for Flate in the inline images of some content.

use std::io::Read;

use lopdf::{Dictionary, Object, ObjectId};
use lzwkit_filter::{AsciiHex, Effort, Filter, OddityLog};

use super::recode::{encode, new_filters, recode, without_early_change, write_entries};
use crate::cause::Cause;
use crate::decode::Encoded;
use crate::inline::{self, Images, InlineImage, has_false_end};
use crate::store::Store;
use crate::{Error, chain};

pub(super) fn splice(
    store: &Store<'_>,
    holder: ObjectId,
    content: &[u8],
) -> Result<Vec<u8>, Error> {
    let mut images = Images::new(store, holder.into(), content);
    let (mut spliced, mut copied) = (Vec::with_capacity(content.len()), 0);
    while let Some(InlineImage { place, dict, has_lzw, entries, span, data }) = images.next()? {
        if !has_lzw {
            continue;
        }
        let encoded = store.encoded_as(place, &dict, content[data].into())?;
        let mut changes = new_filters(&store.document, &dict, b"Fl");
        let mut data = recode_without_false_end(&encoded)?;
        if has_false_end(&data) {
            data = wrap_in_hex(store, &encoded, &data, &mut changes)?;
        }
        changes.set("Length", data.len() as i64);
        spliced.extend(&content[copied..span.start]);
        write_entries(content, &entries, &changes, inline::full_key, &mut spliced)?;
        spliced.extend([b" ID ", &data[..], b"\n"].concat());
        copied = span.end;
    }
    spliced.extend(&content[copied..]);

    // The end of a malformed image is a guess, which new data after it can overturn.
    let mut found = Images::new(store, holder.into(), &spliced);
    while found.next()?.is_some() {}
    if found.count != images.count {
        return Err(Error::unreadable(holder, &Cause::UnclearImageEnds));
    }
    Ok(spliced)
}

/// Many readers take the first `EI` for the end. Only a checksum or an outer filter can leave one.
fn recode_without_false_end(encoded: &Encoded<'_>) -> Result<Vec<u8>, Error> {
    let mut data = Vec::new();
    for effort in [Effort::Normal, Effort::Max, Effort::Fast] {
        data = recode(encoded, effort)?;
        if !has_false_end(&data) {
            return Ok(data);
        }
    }
    let (depth, mut plain) = (encoded.lzw_depth(), Vec::new());
    let uncompressed = || {
        encoded.reader(depth, &OddityLog::default()).read_to_end(&mut plain)?;
        encode(&encoded.steps[..depth - 1], &mut &split_blocks(&plain)[..], Effort::Normal)
    };
    // Data that compresses well must not fill the memory.
    let most = data.len().saturating_mul(8);
    let is_small = encoded.for_each_block(depth, |_, _| Ok(()))?.len <= most as u64;
    match is_small.then(uncompressed).transpose() {
        Ok(split) => Ok(split.filter(|split| !has_false_end(split)).unwrap_or(data)),
        Err(error) => Err(Error::of_filter(encoded.place, error)),
    }
}

/// Flate data that is not compressed, with the start of a block between each `E` and `I`.
fn split_blocks(plain: &[u8]) -> Vec<u8> {
    /// Below this, a block's length cannot spell `EI`.
    const BLOCK: usize = 0x4000;
    let mut stored = vec![0x78, 0x01];
    let mut add = |block: &[u8], is_last: bool| {
        let len = block.len() as u16;
        stored.extend(
            [&[is_last.into()], &len.to_le_bytes()[..], &(!len).to_le_bytes(), block].concat(),
        );
    };
    let runs = plain.chunk_by(|&one, &next| [one, next] != *b"EI");
    runs.flat_map(|run| run.chunks(BLOCK)).for_each(|block| add(block, false));
    add(&[], true);
    stored.extend(simd_adler32::adler32(&plain).to_be_bytes());
    stored
}

/// Hexadecimal digits have no `I`.
fn wrap_in_hex(
    store: &Store<'_>,
    encoded: &Encoded<'_>,
    data: &[u8],
    changes: &mut Dictionary,
) -> Result<Vec<u8>, Error> {
    let layers = chain::layers(&store.document, encoded.dict);
    let (mut names, mut parameters) = (vec!["AHx".into()], vec![Object::Null]);
    for layer in layers {
        names.push(Object::Name(if layer.name == chain::LZW { b"Fl" } else { layer.name }.into()));
        parameters.push(layer.parameters.map_or(Object::Null, without_early_change));
    }
    changes.set("Filter", names);
    changes.set("DecodeParms", parameters);
    let mut digits = Vec::new();
    let written = AsciiHex.encode(&mut { data }, &mut digits);
    written.map(|()| digits).map_err(|error| Error::of_filter(encoded.place, error))
}
