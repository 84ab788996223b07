//! The page's own files, which are embedded in the program. No others are ever served.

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
    "colours.js",
    "contours.js",
    "controls.js",
    "dom.js",
    "gestures.js",
    "main.js",
    "maps.js",
    "marks.js",
    "notices.js",
    "numbers.js",
    "pattern.js",
    "raster.js",
    "readout.js",
    "rulers.js",
    "saving.js",
    "screen.js",
    "server.js",
    "state.js",
    "task.js",
];

/// The media type and the text of the file called `name`.
pub fn find(name: &str) -> Option<(&'static str, &'static str)> {
    let wanted = if name.is_empty() { "index.html" } else { name };
    let &(name, text) = FILES.iter().find(|(name, _)| *name == wanted)?;
    let media_type = match name.rsplit('.').next() {
        Some("html") => "text/html; charset=utf-8",
        Some("css") => "text/css; charset=utf-8",
        Some("svg") => "image/svg+xml",
        _ => "text/javascript; charset=utf-8",
    };
    Some((media_type, text))
}
