//! Windows. Every call here takes an open file, so that long and UNC paths are left to the
//! standard library.

use std::ffi::OsStr;
use std::fs::{self, File, FileTimes, Metadata};
use std::os::windows::fs::{
    FileTimesExt, FileTypeExt, MetadataExt, OpenOptionsExt, symlink_dir, symlink_file,
};
use std::os::windows::io::AsRawHandle;
use std::path::{self, Path};
use std::{io, thread, time};

use windows_sys::Win32::Foundation::{
    ERROR_ACCESS_DENIED, ERROR_CALL_NOT_IMPLEMENTED, ERROR_INVALID_FUNCTION,
    ERROR_INVALID_PARAMETER, ERROR_LOCK_VIOLATION, ERROR_NOT_SUPPORTED, ERROR_SHARING_VIOLATION,
};
use windows_sys::Win32::Storage::FileSystem::{
    BY_HANDLE_FILE_INFORMATION, DELETE, FILE_ADD_FILE, FILE_ATTRIBUTE_ENCRYPTED, FILE_BASIC_INFO,
    FILE_FLAG_BACKUP_SEMANTICS, FILE_FLAG_DELETE_ON_CLOSE, FILE_FLAG_OPEN_REPARSE_POINT,
    FILE_READ_ATTRIBUTES, FILE_WRITE_ATTRIBUTES, FileBasicInfo, GetFileInformationByHandle,
    GetFileInformationByHandleEx,
};

mod attributes;
mod security;

pub(crate) use attributes::copy_extended;
pub(crate) use security::{copy_owner, copy_permissions};

use super::{Open, State, is_refusal};

/// Whether `é` in one character and in two are the same name.
pub(crate) const FOLDS_ACCENTS: bool = false;

/// Named like a temporary file, so that no walk meets it.
const LOCK: &str = ".lzwkit-lockOfFolder.tmp";

impl State {
    pub(crate) fn of(file: &File) -> io::Result<Self> {
        let (mut info, mut basic) =
            (BY_HANDLE_FILE_INFORMATION::default(), FILE_BASIC_INFO::default());
        // SAFETY: the file is open, and `info` is of the type that the call fills.
        check(unsafe { GetFileInformationByHandle(file.as_raw_handle(), &mut info) })?;
        let (buffer, size) = ((&raw mut basic).cast(), size_of::<FILE_BASIC_INFO>() as u32);
        // SAFETY: as above. A volume that has no change time leaves it at zero.
        unsafe { GetFileInformationByHandleEx(file.as_raw_handle(), FileBasicInfo, buffer, size) };
        let number = u64::from(info.nFileIndexHigh) << 32 | u64::from(info.nFileIndexLow);
        Ok(Self {
            stamp: (&file.metadata()?).into(),
            id: (number != 0 && number != u64::MAX)
                .then_some((info.dwVolumeSerialNumber.into(), number)),
            links: info.nNumberOfLinks.into(),
            changed: (basic.ChangeTime, 0),
        })
    }

    /// Of a symbolic link, this is the state of the link itself.
    pub(crate) fn at(path: &Path) -> io::Result<Self> {
        // A file that a cloud service stands in for is a reparse point too, and is followed.
        let flags = if path.is_symlink() { FILE_FLAG_OPEN_REPARSE_POINT } else { 0 };
        let mut options = File::options();
        options.access_mode(FILE_READ_ATTRIBUTES).custom_flags(flags | FILE_FLAG_BACKUP_SEMANTICS);
        Self::of(&options.open(path)?)
    }
}

/// A new file has the rights that its folder hands down, so modes mean nothing.
pub(crate) fn create_new(path: &Path, _mode: u32) -> io::Result<File> {
    File::options().read(true).write(true).create_new(true).open(path)
}

pub(crate) fn create_folder(path: &Path, _like: &Path) -> io::Result<()> {
    fs::create_dir(path)
}

pub(crate) fn first_mode(_: &File) -> io::Result<u32> {
    Ok(0)
}

pub(crate) fn create_nameless(_: &Path, _: u32) -> Option<File> {
    None
}

/// Gives a copy, which has another owner, the original's own rights and its attributes.
pub(crate) fn copy_rights(from: Open<'_>, to: Open<'_>) -> io::Result<()> {
    let rights = security::copy_own_rights(from, to);
    attributes::copy_flags(from.file, to.file).and(rights)
}

/// Closing a file reports nothing.
pub(crate) fn flush(_: &File) -> io::Result<()> {
    Ok(())
}

