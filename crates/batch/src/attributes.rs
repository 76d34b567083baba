//! What a file has besides its bytes. All that differs between systems is here.

use std::fs::{File, FileTimes, Metadata};
use std::io;

pub(crate) use system::*;

use crate::Stamp;

/// Whether nothing has touched a file between two looks at it.
pub(crate) fn is_unchanged(before: &Metadata, now: &Metadata) -> bool {
    now.is_file() && Stamp::from(before) == Stamp::from(now) && version(before) == version(now)
}

pub(crate) fn copy_times(from: &Metadata, to: &File) -> io::Result<()> {
    let times = FileTimes::new().set_modified(from.modified()?);
    to.set_times(from.accessed().map_or(times, |accessed| times.set_accessed(accessed)))
}

/// Gives a copy the original's times and permissions. Some network file systems let nobody set
/// them, and the copy is good without.
pub(crate) fn imitate(original: &Metadata, copy: &File) {
    let _ = copy_times(original, copy);
    let _ = copy.set_permissions(plain_permissions(original));
}

#[cfg(unix)]
mod system {
    use std::ffi::OsString;
    use std::fs::{File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, symlink};
    use std::path::Path;

    use xattr::FileExt;

    /// These describe the bytes of one file, and the kernel maintains them.
    const BOUND_TO_CONTENT: [&str; 2] = ["security.ima", "security.evm"];

    pub(crate) fn mode(metadata: &Metadata) -> u32 {
        metadata.mode() & 0o777
    }

    /// Without the bits that would lend the rights of the copy's new owner.
    pub(super) fn plain_permissions(metadata: &Metadata) -> Permissions {
        Permissions::from_mode(mode(metadata))
    }

    pub(crate) fn make_link(points_to: &Path, link: &Path) -> io::Result<()> {
        symlink(points_to, link)
    }

    pub(crate) fn create_with_mode(options: &mut OpenOptions, mode: u32) {
        options.mode(mode);
    }

    pub(crate) fn link_count(metadata: &Metadata) -> u64 {
        metadata.nlink()
    }

    pub(crate) fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
        (a.dev(), a.ino()) == (b.dev(), b.ino())
    }

    /// The change time moves even if a writer puts the modification time back.
    pub(super) fn version(metadata: &Metadata) -> impl PartialEq {
        (metadata.dev(), metadata.ino(), metadata.ctime(), metadata.ctime_nsec(), metadata.nlink())
    }

    pub(crate) fn copy_owner(from: &Metadata, to: &File) -> io::Result<()> {
        let now = to.metadata()?;
        if (now.uid(), now.gid()) == (from.uid(), from.gid()) {
            return Ok(());
        }
        fchown(to, Some(from.uid()), Some(from.gid()))
    }

    /// Access control lists are among these, so any that `to` got from its folder are removed.
    pub(crate) fn copy_extended(from: &File, to: &File) -> io::Result<()> {
        let wanted = extended_names(from)?;
        for name in extended_names(to)? {
            if !wanted.contains(&name) && name.as_encoded_bytes().starts_with(b"system.posix_acl") {
                to.remove_xattr(name)?;
            }
        }
        for name in wanted {
            if let Some(value) = from.get_xattr(&name)?
                && to.get_xattr(&name)?.as_ref() != Some(&value)
            {
                to.set_xattr(name, &value)?;
            }
        }
        Ok(())
    }

    pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
        match File::open(folder)?.sync_all() {
            // Some network file systems have no such operation.
            Err(error) if error.kind() == io::ErrorKind::InvalidInput => Ok(()),
            result => result,
        }
    }

    fn extended_names(file: &File) -> io::Result<Vec<OsString>> {
        match file.list_xattr() {
            Ok(names) => {
                Ok(names.filter(|name| !BOUND_TO_CONTENT.iter().any(|n| name == n)).collect())
            }
            Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
            Err(error) => Err(error),
        }
    }
}

/// Elsewhere the standard library shows only sizes, times and the read-only flag.
#[cfg(not(unix))]
mod system {
    use std::fs::{File, Metadata, OpenOptions, Permissions};
    use std::io;
    use std::path::Path;

    pub(crate) fn mode(_: &Metadata) -> u32 {
        0o666
    }

    pub(super) fn plain_permissions(metadata: &Metadata) -> Permissions {
        metadata.permissions()
    }

    pub(crate) fn make_link(_: &Path, _: &Path) -> io::Result<()> {
        Err(io::Error::other("symbolic links are copied on Unix only"))
    }

    pub(crate) fn create_with_mode(_: &mut OpenOptions, _: u32) {}

    pub(crate) fn link_count(_: &Metadata) -> u64 {
        1
    }

    pub(crate) fn is_same_file(_: &Metadata, _: &Metadata) -> bool {
        false
    }

    pub(super) fn version(metadata: &Metadata) -> impl PartialEq {
        metadata.created().ok()
    }

    pub(crate) fn copy_owner(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn copy_extended(_: &File, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub(crate) fn sync_folder(_: &Path) -> io::Result<()> {
        Ok(())
    }
}
