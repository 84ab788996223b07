//! A scene's text, parsed once, from which each frame is built when it is asked for.

use super::item::Context;
use super::keys::{SCENE, VERSION};
use super::read::{self, Points};
use super::sweep::{self, Sweep};
use super::tree::{Document, Node, Origin, Value};
use super::{EXAMPLES, Scene, overrides, syntax};
use crate::error::{Error, Result};
use crate::limits;
use crate::sources::{self, Assembled, Inputs, Setting, SourceSpec};
use crate::text;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

const OUTPUTS: [&str; 3] = ["image", "data", "pattern"];
const INDEX: &str = "{index}";

/// A scene with its overrides, and perhaps a sweep.
#[derive(Debug)]
pub struct SceneFile {
    document: Document,
    /// None unless it was read from a file.
    path: Option<PathBuf>,
    /// With the overrides in place, and without the sweep.
    root: Node,
    sweep: Sweep,
    inputs: Inputs,
    /// The sources of every frame, if the sweep leaves them alone.
    fixed_sources: Option<OnceLock<Result<Assembled>>>,
}

impl SceneFile {
    /// The scene at `path`, or on standard input if that is `-`, with each `KEY=VALUE` of `overrides`.
    pub fn open(path: &Path, overrides: &[String]) -> Result<Self> {
        if path != Path::new("-") {
            return Self::load(path, overrides);
        }
        let (name, mut bytes) = (Path::new("<stdin>"), Vec::new());
        let mut input = std::io::stdin().take(limits::SCENE_BYTES + 1);
        input.read_to_end(&mut bytes).map_err(|error| Error::io("read", name, &error))?;
        Self::from_bytes(name, &bytes, overrides)
    }

    /// One of [`EXAMPLES`].
    pub fn example(name: &str, overrides: &[String]) -> Result<Self> {
        let unknown = || Error::unknown("example", name, EXAMPLES.iter().map(|example| example.name));
        let example = EXAMPLES.iter().find(|example| example.name == name).ok_or_else(unknown)?;
        Self::from_bytes(Path::new(&format!("<example {name}>")), example.text.as_bytes(), overrides)
    }

    pub(super) fn load(path: &Path, overrides: &[String]) -> Result<Self> {
        let file = Self::from_bytes(path, &text::read_bytes(path, limits::SCENE_BYTES)?, overrides)?;
        Ok(Self { path: Some(path.to_owned()), ..file })
    }

    /// A scene whose input files are relative to the current folder. `name` is for messages.
    pub fn from_bytes(name: &Path, bytes: &[u8], overrides: &[String]) -> Result<Self> {
        if bytes.len() as u64 > limits::SCENE_BYTES {
            return Err(text::too_large(name, limits::SCENE_BYTES));
        }
        let document = Document::new(name, text::decode(bytes, name)?.into_owned(), overrides);
        let mut root = syntax::parse(&document)?;
        check_version(&root, &document)?;
        // It tells an editor where the schema is.
        root.remove("$schema");
        let mut swept = Vec::new();
        if let Some(table) = root.remove("sweep") {
            let place = document.place(table.origin);
            swept = sweep::keys_of(table).map_err(|error| error.at(place))?;
        }
        for (number, setting) in overrides.iter().enumerate() {
            let origin = Origin::Override(number);
            overrides::apply(setting, origin, &mut root, &mut swept)
                .map_err(|error| error.at(document.place(origin)))?;
        }
        if let (None, Value::Table(entries)) = (root.get("version").cloned(), &mut root.value) {
            entries.insert(0, ("version".into(), Node { value: Value::Number(1.0), origin: Origin::File }));
        }
        let sweep = Sweep::new(&swept, &document)?;
        let sources_stay =
            sweep.frames() > 1 && sweep.tops().all(|top| OUTPUTS.contains(&top) || ["grid", "points"].contains(&top));
        let fixed_sources = sources_stay.then(OnceLock::new);
        Ok(Self { document, path: None, root, sweep, inputs: Inputs::default(), fixed_sources })
    }

    /// 1 unless it has a sweep.
    pub fn frame_count(&self) -> usize {
        self.sweep.frames()
    }

    /// Whether building a frame may open a file.
    #[cfg(any(test, fuzzing))]
    pub(super) fn names_files(&self) -> bool {
        ["table", "nec", "points"]
            .into_iter()
            .any(|key| self.root.get(key).is_some() || self.sweep.tops().any(|top| top == key))
    }

