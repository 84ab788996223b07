//! Scenes to files and a report.
