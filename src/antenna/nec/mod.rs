//! NEC-2 models: decks of cards, and the outputs of solvers.

mod deck;
mod output;

pub use deck::Deck;
pub use output::{Case, Output, Segment, Structure, damaged};

use crate::error::{Error, Result};
use crate::{limits, text};
use derive_setters::Setters;
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

/// A NEC-2 output, or a deck. nec2c solves a deck when the antenna is excited, and must then be on the `PATH`.
#[derive(Clone, Debug, Setters)]
#[setters(strip_option)]
pub struct Nec {
    #[setters(skip)]
    pub(crate) file: Arc<File>,
    /// Which solution to take, from 0, where the file has several at one frequency.
    pub(crate) solution: Option<usize>,
    /// Changes no field. From this distance in m outwards, [`Model::dipoles`](crate::Model::dipoles) stand for it.
    pub(crate) accurate_from: Option<f64>,
}

#[derive(Debug)]
pub struct File {
    pub path: PathBuf,
    pub hash: blake3::Hash,
    pub contents: Contents,
    frequencies: Vec<f64>,
    /// What nec2c has made of a deck, by the bits of the frequency.
    pub solved: Mutex<HashMap<u64, Arc<Solved>>>,
}

pub type Solved = OnceLock<Result<Arc<Output>>>;

#[derive(Debug)]
pub enum Contents {
    Deck(Deck),
    Output(Arc<Output>),
}

impl Nec {
    /// Reads a deck or an output, and solves nothing.
    pub fn load(path: impl AsRef<Path>) -> Result<Self> {
        let (path, bytes) = (path.as_ref(), text::read_bytes(path.as_ref(), limits::NEC_BYTES)?);
        let text = text::decode(&bytes, path)?;
        let contents = match Deck::is_deck(&text) {
            true => Contents::Deck(Deck::parse(&text, path)?),
            false => Contents::Output(Output::parse(&text, path)?.into()),
        };
        let mut frequencies = match &contents {
            Contents::Deck(deck) => deck.frequencies(),
            Contents::Output(output) => output.cases.iter().map(|case| case.frequency).collect(),
        };
        frequencies.sort_by(f64::total_cmp);
        frequencies.dedup();
        let file =
            File { path: path.into(), hash: blake3::hash(&bytes), contents, frequencies, solved: Mutex::default() };
        Ok(Self { file: file.into(), solution: None, accurate_from: None })
    }

    /// The frequencies that the file lists, in Hz and rising. The antenna can be excited at each.
    pub fn frequencies(&self) -> &[f64] {
        &self.file.frequencies
    }

    /// The frequency for a scene that gives none.
    pub(crate) fn only_frequency(&self) -> Result<f64> {
        match (self.frequencies(), self.file.path.display()) {
            ([only], _) => Ok(*only),
            (all, path) => Err(Error::input(format!("{path} holds {} frequencies: {}", all.len(), listed(all)))
                .help(format!("pick one with the scene's `frequency`, as in frequency = \"{}\"", listed(&all[..1])))),
        }
    }
}

/// Frequencies in MHz. Of very many, the middle is left out.
pub fn listed(frequencies: &[f64]) -> String {
    let name = |hertz: &f64| format!("{:.8e}", hertz / 1e6).parse::<f64>().unwrap_or(*hertz).to_string();
    let names = |part: &[f64]| part.iter().map(name).collect::<Vec<_>>().join(", ");
    match frequencies.len() {
        count @ 61.. => format!("{}, …, {} MHz", names(&frequencies[..50]), names(&frequencies[count - 5..])),
        _ => format!("{} MHz", names(frequencies)),
    }
}
