//! Finds a short list of moves that yields an effect.

use std::ops::ControlFlow;

use super::{Cause, Effect, Why};
use crate::engine::{
    Constraint, Decision, Failed, Life, Narrowed, Parameters, PropagatorId, Run, Space,
    SpaceStatus, Stop, Store, Tracer, Var,
};
use crate::int::lemmas::Watch;
use crate::model::Model;
use crate::search::Step;

/// A propagation that makes more changes than this is given up.
const MOST_CHANGES: usize = 1 << 22;
/// Causes, and then single moves, are dropped one by one only if there are no more than this.
const MOST_TO_PRUNE: usize = 600;

/// One thing that is done to a space.
#[derive(Clone)]
pub(super) enum Move {
    Decide(Decision),
    Bound(Decision),
    Run(PropagatorId),
    /// A constraint that these propagators imply.
    Lemma(Constraint, Vec<PropagatorId>),
}

impl Move {
    pub fn cause(&self) -> Cause {
        match self {
            Self::Decide(decision) => Cause::Decision(*decision),
            Self::Bound(bound) => Cause::Bound(*bound),
            Self::Run(id) => Cause::Propagator(*id),
            Self::Lemma(_, premises) => Cause::Cycle(premises.clone()),
        }
    }

    pub fn reads(&self, root: &Space) -> Vec<Var> {
        match self {
            Self::Decide(decision) | Self::Bound(decision) => vec![decision.var],
            Self::Run(id) => root
                .parameters(*id)
                .iter()
                .map(|parameter| parameter.0)
                .collect(),
            Self::Lemma(lemma, _) => Parameters::default()
                .read(&**lemma)
                .iter()
                .map(|parameter| parameter.0)
                .collect(),
        }
    }

    pub fn take(&self, root: &Space, space: &mut Space) -> Narrowed {
        match self {
            Self::Decide(decision) | Self::Bound(decision) => {
                space.domain(decision.var).tell(space, *decision)
            }
            Self::Run(id) => root.propagator(*id).filter(space).map(drop),
            Self::Lemma(lemma, _) => lemma.filter(space).map(drop),
        }
    }
}

pub(super) struct Deriver<'a> {
    root: &'a Space,
    /// The root with every propagator off.
    idle: Space,
    told: Vec<Move>,
    effect: Effect,
    stop: &'a Stop,
}

/// Notes what narrows what, until the effect shows.
struct Recorder {
    effect: Effect,
    moves: Vec<Move>,
    /// Each change, with the index of its move.
    changes: Vec<(u32, Var)>,
    watch: Watch,
}

fn is_lost(effect: Effect, store: &Store) -> bool {
    matches!(effect, Effect::Lost(var, value) if !store.snapshot(var).allows(value))
}

