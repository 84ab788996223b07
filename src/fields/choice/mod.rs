//! The choice between the CPU and a GPU, from a forecast of each one's time.

mod devices;
mod forecast;
pub mod rates;

pub use devices::{Choice, Devices, Starter};
