//! Frequency sweeps of an antenna's ports: their impedances and their scattering matrix.

use super::assembly::{Assembly, Depth};
use super::solved::Meshing;
use crate::antenna::Antenna;
use crate::antenna::nec::listed;
use crate::control::Watch;
use crate::message::{Error, Result, Warning, Warnings};
use crate::parallel::in_order;
use crate::physics::Formulation;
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

    /// The warnings of all frequencies, each kind once. One that holds only at some frequencies names them.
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
    /// The method that would solve these `frequencies`. None if there is nothing to solve, or the input is faulty.
    pub(crate) fn formulation_in(&self, frequencies: &[f64]) -> Option<Formulation> {
        self.assemble(*frequencies.first()?, Meshing::new(frequencies, 0), Depth::Check, Watch::NONE).ok()?.formulation
    }

    /// Checks a sweep without solving. Returns the number of ports, and the estimated cost in field evaluations.
    pub(crate) fn check_band(&self, frequencies: &[f64], with_responses: bool) -> Result<(usize, u64)> {
        let meshing = Meshing::new(frequencies, 0);
        let check = |end: f64| self.assemble(end, meshing, Depth::Check, Watch::NONE);
        let checked: Vec<Assembly> =
            meshing.band.into_iter().filter(|_| !frequencies.is_empty()).map(check).collect::<Result<_>>()?;
        let ports = checked.last().map_or(0, |assembly| assembly.port_count);
        if ports == 0 {
            return Err(Error::input("the antenna has no port, so it has no impedance")
                .help("add a [[port]] to a [[conductor]], or a source to the deck"));
        }
        if with_responses && ports > 1 && !self.is_one_structure() {
            return Err(Error::input("these ports are not solved together, so their coupling is unknown").help(
                "write a .csv, or a .png of the SWR; a scattering matrix needs one deck, placed decks, or conductors",
            ));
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
        let depth = if with_responses { Depth::Network } else { Depth::Currents };
        let (meshing, mut found) = (Meshing::new(frequencies, 0), Vec::<Recurring>::new());
        let mut band = Band { has_responses: with_responses, ..Band::default() };
        let solve = |&frequency: &f64| {
            watch.step(0)?;
            let assembly = self.assemble(frequency, meshing, depth, watch)?;
            let mut warnings = assembly.warnings();
            warnings.extend(assembly.budget.warning(&assembly.model()?, watch));
            Ok((warnings, Sample { frequency, ports: assembly.ports, responses: assembly.responses }))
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
                for warning in warnings {
                    match found.iter_mut().find(|earlier| earlier.is_repeated_by(&warning, band.samples.len())) {
                        Some(earlier) => earlier.samples.push(band.samples.len()),
                        None => found.push(Recurring { first: warning, samples: vec![band.samples.len()] }),
                    }
                }
                band.samples.push(sample);
                Ok(())
            },
        )?;
        band.warnings.extend(found.into_iter().map(|warning| warning.summary(frequencies)));
        Ok(band)
    }
}

/// A warning that may come at many frequencies of a band, perhaps with other figures at each.
struct Recurring {
    first: Warning,
    /// The indices of the frequencies at which it came.
    samples: Vec<usize>,
}

impl Recurring {
    /// Whether `other`, at the frequency of this index, differs from the first only in its figures.
    fn is_repeated_by(&self, other: &Warning, sample: usize) -> bool {
        let words =
            |warning: &Warning| Vec::from_iter(warning.message().chars().filter(|c| c.is_alphabetic() && *c != 'e'));
        self.samples.last() != Some(&sample)
            && self.first.place() == other.place()
            && words(&self.first) == words(other)
    }

    fn summary(self, frequencies: &[f64]) -> Warning {
        let named = |sample: usize| listed(&[frequencies[sample]]);
        match self.samples[..] {
            [first, .., last] if self.samples.len() < frequencies.len() => self.first.prefixed(&format!(
                "at {} frequencies from {} to {}, ",
                self.samples.len(),
                named(first),
                named(last)
            )),
            [only] if frequencies.len() > 1 => self.first.prefixed(&format!("at {}, ", named(only))),
            _ => self.first,
        }
    }
}