pub(crate) fn sync(file: &File) -> io::Result<()> {
    file.sync_all()
}

pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    match open_for(folder, FILE_ADD_FILE).and_then(|folder| folder.sync_all()) {
        Err(error) if is_not_offered(&error) || is_refusal(&error) => Ok(()),
        result => result,
    }
}

/// The folder, open so that its times can be set if we may.
pub(crate) fn open_folder(folder: &Path) -> io::Result<File> {
    open_for(folder, FILE_READ_ATTRIBUTES | FILE_WRITE_ATTRIBUTES)
        .or_else(|_| open_for(folder, FILE_READ_ATTRIBUTES))
}

/// Waits for the folder's lock, which lasts until the file is closed. A folder itself cannot be
/// locked, so this is a file in it that nobody else can open, and that goes when it is closed.
pub(crate) fn lock_folder(folder: &Path) -> io::Result<File> {
    let mut options = File::options();
    options.write(true).create(true).share_mode(0).custom_flags(FILE_FLAG_DELETE_ON_CLOSE);
    let is_held = |error: &io::Error| is_one_of(error, &[ERROR_SHARING_VIOLATION]);
    // Access is denied for a moment while the last holder's file goes.
    super::patiently(|| {
        loop {
            match options.open(folder.join(LOCK)) {
                Err(error) if is_held(&error) => thread::sleep(time::Duration::from_millis(2)),
                result => return result,
            }
        }
    })
}

pub(crate) fn forbids_new_files(folder: &Path) -> bool {
    open_for(folder, FILE_ADD_FILE).is_err_and(|error| is_refusal(&error))
}

/// Whether its rights forbid changing the file, or it is encrypted for users whose keys we lack.
pub(crate) fn is_protected(path: &Path, metadata: &Metadata) -> bool {
    metadata.file_attributes() & FILE_ATTRIBUTE_ENCRYPTED != 0
        || open_for(path, DELETE | FILE_WRITE_ATTRIBUTES).is_err_and(|error| is_refusal(&error))
}

pub(crate) fn make_link(points_to: &Path, link: &Path, like: &Path) -> io::Result<()> {
    if fs::symlink_metadata(like)?.file_type().is_symlink_dir() {
        symlink_dir(points_to, link)
    } else {
        symlink_file(points_to, link)
    }
}

pub(super) fn is_busy(error: &io::Error) -> bool {
    is_one_of(error, &[ERROR_ACCESS_DENIED, ERROR_SHARING_VIOLATION, ERROR_LOCK_VIOLATION])
}

/// A read-only file can be neither replaced nor removed. If this fails, so will that.
pub(crate) fn make_removable(path: &Path) {
    let permissions = fs::symlink_metadata(path).map(|metadata| metadata.permissions());
    if let Some(mut permissions) = permissions.ok().filter(fs::Permissions::readonly) {
        #[expect(clippy::permissions_set_readonly_false, reason = "here it is only a flag")]
        permissions.set_readonly(false);
        let _ = fs::set_permissions(path, permissions);
    }
}

/// Refuses a name that leads elsewhere: to a device such as `CON`, to a stream inside another file,
/// or to the file without its final dot. The devices differ by version, so Windows is asked.
pub(crate) fn check_name(name: &OsStr) -> io::Result<()> {
    let plain = Path::new(r"C:\folder").join(name);
    if name.as_encoded_bytes().iter().any(|byte| br":\".contains(byte))
        || path::absolute(&plain)?.as_os_str() != plain.as_os_str()
    {
        let text = format!("Windows cannot use the name {name:?} for a file; rename it");
        return Err(io::Error::new(io::ErrorKind::InvalidFilename, text));
    }
    Ok(())
}

pub(super) fn with_creation_time(times: FileTimes, from: &Metadata) -> FileTimes {
    from.created().map_or(times, |created| times.set_created(created))
}

/// Opens a file or a folder with just these rights.
fn open_for(path: &Path, access: u32) -> io::Result<File> {
    File::options().access_mode(access).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

fn is_not_offered(error: &io::Error) -> bool {
    let codes = [
        ERROR_INVALID_FUNCTION,
        ERROR_INVALID_PARAMETER,
        ERROR_NOT_SUPPORTED,
        ERROR_CALL_NOT_IMPLEMENTED,
    ];
    is_one_of(error, &codes)
}

fn is_one_of(error: &io::Error, codes: &[u32]) -> bool {
    error.raw_os_error().is_some_and(|code| codes.contains(&(code as u32)))
}

fn check(succeeded: i32) -> io::Result<()> {
    if succeeded == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
