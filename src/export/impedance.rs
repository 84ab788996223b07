//! A scene's `[[impedance]]` to a Touchstone file, a table or a figure.

use super::picture_files::PictureFiles;
use super::pictures::extension;
use super::staged::Staged;
use crate::antenna::Antenna;
use crate::currents::Band;
use crate::message::{Error, Place, Result};
use crate::physics::circuit::standing_wave_ratio;
use crate::render::{Sampler, render_band};
use std::fmt::Write;
use std::path::PathBuf;

#[derive(Clone, Debug)]
pub struct ImpedanceSpec {
    pub file: String,
    /// In Hz, and rising.
    pub frequencies: Vec<f64>,
    /// In Ω.
    pub reference: f64,
    pub title: Option<String>,
    pub place: Place,
}

impl ImpedanceSpec {
    /// The number of ports that a name such as `.s2p` promises.
    fn touchstone_ports(&self) -> Option<usize> {
        extension(&self.file).strip_prefix('s')?.strip_suffix('p')?.parse().ok()
    }

    /// Whether it needs each port's acting alone.
    pub fn needs_responses(&self) -> bool {
        self.touchstone_ports().is_some()
    }

    /// About the file's bytes, and the points of a map that take as long as it does. Solves nothing.
    pub fn check(&self, antenna: &Antenna) -> Result<(u64, u64)> {
        let (file, ending) = (&self.file, extension(&self.file));
        if !self.needs_responses() && !["csv", "png"].contains(&&*ending) {
            return Err(Error::input(format!("cannot tell what kind of impedance file `{file}` is"))
                .help("end its name with .s1p (or .s2p for two ports, and so on), .csv or .png"));
        }
        let (ports, effort) = antenna.check_band(&self.frequencies, self.needs_responses())?;
        let numbers = match self.touchstone_ports() {
            Some(named) if named != ports => {
                return Err(Error::input(format!("`{file}` is named for {named} ports, but the antenna has {ports}"))
                    .help(format!("end its name with .s{ports}p")));
            }
            Some(_) => 2 * ports * ports,
            None if ending == "png" => return Ok((60_000, effort)),
            None => 3 * ports,
        };
        Ok((21 * (numbers as u64 + 1) * self.frequencies.len() as u64, effort))
    }

    pub fn write(&self, band: &Band, sampler: &mut Sampler<'_>, paths: &[PathBuf]) -> Result<Vec<Staged>> {
        let text = match &*extension(&self.file) {
            "png" => {
                let mut files = PictureFiles::new(paths, false, None);
                return render_band(band, self.reference, self.title.as_deref(), sampler, &mut files)
                    .and_then(|()| files.finish());
            }
            "csv" => table(band, self.reference),
            _ => touchstone(band, self.reference),
        };
        Ok(vec![Staged::with_bytes(&paths[0], text.as_bytes())?])
    }
}

fn table(band: &Band, reference: f64) -> String {
    let ports = band.samples[0].ports.len();
    let mut text = String::from("frequency");
    for port in 1..=ports {
        let suffix = if ports > 1 { format!("_{port}") } else { String::new() };
        let _ = write!(text, ",resistance{suffix},reactance{suffix},swr{suffix}");
    }
    for sample in &band.samples {
        let _ = write!(text, "\n{}", sample.frequency);
        for impedance in sample.ports.iter().map(|port| port.impedance) {
            let _ =
                write!(text, ",{:?},{:?},{:?}", impedance.re, impedance.im, standing_wave_ratio(impedance, reference));
        }
    }
    text + "\n"
}

/// Version 1 of the IBIS Open Forum's *Touchstone File Format Specification*.
fn touchstone(band: &Band, reference: f64) -> String {
    let mut text = format!("! hertzian {}\n# Hz S RI R {reference}\n", env!("CARGO_PKG_VERSION"));
    for sample in &band.samples {
        let (mut matrix, mut row) = (sample.scattering(reference), sample.ports.len());
        // Two ports alone go column by column, on one line.
        if row == 2 {
            matrix.swap(1, 2);
            row = 4;
        }
        text += &sample.frequency.to_string();
        for line in matrix.chunks(row).flat_map(|row| row.chunks(4)) {
            line.iter().for_each(|value| text += &format!(" {:e} {:e}", value.re, value.im));
            text.push('\n');
        }
    }
    text
}
