//! What fills z < 0.

use super::{Dipole, Filament, Kind};

/// What fills z < 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Ground {
    /// The same medium as above.
    #[default]
    None,
    /// A perfect conductor, in which the field is 0.
    Perfect,
}

impl Ground {
    /// Whether a point at the height `z`, or a direction with that component, is in the ground.
    pub(crate) fn contains(self, z: f64) -> bool {
        self != Self::None && z < 0.0
    }

    /// The mirror image, whose field stands in for that of the currents on the ground.
    /// Wikipedia, "Image antenna". The signs are those that cancel the tangential E at z = 0.
    pub(crate) fn image(self, dipole: &Dipole) -> Option<Dipole> {
        let ([x, y, z], [mx, my, mz]) = (dipole.position, dipole.moment);
        let moment = match (self, dipole.kind) {
            (Self::None, _) => return None,
            (Self::Perfect, Kind::Electric) => [-mx, -my, mz],
            (Self::Perfect, Kind::Magnetic) => [mx, my, -mz],
        };
        Some(Dipole { position: [x, y, -z], moment, kind: dipole.kind })
    }

    /// Adds the image of each dipole, in the same order.
    pub(crate) fn add_images(self, dipoles: &mut Vec<Dipole>) {
        let count = dipoles.len();
        dipoles.reserve_exact(count * (self.copies() - 1));
        for index in 0..count {
            dipoles.extend(self.image(&dipoles[index]));
        }
    }

    /// The same for wires, whose currents flow on into their images where they stand on the ground.
    pub(crate) fn add_wire_images(self, wires: &mut Vec<Filament>) {
        match self {
            Self::None => {}
            Self::Perfect => {
                wires.iter_mut().for_each(Filament::earth);
                wires.append(&mut wires.iter().map(Filament::mirrored).collect());
            }
        }
    }

    /// How many sources radiate for each real one.
    pub(crate) fn copies(self) -> usize {
        match self {
            Self::None => 1,
            Self::Perfect => 2,
        }
    }

    /// The height above ground at which the dipoles and their images have the field that they have at `z`, mirrored.
    pub(crate) fn fold(self, z: f64) -> f64 {
        match self {
            Self::None => z,
            Self::Perfect => z.abs(),
        }
    }
}
