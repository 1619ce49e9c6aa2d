//! A whole investigation in one file. `docs/sessions.md` describes the format.
//!
//! The structs of this module are that format, and are apart from those that the debugger works
//! with. A field may be added if its default does for older files. Any other change needs a new
//! [`VERSION`](file::VERSION), with a way to read the old ones. The files in `sessions/` hold every release to that.
//!
//! Reloading a model takes the same road without the file: the [`Investigation`] of the old model
//! is restored on the new one.

mod anchor;
mod file;
mod inquiry;
mod notes;
mod report;
mod story;
mod tree;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use self::anchor::{Directory, numbering};
pub use self::file::write_whole;
use self::file::{folder_of, unreadable};
use self::inquiry::SavedInquiry;
use self::notes::SavedNotes;
use self::report::SavedMember;
use self::tree::{Agreement, SavedTree};
use super::case::passes::with_passes;
use super::conflicts::Findings;
use super::{Notes, Values};
use crate::engine::Stop;
use crate::examples;
use crate::explain::{Member, Pick, Subject};
use crate::graph::label::count;
use crate::minizinc::{Flattened, Input, Loaded, StoredModel};
use crate::model::Model;
use crate::search::{SharedTree, Tree};
use crate::source::{Diagnostic, read_text};

/// The extension of a session's file.
pub const EXTENSION: &str = "ron";

/// What to say of a tree that this release would not have found.
pub const FOREIGN_TREE: &str = "the saved search tree is not the one that this release finds: it is shown as it was saved, but the domains at its nodes are recomputed, and may differ";

#[derive(Serialize, Deserialize)]
struct SavedSession {
    version: u32,
    /// The release that wrote it.
    #[serde(default)]
    release: String,
    #[serde(default)]
    investigation: Investigation,
    model: SavedModel,
}

#[derive(Serialize, Deserialize)]
enum SavedModel {
    Flattened(Box<StoredModel>),
    /// A built-in example, by its name.
    Example(String),
    /// A model that a Rust program built, by its name. Only that program can build it again.
    Program(String),
}

/// All that the user has done with a model.
#[derive(Default, Serialize, Deserialize)]
#[serde(default)]
struct Investigation {
    /// The numbering of the whole model, which `switched_off` refers to.
    whole_numbering: u32,
    switched_off: Vec<SavedMember>,
    /// The numbering of the model without those and with any passes, which all the rest refers to.
    numbering: u32,
    notes: SavedNotes,
    inquiry: SavedInquiry,
    /// The assignment that the user last tried.
    values: Option<String>,
    tree: Option<SavedTree>,
}

/// A case at one moment, for a worker to save.
pub(super) struct Snapshot {
    pub loaded: Arc<Loaded>,
    pub off: Vec<Member>,
    pub model: Arc<Model>,
    pub notes: Notes,
    pub findings: Findings,
    pub values: Option<Values>,
    pub tree: Arc<SharedTree>,
    pub is_foreign: bool,
}

/// What a case is made from.
pub struct Restored {
    pub loaded: Arc<Loaded>,
    /// The constraints that are switched off, and the model without them.
    pub off: Vec<Member>,
    pub subject: Subject,
    /// That model, with the passes that search runs with.
    pub model: Arc<Model>,
    /// With none, search starts afresh.
    pub tree: Option<Tree>,
    /// The tree is not what this release would find.
    pub is_foreign: bool,
    /// What could not be restored.
    pub remarks: Vec<String>,
    pub(super) whole: Subject,
    pub(super) notes: Notes,
    pub(super) findings: Findings,
    pub(super) values: Option<String>,
}

impl Snapshot {
    /// Everything but the tree.
    fn investigation(&self, directory: &Directory) -> Investigation {
        let whole = Directory::new(&self.loaded.model, true);
        Investigation {
            whole_numbering: numbering(whole.model),
            switched_off: report::save_members(&self.off, &whole).unwrap_or_default(),
            numbering: numbering(&self.model),
            notes: SavedNotes::new(&self.notes, directory),
            inquiry: SavedInquiry::new(&self.findings, directory),
            values: self.values.as_ref().and_then(|values| match values {
                Values::Typed(text) => Some(text.clone()),
                Values::File(path) => read_text(path).ok(),
            }),
            tree: None,
        }
    }