    /// Builds and checks the frame at `index`, which must be below [`frame_count`](Self::frame_count).
    pub fn frame(&self, index: usize) -> Result<Scene> {
        self.build(index).map_err(|error| match self.frame_count() {
            1 => error,
            _ => Error::new(error.kind(), format!("{error}\n  in frame {index}, where {}", self.sweep.describe(index))),
        })
    }

    /// Whatever is cheap to check comes before the input files are read and the dipoles are made.
    fn build(&self, index: usize) -> Result<Scene> {
        let mut root = self.root.clone();
        self.sweep.apply(index, &mut root, &self.document)?;
        self.number_outputs(&mut root, index);

        let folder = self.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        let context = Context { document: &self.document, root: &root, key: "", wavelength: None };
        let scene = context.item(&SCENE)?;
        scene.get("version")?;
        // A key in the wrong table explains a missing one, so the tables' keys are checked first.
        scene.entries(|_, item| item.items(|_| Ok(())))?;
        read::has_sources(scene)?;
        let medium = read::medium(scene, folder, &self.inputs)?;

        let context = Context { wavelength: Some(medium.wavelength()), ..context };
        let scene = context.item(&SCENE)?;
        let (setting, specs) = (read::setting(scene, medium)?, read::sources(scene, folder)?);
        let points = read::points(scene, folder)?;
        let lattice = if let Points::Grid(grid) = &points { Some(grid) } else { None };
        let images = scene.each("image", |item| read::image(item, lattice))?;
        let (data, patterns) = (scene.each("data", read::data)?, scene.each("pattern", read::pattern)?);

        let mut files: Vec<PathBuf> = specs.iter().filter_map(file_of).collect();
        let Assembled { model, outlines, reference_current, size, wires, mut warnings } =
            self.assemble(&specs, &setting)?;
        let grid = match points {
            Points::Nowhere => None,
            Points::Grid(grid) => Some(grid),
            Points::Listed(file, place) => {
                let (grid, remarks) = sources::read_points(&file, &place, &medium, &self.inputs)?;
                warnings.extend(remarks);
                files.push(file.path);
                Some(grid)
            }
        };
        warnings.extend(grid.as_ref().and_then(|grid| wires.warning(grid)));

        let text = syntax::print(&root);
        let mut hasher = blake3::Hasher::new();
        hasher.update(text.as_bytes());
        for hash in files.iter().filter_map(|file| self.inputs.hash(file)) {
            hasher.update(hash.as_bytes());
        }
        Ok(Scene {
            model,
            grid,
            outlines,
            reference_current,
            size,
            wires,
            images,
            data,
            patterns,
            text,
            swept: self.sweep.report(index, medium.wavelength(), &self.document)?,
            inputs: self.path.iter().cloned().chain(files).collect(),
            fingerprint: hasher.finalize(),
            warnings,
        })
    }

    fn assemble(&self, specs: &[SourceSpec], setting: &Setting) -> Result<Assembled> {
        let assemble = || sources::assemble(specs, setting, &self.inputs);
        self.fixed_sources.as_ref().map_or_else(assemble, |fixed| fixed.get_or_init(assemble).clone())
    }

    /// Fills in `{index}`, padded so that the names sort.
    fn number_outputs(&self, root: &mut Node, index: usize) {
        let width = (self.frame_count() - 1).to_string().len().max(4);
        let lists = root.entries_mut().iter_mut().filter(|(key, _)| OUTPUTS.contains(&&**key));
        for (key, node) in lists.flat_map(|(_, list)| list.items_mut()).flat_map(Node::entries_mut) {
            match &mut node.value {
                Value::Text(name) if &**key == "file" => {
                    *name = name.replace(INDEX, &format!("{index:0width$}")).into()
                }
                _ => {}
            }
        }
    }
}

fn file_of(spec: &SourceSpec) -> Option<PathBuf> {
    match spec {
        SourceSpec::Table(table) => Some(table.file.path.clone()),
        SourceSpec::Nec(nec) => Some(nec.path.clone()),
        _ => None,
    }
}

/// Comes first, since a later format may have keys that would only be called unknown.
fn check_version(root: &Node, document: &Document) -> Result<()> {
    match root.get("version") {
        Some(&Node { value: Value::Number(version), origin }) if version > VERSION as f64 => Err(Error::input(
            format!("the scene is in format version {version}, but this release reads up to {VERSION}"),
        )
        .remedy("install a later release of hertzian")
        .at(document.place(origin))),
        _ => Ok(()),
    }
}
