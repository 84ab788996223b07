//! Hands a field's memory to NumPy without a copy, and reuses that memory for the next call once NumPy has freed it.

use hertzian::Field;
use numpy::PyArray1;
use numpy::ndarray::ArrayViewMut1;
use pyo3::prelude::*;
use std::sync::Mutex;
use std::time::{Duration, Instant};

/// The large result that was freed last, and when. The next call of a loop writes over it, because for one dipole the
/// system takes twice as long to clear new pages as the field takes to compute.
static SPARE: Mutex<Option<(Field, Instant)>> = Mutex::new(None);
const KEPT_FOR: Duration = Duration::from_secs(1);
const FEWEST_KEPT_FLOATS: usize = 1 << 20;

/// Owns the memory of a NumPy array.
#[pyclass(module = "_hertzian._core")]
struct FieldOwner(Field);

/// A flat array of all the field's floats, quantity after quantity.
pub fn into_array(py: Python<'_>, field: Field) -> PyResult<Bound<'_, PyArray1<f32>>> {
    let owner = Bound::new(py, FieldOwner(field))?;
    let mut borrowed = owner.borrow_mut();
    let floats = ArrayViewMut1::from(borrowed.0.floats_mut());
    // SAFETY: the array keeps `owner` alive. `FieldOwner` has no methods, so nothing else reaches or moves these floats
    // until it is dropped. A copy would double the memory, and take longer than the field of one dipole does.
    Ok(unsafe { PyArray1::borrow_from_array(&floats, owner.clone().into_any()) })
}

/// The spare field if it has exactly so many `floats`, and otherwise an empty one.
pub fn spare(floats: usize) -> Field {
    let kept = (floats >= FEWEST_KEPT_FLOATS).then(|| take_spare(Duration::ZERO)).flatten();
    kept.and_then(|mut field| (field.floats_mut().len() == floats).then_some(field)).unwrap_or_default()
}

/// Takes the spare field if it was freed at least `least_age` ago. This never waits for the lock, which a fork may have
/// left held.
pub fn take_spare(least_age: Duration) -> Option<Field> {
    SPARE.try_lock().ok()?.take_if(|(_, since)| since.elapsed() >= least_age).map(|(field, _)| field)
}

impl Drop for FieldOwner {
    fn drop(&mut self) {
        if self.0.floats_mut().len() < FEWEST_KEPT_FLOATS {
            return;
        }
        let free_later = || {
            std::thread::sleep(KEPT_FOR + KEPT_FOR / 10);
            take_spare(KEPT_FOR);
        };
        if let (Ok(mut spare), Ok(_)) = (SPARE.try_lock(), std::thread::Builder::new().spawn(free_later)) {
            *spare = Some((std::mem::take(&mut self.0), Instant::now()));
        }
    }
}