impl Tracer for Recorder {
    fn after(&mut self, run: Run<'_>, store: &Store) -> ControlFlow<()> {
        if run.narrowed().len() > 0 || run.result().is_err() {
            self.changes
                .extend(run.narrowed().map(|var| (self.moves.len() as u32, var)));
            self.moves.push(Move::Run(run.propagator()));
        }
        let is_touched = run
            .narrowed()
            .any(|var| matches!(self.effect, Effect::Lost(own, _) if own == var));
        let is_over =
            is_touched && is_lost(self.effect, store) || self.changes.len() > MOST_CHANGES;
        if self.watch.sees_circles(run) || is_over {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}

impl<'a> Deriver<'a> {
    pub fn new(model: &'a Model, steps: &[Step], effect: Effect, stop: &'a Stop) -> Self {
        let root = model.space();
        let mut idle = root.clone();
        idle.keep_propagators();
        root.propagator_ids().for_each(|id| idle.deactivate(id));
        idle.status();
        let (mut told, mut bound) = (Vec::new(), None);
        for step in steps {
            told.extend(step.decision.map(Move::Decide));
            told.extend(
                step.bound
                    .filter(|_| std::mem::replace(&mut bound, step.bound) != step.bound)
                    .map(Move::Bound),
            );
        }
        Self {
            root,
            idle,
            told,
            effect,
            stop,
        }
    }

    pub fn derive(mut self) -> Result<Vec<Move>, Why> {
        let all: Vec<_> = self
            .root
            .propagator_ids()
            .filter(|&id| self.root.life(id) == Life::Active)
            .collect();
        let mut moves = self.attempt(&all, &self.told.clone())?;
        let mut causes: Vec<_> = propagators(&moves)
            .into_iter()
            .map(Cause::Propagator)
            .collect();
        causes.extend(decisions(&moves).iter().map(Move::cause));
        if causes.len() <= MOST_TO_PRUNE {
            for cause in causes
                .iter()
                .rev()
                .take_while(|_| !self.stop.is_requested())
            {
                let (mut ids, mut told) = (propagators(&moves), decisions(&moves));
                let count = ids.len() + told.len();
                ids.retain(|id| !cause.propagators().contains(id));
                told.retain(|step| step.cause() != *cause);
                if ids.len() + told.len() < count {
                    moves = self.attempt(&ids, &told).unwrap_or(moves);
                }
            }
        }
        let prunable = if moves.len() <= MOST_TO_PRUNE {
            moves.len()
        } else {
            0
        };
        for at in (0..prunable)
            .rev()
            .take_while(|_| !self.stop.is_requested())
        {
            let dropped = moves.remove(at);
            if !self.suffice(&moves) {
                moves.insert(at, dropped);
            }
        }
        Ok(moves)
    }

    /// Whether the last of these moves, and no earlier one, has the effect.
    fn suffice(&mut self, moves: &[Move]) -> bool {
        self.idle.save();
        let (root, space, effect) = (self.root, &mut self.idle, self.effect);
        let end = moves
            .iter()
            .position(|step| step.take(root, space).is_err() || is_lost(effect, space));
        let has_effect = effect == Effect::Failure || is_lost(effect, space);
        self.idle.restore();
        has_effect && end.is_some_and(|end| end + 1 == moves.len())
    }

    /// The moves that matter when just these propagators run, and just this is told.
    fn attempt(&mut self, ids: &[PropagatorId], told: &[Move]) -> Result<Vec<Move>, Why> {
        let mut recorder = Recorder {
            effect: self.effect,
            moves: Vec::new(),
            changes: Vec::new(),
            watch: Watch::default(),
        };
        self.idle.save();
        ids.iter().for_each(|&id| self.idle.activate(id));
        let outcome = self.record(told, &mut recorder);
        self.idle.restore();
        outcome.map(|()| self.slice(recorder))
    }

    fn record(&mut self, told: &[Move], recorder: &mut Recorder) -> Result<(), Why> {
        let (mut told, space) = (told.iter().cloned(), &mut self.idle);
        let mut has_failed = false;
        while !is_lost(self.effect, space) {
            if has_failed {
                return if self.effect == Effect::Failure {
                    Ok(())
                } else {
                    Err(Why::FailsFirst)
                };
            }
            let next = match space.status_traced(self.stop, recorder) {
                _ if is_lost(self.effect, space) => break,
                SpaceStatus::Failed => {
                    has_failed = true;
                    continue;
                }
                SpaceStatus::Stable => told.next().ok_or(Why::DoesNotHappen)?,
                SpaceStatus::Interrupted => match recorder.watch.lemma(space) {
                    Some(lemma) => Move::Lemma(lemma.constraint, lemma.premises),
                    None if self.stop.is_requested() || recorder.changes.len() > MOST_CHANGES => {
                        return Err(Why::Undecided);
                    }
                    None => continue,
                },
            };
            has_failed = next.take(self.root, space) == Err(Failed);
            recorder.changes.extend(
                next.reads(self.root)
                    .into_iter()
                    .map(|var| (recorder.moves.len() as u32, var)),
            );
            recorder.moves.push(next);
        }
        Ok(())
    }

    /// The last move, and each earlier one that narrowed what a later one reads.
    fn slice(
        &self,
        Recorder {
            moves, mut changes, ..
        }: Recorder,
    ) -> Vec<Move> {
        let mut is_read = vec![false; self.root.variables().len()];
        let mut kept = Vec::new();
        for (at, step) in moves.into_iter().enumerate().rev() {
            let own = changes.partition_point(|change| (change.0 as usize) < at);
            if changes.drain(own..).any(|change| is_read[change.1.index()]) || kept.is_empty() {
                step.reads(self.root)
                    .into_iter()
                    .for_each(|var| is_read[var.index()] = true);
                kept.push(step);
            }
        }
        kept.reverse();
        kept
    }
}

fn propagators(moves: &[Move]) -> Vec<PropagatorId> {
    let mut ids: Vec<_> = moves
        .iter()
        .flat_map(|step| step.cause().propagators().to_vec())
        .collect();
    ids.sort_unstable();
    ids.dedup();
    ids
}

fn decisions(moves: &[Move]) -> Vec<Move> {
    moves
        .iter()
        .filter(|step| matches!(step, Move::Decide(_) | Move::Bound(_)))
        .cloned()
        .collect()
}
