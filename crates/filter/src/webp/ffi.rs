//! The calls into libwebp. A shape here has three or four samples of 8 bits, and sides that WebP
//! allows.

use std::mem::MaybeUninit;
use std::ptr::null_mut;

use libwebp_sys::{self as sys, VP8StatusCode, WEBP_CSP_MODE};

use crate::ImageShape;

#[derive(Clone, Copy)]
pub(super) struct Header {
    pub(super) width: u32,
    pub(super) height: u32,
    pub(super) has_alpha: bool,
    pub(super) is_lossless: bool,
}

/// How far a damaged picture could be decoded.
pub(super) struct Stopped {
    pub(super) rows: i32,
    pub(super) is_cut: bool,
}

pub(super) fn header(stored: &[u8]) -> Option<Header> {
    const LOSSLESS: i32 = 2;
    let mut features = MaybeUninit::zeroed();
    // SAFETY: The library reads within `stored` and fills `features`, which is all integers.
    let (status, features) = unsafe {
        let status = sys::WebPGetFeatures(stored.as_ptr(), stored.len(), features.as_mut_ptr());
        (status, features.assume_init())
    };
    (status == VP8StatusCode::VP8_STATUS_OK).then_some(Header {
        width: features.width as u32,
        height: features.height as u32,
        has_alpha: features.has_alpha != 0,
        is_lossless: features.format == LOSSLESS,
    })
}

/// It takes the incremental decoder, since only that one tells the row of damage.
pub(super) fn decode(shape: ImageShape, stored: &[u8], pixels: &mut [u8]) -> Result<(), Stopped> {
    let mode = if shape.samples == 4 { WEBP_CSP_MODE::MODE_RGBA } else { WEBP_CSP_MODE::MODE_RGB };
    let (stride, mut rows) = (shape.row_len() as i32, 0);
    // SAFETY: The library is told the length of both slices, and refuses a picture that does not
    // fit `pixels`. They outlive the decoder, which is deleted here. Each call accepts a null
    // decoder, and null for a number that is not wanted.
    let status = unsafe {
        let decoder = sys::WebPINewRGB(mode, pixels.as_mut_ptr(), pixels.len(), stride);
        let status = sys::WebPIUpdate(decoder, stored.as_ptr(), stored.len());
        sys::WebPIDecGetRGB(decoder, &raw mut rows, null_mut(), null_mut(), null_mut());
        sys::WebPIDelete(decoder);
        status
    };
    match status {
        VP8StatusCode::VP8_STATUS_OK => Ok(()),
        _ => Err(Stopped { rows, is_cut: status == VP8StatusCode::VP8_STATUS_SUSPENDED }),
    }
}

/// Encodes without loss, in place of what `stored` held.
pub(super) fn encode(
    shape: ImageShape,
    pixels: &[u8],
    method: i32,
    quality: f32,
    stored: &mut Vec<u8>,
) -> Result<(), String> {
    if pixels.len() as u64 != shape.decoded_len() {
        return Err(format!("{} bytes of pixels, and not {}", pixels.len(), shape.decoded_len()));
    }
    let (Ok(config), Ok(picture)) = (sys::WebPConfig::new(), sys::WebPPicture::new()) else {
        return Err("the library is of another version".into());
    };
    let config = sys::WebPConfig { lossless: 1, exact: 1, method, quality, ..config };
    let mut output = sys::WebPMemoryWriter { mem: null_mut(), size: 0, max_size: 0, pad: [0] };
    let mut picture = sys::WebPPicture {
        use_argb: 1,
        width: shape.width as i32,
        height: shape.height as i32,
        writer: Some(sys::WebPMemoryWrite),
        custom_ptr: (&raw mut output).cast(),
        ..picture
    };
    let import = match shape.samples {
        4 => sys::WebPPictureImportRGBA,
        _ => sys::WebPPictureImportRGB,
    };
    stored.clear();
    // SAFETY: `pixels` has the picture's rows, as was tested above. `output` is the writer that
    // `WebPMemoryWrite` expects, and after a success it holds `size` bytes at `mem`. Both frees
    // accept what any step leaves behind.
    let is_encoded = unsafe {
        let is_encoded = import(&raw mut picture, pixels.as_ptr(), shape.row_len() as i32) != 0
            && sys::WebPEncode(&raw const config, &raw mut picture) != 0;
        if is_encoded {
            stored.extend_from_slice(std::slice::from_raw_parts(output.mem, output.size));
        }
        sys::WebPPictureFree(&raw mut picture);
        sys::WebPMemoryWriterClear(&raw mut output);
        is_encoded
    };
    if is_encoded { Ok(()) } else { Err(format!("{:?}", picture.error_code)) }
}
