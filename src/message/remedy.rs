//! What to do about an error or a warning, in a form that each client can word for its own users.

use std::fmt;
use std::ops::Add;

/// A setting or function that a message mentions, and that each client offers under a name of its own: a flag in the
/// command, a keyword in Python. A feature prints as the Rust library's name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Feature {
    /// The setting that picks an adapter.
    Adapter,
    /// The way to list the adapters.
    AdapterList,
    /// The way to add a source to an antenna.
    AddSource,
    /// The setting that picks a backend.
    Backend,
    /// The way to solve finer meshes too.
    Converge,
    /// The backend setting, with the value for the CPU.
    CpuBackend,
    /// The setting for the direct sum.
    DirectMethod,
    /// The way to list the example scenes.
    ExampleList,
    /// An instruction to put a map's points closer together.
    FinerMap,
    /// The words before the text of an override of a scene's key.
    Override,
    /// The setting that resumes a batch.
    Resume,
    /// The way to measure and save this machine's rates.
    SaveRates,
    /// The setting that picks a shard of a batch.
    Shard,
    /// An instruction to take results tile by tile.
    Streaming,
    /// The setting for the number of threads.
    Threads,
}

/// A client's names for features. Where it gives None, the Rust library's name stands.
pub type Naming = fn(Feature) -> Option<&'static str>;

impl Feature {
    pub(super) fn name(self, naming: Naming) -> &'static str {
        naming(self).unwrap_or(match self {
            Self::Adapter => "`Options::adapter`",
            Self::AdapterList => "`Adapter::all`",
            Self::AddSource => "`Antenna::with`",
            Self::Backend => "`Options::backend`",
            Self::Converge => "`Solution::converged_on`",
            Self::CpuBackend => "`Backend::Cpu`",
            Self::DirectMethod => "`Method::Direct`",
            Self::ExampleList => "`Example::ALL`",
            Self::FinerMap => "raise `resolution`",
            Self::Override => "the override",
            Self::Resume => "`Settings::resume`",
            Self::SaveRates => "`Solver::save_rates`",
            Self::Shard => "`Shard::new`",
            Self::Streaming => "stream the tiles",
            Self::Threads => "`Options::threads`",
        })
    }
}

impl fmt::Display for Feature {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name(|_| None))
    }
}

/// What to do about an error or a warning: words, with [`Feature`]s among them.
///
/// ```
/// use hertzian::{Feature, Remedy};
///
/// let remedy = Remedy::from("ask for fewer with ") + Feature::Threads;
/// assert_eq!(remedy.to_string(), "ask for fewer with `Options::threads`");
/// assert_eq!(remedy.worded(|feature| (feature == Feature::Threads).then_some("-j")), "ask for fewer with -j");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remedy(Vec<Phrase>);

#[derive(Clone, Debug, PartialEq, Eq)]
enum Phrase {
    Words(String),
    Feature(Feature),
}

impl Remedy {
    /// The text, with a client's names for the features.
    pub fn worded(&self, naming: Naming) -> String {
        let texts = self.0.iter().map(|phrase| match phrase {
            Phrase::Words(words) => words.as_str(),
            Phrase::Feature(feature) => feature.name(naming),
        });
        texts.collect()
    }
}

impl<T: Into<String>> From<T> for Remedy {
    fn from(words: T) -> Self {
        Self(vec![Phrase::Words(words.into())])
    }
}

impl From<Feature> for Remedy {
    fn from(feature: Feature) -> Self {
        Self(vec![Phrase::Feature(feature)])
    }
}

impl<T: Into<Self>> Add<T> for Remedy {
    type Output = Self;

    fn add(mut self, more: T) -> Self {
        self.0.extend(more.into().0);
        self
    }
}

impl fmt::Display for Remedy {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.worded(|_| None))
    }
}
