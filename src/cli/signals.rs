//! Ending cleanly when the user or a scheduler says so.

use hertzian::{Cancel, Error, ErrorKind, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// The number of the signal that stopped the work, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// Windows's SIGBREAK is Ctrl-Break, which is also how one program there asks another to stop.
const STOPS: &[i32] = &[
    SIGINT,
    SIGTERM,
    #[cfg(windows)]
    signal_hook::consts::SIGBREAK,
];

/// Before this there is nothing to clean up, so a signal simply ends the process. SIGHUP is left to `nohup`.
pub fn cancel_when_told_to_stop() -> Result<Cancel> {
    let stop = Arc::new(AtomicBool::new(false));
    for &signal in STOPS {
        flag::register_usize(signal, CAUGHT.clone(), signal as usize)
            .and_then(|_| flag::register(signal, stop.clone()))
            .map_err(|error| Error::new(ErrorKind::Device, format!("cannot catch Ctrl-C: {error}")))?;
    }
    Ok(stop.into())
}

/// Dies of the signal that was caught, if any. A shell leaves its loop or script only when the command does so.
pub fn pass_on() {
    let signal = CAUGHT.load(Relaxed);
    if cfg!(unix) && signal != 0 {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}

/// Past `ulimit -f`, a write should fail as on a full disk, and not kill the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
