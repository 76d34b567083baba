//! One build of libtiff: its `tiffcp`, and its library, loaded at run time, on a file in memory.

#![allow(unsafe_code, reason = "calls into C")]

use std::ffi::{CStr, c_char, c_int, c_void};
use std::io::{Cursor, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::slice;

use anyhow::{Context, Result, ensure};
use libloading::Library;

use crate::program;

/// The width of the grey image that holds the data.
pub(crate) const ROW: usize = 1024;

pub(crate) struct Libtiff {
    client_open: ClientOpen,
    set_field: unsafe extern "C" fn(Handle, u32, ...) -> c_int,
    write_strip: Transfer,
    write_raw_strip: Transfer,
    read_strip: Transfer,
    close: unsafe extern "C" fn(Handle),
    pub(crate) version: String,
    pub(crate) tiffcp: PathBuf,
    _library: Library,
}

impl Libtiff {
    /// The one installed below `prefix`, or else the system's.
    pub(crate) fn load(prefix: Option<&Path>) -> Result<Self> {
        let prefix = prefix.map(std::path::absolute).transpose()?;
        let place =
            |folder, name| prefix.iter().map(|it| it.join(folder)).collect::<PathBuf>().join(name);
        let names = ["libtiff.so.6", "libtiff.so.5", "libtiff.so", "libtiff.dylib", "tiff.dll"];
        // SAFETY: libtiff runs nothing when it is loaded, and the types are those of tiffio.h.
        unsafe {
            let library = names.into_iter().find_map(|name| Library::new(place("lib", name)).ok());
            let library = library.with_context(|| {
                format!("{} is not installed", place("lib", "libtiff").display())
            })?;
            let version =
                library.get::<unsafe extern "C" fn() -> *const c_char>(b"TIFFGetVersion")?();
            let version = CStr::from_ptr(version).to_string_lossy();
            Ok(Self {
                client_open: *library.get(b"TIFFClientOpen")?,
                set_field: *library.get(b"TIFFSetField")?,
                write_strip: *library.get(b"TIFFWriteEncodedStrip")?,
                write_raw_strip: *library.get(b"TIFFWriteRawStrip")?,
                read_strip: *library.get(b"TIFFReadEncodedStrip")?,
                close: *library.get(b"TIFFClose")?,
                version: version.split_whitespace().nth(2).unwrap_or("?").into(),
                tiffcp: place("bin", "tiffcp"),
                _library: library,
            })
        }
    }

    pub(crate) fn copy(&self, codec: &str, from: &Path, to: &Path) -> Result<()> {
        program::run(Command::new(&self.tiffcp).args(["-c", codec]).args([from, to])).map(drop)
    }

    /// Writes `plain`, which is whole rows, as an LZW TIFF in place of what `file` held.
    pub(crate) fn encode(&self, plain: &[u8], strip_len: usize, file: &mut Vec<u8>) -> Result<()> {
        self.write(self.write_strip, plain.chunks(strip_len), (plain.len(), strip_len), file)
    }

    /// The same for strips that are encoded already.
    pub(crate) fn wrap(
        &self,
        stored: &[Vec<u8>],
        plain_len: usize,
        strip_len: usize,
        file: &mut Vec<u8>,
    ) -> Result<()> {
        self.write(
            self.write_raw_strip,
            stored.iter().map(Vec::as_slice),
            (plain_len, strip_len),
            file,
        )
    }

    fn write<'a>(
        &self,
        put: Transfer,
        strips: impl Iterator<Item = &'a [u8]>,
        (plain_len, strip_len): (usize, usize),
        file: &mut Vec<u8>,
    ) -> Result<()> {
        file.clear();
        let (height, strip_rows) = (plain_len / ROW, strip_len / ROW);
        let tags =
            [(256, ROW), (257, height), (258, 8), (259, 5), (262, 1), (277, 1), (278, strip_rows)];
        self.with_open(file, c"w", |tiff| {
            // SAFETY: each of these tags takes one integer.
            tags.iter()
                .all(|&(tag, value)| unsafe { (self.set_field)(tiff, tag, value as c_int) == 1 })
                && strips.zip(0..).all(|(strip, number)| {
                    let length = strip.len() as isize;
                    // SAFETY: with no predictor and no byte swapping, libtiff only reads the strip.
                    unsafe { put(tiff, number, strip.as_ptr().cast_mut(), length) == length }
                })
        })
    }

    pub(crate) fn decode(
        &self,
        file: &mut Vec<u8>,
        strip_len: usize,
        plain: &mut [u8],
    ) -> Result<()> {
        self.with_open(file, c"r", |tiff| {
            plain.chunks_mut(strip_len).zip(0..).all(|(strip, number)| {
                let length = strip.len() as isize;
                // SAFETY: libtiff writes at most `length` bytes.
                unsafe { (self.read_strip)(tiff, number, strip.as_mut_ptr(), length) == length }
            })
        })
    }

    fn with_open(
        &self,
        bytes: &mut Vec<u8>,
        mode: &CStr,
        work: impl FnOnce(Handle) -> bool,
    ) -> Result<()> {
        let mut file = Cursor::new(bytes);
        let (name, mode) = (c"memory".as_ptr(), mode.as_ptr());
        // SAFETY: `file` outlives the handle, and only the callbacks touch it meanwhile.
        let tiff = unsafe {
            (self.client_open)(
                name,
                mode,
                (&raw mut file).cast(),
                read,
                write,
                seek,
                close,
                size,
                map,
                unmap,
            )
        };
        ensure!(!tiff.is_null(), "libtiff cannot open the file");
        let worked = work(tiff);
        // SAFETY: the handle is open, and is not used again.
        unsafe { (self.close)(tiff) };
        ensure!(worked, "libtiff failed");
        Ok(())
    }
}

