//! Decks of NEC cards, as NEC-2, NEC-4, 4nec2 and xnec2c have them.

mod card;
mod catenary;
mod circuit;
mod formula;
mod geometry;
mod ground;
mod program;
mod shapes;

pub use program::Case;

use super::foreign;
use crate::limits;
use crate::message::{Error, Place, Result};
use crate::text::{line_place, shortened};
use card::{Card, after_name};
use formula::Symbols;
use geometry::Geometry;
use program::{Program, Steps};
use std::path::Path;

const PATCHES: [&str; 3] = ["SP", "SM", "SC"];
/// Each of these asks for a solution. What else it asks for is not needed.
const REQUESTS: [&str; 6] = ["XQ", "RP", "NE", "NH", "LE", "LH"];
/// These change only what is printed. The last two are xnec2c's.
const IDLE: [&str; 8] = ["CM", "CE", "PT", "PQ", "PL", "PS", "ZO", "Z0"];
/// These do not bear on the currents either, but end a group of cards.
const INTERRUPTIONS: [&str; 4] = ["CP", "KH", "WG", "GD"];
/// More would only hide the first.
const MOST_WARNINGS: usize = 8;

/// What a deck asks to be solved.
#[derive(Debug, Default)]
pub struct Deck {
    /// There is at least one.
    pub cases: Vec<Case>,
    pub warnings: Vec<String>,
}

/// The lines up to `EN` that are not blank or remarks: each one's number, all of it, its card's name, and its card.
fn lines(text: &str) -> impl Iterator<Item = (usize, &str, String, &str)> {
    // DOS ended a file with this character.
    let text = text.split('\x1a').next().unwrap_or_default();
    let all = (1..)
        .zip(text.lines())
        .filter_map(|(line, text)| card::named(text).map(|(name, card)| (line, text, name, card)));
    all.take_while(|(_, _, name, card)| name != "EN" || is_word(card))
}

/// Whether a line starts with a word of more than two letters.
fn is_word(card: &str) -> bool {
    after_name(card).starts_with(char::is_alphabetic)
}

impl Deck {
    pub fn is_deck(text: &str) -> bool {
        lines(text).next().is_some_and(|(_, _, name, card)| {
            let starts = ["GW", "GA", "GH", "GM", "GS", "GF", "SY", "SP", "SM", "CW"].contains(&&*name);
            let is_comment = ["CM", "CE"].contains(&&*name);
            (is_comment && card.trim_start().starts_with(&name)) || ((starts || is_comment) && !is_word(card))
        })
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let comments_end =
            lines(text).find(|(_, _, name, card)| name == "CE" && !is_word(card)).map_or(0, |line| line.0);
        let (symbols, stage, deck, frames) =
            (Symbols::default(), Stage::Geometry(Geometry::default(), None), Self::default(), 0);
        let mut reader =
            Reader { path, symbols, stage, first_frequency: first_frequency(text), deck, frames, is_xnec2c: false };
        let mut last = 1;
        for (line, whole, name, card) in lines(text) {
            let is_prose = line < comments_end && is_word(card) && name != "CM";
            if !is_prose {
                reader.read(line, &name, card, whole).map_err(|error| error.at(line_place(path, line, whole)))?;
            }
            last = line;
        }
        reader.end_structure(last).map_err(|error| error.at(Place::file(path)))?;
        if reader.deck.cases.is_empty() {
            return Err(Error::input("the deck has no EX card, so nothing drives its wires")
                .help("add one after the GE card, such as EX 0 1 6 0 1 for 1 V on segment 6 of wire 1")
                .at(Place::file(path)));
        }
        Ok(reader.deck)
    }
}

/// That of the first `FR` card, in Hz. Any fault on the way is reported when the deck itself is read.
fn first_frequency(text: &str) -> f64 {
    let mut symbols = Symbols::default();
    for (_, _, name, card) in lines(text) {
        match &*name {
            "SY" => drop(symbols.define(after_name(card))),
            "FR" => match Card::read(&name, card, &symbols).map(|card| Steps::read(&card?)) {
                Some(Ok(steps)) => return steps.at(0),
                _ => continue,
            },
            _ => {}
        }
    }
    Steps::DEFAULT.at(0)
}

enum Stage {
    /// With the line of the first surface patch.
    Geometry(Geometry, Option<usize>),
    /// With the line at which the geometry ended.
    Program(Box<Program>, usize),
}

struct Reader<'a> {
    path: &'a Path,
    symbols: Symbols,
    stage: Stage,
    first_frequency: f64,
    deck: Deck,
    /// The solutions that the structures so far ask for.
    frames: usize,
    /// Whether a comment names that program.
    is_xnec2c: bool,
}

