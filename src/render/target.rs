//! What a picture is of, and where its pixels go.

use super::figure::{Layers, Page};
use crate::currents::Currents;
use crate::message::Result;
use std::ops::Range;

/// An antenna's currents, and what a picture says about them.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub currents: &'a Currents,
    /// What warnings call the picture.
    pub name: &'a str,
    /// What a sweep has set.
    pub swept: &'a [(String, serde_json::Value)],
    /// The text of the scene, if there is one.
    pub scene: Option<&'a str>,
}

/// Keys and texts that lead from the pixels back to numbers.
pub type Notes = Vec<(&'static str, String)>;

/// Paints some rows of a page, on the current thread pool.
pub type Encoder<Rows> = fn(&Page, Range<usize>, Layers<'_>) -> Rows;

/// Takes each slice at each instant in turn, from its top down. So no picture need ever be whole in memory.
pub trait Target {
    type Rows: Send;

    fn encoder(&self) -> Encoder<Self::Rows>;

    fn begin(&mut self, page: &Page, notes: &Notes) -> Result<()>;

    fn write(&mut self, rows: Self::Rows) -> Result<()>;
}
