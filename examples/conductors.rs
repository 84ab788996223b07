//! An inverted V whose currents are solved, across a band: `cargo run --release --example conductors`.

use hertzian::{Antenna, Conductor, Ground, Port};

fn main() -> hertzian::Result<()> {
    let apex = [0.0, 0.0, 10.0];
    let wire = Conductor::through([[0.0, -9.0, 5.0], apex, [0.0, 9.0, 5.0]], 1e-3).conductivity(5.8e7);
    let antenna = Antenna::new(wire).with(Port::at(apex)).ground(Ground::Perfect).input_power(100);

    antenna.sweep(&[6.9e6, 7.0e6, 7.1e6, 7.2e6], |solution| {
        solution.typed_warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
        let (port, figures) = (solution.ports()[0], solution.radiation()?);
        println!(
            "{} Hz: {:.1} Ω, SWR {:.2}, {:.2?} dBi",
            figures.frequency, port.impedance, port.swr, figures.gain_dbi
        );
        Ok(())
    })
}
