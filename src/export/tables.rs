//! Small tables as CSV: of a pattern, of the currents, and of the field along a line.

use super::destination::Destination;
use crate::currents::SegmentCurrent;
use crate::message::Result;
use crate::physics::radiation::{Normalisation, PatternQuantity};
use crate::render::{Pattern, PlotPlan, Sampler};
use std::fmt::Display;
use std::io::{self, Write};

/// The header of a pattern's table that names no quantities.
const DIRECTIVITY_COLUMNS: &str = ",directivity_dBi,theta_polarisation_dBi,phi_polarisation_dBi";

/// A comma and the name of each column of a quantity. A phasor has two columns.
fn columns(name: impl Display, is_complex: bool) -> String {
    if is_complex { format!(",{name}_re,{name}_im") } else { format!(",{name}") }
}

pub fn write_pattern(pattern: &Pattern, sampler: &mut Sampler<'_>, destination: &mut Destination<'_>) -> Result<()> {
    let (quantities, header) = match &pattern.quantities[..] {
        [] => (&PatternQuantity::with_linear_parts(Normalisation::Directivity)[..], DIRECTIVITY_COLUMNS.into()),
        named => (named, String::from_iter(named.iter().map(|quantity| columns(quantity, quantity.is_complex())))),
    };
    let (samples, mut file) = (pattern.samples(quantities, true, sampler)?, destination.next_file()?);
    writeln!(file, "theta,phi{header}").map_err(|error| destination.failure(error))?;
    samples.for_each(|[theta, phi], field| {
        let mut row = || {
            write!(file, "{theta},{phi}")?;
            for &quantity in quantities {
                match samples.pattern.value(quantity, field) {
                    value if quantity.is_complex() => write!(file, ",{:.7e},{:.7e}", value.re, value.im),
                    value => write!(file, ",{:.4}", value.re),
                }?;
            }
            writeln!(file)
        };
        row().map_err(|error| destination.failure(error))
    })?;
    file.flush().map_err(|error| destination.failure(error))
}

pub fn write_currents(segments: &[SegmentCurrent], file: &mut dyn Write) -> io::Result<()> {
    writeln!(file, "x,y,z,length,current_re,current_im,wire")?;
    segments.iter().try_for_each(|segment @ SegmentCurrent { current, wire, .. }| {
        let ([x, y, z], length) = (segment.centre(), segment.length());
        writeln!(file, "{x:?},{y:?},{z:?},{length:?},{:?},{:?},{wire}", current.re, current.im)
    })
}

pub fn write_plot(plan: &PlotPlan<'_>, sampler: &mut Sampler<'_>, destination: &mut Destination<'_>) -> Result<()> {
    let (values, quantities) = (plan.sample(sampler)?, &plan.spec.quantities);
    let header = String::from_iter(quantities.iter().map(|quantity| columns(quantity, quantity.is_complex())));
    destination.whole_file(|file| {
        writeln!(file, "{}{header}", plan.axis_name())?;
        for (row, coordinate) in plan.coordinates.iter().enumerate() {
            write!(file, "{coordinate:?}")?;
            for (quantity, column) in quantities.iter().zip(&values) {
                let parts = [column[row].re as f32, column[row].im as f32];
                parts[..1 + usize::from(quantity.is_complex())]
                    .iter()
                    .try_for_each(|part| write!(file, ",{part:?}"))?;
            }
            writeln!(file)?;
        }
        Ok(())
    })
}
