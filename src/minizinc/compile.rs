//! One compilation of a [`Project`].

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::enums::Enums;
use super::flattened::{Flattened, Purpose, SourceFile};
use super::messages::{self, Message};
use super::probe::Probe;
use super::process::{Process, minizinc, scratch_error};
use super::project::{Project, Role, UserFile, mirror};
use super::{ItemKind, implied, items, library, quirks};
use crate::engine::Stop;
use crate::source::{Diagnostic, decode, read_text};

pub(super) const ENUMS_FILE: &str = "investigator-enums.mzn";
pub(super) const NAMES_FILE: &str = "investigator-names.mzn";

/// This many warnings are kept. A fault in a loop repeats its warning for every pass.
const MAX_WARNINGS: usize = 20;

impl Project {
    /// Compiles the project to FlatZinc. Requesting `stop` ends the compiler and gives an error.
    pub fn flatten(&self, purpose: Purpose, stop: &Stop) -> Result<Flattened, Diagnostic> {
        self.flatten_printing(purpose, None, stop)
    }

    /// As [`flatten`](Self::flatten), with the compiler's `--output-mode` if one is given.
    pub(super) fn flatten_printing(
        &self,
        purpose: Purpose,
        output_mode: Option<&str>,
        stop: &Stop,
    ) -> Result<Flattened, Diagnostic> {
        let scratch = tempfile::Builder::new()
            .prefix("investigator")
            .tempdir()
            .map_err(scratch_error)?;
        // The compiler reports files with links resolved.
        let folder = if cfg!(unix) {
            scratch.path().canonicalize().map_err(scratch_error)?
        } else {
            scratch.path().into()
        };
        self.write_to(&folder).map_err(scratch_error)?;
        let executable = std::env::current_exe().unwrap_or_else(|_| "investigator".into());
        let solver = library::write_solver(&folder, &executable).map_err(scratch_error)?;
        let mut files = self.files().iter();
        if purpose == Purpose::Debug && files.any(|file| file.text.contains("regular")) {
            library::mend_regular_expressions(&folder).map_err(scratch_error)?;
        }
        if self.implies_globals {
            implied::add_implied_forms(&folder).map_err(scratch_error)?;
        }
        let mut compilation = Compilation {
            project: self,
            purpose,
            keeps_domains: purpose == Purpose::Debug
                && (self.is_guarded || self.reflection().is_none()),
            keeps_paths: purpose == Purpose::Debug,
            output_mode,
            folder,
            solver,
            stop,
        };
        let flattened = match compilation.run() {
            // A library predicate may insist on bounds that only an earlier constraint gives.
            Err(_) if compilation.keeps_domains && !self.is_guarded && !stop.is_requested() => {
                self.write_to(&compilation.folder).map_err(scratch_error)?;
                compilation.keeps_domains = false;
                compilation.run()
            }
            flattened => flattened,
        }?;
        let suspect = compilation.keeps_paths.then(|| self.suspect_loop());
        let Some(warning) = suspect.flatten() else {
            return Ok(flattened);
        };
        compilation.keeps_paths = false;
        let mut pathless = compilation.run()?;
        if outline(&pathless) == outline(&flattened) {
            return Ok(flattened);
        }
        pathless.warnings.push(warning);
        Ok(pathless)
    }
}

/// What changes if variables are merged: how many there are, and whether the model has collapsed.
fn outline(flattened: &Flattened) -> (usize, bool) {
    let lines = flattened.flatzinc.lines();
    let variables = lines.filter(|line| line.starts_with("var ")).count();
    (variables, flattened.collapse.is_some())
}

struct Compilation<'a> {
    project: &'a Project,
    purpose: Purpose,
    /// Constraints are not folded into the domains of variables.
    keeps_domains: bool,
    keeps_paths: bool,
    output_mode: Option<&'a str>,
    folder: PathBuf,
    solver: PathBuf,
    stop: &'a Stop,
}

