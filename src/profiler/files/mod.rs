//! The files that CP-Profiler saves: databases and search logs.

mod database;
mod search_log;
mod sqlite;

use std::io::Read;
use std::path::{Path, PathBuf};

use super::Recorder;
use super::protocol::{Header, Message, Topic};
use super::receive::Intake;
use super::translation::Naming;
use crate::minizinc::Input;
use crate::search::{NodeId, NodeKind};
use crate::source::{Diagnostic, MAX_FILE_BYTES};

/// A node as a file has it, depth first.
struct Row {
    header: Header,
    label: Vec<u8>,
    nogood: Vec<u8>,
    info: Vec<u8>,
    is_bookmarked: bool,
}

impl Row {
    fn message(&self) -> Message<'_> {
        Message {
            topic: Topic::Node(self.header),
            label: &self.label,
            nogood: &self.nogood,
            info: &self.info,
        }
    }
}

/// Takes a `.db` or `.log` file out of `input`, if it has one.
pub(crate) fn take_recording(input: &mut Input) -> Option<PathBuf> {
    let is_recording = |path: &PathBuf| {
        let extension = path.extension().unwrap_or_default();
        extension.eq_ignore_ascii_case("db") || extension.eq_ignore_ascii_case("log")
    };
    let position = input.files.iter().position(is_recording)?;
    Some(input.files.remove(position))
}

/// CP-Profiler hangs the runs between restarts under one more root, with no labels. This takes that away.
fn separate_runs(rows: &mut Vec<Row>) {
    let Some(top) = rows
        .first()
        .map(|it| it.header)
        .filter(|it| it.kind == NodeKind::Choice)
    else {
        return;
    };
    let is_run = |row: &Row| row.header.parent.is_some_and(|it| it.0 == top.id);
    let mut runs = rows.iter().filter(|it| is_run(it)).peekable();
    let has_runs = runs.peek().is_some() && runs.all(|it| it.label.is_empty());
    if has_runs && rows[0].info.is_empty() && rows.iter().any(|it| !it.label.is_empty()) {
        rows.remove(0);
        (rows.iter_mut().filter(|it| is_run(it))).for_each(|it| it.header.parent = None);
    }
}

impl Recorder<'_> {
    /// Reads a saved run, and gives its bookmarks. `solver` says whose it is, if that is known.
    pub fn import(&self, path: &Path, solver: Option<&str>) -> Result<Vec<NodeId>, Diagnostic> {
        let refuse =
            |cause: String| Diagnostic::error(format!("cannot read {}: {cause}", path.display()));
        let read = || {
            let file = std::fs::File::open(path)?;
            if file.metadata()?.len() > MAX_FILE_BYTES {
                return Err(std::io::Error::other(
                    "it is larger than the limit of 2 GiB",
                ));
            }
            let mut bytes = Vec::new();
            file.take(MAX_FILE_BYTES)
                .read_to_end(&mut bytes)
                .map(|_| bytes)
        };
        let bytes = read().map_err(|error| refuse(error.to_string()))?;
        let is_log = path
            .extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("log"));
        let (mut rows, flaw) = match is_log {
            true => search_log::read(&String::from_utf8_lossy(&bytes)),
            false => database::read(&bytes),
        };
        drop(bytes);
        if rows.is_empty() {
            return Err(refuse(flaw.unwrap_or_else(|| "it has no nodes".into()))
                .with_help("CP-Profiler's Save execution writes a database (.db), and its Save search a log (.log)"));
        }
        separate_runs(&mut rows);
        let (mut intake, mut bookmarks) = (Intake::new(self, Naming::Either, solver), Vec::new());
        if let Some(first) = rows
            .iter()
            .map(Row::message)
            .find(|it| intake.needs_names(it))
        {
            intake.find_names(&first);
        }
        let mut remarks = Vec::from_iter(
            flaw.map(|it| format!("the file is damaged, and was read only in part: {it}")),
        );
        if is_log {
            remarks.push("a search log does not say which leaves are solutions, so all are shown as failures".into());
        }
        let added = rows.chunks(4096).try_for_each(|chunk| {
            if self.stop.is_requested() {
                return Err("reading was stopped before the file ended".to_owned());
            }
            let mut tree = self.tree.write();
            for row in chunk {
                let node = intake.add(&mut tree, row.header, &row.message())?;
                bookmarks.extend(node.filter(|_| row.is_bookmarked));
            }
            intake.assembly.sum_up(&mut tree);
            (self.on_growth)(&tree);
            Ok(())
        });
        let mut tree = self.tree.write();
        intake.assembly.finish(&mut tree);
        (remarks.into_iter().chain(added.err())).for_each(|it| tree.log_mut().remark(it));
        Ok(bookmarks)
    }
}
