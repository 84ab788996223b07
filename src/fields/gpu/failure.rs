//! Whether a device still works, and if not, why.

use crate::message::Error;
use crate::parallel::locked;
use std::panic::{self, AssertUnwindSafe};
use std::sync::{Condvar, Mutex};
use std::time::Duration;

/// The one record of a device's failure. Nothing is submitted once it is not `Working`.
#[derive(Default)]
pub struct Failure {
    state: Mutex<FailureState>,
    confirmed: Condvar,
}

#[derive(Clone, Default)]
pub enum FailureState {
    #[default]
    Working,
    /// The first thing that went wrong. It may yet prove to be a symptom of the device's loss.
    Suspected(Error),
    Confirmed(Error),
}

impl Failure {
    pub fn state(&self) -> FailureState {
        locked(&self.state).clone()
    }

    /// The confirmed cause.
    pub fn cause(&self) -> Option<Error> {
        if let FailureState::Confirmed(cause) = self.state() { Some(cause) } else { None }
    }

    pub fn suspect(&self, error: Error) {
        if let state @ FailureState::Working = &mut *locked(&self.state) {
            *state = FailureState::Suspected(error);
        }
    }

    /// Makes `error` the cause unless one is confirmed already, and returns the confirmed cause.
    pub fn confirm(&self, error: Error) -> Error {
        let mut state = locked(&self.state);
        let cause = if let FailureState::Confirmed(earlier) = &*state { earlier.clone() } else { error };
        *state = FailureState::Confirmed(cause.clone());
        self.confirmed.notify_all();
        cause
    }

    /// Gives another thread a moment to confirm a cause.
    pub fn await_cause(&self) {
        let is_open = |state: &mut FailureState| !matches!(state, FailureState::Confirmed(_));
        drop(self.confirmed.wait_timeout_while(locked(&self.state), Duration::from_millis(200), is_open));
    }
}

/// Runs `work`, and returns the message of a panic in it as an error. wgpu panics on a device that is lost.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().map_or("no reason given", |message| message).into(),
    })
}
