//! Runs the commands and scenes in `README.md` and `docs/*.md`, and checks the output that those pages quote.
//!
//! Each page runs in a fresh folder that holds a copy of `examples/`, block after block:
//!
//! | Fence | What happens |
//! |---|---|
//! | `toml`, first line `# NAME.toml` | written to that file; run at the end if no command names it |
//! | any language, with `file=NAME` | written to that file |
//! | other `toml` | must fit the schema, as a part of a scene |
//! | `sh`, `python` | run, with `hertzian` and the tests' Python on the path; must succeed |
//! | `sh fails` | run; must exit with a code other than 0 |
//! | `text`, as the next block after one that is run, under the same heading | must be all that that block prints |
//! | `sh ffmpeg` | run by `tests/run --all`, which installs that |
//! | `python hertzian` | run by `tests/python`, which installs the package, as one script for each page |
//! | `sh norun`, `text diagram`, and the languages in [`SHOWN`] | nothing |
//!
//! Quoted output is the standard output, with or without the standard error before it. In a `python` block, the comment
//! in `print(...)  # value` quotes a line of output. Within a quoted line, [`WILDCARD`] stands for a time or for a part
//! that depends on the machine.
//!
//! Set `HERTZIAN_TEST_PAGE=batch.md` to run one page.

use super::{checkout, files_in};
use crate::support::{Finished, Folder};
use std::path::{Path, PathBuf};
use std::process::Command;

/// Languages that are only shown. Any other is refused, so that no command hides under `bash` or `console`.
const SHOWN: [&str; 7] = ["text", "json", "csv", "rust", "wgsl", "math", "mermaid"];

/// Matches any text within one line, together with the spaces around it, so that columns may shift.
const WILDCARD: char = '…';

/// Names the command that stops a script. `set -x` would name it too, but would add to the output of every script.
const NAME_FAILED_COMMAND: &str = "trap 'echo \"failed: $BASH_COMMAND\" >&2' ERR";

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
    /// The number of headings above the block.
    section: usize,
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
        self.tags == ["sh"] || self.tags == ["python"] || self.tags == ["sh", "fails"]
    }

    fn quotes_output_of(&self, previous: &Self) -> bool {
        self.tags == ["text"] && previous.is_run() && previous.section == self.section
    }
}

fn blocks(page: &str) -> Vec<Block> {
    let (mut blocks, mut lines) = (Vec::new(), page.lines().enumerate());
    let mut section = 0;
    while let Some((index, line)) = lines.next() {
        section += usize::from(line.starts_with('#'));
        let Some((indent, tags)) = line.split_once("```").filter(|(indent, _)| indent.trim().is_empty()) else {
            continue;
        };
        let inside = lines.by_ref().map(|(_, line)| line).take_while(|line| line.trim() != "```");
        let body = inside.map(|line| format!("{}\n", line.strip_prefix(indent).unwrap_or(line))).collect();
        blocks.push(Block {
            line: index + 1,
            section,
            tags: tags.split_whitespace().map(String::from).collect(),
            body,
        });
    }
    blocks
}

fn matches_line(quoted: &str, printed: &str) -> bool {
    let Some((start, quoted_rest)) = quoted.split_once(WILDCARD) else {
        return quoted.trim_end() == printed.trim_end();
    };
    printed.strip_prefix(start.trim_end()).is_some_and(|rest| {
        (0..=rest.len()).filter_map(|at| rest.get(at..)).any(|rest| matches_line(quoted_rest.trim_start(), rest))
    })
}

fn check_quoted_output(quoted: &str, Finished { stdout, stderr, .. }: &Finished) -> Result<(), String> {
    let matches = |printed: &str| {
        quoted.lines().count() == printed.lines().count()
            && quoted.lines().zip(printed.lines()).all(|(quoted, printed)| matches_line(quoted, printed))
    };
    let both = format!("{stderr}{stdout}");
    if matches(stdout) || matches(&both) {
        Ok(())
    } else {
        Err(format!("the page quotes\n{quoted}but the output is\n{both}"))
    }
}

/// Checks that each value in a `print(...)  # value` of the Python `script` is a line of `stdout`, in the same order.
fn check_printed_values(script: &str, stdout: &str) -> Result<(), String> {
    let prints = script.lines().filter(|line| line.trim_start().starts_with("print("));
    let mut printed = stdout.lines();
    let mut values = prints.filter_map(|line| Some(line.rsplit_once("  # ")?.1));
    match values.find(|value| !printed.any(|line| matches_line(value, line))) {
        Some(value) => Err(format!("the page quotes `{value}`, but the output is\n{stdout}")),
        None => Ok(()),
    }
}

/// Runs a program in `folder`. Unless it ends as `must_succeed` says, the error is all that it printed.
fn execute(folder: &Folder, program: &str, arguments: &[&str], must_succeed: bool) -> Result<Finished, String> {
    let python =
        std::env::var_os("HERTZIAN_TEST_PYTHON").map_or(checkout().join("target/venv/bin/python"), PathBuf::from);
    let ours = [Path::new(env!("CARGO_BIN_EXE_hertzian")), &python].map(|file| file.with_file_name(""));
    let path = std::env::var_os("PATH").unwrap_or_default();
    let path = std::env::join_paths(ours.into_iter().chain(std::env::split_paths(&path))).unwrap();
    let mut command = Command::new(if program == "python" { python.as_os_str() } else { program.as_ref() });
    let output = command.args(arguments).env("PATH", path).env("PYTHONUTF8", "1").current_dir(folder.root()).output();
    let output = output.map_err(|error| format!("{program}: {error}; tests/run installs what the tests need"))?;
    let (status, finished) = (output.status, Finished::from(output));
    match status.success() == must_succeed {
        true => Ok(finished),
        false => Err(format!("{status}\n{}{}", finished.stdout, finished.stderr)),
    }
}

