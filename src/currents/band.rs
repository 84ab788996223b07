//! Frequency sweeps of an antenna's ports: their impedances and their scattering matrix.

use super::assembly::{Assembly, Depth};
use crate::antenna::Antenna;
use crate::control::Watch;
use crate::message::{Error, Result, Warning, Warnings};
use crate::parallel::in_order;
use crate::physics::circuit::PortState;
use faer::Mat;
use faer::linalg::solvers::Solve;
use num_complex::Complex64;

/// The ports at one frequency.
#[derive(Debug)]
pub struct Sample {
    /// In Hz.
    pub frequency: f64,
    /// The ports' states while all sources act.
    pub ports: Vec<PortState>,
    /// For each port, the states of all ports while it acts alone. Empty unless that was asked for.
    responses: Vec<Vec<PortState>>,
}

/// What an antenna's ports see at each of some frequencies.
#[derive(Debug, Default)]
pub struct Band {
    pub(crate) samples: Vec<Sample>,
    has_responses: bool,
    pub(crate) warnings: Warnings,
}

impl Band {
    /// For each frequency, what each port sees while all sources act.
    pub fn ports(&self) -> impl ExactSizeIterator<Item = &[PortState]> {
        self.samples.iter().map(|sample| &sample.ports[..])
    }

    /// For each frequency, the scattering matrix on a `reference` in Ω, row after row. None unless the band came from
    /// [`Antenna::network_on`].
    pub fn scattering(&self, reference: f64) -> Option<Vec<Vec<Complex64>>> {
        self.has_responses.then(|| self.samples.iter().map(|sample| sample.scattering(reference)).collect())
    }

    /// Warnings from the first and the last frequency that has any.
    pub fn typed_warnings(&self) -> &[Warning] {
        &self.warnings
    }

    /// The texts of [`typed_warnings`](Self::typed_warnings).
    #[deprecated(since = "0.3.0", note = "use `typed_warnings`")]
    pub fn warnings(&self) -> &[String] {
        self.warnings.texts()
    }
}

impl Sample {
    /// The row-major scattering matrix, for a `reference` impedance in Ω.
    ///
    /// Driving each port alone gives one column of the incident waves V + ZI and of the reflected waves V - ZI. The
    /// scattering matrix is the one that maps the first onto the second.
    pub fn scattering(&self, reference: f64) -> Vec<Complex64> {
        let count = self.ports.len();
        let states = if self.responses.is_empty() { std::slice::from_ref(&self.ports) } else { &self.responses };
        let waves = |sign: f64| {
            Mat::from_fn(count, count, |state, port| {
                states[state][port].voltage + sign * reference * states[state][port].current
            })
        };
        let transposed = waves(1.0).partial_piv_lu().solve(waves(-1.0));
        (0..count * count).map(|index| transposed[(index % count, index / count)]).collect()
    }
}

impl Antenna {
    /// Checks a sweep without solving. Returns the number of ports, and the estimated cost in field evaluations.
    pub(crate) fn check_band(&self, frequencies: &[f64], with_responses: bool) -> Result<(usize, u64)> {
        let ends = frequencies.first().into_iter().chain(frequencies.last());
        let checked: Vec<Assembly> =
            ends.map(|&end| self.assemble(end, Depth::Check, Watch::NONE)).collect::<Result<_>>()?;
        let ports = checked.last().map_or(0, |assembly| assembly.port_count);
        if ports == 0 {
            return Err(Error::input("the antenna has no port, so it has no impedance")
                .help("add a [[port]] to a [[conductor]], or a source to the deck"));
        }
        if with_responses && ports > 1 && !self.is_one_structure() {
            return Err(Error::input("these ports are not solved together, so their coupling is unknown")
                .help("write a .csv or .png; a Touchstone file of several ports needs one deck, or conductors"));
        }
        Ok((
            ports,
            checked.iter().map(|assembly| assembly.effort / 2).sum::<u64>().saturating_mul(frequencies.len() as u64),
        ))
    }

    /// Solves the ports at `frequencies` on `workers` threads. `with_responses` also drives each port alone.
    pub(crate) fn band(
        &self,
        frequencies: &[f64],
        with_responses: bool,
        workers: usize,
        watch: Watch<'_>,
    ) -> Result<Band> {
        let (depth, mut band, mut last) = (
            if with_responses { Depth::Network } else { Depth::Ports },
            Band { has_responses: with_responses, ..Band::default() },
            Vec::new(),
        );
        let solve = |&frequency: &f64| {
            watch.step(0)?;
            let assembly = self.assemble(frequency, depth, watch)?;
            Ok((assembly.warnings(), Sample { frequency, ports: assembly.ports, responses: assembly.responses }))
        };
        in_order(
            frequencies.iter(),
            (workers, 4),
            || (),
            solve,
            |(warnings, sample)| {
                if band.samples.first().is_some_and(|first| first.ports.len() != sample.ports.len())
                    || sample.ports.is_empty()
                {
                    return Err(Error::input("the deck has other sources at one frequency than at another")
                        .help("give `frequencies` within one of its FR cards"));
                }
                if band.warnings.is_empty() {
                    band.warnings.extend(warnings);
                } else {
                    last = warnings;
                }
                band.samples.push(sample);
                Ok(())
            },
        )?;
        band.warnings.extend(last);
        Ok(band)
    }
}