impl Compilation<'_> {
    fn run(&self) -> Result<Flattened, Diagnostic> {
        let is_respelled = self.respell_output()?;
        let probe = (self.purpose == Purpose::Debug).then(|| Probe::new(self.project));
        let types = match &probe {
            Some(probe) if probe.needs_types => Some(self.start_types()?),
            _ => None,
        };
        let (mut succeeded, mut messages) = self.compile(probe.as_ref())?;
        // An error is to be shown in the text as the user wrote it.
        if is_respelled && messages.iter().any(Message::is_in_the_text) {
            self.project.write_to(&self.folder).map_err(scratch_error)?;
            (succeeded, messages) = self.compile(probe.as_ref())?;
        }
        let in_probe = |file: &str| file.ends_with(ENUMS_FILE) || file.ends_with(NAMES_FILE);
        if !succeeded && messages.iter().flat_map(Message::files).any(in_probe) {
            (succeeded, messages) = self.compile(None)?;
        }
        let files = self.user_files();
        if let Some(types) = types {
            types.wait(self.stop)?;
        }
        let enums = Enums::new(&messages, &self.output("types.out"));
        if !succeeded {
            return Err(
                messages::failure(&messages, &files, &enums).unwrap_or_else(|| self.crash())
            );
        }
        let warnings = messages.iter().filter(|message| {
            message.kind == "warning"
                && !library::is_own_warning(&message.message)
                && (message.is_inconsistency() || !message.files().any(in_probe))
        });
        let mut flattened = Flattened {
            name: self.project.name().to_owned(),
            purpose: self.purpose,
            flatzinc: self.flatzinc()?.into(),
            project: Some(self.project.clone()),
            output_model: Some(self.output("model.ozn").into()),
            collapse: messages
                .iter()
                .find(|message| message.is_inconsistency())
                .map(Message::path),
            warnings: warnings
                .take(MAX_WARNINGS)
                .map(|warning| warning.diagnostic(&files, &enums))
                .collect(),
            files,
            enums,
        };
        flattened.gather_sources();
        Ok(flattened)
    }

    /// Rewrites the copies so that their output shows enums by name, and says whether any changed.
    fn respell_output(&self) -> Result<bool, Diagnostic> {
        let models = || self.project.files().iter().filter(|file| !file.is_data());
        let mut all = models().flat_map(|file| items(&file.text));
        if !all.any(|item| item.kind == ItemKind::Enum) {
            return Ok(false);
        }
        let mut has_changed = false;
        for copy in models().map(|file| file.copy_in(&self.folder)) {
            let text = read_text(&copy)?;
            let respelled = quirks::with_shown_enums(&text, self.purpose == Purpose::Debug);
            if respelled != text {
                std::fs::write(copy, respelled).map_err(scratch_error)?;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }

    fn compile(&self, probe: Option<&Probe>) -> Result<(bool, Vec<Message>), Diagnostic> {
        let mut command = self.command("compile")?;
        command.args(["--compile", "--json-stream"]);
        command.arg("--fzn").arg(self.folder.join("model.fzn"));
        command.arg("--ozn").arg(self.folder.join("model.ozn"));
        if let Some(mode) = self.output_mode {
            command.args(["--output-mode", mode]);
        }
        command.args(self.keeps_domains.then_some("-g"));
        if self.keeps_paths {
            command
                .args(["--keep-paths", "--output-paths-to-file"])
                .arg(self.folder.join("model.paths"));
        }
        if let Some(probe) = probe {
            command.arg(self.write(ENUMS_FILE, &(probe.enums.clone() + &probe.optionals))?);
        }
        self.add_files(&mut command);
        if let Some(probe) = probe {
            command.arg(self.write(NAMES_FILE, &probe.names)?);
        }
        let status = self.start(&mut command)?.wait(self.stop)?;
        let output = self.output("compile.out") + "\n" + &self.output("compile.err");
        Ok((status.success(), messages::parse(&output)))
    }

    /// Asks, beside the compilation, which declarations range over which enums.
    fn start_types(&self) -> Result<Process, Diagnostic> {
        let mut command = self.command("types")?;
        self.add_files(command.arg("--model-types-only"));
        self.start(&mut command)
    }

    /// The compiler, set to leave what it prints in `NAME.out` and `NAME.err`.
    fn command(&self, name: &str) -> Result<Command, Diagnostic> {
        let log = |extension| {
            File::create(self.folder.join(name).with_extension(extension)).map_err(scratch_error)
        };
        let mut command = minizinc();
        command
            .stdin(Stdio::null())
            .stdout(log("out")?)
            .stderr(log("err")?);
        // In the user's folder, it would take the originals for rivals of the copies.
        command.current_dir(self.folder.join("user"));
        command.arg("--solver").arg(&self.solver);
        Ok(command)
    }

    fn add_files(&self, command: &mut Command) {
        for file in self
            .project
            .files()
            .iter()
            .filter(|file| file.role != Role::Included && !is_empty_object(file))
        {
            command.arg(file.copy_in(&self.folder));
        }
        for definition in &self.project.definitions {
            command.arg("-D").arg(definition);
        }
        // The originals come last, for files that replace ones of the standard library.
        let folders = &self.project.include_folders;
        for folder in folders
            .iter()
            .map(|folder| mirror(&self.folder, folder))
            .chain(folders.clone())
        {
            command.arg("-I").arg(folder);
        }
    }

    fn start(&self, command: &mut Command) -> Result<Process, Diagnostic> {
        Process::start(command, &format!("open {}", self.project.name()))
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf, Diagnostic> {
        let path = self.folder.join(name);
        std::fs::write(&path, text).map_err(scratch_error)?;
        Ok(path)
    }

    fn flatzinc(&self) -> Result<String, Diagnostic> {
        let path = self.folder.join("model.fzn");
        if path.exists() {
            read_text(&path)
        } else {
            Err(self.crash())
        }
    }

    /// What the compiler wrote to a file, or nothing if it wrote none.
    fn output(&self, name: impl AsRef<Path>) -> String {
        read_text(&self.folder.join(name)).unwrap_or_default()
    }

    fn user_files(&self) -> Vec<SourceFile> {
        let files = self.project.files().iter().map(|file| SourceFile {
            // As it will be read back from the compiler, even if the path is not UTF-8.
            key: decode(
                file.copy_in(&self.folder)
                    .into_os_string()
                    .into_encoded_bytes(),
            )
            .unwrap_or_default(),
            name: file.name.clone(),
            path: Some(file.path.clone()),
            text: Some(file.text.clone()),
            library: false,
        });
        files.collect()
    }

    /// The error for a compiler that failed without a message in the expected form.
    fn crash(&self) -> Diagnostic {
        let copies = mirror(&self.folder, Path::new(""))
            .to_string_lossy()
            .into_owned();
        let said = self
            .output("compile.err")
            .replace(copies.trim_end_matches(std::path::is_separator), "");
        let mut error = Diagnostic::error(format!(
            "`minizinc` failed to compile {}",
            self.project.name()
        ));
        error.notes.extend(
            said.lines()
                .filter(|line| !line.trim().is_empty())
                .take(8)
                .map(str::to_owned),
        );
        error.with_help("check that `minizinc --version` is 2.6 or later, and that `minizinc -c` accepts the model")
    }
}

/// JSON data that gives no value, which MiniZinc 2.6 cannot read.
fn is_empty_object(file: &UserFile) -> bool {
    file.is_data()
        && file
            .text
            .chars()
            .filter(|it| !it.is_whitespace())
            .eq(['{', '}'])
}
