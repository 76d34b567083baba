//! Checks that a program needs nothing that a user's system may lack.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use object::read::elf::ElfFile64;
use object::read::macho::MachOFile64;
use object::{Endianness, File, Object};

/// That of RHEL 8 and Debian 10. `cargo.sh` asks the linker for it.
const OLDEST_GLIBC: [u32; 2] = [2, 28];

/// In every Windows since 10. Visual C++'s `vcruntime140.dll` and MinGW's `libgcc` are not.
const WINDOWS: &[&str] = &[
    "advapi32.dll",
    "bcrypt.dll",
    "bcryptprimitives.dll",
    "kernel32.dll",
    "msvcrt.dll",
    "ntdll.dll",
    "shell32.dll",
    "user32.dll",
    "userenv.dll",
    "ws2_32.dll",
];
const GLIBC: &[&str] = &["libc.so.6", "libdl.so.2", "libm.so.6", "libpthread.so.0", "libutil.so.1"];

pub(super) fn check(program: &Path) -> Result<()> {
    let needs = needs(&fs::read(program)?);
    let needs = needs.with_context(|| format!("cannot read {}", program.display()))?;
    // Every program needs something, so an empty list has been misread.
    ensure!(!needs.is_empty(), "found no libraries in {}", program.display());
    let foreign: Vec<_> = needs.iter().filter(|need| !is_in_every_system(need)).collect();
    ensure!(foreign.is_empty(), "{} needs {foreign:?}, which a system may lack", program.display());
    eprintln!("{} needs only {}", program.display(), Vec::from_iter(needs).join(", "));
    Ok(())
}

/// The libraries that a program loads and, on Linux, their versions.
fn needs(program: &[u8]) -> Result<BTreeSet<String>> {
    let names = match File::parse(program)? {
        File::Pe64(file) => file.imports()?.iter().map(object::Import::library).collect(),
        File::Elf64(file) => elf_needs(&file)?,
        File::MachO64(file) => mach_o_needs(&file)?,
        _ => bail!("it is no 64-bit program"),
    };
    Ok(names.into_iter().map(|name| String::from_utf8_lossy(name).into_owned()).collect())
}

fn elf_needs<'a>(file: &ElfFile64<'a, Endianness>) -> Result<Vec<&'a [u8]>> {
    let (endian, data, sections) = (file.endian(), file.data(), file.elf_section_table());
    let mut names = Vec::new();
    let (entries, strings) = sections.dynamic(endian, data)?.context("it loads no library")?;
    let strings = sections.strings(endian, data, strings)?;
    for entry in entries {
        use object::read::elf::Dyn;
        if entry.tag32(endian) == Some(object::elf::DT_NEEDED) {
            names.push(entry.string(endian, strings)?);
        }
    }
    let (mut libraries, _) = sections.gnu_verneed(endian, data)?.context("it names no version")?;
    while let Some((_, mut versions)) = libraries.next()? {
        while let Some(version) = versions.next()? {
            names.push(version.name(endian, strings)?);
        }
    }
    Ok(names)
}

fn mach_o_needs<'a>(file: &MachOFile64<'a, Endianness>) -> Result<Vec<&'a [u8]>> {
    let mut names = Vec::new();
    let mut commands = file.macho_load_commands()?;
    while let Some(command) = commands.next()? {
        if let Some(library) = command.dylib()? {
            names.push(command.string(file.endian(), library.dylib.name)?);
        }
    }
    Ok(names)
}

fn is_in_every_system(need: &str) -> bool {
    if let Some(version) = need.strip_prefix("GLIBC_") {
        let numbers: Result<Vec<u32>, _> = version.split('.').map(str::parse).collect();
        return numbers.is_ok_and(|numbers| numbers[..] <= OLDEST_GLIBC[..]);
    }
    let starts = ["api-ms-win-core-", "ld-linux-", "/usr/lib/", "/System/Library/"];
    starts.iter().any(|start| need.starts_with(start))
        || [WINDOWS, GLIBC].concat().iter().any(|known| known.eq_ignore_ascii_case(need))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_old_and_bare_systems_have_is_accepted() {
        for need in ["GLIBC_2.2.5", "GLIBC_2.28", "KERNEL32.dll", "/usr/lib/libSystem.B.dylib"] {
            assert!(is_in_every_system(need), "{need}");
        }
        let lacking = ["GLIBC_2.29", "GLIBC_ABI_DT_RELR", "VCRUNTIME140.dll", "libzstd.so.1"];
        assert!(!lacking.into_iter().any(is_in_every_system));
    }

    #[test]
    fn this_test_needs_the_system_library() {
        let needs = needs(&fs::read(std::env::current_exe().unwrap()).unwrap()).unwrap();
        let system = ["libc.so.6", "KERNEL32.dll", "kernel32.dll", "/usr/lib/libSystem.B.dylib"];
        assert!(system.iter().any(|name| needs.contains(*name)), "{needs:?}");
    }
}
