//! Keeps what GPU drivers print off the terminal, unless `HERTZIAN_DRIVER_MESSAGES` is set.

fn shows_messages() -> bool {
    std::env::var_os("HERTZIAN_DRIVER_MESSAGES").is_some()
}

/// Hides the message of a panic in wgpu, which is how it reports a lost device. The library catches that panic and
/// returns an error.
pub fn hide_wgpu_panics() {
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        if shows_messages() || !panic.location().is_some_and(|place| place.file().contains("wgpu")) {
            usual(panic);
        }
    }));
}

/// Runs `work` with the whole process's stderr muted, since drivers print notices while they load.
pub fn quietly<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(unix)]
    if let (false, Ok(real), Ok(null)) =
        (shows_messages(), rustix::io::dup(std::io::stderr()), std::fs::File::options().write(true).open("/dev/null"))
    {
        // Holding the lock makes other threads wait to print until stderr is restored.
        let _lock = std::io::stderr().lock();
        // A failure to redirect or to restore stderr could not be reported anywhere.
        let _ = rustix::stdio::dup2_stderr(null);
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(work));
        let _ = rustix::stdio::dup2_stderr(real);
        return outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic));
    }
    work()
}
