//! How operating systems differ about file names and file errors. The system is an argument of each function, so that
//! the rules of all systems can be tested on any.

use std::io;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum System {
    Windows,
    Apple,
    Other,
}

/// Windows's codes for a file that another program has open, has locked, or has mapped.
const IN_USE: [i32; 3] = [32, 33, 1224];

impl System {
    /// The system that this program was compiled for.
    pub const THIS: Self = if cfg!(windows) {
        Self::Windows
    } else if cfg!(target_vendor = "apple") {
        Self::Apple
    } else {
        Self::Other
    };

    /// Whether the usual file systems of this system are case-insensitive.
    pub fn ignores_case(self) -> bool {
        self != Self::Other
    }

    /// Why no file can be written under `path`, or None if one can. Windows itself would not always fail: it takes some
    /// names for devices or for alternate data streams, and drops dots and spaces from the end of others.
    pub fn invalid_path_reason(self, path: &str) -> Option<String> {
        if self != Self::Windows {
            return None;
        }
        let path = [r"\\?\", "//?/"].iter().find_map(|verbatim| path.strip_prefix(verbatim)).unwrap_or(path);
        let mut names = after_drive(path).unwrap_or(path).split(['/', '\\']);
        names.find_map(|name| match name.chars().find(|&character| r#"<>:"|?*"#.contains(character)) {
            Some(character) => Some(format!("Windows allows no `{character}` in a name")),
            None if is_device(name) => Some(format!("Windows takes `{name}` for a device")),
            None if name.ends_with(['.', ' ']) && ![".", ".."].contains(&name) => {
                Some(format!("Windows would drop the end of `{name}`"))
            }
            None => None,
        })
    }

    /// The cause and the remedy of a warning, if an output's path was meant for Windows and means something else here.
    pub fn windows_path_advice(self, path: &str) -> Option<(String, &'static str)> {
        let (reason, remedy) = match after_drive(path) {
            _ if self == Self::Windows => return None,
            Some(_) => ("only Windows has drives", "write a path that is relative to the output folder"),
            None if path.contains('\\') => {
                ("only Windows parts folders with a backslash", "a forward slash does everywhere")
            }
            None => return None,
        };
        Some((format!("`{path}` is written under just that name, since {reason}"), remedy))
    }

    /// The path of the input file that a scene in `folder` calls `name`. Backslashes separate folders on every system,
    /// unless a file exists whose name has those backslashes.
    pub fn input(self, folder: &Path, name: &str, exists: impl Fn(&Path) -> bool) -> PathBuf {
        let literal = folder.join(name);
        let other = (self != Self::Windows && name.contains('\\')).then(|| folder.join(name.replace('\\', "/")));
        other.filter(|other| !exists(&literal) && exists(other)).unwrap_or(literal)
    }

    /// What to do about an `error` with the file at `path`.
    pub fn remedy(self, error: &io::Error, path: &Path) -> String {
        use io::ErrorKind as Io;
        let is_windows = self == Self::Windows;
        let has_drive = || path.to_string_lossy().split_inclusive(['/', '\\']).any(|part| after_drive(part).is_some());
        let remedy = match error.kind() {
            _ if is_windows && error.raw_os_error().is_some_and(|code| IN_USE.contains(&code)) => {
                "close the program that has it open, such as a spreadsheet or a viewer"
            }
            Io::PermissionDenied if is_windows => "close any program that has it open, or check the permissions",
            Io::PermissionDenied | Io::ReadOnlyFilesystem => "check the permissions, or choose another folder",
            Io::NotFound if !is_windows && has_drive() => {
                "only Windows has drives; put the file beside the scene, and give its name alone"
            }
            Io::NotFound => match in_other_case(path) {
                Some(name) => return format!("did you mean `{name}`? Letter case counts on this disk"),
                None => "check the path; input files are relative to their scene",
            },
            Io::InvalidFilename if is_windows => r#"shorten the name, and leave out < > : " | ? and *"#,
            Io::StorageFull | Io::QuotaExceeded | Io::FileTooLarge => "free some space, or write to another disk",
            _ => "check the path and the disk",
        };
        remedy.into()
    }
}

/// The rest of `path` after a drive such as `C:\`, or None if it starts with no drive.
fn after_drive(path: &str) -> Option<&str> {
    path.strip_prefix(|letter: char| letter.is_ascii_alphabetic())?.strip_prefix(':')?.strip_prefix(['/', '\\'])
}

/// Whether Windows reserves `name` for a device, which it does with any extension and in any letter case. See
/// Microsoft's "Naming Files, Paths, and Namespaces".
fn is_device(name: &str) -> bool {
    let stem = name.split('.').next().unwrap_or_default().trim_end_matches(' ').to_ascii_uppercase();
    match stem.strip_suffix(|digit| "123456789¹²³".contains(digit)) {
        Some(port) => ["COM", "LPT"].contains(&port),
        None => ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&&*stem),
    }
}