/// Does what the block's fence asks for, and returns the output if the block is a script that ran.
fn run_block(block: &Block, folder: &Folder, has_ffmpeg: bool) -> Result<Option<Finished>, String> {
    if let Some(file) = block.file() {
        std::fs::create_dir_all(folder.path(file).parent().unwrap()).unwrap();
        folder.write(file, &block.body);
        return Ok(None);
    }
    let shell = |script: &str, must_succeed| execute(folder, "bash", &["-euo", "pipefail", "-c", script], must_succeed);
    match Vec::from_iter(block.tags.iter().map(String::as_str))[..] {
        ["sh", "ffmpeg"] if !has_ffmpeg => Ok(None),
        ["sh"] | ["sh", "ffmpeg"] => shell(&format!("{NAME_FAILED_COMMAND}\n{}", block.body), true).map(Some),
        ["sh", "fails"] => shell(&block.body, false).map(Some),
        ["python"] => {
            let finished = execute(folder, "python", &["-c", &block.body], true)?;
            check_printed_values(&block.body, &finished.stdout).map(|()| Some(finished))
        }
        ["toml", ..] => execute(folder, "python", &["-c", CHECK_PARTS, &block.body], true).map(|_| None),
        ["sh", "norun"] | ["python", "hertzian"] => Ok(None),
        [language, ..] if SHOWN.contains(&language) => Ok(None),
        _ => Err(format!("a block marked {:?} would not be run; {} lists the marks", block.tags, file!())),
    }
}

/// Runs one page. The error is the line of the first block that fails, and why.
fn run_page(page: &str, has_ffmpeg: bool) -> Result<(), String> {
    let (blocks, folder) = (blocks(page), Folder::new());
    std::fs::create_dir(folder.path("examples")).unwrap();
    for example in files_in("examples", "") {
        std::fs::copy(&example, folder.path("examples").join(example.file_name().unwrap())).unwrap();
    }
    let at = |block: &Block, failure| format!("{}: {failure}", block.line);
    for (index, block) in blocks.iter().enumerate() {
        let finished = run_block(block, &folder, has_ffmpeg).map_err(|failure| at(block, failure))?;
        if let Some((quote, finished)) = blocks.get(index + 1).filter(|next| next.quotes_output_of(block)).zip(finished)
        {
            check_quoted_output(&quote.body, &finished).map_err(|failure| at(quote, failure))?;
        }
    }
    let is_named = |file: &&str| blocks.iter().any(|block| block.is_run() && block.body.contains(file));
    for block in blocks.iter().filter(|block| block.language() == "toml") {
        let Some(scene) = block.file().filter(|file| *file != "Cargo.toml" && !is_named(file)) else { continue };
        let has_outputs = ["[[image]]", "[[data]]", "[[pattern]]"].iter().any(|output| block.body.contains(output));
        let command = if has_outputs { "run" } else { "check" };
        execute(&folder, env!("CARGO_BIN_EXE_hertzian"), &[command, scene], true)
            .map_err(|failure| at(block, failure))?;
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
fn every_command_and_scene_runs_and_prints_what_is_quoted() {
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
        "```sh fails\ntrue\n```",
        "```python\nprint(1 + 1)  # 3\n```",
        "```python\nprint(1)  # 2\nprint(2)  # 1\n```",
        "```bash\ntrue\n```",
        "```toml\n[[dipole]]\nlenght = 1\n```",
        "```toml\n# b.toml\n[[dipole]]\n```",
    ] {
        let failure = run_page(&format!("{scene}{wrong}\n"), false).expect_err(wrong);
        assert!(failure.starts_with("7: "), "{failure}");
    }
}

#[test]
fn stale_output_fails_at_the_line_of_its_quote() {
    let command = "```sh\necho 'note' >&2; printf '2 sources\\n  took  0.31 s in all\\n'\n```\nIt prints:\n";
    let run = |quoted: &str| run_page(&format!("{command}```text\n{quoted}\n```\n"), false);
    for right in ["2 sources\n  took  0.31 s in all", "2 sources\n  took     … s in …", "note\n2 sources\n…"] {
        assert_eq!(run(right), Ok(()));
    }
    for stale in ["90 sources\n…", "2 source\n…", "2 sources", "2 sources\n…\n…", "2 sources\n  took … s", "…"]
    {
        let failure = run(stale).expect_err(stale);
        assert!(failure.starts_with("5: the page quotes"), "{failure}");
    }
    for other in ["## Next\n```text\nE = 0\n```", "```text diagram\nE = 0\n```", "```python\nprint(1 + 1)  # 2\n```"] {
        assert_eq!(run_page(&format!("{command}{other}\n"), false), Ok(()));
    }
}
