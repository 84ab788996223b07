//! A film, a stack of slices, data and a Touchstone file, with no scene: `cargo run --release --example files [FOLDER]`.

use hertzian::{Antenna, Axis, Conductor, Grid, Heatmap, ImpedanceSweep, Options, Outputs, Port, Solver};

fn main() -> hertzian::Result<()> {
    let folder = std::env::args_os().nth(1).unwrap_or_default();
    let dipole = Conductor::new([0.0, 0.0, -0.24], [0.0, 0.0, 0.24], 1e-3);
    let solution = Antenna::new(dipole).with(Port::at([0.0; 3])).excite(300e6)?;
    let (solver, side) = (Solver::new(&Options::default())?, Axis::new(-1.5, 1.5, 121)?);

    let band = ImpedanceSweep::new(Vec::from_iter((270..=330).step_by(5).map(|megahertz| f64::from(megahertz) * 1e6)));
    let outputs = Outputs::new()
        .grid(Grid::cartesian(side, Axis::new(0.0, 1.0, 3)?, side))
        .image("wave.gif", Heatmap::new("E_z".parse()?).slice(1, 0.0).frames(12))
        .image("rms_{slice}.png", Heatmap::new("E_rms".parse()?).stack(1))
        .data("field.npy", &["E_x".parse()?, "E_z".parse()?])
        .impedance("dipole.s1p", band.clone());
    println!("{:#?}", solution.write(&solver, folder, &outputs)?.files);

    // Pictures and tables can also be made in memory, to send to a browser for example.
    for (name, bytes) in solution.encode(&solver, &Outputs::new().impedance("swr.png", band.reference(75)))?.files {
        println!("{name} has {} bytes", bytes.len());
    }
    Ok(())
}
