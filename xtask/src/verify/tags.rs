//! A TIFF's directories as the `tiff` crate reads them, so that a tag which our reader and our
//! writer both overlook is still missed.

use std::collections::{BTreeMap, HashSet};
use std::fmt;
use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use anyhow::{Result, ensure};
use tiff::decoder::{Decoder, Limits};
use tiff::tags::{IfdPointer, Type, ValueBuffer};

/// Each directory's place and entries, depth first.
pub(super) struct Tags(Vec<(String, Entries)>);

/// The type and the bytes of each tag; none for a pointer, or where the crate cannot read them.
type Entries = BTreeMap<u16, Option<(Type, Vec<u8>)>>;

impl Tags {
    pub(super) fn read(path: &Path) -> Result<Self> {
        let decoder = Decoder::new(BufReader::new(File::open(path)?))?;
        let decoder = decoder.with_limits(Limits::unlimited());
        let mut walk = Walk { decoder, seen: HashSet::new(), directories: Vec::new() };
        let first = walk.decoder.ifd_pointer();
        walk.chain("page", first, &mut 0)?;
        Ok(Self(walk.directories))
    }

    pub(super) fn require_kept_in(&self, result: &Self) -> Result<()> {
        for ((place, old), (_, new)) in self.0.iter().zip(&result.0) {
            for tag in old.keys().chain(new.keys()).filter(|tag| !STORAGE.contains(tag)) {
                ensure!(new.contains_key(tag), "{place}: tag {tag} is lost");
                ensure!(old.contains_key(tag), "{place}: tag {tag} is added");
                ensure!(old[tag] == new[tag], "{place}: tag {tag} is changed");
            }
        }
        let (old, new) = (self.0.len(), result.0.len());
        ensure!(old == new, "{old} directories have become {new}");
        Ok(())
    }
}

impl fmt::Display for Tags {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |(place, entries): &(String, Entries)| {
            entries.keys().fold(format!("  {place}:"), |line, tag| format!("{line} {tag}"))
        };
        f.write_str(&self.0.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

/// The tags that say how or where data is stored.
const STORAGE: [u16; 15] =
    [259, 266, 273, 278, 279, 288, 292, 293, 317, 324, 325, 513, 519, 520, 521];
const SUB_IFDS: u16 = 330;
const POINTERS: [(u16, &str); 5] =
    [(SUB_IFDS, "SubIFD"), (400, "globals"), (34665, "EXIF"), (34853, "GPS"), (40965, "Interop")];

struct Walk {
    decoder: Decoder<BufReader<File>>,
    seen: HashSet<u64>,
    directories: Vec<(String, Entries)>,
}

impl Walk {
    fn chain(&mut self, name: &str, mut next: Option<IfdPointer>, count: &mut usize) -> Result<()> {
        while let Some(pointer) = next.filter(|next| next.0 != 0 && self.seen.insert(next.0)) {
            *count += 1;
            next = self.directory(&format!("{name} {count}"), pointer)?;
        }
        Ok(())
    }

    /// Returns the next one.
    fn directory(&mut self, place: &str, pointer: IfdPointer) -> Result<Option<IfdPointer>> {
        let directory = self.decoder.read_directory(pointer)?;
        let mut values = self.decoder.read_directory_tags(&directory);
        let (mut entries, mut below) = (Entries::new(), Vec::new());
        for (tag, entry) in directory.iter() {
            let (number, kind) = (tag.to_u16(), entry.field_type());
            let known = POINTERS.iter().find(|known| known.0 == number).map(|known| known.1);
            let mut value = ValueBuffer::empty(kind);
            let is_read = if known.is_some() || matches!(kind, Type::IFD | Type::IFD8) {
                let offsets = values.find_tag_unsigned_vec::<u64>(tag).ok().flatten();
                below.push((number, known.unwrap_or("directory"), offsets.unwrap_or_default()));
                false
            } else {
                values.find_tag_buf(tag, &mut value).is_ok()
            };
            entries.insert(number, is_read.then(|| (kind, value.as_bytes().to_vec())));
        }
        self.directories.push((place.to_owned(), entries));

        for (tag, name, offsets) in below {
            let (name, mut count) = (format!("{place}, {name}"), 0);
            for offset in offsets {
                // Only images are chained: after metadata, writers leave any value.
                if tag == SUB_IFDS {
                    self.chain(&name, Some(IfdPointer(offset)), &mut count)?;
                } else if offset != 0 && self.seen.insert(offset) {
                    self.directory(&name, IfdPointer(offset))?;
                }
            }
        }
        Ok(directory.next())
    }
}