type Handle = *mut c_void;
type File<'a> = Cursor<&'a mut Vec<u8>>;
type Transfer = unsafe extern "C" fn(Handle, u32, *mut u8, isize) -> isize;
type ClientOpen = unsafe extern "C" fn(
    *const c_char,
    *const c_char,
    Handle,
    unsafe extern "C" fn(&mut File<'_>, *mut u8, isize) -> isize,
    unsafe extern "C" fn(&mut File<'_>, *const u8, isize) -> isize,
    extern "C" fn(&mut File<'_>, u64, c_int) -> u64,
    extern "C" fn(Handle) -> c_int,
    extern "C" fn(&File<'_>) -> u64,
    extern "C" fn(&File<'_>, &mut *const u8, &mut u64) -> c_int,
    extern "C" fn(Handle, *const u8, u64),
) -> Handle;

unsafe extern "C" fn read(file: &mut File<'_>, buffer: *mut u8, length: isize) -> isize {
    // SAFETY: libtiff passes a buffer of that length.
    let buffer = unsafe { slice::from_raw_parts_mut(buffer, length as usize) };
    file.read(buffer).map_or(-1, |length| length as isize)
}

unsafe extern "C" fn write(file: &mut File<'_>, buffer: *const u8, length: isize) -> isize {
    // SAFETY: libtiff passes a buffer of that length.
    let buffer = unsafe { slice::from_raw_parts(buffer, length as usize) };
    file.write_all(buffer).map_or(-1, |()| length)
}

extern "C" fn seek(file: &mut File<'_>, offset: u64, whence: c_int) -> u64 {
    let to = match whence {
        0 => SeekFrom::Start(offset),
        1 => SeekFrom::Current(offset as i64),
        _ => SeekFrom::End(offset as i64),
    };
    file.seek(to).unwrap_or(u64::MAX)
}

extern "C" fn close(_: Handle) -> c_int {
    0
}

extern "C" fn size(file: &File<'_>) -> u64 {
    file.get_ref().len() as u64
}

/// Lets libtiff decode straight from the bytes, as it does from a mapped file.
extern "C" fn map(file: &File<'_>, start: &mut *const u8, length: &mut u64) -> c_int {
    (*start, *length) = (file.get_ref().as_ptr(), size(file));
    1
}

extern "C" fn unmap(_: Handle, _: *const u8, _: u64) {}
