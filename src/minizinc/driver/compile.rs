//! One compilation of a [`Project`], in a temporary folder of its own.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::Arc;

use super::messages::{self, Message};
use super::process::{Process, minizinc};
use super::scratch::{Scratch, scratch_error};
use super::{Transcript, library};
use crate::engine::Stop;
use crate::minizinc::files::{Role, mirror};
use crate::minizinc::flattened::SourceFile;
use crate::minizinc::naming::{Enums, Probe};
use crate::minizinc::printing::{OutputModel, Printer, output_model, relay};
use crate::minizinc::syntax::ItemKind;
use crate::minizinc::{Flattened, Project, Purpose, UserFile};
use crate::source::{Diagnostic, Place, decode, read_text};

const ENUMS_FILE: &str = "investigator-enums.mzn";
const NAMES_FILE: &str = "investigator-names.mzn";
/// This many warnings are kept. A fault in a loop repeats its warning for every pass.
const MAX_WARNINGS: usize = 20;
/// An error comes with so many of the lines that were written before it.
const MAX_LINES: usize = 20;

/// Whether `file` is one of those that hold a [`Probe`].
pub(crate) fn is_probe(file: &str) -> bool {
    file.ends_with(ENUMS_FILE) || file.ends_with(NAMES_FILE)
}

/// What the compiler is asked to do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Settings {
    pub purpose: Purpose,
    /// `-g`: constraints are not folded into the domains of variables.
    pub keeps_domains: bool,
    pub keeps_paths: bool,
    /// A [`Probe`] is compiled too.
    pub is_probed: bool,
    /// The compiler gives warnings.
    pub warns: bool,
    /// Globals stay whole also where a Boolean implies them.
    pub implies_globals: bool,
    /// If this is given, the compiler stays to print solutions.
    pub printing: Option<Printing>,
}

/// How solutions will be printed.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Printing {
    /// The compiler's `--output-mode`, unless it is the output item.
    pub mode: Option<String>,
    /// For the model's random numbers. With one seed, every compilation draws the same.
    pub seed: u32,
}

/// Why a compilation gave no FlatZinc.
pub(crate) struct Rejection {
    pub error: Diagnostic,
    /// A place in the item that was being compiled, if the compiler tells.
    pub within: Option<Box<Place>>,
    /// No other settings would do better.
    pub is_final: bool,
}

impl From<Diagnostic> for Rejection {
    fn from(error: Diagnostic) -> Self {
        Self {
            error,
            within: None,
            is_final: true,
        }
    }
}

pub(crate) struct Compilation<'a> {
    project: &'a Project,
    settings: Settings,
    scratch: Arc<Scratch>,
    folder: PathBuf,
    library: PathBuf,
    probe: Option<Probe>,
    stop: &'a Stop,
}

/// What one run of the compiler has left.
struct Outcome {
    flatzinc: Option<String>,
    transcript: Transcript,
    printer: Option<Printer>,
}

impl<'a> Compilation<'a> {
    fn new(project: &'a Project, settings: &Settings, stop: &'a Stop) -> std::io::Result<Self> {
        let scratch = Scratch::new()?;
        let folder = scratch.path().to_owned();
        project.write_to(&folder)?;
        let library = library::write_library(&folder, settings.implies_globals)?;
        if settings.purpose == Purpose::Debug
            && project
                .files()
                .iter()
                .any(|file| file.text.contains("regular"))
        {
            library::mend_regular_expressions(&folder)?;
        }
        let probe = settings.is_probed.then(|| Probe::new(project));
        Ok(Self {
            project,
            settings: settings.clone(),
            scratch: scratch.into(),
            folder,
            library,
            probe,
            stop,
        })
    }

    pub fn run(
        project: &'a Project,
        settings: &Settings,
        stop: &'a Stop,
    ) -> Result<Flattened, Rejection> {
        Self::new(project, settings, stop)
            .map_err(scratch_error)?
            .flatten()
    }

    /// Compiles the project once more, for a compiler that stays to print its solutions.
    pub fn printer(
        project: &'a Project,
        settings: &Settings,
        stop: &'a Stop,
    ) -> Result<Option<Printer>, Diagnostic> {
        let compilation = Self::new(project, settings, stop).map_err(scratch_error)?;
        Ok(compilation.compile_and_stay()?.and_then(|it| it.printer))
    }

