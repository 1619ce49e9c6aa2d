//! Why a node failed, or a variable lost a value.
//!
//! The node's propagation is run again and recorded. Going back from the effect, only the steps that
//! narrowed something that a later one reads are kept. Then each constraint, and at last each step, is
//! dropped if the effect follows without it. What is left is a [`Chain`]: its steps, taken alone from
//! the declared domains, yield the effect.

mod account;
mod derive;
mod text;

pub use self::account::Account;
use self::derive::{Deriver, Move};
use super::trace::{Narrowing, snapshots};
use crate::engine::{Decision, PropagatorId, Space, Stop, Var};
use crate::model::Model;
use crate::search::{Replayer, Step};

/// Fewer repeated steps than this are shown one by one.
const SHORTEST_FOLD: usize = 6;

/// Something that happened at a node or on the way to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Effect {
    /// The space failed.
    Failure,
    /// The variable can no longer take this value or, if it is a set, hold it.
    Lost(Var, i64),
}

/// What takes one step of a [`Chain`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    /// A branch on the way to the node.
    Decision(Decision),
    /// The demand for a better solution than the best so far.
    Bound(Decision),
    /// One run of a propagator.
    Propagator(PropagatorId),
    /// These propagators run again and again, this many times in all.
    Rounds(Vec<PropagatorId>, usize),
    /// These inequalities would push each other's bounds until none were left. Their sum shows that.
    Cycle(Vec<PropagatorId>),
}

impl Cause {
    /// The propagators in it.
    pub(crate) fn propagators(&self) -> &[PropagatorId] {
        match self {
            Self::Decision(_) | Self::Bound(_) => &[],
            Self::Propagator(id) => std::slice::from_ref(id),
            Self::Rounds(ids, _) | Self::Cycle(ids) => ids,
        }
    }
}

/// One step of a [`Chain`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Link {
    /// What takes it.
    pub cause: Cause,
    /// The changes that later steps, or the effect, depend on.
    pub narrowings: Vec<Narrowing>,
    /// It fails the space.
    pub fails: bool,
}

/// The steps from the declared domains to an effect.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Chain {
    /// The declared variables whose domains it starts from.
    pub premises: Vec<Var>,
    /// The steps, in order. There are none if the declaration never allowed the value.
    pub links: Vec<Link>,
}

/// The answer to [`why`].
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Why {
    /// This is how the effect comes about.
    Because(Chain),
    /// Propagation reaches a fixpoint without the effect.
    DoesNotHappen,
    /// It happens, but only with the help of a [hook](crate::search::Hook), such as a symbolic pass.
    NeedsHooks,
    /// The space fails before the value is lost.
    FailsFirst,
    /// It was stopped on request, or propagation took millions of steps without the effect.
    Undecided,
}

/// Explains an effect at the node that `steps` lead to.
pub fn why(model: &Model, steps: &[Step], effect: Effect, stop: &Stop) -> Why {
    match Deriver::new(model, steps, effect, stop).derive() {
        Ok(moves) => Why::Because(chain(model, &moves, effect)),
        Err(Why::DoesNotHappen) if !model.problem.strategy.hooks.is_empty() => {
            with_hooks(model, steps, effect, stop)
        }
        Err(answer) => answer,
    }
}

/// What search found, for an effect that propagation alone does not have.
fn with_hooks(model: &Model, steps: &[Step], effect: Effect, stop: &Stop) -> Why {
    let Some(space) = Replayer::new(&model.problem).space(steps, stop) else {
        return Why::Undecided;
    };
    match effect {
        Effect::Lost(var, value) if !space.snapshot(var).allows(value) => Why::NeedsHooks,
        _ if space.failure().is_none() => Why::DoesNotHappen,
        Effect::Failure => Why::NeedsHooks,
        Effect::Lost(..) => Why::FailsFirst,
    }
}

fn chain(model: &Model, moves: &[Move], effect: Effect) -> Chain {
    let root = model.space();
    // For each variable, the last step that reads it.
    let mut last_reads = vec![None; root.variables().len()];
    for (at, step) in moves.iter().enumerate() {
        step.reads(root)
            .into_iter()
            .for_each(|var| last_reads[var.index()] = Some(at));
    }
    if let Effect::Lost(var, _) = effect {
        last_reads[var.index()] = Some(moves.len());
    }
    let mut space: Space = root.clone();
    space.keep_propagators();
    let (mut links, mut end) = (Vec::new(), 0);
    for (cause, length) in fold(moves) {
        let stretch = &moves[end..end + length];
        end += length;
        let is_read_later =
            |var: &Var| last_reads[var.index()].is_some_and(|at| at >= end) || length > 1;
        let touched = match &cause {
            Cause::Rounds(ids, _) => ids
                .iter()
                .flat_map(|&id| Move::Run(id).reads(root))
                .collect(),
            _ => stretch[0].reads(root),
        };
        let before = snapshots(touched.into_iter().filter(is_read_later), &space);
        let fails = stretch
            .iter()
            .any(|step| step.take(root, &mut space).is_err());
        links.push(Link {
            cause,
            narrowings: Narrowing::since(before, &space),
            fails,
        });
    }
    let is_premise = |var: &Var| {
        last_reads[var.index()].is_some()
            && model.catalog.place(*var).is_some()
            && (!root.is_determined(*var) || moves.is_empty())
    };
    Chain {
        premises: root.variables().filter(is_premise).collect(),
        links,
    }
}

/// The causes of the links, each with its number of moves. A long stretch of propagators that have
/// all run before makes one link. The last move always has its own.
fn fold(moves: &[Move]) -> Vec<(Cause, usize)> {
    let mut seen = rustc_hash::FxHashSet::default();
    let repeats = moves.iter().enumerate().map(
        |(at, step)| matches!(step, Move::Run(id) if !seen.insert(*id) && at + 1 < moves.len()),
    );
    let marked: Vec<_> = moves.iter().zip(repeats).collect();
    let mut causes = Vec::new();
    for stretch in marked.chunk_by(|a, b| a.1 && b.1) {
        let mut ids: Vec<_> = stretch
            .iter()
            .filter_map(|(step, _)| step.cause().propagators().first().copied())
            .collect();
        ids.sort_unstable();
        ids.dedup();
        if stretch.len() >= SHORTEST_FOLD.max(2 * ids.len()) {
            causes.push((Cause::Rounds(ids, stretch.len()), stretch.len()));
        } else {
            causes.extend(stretch.iter().map(|(step, _)| (step.cause(), 1)));
        }
    }
    causes
}