    pub fn write(&self, path: &Path) -> Result<(), Diagnostic> {
        let directory = Directory::new(&self.model, true);
        let noted = [self.notes.node].into_iter();
        let noted = noted.chain(self.notes.bookmarks.iter().copied());
        let tree = SavedTree::new(&self.tree, noted, self.is_foreign, &directory)
            .map_err(|cause| Diagnostic::error(format!("cannot save the session: {cause}")))?;
        let name = &self.loaded.model.name;
        let model = match (&self.loaded.flattened, name.strip_prefix("example:")) {
            (Some(flattened), _) => {
                SavedModel::Flattened(StoredModel::new(flattened, folder_of(path)).into())
            }
            (None, Some(example)) => SavedModel::Example(example.to_owned()),
            (None, None) => SavedModel::Program(name.clone()),
        };
        let session = SavedSession {
            version: tree.format(),
            release: env!("CARGO_PKG_VERSION").into(),
            investigation: Investigation {
                tree: Some(tree),
                ..self.investigation(&directory)
            },
            model,
        };
        file::write(path, &session)
    }

    /// What still applies to `loaded`, which is the same model after an edit.
    pub fn carry_over(&self, loaded: Loaded, stop: &Stop) -> Restored {
        let mut investigation = self.investigation(&Directory::new(&self.model, true));
        investigation.inquiry.forget_answers();
        let mut restored = investigation.restore(Arc::new(loaded), true, stop);
        if let lost @ 1.. = self.notes.bookmarks.len() {
            let lost = count(lost, "bookmark");
            restored
                .remarks
                .push(format!("{lost} went with the old tree"));
        }
        restored
    }
}

/// Saves a run of a whole model as a session, with its last solution selected.
#[cfg(feature = "cli")]
pub fn write_run(
    path: &Path,
    loaded: Loaded,
    recording: &super::Recording,
) -> Result<(), Diagnostic> {
    let mut notes = Notes::default();
    notes.bookmarks.extend(&recording.bookmarks);
    notes.node = (recording.tree.read().solutions().last()).map_or(notes.node, |it| it.node);
    let snapshot = Snapshot {
        model: loaded.subject().model().clone(),
        loaded: Arc::new(loaded),
        off: Vec::new(),
        notes,
        findings: Findings::default(),
        values: None,
        tree: recording.tree.clone(),
        is_foreign: false,
    };
    snapshot.write(path)
}

/// Those of the `notes` on one model that apply to another, leaving out what is about a tree.
pub(super) fn carry_notes(notes: &Notes, from: &Model, to: &Model) -> Notes {
    let saved = SavedNotes::new(notes, &Directory::new(from, true));
    saved.restore(&Directory::new(to, false), None).0
}

impl Investigation {
    /// Everything but the tree. In a model that `is_edited`, only names count.
    fn restore(&self, loaded: Arc<Loaded>, is_edited: bool, stop: &Stop) -> Restored {
        let is_alike = |model: &Model, saved: u32| !is_edited && numbering(model) == saved;
        let (whole, mut remarks) = (loaded.subject(), Vec::new());
        let directory =
            Directory::new(&loaded.model, is_alike(&loaded.model, self.whole_numbering));
        let is_compiled = loaded.flattened.iter().any(|it| it.project().is_some());
        let mut off: Vec<Member> = (self.switched_off.iter())
            .filter_map(|member| member.restore(&directory))
            .filter(|member| is_compiled || !member.propagators.is_empty())
            .collect();
        let picks: Vec<Pick> = off.iter().cloned().map(Pick::from).collect();
        let changed = (!picks.is_empty()).then(|| whole.without(&picks, stop).ok());
        let subject = changed.flatten().unwrap_or_else(|| {
            off.clear();
            whole.clone()
        });
        if let lost @ 1.. = self.switched_off.len() - off.len() {
            let lost = count(lost, "constraint");
            remarks.push(format!("{lost} could not be switched off again"));
        }

        let model = with_passes(subject.model(), &self.notes.passes);
        let directory = Directory::new(&model, is_alike(&model, self.numbering));
        let (notes, lost) = self.notes.restore(&directory, None);
        if lost > 0 {
            remarks.push(format!(
                "dropped {lost} of the marks, breakpoints and members of boxes: what they named is gone"
            ));
        }
        let findings = self.inquiry.restore(&directory).unwrap_or_else(|| {
            remarks.push(
                "the conflicts, or the terms on which they were asked for, name what is gone"
                    .into(),
            );
            Findings::default()
        });
        Restored {
            loaded,
            off,
            subject,
            model,
            tree: None,
            is_foreign: false,
            remarks,
            whole,
            notes,
            findings,
            values: self.values.clone(),
        }
    }

