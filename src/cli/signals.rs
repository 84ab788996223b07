//! Signals: ending cleanly on Ctrl-C, or on a scheduler's SIGTERM.

use hertzian::{Cancel, Error, ErrorKind, Result};
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::{flag, low_level};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, LazyLock};

/// The number of the signal that stopped the work, or 0.
static CAUGHT: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The signals that cancel the work. On Windows, SIGBREAK is Ctrl-Break, and also how one program asks another to stop.
const STOP_SIGNALS: &[i32] = &[
    SIGINT,
    SIGTERM,
    #[cfg(windows)]
    signal_hook::consts::SIGBREAK,
];

/// Returns a token that the stop signals cancel. Until this is called there is nothing to clean up, so they simply end
/// the process. SIGHUP is not caught, so that `nohup` works.
pub fn cancel_on_signal() -> Result<Cancel> {
    let stop = Arc::new(AtomicBool::new(false));
    for &signal in STOP_SIGNALS {
        flag::register_usize(signal, CAUGHT.clone(), signal as usize)
            .and_then(|_| flag::register(signal, stop.clone()))
            .map_err(|error| Error::new(ErrorKind::Device, format!("cannot catch Ctrl-C: {error}")))?;
    }
    Ok(stop.into())
}

/// Ends the process by the signal that was caught, if any. A shell abandons its loop or script only when a command ends
/// by the signal, and not when it merely exits.
pub fn raise_again() {
    let signal = CAUGHT.load(Relaxed);
    if cfg!(unix) && signal != 0 {
        let _ = low_level::emulate_default_handler(signal as i32);
    }
}

/// Catches SIGXFSZ, so that a write past `ulimit -f` fails as on a full disk and does not kill the process.
pub fn survive_file_size_limit() {
    #[cfg(unix)]
    let _ = flag::register(signal_hook::consts::SIGXFSZ, Arc::default());
}