    fn flatten(mut self) -> Result<Flattened, Rejection> {
        let is_respelled = !relay::is_available() && self.respell_output()?;
        let needs_types = self.probe.as_ref().is_some_and(|it| it.needs_types);
        let types = needs_types.then(|| self.start_types()).transpose()?;
        let mut outcome = self.compile()?;
        // An error is to be shown in the text as the user wrote it.
        if is_respelled
            && outcome
                .transcript
                .messages
                .iter()
                .any(Message::is_in_the_text)
        {
            self.project.write_to(&self.folder).map_err(scratch_error)?;
            outcome = self.compile()?;
        }
        if outcome.flatzinc.is_none()
            && outcome
                .transcript
                .messages
                .iter()
                .flat_map(Message::files)
                .any(is_probe)
        {
            (self.probe, self.settings.is_probed) = (None, false);
            outcome = self.compile()?;
        }
        if let Some(types) = types {
            types.wait(self.stop)?;
        }
        let (mut files, messages) = (self.user_files(), &outcome.transcript.messages);
        let enums = Enums::new(messages, &self.output("types.out").unwrap_or_default());
        let Some(flatzinc) = outcome.flatzinc else {
            return Err(self.rejection(&outcome.transcript, &files, &enums));
        };
        let warnings = messages.iter().filter(|message| {
            message.kind == "warning"
                && !library::is_own_warning(&message.message)
                && (message.is_inconsistency() || !message.files().any(is_probe))
        });
        let mut flattened =
            Flattened::from_flatzinc(self.project.name(), flatzinc, self.settings.purpose);
        flattened.warnings = warnings
            .take(MAX_WARNINGS)
            .map(|it| it.diagnostic(&files, &enums))
            .collect();
        flattened.collapse = messages
            .iter()
            .find(|it| it.is_inconsistency())
            .map(Message::path);
        // Plain text is the compiler's own, unless the model may have written it.
        let has_traces = self.project.has_traces();
        flattened.traces = outcome.transcript.traces;
        flattened.traces.retain(|it| has_traces || it.is_output);
        let output_model = OutputModel::new(
            self.project,
            &self.settings,
            self.output("model.ozn"),
            outcome.printer,
        );
        files.truncate(self.project.files().len());
        (flattened.output_model, flattened.project) =
            (Some(output_model.into()), Some(self.project.clone()));
        (flattened.files, flattened.enums) = (files, enums);
        flattened.gather_sources();
        Ok(flattened)
    }

    /// Rewrites the copies so that their output shows enums by name, and says whether any changed.
    fn respell_output(&self) -> Result<bool, Diagnostic> {
        if !self.project.items().any(|it| it.1.kind == ItemKind::Enum) {
            return Ok(false);
        }
        let mut has_changed = false;
        for file in self.project.files().iter().filter(|file| !file.is_data()) {
            let copy = file.copy_in(&self.folder);
            let text = read_text(&copy)?;
            let respelled =
                output_model::with_shown_enums(&text, self.settings.purpose == Purpose::Debug);
            if respelled != text {
                std::fs::write(copy, respelled).map_err(scratch_error)?;
                has_changed = true;
            }
        }
        Ok(has_changed)
    }

    fn compile(&self) -> Result<Outcome, Diagnostic> {
        if self.settings.printing.is_some()
            && let Some(outcome) = self.compile_and_stay()?
        {
            return Ok(outcome);
        }
        let mut command = self.compiler(&self.plain_solver()?)?;
        command.arg("--compile");
        command.arg("--fzn").arg(self.folder.join("model.fzn"));
        command.arg("--ozn").arg(self.folder.join("model.ozn"));
        let log = File::create(self.folder.join("compile.out")).map_err(scratch_error)?;
        command
            .stdout(log.try_clone().map_err(scratch_error)?)
            .stderr(log);
        let status = self.start(&mut command)?.wait(self.stop)?;
        let path = self.folder.join("model.fzn");
        Ok(Outcome {
            flatzinc: (status.success() && path.exists())
                .then(|| read_text(&path))
                .transpose()?,
            transcript: Transcript::new(
                &self.output("compile.out").unwrap_or_default(),
                &self.user_files(),
            ),
            printer: None,
        })
    }

    /// Gives `None` if there is no relay, or the compiler ends without starting it.
    fn compile_and_stay(&self) -> Result<Option<Outcome>, Diagnostic> {
        let Some(listener) = relay::Listener::new(&self.folder) else {
            return Ok(None);
        };
        let solver = library::write_solver("private", &self.library, &listener.command)
            .map_err(scratch_error)?;
        let (command, files) = (self.compiler(&solver)?, self.user_files());
        let started =
            Printer::through_relay(command, &listener, self.scratch.clone(), &files, self.stop)?;
        Ok(started.map(|(printer, flatzinc, written)| Outcome {
            flatzinc: Some(flatzinc),
            transcript: Transcript::new(&written, &files),
            printer: Some(printer),
        }))
    }

    /// A solver that is never started.
    fn plain_solver(&self) -> Result<PathBuf, Diagnostic> {
        let executable = std::env::current_exe().unwrap_or_else(|_| "investigator".into());
        // MiniZinc looks a configuration up by its id even when given its path, and would take the
        // library of a registered solver with the same id. Another compiler may be reading this one.
        let path = self.library.with_file_name("plain.msc");
        if !path.exists() {
            library::write_solver(
                "private",
                &self.library,
                &[executable.to_string_lossy().into()],
            )
            .and_then(|written| std::fs::rename(written, &path))
            .map_err(scratch_error)?;
        }
        Ok(path)
    }

