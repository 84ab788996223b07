//! A model together with whatever the engine has prepared from it.

use crate::physics::Model;
use std::borrow::Cow;
use std::ops::Deref;

/// A model that keeps its prepared sources from one evaluation to the next.
#[derive(Clone, Debug)]
pub struct PreparedModel<'m> {
    model: Cow<'m, Model>,
}

impl<'m> PreparedModel<'m> {
    pub fn new(model: Model) -> Self {
        Self { model: Cow::Owned(model) }
    }

    pub fn borrowing(model: &'m Model) -> Self {
        Self { model: Cow::Borrowed(model) }
    }

    /// Multiplies every current by `factor`, and says whether all are still finite.
    pub fn scale(&mut self, factor: f64) -> bool {
        self.model.to_mut().scale(factor)
    }
}

impl Deref for PreparedModel<'_> {
    type Target = Model;

    fn deref(&self) -> &Model {
        &self.model
    }
}
