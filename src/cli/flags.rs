//! The flags that several commands share.

use super::progress::Bar;
use super::{drivers, terminal};
use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Args, value_parser};
use hertzian::{
    Backend, Cancel, Error, ErrorKind, Example, Frame, Method, Options, Progress, Result, SceneFile, Solution, Solver,
    Verify,
};
use rayon::prelude::*;
use serde_json::{Map, Value};
use std::path::{Path, PathBuf};

/// Frames of up to this many sources cannot keep all cores busy, so they are worked on side by side.
const SMALL_FRAME: usize = 600;

pub const BACKENDS: &[Choice<Backend>] = &[
    (Backend::Auto, "auto", "a hardware GPU if there is one, else the CPU"),
    (Backend::Gpu, "gpu", "the WGSL shader on the best adapter, a software one included; never falls back"),
    (Backend::Cpu, "cpu", "SIMD on all cores"),
    (Backend::Reference, "reference", "plain f64"),
];
pub const METHODS: &[Choice<Method>] = &[
    (Method::Auto, "auto", "group far sources, and interpolate them, where that is quicker, within the same accuracy"),
    (Method::Direct, "direct", "sum every source at every point"),
];
pub const CHECKS: &[Choice<Verify>] = &[
    (Verify::Sample, "sample", "a seeded sample from across the grid"),
    (Verify::All, "all", "every point"),
    (Verify::Off, "off", "nothing"),
];

/// A value, its name and its help.
pub type Choice<T> = (T, &'static str, &'static str);

#[derive(Args)]
#[command(next_help_heading = "Solver")]
pub struct SolverFlags {
    /// What computes the field [default: auto]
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

#[derive(Args)]
pub struct Overrides {
    /// Override a scene key, as in grid.x.points=512 or dipole.0.phase=90; may be repeated
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

fn one_of<T: Copy + Send + Sync>(choices: &'static [Choice<T>]) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(choices.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help)))
        .try_map(|name| choices.iter().find(|choice| choice.1 == name).map(|choice| choice.0).ok_or("no such choice"))
}

impl SolverFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        (options.backend, options.adapter) = (self.backend.unwrap_or_default(), self.adapter.clone());
        (options.method, options.verify) = (self.method.unwrap_or_default(), self.verify.unwrap_or_default());
        options.threads = self.threads.map(usize::from);
        options
    }

    /// Sizes rayon's global pool, which reading tables and exciting antennas go by. It must come before both.
    pub fn limit_threads(&self) {
        if let Some(threads) = self.threads {
            // If the global pool cannot be sized, neither can the solver's, which then says why.
            let _ = rayon::ThreadPoolBuilder::new().num_threads(threads.into()).build_global();
        }
    }

    /// For so many `frames`, if that is known.
    pub fn start(&self, frames: Option<u64>) -> Result<Solver> {
        self.limit_threads();
        match frames {
            Some(frames) => Solver::for_evaluations(&self.options(), frames, |start| drivers::quietly(start)),
            None => drivers::quietly(|| Solver::new(&self.options())),
        }
    }
}

impl Overrides {
    /// Reads each scene, or the first example if there is none, and gives what to call each.
    pub fn open_all(&self, paths: &[PathBuf]) -> Result<(Vec<String>, Vec<Result<SceneFile>>)> {
        if paths.is_empty() {
            return Ok((vec![format!("example {}", Example::ALL[0].name)], vec![self.open_example()]));
        }
        if paths.iter().filter(|path| *path == Path::new("-")).count() > 1 {
            return Err(Error::new(ErrorKind::Input, "standard input can be read only once").help("give `-` once"));
        }
        Ok(paths.iter().map(|path| (path.display().to_string(), self.open(path))).unzip())
    }

    /// These, after a `setting` that they can undo.
    pub fn after(&self, setting: &str) -> Self {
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

    /// Does `work` on each frame of one scene, and gives `print` the results in order, while anybody reads.
    pub fn each_frame<T: Send>(
        &self,
        path: &Path,
        work: impl Fn(Solution) -> Result<T> + Sync,
        mut print: impl FnMut(usize, &Frame, T) -> Result<()>,
    ) -> Result<()> {
        let (file, bar) = (self.open(path)?.at_each_frequency(), Bar::new());
        let count = file.frame_count();
        let is_small = |frame: &Frame| frame.source_count().is_ok_and(|sources| sources <= SMALL_FRAME);
        let together = if count > 1 && is_small(&file.frame(0)?) { 16 * rayon::current_num_threads() } else { 1 };
        let mut all = || {
            for first in (0..count).step_by(together).take_while(|_| terminal::has_reader()) {
                let early = |index| {
                    let frame = file.frame(index)?;
                    let result = (together > 1 && is_small(&frame)).then(|| frame.excite().and_then(&work));
                    Ok((frame, result))
                };
                let results: Vec<Result<_>> =
                    (first..count.min(first + together)).into_par_iter().with_max_len(1).map(early).collect();
                for (index, result) in (first..).zip(results) {
                    let (frame, result) = result?;
                    let show = |Progress { done, total, .. }| {
                        bar.show_part((index as f64 + done as f64 / total.max(1) as f64) / count as f64)
                    };
                    let result =
                        result.unwrap_or_else(|| frame.excite_with(&Cancel::default(), show).and_then(&work))?;
                    bar.show_part((index + 1) as f64 / count as f64);
                    bar.aside(|| print(index, &frame, result))?;
                }
            }
            Ok(())
        };
        let done = all();
        bar.clear();
        done
    }
}

/// The swept keys and their values, as a JSON object.
pub fn swept_object(swept: &[(String, Value)]) -> Value {
    Map::from_iter(swept.iter().cloned()).into()
}
