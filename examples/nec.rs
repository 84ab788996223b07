//! A NEC deck, or the output of NEC-2: `cargo run --release --example nec [FILE]`.

use hertzian::{Antenna, Nec};

fn main() -> hertzian::Result<()> {
    let nec = Nec::load(std::env::args().nth(1).unwrap_or("examples/yagi.nec".into()))?;
    let solution = Antenna::new(nec.clone()).excite(nec.frequencies()[0])?;
    solution.typed_warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));

    let (e, _h) = solution.model().field_at([5.0, 0.0, 0.0]);
    println!("{:.2?} dBi; E at 5 m is {e:.4?} V/m", solution.radiation()?.directivity_dbi);
    Ok(())
}
