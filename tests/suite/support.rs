//! Running the command and Python in a scratch folder.

use hertzian::{Backend, Complex64};
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

/// A scratch folder that commands run in.
pub struct Folder(tempfile::TempDir);

/// A finished command.
pub struct Finished {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// A folder that holds `text` as `scene.toml`.
    pub fn with_scene(text: &str) -> Self {
        let folder = Self::new();
        folder.write("scene.toml", text);
        folder
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// The command with `arguments`, split at spaces, ready to start in this folder.
    pub fn command(&self, arguments: &str) -> Command {
        let emulator = std::env::var("HERTZIAN_TEST_RUNNER").ok();
        let mut words = emulator.as_deref().into_iter().chain([env!("CARGO_BIN_EXE_hertzian")]);
        let mut command = Command::new(words.next().unwrap());
        command.args(words).args(arguments.split_whitespace()).current_dir(self.root());
        command
    }

    pub fn hertzian(&self, arguments: &str) -> Finished {
        self.command(arguments).output().unwrap().into()
    }

    /// Runs a Python program here, with the packages in `tests/requirements.txt`. The program must succeed.
    pub fn python(&self, program: &str) -> Finished {
        let default = Path::new(env!("CARGO_MANIFEST_DIR")).join("target/venv/bin/python");
        let python = std::env::var_os("HERTZIAN_TEST_PYTHON").map_or(default, PathBuf::from);
        let output = Command::new(&python).args(["-c", program]).current_dir(self.root()).output();
        let output = output.unwrap_or_else(|error| panic!("{}: {error}; tests/run installs it", python.display()));
        Finished::from(output).succeeded()
    }
}

impl From<Output> for Finished {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), stdout: text(&output.stdout), stderr: text(&output.stderr) }
    }
}

impl Finished {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        self.exited(0, &[])
    }

    /// Asserts the exit code, and that stderr holds each of `phrases` and no panic.
    #[track_caller]
    pub fn exited(self, code: i32, phrases: &[&str]) -> Self {
        assert_eq!(self.code, Some(code), "{}{}", self.stdout, self.stderr);
        assert!(!self.stderr.contains("panicked"), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no `{phrase}` in:\n{}", self.stderr);
        }
        self
    }

    /// The lines that `--json` printed.
    pub fn json(&self) -> Vec<serde_json::Value> {
        self.stdout.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
    }
}

/// The backends to test: all three, but without the GPU if `HERTZIAN_TEST_ADAPTERS` is set and empty.
pub fn backends() -> impl Iterator<Item = Backend> {
    let has_gpu = std::env::var_os("HERTZIAN_TEST_ADAPTERS").is_none_or(|list| !list.is_empty());
    [Backend::Reference, Backend::Cpu].into_iter().chain(has_gpu.then_some(Backend::Gpu))
}

/// Asserts a relative difference of at most `tolerance`. NaN fails.
#[track_caller]
pub fn assert_close(got: impl Into<Complex64>, want: impl Into<Complex64>, tolerance: f64) {
    let (got, want) = (got.into(), want.into());
    assert!((got - want).norm() <= tolerance * want.norm(), "got {got:e}, want {want:e} within {tolerance:e}");
}
