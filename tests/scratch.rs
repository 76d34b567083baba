//! The one helper: a scratch folder in which the program runs.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use serde_json::Value;

pub(crate) const PROGRAM: &str = env!("CARGO_BIN_EXE_lzwkit");

pub(crate) struct Scratch(tempfile::TempDir);

/// What one run of the program printed.
pub(crate) struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

/// Every file below a folder, hidden ones too, by relative path.
pub(crate) type Contents = BTreeMap<PathBuf, Vec<u8>>;

/// The words that start the program. Under an emulator, the first is that emulator.
pub(crate) fn program() -> Vec<String> {
    std::env::var("LZWKIT_TEST_EMULATOR").into_iter().chain([PROGRAM.into()]).collect()
}

pub(crate) fn corpus(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("corpus").join(name)
}

/// An uncompressed grey TIFF in one strip, 256 pixels wide. `seed` varies its pixels.
pub(crate) fn grey_tiff(rows: u32, seed: u32) -> Vec<u8> {
    let pixels = (0..256 * rows).map(|at| (at % 256 / 4 + at / 1024 + seed) as u8);
    one_strip_tiff(rows, &[(258, 8), (262, 1)], &pixels.collect::<Vec<_>>())
}

/// The same in 16-bit RGB, with ramps that only a predictor can compress.
pub(crate) fn deep_colour_tiff(rows: u32) -> Vec<u8> {
    let pixels = (0..3 * 256 * rows).flat_map(|at| (at as u16).to_le_bytes());
    one_strip_tiff(rows, &[(258, 16), (262, 2), (277, 3)], &pixels.collect::<Vec<_>>())
}

fn one_strip_tiff(rows: u32, short_tags: &[(u16, u32)], pixels: &[u8]) -> Vec<u8> {
    const SHORT: u16 = 3;
    const LONG: u16 = 4;
    let size = pixels.len() as u32;
    let mut entries = vec![
        (256_u16, LONG, 256),
        (257, LONG, rows),
        (259, SHORT, 1),
        (273, LONG, 8),
        (278, LONG, rows),
        (279, LONG, size),
    ];
    entries.extend(short_tags.iter().map(|&(tag, value)| (tag, SHORT, value)));
    entries.sort_unstable();
    let mut file = [b"II*\0".as_slice(), &(8 + size).to_le_bytes(), pixels].concat();
    file.extend((entries.len() as u16).to_le_bytes());
    for (tag, kind, value) in entries {
        file.extend([tag, kind].map(u16::to_le_bytes).as_flattened());
        file.extend([1, value].map(u32::to_le_bytes).as_flattened());
    }
    file.extend([0; 4]);
    file
}

impl Scratch {
    pub(crate) fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder `in` with a file for each way that recompressing can end.
    pub(crate) fn mixed() -> Self {
        let scratch = Self::new();
        scratch.write("in/deep/good.dat", grey_tiff(64, 0));
        scratch.add("in/damaged.tif", "damaged/invalid-code.tif");
        scratch.add("in/private.tif", "tiff/private-index-after-header.tif");
        scratch.add("in/tiny.tif", "tiff/one-pixel.tif");
        scratch.write("in/text.txt", "no TIFF");
        scratch
    }

