//! `hertzian view`: a page in the browser, and the server on this machine that computes what it shows.
//!
//! Each view is a scene: the user's antenna with a grid of the screen's pixels and one `[[image]]`.

mod access;
mod antenna;
mod browser;
mod files;
mod maps;
mod overview;
mod requests;
mod revision;
mod server;
mod watch;

use super::flags::{Overrides, SolverFlags};
use super::terminal;
use access::Access;
use hertzian::Result;
use requests::Viewer;
use serde_json::json;
use server::Server;
use std::path::PathBuf;
use std::sync::{Mutex, MutexGuard, PoisonError};
use watch::Watched;

const AFTER_HELP: &str = "\
It serves this machine alone, until Ctrl-C. Saving the scene in an editor updates the page.

Examples:
  hertzian view                                   a dipole
  hertzian view yagi.nec --set input_power=100W
  hertzian view scene.toml --port 8765 --no-open  behind `ssh -L 8765:127.0.0.1:8765 HOST`";

/// Pan and zoom through a field in the browser
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct View {
    /// A scene or a NEC file, or - for standard input [default: a dipole]
    scene: Option<PathBuf>,
    /// The port on 127.0.0.1 to listen at [default: any free one]
    #[arg(long, value_name = "N")]
    port: Option<u16>,
    /// Only print the page's address, and start no browser
    #[arg(long)]
    no_open: bool,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    solver: SolverFlags,
}

impl View {
    pub fn execute(self, json: bool) -> Result<()> {
        let server = Server::bind(self.port.unwrap_or(0))?;
        let (solver, access) = (self.solver.start(None)?, Access::new(server.port())?);
        let viewer = Viewer { scene: Watched::start(self.scene, self.overrides)?, solver };
        match json {
            true => terminal::print_json(&json!({"url": access.url(), "port": server.port()})),
            false => terminal::print(format_args!("{}\nCtrl-C stops the viewer.", access.url())),
        }?;
        if !self.no_open {
            browser::open(access.invite()?);
        }
        server.run(access, viewer)
    }
}

/// A panic in one request must not stop the others.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
