//! Syncs that wait for the disk side by side.
//!
//! A sync of a small file is nearly all waiting, and ends with a flush of the disk's cache. Syncs
//! that are under way together share those flushes, and the workers go on meanwhile.

use std::fs::File;
use std::sync::mpsc::{self, Receiver, SendError, Sender, SyncSender};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::{io, thread};

use crate::system;

/// The threads start with the first small file, and end when this is dropped.
#[derive(Default)]
pub(crate) struct Syncs(OnceLock<Sender<Request>>);

/// A sync that has been started.
#[derive(Debug)]
pub(crate) struct Syncing(Receiver<io::Result<()>>);

struct Request {
    file: File,
    reply: SyncSender<io::Result<()>>,
}

const THREADS: usize = 16;
/// A larger file is synced at once. Otherwise results would pile up on a slow disk, and fill it.
const LARGEST_QUEUED: u64 = 1 << 20;

impl Syncing {
    /// Without `syncs`, it is over when this returns.
    pub(crate) fn start(file: &File, syncs: Option<&Syncs>) -> io::Result<Self> {
        let (reply, outcome) = mpsc::sync_channel(1);
        let is_small = file.metadata()?.len() <= LARGEST_QUEUED;
        let request = Request { file: file.try_clone()?, reply };
        // Sending fails if the system has granted no thread.
        let sent = match syncs.filter(|_| is_small) {
            Some(Syncs(threads)) => threads.get_or_init(spawn_threads).send(request),
            None => Err(SendError(request)),
        };
        sent.unwrap_or_else(|SendError(request)| request.serve());
        Ok(Self(outcome))
    }

    /// Succeeds only once the file is on the disk.
    pub(crate) fn wait(&self) -> io::Result<()> {
        self.0.recv().map_err(io::Error::other)?
    }

    #[cfg(test)]
    pub(crate) fn failed(error: io::Error) -> Self {
        let (reply, outcome) = mpsc::sync_channel(1);
        reply.send(Err(error)).unwrap();
        Self(outcome)
    }
}

impl Drop for Syncing {
    /// Until the sync has closed the file, Windows and shares cannot remove it.
    fn drop(&mut self) {
        let _ = self.0.recv();
    }
}

impl Request {
    fn serve(self) {
        let outcome = lzwkit_io::uninterrupted(|| system::sync(&self.file));
        // A share may refuse to rename or remove the file while this handle is open.
        drop(self.file);
        let _ = self.reply.send(outcome);
    }
}

fn spawn_threads() -> Sender<Request> {
    let (sender, requests) = mpsc::channel();
    let requests = Arc::new(Mutex::new(requests));
    for _ in 0..THREADS {
        let requests = Arc::clone(&requests);
        let next = move || requests.lock().unwrap_or_else(PoisonError::into_inner).recv().ok();
        let _ = thread::Builder::new().spawn(|| std::iter::from_fn(next).for_each(Request::serve));
    }
    sender
}
