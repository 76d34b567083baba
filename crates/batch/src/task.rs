//! One document, as a job sees it.

use std::fs::{File, Metadata};
use std::io::{self, Read, Seek};
use std::path::Path;
use std::sync::{Mutex, PoisonError};

use crate::destination::parent;
use crate::step::Step;
use crate::walk::Entry;
use crate::{Control, Destination, Draft, Meter, Output, Remark, Stop, attributes, temporary};

/// How many of a file's first bytes [`Job::accepts`](crate::Job::accepts) sees: enough for a
/// signature that follows 1 KiB of junk.
pub const HEAD_LEN: usize = 1024 + 64;

/// One open document, and the means to write what comes of it.
#[derive(Debug)]
pub struct Task<'a> {
    entry: &'a Entry,
    destination: &'a Destination,
    file: File,
    metadata: Metadata,
    head: Vec<u8>,
    allowance: u64,
    meter: Meter,
    notes: Mutex<Vec<Remark>>,
}

impl<'a> Task<'a> {
    /// The document's path, as walked.
    pub fn path(&self) -> &Path {
        &self.entry.path
    }

    /// Its path below the folder named, or its name if it was named outright.
    pub fn relative(&self) -> &Path {
        &self.entry.relative
    }

    /// The document, open for reading, and at its start when the job begins.
    pub fn file(&self) -> &File {
        &self.file
    }

    /// Its size in bytes.
    pub fn size(&self) -> u64 {
        self.metadata.len()
    }

    /// The first bytes, which [`Job::accepts`](crate::Job::accepts) saw.
    pub fn head(&self) -> &[u8] {
        &self.head
    }

    /// The whole document. A job that calls this should say so in
    /// [`Job::memory`](crate::Job::memory).
    pub fn read(&self) -> io::Result<Vec<u8>> {
        let (mut file, mut bytes) = (&self.file, Vec::new());
        file.rewind()?;
        file.read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    /// Whether `other` holds the very bytes of the document.
    pub fn has_bytes_of(&self, other: &File) -> Result<bool, Stop> {
        Ok(self.size() == other.metadata()?.len()
            && lzwkit_io::same_bytes(self.meter.reader(&self.file)?, self.meter.reader(other)?)?)
    }

    /// The bytes of the memory budget that are set aside for this document.
    pub fn allowance(&self) -> u64 {
        self.allowance
    }

    /// Where to report progress and learn of cancellation.
    pub fn meter(&self) -> &Meter {
        &self.meter
    }

    /// Adds a remark to the outcome.
    pub fn note(&self, note: impl Into<String>) {
        self.remark(Remark { code: "note", text: note.into() });
    }

    /// Adds a note that has a code.
    #[doc(hidden)]
    pub fn remark(&self, note: impl Into<Remark>) {
        self.notes.lock().unwrap_or_else(PoisonError::into_inner).push(note.into());
    }

    /// Whether a result would be thrown away, so that the job may as well only measure it.
    pub fn is_dry_run(&self) -> bool {
        *self.destination == Destination::Nowhere
    }

    /// Whether a result would replace the document.
    pub fn is_in_place(&self) -> bool {
        self.destination.is_in_place()
    }

    /// Starts the document's new version beside the place where it is to go. In a dry run it is
    /// in the system's temporary folder.
    pub fn draft(&self) -> Result<Draft, Stop> {
        let file = match self.destination {
            Destination::Tree(folder) => {
                let target = folder.join(self.relative());
                let mode = attributes::mode(&self.metadata);
                Step::Create
                    .attempt(&target, || temporary::create_with_folder(parent(&target), mode))
            }
            Destination::InPlace | Destination::InPlaceWithBackup(_) => Step::Create
                .attempt(self.path(), || {
                    temporary::create(parent(self.path()), temporary::PRIVATE)
                }),
            Destination::Nowhere => {
                let scratch = std::env::temp_dir().join(self.relative());
                let create = || temporary::create(&std::env::temp_dir(), temporary::PRIVATE);
                Step::Create.attempt(&scratch, create)
            }
            Destination::Folders(_) => Err(Stop::fail("this run has no place for a new version")),
        };
        file.map(Draft)
    }

    /// Starts a file in the document's own folder under [`Destination::Folders`].
    ///
    /// `name` must be a plain file name, so that nothing in a document can steer the path.
    pub fn output(&self, name: &str) -> Result<Output, Stop> {
        let Destination::Folders(folder) = self.destination else {
            return Err(Stop::fail("this run has no folder for a document's outputs"));
        };
        if Path::new(name).file_name().is_none_or(|plain| plain != name) {
            return Err(Stop::Fail(format!("{name:?} is not a plain file name")));
        }
        let path = folder.join(self.relative()).join(name);
        Step::Create.attempt(&path, || Output::create(&path))
    }

    pub(crate) fn open(
        entry: &'a Entry,
        destination: &'a Destination,
        control: &Control,
        allowance: u64,
    ) -> io::Result<Self> {
        let mut file = File::open(&entry.path)?;
        let metadata = file.metadata()?;
        let head = read_head(&file)?;
        file.rewind()?;
        let meter = Meter::new(control, metadata.len());
        let notes = Mutex::default();
        Ok(Self { entry, destination, file, metadata, head, allowance, meter, notes })
    }

    /// The document's state when it was opened.
    pub(crate) fn metadata(&self) -> &Metadata {
        &self.metadata
    }

    pub(crate) fn into_notes(self) -> Vec<Remark> {
        self.notes.into_inner().unwrap_or_else(PoisonError::into_inner)
    }
}

pub(crate) fn read_head(file: &File) -> io::Result<Vec<u8>> {
    let mut head = Vec::with_capacity(HEAD_LEN);
    file.take(HEAD_LEN as u64).read_to_end(&mut head)?;
    Ok(head)
}
