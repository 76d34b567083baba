//! Linux, macOS and their relatives.

use std::fs::{self, DirBuilder, File, Metadata};
use std::io;
use std::os::fd::IntoRawFd;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, OpenOptionsExt, symlink};
use std::path::Path;

use rustix::fs::{Access, AtFlags, CWD, accessat};
use rustix::io::Errno;

mod attributes;
#[cfg_attr(target_os = "macos", path = "macos.rs")]
#[cfg_attr(not(target_os = "macos"), path = "linux.rs")]
mod flavour;

pub(crate) use attributes::*;
pub(super) use flavour::with_creation_time;
pub(crate) use flavour::{FOLDS_ACCENTS, create_nameless};

use super::{State, is_refusal};

impl State {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(|metadata| Self::from(&metadata))
    }

    /// Of a symbolic link, this is the state of the link itself.
    pub(crate) fn at(path: &Path) -> io::Result<Self> {
        fs::symlink_metadata(path).map(|metadata| Self::from(&metadata))
    }
}

impl From<&Metadata> for State {
    fn from(metadata: &Metadata) -> Self {
        Self {
            stamp: metadata.into(),
            id: (metadata.ino() != 0).then(|| (metadata.dev(), metadata.ino())),
            links: metadata.nlink(),
            changed: (metadata.ctime(), metadata.ctime_nsec()),
        }
    }
}

/// The umask applies to `mode`.
pub(crate) fn create_new(path: &Path, mode: u32) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).mode(mode).open(path)
}

/// The folder is no more open to others than `like`, and the umask applies.
pub(crate) fn create_folder(path: &Path, like: &Path) -> io::Result<()> {
    DirBuilder::new().mode(like.metadata()?.mode() & 0o777 | 0o700).create(path)
}

/// Reports what closing the file would: NFS tells of a full quota only then. It closes a second
/// descriptor, so that the file keeps its lock.
pub(crate) fn flush(file: &File) -> io::Result<()> {
    let descriptor = file.try_clone()?.into_raw_fd();
    // SAFETY: the descriptor is open, and nothing else owns it.
    if unsafe { libc::close(descriptor) } == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
}

/// On macOS `sync_all` asks for more than some shares offer, and they get the plain sync.
pub(crate) fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if is_not_offered(&error) => Ok(rustix::fs::fsync(file)?),
        result => result,
    }
}

pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    match sync(&File::open(folder)?) {
        Err(error) if is_not_offered(&error) => Ok(()),
        result => result,
    }
}

fn is_not_offered(error: &io::Error) -> bool {
    let refusals = [Errno::INVAL, Errno::NOTSUP, Errno::OPNOTSUPP, Errno::NOTTY];
    Errno::from_io_error(error).is_some_and(|errno| refusals.contains(&errno))
}

/// The folder, open so that its times can be set.
pub(crate) fn open_folder(folder: &Path) -> io::Result<File> {
    File::open(folder)
}

/// Waits for the folder's lock, which lasts until the file is closed.
pub(crate) fn lock_folder(folder: &Path) -> io::Result<File> {
    let file = File::open(folder)?;
    file.lock()?;
    Ok(file)
}

pub(crate) fn forbids_new_files(folder: &Path) -> bool {
    accessat(CWD, folder, Access::WRITE_OK, AtFlags::EACCESS)
        .is_err_and(|errno| is_refusal(&errno.into()))
}

/// Whether something besides its mode protects the file, such as the immutable flag.
pub(crate) fn is_protected(path: &Path, _: &Metadata) -> bool {
    accessat(CWD, path, Access::WRITE_OK, AtFlags::EACCESS) == Err(Errno::PERM)
        || flavour::forbids_deletion(path)
}

pub(crate) fn make_link(points_to: &Path, link: &Path, _like: &Path) -> io::Result<()> {
    symlink(points_to, link)
}

/// An open file can be renamed and removed.
pub(super) fn is_busy(_: &io::Error) -> bool {
    false
}

/// A read-only file can be replaced and removed.
pub(crate) fn make_removable(_: &Path) {}

/// Any name will do.
pub(crate) fn check_name(_: &std::ffi::OsStr) -> io::Result<()> {
    Ok(())
}