    /// Adds the tree, unless it is not one of the model that has been `restored`.
    fn restore_tree(&self, restored: &mut Restored, stop: &Stop) -> Result<(), &'static str> {
        let model = restored.model.clone();
        let directory = Directory::new(&model, numbering(&model) == self.numbering);
        // Unlike FlatZinc, a Rust model that is numbered otherwise may also mean something else.
        let is_changed = !directory.is_numbered_alike && restored.loaded.flattened.is_none();
        let is_same_question = restored.off.len() == self.switched_off.len();
        if is_changed || !is_same_question {
            restored.findings.forget_answers();
        }
        if is_changed {
            restored.remarks.push(
                "the model is not built as it was when the session was saved, so its conflicts are found afresh".into(),
            );
        }
        let Some(saved) = &self.tree else {
            return Ok(());
        };
        let Some(tree) = saved.restore(&directory)?.filter(|_| is_same_question) else {
            restored.remarks.push(
                "the saved search tree does not fit the model as it is now, and is not shown; the file still holds it".into(),
            );
            restored.tree = Some(Tree::new());
            return Ok(());
        };
        match saved.check(&tree, &model, stop)? {
            Agreement::Same => restored.is_foreign = is_changed,
            Agreement::Different => restored.is_foreign = true,
            Agreement::Unknown => restored.remarks.push(
                "there was no time to check that this release finds the same search tree".into(),
            ),
        }
        restored.notes = self.notes.restore(&directory, Some(&tree)).0;
        restored.tree = Some(tree);
        Ok(())
    }
}

/// The session that `input` names, if it names one.
pub fn named_by(input: &Input) -> Result<Option<&Path>, Diagnostic> {
    let is_session = |path: &&Path| {
        let extension = path.extension().unwrap_or_default();
        extension.eq_ignore_ascii_case(EXTENSION)
    };
    match input.files.iter().map(|path| &**path).find(is_session) {
        Some(path) if input.files.len() > 1 || !input.definitions.is_empty() => {
            let path = path.display();
            Err(Diagnostic::error(format!(
                "{path} is a saved session, so it takes no data and no other model"
            ))
            .with_help("give it alone, or give the model that it came from"))
        }
        path => Ok(path),
    }
}

/// Opens a saved session. This reads only that file, writes none, and runs no command.
///
/// `program` is the model that this program has handed to the window, if any.
pub fn open(
    path: &Path,
    program: Option<Arc<Loaded>>,
    stop: &Stop,
) -> Result<Restored, Diagnostic> {
    let session: SavedSession = file::read(path)?;
    let loaded = match &session.model {
        SavedModel::Flattened(stored) => {
            let flattened = (stored.restore(folder_of(path)))
                .map_err(|flaw| unreadable(path, "model", flaw))?;
            let within = format!("this is the model in the session {}", path.display());
            Arc::new(flattened.load().map_err(|error| error.with_note(within))?)
        }
        SavedModel::Example(name) => Arc::new(examples::open(name)?),
        SavedModel::Program(name) => (program.filter(|program| program.model.name == *name))
            .ok_or_else(|| {
                let path = path.display();
                Diagnostic::error(format!(
                    "{path} is about `{name}`, a model that only its own Rust program can build"
                ))
                .with_help(
                    "run that program, and open the session from the File menu of its window",
                )
            })?,
    };
    let project = loaded.flattened.as_ref().and_then(Flattened::project);
    project.inspect(|project| project.bar_compiler(true));
    let mut restored = session.investigation.restore(loaded.clone(), false, stop);
    project.inspect(|project| project.bar_compiler(false));
    (session.investigation.restore_tree(&mut restored, stop))
        .map_err(|flaw| unreadable(path, "search tree", flaw))?;
    Ok(restored)
}
