//! Another solver of the user's MiniZinc: finding it, compiling for it, and running it.

use std::fs::File;
use std::io::{BufRead, BufReader};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, channel};

use serde::Deserialize;

use super::process::{Process, minizinc};
use super::scratch::{Scratch, scratch_error};
use crate::engine::Stop;
use crate::flatzinc::{self, Goal, Value};
use crate::minizinc::{Flattened, Glossary, Project};
use crate::source::{Diagnostic, read_text};

/// A solver configuration.
#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(default, rename_all = "camelCase")]
pub struct Peer {
    id: String,
    name: String,
    version: String,
    std_flags: Vec<String>,
    #[serde(rename = "isGUIApplication")]
    has_window: bool,
    extra_info: ExtraInfo,
}

#[derive(Clone, Debug, Default, Deserialize, PartialEq, Eq)]
#[serde(default, rename_all = "camelCase")]
struct ExtraInfo {
    config_file: Option<String>,
}

/// The last lines of a file that a process has written to, as notes on `error`.
fn with_last_lines(mut error: Diagnostic, path: &Path) -> Diagnostic {
    let text = read_text(path).unwrap_or_default();
    let lines: Vec<_> = text.lines().filter(|it| !it.trim().is_empty()).collect();
    let last = &lines[lines.len().saturating_sub(6)..];
    error.notes.extend(last.iter().map(|&it| it.to_owned()));
    error
}

impl Peer {
    fn all() -> Result<Vec<Self>, Diagnostic> {
        let mut command = minizinc();
        command.arg("--solvers-json").stdin(Stdio::null());
        command.stdout(Stdio::piped()).stderr(Stdio::null());
        let mut process = Process::start(&mut command, "run another solver")?;
        let answer = process.0.stdout.take().map(BufReader::new);
        (answer.and_then(|it| serde_json::from_reader(it).ok()))
            .ok_or_else(|| Diagnostic::error("`minizinc --solvers-json` gives no list of solvers"))
    }

    pub(crate) fn takes(&self, flag: &str) -> bool {
        self.std_flags.iter().any(|it| it == flag)
    }

    /// The solvers that can send their search, and open no window of their own.
    pub(crate) fn profiled() -> Result<Vec<Self>, Diagnostic> {
        let mut all = Self::all()?;
        all.retain(|it| it.takes("--cp-profiler") && !it.has_window);
        Ok(all)
    }

    /// The one of [those](Self::profiled) with this id, last part of an id, or name, and perhaps an `@VERSION`.
    pub fn find(wanted: &str) -> Result<Self, Diagnostic> {
        let (name, version) = wanted.split_once('@').unwrap_or((wanted, ""));
        let is_meant = |peer: &&Self| {
            let names = [&*peer.id, peer.short_id(), &peer.name];
            names.iter().any(|it| it.eq_ignore_ascii_case(name))
                && peer.version.starts_with(version)
        };
        let profiled = Self::profiled()?;
        if let Some(peer) = profiled.iter().find(is_meant) {
            return Ok(peer.clone());
        }
        let error = Diagnostic::error(match Self::all()?.iter().find(is_meant) {
            Some(peer) if peer.has_window => format!("{} opens a window of its own", peer.title()),
            Some(peer) => format!(
                "{} cannot send its search: it has no `--cp-profiler`",
                peer.title()
            ),
            None => format!("MiniZinc has no solver `{wanted}`"),
        });
        let names: Vec<_> = profiled.iter().map(Self::short_id).collect();
        Err(error.with_help(match names[..] {
            [] => "none of its solvers can; Gecode and Chuffed in the bundle from minizinc.org do"
                .into(),
            _ => format!("these can be recorded: {}", names.join(", ")),
        }))
    }

    fn short_id(&self) -> &str {
        self.id.rsplit('.').next().unwrap_or_default()
    }

    /// Its name and version.
    pub fn title(&self) -> String {
        format!("{} {}", self.name, self.version)
    }

    fn command(&self) -> Command {
        let mut command = minizinc();
        let by_id = format!("{}@{}", self.id, self.version);
        let configuration = self.extra_info.config_file.as_ref().unwrap_or(&by_id);
        command
            .stdin(Stdio::null())
            .args(["--solver", configuration]);
        command
    }
}