    /// A folder `in` with `count` different TIFFs in three subfolders.
    pub(crate) fn with_scans(count: u32) -> Self {
        let scratch = Self::new();
        for n in 0..count {
            scratch.write(format!("in/box{}/{n:02}.tif", n % 3), grey_tiff(32, n));
        }
        scratch
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, bytes).unwrap();
    }

    /// Copies a document of the corpus.
    pub(crate) fn add(&self, name: &str, document: &str) {
        self.write(name, fs::read(corpus(document)).unwrap());
    }

    pub(crate) fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub(crate) fn contents(&self, folder: &str) -> Contents {
        let root = self.path(folder);
        let entries = walkdir::WalkDir::new(&root).into_iter().map(Result::unwrap);
        let files = entries.filter(|entry| entry.file_type().is_file());
        let relative = |path: &Path| path.strip_prefix(&root).unwrap().to_owned();
        files.map(|file| (relative(file.path()), fs::read(file.path()).unwrap())).collect()
    }

    /// The program with these arguments, which are split at spaces.
    pub(crate) fn command(&self, arguments: &str) -> Command {
        let program = program();
        let mut command = Command::new(&program[0]);
        command.args(&program[1..]);
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
        for variable in ["CLICOLOR_FORCE", "NO_COLOR", "COLUMNS"] {
            command.env_remove(variable);
        }
        command
    }

    /// Runs the program, which must end with the status `code`.
    #[track_caller]
    pub(crate) fn run(&self, arguments: &str, code: i32) -> Run {
        let run = self.output(arguments);
        assert_eq!(run.code, Some(code), "lzwkit {arguments}\n{}{}", run.stdout, run.stderr);
        run
    }

    /// Commands and what they print, for a snapshot.
    pub(crate) fn transcript(&self, commands: &[&str]) -> String {
        let entry = |arguments: &&str| {
            let Run { code, stdout, stderr } = self.output(arguments);
            let stderr: String = stderr.lines().map(|line| format!("2> {line}\n")).collect();
            format!("$ lzwkit {arguments}\n{stdout}{stderr}[exit {}]\n\n", code.unwrap())
        };
        commands.iter().map(entry).collect()
    }

    fn output(&self, arguments: &str) -> Run {
        let mut run = Run::from(self.command(arguments).output().unwrap());
        if cfg!(windows) {
            for text in [&mut run.stdout, &mut run.stderr] {
                let lines = text.split_inclusive('\n');
                *text = lines.map(|line| self.as_on_linux(line, arguments)).collect();
            }
        }
        run
    }

    /// A message of Windows with Linux's slashes and wording, so that one expectation serves both.
    fn as_on_linux(&self, line: &str, arguments: &str) -> String {
        let is_folder = |word: &str| {
            // What follows a folder's name and a slash is still a path.
            let word = word.split('/').next().unwrap_or_default();
            !word.is_empty()
                && (self.path(word).is_dir() || arguments.split(' ').any(|it| it == word))
        };
        let mut text = String::new();
        for c in line.chars() {
            // JSON must have the right slashes by itself, and other backslashes are escapes.
            let is_separator = c == '\\'
                && !line.starts_with('{')
                && text.rsplit([' ', '(', '`', '"']).next().is_some_and(is_folder);
            text.push(if is_separator { '/' } else { c });
        }
        const NO_FILE: i32 = 2;
        const NO_PATH: i32 = 3;
        [NO_FILE, NO_PATH].into_iter().fold(text, |text, code| {
            let wording = std::io::Error::from_raw_os_error(code).to_string();
            text.replace(&wording, "No such file or directory (os error 2)")
        })
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        let text = |bytes| String::from_utf8(bytes).unwrap();
        Self {
            code: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }
}

impl Run {
    /// The JSON object of each file.
    pub(crate) fn files(&self) -> Vec<Value> {
        self.objects().filter(|object| object.get("summary").is_none()).collect()
    }

    pub(crate) fn summary(&self) -> Value {
        let last = self.objects().last().unwrap();
        assert_eq!(last.as_object().unwrap().len(), 1, "{last}");
        last["summary"].clone()
    }

    /// The summary without what depends on when the run was, and on how its work was split.
    pub(crate) fn totals(&self) -> Value {
        let incidental = ["began", "ended", "settings", "shards", "missing_shards"];
        let mut summary = self.summary();
        summary.as_object_mut().unwrap().retain(|key, _| !incidental.contains(&key.as_str()));
        summary
    }

    /// Each file as `path status`.
    pub(crate) fn statuses(&self) -> Vec<String> {
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        self.files().iter().map(|file| text(&file["path"]) + " " + &text(&file["status"])).collect()
    }

    /// The JSON Lines with each value but the status replaced by its type, for a snapshot.
    pub(crate) fn shapes(&self) -> String {
        self.objects().map(|object| shape(&object) + "\n").collect()
    }

    fn objects(&self) -> impl Iterator<Item = Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap())
    }
}

fn shape(value: &Value) -> String {
    let field = |(key, value): (&String, &Value)| match key.as_str() {
        "status" => format!("{key}: {value}"),
        _ => format!("{key}: {}", shape(value)),
    };
    match value {
        Value::Null => "null".into(),
        Value::Bool(_) => "bool".into(),
        Value::Number(_) => "number".into(),
        Value::String(_) => "string".into(),
        Value::Array(items) => format!("[{}]", items.first().map(shape).unwrap_or_default()),
        Value::Object(map) => {
            format!("{{{}}}", map.iter().map(field).collect::<Vec<_>>().join(", "))
        }
    }
}
