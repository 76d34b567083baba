//! Has one program read many files, in one process.
//!
//! A driver first prints the program's version on a line. For each path on its input it then
//! answers with the number of pictures, which is 0 for a refusal, and for each picture with the
//! number of samples and those samples, pixel by pixel. Numbers have 32 bits and samples are
//! doubles, both little-endian.

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::picture;

/// What a program made of each file; `None` is a refusal.
pub(super) type Sights = BTreeMap<PathBuf, Option<Sight>>;

#[derive(Clone, Deserialize, PartialEq, Serialize)]
pub(super) struct Sight {
    digest: String,
    /// Whether each picture has the pattern of the true one.
    pub(super) has_pattern: bool,
}

pub(super) struct Driver<'a> {
    pub(super) version: String,
    command: &'a [OsString],
    process: Child,
    paths: ChildStdin,
    answers: BufReader<ChildStdout>,
}

impl<'a> Driver<'a> {
    pub(super) fn start(command: &'a [OsString]) -> Result<Self> {
        let mut process = Command::new(&command[0])
            .args(&command[1..])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()
            .with_context(|| format!("cannot run {}", command[0].display()))?;
        let paths = process.stdin.take().context("no input")?;
        let answers = BufReader::new(process.stdout.take().context("no output")?);
        let mut driver = Self { version: String::new(), command, process, paths, answers };
        driver.answers.read_line(&mut driver.version)?;
        let line = command.join(" ".as_ref());
        ensure!(driver.version.pop().is_some(), "`{}` does not start", line.display());
        Ok(driver)
    }

    /// A crash counts as a refusal.
    pub(super) fn read(&mut self, path: &Path) -> Result<Option<Sight>> {
        self.paths.write_all(format!("{}\n", path.display()).as_bytes())?;
        self.answer().or_else(|_| {
            *self = Self::start(self.command)?;
            Ok(None)
        })
    }

    fn answer(&mut self) -> io::Result<Option<Sight>> {
        let (pictures, mut digest, mut has_pattern) = (self.number()?, Sha256::new(), true);
        for _ in 0..pictures {
            let mut samples = vec![0; 8 * self.number()?];
            self.answers.read_exact(&mut samples)?;
            digest.update(&samples);
            // A validator shows no samples, and so no wrong ones.
            has_pattern &= samples.is_empty() || picture::is_shown_by(&samples);
        }
        let digest = hex::encode(&digest.finalize()[..8]);
        Ok((pictures > 0).then_some(Sight { digest, has_pattern }))
    }

    fn number(&mut self) -> io::Result<usize> {
        let mut bytes = [0; 4];
        self.answers.read_exact(&mut bytes)?;
        Ok(u32::from_le_bytes(bytes) as usize)
    }
}

impl Drop for Driver<'_> {
    fn drop(&mut self) {
        // It may have ended already.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
