//! Runs the commands and scenes in `README.md` and `docs/*.md`.
//!
//! Each page runs in a fresh folder that holds a copy of `examples/`, block after block:
//!
//! | Fence | What happens |
//! |---|---|
//! | `toml`, first line `# NAME.toml` | written to that file; run at the end if no command names it |
//! | any language, with `file=NAME` | written to that file |
//! | other `toml` | must fit the schema, as a part of a scene |
//! | `sh`, `python` | run, with `hertzian` and the tests' Python on the path; must succeed |
//! | `sh ffmpeg` | run by `tests/run --all`, which installs that |
//! | `python hertzian` | run by `tests/python`, which installs the package, as one script for each page |
//! | `sh norun`, and those in [`SHOWN`] | nothing |
//!
//! Set `HERTZIAN_TEST_PAGE=batch.md` to run one page.

use super::{checkout, files_in};
use crate::support::Folder;
use std::path::{Path, PathBuf};
use std::process::Command;

/// Languages that are only shown. Any other is refused, so that no command hides under `bash` or `console`.
const SHOWN: [&str; 7] = ["text", "json", "csv", "rust", "wgsl", "math", "mermaid"];

/// A part of a scene may lack keys that a whole one needs, and may come from under any heading.
const CHECK_PARTS: &str = r#"
import json, subprocess, sys, tomllib, jsonschema
text = subprocess.check_output(["hertzian", "schema"])
schema = json.loads(text, object_hook=lambda node: {k: v for k, v in node.items() if k != "required"})
validator = jsonschema.Draft7Validator(schema)
part = tomllib.loads(sys.argv[1])
places = [part] + [{name: wrapped} for name in schema["properties"] if name != "sweep" for wrapped in (part, [part])]
if "dependencies" not in part and not any(map(validator.is_valid, places)):
    validator.validate(part)
"#;

#[derive(Debug, PartialEq)]
struct Block {
    line: usize,
    /// The words after the opening fence.
    tags: Vec<String>,
    body: String,
}

impl Block {
    fn language(&self) -> &str {
        self.tags.first().map_or("", String::as_str)
    }

    fn file(&self) -> Option<&str> {
        let heading = self.body.lines().next().and_then(|line| line.strip_prefix("# "));
        let scene = heading.filter(|name| self.language() == "toml" && name.ends_with(".toml") && !name.contains(' '));
        self.tags.iter().find_map(|tag| tag.strip_prefix("file=")).or(scene)
    }

    fn is_run(&self) -> bool {
        ["sh", "python"].contains(&self.language()) && self.tags.len() == 1
    }
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    while let Some((index, line)) = lines.next() {
        let Some((indent, tags)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) else {
            continue;
        };
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let body = inside.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect();
        blocks.push(Block { line: index + 1, tags: tags.split_whitespace().map(String::from).collect(), body });
    }
    blocks
}

/// Runs a program in `folder`. The error is all that it printed.
fn execute(folder: &Folder, program: &str, arguments: &[&str]) -> Result<(), String> {
    let python =
        std::env::var_os("HERTZIAN_TEST_PYTHON").map_or(checkout().join("target/venv/bin/python"), PathBuf::from);
    let ours = [Path::new(env!("CARGO_BIN_EXE_hertzian")), &python].map(|file| file.with_file_name(""));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&path))).unwrap();
    let mut command = Command::new(if program == "python" { python.as_os_str() } else { program.as_ref() });
    let output = command.args(arguments).env("PATH", path).current_dir(folder.root()).output();
    let output = output.map_err(|error| format!("{program}: {error}; tests/run installs what the tests need"))?;
    let printed = [output.stdout, output.stderr].concat();
    output.status.success().then_some(()).ok_or(format!("{}\n{}", output.status, String::from_utf8_lossy(&printed)))
}

