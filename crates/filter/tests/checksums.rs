//! Rot in Deflate and ZSTD never passes as other pixels.

use std::io::{BufReader, Read, Write};

use lzwkit_filter::{Deflate, Error, Filter, Oddities, Oddity, OddityLog};

/// Like a scan with little noise: flipped bits often change the length of such data.
fn picture() -> Vec<u8> {
    let mut state = 1_u32;
    let pixel = |at: u32| {
        state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        (at % 160 / 9 + at / 1900) as u8 + u8::from(state >> 28 == 0)
    };
    (0..19_200).map(pixel).collect()
}

fn deflated(plain: &[u8]) -> Vec<u8> {
    let mut stored = Vec::new();
    Deflate::default().encode(&mut { plain }, &mut stored).unwrap();
    stored
}

/// As a chunk too large to hold is read.
fn streamed(filter: &dyn Filter, stored: &[u8], plain: &mut [u8]) -> Result<Oddities, Error> {
    let log = OddityLog::default();
    let mut decoder = filter.decoder(Box::new(BufReader::with_capacity(41, stored)), &log);
    decoder.read_exact(plain)?;
    log.note_ending(&mut decoder)?;
    Ok(log.get())
}

fn assert_rot_shows(filter: &dyn Filter, stored: &[u8], peer_accepts: impl Fn(&[u8]) -> bool) {
    let (picture, bits) = (picture(), 8 * stored.len());
    let (mut plain, mut refused) = (vec![0; picture.len()], 0);
    for bit in (0..3000).map(|flip| flip * bits / 3000) {
        let mut rotten = stored.to_vec();
        rotten[bit / 8] ^= 1 << (bit % 8);
        for is_whole in [true, false] {
            let outcome = match is_whole {
                true => filter.decode_chunk(&rotten, &mut plain),
                false => streamed(filter, &rotten, &mut plain),
            };
            refused += usize::from(outcome.is_err());
            assert!(outcome.is_err() || plain == picture || peer_accepts(&rotten), "bit {bit}");
        }
    }
    assert!(refused > 5900, "{refused}");
}

#[test]
fn flipped_bits_in_deflate_give_no_pixels_that_zlib_refuses() {
    assert_rot_shows(&Deflate::default(), &deflated(&picture()), |rotten| {
        let (mut zlib, mut plain) = (flate2::Decompress::new(true), Vec::with_capacity(1 << 20));
        let status = zlib.decompress_vec(rotten, &mut plain, flate2::FlushDecompress::Finish);
        matches!(status, Ok(flate2::Status::StreamEnd))
    });
}

#[test]
#[cfg(feature = "zstd")]
fn flipped_bits_in_zstd_give_no_pixels_that_zstd_refuses() {
    // As libtiff writes it, the frame does not state its size.
    let mut encoder = zstd::Encoder::new(Vec::new(), 9).unwrap();
    encoder.include_checksum(true).unwrap();
    std::io::copy(&mut &picture()[..], &mut encoder).unwrap();
    assert_rot_shows(&lzwkit_filter::Zstd::default(), &encoder.finish().unwrap(), |rotten| {
        zstd::decode_all(rotten).is_ok()
    });
}

#[test]
fn a_whole_stream_without_its_checksum_is_only_odd() {
    let (picture, filter) = (picture(), Deflate::default());
    let stored = deflated(&picture);
    let read = |stored: &[u8]| {
        let (log, mut plain) = (OddityLog::default(), Vec::new());
        filter.decoder(Box::new(stored), &log).read_to_end(&mut plain)?;
        assert!(plain == picture);
        Ok::<_, Error>(log.get())
    };
    let bare = &stored[..stored.len() - 4];
    let mut unclosed = flate2::write::ZlibEncoder::new(Vec::new(), Default::default());
    unclosed.write_all(&picture).and_then(|()| unclosed.flush()).unwrap();
    for odd in [unclosed.get_ref(), bare, &stored[..stored.len() - 1], &[bare, b"\r\n"].concat()] {
        assert_eq!(read(odd).unwrap(), Oddity::NoEndCode.into());
    }
    assert!(matches!(read(&bare[..bare.len() - 1]), Err(Error::Truncated { .. })));
    assert!(matches!(read(&[bare, b"no"].concat()), Err(Error::Invalid { .. })));
    // Nothing then tells surplus from rot.
    assert!(filter.decode_chunk(bare, &mut vec![0; picture.len() - 1]).is_err());
}
