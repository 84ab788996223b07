//! Results to NumPy without a copy, and their memory back to the next call.

use hertzian::Field;
use numpy::PyArray1;
use numpy::ndarray::ArrayViewMut1;
use pyo3::prelude::*;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// A loop's next call finds the memory of a result that was just freed. Clearing new pages would take one dipole twice
/// as long as its field does.
static SPARE: Mutex<Option<(Field, Instant)>> = Mutex::new(None);
const KEPT_FOR: Duration = Duration::from_secs(1);
const FEWEST_KEPT_FLOATS: usize = 1 << 20;

/// Owns the memory of a NumPy array.
#[pyclass(module = "_hertzian._core")]
struct Results(Field);

/// All its floats, quantity after quantity.
pub fn into_array(py: Python<'_>, field: Field) -> PyResult<Bound<'_, PyArray1<f32>>> {
    let owner = Bound::new(py, Results(field))?;
    let mut results = owner.borrow_mut();
    let floats = ArrayViewMut1::from(results.0.floats_mut());
    // SAFETY: the array keeps `owner` alive. That has no methods, so nothing else reaches or moves these floats until
    // it is dropped. A copy would double the memory, and take longer than the field of one dipole does.
    Ok(unsafe { PyArray1::borrow_from_array(&floats, owner.clone().into_any()) })
}

/// A field to write so many `floats` over.
pub fn spare(floats: usize) -> Field {
    let kept = (floats >= FEWEST_KEPT_FLOATS).then(|| take(Duration::ZERO)).flatten();
    kept.and_then(|mut field| (field.floats_mut().len() == floats).then_some(field)).unwrap_or_default()
}

/// Nothing waits for the lock, since a fork may have left it held.
pub fn take(least_age: Duration) -> Option<Field> {
    SPARE.try_lock().ok()?.take_if(|(_, since)| since.elapsed() >= least_age).map(|(field, _)| field)
}

impl Drop for Results {
    fn drop(&mut self) {
        if self.0.floats_mut().len() < FEWEST_KEPT_FLOATS {
            return;
        }
        let free_later = || {
            std::thread::sleep(KEPT_FOR + KEPT_FOR / 10);
            take(KEPT_FOR);
        };
        if let (Ok(mut spare), Ok(_)) = (SPARE.try_lock(), std::thread::Builder::new().spawn(free_later)) {
            *spare = Some((std::mem::take(&mut self.0), Instant::now()));
        }
    }
}
