//! The page's own files, which are part of the program. No others are ever served.

macro_rules! embedded {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("page/", $name)))),*] };
}

const FILES: &[(&str, &str)] = &embedded![
    "index.html",
    "style.css",
    "icon.svg",
    "antenna.js",
    "band.js",
    "camera.js",
    "contours.js",
    "controls.js",
    "dom.js",
    "follower.js",
    "gestures.js",
    "main.js",
    "maps.js",
    "marks.js",
    "notices.js",
    "numbers.js",
    "pattern.js",
    "readout.js",
    "rulers.js",
    "saving.js",
    "screen.js",
    "server.js",
    "sheet.js",
    "state.js",
];

/// The media type and the text of the one called `name`.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let wanted = if name.is_empty() { "index.html" } else { name };
    let &(name, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let kind = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((kind, text))
}
