//! The compiled part of the Python package. `_hertzian/_core.pyi` describes it, and `hertzian/` is what users see.

#[path = "../../src/cli/mod.rs"]
mod cli;

mod errors;
mod fields;
mod fork;
mod job;
mod results;
mod scene;
mod solution;
mod solvers;

use errors::Raise;
use numpy::{IntoPyArray, PyArray3, PyArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

#[pymodule]
mod _core {
    #[pymodule_export]
    use super::{
        command, decode_png,
        errors::{DeviceError, VerificationError},
        fields::Quantities,
        fork::{after_fork, before_fork},
        parse_number,
        scene::SceneFile,
        solution::Solution,
        solvers::{Options, adapters, save_rates, selftest},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}

#[pyfunction]
fn command(py: Python<'_>, arguments: Vec<std::ffi::OsString>) -> u8 {
    py.detach(|| cli::run(arguments))
}

#[pyfunction]
fn parse_number(text: &str, unit: &str, wavelength: Option<f64>) -> PyResult<f64> {
    hertzian::parse_number(text, unit, wavelength).raise()
}

#[pyfunction]
fn decode_png<'py>(py: Python<'py>, png: &[u8]) -> PyResult<Bound<'py, PyArray3<u8>>> {
    let mut reader =
        hertzian::image::ImageReader::with_format(std::io::Cursor::new(png), hertzian::image::ImageFormat::Png);
    reader.no_limits();
    let image = py.detach(|| reader.decode().map(|image| image.into_rgb8()));
    let image = image.map_err(|error| PyValueError::new_err(error.to_string()))?;
    let shape = [image.height() as usize, image.width() as usize, 3];
    image.into_raw().into_pyarray(py).reshape(shape)
}
