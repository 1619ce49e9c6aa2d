//! Encapsulated propagation (thesis 3.3.2 and 5.3).

use super::subscriptions::Subscriptions;
use super::{Constraint, Parameters, PropagatorId, Space, Status, Store, Var};
use crate::source::Origin;

/// Rounds over a subspace's constraints after which it counts as suspended. So constraints that
/// creep cannot hold up a run, and the answer is then merely less sharp.
const MOST_ROUNDS: usize = 256;

/// What a [`Subspace`] makes of its parent's present domains.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Standing {
    /// Its constraints cannot all hold.
    Failed,
    /// They hold whatever happens in the parent.
    Entailed,
    /// It depends on what happens in the parent.
    Suspended,
}

/// A subordinate space: constraints on a parent's variables that propagate without the parent
/// seeing it, while they see all that the parent narrows.
///
/// It has no domains of its own. Each question runs its filters on the parent's store and then
/// undoes what they did, so it is never out of date, and a filter may ask.
///
/// ```
/// use investigator::engine::{Space, Standing, Subspace};
/// use investigator::int::{self, IntStore};
/// use investigator::source::Origin;
///
/// let mut parent = Space::new();
/// let [x, y] = [(); 2].map(|()| parent.new_int(1, 10, Origin::ROOT));
/// let child = Subspace::new([int::less_equal(x, y, -1)]);
///
/// parent.remove_below(x, 6)?;
/// assert_eq!(child.look(&mut parent, |inside, _| inside.bounds(y)), (7, 10));
/// assert_eq!(parent.bounds(y), (1, 10));
/// assert_eq!(child.ask(&mut parent), Standing::Suspended);
///
/// child.merge(&mut parent, Origin::ROOT);
/// parent.status();
/// assert_eq!(parent.bounds(y), (7, 10));
/// # Ok::<(), investigator::engine::Failed>(())
/// ```
#[derive(Clone)]
pub struct Subspace {
    constraints: Vec<Constraint>,
}

#[derive(Default)]
struct Scratch {
    /// Stands in for the parent's, so that none of its propagators is woken.
    subscriptions: Subscriptions,
    parameters: Parameters,
    running: Vec<Constraint>,
}

impl Subspace {
    /// A subspace with `constraints`, which were built for the parent and are not posted anywhere.
    pub fn new(constraints: impl IntoIterator<Item = Constraint>) -> Self {
        Self {
            constraints: constraints.into_iter().collect(),
        }
    }

    /// Its constraints.
    pub fn constraints(&self) -> &[Constraint] {
        &self.constraints
    }

    /// The parent's variables that it depends on, each once.
    pub fn variables(&self) -> Vec<Var> {
        let mut parameters = Parameters::default();
        self.constraints
            .iter()
            .for_each(|constraint| constraint.parameters(&mut parameters));
        let mut vars: Vec<Var> = parameters
            .wakes
            .iter()
            .map(|parameter| parameter.0)
            .collect();
        vars.sort_unstable();
        vars.dedup();
        vars
    }

    /// Propagates, and says how that ends.
    pub fn ask(&self, parent: &mut Store) -> Standing {
        self.look(parent, |_, standing| standing)
    }

    /// Propagates, and lets `read` see the domains inside.
    pub fn look<R>(&self, parent: &mut Store, read: impl FnOnce(&Store, Standing) -> R) -> R {
        parent.with_scratch(|store, scratch: &mut Scratch| {
            let (cells, words, failure) = (store.cells.now(), store.words.now(), store.failure);
            std::mem::swap(&mut store.subscriptions, &mut scratch.subscriptions);
            self.constraints
                .iter()
                .for_each(|constraint| scratch.admit(store, constraint.clone()));
            let standing = if failure.is_some() {
                Standing::Failed
            } else {
                scratch.propagate(store)
            };
            let result = read(store, standing);
            scratch.running.clear();
            store.subscriptions.truncate_links(0);
            std::mem::swap(&mut store.subscriptions, &mut scratch.subscriptions);
            store.cells.undo(cells);
            store.words.undo(words);
            store.failure = failure;
            result
        })
    }

    /// Makes its constraints the parent's own.
    pub fn merge(self, parent: &mut Space, origin: Origin) -> Vec<PropagatorId> {
        self.constraints
            .into_iter()
            .map(|constraint| parent.post(constraint, origin))
            .collect()
    }
}

impl Scratch {
    fn admit(&mut self, store: &mut Store, constraint: Constraint) {
        self.parameters.read(&*constraint);
        store.start_tallies(&self.parameters);
        store.subscriptions.link_tallies(&self.parameters);
        self.running.push(constraint);
    }

    fn propagate(&mut self, store: &mut Store) -> Standing {
        let start = store.changes();
        for _ in 0..MOST_ROUNDS {
            let (before, mut at) = (store.changes(), 0);
            while let Some(constraint) = self.running.get(at) {
                match constraint.filter(store) {
                    Err(_) => return Standing::Failed,
                    Ok(Status::Fixpoint | Status::Unfinished) => at += 1,
                    Ok(Status::Entailed | Status::Replaced) => {
                        self.running.remove(at);
                        for successor in std::mem::take(&mut store.successors) {
                            self.admit(store, successor);
                        }
                    }
                }
            }
            if store.changes() == before {
                break;
            }
        }
        if self.running.is_empty() && store.changes() == start {
            Standing::Entailed
        } else {
            Standing::Suspended
        }
    }
}
