//! The flags that several commands share.

use super::drivers;
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Args, value_parser};
use hertzian::{Backend, Error, ErrorKind, Example, Method, Options, Result, SceneFile, Solver, Verify};
use std::path::{Path, PathBuf};

pub const BACKENDS: &[Choice<Backend>] = &[
    (
        Backend::Auto,
        "auto",
        "a hardware GPU where it is expected to finish first, else the CPU, which also takes over if the GPU fails",
    ),
    (
        Backend::Gpu,
        "gpu",
        "WGSL shaders in f32 on --adapter or the best adapter, a software one included; never falls back",
    ),
    (Backend::Cpu, "cpu", "SIMD in f32 on the CPU's threads"),
    (Backend::Reference, "reference", "the direct sum in f64 on the CPU"),
];
pub const METHODS: &[Choice<Method>] = &[
    (
        Method::Auto,
        "auto",
        "use multipole expansions and interpolation where they are quicker, within the same accuracy",
    ),
    (Method::Direct, "direct", "sum every source at every point"),
];
pub const CHECKS: &[Choice<Verify>] = &[
    (Verify::Sample, "sample", "a seeded sample from across the grid"),
    (Verify::All, "all", "every point"),
    (Verify::Off, "off", "nothing"),
];

/// One value of a flag, its name on the command line, and its help.
pub type Choice<T> = (T, &'static str, &'static str);

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverFlags {
    /// What computes the field; currents are always solved on the CPU [default: auto]
    #[arg(long, value_parser = one_of(BACKENDS))]
    pub backend: Option<Backend>,
    /// The GPU to use: part of its name, or its number in `hertzian devices`
    #[arg(long, value_name = "TEXT")]
    pub adapter: Option<String>,
    /// CPU threads [default: one for each core]
    #[arg(long, value_name = "N", value_parser = value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// How the sources are summed [default: auto]
    #[arg(long, value_parser = one_of(METHODS))]
    pub method: Option<Method>,
    /// What is compared with the f64 reference [default: sample]
    #[arg(long, value_parser = one_of(CHECKS))]
    pub verify: Option<Verify>,
}

// The `--set` flags, which apply to every scene that the command reads.
#[derive(Args)]
pub struct Overrides {
    /// Override a scene key, as in grid.x.points=512, dipole.0.phase=90 or 'wire.*.current=2'; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn one_of<T: Copy + Send + Sync + 'static>(choices: &[Choice<T>]) -> impl TypedValueParser<Value = T> + use<T> {
    let choices = choices.to_vec();
    PossibleValuesParser::new(choices.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help))).try_map(
        move |name| choices.iter().find(|choice| choice.1 == name).map(|choice| choice.0).ok_or("no such choice"),
    )
}

/// Rewrites the help of `--backend` for a command in which the flag has a meaning of its own. `of_auto` replaces the
/// help of the value `auto`, if that differs too.
pub fn backend_help(help: &'static str, of_auto: Option<&'static str>) -> impl FnOnce(Arg) -> Arg {
    let reworded = |&(backend, name, usual): &Choice<Backend>| {
        (backend, name, of_auto.filter(|_| backend == Backend::Auto).unwrap_or(usual))
    };
    let parser = one_of(&Vec::from_iter(BACKENDS.iter().map(reworded)));
    move |flag| flag.help(help).value_parser(parser)
}

impl SolverFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.backend, options.adapter) = (self.backend.unwrap_or_default(), self.adapter.clone());
        (options.method, options.verify) = (self.method.unwrap_or_default(), self.verify.unwrap_or_default());
        options.threads = self.threads.map(usize::from);
        options
    }

    /// Applies `--threads` to rayon's global pool. Call it before reading tables or solving currents, which use that
    /// pool.
    pub fn limit_threads(&self) {
        if let Some(threads) = self.threads {
            // If the global pool cannot be sized, neither can the solver's, which then says why.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        }
    }

    /// Starts a solver. If the number of `frames` is known, `auto` opens a GPU only once that would repay its start-up
    /// time.
    pub fn start(&self, frames: Option<u64>) -> Result<Solver> {
        self.limit_threads();
        match frames {
            Some(frames) => Solver::for_evaluations(&self.options(), frames, |start| drivers::quietly(start)),
            None => drivers::quietly(|| Solver::new(&self.options())),
        }
    }
}

impl Overrides {
    /// Reads each scene, or the first example if there is none. Returns their names for messages, and the scenes.
    pub fn open_all(&self, paths: &[PathBuf]) -> Result<(Vec<String>, Vec<Result<SceneFile>>)> {
        if paths.is_empty() {
            return Ok((vec![format!("example {}", Example::ALL[0].name)], vec![self.open_example()]));
        }
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::new(ErrorKind::Input, "standard input can be read only once").help("give `-` once"));
        }
        Ok(paths.iter().map(|path| (path.display().to_string(), self.open(path))).unzip())
    }

    /// The same overrides with a default `setting` before them, so that the user's own win.
    pub fn with_default(&self, setting: &str) -> Self {
        Self { set: [&[setting.to_owned()], &self.set[..]].concat() }
    }

    pub fn open_example(&self) -> Result<SceneFile> {
        let Example { name, text, .. } = Example::ALL[0];
        SceneFile::read(&format!("<example {name}>"), text.as_bytes(), &self.set)
    }

    pub fn open(&self, path: &Path) -> Result<SceneFile> {
        match path == Path::new("-") {
            true => SceneFile::read("<stdin>", std::io::stdin(), &self.set),
            false => SceneFile::load(path, &self.set),
        }
    }
}
