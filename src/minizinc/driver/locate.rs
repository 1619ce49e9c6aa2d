//! Where the compiler is. Most users have it only within the IDE's bundle, which is on no `PATH`.

use std::env::consts::{EXE_SUFFIX, OS};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{PoisonError, RwLock};

use crate::source::Diagnostic;

/// The compiler that has started this program, or that the user has just pointed at.
static CHOSEN: RwLock<Option<PathBuf>> = RwLock::new(None);

/// Uses this compiler from now on.
#[cfg(any(feature = "cli", feature = "gui"))]
pub(crate) fn choose(program: &Path) {
    *CHOSEN.write().unwrap_or_else(PoisonError::into_inner) = std::path::absolute(program).ok();
}

fn chosen() -> Option<PathBuf> {
    CHOSEN
        .read()
        .unwrap_or_else(PoisonError::into_inner)
        .clone()
}

/// What `MINIZINC` says, if that is what counts.
fn from_environment() -> Option<PathBuf> {
    let value = std::env::var_os("MINIZINC").filter(|path| !path.is_empty() && chosen().is_none());
    value.map(PathBuf::from)
}

/// The compiler, unless there is none. What `MINIZINC` names is taken on trust.
pub(crate) fn program() -> Option<PathBuf> {
    let on_path = || {
        let folders = std::env::var_os("PATH")?;
        std::env::split_paths(&folders)
            .map(|it| it.join(file_name()))
            .find(|it| it.is_file())
    };
    let remembered = || {
        Some(PathBuf::from(
            std::fs::read_to_string(memo()?).ok()?.trim_end(),
        ))
        .filter(|it| it.is_file())
    };
    let bundled = || {
        bundles(OS, &|name| std::env::var_os(name).map(PathBuf::from))
            .iter()
            .find_map(|it| within(it))
    };
    let found = (chosen()
        .or_else(from_environment)
        .or_else(on_path)
        .or_else(remembered))
    .or_else(bundled)?;
    // It may be started in another folder.
    let is_path = found.components().count() > 1;
    Some(
        std::path::absolute(&found)
            .ok()
            .filter(|_| is_path)
            .unwrap_or(found),
    )
}

/// Fails if there is no compiler, ahead of work that would take that for an answer.
/// `purpose` completes "it is needed to".
pub(crate) fn require(purpose: &str) -> Result<(), Diagnostic> {
    // A bare name in `MINIZINC` is for the system to find.
    let found = program().filter(|it| it.is_relative() || it.is_file());
    found
        .map(drop)
        .ok_or_else(|| cannot_start(&io::ErrorKind::NotFound.into(), purpose))
}

pub(super) fn cannot_start(error: &io::Error, purpose: &str) -> Diagnostic {
    let subject = match from_environment() {
        Some(path) => format!("`minizinc` (which MINIZINC says is {})", path.display()),
        None => "`minizinc`".to_owned(),
    };
    let cause = match error.kind() {
        io::ErrorKind::NotFound => "was not found".to_owned(),
        _ => format!("could not be started: {error}"),
    };
    Diagnostic::error(format!("{subject} {cause}, and it is needed to {purpose}")).with_help(
        "install it from minizinc.org (Debian: apt install minizinc), or set MINIZINC to its path",
    )
}

fn file_name() -> String {
    format!("minizinc{EXE_SUFFIX}")
}

/// The file that holds the path which the user gave.
fn memo() -> Option<PathBuf> {
    Some(
        dirs::config_dir()?
            .join("constraint-investigator")
            .join("minizinc-path"),
    )
}

/// The compiler in the folder of a bundle.
fn within(bundle: &Path) -> Option<PathBuf> {
    let places = [
        "",
        "bin",
        "usr/bin",
        "Contents/Resources",
        "Contents/Resources/bin",
    ];
    places
        .iter()
        .map(|it| bundle.join(it).join(file_name()))
        .find(|it| it.is_file())
}

