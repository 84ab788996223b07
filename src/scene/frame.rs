//! One frame of a scene, as typed values.

use crate::antenna::Antenna;
use crate::currents::{Assembly, Depth, Solution};
use crate::error::{Error, Result};
use crate::export::{DataSpec, PictureSpec};
use crate::grid::Grid;
use crate::physics::Medium;
use crate::render::Context;
use std::path::PathBuf;

/// What a scene asks for at one combination of its swept values. Nothing in it has been computed.
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) antenna: Antenna,
    pub(crate) medium: Medium,
    pub(crate) grid: Option<Grid>,
    /// Their file names have `{index}` filled in.
    pub(crate) data: Vec<DataSpec>,
    pub(crate) pictures: Vec<PictureSpec>,
    /// The frame as TOML that runs by itself, with overrides and swept values in place.
    pub(crate) text: String,
    pub(crate) swept: Vec<(String, serde_json::Value)>,
    /// Every file that was read, the scene's own included.
    pub(crate) inputs: Vec<PathBuf>,
    /// A hash of `text` and of the contents of the other input files.
    pub(crate) fingerprint: blake3::Hash,
    /// About its list of points.
    pub(super) warnings: Vec<String>,
    /// Ends each error, to say which frame of a sweep it is.
    pub(super) footnote: Option<String>,
}

impl Frame {
    /// The sources, the ground and the medium.
    pub fn antenna(&self) -> &Antenna {
        &self.antenna
    }

    /// In Hz.
    pub fn frequency(&self) -> f64 {
        self.medium.frequency()
    }

    /// The points of its `[grid]` or `[points]`, if it has either.
    pub fn grid(&self) -> Option<&Grid> {
        self.grid.as_ref()
    }

    /// The swept keys, and their values in SI units.
    pub fn swept(&self) -> &[(String, serde_json::Value)] {
        &self.swept
    }

    /// Excites its antenna at its frequency. The warnings include those about its points.
    pub fn excite(&self) -> Result<Solution> {
        let mut solution = self.antenna.excite(self.frequency()).map_err(|error| footnoted(error, &self.footnote))?;
        let on_grid = self.grid().map_or(Vec::new(), |grid| solution.warnings_on(grid));
        solution.warnings.extend(self.warnings.iter().cloned().chain(on_grid));
        Ok(solution)
    }

    /// How many point dipoles and segments its solution will have. It makes no dipole, but a NEC deck is solved.
    pub fn source_count(&self) -> Result<usize> {
        Ok(self.assemble(Depth::Count)?.count as usize)
    }

    fn assemble(&self, depth: Depth) -> Result<Assembly> {
        self.antenna.assemble(self.frequency(), depth).map_err(|error| footnoted(error, &self.footnote))
    }

    /// What one of its pictures says about itself.
    pub(crate) fn context<'a>(&'a self, solution: &'a Solution, picture: &'a PictureSpec) -> Context<'a> {
        Context { solution, name: &picture.file, swept: &self.swept, scene: Some(&self.text) }
    }

    /// Refuses what [`Self::excite`] would, as far as `depth` can tell. Gives its warnings, if it can tell them all.
    pub(crate) fn check(&self, depth: Depth) -> Result<Option<Vec<String>>> {
        let assembly = self.assemble(depth)?;
        let near_loops = || Vec::from_iter(self.grid().and_then(|grid| assembly.loops.warning(grid, assembly.ground)));
        Ok((!assembly.is_partial).then(|| [assembly.warnings(), self.warnings.clone(), near_loops()].concat()))
    }
}

pub(super) fn footnoted(error: Error, footnote: &Option<String>) -> Error {
    footnote.as_ref().map_or(error.clone(), |footnote| Error::new(error.kind(), format!("{error}\n  {footnote}")))
}
