//! Running the binary, and comparing what it prints with `golden/`.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

/// The published models in `specs/`.
pub const DISEASES: [&str; 5] = ["tb_svlit", "tb_sitr", "zika", "meningitis", "hepatitis_b"];

/// The top of the repository, where commands run.
pub fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The path of every model in `specs/`, from the top of the repository.
pub fn specs() -> Vec<String> {
    let names = fs::read_dir(root().join("specs")).unwrap().map(|entry| entry.unwrap().file_name());
    let mut paths: Vec<String> = names.map(|name| format!("specs/{}", name.display())).collect();
    paths.retain(|path| path.ends_with(".toml"));
    paths.sort();
    paths
}

/// The binary, ready to run at the top of the repository.
pub fn command() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_costate"));
    command.current_dir(root()).stdin(Stdio::null());
    command
}

/// Runs the binary.
pub fn costate(arguments: &[&str]) -> Run {
    Run::of(command().args(arguments))
}

/// Runs a command that must succeed with `--format json`.
pub fn json(arguments: &[&str]) -> Value {
    Run::of(command().args(arguments).args(["--format", "json"])).json()
}

/// What a program did.
#[derive(Debug)]
pub struct Run {
    /// `None` if a signal ended it.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self {
            status: output.status.code(),
            stdout: text(&output.stdout),
            stderr: text(&output.stderr),
        }
    }

    /// The output of a run that must have succeeded.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, Some(0), "{}{}", self.stdout, self.stderr);
        self.stdout
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.output()).unwrap()
    }

    /// Asserts the exit status, and that the message has each of `words`.
    #[track_caller]
    pub fn fails(self, status: i32, words: &[&str]) {
        assert_eq!(self.status, Some(status), "{}", self.stderr);
        for word in words {
            assert!(self.stderr.contains(word), "no `{word}` in:\n{}", self.stderr);
        }
    }
}

/// A folder that is removed after the test.
pub struct Scratch(TempDir);

impl Scratch {
    pub fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// The path of `name` in the folder.
    pub fn path(&self, name: &str) -> String {
        self.0.path().join(name).to_str().unwrap().to_owned()
    }

    /// Writes a file and gives its path.
    pub fn file(&self, name: &str, contents: impl AsRef<[u8]>) -> String {
        fs::write(self.path(name), contents).unwrap();
        self.path(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }
}

/// Asserts that `got` is within `relative · |want| + absolute` of `want`.
#[track_caller]
pub fn assert_near(got: f64, want: f64, relative: f64, absolute: f64) {
    assert!((got - want).abs() <= relative * want.abs() + absolute, "{got} is not {want}");
}

/// Asserts that `text` is what `golden/NAME` holds. With `UPDATE_GOLDEN=1`, writes it there.
#[track_caller]
pub fn assert_golden(name: &str, text: &str) {
    let path = root().join("golden").join(name);
    if std::env::var_os("UPDATE_GOLDEN").is_some() {
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, text).unwrap();
    }
    let golden = fs::read_to_string(&path).unwrap_or_else(|error| panic!("golden/{name}: {error}"));
    for (line, (got, want)) in text.lines().zip(golden.lines()).enumerate() {
        assert_eq!(got, want, "golden/{name}, line {}", line + 1);
    }
    assert_eq!(text.lines().count(), golden.lines().count(), "the length of golden/{name}");
}