/// A model as another solver has it.
pub(crate) struct PeerModel {
    peer: Peer,
    scratch: Scratch,
    /// The flat name of the objective.
    objective: Option<String>,
    pub glossary: Glossary,
}

/// The time that the compiler spent on one line.
#[derive(Clone, Debug, Deserialize)]
pub(crate) struct LineTime {
    /// The file's name as the model's sources have it.
    pub filename: String,
    pub line: u32,
    /// In milliseconds.
    pub time: u64,
}

impl Project {
    /// Has `command` compile the copies in `folder` to `model.fzn`, and says whether it did. What it
    /// says goes to `compile.out`.
    fn compile_in(
        &self,
        folder: &Path,
        mut command: Command,
        stop: &Stop,
    ) -> Result<bool, Diagnostic> {
        command.current_dir(folder.join("user"));
        command.args([
            "--compile",
            "--no-output-ozn",
            "--random-seed",
            "0",
            "--fzn",
        ]);
        self.add_copies(folder, command.arg(folder.join("model.fzn")))?;
        let log = File::create(folder.join("compile.out")).map_err(scratch_error)?;
        command
            .stdout(log.try_clone().map_err(scratch_error)?)
            .stderr(log);
        let process = Process::start(&mut command, &format!("compile {}", self.name()))?;
        Ok(process.wait(stop)?.success())
    }

    /// Compiles once more, for `peer` or else for our engine, and gives the time of each of the user's lines.
    pub(crate) fn time_lines(
        &self,
        peer: Option<&Peer>,
        stop: &Stop,
    ) -> Result<Vec<LineTime>, Diagnostic> {
        #[derive(Deserialize)]
        struct Profiling {
            entries: Vec<LineTime>,
        }
        let scratch = Scratch::new().map_err(scratch_error)?;
        let folder = scratch.path().to_owned();
        self.write_to(&folder).map_err(scratch_error)?;
        let own = || {
            let library = super::library::write_library(&folder, false)?;
            let program = std::env::current_exe()?.to_string_lossy().into_owned();
            let mut command = minizinc();
            let solver = super::library::write_solver("private", &library, &[program])?;
            command.stdin(Stdio::null()).arg("--solver").arg(solver);
            Ok(command)
        };
        let mut command = (peer.map_or_else(own, |it| Ok(it.command()))).map_err(scratch_error)?;
        command.args(["--output-detailed-timing", "--json-stream"]);
        let is_compiled = self.compile_in(&folder, command, stop)?;
        let said = read_text(&folder.join("compile.out"))?;
        let found = said.lines().find_map(|it| serde_json::from_str(it).ok());
        let Some(Profiling { entries }) = found.filter(|_| is_compiled) else {
            return Err(Diagnostic::error(
                "the compiler gave no times for the model's lines",
            ));
        };
        let in_user_file = |entry: LineTime| {
            let is_it = |file: &&_| {
                crate::minizinc::UserFile::copy_in(file, &folder) == Path::new(&entry.filename)
            };
            let filename = self.files().iter().find(is_it)?.name.clone();
            Some(LineTime { filename, ..entry })
        };
        Ok(entries.into_iter().filter_map(in_user_file).collect())
    }
}

