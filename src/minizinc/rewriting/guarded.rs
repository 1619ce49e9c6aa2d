//! Compiles a guarded copy of a project, leaving out the items that cannot be guarded.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::mpsc::channel;
use std::time::Duration;

use super::marks::Passed;
use super::obstacles::obstacles;
use super::passes::Passes;
use super::{Plan, Rewriting, Rewritten};
use crate::engine::Stop;
use crate::minizinc::driver::Rejection;
use crate::minizinc::syntax::{Expr, Item, ItemKind, Kind, Scope};
use crate::minizinc::{Project, Purpose};
use crate::source::{Diagnostic, File, FrameKind, Place};

/// A guarded copy is compiled at most this often, each time without further items.
const MOST_TRIES: usize = 12;
/// A copy whose FlatZinc has more lines than this is not worth its paths.
const LARGE: usize = 20_000;
/// How long a compilation with paths runs before one without is started beside it.
const HEAD_START: Duration = Duration::from_millis(400);

/// Whether a guarded copy is compiled with paths. Without them, the values of loops over anything but
/// sets are told less well, and a conflict leans only on the declarations of top-level variables.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Paths {
    Wanted,
    Unwanted,
    /// If they would tell more, and the copy is not large.
    IfWorthwhile,
}

/// A guarded copy, and the items that it leaves out, each with the reason.
pub(super) struct GuardedCopy {
    pub passes: Passes,
    pub loose: BTreeMap<usize, String>,
    /// Each of those reasons holds at every level.
    pub is_foreseen: bool,
}

const REFUSED: &str = "the compiler cannot switch its parts off";

impl Project {
    /// Whether a constraint `item` means the opposite under a `not`. That fails where a guard would.
    pub(crate) fn can_negate(&self, item: &Item) -> bool {
        let number = self
            .constraint_items()
            .iter()
            .position(|it| std::ptr::eq(it.1, item));
        let obstacles = self.cache.obstacles.get_or_init(|| obstacles(self, true));
        number.is_some_and(|it| obstacles[it].is_none()) && !item.has_unknown_syntax()
    }

    pub(super) fn guarded_copy(
        &self,
        by_instance: bool,
        paths: Paths,
        stop: &Stop,
    ) -> Option<GuardedCopy> {
        let foreseen = |has_failed| {
            (0..)
                .zip(obstacles(self, has_failed))
                .filter_map(|(item, reason)| Some((item, reason?)))
        };
        let count = self.constraint_items().len();
        let before = self
            .cache
            .loose_items(by_instance)
            .into_iter()
            .filter(|&item| item < count);
        let mut loose: BTreeMap<_, _> = before
            .map(|item| (item, REFUSED.into()))
            .chain(foreseen(false))
            .collect();
        for attempt in 0..MOST_TRIES {
            let dropped: Vec<_> = loose.keys().copied().collect();
            let rejection = match self
                .guarded_without(&dropped, by_instance, paths, stop)
                .and_then(|it| self.passes(it))
            {
                Ok(passes) => {
                    let is_foreseen = loose.values().all(|reason| reason != REFUSED);
                    return Some(GuardedCopy {
                        passes,
                        loose,
                        is_foreseen,
                    });
                }
                Err(rejection) => rejection,
            };
            if attempt == 0 && !stop.is_requested() {
                loose.extend(foreseen(true));
                // An error in the model itself is no fault of the guards.
                if loose.len() == dropped.len() {
                    self.flatten(Purpose::Solve, stop).ok()?.load().ok()?;
                }
            }
            if let Some(item) = rejection
                .within
                .and_then(|place| self.constraint_at(&place))
            {
                loose.entry(item).or_insert_with(|| REFUSED.into());
            }
            if loose.len() == dropped.len() || stop.is_requested() {
                break;
            }
        }
        None
    }

    fn guarded_without(
        &self,
        loose: &[usize],
        by_instance: bool,
        paths: Paths,
        stop: &Stop,
    ) -> Result<Arc<Rewritten>, Rejection> {
        let [with, without] =
            [true, false].map(|has_paths| Plan::guarded(loose, by_instance, has_paths));
        let rewritten = match paths {
            _ if self.cache.has(&with) => self.rewritten(with, stop),
            Paths::Wanted => self.rewritten(with, stop),
            Paths::IfWorthwhile if self.gains_by_paths(&without) => {
                self.race(with, without.clone(), stop)
            }
            _ => return self.rewritten(without, stop),
        };
        match rewritten {
            // It may be the paths that the compiler fails on.
            Err(rejection) if rejection.within.is_none() && !rejection.is_final => {
                self.rewritten(without, stop)
            }
            rewritten => rewritten,
        }
    }

