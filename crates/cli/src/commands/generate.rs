//! `lzwkit generate`: man pages and shell completions.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::{CommandFactory, ValueEnum};
use clap_complete::{Generator, Shell};

use super::Cli;
use crate::exit::Exit;

/// Write man pages or shell completions
#[derive(clap::Args, Debug)]
#[command(after_long_help = "Examples:
  lzwkit generate man -o ~/.local/share/man/man1
  lzwkit generate bash > ~/.local/share/bash-completion/completions/lzwkit")]
pub(crate) struct Args {
    /// The man pages, or the completions for a shell
    #[arg(ignore_case = true)]
    what: What,

    /// Write files to DIR instead of standard output
    ///
    /// For man, DIR gets a page for each command; standard output gets only the main page.
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum What {
    Man,
    Bash,
    Elvish,
    Fish,
    Powershell,
    Zsh,
}

pub(crate) fn run(args: &Args) -> anyhow::Result<Exit> {
    match &args.output {
        Some(folder) => write_files(args.what, folder)
            .with_context(|| format!("cannot write to {}", folder.display()))?,
        None => io::stdout().write_all(&text(args.what)?)?,
    }
    Ok(Exit::Success)
}

fn write_files(what: What, folder: &Path) -> io::Result<()> {
    fs::create_dir_all(folder)?;
    match shell(what) {
        Some(shell) => fs::write(folder.join(shell.file_name("lzwkit")), text(what)?),
        None => clap_mangen::generate_to(Cli::command(), folder),
    }
}

fn text(what: What) -> io::Result<Vec<u8>> {
    let mut text = Vec::new();
    match shell(what) {
        Some(shell) => clap_complete::generate(shell, &mut Cli::command(), "lzwkit", &mut text),
        None => clap_mangen::Man::new(Cli::command()).render(&mut text)?,
    }
    Ok(text)
}

fn shell(what: What) -> Option<Shell> {
    match what {
        What::Man => None,
        What::Bash => Some(Shell::Bash),
        What::Elvish => Some(Shell::Elvish),
        What::Fish => Some(Shell::Fish),
        What::Powershell => Some(Shell::PowerShell),
        What::Zsh => Some(Shell::Zsh),
    }
}
