//! OCFL objects, in which a file never changes once it has been stored.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use lzwkit_batch::Stop;

use super::locate::folder_of;
use super::reasons::Reason;
use crate::text;

const DECLARATIONS: [&str; 2] = ["0=ocfl_object_1.0", "0=ocfl_object_1.1"];
const MOST_REMEMBERED: usize = 1024;

/// For the folders that were met last, the object that each is in.
#[derive(Default)]
pub(crate) struct Objects(Mutex<HashMap<PathBuf, Option<PathBuf>>>);

impl Objects {
    pub(crate) fn refuse(&self, file: &Path) -> Result<(), Stop> {
        let mut known = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if known.len() > MOST_REMEMBERED {
            known.clear();
        }
        let folder = folder_of(file);
        if !known.contains_key(folder) {
            let is_object = |it: &&Path| DECLARATIONS.iter().any(|name| it.join(name).exists());
            let object = folder.canonicalize()?.ancestors().find(is_object).map(Path::to_owned);
            known.insert(folder.into(), object);
        }
        let refusal = |object: &PathBuf| Stop::skipped(Reason::Ocfl { object: text::path(object) });
        known[folder].as_ref().map(refusal).map_or(Ok(()), Err)
    }
}
