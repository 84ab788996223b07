//! Scenes to files and a report.

mod pictures;
