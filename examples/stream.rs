//! Finds the strongest field in a volume without ever holding the volume: `cargo run --release --example stream`.

use hertzian::{Axis, Complex64, Dipole, Grid, Medium, Model, Options, Solver, Values};
use std::f64::consts::TAU;

fn main() -> hertzian::Result<()> {
    let medium = Medium::vacuum(2.4e9)?;
    let wavelength = medium.wavelength();

    // A ring of 64 dipoles, all in phase, brings its field to a focus on its axis.
    let on_ring = |number: u32| {
        let (sin, cos) = (TAU * f64::from(number) / 64.0).sin_cos();
        Dipole::electric([4.0 * wavelength * cos, 4.0 * wavelength * sin, 0.0], [0.0, 0.0, 1e-3].map(Complex64::from))
    };
    let model = Model::new(medium, (0..64).map(on_ring).collect())?;
    let side = Axis::new(-2.0 * wavelength, 2.0 * wavelength, 201)?;
    let grid = Grid::cartesian(side, side, side);

    let (mut strongest, mut index) = (0.0, [0; 3]);
    let report = Solver::new(&Options::default())?.stream(&model, &grid, &["E_rms".parse()?], |tile| {
        let ([x, y, z], [_, ny, nz]) = (tile.start(), tile.shape());
        if let Values::Real(values) = tile.values(0) {
            for (offset, &value) in values.iter().enumerate() {
                if value > strongest {
                    (strongest, index) = (value, [x + offset / nz / ny, y + offset / nz % ny, z + offset % nz]);
                }
            }
        }
        Ok(())
    })?;

    println!("{strongest:.1} V/m at {:.3?} m", grid.position(index));
    println!(
        "{} points, of which {} were checked; worst error {:.1e}",
        report.points, report.verified_points, report.worst_error
    );
    Ok(())
}
