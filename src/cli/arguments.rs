//! The arguments that name a model, which every command shares.

use std::cell::{Cell, OnceCell};
use std::path::PathBuf;
use std::rc::Rc;

use clap::{Args, ValueHint};

use super::console;
use crate::engine::Stop;
use crate::explain::Subject;
use crate::minizinc::{Input, Loaded, Purpose};
use crate::model::Model;
use crate::search::Problem;
use crate::session::FOREIGN_TREE;
use crate::session::saved::{self, Restored};
use crate::source::Diagnostic;

/// A session is opened once, whatever is asked of it.
#[derive(Clone, Default)]
struct OpenedSession(Rc<OnceCell<Restored>>);

impl std::fmt::Debug for OpenedSession {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("OpenedSession")
    }
}

#[derive(Args, Clone, Debug, Default)]
pub(super) struct ModelArguments {
    /// The model (.mzn, .fzn, .fzn.json or example:NAME), its data (.dzn, .json) and its checker (.mzc, .mzc.mzn) in any order, a parameter file (.mpc), a project (.mzp), or a saved session (.ron)
    #[arg(value_name = "MODEL", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,

    /// Data, such as 'n = 8'
    #[arg(
        short = 'D',
        long = "cmdline-data",
        alias = "cmdline-json-data",
        value_name = "DATA"
    )]
    definitions: Vec<String>,

    /// A further file, as MiniZinc names it
    #[arg(short = 'd', long = "data", aliases = ["model", "checker", "solution-checker"], value_name = "FILE", hide = true)]
    data: Vec<PathBuf>,

    /// A folder in which to look for included files
    #[arg(short = 'I', long = "search-dir", value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,

    #[arg(skip)]
    session: OpenedSession,
    #[arg(skip)]
    is_announced: Cell<bool>,
}

impl ModelArguments {
    pub fn of_file(path: &std::path::Path) -> Self {
        Self {
            files: vec![path.into()],
            ..Self::default()
        }
    }

    pub fn input(&self) -> Input {
        let mut input = Input::new(self.files.iter().chain(&self.data));
        input.definitions.clone_from(&self.definitions);
        input.include_folders.clone_from(&self.include_folders);
        input
    }

    /// Says, once, what was made of parameter files and projects, of whose options these are `used`.
    pub fn announce(&self, used: &[&str]) {
        if !self.is_announced.replace(true)
            && let Ok(resolved) = self.input().resolve()
        {
            resolved
                .remarks(used)
                .iter()
                .for_each(|it| console::remark(&format!("note: {it}")));
        }
    }

    /// The saved session, if that is what was given.
    pub fn session(&self, stop: &Stop) -> Result<Option<&Restored>, Diagnostic> {
        if let Some(path) =
            saved::named_by(&self.input())?.filter(|_| self.session.0.get().is_none())
        {
            let restored = saved::open(path, None, stop)?;
            let foreign = restored.is_foreign.then_some(FOREIGN_TREE);
            for remark in restored.remarks.iter().map(String::as_str).chain(foreign) {
                console::report(&Diagnostic::warning(remark));
            }
            let project = restored
                .loaded
                .flattened
                .as_ref()
                .and_then(|it| it.project());
            if project.is_some_and(|it| it.is_out_of_date()) {
                let warning = Diagnostic::warning(format!(
                    "the model's files have changed since {} was saved, and this is about them as they were",
                    path.display()
                ));
                console::report(
                    &warning.with_help("give the model itself to ask about it as it is now"),
                );
            }
            for member in &restored.off {
                console::remark(&format!(
                    "note: the session has switched off `{}`",
                    member.full_text(&restored.loaded.model.sources)
                ));
            }
            self.session.0.get_or_init(|| restored);
        }
        Ok(self.session.0.get())
    }

    /// The model. That of a session is without the constraints that are switched off in it.
    pub fn load(&self, purpose: Purpose, stop: &Stop) -> Result<Loaded, Diagnostic> {
        self.announce(&[]);
        let session = self.session(stop)?;
        let mut loaded = match session {
            Some(session) => as_saved(session),
            None => self.input().load(purpose, stop)?,
        };
        loaded
            .traces()
            .iter()
            .for_each(|it| console::trace(&it.text));
        // Only a model that is flattened now has been posted without its own search.
        if purpose == Purpose::SolveFreely && (session.is_some() || loaded.flattened.is_none()) {
            search_freely(&mut loaded.model.problem);
        }
        Ok(loaded)
    }

    /// What to explain, given what [`load`](Self::load) gave.
    pub fn subject(&self, loaded: &Loaded) -> Subject {
        (self.session.0.get()).map_or_else(|| loaded.subject(), |session| session.subject.clone())
    }
}

fn as_saved(session: &Restored) -> Loaded {
    let original = &session.loaded;
    if original.flattened.iter().all(|it| it.project().is_none()) {
        let mut loaded = Loaded::clone(original);
        loaded.model.clone_from(&session.model);
        return loaded;
    }
    // Solutions are then shown in the model's names, and not in those of its FlatZinc.
    let mut loaded = Loaded::from(Model::clone(&session.model));
    loaded.flattened.clone_from(&original.flattened);
    loaded.bound_warning.clone_from(&original.bound_warning);
    loaded.collapse = original.collapse.filter(|_| session.off.is_empty());
    loaded
}

/// Replaces the model's own search by the default one, unless it means to leave variables open.
fn search_freely(problem: &mut Problem) {
    if let Some(distinct) = problem.distinct.clone() {
        problem.strategy.set_free();
        problem.branch_on_the_rest(distinct.iter().copied());
    }
}