    /// The compilation `with` paths, unless the one `without` shows in time that it is large.
    fn race(&self, with: Plan, without: Plan, stop: &Stop) -> Result<Arc<Rewritten>, Rejection> {
        let (over, (running, ended)) = (stop.child(), channel::<()>());
        let (small, large) = std::thread::scope(|scope| {
            let over = &over;
            let beside = scope.spawn(move || {
                let _ = ended.recv_timeout(HEAD_START);
                let pathless = (!over.is_requested())
                    .then(|| self.rewrite(without, over).ok())
                    .flatten();
                pathless
                    .filter(|it| it.flattened.flatzinc.lines().nth(LARGE).is_some())
                    .inspect(|_| over.request())
            });
            let small = self.rewrite(with, over);
            over.request();
            drop(running);
            (small, beside.join().ok().flatten())
        });
        Ok(self.cache.keep(large.map_or(small, Ok)?))
    }

    fn gains_by_paths(&self, plan: &Plan) -> bool {
        let globals = self.globals();
        let scope = globals.scope();
        let has_other_loops = || {
            let sites = Rewriting::new(self, plan.clone()).sites;
            sites
                .iter()
                .flat_map(|it| &it.loops)
                .any(|it| it.passed != Passed::Member)
        };
        self.items().any(|it| has_inner_variables(&scope, it.1)) || has_other_loops()
    }

    /// Loads a rewriting. Only the declarations may contradict each other where every item is guarded.
    fn passes(&self, rewritten: Arc<Rewritten>) -> Result<Passes, Rejection> {
        let rejection = |error: Diagnostic| {
            let mut within = error.place.clone();
            rewritten.rewriting.relocate(&mut within, self);
            Rejection {
                error,
                within,
                is_final: false,
            }
        };
        let (loaded, marks) = rewritten.flattened.load_marked().map_err(rejection)?;
        let sources = &loaded.model.sources;
        let item = loaded
            .collapse
            .map(|origin| sources.frame(sources.item(origin)));
        if let Some(item) = item.filter(|it| it.kind() == FrameKind::Item) {
            return Err(rejection(
                not_apart().at(item.span().map(|span| sources.place(span))),
            ));
        }
        let is_collapsed = loaded.collapse.is_some();
        Ok(Passes::new(
            self,
            rewritten.clone(),
            loaded.model.into(),
            marks,
            is_collapsed,
        )
        .ok_or_else(not_apart)?)
    }

    /// The number of the constraint item that has this `place`.
    fn constraint_at(&self, place: &Place) -> Option<usize> {
        let index = self
            .files()
            .iter()
            .position(|file| file.name == place.file)?;
        let at =
            File::new(&place.file, Some(self.files()[index].text.clone())).offset(place.start)?;
        self.constraint_items()
            .iter()
            .position(|(file, item)| *file == index && item.bytes.contains(&at))
    }
}

/// Whether an item makes variables or constraints that only paths can trace to a declaration.
fn has_inner_variables<'a>(scope: &Scope<'_, 'a>, item: &'a Item) -> bool {
    let is_variable = |scope: &Scope<'_, 'a>, it: &'a Item| {
        it.kind == ItemKind::Declaration && !scope.type_of_item(it).is_data()
    };
    let has_local = |body| {
        let mut declares = |scope: &Scope<'_, 'a>, it: &'a Expr| match &it.kind {
            Kind::Let { items, .. } => {
                let inner = scope.after(items);
                items.iter().find(|it| is_variable(&inner, it))
            }
            _ => None,
        };
        scope
            .after(&item.parameters)
            .search(body, &mut declares)
            .is_some()
    };
    item.body.as_ref().is_some_and(|body| match item.kind {
        ItemKind::Output => false,
        ItemKind::Solve => !matches!(body.bare().kind, Kind::Name(_)),
        ItemKind::Assignment => !scope.is_data(body),
        _ => is_variable(scope, item) || has_local(body),
    })
}

pub(super) fn not_apart() -> Diagnostic {
    Diagnostic::error("the compiler has not kept the constraints apart")
}
