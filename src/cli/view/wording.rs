//! The library's errors and warnings, worded for the page.

use crate::cli::terminal;
use hertzian::{Feature, Warning};

/// The page's name for a `feature`. What the page has no control for is reached by the command's flags.
pub fn feature_name(feature: Feature) -> Option<&'static str> {
    match feature {
        Feature::FinerMap => Some("zoom in"),
        _ => terminal::feature_name(feature),
    }
}

pub fn texts<'a>(warnings: impl IntoIterator<Item = &'a Warning>) -> Vec<String> {
    warnings.into_iter().map(|warning| warning.worded(feature_name)).collect()
}
