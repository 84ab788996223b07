//! Starting the user's browser.

use crate::cli::terminal;

/// In the background, since the page cannot load until the server runs. A failure is only a warning.
pub fn open(url: String) {
    let open = move || {
        let opened = match variable("BROWSER") {
            Some(browser) => open::with_detached(&url, browser).or_else(|_| open::that_detached(&url)),
            None if has_desktop() => open::that_detached(&url),
            None => Err(std::io::Error::other("there is no display")),
        };
        if let Err(cause) = opened {
            terminal::warn(format_args!(
                "cannot start a browser: {cause}. Open the address yourself, from another machine through `ssh -L`"
            ));
        }
    };
    // Without the thread there is still the address.
    let _ = std::thread::Builder::new().spawn(open);
}

fn variable(name: &str) -> Option<String> {
    std::env::var(name).ok().filter(|value| !value.is_empty())
}

/// Without one, Linux would start a browser for the terminal, which cannot show the page.
fn has_desktop() -> bool {
    cfg!(any(windows, target_os = "macos"))
        || ["DISPLAY", "WAYLAND_DISPLAY", "WSL_DISTRO_NAME"].into_iter().any(|name| variable(name).is_some())
}
