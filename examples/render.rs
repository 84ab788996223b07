//! A heatmap and a pattern as `image::RgbImage`s: `cargo run --release --example render [FOLDER]`.

use hertzian::{Antenna, Axis, Cut, Grid, Heatmap, Lines, Options, Part, Pattern, Solver, Wire};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let folder = std::path::PathBuf::from(std::env::args_os().nth(1).unwrap_or_default());
    let solution = Antenna::new(Wire::new([0.0, 0.0, -0.75], [0.0, 0.0, 0.75])).excite(300e6)?;
    let (solver, side) = (Solver::new(&Options::default())?, Axis::new(-3.0, 3.0, 600)?);

    let waves = Heatmap::new("H_y".parse()?).part(Part::Real).lines(Lines::Suitable).title("A wire of 1.5 λ");
    let picture = solution.heatmap(&solver, &Grid::cartesian(side, Axis::at(0.0)?, side), &waves)?;
    picture.report.typed_warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    picture.image.save(folder.join("waves.png"))?;

    solution.pattern(&solver, &Pattern::default().cut(Cut::Phi(0.0)))?.image.save(folder.join("pattern.png"))?;
    Ok(())
}