/// The folders that may be bundles on this `system`, the latest version first.
fn bundles(system: &str, variable: &dyn Fn(&str) -> Option<PathBuf>) -> Vec<PathBuf> {
    let under = |name, folders: &[&str]| -> Vec<_> {
        folders
            .iter()
            .filter_map(|it| Some(variable(name)?.join(it)))
            .collect()
    };
    let (parents, plain): (Vec<_>, &[&str]) = match system {
        "windows" => (
            [
                under("ProgramFiles", &[""]),
                under("LOCALAPPDATA", &["Programs"]),
                under("ProgramFiles(x86)", &[""]),
            ]
            .concat(),
            &[],
        ),
        "macos" => (
            [
                under("HOME", &["Applications"]),
                vec!["/Applications".into()],
            ]
            .concat(),
            &["/opt/homebrew", "/usr/local"],
        ),
        _ => (
            [
                under("HOME", &["", "Applications", "opt", ".local", ".local/opt"]),
                vec!["/opt".into(), "/usr/local".into()],
            ]
            .concat(),
            &["/snap", "/var/lib/snapd/snap"],
        ),
    };
    let entries = parents
        .iter()
        .flat_map(std::fs::read_dir)
        .flatten()
        .flatten();
    let names = entries.map(|it| (it.file_name().to_string_lossy().to_lowercase(), it.path()));
    let mut found: Vec<_> = names.filter(|it| it.0.starts_with("minizinc")).collect();
    found.sort_by_cached_key(|(name, _)| {
        let numbers = name
            .split(|it: char| !it.is_ascii_digit())
            .filter_map(|it| it.parse::<u32>().ok());
        std::cmp::Reverse(numbers.collect::<Vec<_>>())
    });
    found
        .into_iter()
        .map(|it| it.1)
        .chain(plain.iter().map(PathBuf::from))
        .collect()
}

/// The compiler that the user means by `path`: that program, or the one in that bundle.
#[cfg(feature = "gui")]
pub(crate) fn meant_by(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        return within(path);
    }
    let is_named_so = path.file_name()?.eq_ignore_ascii_case(file_name());
    // The IDE's own program lies beside the compiler.
    if is_named_so {
        Some(path.into())
    } else {
        within(path.parent()?)
    }
    .filter(|it| it.is_file())
}

/// Uses this compiler from now on, and in later runs where there is no other.
#[cfg(feature = "gui")]
pub(crate) fn remember(program: &Path) -> Result<(), crate::source::Diagnostic> {
    choose(program);
    let write = || {
        let memo = memo().ok_or(std::io::ErrorKind::NotFound)?;
        std::fs::create_dir_all(memo.parent().unwrap_or(&memo))?;
        std::fs::write(
            memo,
            format!("{}\n", std::path::absolute(program)?.display()),
        )
    };
    write().map_err(|error: std::io::Error| {
        crate::source::Diagnostic::warning(format!(
            "where MiniZinc is cannot be remembered: {error}"
        ))
        .with_help("set MINIZINC to its path")
    })
}

#[test]
fn the_latest_bundle_is_found_on_each_system() {
    for (system, variable, older, latest) in [
        (
            "linux",
            "HOME",
            "MiniZincIDE-2.9.4-bundle-linux-x86_64/bin",
            "opt/MiniZincIDE-2.10.0-bundle-linux-x86_64/bin",
        ),
        (
            "macos",
            "HOME",
            "Applications/MiniZinc Notes",
            "Applications/MiniZincIDE 99.app/Contents/Resources",
        ),
        (
            "windows",
            "LOCALAPPDATA",
            "Elsewhere/MiniZinc",
            "Programs/MiniZinc",
        ),
    ] {
        let home = tempfile::tempdir().unwrap();
        let [_, latest] = [older, latest].map(|folder| {
            let program = home.path().join(folder).join(file_name());
            std::fs::create_dir_all(program.parent().unwrap()).unwrap();
            std::fs::write(&program, "").unwrap();
            program
        });
        let found = bundles(system, &|name| {
            (name == variable).then(|| home.path().into())
        });
        let mut own = found.iter().filter(|it| it.starts_with(&home));
        assert_eq!(own.find_map(|it| within(it)), Some(latest), "{system}");
    }
}
