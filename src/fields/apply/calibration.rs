//! Calibration: times the direct sum on the CPU and the GPU, and the GPU's read-back, for `auto` to choose by.

use crate::fields::choice::rates::{self, GpuRates};
use crate::fields::gpu::Speed;
use crate::fields::{Backend, Field, Method, Solver, Verify};
use crate::grid::{Axis, Grid};
use crate::message::Result;
use crate::physics::{Dipole, Medium, Model, Quantity, SPEED_OF_LIGHT};
use num_complex::Complex64;
use std::path::PathBuf;

/// A direct sum is given more and more sources until it takes this many seconds, so that fixed overheads hardly count.
const LEAST_SECONDS: f64 = 0.2;
const SOURCE_COUNTS: [u32; 7] = [16, 64, 256, 1024, 4096, 16_384, 65_536];
const GRID_SIDE: usize = 1024;
const RUNS: usize = 3;

impl Solver {
    /// Measures the CPU and this solver's GPU for a few seconds, and keeps their rates in the user's cache.
    /// From then on, [`Backend::Auto`] chooses by those rates on this machine. Gives the file's path.
    ///
    /// A software adapter is not measured, since `Auto` never takes one.
    pub fn save_rates(&self) -> Result<PathBuf> {
        let path = rates::destination()?;
        let direct =
            |backend| Ok::<_, crate::message::Error>(self.on(backend)?.adjusted(Method::Direct, Verify::Off, None));
        let per_thread = direct(Backend::Cpu)?.pairs_per_second()? / self.threads() as f64;
        let mut of_gpu = None;
        self.devices.start();
        if let Some(gpu) = self.gpu().filter(|gpu| Speed::of(gpu.adapter()).is_some()) {
            let solver = direct(Backend::Gpu)?;
            let speed =
                Speed { pairs_per_second: solver.pairs_per_second()?, bytes_per_second: solver.bytes_per_second()? };
            of_gpu = Some((gpu.adapter(), GpuRates { speed, load_seconds: gpu.load_seconds }));
        }
        rates::save(&path, |rates| {
            rates.cpu_pairs_per_second_per_thread = Some(per_thread);
            of_gpu.into_iter().for_each(|(adapter, measured)| rates.set(adapter, measured));
        })?;
        Ok(path)
    }

    /// The rate of the direct sum. It times the norm of Poynting's vector, which needs both E and H but returns only
    /// one float a point.
    fn pairs_per_second(&self) -> Result<f64> {
        let (quantities, mut rate) = (["S".parse()?], 0.0);
        for sources in SOURCE_COUNTS {
            let seconds = self.median_seconds(sources, &quantities)?;
            rate = f64::from(sources) * (GRID_SIDE * GRID_SIDE) as f64 / seconds;
            if seconds >= LEAST_SECONDS {
                break;
            }
        }
        Ok(rate)
    }

    /// The rate of read-back, timed with one source and many channels.
    fn bytes_per_second(&self) -> Result<f64> {
        let quantities: Vec<_> = "E_x E_y E_z H_x H_y H_z".split(' ').map(str::parse).collect::<Result<_>>()?;
        Ok((8 * quantities.len() * GRID_SIDE * GRID_SIDE) as f64 / self.median_seconds(1, &quantities)?)
    }

    /// The median time for a row of `sources` dipoles under a plane of points. The first run compiles kernels, so it is
    /// the slowest and never the median.
    fn median_seconds(&self, sources: u32, quantities: &[Quantity]) -> Result<f64> {
        let moment = [Complex64::ONE, Complex64::I, Complex64::ONE];
        let dipoles =
            (0..sources).map(|number| Dipole::electric([f64::from(number) / f64::from(sources), 0.0, 0.0], moment));
        let model = Model::new(Medium::vacuum(SPEED_OF_LIGHT)?, dipoles.collect())?;
        let side = Axis::new(-2.0, 2.0, GRID_SIDE)?;
        let (grid, mut field, mut seconds) =
            (Grid::cartesian(side, side, Axis::at(3.0)?), Field::default(), [0.0; RUNS]);
        for run in &mut seconds {
            self.evaluate_into(&model, &grid, quantities, &mut field)?;
            *run = field.report().evaluate_seconds;
        }
        seconds.sort_by(f64::total_cmp);
        Ok(seconds[RUNS / 2])
    }
}
