//! The command line on Windows, where the shell leaves wildcards to the program.
//!
//! Only the paths to work on are expanded, never a password or a text. Quotes make no difference,
//! since a path with a space needs them, and no name on Windows can hold `*` or `?`. Brackets are
//! plain characters: `scan[1].tif` must not come to mean `scan1.tif`.

use std::any::TypeId;
use std::ffi::{OsStr, OsString};
use std::io::{self, ErrorKind};
use std::path::{Component, Path, PathBuf};

use clap::CommandFactory;
use wildmatch::WildMatch;

use crate::commands::Cli;
use crate::exit::Usage;
use crate::ui::{self, Tone, text};

pub(crate) fn as_meant(line: Vec<OsString>) -> Result<Vec<OsString>, Usage> {
    line.iter().try_for_each(|word| refuse_swallowed_quote(word))?;
    let patterns = patterns(&line);
    let mut expanded = Vec::new();
    for word in line {
        if !patterns.contains(&word) {
            expanded.push(word);
            continue;
        }
        let name = text::path(word.as_ref());
        let paths = expand(word.as_ref());
        let paths = paths.map_err(|error| Usage(format!("cannot look for {name}: {error}")))?;
        if paths.is_empty() {
            // It then fails like any missing file, and the others are still done.
            ui::message(Tone::Doubtful, "warning", &format!("no file matches {name}"));
            expanded.push(word);
        }
        expanded.extend(paths.into_iter().map(unlike_a_flag));
    }
    Ok(expanded)
}

/// In `"My scans\" -o out`, Windows takes `\"` for a quote within the name, which then runs on.
fn refuse_swallowed_quote(word: &OsStr) -> Result<(), Usage> {
    match word.to_string_lossy().split_once('"') {
        Some((folder, rest))
            if (rest.is_empty() || rest.starts_with(' ')) && Path::new(folder).is_dir() =>
        {
            Err(Usage(format!(r#"Windows misreads "{folder}\"; leave out the last backslash"#)))
        }
        _ => Ok(()),
    }
}

/// The paths with wildcards among the arguments that follow no flag.
fn patterns(line: &[OsString]) -> Vec<OsString> {
    let mut cli = Cli::command();
    // A line that cannot be parsed is explained later.
    let Ok(matches) = cli.try_get_matches_from_mut(line) else { return Vec::new() };
    let Some((name, matches)) = matches.subcommand() else { return Vec::new() };
    let arguments = cli.find_subcommand(name).into_iter().flat_map(clap::Command::get_positionals);
    arguments
        .filter(|argument| argument.get_value_parser().type_id() == TypeId::of::<PathBuf>())
        .flat_map(|argument| matches.get_raw(argument.get_id().as_str()).into_iter().flatten())
        .filter(|path| Path::new(path).components().any(|part| wildcard(part).is_some()))
        .map(OsString::from)
        .collect()
}

fn wildcard(part: Component) -> Option<String> {
    // The prefix `\\?\` is no wildcard.
    let Component::Normal(name) = part else { return None };
    Some(name.to_string_lossy().into_owned()).filter(|name| name.contains(['*', '?']))
}

fn expand(pattern: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths = vec![PathBuf::new()];
    for part in pattern.components() {
        paths = match wildcard(part) {
            Some(wildcard) => {
                let found = paths.iter().map(|folder| matches_in(folder, &wildcard));
                found.collect::<io::Result<Vec<_>>>()?.concat()
            }
            None => paths.iter().map(|path| path.join(part)).collect(),
        };
    }
    // What cannot be looked at stays, to fail with its cause.
    paths.retain(|path| !path.symlink_metadata().is_err_and(|error| is_absent(&error)));
    Ok(paths)
}

/// As in the shells of Unix, a name that starts with a dot must be asked for with one. That leaves
/// out our temporary files, and the `._` files that a Mac puts on a shared drive.
fn matches_in(folder: &Path, wildcard: &str) -> io::Result<Vec<PathBuf>> {
    let entries = match Path::new(".").join(folder).read_dir() {
        Err(error) if is_absent(&error) || folder.is_file() => return Ok(Vec::new()),
        entries => entries?,
    };
    // On Windows `*.*` means every name, with a dot or without.
    let matcher = WildMatch::new_case_insensitive(if wildcard == "*.*" { "*" } else { wildcard });
    let mut paths = Vec::new();
    for entry in entries {
        let name = entry?.file_name();
        let text = name.to_string_lossy();
        if matcher.matches(&text) && (wildcard.starts_with('.') || !text.starts_with('.')) {
            paths.push(folder.join(name));
        }
    }
    paths.sort();
    Ok(paths)
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::NotFound | ErrorKind::NotADirectory)
}

fn unlike_a_flag(path: PathBuf) -> OsString {
    let is_like_a_flag = path.as_os_str().as_encoded_bytes().starts_with(b"-");
    if is_like_a_flag { Path::new(".").join(path) } else { path }.into()
}
