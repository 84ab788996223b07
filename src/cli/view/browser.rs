//! Starting the user's browser.

use crate::cli::terminal;

/// Opens `url` from a background thread, since the page cannot load until the server runs. A failure is only a warning.
pub fn open(url: String) {
    let open = move || {
        let opened = match variable("BROWSER") {
            Some(browser) => open::with_detached(&url, browser).or_else(|_| open::that_detached(&url)),
            None if has_desktop() => open::that_detached(&url),
            None => Err(std::io::Error::other("there is no display")),
        };
        if let Err(cause) = opened {
            terminal::warn_with_text(format_args!(
                "cannot start a browser: {cause}. Open the address yourself, from another machine through `ssh -L`"
            ));
        }
    };
    // If the thread cannot start, the user can still open the printed address.
    let _ = std::thread::Builder::new().spawn(open);
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Whether there is a graphical display. Without one, Linux would start a text browser, which cannot show the page.
fn has_desktop() -> bool {
    cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"].into_iter().any(|name| variable(name).is_some())
}
