//! Runs `minizinc` as a process that can be cancelled and never outlives its handle.

use std::path::PathBuf;
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

use super::locate;
use crate::engine::Stop;
use crate::source::Diagnostic;

/// How long to sleep between looks at the process and at the request to stop.
pub(crate) const POLL: Duration = Duration::from_millis(2);

/// The compiler, with no arguments yet.
pub(crate) fn minizinc() -> Command {
    Command::new(locate::program().unwrap_or_else(|| "minizinc".into()))
}

/// One of the folders that `minizinc --config-dirs` names, if it does.
pub(crate) fn configured_folder(key: &str, purpose: &str) -> Result<Option<PathBuf>, Diagnostic> {
    let mut command = minizinc();
    command
        .arg("--config-dirs")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::null());
    let mut process = Process::start(&mut command, purpose)?;
    let answer = process
        .0
        .stdout
        .take()
        .map(serde_json::from_reader::<_, serde_json::Value>);
    Ok(answer.and_then(|answer| Some(answer.ok()?[key].as_str()?.into())))
}

/// The folder of the compiler's standard library.
pub(crate) fn standard_library() -> Option<PathBuf> {
    Some(
        configured_folder("mznStdlibDir", "find its library")
            .ok()??
            .join("std"),
    )
}

/// A running process. Dropping it ends the process.
#[derive(Debug)]
pub(crate) struct Process(pub Child);

impl Process {
    /// Starts `command`. `purpose` completes "it is needed to".
    pub fn start(command: &mut Command, purpose: &str) -> Result<Self, Diagnostic> {
        let started = command.spawn().map(Self);
        started.map_err(|error| locate::cannot_start(&error, purpose))
    }

    /// Waits for the process to end, unless `stop` is requested first.
    pub fn wait(mut self, stop: &Stop) -> Result<ExitStatus, Diagnostic> {
        loop {
            if stop.is_requested() {
                return Err(stopped());
            }
            match self.0.try_wait() {
                Ok(Some(status)) => return Ok(status),
                Ok(None) => std::thread::sleep(POLL),
                Err(error) => {
                    return Err(Diagnostic::error(format!(
                        "lost touch with `minizinc`: {error}"
                    )));
                }
            }
        }
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        #[cfg(target_os = "linux")]
        if matches!(self.0.try_wait(), Ok(None)) {
            kill_descendants(rustix::process::Pid::from_child(&self.0));
        }
        // Both fail only if the process has already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The compiler may be a script that has started the real one. A process group of its own would
/// gather them too, but would hide them from the Ctrl-C that ends the window.
#[cfg(target_os = "linux")]
fn kill_descendants(top: rustix::process::Pid) {
    use rustix::process::{Pid, Signal, kill_process};

    let (mut family, mut next) = (vec![top], 0);
    while let Some(&parent) = family.get(next) {
        // Once it is stopped it starts no others, and reaps none whose number could be used again.
        let _ = kill_process(parent, Signal::STOP);
        let threads = std::fs::read_dir(format!("/proc/{}/task", parent.as_raw_nonzero()));
        for thread in threads.into_iter().flatten().flatten() {
            let children =
                std::fs::read_to_string(thread.path().join("children")).unwrap_or_default();
            let numbers = children.split_whitespace().filter_map(|it| it.parse().ok());
            family.extend(numbers.filter_map(Pid::from_raw));
        }
        next += 1;
    }
    for &descendant in family[1..].iter().rev() {
        let _ = kill_process(descendant, Signal::KILL);
    }
}

pub(crate) fn stopped() -> Diagnostic {
    Diagnostic::error("compilation was stopped before it finished")
}
