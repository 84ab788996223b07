//! What a fast backend knows about the values that it has stored.

#[derive(Debug, Default)]
pub struct Computed {
    /// Whether any is not finite.
    pub overflowed: bool,
    /// The grid indices of the points where wires cancel too far for f32.
    pub weak: Vec<[usize; 3]>,
}

impl Computed {
    /// Of both sets of values.
    pub fn and(mut self, mut other: Self) -> Self {
        self.weak.append(&mut other.weak);
        Self { overflowed: self.overflowed || other.overflowed, weak: self.weak }
    }
}
