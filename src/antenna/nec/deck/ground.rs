//! The `GN` card.

use super::card::Card;
use crate::message::{Error, Result};
use crate::physics::Ground;
use num_complex::Complex64;

/// The ground, and each way in which that is not what the card means to NEC-2 or 4nec2.
pub fn read(card: &Card) -> Result<(Ground, Vec<String>)> {
    let kind = match card.whole(0)? {
        -1 => return Ok((Ground::None, Vec::new())),
        1 => return Ok((Ground::Perfect, Vec::new())),
        kind @ (0 | 2 | 3) => kind,
        _ => {
            return Err(Error::input("there is no such kind of ground").help("a GN card's first field is from -1 to 3"));
        }
    };
    let ([permittivity, loss, third, fourth], radials) = (card.reals(4)?, card.whole(1)?);
    // A negative conductivity stands for the imaginary part of the permittivity.
    let ground = Ground::real(Complex64::new(permittivity, loss.min(0.0)), loss.max(0.0));
    let mut doubts = Vec::new();
    if radials > 0 {
        doubts.push(format!(
            "this ground's screen of {radials} radial wires is left out; model them as wires just above the ground"
        ));
    } else if [third, fourth] != [0.0; 2] {
        doubts.push("this card's second medium is left out: the first fills all of z < 0".into());
    }
    if kind == 3 {
        doubts.push(
            "the currents are solved over this ground itself, where MININEC and 4nec2 take a perfect one for them"
                .into(),
        );
    }
    Ok((ground, doubts))
}
