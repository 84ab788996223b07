//! Values on a plane to a picture: colours, axes and a colour bar.

mod spec;

pub use spec::{Cut, ImageSpec, Level, Part, PatternSpec, Scale, Slice};
