//! Reads a scene's `[[nec]]` tables: the models of other programs.

use super::files::file_name;
use crate::antenna::Nec;
use crate::message::{Locate, Result};
use crate::scene::inputs::InputReader;
use crate::scene::item::Item;
use crate::text::units::Dimension;

pub fn nec_file(item: Item<'_>, reader: &mut InputReader<'_>) -> Result<Nec> {
    reader.nec(reader.path(file_name(item)?)).at(&item.place())
}

pub fn nec(item: Item<'_>, reader: &mut InputReader<'_>) -> Result<Nec> {
    let (solution, accurate_from) = (item.maybe("solution", Item::count)?, item.maybe("accurate_from", Item::number)?);
    let receiver = item.maybe("receiver", |ohms| ohms.complex_of(Dimension::Impedance))?;
    let nec = Nec { solution, accurate_from, receiver, ..nec_file(item, reader)? };
    Ok(match (item.maybe("rotate", Item::vector)?, item.maybe("translate", Item::vector)?) {
        (None, None) => nec,
        (rotate, translate) => nec.placed(rotate.unwrap_or_default(), translate.unwrap_or_default()),
    })
}
