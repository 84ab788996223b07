//! Keeps drivers' chatter off the terminal, unless `HERTZIAN_DRIVER_MESSAGES` is set.

fn are_heard() -> bool {
    std::env::var_os("HERTZIAN_DRIVER_MESSAGES").is_some()
}

/// wgpu panics on a device that is lost. The library catches that, and reports it as an error.
pub fn hide_their_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if are_heard() || !panic.location().is_some_and(|place| place.file().contains("wgpu")) {
            usual(panic);
        }
    }));
}

/// Runs `work` with the whole process's stderr muted, since drivers print notices while they load.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let (false, Ok(real), Ok(null)) =
        (are_heard(), rustix::io::dup(std::io::stderr()), std::fs::File::options().write(true).open("/dev/null"))
    {
        // What other threads have to say waits until they can be heard.
        let _turn = std::io::stderr().lock();
        // There is nowhere to report a failure of either.
        let _ = rustix::stdio::dup2_stderr(null);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        let _ = rustix::stdio::dup2_stderr(real);
        return outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
    work()
}
