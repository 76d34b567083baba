//! The digests of a file, and of the original that its undo record gives back.

use std::fs::File;
use std::io::{self, BufWriter, Write};

use lzwkit_batch::{Remark, Stop, Task};
use lzwkit_tiff::{Tiff, UndoRecord};

use super::algorithm::{Algorithms, Digests, Hashers};
use super::reasons::Reason;
use crate::kind::Kind;
use crate::text;
use crate::tiff_task::{stop, with_tiff};

#[derive(Clone, Debug, Default)]
pub(crate) struct Fingerprint {
    pub digests: Digests,
    pub size: u64,
    /// If the file has an undo record, the size of its original.
    pub original_size: Option<u64>,
    /// The original, if it has been rebuilt. An updated list has one for each first version.
    pub originals: Vec<Digests>,
    /// Why the original could not be rebuilt.
    pub trouble: Option<String>,
    /// Why the file may hold more or less than its original, if that has been looked into.
    pub doubt: Option<Remark>,
}

/// How far to go with a file's undo record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Depth {
    /// Read the size of the original.
    Size,
    /// Rebuild the original, and hash it.
    Original,
    /// Compare the two as well, since an original comes back also from a file whose tags rotted.
    Comparison,
}

/// Writes to the hashers and to a file.
struct Both<'a>(&'a mut Hashers, BufWriter<&'a File>);

impl Fingerprint {
    /// Reads the file once, however many functions there are. `depth` sees the file's own digests.
    pub(crate) fn take(
        task: &Task<'_>,
        algorithms: Algorithms,
        max_decoded: Option<u64>,
        depth: impl FnOnce(&Digests) -> Depth,
    ) -> Result<Self, Stop> {
        let mut hashers = Hashers::new(algorithms);
        lzwkit_io::pour(&mut task.meter().reader(task.file())?, &mut hashers)?;
        let mut print = Self { digests: hashers.finish(), size: task.size(), ..Self::default() };
        if Kind::of(task.head()) == Some(Kind::Tiff) {
            let depth = depth(&print.digests);
            let follow = |tiff: &Tiff<'_>| Ok(print.follow_undo_record(tiff, algorithms, depth));
            match with_tiff(task, 4, max_decoded, follow) {
                Err(Stop::Cancelled) | Ok(Err(Stop::Cancelled)) => return Err(Stop::Cancelled),
                Ok(Err(trouble)) => print.trouble = Some(trouble.to_string()),
                // A TIFF that does not open may have been so when it was listed.
                Err(_) | Ok(Ok(())) => {}
            }
        }
        Ok(print)
    }

    pub(crate) fn has_undo_record(&self) -> bool {
        self.original_size.is_some() || self.trouble.is_some()
    }

    /// The file's own digests, then those of its original.
    pub(crate) fn all(&self) -> impl Iterator<Item = &[u8]> {
        self.digests.iter().chain(self.originals.iter().flat_map(Digests::iter))
    }

    /// The function that gives `digest` for the original, if one does.
    pub(crate) fn original_has(&self, digest: &[u8]) -> Option<Algorithms> {
        self.originals.iter().find_map(|original| original.maker_of(digest))
    }

    fn follow_undo_record(
        &mut self,
        tiff: &Tiff<'_>,
        algorithms: Algorithms,
        depth: Depth,
    ) -> Result<(), Stop> {
        let Some(record) = tiff.undo_record().map_err(stop)? else { return Ok(()) };
        self.original_size = Some(record.original_size);
        let mut hashers = Hashers::new(algorithms);
        match depth {
            Depth::Size => return Ok(()),
            Depth::Original => drop(tiff.restore(&record, &mut hashers).map_err(stop)?),
            Depth::Comparison => self.doubt = compare(tiff, &record, &mut hashers)?,
        }
        self.originals.push(hashers.finish());
        Ok(())
    }
}

fn compare(
    tiff: &Tiff<'_>,
    record: &UndoRecord,
    hashers: &mut Hashers,
) -> Result<Option<Remark>, Stop> {
    let file = tempfile::tempfile().map_err(|error| no_room(&error))?;
    let mut both = Both(hashers, BufWriter::new(&file));
    let restored = tiff.restore(record, &mut both).map_err(stop)?;
    both.flush()?;
    Ok(match restored.verify(&file).map_err(stop) {
        Err(Stop::Cancelled) => return Err(Stop::Cancelled),
        Err(stop) => stop.verdict().map(|(_, reason)| reason),
        Ok(edits) => edits.first().map(|first| {
            Reason::Changed { edits: text::and_more(first, edits.len() as u64) }.into()
        }),
    })
}

fn no_room(error: &io::Error) -> io::Error {
    let folder = text::path(&std::env::temp_dir());
    io::Error::other(format!("cannot write a temporary file in {folder}: {error}"))
}

impl Write for Both<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.1.write_all(bytes).map_err(|error| no_room(&error))?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.1.flush().map_err(|error| no_room(&error))
    }
}
