//! Reads the `GN` card, which gives the ground.

use super::card::Card;
use crate::message::{Error, Result, Warning, WarningKind};
use crate::physics::Ground;
use num_complex::Complex64;

/// The ground, and a warning for each way in which it differs from what the card means to NEC-2 or 4nec2.
pub fn read(card: &Card) -> Result<(Ground, Vec<Warning>)> {
    let kind = match card.integer(0)? {
        -1 => return Ok((Ground::None, Vec::new())),
        1 => return Ok((Ground::Perfect, Vec::new())),
        kind @ (0 | 2 | 3) => kind,
        _ => {
            return Err(Error::input("there is no such kind of ground").help("a GN card's first field is from -1 to 3"));
        }
    };
    let ([permittivity, loss, third, fourth], radials) = (card.reals(4)?, card.integer(1)?);
    // A negative conductivity stands for the imaginary part of the permittivity.
    let ground = Ground::real(Complex64::new(permittivity, loss.min(0.0)), loss.max(0.0));
    let warning = |cause: &str| Warning::new(WarningKind::Input, cause);
    let mut warnings = Vec::new();
    if radials > 0 {
        let cause = format!("this ground's screen of {radials} radial wires is left out");
        warnings.push(warning(&cause).help("model them as wires just above the ground"));
    } else if [third, fourth] != [0.0; 2] {
        warnings.push(warning("this card's second medium is left out: the first fills all of z < 0"));
    }
    if kind == 3 {
        warnings.push(warning(
            "the currents are solved over this ground itself, where MININEC and 4nec2 take a perfect one for them",
        ));
    }
    Ok((ground, warnings))
}
