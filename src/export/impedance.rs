//! The impedance of an antenna's ports across a band, as a Touchstone file, a table or a figure.

use super::destination::Destination;
use super::file_name::extension;
use super::pictures::still;
use crate::antenna::Antenna;
use crate::currents::Band;
use crate::message::{Error, Place, Result};
use crate::physics::circuit::{USUAL_REFERENCE, standing_wave_ratio};
use crate::render::{ImpedanceChart, Sampler, render_band};
use derive_setters::Setters;
use std::fmt::Write;

/// Estimates of the size of a figure, and of one number in a table, in bytes.
const FIGURE_BYTES: u64 = 60_000;
const NUMBER_BYTES: u64 = 21;

/// The band and the line that an impedance file is made for, as a scene's `[[impedance]]` describes them.
#[derive(Clone, Debug, PartialEq, Setters)]
#[setters(into, strip_option)]
#[non_exhaustive]
pub struct ImpedanceSweep {
    /// The frequencies in Hz. A file lists each once, in rising order.
    #[setters(skip)]
    pub frequencies: Vec<f64>,
    /// The impedance of the line in Ω, for the standing-wave ratio and the scattering matrix. By default, 50.
    pub reference: f64,
    /// The kind of chart that a `.png` shows. By default, the standing-wave ratio and the impedance.
    pub chart: ImpedanceChart,
    /// The title of a figure.
    pub title: Option<String>,
}

impl ImpedanceSweep {
    /// A sweep through `frequencies` in Hz, on a line of 50 Ω.
    pub fn new(frequencies: impl Into<Vec<f64>>) -> Self {
        Self { frequencies: frequencies.into(), reference: USUAL_REFERENCE, chart: ImpedanceChart::Swr, title: None }
    }

    fn check(&self) -> Result<()> {
        let is_positive = |value: f64| value.is_finite() && value > 0.0;
        let (cause, remedy) = if self.frequencies.is_empty() {
            ("an impedance file needs a frequency".to_owned(), "list at least one")
        } else if let Some(bad) = self.frequencies.iter().find(|&&frequency| !is_positive(frequency)) {
            (format!("a frequency must be finite and above 0, not {bad}"), "give it in Hz")
        } else if !is_positive(self.reference) {
            (format!("`reference` must be finite and above 0, not {}", self.reference), "give it in ohms")
        } else {
            return Ok(());
        };
        Err(Error::input(cause).help(remedy))
    }
}

/// A request for one impedance file.
#[derive(Clone, Debug)]
pub struct ImpedanceSpec {
    pub file: String,
    /// The settings, with the frequencies distinct and rising.
    pub sweep: ImpedanceSweep,
    pub place: Place,
}

impl ImpedanceSpec {
    pub fn new(file: &str, mut sweep: ImpedanceSweep, place: Place) -> Self {
        sweep.frequencies.sort_by(f64::total_cmp);
        sweep.frequencies.dedup();
        Self { file: file.to_owned(), sweep, place }
    }

    /// The number of ports that a name such as `.s2p` promises.
    fn touchstone_ports(&self) -> Option<usize> {
        extension(&self.file).strip_prefix('s')?.strip_suffix('p')?.parse().ok()
    }

    /// Whether the file shows the scattering matrix, for which each port must also be driven alone.
    pub fn needs_scattering(&self) -> bool {
        self.touchstone_ports().is_some() || self.sweep.chart == ImpedanceChart::Coupling
    }

    pub fn shares_band(&self, other: &Self) -> bool {
        self.sweep.frequencies == other.sweep.frequencies
    }

    /// Estimates of the file's size in bytes, and of its cost in field evaluations. Solves nothing.
    pub fn check(&self, antenna: &Antenna) -> Result<(u64, u64)> {
        let (file, ending, frequencies) = (&self.file, extension(&self.file), &self.sweep.frequencies);
        if self.touchstone_ports().is_none() && !["csv", "png"].contains(&&*ending) {
            return Err(Error::input(format!("cannot tell what kind of impedance file `{file}` is"))
                .help("end its name with .s1p (or .s2p for two ports, and so on), .csv or .png"));
        }
        if self.sweep.chart != ImpedanceChart::Swr && ending != "png" {
            return Err(Error::input(format!("`chart` chooses a figure, but `{file}` is not one"))
                .help("end its name with .png, or leave `chart` out"));
        }
        self.sweep.check()?;
        let (ports, cost) = antenna.check_band(frequencies, self.needs_scattering())?;
        if self.sweep.chart == ImpedanceChart::Coupling && ports < 2 {
            return Err(Error::input("the antenna has one port, so there is no coupling to draw")
                .help("add a second port, with voltage = 0 if it only receives"));
        }
        let numbers = match self.touchstone_ports() {
            Some(named) if named != ports => {
                return Err(Error::input(format!("`{file}` is named for {named} ports, but the antenna has {ports}"))
                    .help(format!("end its name with .s{ports}p")));
            }
            Some(_) => 2 * ports * ports,
            None if ending == "png" => return Ok((FIGURE_BYTES, cost)),
            None => 3 * ports,
        };
        Ok((NUMBER_BYTES * (numbers as u64 + 1) * frequencies.len() as u64, cost))
    }

    pub fn write(&self, band: &Band, sampler: &mut Sampler<'_>, destination: &mut Destination<'_>) -> Result<()> {
        let ImpedanceSweep { reference, chart, title, .. } = &self.sweep;
        let text = match &*extension(&self.file) {
            "png" => {
                return still(&self.file, destination, |files| {
                    render_band(band, (*chart, *reference), title.as_deref(), sampler, files)
                });
            }
            "csv" => table(band, *reference),
            _ => touchstone(band, *reference),
        };
        destination.whole_file(|file| file.write_all(text.as_bytes()))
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
        // The format lists a matrix row by row, except that of two ports: column by column, on one line.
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
