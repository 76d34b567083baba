//! Owners, modes and extended attributes.

use std::ffi::OsString;
use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

use xattr::FileExt;

use super::flavour;
use crate::system::Open;

/// The system maintains these itself, for one file's bytes or origin.
const MAINTAINED: [&str; 4] =
    ["security.ima", "security.evm", "com.apple.provenance", "com.apple.macl"];

/// Whether the owner was preserved. Here the rights depend on it, so it must be.
pub(crate) fn copy_owner(from: Open<'_>, to: Open<'_>) -> io::Result<bool> {
    let (wanted, now) = (from.file.metadata()?, to.file.metadata()?);
    if (now.uid(), now.gid()) != (wanted.uid(), wanted.gid()) {
        fchown(to.file, Some(wanted.uid()), Some(wanted.gid()))?;
    }
    Ok(true)
}

/// A wider mode would bring to life any access control list that `to` got from its folder.
pub(crate) fn copy_permissions(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    flavour::remove_acl(to.file)?;
    set_mode(to.file, from.file.metadata()?.mode())
}

/// Access control lists are among these. A later change of mode would rewrite them.
pub(crate) fn copy_extended(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    for name in extended_names(from.file)? {
        if let Some(value) = from.file.get_xattr(&name)?
            && to.file.get_xattr(&name)?.as_ref() != Some(&value)
        {
            to.file.set_xattr(name, &value)?;
        }
    }
    flavour::copy_acl_and_flags(from.file, to.file)
}

/// The mode with which to start a new version or a copy of `original`.
pub(crate) fn first_mode(original: &File) -> io::Result<u32> {
    Ok(mode_for_any_group(original)? | 0o600)
}

/// Gives a copy, which has another owner, as many of the original's rights as are safe.
pub(crate) fn copy_rights(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    let (from, to, original) = (from.file, to.file, from.file.metadata()?);
    flavour::remove_acl(to)?;
    let has_group =
        to.metadata()?.gid() == original.gid() || fchown(to, None, Some(original.gid())).is_ok();
    let is_exact = has_group && (!flavour::has_acl(from)? || flavour::lend_acl(from, to));
    // Without the bits that would lend the rights of the copy's new owner.
    set_mode(to, if is_exact { original.mode() & 0o777 } else { mode_for_any_group(from)? })
}

/// A mode that gives nobody more than `original` does, whatever the group and with no access
/// control list: only what its group and all others have alike.
fn mode_for_any_group(original: &File) -> io::Result<u32> {
    let mode = original.metadata()?.mode();
    let common = if flavour::has_acl(original)? { 0 } else { mode >> 3 & mode & 0o7 };
    Ok(mode & 0o700 | common << 3 | common)
}

/// Some shares refuse any change of mode, even to the one that the file has.
fn set_mode(file: &File, mode: u32) -> io::Result<()> {
    if file.metadata()?.mode() & 0o7777 == mode & 0o7777 {
        return Ok(());
    }
    file.set_permissions(Permissions::from_mode(mode & 0o7777))
}

pub(super) fn extended_names(file: &File) -> io::Result<Vec<OsString>> {
    match file.list_xattr() {
        Ok(names) => Ok(names.filter(|name| !MAINTAINED.iter().any(|own| name == own)).collect()),
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        Err(error) if super::is_not_offered(&error) => Ok(Vec::new()),
        Err(error) => Err(error),
    }
}
