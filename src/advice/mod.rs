//! Advice: which number to change, why a solution is allowed, what is amiss in a model that has
//! solutions, and why a solution is not another.
//!
//! ```
//! use investigator::advice::Advisor;
//! use investigator::engine::Stop;
//! use investigator::model::Model;
//!
//! let mut model = Model::new("budget");
//! let [food, rent] = ["food", "rent"].map(|name| model.int(name, 4..=9));
//! model.post((food + rent).le(5));
//!
//! let advisor = Advisor::new(&model.finish()?.into());
//! let found = advisor.numbers(&Default::default(), &Stop::new(), &|_so_far| {})?;
//! let change = &found.repairs[0].changes[0];
//! assert_eq!((&*change.old, &*change.new, found.repairs[0].is_least), ("5", "8", true));
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```
//!
//! Questions about MiniZinc are put to edited copies of its source, which are compiled plainly.

mod allowance;
mod alternative;
mod lint;
mod numbers;
mod solving;

use std::sync::Arc;

pub use self::allowance::{Allowance, Allowed, Omission};
pub use self::alternative::{Alternative, Demand, Difference};
pub use self::lint::{Finding, Lint, Severity};
pub use self::numbers::{NumberChange, NumberRepair, NumberRepairs, Variation};
pub use self::solving::Solution;
use crate::engine::Stop;
use crate::explain::Subject;
use crate::minizinc::{Definitions, Edit, Loaded, Printing, Project, Purpose};
use crate::model::Model;
use crate::source::Diagnostic;

/// A model that advice is asked about. Clones are cheap.
#[derive(Clone)]
pub struct Advisor {
    subject: Subject,
    source: Option<Source>,
}

/// The MiniZinc that a model was compiled from.
#[derive(Clone)]
struct Source {
    project: Project,
    definitions: Arc<Definitions>,
}

impl Advisor {
    /// The model must have been loaded for [`Purpose::Debug`].
    pub fn new(loaded: &Loaded) -> Self {
        Self::of(
            loaded.subject(),
            loaded.flattened.as_ref().and_then(|it| it.project()),
        )
    }

    /// `subject` is what the `project` compiles to, if there is one.
    pub(crate) fn of(subject: Subject, project: Option<&Project>) -> Self {
        let source = project.map(|it| Source {
            project: it.clone(),
            definitions: Definitions::new(it),
        });
        Self { subject, source }
    }

    /// The model that all places and variables in answers belong to, unless an answer brings its own.
    pub fn model(&self) -> &Arc<Model> {
        self.subject.model()
    }

    /// The source, if questions can be put to copies of it.
    fn source(&self) -> Result<Option<&Source>, Diagnostic> {
        match self.source.is_some() && self.subject.has_parts_off() {
            true => Err(Diagnostic::error("this question is about the model as it is written, and some of its constraints are switched off").with_help("switch them on first")),
            false => Ok(self.source.as_ref()),
        }
    }
}

impl Source {
    /// The model that these `edits` make of it.
    fn compile(&self, edits: &[Edit], stop: &Stop) -> Result<Loaded, Diagnostic> {
        self.project
            .edited(edits)
            .flatten(Purpose::Debug, stop)?
            .load()
    }

    /// The same, with the compiler kept to print a solution. To start it again would take as long once more.
    fn compile_to_show(&self, edits: &[Edit], stop: &Stop) -> Result<Loaded, Diagnostic> {
        let printing = self.project.has_output_item().then(Printing::default);
        self.project
            .edited(edits)
            .flatten_printing(Purpose::Debug, printing, stop)?
            .load()
    }
}

/// Does `work` on each of `jobs`, on two threads and in their order.
fn on_two_threads<T: Sync>(jobs: &[T], work: impl Fn(usize, &T) + Sync) {
    let next = std::sync::atomic::AtomicUsize::new(0);
    let run = || {
        let numbers =
            std::iter::repeat_with(|| next.fetch_add(1, std::sync::atomic::Ordering::Relaxed));
        numbers
            .map_while(|at| Some((at, jobs.get(at)?)))
            .for_each(|(at, job)| work(at, job));
    };
    std::thread::scope(|scope| {
        scope.spawn(run);
        run();
    });
}

fn lock<T>(shared: &std::sync::Mutex<T>) -> std::sync::MutexGuard<'_, T> {
    shared
        .lock()
        .unwrap_or_else(std::sync::PoisonError::into_inner)
}
