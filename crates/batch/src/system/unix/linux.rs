//! Linux, where an access control list is an extended attribute. Other systems but macOS are
//! treated alike.

use std::fs::{File, FileTimes, Metadata};
use std::io;
use std::path::Path;

use xattr::FileExt;

use super::attributes::extended_names;

/// Whether `é` in one character and in two are the same name.
pub(crate) const FOLDS_ACCENTS: bool = false;

const ACL: &str = "system.posix_acl_access";

pub(super) fn has_acl(file: &File) -> io::Result<bool> {
    Ok(extended_names(file)?.iter().any(|name| name == ACL))
}

pub(super) fn remove_acl(file: &File) -> io::Result<()> {
    if has_acl(file)? { file.remove_xattr(ACL) } else { Ok(()) }
}

/// Whether `to` could be given the access control list of `from`.
pub(super) fn lend_acl(from: &File, to: &File) -> bool {
    from.get_xattr(ACL).ok().flatten().is_some_and(|acl| to.set_xattr(ACL, &acl).is_ok())
}

/// The list has come with the extended attributes.
pub(super) fn copy_acl_and_flags(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

/// That is for the folder to say.
pub(super) fn forbids_deletion(_: &Path) -> bool {
    false
}

pub(crate) fn with_creation_time(times: FileTimes, _: &Metadata) -> FileTimes {
    times
}

/// A file that belongs to `folder` without being listed in it, where the volume has such files.
#[cfg(target_os = "linux")]
pub(crate) fn create_nameless(folder: &Path, mode: u32) -> Option<File> {
    use rustix::fs::{Mode, OFlags, open};
    let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
    open(folder, flags, Mode::from_raw_mode(mode)).ok().map(File::from)
}

#[cfg(not(target_os = "linux"))]
pub(crate) fn create_nameless(_: &Path, _: u32) -> Option<File> {
    None
}
