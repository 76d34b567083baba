//! Ctrl-C from outside. Wine turns SIGINT into the event that a console sends.

use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use anyhow::{Result, bail, ensure};

use crate::cargo::succeed;

/// Stops the program while it waits for input, with a temporary file open.
pub(super) fn leaves_no_file(mut program: Command) -> Result<()> {
    let folder = tempfile::tempdir()?;
    let is_empty = || folder.path().read_dir().map(|mut entries| entries.next().is_none());
    program.args(["encode", "-o", "out"]).current_dir(&folder).stdin(Stdio::piped());
    let mut child = program.spawn()?;
    let _silent_input = child.stdin.take();
    while is_empty()? {
        ensure!(child.try_wait()?.is_none(), "{program:?} ended before Ctrl-C");
        sleep(Duration::from_millis(20));
    }
    succeed(Command::new("sh").arg("-c").arg(format!("kill -INT {}", child.id())))?;
    for _ in 0..600 {
        if let Some(status) = child.try_wait()? {
            ensure!(status.code() == Some(130), "after Ctrl-C the program ended with {status}");
            ensure!(is_empty()?, "Ctrl-C left a file behind");
            return Ok(());
        }
        sleep(Duration::from_millis(50));
    }
    child.kill()?;
    bail!("the program ignored Ctrl-C")
}
