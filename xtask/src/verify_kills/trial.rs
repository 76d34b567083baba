//! A trial: some kills in a row, then a run to the end, which must leave what an unbroken run does.

use std::collections::BTreeSet;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::mode::Mode;
use super::scene::Scene;
use super::tree::{self, Tree};

const MOST_KILLS_IN_A_ROW: u32 = 6;

/// A mode, with what it starts from and what it must come to.
pub(super) struct Subject<'a> {
    program: &'a Path,
    mode: &'a Mode,
    before: Tree,
    after: Tree,
    report: Value,
    /// Kills come within this time. It follows the machine's load.
    window: Duration,
}

#[derive(Default)]
pub(super) struct Tally {
    pub kills: u32,
    pub mid_write: u32,
    pub torn_logs: u32,
    pub unlogged: u32,
}

impl<'a> Subject<'a> {
    pub(super) fn new(program: &'a Path, mode: &'a Mode) -> Result<Self> {
        let (before, after, report, window) = Default::default();
        let mut subject = Self { program, mode, before, after, report, window };
        let scene = Scene::new(&tree::archive()?)?;
        if let Some(setup) = mode.setup {
            subject.command(&scene, setup).status()?;
        }
        subject.before = tree::read(&scene.work())?;
        let start = Instant::now();
        subject.run_to_end(&scene)?;
        subject.window = start.elapsed();
        (subject.after, subject.report) = (tree::read(&scene.work())?, subject.report(&scene)?);
        ensure!(subject.after != subject.before, "the command wrote nothing");
        Ok(subject)
    }

    pub(super) fn kill(mut self, kills: u32) -> Result<Tally> {
        let mut tally = Tally::default();
        while tally.kills < kills {
            let scene = Scene::new(&self.before)?;
            self.trial(&scene, &mut tally)
                .with_context(|| format!("the files are in {}", scene.preserve().display()))?;
        }
        ensure!(kills < 100 || tally.mid_write > 0, "no kill came while a file was being written");
        Ok(tally)
    }

    fn trial(&mut self, scene: &Scene, tally: &mut Tally) -> Result<()> {
        let (mut accounted_for, mut is_torn) = (BTreeSet::new(), false);
        for round in 0..fastrand::u32(1..=MOST_KILLS_IN_A_ROW) {
            let is_hit = self.start_and_kill(scene)?;
            if round == 0 {
                self.window = self.window.mul_f64(if is_hit { 1.03 } else { 0.8 });
            }
            let found = tree::read(&scene.work())?;
            self.check_whole(&found)?;
            accounted_for.extend(scene.logged_paths()?);
            let unlogged = self.check_logged(&found, &mut accounted_for)?;
            ensure!(unlogged <= u32::from(is_hit), "{unlogged} replaced files have no record");
            if !is_hit {
                break;
            }
            tally.kills += 1;
            tally.unlogged += unlogged;
            tally.mid_write += u32::from(found.keys().any(|name| is_temporary(name)));
            // A few letters from the middle of a line could not be told from any other file.
            if self.mode.resumes && !is_torn && fastrand::bool() {
                is_torn = scene.tear_log()?;
                tally.torn_logs += u32::from(is_torn);
            }
        }
        self.run_to_end(scene)?;
        let found = tree::read(&scene.work())?;
        for name in found.keys().chain(self.after.keys()) {
            let is_right = found.get(name) == self.after.get(name);
            ensure!(is_right, "{} is not as an unbroken run leaves it", name.display());
        }
        let report = self.report(scene)?;
        ensure!(report == self.report, "the report has {report}, not {}", self.report);
        Ok(())
    }

    /// Whether the program was still running.
    fn start_and_kill(&self, scene: &Scene) -> Result<bool> {
        let mut child = self.logging(scene)?.spawn()?;
        thread::sleep(self.window.mul_f64(fastrand::f64()));
        let was_running = child.try_wait()?.is_none();
        child.kill()?;
        // Only on Unix does the status tell a kill from an end just before it.
        Ok(child.wait()?.code().is_none() || cfg!(windows) && was_running)
    }

    fn check_whole(&self, found: &Tree) -> Result<()> {
        for name in self.before.keys() {
            ensure!(found.contains_key(name), "{} is gone", name.display());
        }
        // Lines are added to the manifest as they come, and sorted at the end.
        let is_final = |name: &Path| !is_temporary(name) && !name.ends_with("manifest.jsonl");
        for (name, bytes) in found.iter().filter(|(name, _)| is_final(name)) {
            let is_whole = [&self.before, &self.after].iter().any(|it| it.get(name) == Some(bytes));
            ensure!(is_whole, "{} is neither the original nor the result", name.display());
        }
        for name in self.replaced(found).filter(|_| self.mode.has_backup()) {
            let backup = Path::new("old").join(name.strip_prefix("in")?);
            ensure!(found.contains_key(&backup), "{} has no backup", name.display());
        }
        Ok(())
    }

    /// How many more replaced files have never had a record.
    fn check_logged(&self, found: &Tree, accounted_for: &mut BTreeSet<PathBuf>) -> Result<u32> {
        let replaced = self.replaced(found).filter(|_| self.mode.resumes);
        Ok(replaced.filter(|&name| accounted_for.insert(name.clone())).count().try_into()?)
    }

    fn replaced<'b>(&'b self, found: &'b Tree) -> impl Iterator<Item = &'b PathBuf> {
        self.before.keys().filter(|&name| found.get(name) != self.before.get(name))
    }

    fn run_to_end(&self, scene: &Scene) -> Result<()> {
        let output = self.logging(scene)?.stderr(Stdio::piped()).output()?;
        let messages = String::from_utf8_lossy(&output.stderr);
        // The empty document fails.
        ensure!(matches!(output.status.code(), Some(0 | 1)), "{}: {messages}", output.status);
        Ok(())
    }

    /// The figures that must not depend on kills. A file whose record was lost is `kept` next time.
    fn report(&self, scene: &Scene) -> Result<Value> {
        if !self.mode.resumes {
            return Ok(Value::Null);
        }
        let output = self.command(scene, "report ../log --json").stdout(Stdio::piped()).output()?;
        let last = output.stdout.trim_ascii().rsplit(|&byte| byte == b'\n').next();
        let line: Value = serde_json::from_slice(last.unwrap_or_default()).context("no report")?;
        let figures = ["files", "failed", "skipped", "bytes_out", "interrupted"];
        ensure!(line["summary"]["files"].as_u64() > Some(0), "the report is empty: {line}");
        Ok(figures.into_iter().map(|name| (name, line["summary"][name].clone())).collect())
    }

    fn logging(&self, scene: &Scene) -> Result<Command> {
        let mut command = self.command(scene, self.mode.command);
        if self.mode.resumes {
            command.args(["--json", "--resume", "../log", "-j", &fastrand::u8(1..=3).to_string()]);
        }
        command.stdout(File::options().append(true).open(scene.log())?);
        Ok(command)
    }

    fn command(&self, scene: &Scene, arguments: &str) -> Command {
        let mut command = Command::new(self.program);
        command.args(arguments.split(' ')).current_dir(scene.work());
        command.stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
        command
    }
}

fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().to_string_lossy();
    name.starts_with(".lzwkit-") && name.ends_with(".tmp")
}