/// The name of a file beside `path` that differs from it only in letter case.
fn in_other_case(path: &Path) -> Option<String> {
    let wanted = path.file_name()?.to_str()?;
    let entries = folder_of(path).read_dir().ok()?.flatten();
    let mut names = entries.filter_map(|entry| entry.file_name().into_string().ok());
    names.find(|name| name != wanted && name.to_lowercase() == wanted.to_lowercase())
}

/// Whether `name` is one of the metadata files that Explorer and Finder leave in the folders that they show.
pub fn is_file_manager_metadata(name: &str) -> bool {
    ["Thumbs.db", "desktop.ini", ".DS_Store"].contains(&name) || name.starts_with("._")
}

/// The folder that holds `path`, which is `.` for a bare name.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

#[cfg(test)]
mod tests {
    use super::{System::*, *};

    #[test]
    fn only_windows_refuses_device_names_reserved_characters_and_trailing_dots() {
        let refused = [
            ("nul.png", "`nul.png` for a device"),
            ("maps/Aux/e.png", "`Aux` for a device"),
            (r"maps\COM1 .tar.npy", "device"),
            ("lpt².csv", "device"),
            ("conout$.csv", "device"),
            ("12:30.png", "no `:`"),
            ("e:h.png", "no `:`"),
            (r"C:\a\b:c.png", "no `:`"),
            ("|E|.png", "no `|`"),
            ("which?.png", "no `?`"),
            ("<E>.png", "no `<`"),
            ("E*.png", "no `*`"),
            ("12\".png", "no `\"`"),
            ("maps./e.png", "drop the end of `maps.`"),
            ("maps /e.png", "drop the end of `maps `"),
        ];
        for (path, phrase) in refused {
            assert!(Windows.invalid_path_reason(path).is_some_and(|why| why.contains(phrase)), "{path}");
            assert_eq!([Apple.invalid_path_reason(path), Other.invalid_path_reason(path)], [None, None]);
        }
        let allowed = r"null.png com10.png com0001.png a.con .con.png ../e.png ./φ.png C:\a\e.png d:/e.zarr/ \e.png
            \\server\share\e.png \\?\C:\e.png \\?\UNC\server\share\e.png e{slice}.png";
        allowed.split_whitespace().for_each(|path| assert_eq!(Windows.invalid_path_reason(path), None, "{path}"));
    }

    #[test]
    fn an_output_path_from_windows_gets_a_warning_elsewhere() {
        for (path, phrase) in [(r"maps\e.png", "backslash"), (r"C:\maps\e.png", "drives"), ("c:/e.png", "drives")] {
            assert!(
                [Apple, Other].iter().all(|system| system.windows_path_advice(path).unwrap().0.contains(phrase)),
                "{path}"
            );
            assert_eq!(Windows.windows_path_advice(path), None);
        }
        assert_eq!([Other.windows_path_advice("maps/e.png"), Other.windows_path_advice("e:h.png")], [None, None]);
    }

    #[test]
    #[cfg(unix)]
    fn backslashes_separate_an_input_s_folders_unless_a_file_has_them() {
        let (literal, parted) = (r"here/a\b.csv", "here/a/b.csv");
        let found = |there: &[&str]| {
            Other.input(Path::new("here"), r"a\b.csv", |path| there.iter().any(|name| path == Path::new(name)))
        };
        assert_eq!(
            [found(&[parted]), found(&[literal, parted]), found(&[])],
            [parted, literal, literal].map(Path::new)
        );
    }

    #[test]
    fn each_failure_has_the_remedy_of_its_system() {
        use io::ErrorKind::{InvalidFilename, NotFound, PermissionDenied};
        let cases = [
            (Windows, io::Error::from_raw_os_error(32), "e.csv", "close the program"),
            (Windows, io::Error::from_raw_os_error(1224), "e.npy", "close the program"),
            (Other, io::Error::from_raw_os_error(32), "e.csv", "check the path and the disk"),
            (Windows, PermissionDenied.into(), "e.csv", "close any program"),
            (Other, PermissionDenied.into(), "e.csv", "check the permissions"),
            (Windows, InvalidFilename.into(), "*.toml", "shorten the name"),
            (Other, NotFound.into(), r"scenes/C:\data\a.csv", "only Windows has drives"),
            (Apple, NotFound.into(), "d:/a.csv", "only Windows has drives"),
            (Windows, NotFound.into(), r"C:\data\a.csv", "check the path;"),
            (Other, NotFound.into(), "readme.MD", "did you mean `README.md`?"),
        ];
        for (system, error, path, start) in cases {
            assert!(system.remedy(&error, Path::new(path)).starts_with(start), "{system:?}, {error}, {path}");
        }
    }
}
