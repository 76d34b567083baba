//! What the peers that are programs have in common.

use std::process::{Command, Output};

use anyhow::{Result, ensure};

pub(super) struct Program {
    pub(super) name: &'static str,
    pub(super) debian_package: &'static str,
}

/// What a program made of a document, or why it could not read it.
pub(super) type Reading<T> = Result<T, String>;

pub(super) fn require(programs: &[Program]) -> Result<()> {
    let missing: Vec<String> = (programs.iter())
        .filter(|program| Command::new(program.name).arg("--version").output().is_err())
        .map(|program| format!("{} (Debian: {})", program.name, program.debian_package))
        .collect();
    ensure!(missing.is_empty(), "--peers needs {}", missing.join(" and "));
    Ok(())
}

/// The first line on standard error that is not `harmless`, or a bad exit status that no
/// line explains.
pub(super) fn complaint(output: &Output, harmless: impl Fn(&str) -> bool) -> Option<String> {
    let line =
        String::from_utf8_lossy(&output.stderr).lines().find(|l| !harmless(l)).map(str::to_owned);
    let is_explained = output.status.code().is_some() && !output.stderr.is_empty();
    line.or_else(|| (!output.status.success() && !is_explained).then(|| output.status.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_missing_program_is_named_with_its_package() {
        let error = require(&[Program { name: "no-such-peer", debian_package: "peer-tools" }]);
        assert_eq!(
            error.unwrap_err().to_string(),
            "--peers needs no-such-peer (Debian: peer-tools)"
        );
    }
}