impl Reader<'_> {
    fn read(&mut self, line: usize, name: &str, text: &str, whole: &str) -> Result<()> {
        match name {
            "SY" => return self.symbols.define(after_name(text)),
            "NX" => return self.end_structure(line),
            _ if IDLE.contains(&name) => {
                self.is_xnec2c |= whole.contains("xnec2c");
                return foreign::check_comment(whole);
            }
            _ => {}
        }
        let symbols = &self.symbols;
        let card = Card::read(name, text, symbols).transpose()?;
        let is_geometry =
            PATCHES.contains(&name) || (card.is_some() && (name.starts_with('G') || name == "CW") && name != "GN");
        if card.is_none() && !is_geometry && !REQUESTS.contains(&name) && !INTERRUPTIONS.contains(&name) {
            return Err(unmodelled(name));
        }
        if let Stage::Geometry(geometry, patches) = &mut self.stage {
            match &card {
                None if is_geometry => {
                    patches.get_or_insert(line);
                    return Ok(());
                }
                Some(card) if is_geometry && name != "GE" => {
                    let doubt = doubt(card, self.is_xnec2c).filter(|_| self.deck.warnings.len() < MOST_WARNINGS);
                    self.deck.warnings.extend(doubt.map(|doubt| format!("{}: {doubt}", Place::line(self.path, line))));
                    return geometry.apply(card, line);
                }
                _ => {}
            }
            // Any other card shows that a GE card was left out.
            let flag = card.as_ref().filter(|_| name == "GE").map(|card| card.whole(0)).transpose()?;
            let program =
                begin(std::mem::take(geometry), *patches, flag.unwrap_or(0), self.first_frequency, self.path)?;
            self.stage = Stage::Program(program.into(), line);
        }
        let Stage::Program(program, _) = &mut self.stage else { return Ok(()) };
        match card {
            _ if name == "GE" => Ok(()),
            _ if is_geometry => Err(Error::input(format!("a {name} card cannot follow the end of the geometry"))
                .help("move it above the GE card, and all other kinds of card below that")),
            Some(card) => program.apply(&card, line),
            None if REQUESTS.contains(&name) => program.request(),
            None => {
                if name == "GD" {
                    program.warn(line, "the second ground of this GD card is left out of the pattern");
                }
                program.interrupt();
                Ok(())
            }
        }
    }

    /// At `NX`, or at the end of the deck.
    fn end_structure(&mut self, line: usize) -> Result<()> {
        let next = match &self.stage {
            Stage::Program(program, _) => Geometry::after(&program.wires),
            Stage::Geometry(geometry, None) if geometry.is_empty() && !self.deck.cases.is_empty() => return Ok(()),
            Stage::Geometry(..) => Geometry::default(),
        };
        let (program, end) = match std::mem::replace(&mut self.stage, Stage::Geometry(next, None)) {
            Stage::Program(program, end) => (*program, end),
            Stage::Geometry(geometry, patches) => (begin(geometry, patches, 0, self.first_frequency, self.path)?, line),
        };
        let (mut cases, warnings) = program.finish(end)?;
        self.frames += cases.iter().map(|case| case.steps.all().count()).sum::<usize>();
        if self.frames > limits::FRAMES {
            return Err(program::too_many_solutions());
        }
        self.deck.cases.append(&mut cases);
        self.deck
            .warnings
            .extend(warnings.iter().map(|(line, text)| format!("{}: {text}", Place::line(self.path, *line))));
        self.deck.warnings.truncate(MOST_WARNINGS);
        Ok(())
    }
}

fn begin(geometry: Geometry, patches: Option<usize>, flag: i64, first_frequency: f64, path: &Path) -> Result<Program> {
    let wires = geometry.finish(path)?;
    match patches {
        _ if !wires.wires.rods.is_empty() => Ok(Program::new(wires, flag, patches, first_frequency)),
        Some(line) => Err(super::output::only_patches().at(Place::line(path, line))),
        None => Err(Error::input("the deck has no wires").help("give them with GW cards, above the GE card")),
    }
}

/// What a geometry card may not be meant to do.
fn doubt(card: &Card, is_xnec2c: bool) -> Option<&'static str> {
    if ["GW", "GA", "GH", "CW"].contains(&card.name) && card.real(1).is_ok_and(|count| count.round() == 0.0) {
        return Some("this wire has no segments, so it is left out, as in NEC-2");
    }
    (is_xnec2c && card.name == "GH" && card.real(3).is_ok_and(|length| length < 0.0)).then_some(
        "this left-handed helix starts on the y axis, as in NEC-2, but decks from xnec2c may mean the x axis; \
         if it does not meet its wires, put GM 0 0 0 0 -90 0 0 0 and its tag on the next line",
    )
}

fn unmodelled(name: &str) -> Error {
    let (what, remedy) = match name {
        "GF" => (
            "takes wires from a Green's function file",
            "put the geometry of the deck that wrote that file in its place",
        ),
        "UM" => ("is NEC-4's upper medium", "take it out, and give the scene a [medium]"),
        "VC" | "JN" => ("sets how NEC-4 treats ends and junctions", "take it out; the currents will then be NEC-2's"),
        _ => {
            return Error::input(format!("`{}` is not a card of NEC-2", shortened(name, 2)))
                .help("start a remark with CM or ', and keep each card on one line");
        }
    };
    Error::input(format!("the {name} card {what}, which is not modelled here")).help(remedy)
}
