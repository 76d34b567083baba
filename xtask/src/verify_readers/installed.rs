//! Which readers there are on this machine, and how each is started.

use std::env;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

/// A program, and the driver in `xtask/readers` that has it read files.
pub(super) struct Recipe {
    /// As in the table.
    pub(super) program: &'static str,
    start: Start,
}

/// Where the programs are looked for.
pub(super) struct Places {
    /// Each may hold another version.
    jars: Vec<PathBuf>,
    modules: Option<PathBuf>,
}

enum Start {
    Python { module: &'static str },
    Java { class: &'static str, jars: &'static [&'static str] },
}

const TWELVE_MONKEYS: [&str; 7] = [
    "imageio-tiff",
    "imageio-core",
    "imageio-jpeg",
    "imageio-metadata",
    "common-image",
    "common-io",
    "common-lang",
];

/// The slowest come first.
pub(super) const RECIPES: [Recipe; 9] = [
    java("Bio-Formats", "BioFormatsDriver", &["bioformats_package"]),
    python("GDAL", "rasterio"),
    java("TwelveMonkeys", "ImageIoDriver", &TWELVE_MONKEYS),
    java("JDK", "ImageIoDriver", &[]),
    python("tifffile", "tifffile"),
    java("ImageJ", "ImageJDriver", &["ij"]),
    java("JHOVE", "JhoveDriver", &["tiff-hul-debian", "jhove-core-debian"]),
    python("Pillow", "PIL.Image"),
    python("OpenCV", "cv2"),
];

const fn python(program: &'static str, module: &'static str) -> Recipe {
    Recipe { program, start: Start::Python { module } }
}

const fn java(program: &'static str, class: &'static str, jars: &'static [&'static str]) -> Recipe {
    Recipe { program, start: Start::Java { class, jars } }
}

impl Places {
    pub(super) fn new(installed: Option<&Path>) -> Result<Self> {
        let Some(installed) = installed else {
            return Ok(Self { jars: vec!["/usr/share/java".into()], modules: None });
        };
        ensure!(installed.is_dir(), "{} is not a folder", installed.display());
        let jars = ["bookworm", "trixie", "bioformats"].map(|name| installed.join(name)).into();
        Ok(Self { jars, modules: Some(installed.join("python")) })
    }
}

impl Recipe {
    /// The files that the driver is made of.
    pub(super) fn sources(&self) -> Vec<PathBuf> {
        let names = match self.start {
            Start::Python { .. } => vec!["driver.py".into()],
            Start::Java { class, .. } => vec!["Driver.java".into(), format!("{class}.java")],
        };
        names.iter().map(|name| xtask::workspace_dir().join("xtask/readers").join(name)).collect()
    }

    /// One command line for each version that may be there.
    pub(super) fn commands(&self, places: &Places, work: &Path) -> Result<Vec<Vec<OsString>>> {
        let (class, jars) = match self.start {
            Start::Python { module } => {
                let script = self.sources().remove(0);
                let command = ["python3".into(), script.into(), module.into()].into_iter();
                return Ok(vec![
                    command.chain(places.modules.clone().map(OsString::from)).collect(),
                ]);
            }
            Start::Java { class, jars } => (class, jars),
        };
        let jars_in = |folder: &PathBuf| jars.iter().map(|jar| find_jar(folder, jar)).collect();
        let mut found: Vec<Vec<PathBuf>> = places.jars.iter().filter_map(jars_in).collect();
        found.dedup();
        let first = found.first().with_context(|| format!("no {}.jar", jars.join(".jar, ")))?;
        let classes = work.join("classes").join(self.program);
        compile(&self.sources(), first, &classes)?;

        let command = |jars: &Vec<PathBuf>| {
            let path = env::join_paths(jars.iter().chain([&classes]))?;
            // The runs are too short for the slower compiler to pay.
            let start =
                "java -Djava.awt.headless=true -XX:+UseSerialGC -XX:TieredStopAtLevel=1 -cp";
            Ok(start.split(' ').map(OsString::from).chain([path, class.into()]).collect())
        };
        found.iter().map(command).collect()
    }
}

fn find_jar(folder: &Path, name: &str) -> Option<PathBuf> {
    let files = WalkDir::new(folder).sort_by_file_name().into_iter().filter_map(Result::ok);
    files.map(|file| file.into_path()).find(|path| path.ends_with(format!("{name}.jar")))
}

fn compile(sources: &[PathBuf], jars: &[PathBuf], classes: &Path) -> Result<()> {
    let output = Command::new("javac")
        .args(["-J-XX:TieredStopAtLevel=1", "-proc:none", "--release", "17", "-d"])
        .args([classes.as_os_str(), "-cp".as_ref(), &env::join_paths(jars)?])
        .args(sources)
        .output()
        .context("cannot run javac")?;
    ensure!(output.status.success(), "javac: {}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}
