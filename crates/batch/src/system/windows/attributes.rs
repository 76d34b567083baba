//! Attributes such as "hidden", and alternate data streams.

use std::ffi::OsString;
use std::fs::File;
use std::os::windows::ffi::OsStringExt;
use std::os::windows::fs::MetadataExt;
use std::os::windows::io::AsRawHandle;
use std::{io, path, ptr};

use windows_sys::Win32::Foundation::{
    ERROR_HANDLE_EOF, ERROR_INSUFFICIENT_BUFFER, ERROR_MORE_DATA,
};
use windows_sys::Win32::Storage::FileSystem::{
    FILE_ATTRIBUTE_ARCHIVE, FILE_ATTRIBUTE_COMPRESSED, FILE_ATTRIBUTE_HIDDEN,
    FILE_ATTRIBUTE_NORMAL, FILE_ATTRIBUTE_NOT_CONTENT_INDEXED, FILE_ATTRIBUTE_READONLY,
    FILE_ATTRIBUTE_SYSTEM, FILE_BASIC_INFO, FileBasicInfo, FileStreamInfo,
    GetFileInformationByHandleEx, SetFileInformationByHandle,
};
use windows_sys::Win32::System::IO::DeviceIoControl;
use windows_sys::Win32::System::Ioctl::FSCTL_SET_COMPRESSION;

use super::{check, is_not_offered, is_one_of};
use crate::system::Open;

/// The attributes that a user sets. The others tell how the bytes are stored.
const FLAGS: u32 = FILE_ATTRIBUTE_READONLY
    | FILE_ATTRIBUTE_HIDDEN
    | FILE_ATTRIBUTE_SYSTEM
    | FILE_ATTRIBUTE_ARCHIVE
    | FILE_ATTRIBUTE_NOT_CONTENT_INDEXED;

pub(crate) fn copy_extended(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    for name in stream_names(from.file)? {
        // Absolute, or a file named with one letter would be taken for a drive.
        let stream = |of: Open<'_>| {
            let mut path = path::absolute(of.path)?.into_os_string();
            path.push(&name);
            io::Result::Ok(path)
        };
        let (mut original, mut copy) = (File::open(stream(from)?)?, File::create(stream(to)?)?);
        io::copy(&mut original, &mut copy)?;
        copy.sync_all()?;
    }
    copy_compression(from.file, to.file)?;
    copy_flags(from.file, to.file)
}

pub(super) fn copy_flags(from: &File, to: &File) -> io::Result<()> {
    let wanted = from.metadata()?.file_attributes() & FLAGS;
    if to.metadata()?.file_attributes() & FLAGS == wanted {
        return Ok(());
    }
    // Zero leaves a field as it is, so "no attribute" has a value of its own.
    let attributes = if wanted == 0 { FILE_ATTRIBUTE_NORMAL } else { wanted };
    let info = FILE_BASIC_INFO { FileAttributes: attributes, ..Default::default() };
    let (buffer, size) = ((&raw const info).cast(), size_of::<FILE_BASIC_INFO>() as u32);
    // SAFETY: the file is open, and `info` is of the type and size that are named.
    check(unsafe { SetFileInformationByHandle(to.as_raw_handle(), FileBasicInfo, buffer, size) })
}

fn copy_compression(from: &File, to: &File) -> io::Result<()> {
    let is_compressed = |file: &File| {
        file.metadata().map(|it| it.file_attributes() & FILE_ATTRIBUTE_COMPRESSED != 0)
    };
    let wanted = is_compressed(from)?;
    if is_compressed(to)? == wanted {
        return Ok(());
    }
    let (format, mut returned) = (u16::from(wanted), 0);
    // SAFETY: the file is open and not overlapped, and this request reads one `u16`.
    check(unsafe {
        DeviceIoControl(
            to.as_raw_handle(),
            FSCTL_SET_COMPRESSION,
            (&raw const format).cast(),
            size_of::<u16>() as u32,
            ptr::null_mut(),
            0,
            &mut returned,
            ptr::null_mut(),
        )
    })
}

/// Such as `:Zone.Identifier:$DATA`, ready to follow a path.
fn stream_names(file: &File) -> io::Result<Vec<OsString>> {
    // The list has to be aligned to eight bytes.
    let mut words = vec![0_u64; 128];
    loop {
        let (buffer, size) = (words.as_mut_ptr().cast(), size_of_val(&words[..]) as u32);
        // SAFETY: the file is open, and the buffer has `size` bytes.
        let result = check(unsafe {
            GetFileInformationByHandleEx(file.as_raw_handle(), FileStreamInfo, buffer, size)
        });
        match result {
            Ok(()) => break,
            Err(error) if is_one_of(&error, &[ERROR_MORE_DATA, ERROR_INSUFFICIENT_BUFFER]) => {
                words.resize(2 * words.len(), 0);
            }
            Err(error) if is_one_of(&error, &[ERROR_HANDLE_EOF]) || is_not_offered(&error) => {
                return Ok(Vec::new());
            }
            Err(error) => return Err(error),
        }
    }
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).collect();
    parse_streams(&bytes).ok_or_else(|| io::Error::other("its list of streams is malformed"))
}

/// Each `FILE_STREAM_INFO` has the distance to the next, the name's length, two sizes and the name.
fn parse_streams(mut list: &[u8]) -> Option<Vec<OsString>> {
    let mut names = Vec::new();
    loop {
        let number = |at: usize| Some(u32::from_le_bytes(*list.get(at..)?.first_chunk()?) as usize);
        let (next, length) = (number(0)?, number(4)?);
        let (units, _) = list.get(24..)?.get(..length)?.as_chunks();
        let units: Vec<u16> = units.iter().copied().map(u16::from_le_bytes).collect();
        let name = OsString::from_wide(&units);
        if !name.is_empty() && name != "::$DATA" {
            names.push(name);
        }
        if next == 0 {
            return Some(names);
        }
        list = list.get(next..)?;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_of_streams_gives_all_but_the_main_one() {
        let entry = |name: &str, next: u32| {
            let name: Vec<u8> = name.encode_utf16().flat_map(u16::to_le_bytes).collect();
            let mut entry =
                [&next.to_le_bytes()[..], &(name.len() as u32).to_le_bytes(), &[7; 16], &name]
                    .concat();
            entry.resize(entry.len().max(next as usize), 0);
            entry
        };
        let list = [entry("::$DATA", 40), entry(":Zone.Identifier:$DATA", 0)].concat();
        assert_eq!(parse_streams(&list).unwrap(), [":Zone.Identifier:$DATA"]);
        assert_eq!(parse_streams(&list[..list.len() - 1]), None);
    }
}
