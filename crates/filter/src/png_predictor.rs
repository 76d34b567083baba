use std::io::{BufRead, Read, Write};

use crate::stream::BLOCK;
use crate::{Error, Filter, Flow, OddityLog, Stream, from_blocks};

/// The PNG predictors, which PDF numbers 10 to 15. A tag byte before each row says how that row
/// is predicted. The last row may be short, and white space after it is ignored.
///
/// The encoder predicts every row from the one above.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct PngPredictor {
    row_len: usize,
    pixel_len: usize,
}

impl PngPredictor {
    /// For rows of `pixels` pixels, each of `channels` samples of `bits` bits.
    ///
    /// `None` if any of them is zero, or a row's bits cannot be counted.
    pub fn new(pixels: usize, channels: usize, bits: usize) -> Option<Self> {
        let pixel_bits = channels.checked_mul(bits)?;
        let row_len = pixel_bits.checked_mul(pixels)?.div_ceil(8);
        (row_len > 0).then_some(Self { row_len, pixel_len: pixel_bits.div_ceil(8) })
    }

    /// `above` is as long as `row`. Returns whether the tag is known.
    fn undo(self, tag: u8, row: &mut [u8], above: &[u8]) -> bool {
        match tag {
            NONE => {}
            SUB => self.add(row, above, |left, _, _| left),
            UP => row.iter_mut().zip(above).for_each(|(byte, up)| *byte = byte.wrapping_add(*up)),
            AVERAGE => self.add(row, above, |left, up, _| left.midpoint(up)),
            PAETH => self.add(row, above, paeth),
            _ => return false,
        }
        true
    }

    fn add(self, row: &mut [u8], above: &[u8], predict: impl Fn(u8, u8, u8) -> u8) {
        match self.pixel_len {
            1 => add_by_pixel::<1>(row, above, predict),
            2 => add_by_pixel::<2>(row, above, predict),
            3 => add_by_pixel::<3>(row, above, predict),
            4 => add_by_pixel::<4>(row, above, predict),
            step => {
                for at in 0..row.len() {
                    let (left, corner) =
                        at.checked_sub(step).map_or((0, 0), |at| (row[at], above[at]));
                    row[at] = row[at].wrapping_add(predict(left, above[at], corner));
                }
            }
        }
    }
}

impl Filter for PngPredictor {
    fn name(&self) -> &'static str {
        "PNG predictor"
    }

    fn decoder<'a>(&self, mut stored: Stream<'a>, _: &OddityLog) -> Stream<'a> {
        let (this, mut rows) = (*self, 0_u64);
        let (mut tagged, mut above) = (Vec::new(), Vec::new());
        let length = BLOCK.next_multiple_of(self.row_len + 1);
        from_blocks(move |block| {
            tagged.clear();
            let read = stored.by_ref().take(length as u64).read_to_end(&mut tagged);
            let mut left = tagged.len();
            for tagged in tagged.chunks_mut(this.row_len + 1) {
                left -= tagged.len();
                // Some writers put a line end after the last row.
                let is_space = tagged[0] > PAETH && tagged.iter().all(u8::is_ascii_whitespace);
                if is_space && left == 0 && stored.fill_buf()?.is_empty() {
                    break;
                }
                let (tag, row) = (tagged[0], &mut tagged[1..]);
                rows += 1;
                above.resize(row.len(), 0);
                if !this.undo(tag, row, &above) {
                    let detail = format!("row {rows} has the unknown tag {tag}");
                    return Err(Error::Invalid { filter: this.name(), detail });
                }
                above.copy_from_slice(row);
                block.extend_from_slice(row);
            }
            Ok(if read? < length { Flow::End } else { Flow::More })
        })
    }

    fn encode(&self, plain: &mut dyn BufRead, stored: &mut dyn Write) -> Result<(), Error> {
        let (mut row, mut above) = (Vec::new(), Vec::new());
        while plain.take(self.row_len as u64).read_to_end(&mut row)? > 0 {
            above.resize(row.len(), 0);
            above.iter_mut().zip(&row).for_each(|(up, byte)| *up = byte.wrapping_sub(*up));
            stored.write_all(&[UP])?;
            stored.write_all(&above)?;
            std::mem::swap(&mut row, &mut above);
            row.clear();
        }
        Ok(())
    }

    fn max_expansion(&self) -> u64 {
        1
    }
}

const NONE: u8 = 0;
const SUB: u8 = 1;
const UP: u8 = 2;
const AVERAGE: u8 = 3;
const PAETH: u8 = 4;

/// Keeps the pixels to the left in registers.
fn add_by_pixel<const N: usize>(row: &mut [u8], above: &[u8], predict: impl Fn(u8, u8, u8) -> u8) {
    let (mut left, mut corner) = ([0; N], [0; N]);
    let mut add = |pixel: &mut [u8], up: &[u8]| {
        for (at, (byte, &up)) in pixel.iter_mut().zip(up).enumerate() {
            *byte = byte.wrapping_add(predict(left[at], up, corner[at]));
            (left[at], corner[at]) = (*byte, up);
        }
    };
    let ((pixels, rest), (ups, rest_up)) = (row.as_chunks_mut::<N>(), above.as_chunks::<N>());
    pixels.iter_mut().zip(ups).for_each(|(pixel, up)| add(pixel, up));
    add(rest, rest_up);
}

/// The neighbour nearest to `left + up - corner`, with ties going to the left, then up.
fn paeth(left: u8, up: u8, corner: u8) -> u8 {
    let (rise, run) = (i16::from(up) - i16::from(corner), i16::from(left) - i16::from(corner));
    let (to_left, to_up, to_corner) = (rise.abs(), run.abs(), (rise + run).abs());
    let (nearer, distance) = if to_up < to_left { (up, to_up) } else { (left, to_left) };
    if to_corner < distance { corner } else { nearer }
}