impl PeerModel {
    /// Compiles for `peer` what `ours` was compiled from. FlatZinc is taken as it is.
    pub fn new(ours: &Flattened, peer: &Peer, stop: &Stop) -> Result<Self, Diagnostic> {
        let scratch = Scratch::new().map_err(scratch_error)?;
        let folder = scratch.path().to_owned();
        let (flat, paths) = (folder.join("model.fzn"), folder.join("model.paths"));
        let mut text = match ours.project() {
            None => ours.flatzinc().to_owned(),
            Some(project) => {
                project.write_to(&folder).map_err(scratch_error)?;
                let mut with_paths = peer.command();
                with_paths.arg("--output-paths-to-file").arg(&paths);
                // Paths must not change the model, and some compilers fail with them.
                if !(project.suspect_loop().is_none()
                    && project.compile_in(&folder, with_paths, stop)?)
                {
                    std::fs::write(&paths, "").map_err(scratch_error)?;
                    if !project.compile_in(&folder, peer.command(), stop)? {
                        let message =
                            format!("{} cannot be compiled for {}", project.name(), peer.title());
                        return Err(with_last_lines(
                            Diagnostic::error(message),
                            &folder.join("compile.out"),
                        ));
                    }
                }
                read_text(&flat)?
            }
        };
        let program = flatzinc::read(&format!("the FlatZinc for {}", peer.title()), &text)?;
        let paths = read_text(&paths).unwrap_or_default();
        let glossary = Glossary::new(ours, &program, &paths, &folder)?;
        let objective = match program.solve.goal {
            Goal::Minimize(Value::Variable(index)) | Goal::Maximize(Value::Variable(index)) => {
                Some(program.variables[index as usize])
            }
            _ => None,
        };
        // Not every solver sends the objective with a solution, but each prints what it is told to.
        let is_json = text.trim_start().starts_with('{');
        let unprinted = objective.filter(|it| {
            !is_json && program.annotations(it.annotations, "output_var").count() == 0
        });
        let objective = objective.map(|it| program.raw(it.name).to_owned());
        if let Some(variable) = unprinted {
            text.insert_str(variable.name.range().end, " :: output_var ");
        }
        let flat = if is_json {
            flat.with_extension("fzn.json")
        } else {
            flat
        };
        std::fs::write(flat, text).map_err(scratch_error)?;
        Ok(Self {
            peer: peer.clone(),
            scratch,
            objective,
            glossary,
        })
    }

    /// Starts the solver with `options`, and has it send its search to `port`.
    pub fn solve(&self, options: &[String], port: u16) -> Result<Solving, Diagnostic> {
        let folder = self.scratch.path();
        let mut command = self.peer.command();
        command
            .args(options)
            .args(["--cp-profiler", &format!("1,{port}")]);
        command.args(self.objective.as_ref().map(|_| "--intermediate"));
        let json = folder.join("model.fzn.json");
        command.arg(if json.exists() {
            json
        } else {
            folder.join("model.fzn")
        });
        let errors = folder.join("solve.out");
        command.stderr(File::create(&errors).map_err(scratch_error)?);
        command.env(if cfg!(windows) { "TMP" } else { "TMPDIR" }, folder);
        let purpose = format!("run {}", self.peer.title());
        let mut process = Process::start(command.stdout(Stdio::piped()), &purpose)?;
        let (output, objective) = (process.0.stdout.take(), self.objective.clone());
        let (sender, printed) = channel();
        std::thread::spawn(move || {
            let mut value = None;
            let lines = output
                .into_iter()
                .flat_map(|it| BufReader::new(it).split(b'\n'));
            for line in lines.map_while(Result::ok) {
                let said = match String::from_utf8_lossy(&line).trim() {
                    "----------" => Printed::Solution(value.take()),
                    "==========" | "=====UNSATISFIABLE=====" => Printed::Exhausted,
                    "=====ERROR=====" => Printed::Error,
                    line => {
                        let sides = line.trim_end_matches(';').split_once('=');
                        if let Some((_, text)) =
                            sides.filter(|it| Some(it.0.trim()) == objective.as_deref())
                        {
                            value = text.trim().parse().ok();
                        }
                        continue;
                    }
                };
                _ = sender.send(said);
            }
        });
        Ok(Solving {
            process,
            printed,
            errors,
        })
    }
}

/// What a solver has written to its output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Printed {
    /// A solution, with its objective if it has one and that is an integer.
    Solution(Option<i64>),
    Exhausted,
    Error,
}

/// A solver at work. Dropping it ends the process.
pub(crate) struct Solving {
    process: Process,
    /// It is disconnected once the output has ended.
    pub printed: Receiver<Printed>,
    errors: PathBuf,
}

impl Solving {
    /// Whether it succeeded, once it has ended.
    pub fn outcome(&mut self) -> Option<bool> {
        let status = self.process.0.try_wait();
        status.map_or(Some(false), |it| Some(it?.success()))
    }

    /// An error with the last that the solver has said.
    pub fn error(&self, message: String) -> Diagnostic {
        with_last_lines(Diagnostic::error(message), &self.errors)
    }
}