fn run_block(block: &Block, folder: &Folder, has_ffmpeg: bool) -> Result<(), String> {
    let shell = |script| execute(folder, "bash", &["-euxo", "pipefail", "-c", script]);
    match (block.file(), block.language()) {
        (Some(file), _) => {
            std::fs::create_dir_all(folder.path(file).parent().unwrap()).unwrap();
            folder.write(file, &block.body);
            Ok(())
        }
        (_, "sh") if block.tags == ["sh", "ffmpeg"] => {
            if has_ffmpeg {
                shell(&block.body)
            } else {
                Ok(())
            }
        }
        (_, "sh") if block.is_run() => shell(&block.body),
        (_, "python") if block.is_run() => execute(folder, "python", &["-c", &block.body]),
        (_, "toml") => execute(folder, "python", &["-c", CHECK_PARTS, &block.body]),
        (_, language) if SHOWN.contains(&language) || block.tags == ["sh", "norun"] => Ok(()),
        _ if block.tags == ["python", "hertzian"] => Ok(()),
        _ => Err(format!("a block marked {:?} would not be run; {} lists the marks", block.tags, file!())),
    }
}

/// The error is the line of the first block that fails, and why.
fn run_page(page: &str, has_ffmpeg: bool) -> Result<(), String> {
    let (blocks, folder) = (blocks(page), Folder::new());
    std::fs::create_dir(folder.path("examples")).unwrap();
    for example in files_in("examples", "") {
        std::fs::copy(&example, folder.path("examples").join(example.file_name().unwrap())).unwrap();
    }
    let at = |block: &Block, failure| format!("{}: {failure}", block.line);
    for block in &blocks {
        run_block(block, &folder, has_ffmpeg).map_err(|failure| at(block, failure))?;
    }
    let is_named = |file: &&str| blocks.iter().any(|block| block.is_run() && block.body.contains(file));
    for block in blocks.iter().filter(|block| block.language() == "toml") {
        let Some(scene) = block.file().filter(|file| *file != "Cargo.toml" && !is_named(file)) else { continue };
        let has_outputs = ["[[image]]", "[[data]]", "[[pattern]]"].iter().any(|output| block.body.contains(output));
        let command = if has_outputs { "run" } else { "check" };
        execute(&folder, env!("CARGO_BIN_EXE_hertzian"), &[command, scene]).map_err(|failure| at(block, failure))?;
    }
    Ok(())
}

fn pages() -> Vec<PathBuf> {
    let only = std::env::var("HERTZIAN_TEST_PAGE").unwrap_or_default();
    let mut pages = [files_in("", ".md"), files_in("docs", ".md")].concat();
    pages.retain(|page| page.to_string_lossy().ends_with(&only));
    assert!(!pages.is_empty(), "no page's name ends with `{only}`");
    pages
}

#[test]
fn every_command_and_scene_runs() {
    run_pages(false);
}

#[test]
#[ignore = "needs ffmpeg; tests/run --all installs it"]
fn the_commands_that_need_ffmpeg_run_too() {
    run_pages(true);
}

fn run_pages(has_ffmpeg: bool) {
    let run = |page: &PathBuf| {
        let text = std::fs::read_to_string(page).ok().filter(|text| !has_ffmpeg || text.contains("```sh ffmpeg"));
        let failure = run_page(&text?, has_ffmpeg).err()?;
        Some(format!("{}:{failure}", page.display()))
    };
    let failures: Vec<String> = pages().iter().filter_map(run).collect();
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn every_link_leads_to_a_file() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = std::fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        let links = prose.split("](").skip(1).chain(prose.split("src=\"").skip(1));
        let targets =
            links.filter_map(|rest| rest.split([')', '#', '"']).next()).filter(|target| !target.contains("://"));
        let missing = targets.filter(|target| !page.with_file_name(target).exists());
        broken.extend(missing.map(|target| format!("{}: {target}", page.display())));
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn a_wrong_page_fails_at_its_line() {
    let scene = "```toml\n# a.toml\nwavelength = 1\n[[dipole]]\nlength = 0.01\n```\n";
    let commands = "  ```sh\n  hertzian check a.toml\n  ```\n```sh norun\nfalse\n```\n```python\nimport numpy\n```\n";
    assert_eq!(run_page(&format!("{scene}{commands}```toml\nslice = {{ y = 0 }}\n```\n"), false), Ok(()));
    for wrong in [
        "```sh\nfalse | cat\ntrue\n```",
        "```python\nraise SystemExit(1)\n```",
        "```bash\ntrue\n```",
        "```toml\n[[dipole]]\nlenght = 1\n```",
        "```toml\n# b.toml\n[[dipole]]\n```",
    ] {
        let failure = run_page(&format!("{scene}{wrong}\n"), false).expect_err(wrong);
        assert!(failure.starts_with("7: "), "{failure}");
    }
}
