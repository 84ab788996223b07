//! Reads `[[conductor]]`, `[[port]]` and `[[load]]`.

use crate::antenna::{Conductor, Load, Port};
use crate::message::Result;
use crate::scene::item::Item;
use crate::text::units::Dimension;

pub fn conductor(item: Item<'_>) -> Result<Conductor> {
    let points = match item.maybe("points", |list| list.items(Item::vector))? {
        Some(points) => points,
        None => vec![item.need("from")?.vector()?, item.need("to")?.vector()?],
    };
    Ok(Conductor {
        points,
        radius: item.need("radius")?.number()?,
        segments: item.maybe("segments", Item::count)?,
        conductivity: item.maybe("conductivity", Item::number)?,
    })
}

pub fn port(item: Item<'_>) -> Result<Port> {
    let port = Port::at(item.need("position")?.vector()?);
    let port = Port { gap: item.maybe("gap", Item::number)?, ..port };
    let voltage = item.maybe("voltage", |value| value.complex_of(Dimension::Voltage))?.map(|value| port.voltage(value));
    let current = item.maybe("current", |value| value.complex_of(Dimension::Current))?.map(|value| port.current(value));
    Ok(voltage.or(current).unwrap_or(port))
}

pub fn load(item: Item<'_>) -> Result<Load> {
    Ok(Load {
        position: item.need("position")?.vector()?,
        resistance: item.maybe("resistance", Item::number)?,
        inductance: item.maybe("inductance", Item::number)?,
        capacitance: item.maybe("capacitance", Item::number)?,
        gap: item.maybe("gap", Item::number)?,
        parallel: item.maybe("parallel", Item::flag)?.unwrap_or(false),
    })
}
