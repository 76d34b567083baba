//! Owners and access control lists, handled in their text form (SDDL).
//!
//! `ReplaceFileW` would preserve a list too, but it takes several steps, and a kill between them
//! leaves no file under the name.

use std::fs::File;
use std::os::windows::io::AsRawHandle;
use std::{io, ptr, slice};

use windows_sys::Win32::Foundation::{ERROR_INSUFFICIENT_BUFFER, LocalFree};
use windows_sys::Win32::Security::Authorization::{
    ConvertSecurityDescriptorToStringSecurityDescriptorW as to_text,
    ConvertStringSecurityDescriptorToSecurityDescriptorW as from_text, SDDL_REVISION_1,
};
use windows_sys::Win32::Security::{
    DACL_SECURITY_INFORMATION as ACL, GROUP_SECURITY_INFORMATION as GROUP, GetKernelObjectSecurity,
    OWNER_SECURITY_INFORMATION as OWNER, SetKernelObjectSecurity,
};
use windows_sys::Win32::Storage::FileSystem::{WRITE_DAC, WRITE_OWNER};

use super::{check, is_not_offered, is_one_of, open_for};
use crate::system::Open;

/// Full access for whoever owns the file.
const OWNER_MAY_DO_ALL: &str = "(A;;FA;;;S-1-3-4)";

/// An access control list, such as `D:PAI(A;ID;FA;;;SY)`.
struct Acl {
    flags: String,
    entries: String,
}

/// Whether the owner was preserved. It takes a privilege to give a file away, and the rights are
/// in the list, so a new owner does little harm.
pub(crate) fn copy_owner(from: Open<'_>, to: Open<'_>) -> io::Result<bool> {
    let copy = |part| {
        let wanted = read(from.file, part)?;
        io::Result::Ok(read(to.file, part)? == wanted || write(to, part, &wanted).is_ok())
    };
    // Windows itself makes no use of the group.
    copy(GROUP)?;
    copy(OWNER)
}

pub(crate) fn copy_permissions(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    let wanted = Acl::of(from.file)?;
    if Acl::of(to.file)?.is_like(&wanted) {
        return Ok(());
    }
    // The mark of automatic inheritance is stored only if it is asked for as well.
    write(to, ACL, &(wanted.flags.replace("AI", "ARAI") + &wanted.entries))?;
    if Acl::of(to.file)?.is_like(&wanted) {
        return Ok(());
    }
    Err(io::Error::new(io::ErrorKind::Unsupported, "the volume stored other rights"))
}

/// As with any copy on Windows, rights that a folder handed down give way to the new folder's.
/// Rights that were set on the file itself go with it.
pub(super) fn copy_own_rights(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    let original = Acl::of(from.file)?;
    if !original.has_own_entries() || Acl::of(to.file)?.is_like(&original) {
        return Ok(());
    }
    // The list may name only the users of another machine.
    write(to, ACL, &format!("D:P{}{OWNER_MAY_DO_ALL}", original.entries))
}

impl Acl {
    fn of(file: &File) -> io::Result<Self> {
        read(file, ACL).map(Self::parse)
    }

    fn parse(mut text: String) -> Self {
        let entries = text.split_off(text.find('(').unwrap_or(text.len()));
        Self { flags: text, entries }
    }

    /// `P` shuts out what the folder hands down. An empty list lets nobody in, and none everybody.
    fn is_like(&self, other: &Self) -> bool {
        let has = |acl: &Self| ["P", "NO_ACCESS_CONTROL"].map(|flag| acl.flags.contains(flag));
        self.entries == other.entries && has(self) == has(other)
    }

    fn has_own_entries(&self) -> bool {
        let is_inherited =
            |entry: &str| entry.split(';').nth(1).is_some_and(|it| it.contains("ID"));
        !self.entries.split('(').skip(1).all(is_inherited)
    }
}

/// Empty on a volume that has no security.
fn read(file: &File, part: u32) -> io::Result<String> {
    let (mut words, mut size) = (Vec::<u64>::new(), 1024_u32);
    loop {
        words.resize(size.div_ceil(8) as usize, 0);
        let (handle, buffer, room) = (file.as_raw_handle(), words.as_mut_ptr().cast(), size);
        // SAFETY: the file is open, and the buffer has at least `room` bytes.
        match check(unsafe { GetKernelObjectSecurity(handle, part, buffer, room, &mut size) }) {
            Ok(()) => break,
            Err(error) if is_one_of(&error, &[ERROR_INSUFFICIENT_BUFFER]) && size > room => {}
            Err(error) if is_not_offered(&error) => return Ok(String::new()),
            Err(error) => return Err(error),
        }
    }
    let (descriptor, mut text, mut length) = (words.as_mut_ptr().cast(), ptr::null_mut(), 0);
    // SAFETY: the system has just written the descriptor. It allocates `length` units of text,
    // which are copied before they are freed.
    unsafe {
        check(to_text(descriptor, SDDL_REVISION_1, part, &mut text, &mut length))?;
        let units = slice::from_raw_parts(text, length as usize).split(|&unit| unit == 0).next();
        let copy = String::from_utf16_lossy(units.unwrap_or_default());
        LocalFree(text.cast());
        Ok(copy)
    }
}

fn write(to: Open<'_>, part: u32, text: &str) -> io::Result<()> {
    let file = open_for(to.path, if part == ACL { WRITE_DAC } else { WRITE_OWNER })?;
    let text: Vec<u16> = text.encode_utf16().chain([0]).collect();
    let mut descriptor = ptr::null_mut();
    // SAFETY: the text ends in a zero. The system allocates the descriptor, which is freed after
    // its only use.
    unsafe {
        check(from_text(text.as_ptr(), SDDL_REVISION_1, &mut descriptor, ptr::null_mut()))?;
        let result = check(SetKernelObjectSecurity(file.as_raw_handle(), part, descriptor));
        LocalFree(descriptor);
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_list_that_differs_from_the_folder_s_is_copied() {
        let folder = tempfile::tempdir().unwrap();
        let paths = ["original", "result"].map(|name| folder.path().join(name));
        let files = paths.each_ref().map(|path| crate::system::create_new(path, 0).unwrap());
        let [from, to] = [0, 1].map(|n| Open { file: &files[n], path: &paths[n] });
        let owner = read(from.file, OWNER).unwrap().replace("O:", "");
        write(from, ACL, &format!("D:P(A;;FA;;;{owner})")).unwrap();
        let entries = |of: Open<'_>| Acl::of(of.file).unwrap().entries;
        assert_ne!(entries(to), entries(from));
        copy_permissions(from, to).unwrap();
        assert_eq!(entries(to), entries(from));
    }

    #[test]
    fn inherited_entries_are_told_from_a_file_s_own() {
        let has_own = |text: &str| Acl::parse(text.into()).has_own_entries();
        assert!(
            !has_own("D:AI(A;ID;FA;;;SY)(A;OICIID;FR;;;BU)") && !has_own("D:NO_ACCESS_CONTROL")
        );
        assert!(has_own("D:AI(D;;FR;;;BG)(A;ID;FA;;;SY)"));
    }
}
