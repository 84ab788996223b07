//! Keeps drivers' chatter, and panics that are dealt with, off the terminal.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

thread_local! {
    static CATCHING: Cell<bool> = const { Cell::new(false) };
}

/// Runs `work` with the whole process's stderr muted, since drivers print notices while they load.
/// Setting `HERTZIAN_DRIVER_MESSAGES` leaves it on.
#[cfg(feature = "cli")]
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    let _muted = std::env::var_os("HERTZIAN_DRIVER_MESSAGES").is_none().then(Muted::new);
    work()
}

/// The real stderr, which is put back on drop.
#[cfg(all(unix, feature = "cli"))]
struct Muted(std::os::fd::OwnedFd);

#[cfg(all(unix, feature = "cli"))]
impl Muted {
    fn new() -> std::io::Result<Self> {
        let real = Self(std::os::fd::AsFd::as_fd(&std::io::stderr()).try_clone_to_owned()?);
        rustix::stdio::dup2_stderr(std::fs::OpenOptions::new().write(true).open("/dev/null")?)?;
        Ok(real)
    }
}

#[cfg(all(unix, feature = "cli"))]
impl Drop for Muted {
    fn drop(&mut self) {
        // There is nowhere to report a failure.
        let _ = rustix::stdio::dup2_stderr(&self.0);
    }
}

/// Runs `work`, and gives the message of a panic in it, unprinted. wgpu panics on a device that is lost.
pub fn catching<T>(work: impl FnOnce() -> T) -> Result<T, String> {
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let usual = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            if !CATCHING.get() {
                usual(info);
            }
        }));
    });
    let before = CATCHING.replace(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    CATCHING.set(before);
    outcome.map_err(|payload| match payload.downcast::<String>() {
        Ok(message) => *message,
        Err(payload) => payload.downcast_ref::<&str>().map_or("no reason given", |message| message).into(),
    })
}