    /// The compiler with all its settings and files.
    fn compiler(&self, solver: &Path) -> Result<Command, Diagnostic> {
        let mut command = self.command(solver);
        let Printing { mode, seed } = self.settings.printing.clone().unwrap_or_default();
        command.args(["--json-stream", "--random-seed", &seed.to_string()]);
        command.args(mode.iter().flat_map(|mode| ["--output-mode", mode]));
        command.args(self.settings.keeps_domains.then_some("-g"));
        command.args((!self.settings.warns).then_some("--disable-warnings"));
        if self.settings.keeps_paths {
            command
                .args(["--keep-paths", "--output-paths-to-file"])
                .arg(self.folder.join("model.paths"));
        }
        if let Some(probe) = &self.probe {
            command.arg(self.write(ENUMS_FILE, &(probe.enums.clone() + &probe.optionals))?);
        }
        self.add_files(&mut command)?;
        if let Some(probe) = &self.probe {
            command.arg(self.write(NAMES_FILE, &probe.names)?);
        }
        command.args(
            self.project
                .checker
                .as_ref()
                .map(|it| it.copy_in(&self.folder)),
        );
        Ok(command)
    }

    /// Asks, beside the compilation, which declarations range over which enums.
    fn start_types(&self) -> Result<Process, Diagnostic> {
        let mut command = self.command(&self.plain_solver()?);
        self.add_files(command.arg("--model-types-only"))?;
        let answer = File::create(self.folder.join("types.out")).map_err(scratch_error)?;
        self.start(command.stdout(answer).stderr(Stdio::null()))
    }

    fn command(&self, solver: &Path) -> Command {
        let mut command = minizinc();
        // In the user's folder, it would take the originals for rivals of the copies.
        command
            .stdin(Stdio::null())
            .current_dir(self.folder.join("user"));
        command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, &self.folder);
        command.arg("--solver").arg(solver);
        command
    }

    fn add_files(&self, command: &mut Command) -> Result<(), Diagnostic> {
        self.project.add_copies(&self.folder, command)
    }

    fn start(&self, command: &mut Command) -> Result<Process, Diagnostic> {
        Process::start(command, &format!("open {}", self.project.name()))
    }

    fn write(&self, name: &str, text: &str) -> Result<PathBuf, Diagnostic> {
        let path = self.folder.join(name);
        std::fs::write(&path, text).map_err(scratch_error)?;
        Ok(path)
    }

    /// What the compiler wrote to a file, if it did.
    fn output(&self, name: &str) -> Option<String> {
        read_text(&self.folder.join(name)).ok()
    }

    /// The project's files, and then its checker.
    fn user_files(&self) -> Vec<SourceFile> {
        let files = self.project.all_files().map(|file| SourceFile {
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

    fn rejection(&self, transcript: &Transcript, files: &[SourceFile], enums: &Enums) -> Rejection {
        let copies = mirror(&self.folder, Path::new(""))
            .to_string_lossy()
            .into_owned();
        let copies = copies.trim_end_matches(std::path::is_separator);
        let said = transcript
            .last_lines(MAX_LINES)
            .into_iter()
            .map(|line| line.replace(copies, ""));
        let mut errors = transcript.messages.iter().filter(|it| it.kind == "error");
        let error = match messages::failure(&transcript.messages, files, enums) {
            Some(mut error) => {
                error.notes.extend(
                    said.filter(|_| self.project.has_traces())
                        .map(|line| format!("traced: {line}")),
                );
                error
            }
            None => {
                let mut error = Diagnostic::error(format!(
                    "`minizinc` failed to compile {}",
                    self.project.name()
                ));
                error.notes.extend(said);
                error.with_help("check that `minizinc --version` is 2.6 or later, and that `minizinc -c` accepts the model")
            }
        };
        Rejection {
            error,
            within: errors
                .clone()
                .find_map(|it| it.outermost_place(files))
                .map(Box::new),
            is_final: errors.any(Message::is_in_the_text),
        }
    }
}

impl Project {
    /// Gives `command` the copies that were [written](Self::write_to) to `scratch`, and the data.
    pub(super) fn add_copies(
        &self,
        scratch: &Path,
        command: &mut Command,
    ) -> Result<(), Diagnostic> {
        let given = self
            .files()
            .iter()
            .filter(|file| file.role != Role::Included && !is_empty_object(file));
        command.args(given.map(|file| file.copy_in(scratch)));
        for (at, definition) in self.definitions.iter().enumerate() {
            let name = format!("definition-{at}.json");
            if !definition.trim_start().starts_with('{') {
                command.arg("-D").arg(definition);
            } else if scratch.join(&name).exists() {
                command.arg(scratch.join(name));
            } else {
                std::fs::write(scratch.join(&name), definition).map_err(scratch_error)?;
                command.arg(scratch.join(name));
            }
        }
        // The originals come last, for files that replace ones of the standard library.
        let folders = &self.include_folders;
        for folder in folders
            .iter()
            .map(|folder| mirror(scratch, folder))
            .chain(folders.clone())
        {
            command.arg("-I").arg(folder);
        }
        Ok(())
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
