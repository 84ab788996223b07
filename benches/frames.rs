//! What a sweep costs beyond its frames: `cargo bench --bench frames`.
//!
//! Times the whole command on 1,000 frames of 256², beside the two stages that no pipeline can avoid:
//! evaluating the same scenes through the library, and encoding the same pixels or values into plain files.

use hertzian::{Backend, Options, Quantity, Scene, Solver};
use std::error::Error;
use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

type Result<T> = std::result::Result<T, Box<dyn Error>>;

const FRAMES: usize = 1000;
const ROUNDS: usize = 3;

const GRID: &str = "
[grid]
x = { from = -4, to = 4, points = 256 }
y = 0
z = { from = 0.1, to = 8.1, points = 256 }
";

/// A name, and a scene without its wavelength.
const SOURCES: [(&str, &str); 2] = [
    ("1 dipole", "[[dipole]]\nlength = 0.01"),
    ("8x8 array", "[[array]]\nlength = 0.01\ncount = [8, 8, 1]\nspacing = [0.5, 0.5, 0]"),
];

/// A name, and a table that writes the norm of E.
const OUTPUTS: [(&str, &str); 3] = [
    (".npy", "[[data]]\nfile = '{index}.npy'\nquantities = ['E']"),
    ("bare PNG", "[[image]]\nfile = '{index}.png'\nquantity = 'E'\nbare = true"),
    ("figure", "[[image]]\nfile = '{index}.png'\nquantity = 'E'"),
];

fn main() -> Result<()> {
    let mut options = Options::default();
    options.backend = Backend::Cpu;
    let solver = Solver::new(&options)?;
    println!("Seconds for {FRAMES} frames of 256 x 256 on the cpu backend, best of {ROUNDS}\n");
    println!("{:<10} {:<9} {:>9} {:>7} {:>8} {:>6}", "sources", "output", "evaluate", "encode", "command", "ratio");
    for (sources, tables) in SOURCES {
        let wavelength = |frame| 1.0 + frame as f64 / (FRAMES - 1) as f64;
        let scene = |frame| Scene::parse(&format!("wavelength = {}\n{tables}{GRID}", wavelength(frame)));
        let scenes: Vec<Scene> = (0..FRAMES).map(scene).collect::<hertzian::Result<_>>()?;
        for (output, table) in OUTPUTS {
            let sweep = format!("[sweep]\nwavelength = {{ from = 1, to = 2, points = {FRAMES} }}");
            let text = format!("wavelength = 1\n{tables}{GRID}{table}\n{sweep}");
            let mut best = [f64::INFINITY; 3];
            for _ in 0..ROUNDS {
                let folder = tempfile::tempdir()?;
                let times = [evaluate(&solver, &scenes)?, run(&text, folder.path())?, encode(folder.path())?];
                best = std::array::from_fn(|stage| best[stage].min(times[stage]));
            }
            let [evaluate, command, encode] = best;
            let ratio = command / (evaluate + encode);
            println!("{sources:<10} {output:<9} {evaluate:>9.3} {encode:>7.3} {command:>8.3} {ratio:>6.2}");
        }
    }
    Ok(())
}

fn seconds(work: impl FnOnce() -> Result<()>) -> Result<f64> {
    let start = Instant::now();
    work()?;
    Ok(start.elapsed().as_secs_f64())
}

fn evaluate(solver: &Solver, scenes: &[Scene]) -> Result<f64> {
    let quantities: [Quantity; 1] = ["E".parse()?];
    seconds(|| {
        for scene in scenes {
            solver.stream(scene.model(), scene.grid().ok_or("no grid")?, &quantities, |_| Ok(()))?;
        }
        Ok(())
    })
}

fn run(scene: &str, folder: &Path) -> Result<f64> {
    fs::write(folder.join("scene.toml"), scene)?;
    let mut command = Command::new(env!("CARGO_BIN_EXE_hertzian"));
    command.args(["run", "scene.toml", "-o", "out", "--backend", "cpu"]).current_dir(folder).stdout(Stdio::null());
    seconds(|| if command.status()?.success() { Ok(()) } else { Err("the command failed".into()) })
}

/// Writes again what the command wrote, on one thread. Reading it is not timed.
fn encode(folder: &Path) -> Result<f64> {
    let mut total = 0.0;
    for entry in fs::read_dir(folder.join("out"))? {
        let entry = entry?;
        let (path, copy) = (entry.path(), folder.join(entry.file_name()));
        total += match path.extension().and_then(|extension| extension.to_str()) {
            Some("png") => encode_png(&fs::read(&path)?, &copy)?,
            Some("npy") => {
                let bytes = fs::read(&path)?;
                seconds(|| Ok(fs::write(&copy, &bytes)?))?
            }
            _ => 0.0,
        };
    }
    Ok(total)
}

/// With the `png` crate, at the lowest level of deflate and with the command's own filter.
fn encode_png(original: &[u8], copy: &Path) -> Result<f64> {
    let mut reader = png::Decoder::new(std::io::Cursor::new(original)).read_info()?;
    let mut pixels = vec![0; reader.output_buffer_size().ok_or("the picture is too large")?];
    reader.next_frame(&mut pixels)?;
    seconds(|| {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::with_info(&mut bytes, reader.info().clone())?;
        encoder.set_deflate_compression(png::DeflateCompression::Level(1));
        encoder.set_filter(png::Filter::Up);
        encoder.write_header()?.write_image_data(&pixels)?;
        Ok(fs::write(copy, bytes)?)
    })
}
