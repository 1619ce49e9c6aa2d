//! Finds what still restricts variables while every instance is off, by trying some values.
//!
//! The compiler posts the body of a function that is marked `promise_total` unconditionally. Not all
//! such functions are total: `ln(x)` rules out `x = 0`, wherever it stands. Such an item *leaks*: one
//! of its propagators fails or narrows a declared variable. An explanation that took it to be off
//! would blame the others for what it does.
//!
//! A call fails by itself if an argument is undefined, or outside its parameter's domain. That shows
//! as the call's selector becoming false. The instances in the predicate are then not to blame.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::passes::{Pass, Passes};
use crate::engine::{Decision, Life, PropagatorId, Relation, Run, Space, Stop, Store, Tracer, Var};
use crate::int::IntStore;
use crate::model::{Model, Role};

/// After the least and the greatest values, this many random assignments are tried.
const RANDOM_TRIES: u64 = 12;
/// Values are kept within this distance of 0 where they can be, so that nothing overflows.
const MODEST: i64 = 1 << 20;
/// Only so many elements of a set are decided.
const MOST_ELEMENTS: usize = 1000;

#[derive(Clone, Copy, PartialEq)]
enum Try {
    Nothing,
    Least,
    Greatest,
    Random(u64),
}

/// What the trials have shown.
pub(super) struct Findings {
    /// The numbers of the guarded items that leak.
    pub leaking: Vec<usize>,
    /// For each pass, whether it is to be taken whole, as it can fail whatever its parts do.
    pub is_whole: Vec<bool>,
}

pub(super) fn try_values(passes: &Passes, stop: &Stop) -> Findings {
    let (model, sources) = (passes.model, &passes.model.sources);
    let items: FxHashMap<_, _> = (passes.all.iter())
        .map(|pass| (sources.item(pass.origin), pass.item))
        .collect();
    let item_of = |space: &Space, id| items.get(&sources.item(space.origin(id))).copied();
    let switch_off = |space: &mut Space, item: Option<usize>| {
        let ids: Vec<_> = (space.propagator_ids())
            .filter(|&id| space.life(id) == Life::Active && item_of(space, id) == item)
            .collect();
        ids.into_iter().for_each(|id| space.deactivate(id));
    };
    let mut root = model.space().clone();
    switch_off(&mut root, None);
    let innermost = passes.all.iter().filter(|pass| !pass.has_parts);
    for &selector in innermost.flat_map(|pass| &pass.selectors) {
        root.commit(Decision::new(selector, Relation::Equal, 0));
    }
    let inputs = inputs(model, &root);
    let tries = [Try::Nothing, Try::Least, Try::Greatest].into_iter();
    let is_false = |pass: &Pass| pass.has_parts && pass.is_false_in(model.space());
    let (mut leaking, mut is_whole) = (Vec::new(), Vec::from_iter(passes.all.iter().map(is_false)));
    for attempt in tries.chain((0..RANDOM_TRIES).map(Try::Random)) {
        loop {
            let mut space = root.clone();
            assign(&mut space, &inputs, attempt);
            let Some(item) = offender(&mut space, &inputs, stop).and_then(|id| item_of(&space, id))
            else {
                // The declarations of a `let` that fail only for some values have their own guard.
                for at in failing_passes(passes, &mut space, stop) {
                    is_whole[at] |= attempt == Try::Nothing || passes.is_call(&passes.all[at]);
                }
                break;
            };
            leaking.push(item);
            switch_off(&mut root, Some(item));
        }
    }
    Findings { leaking, is_whole }
}

/// Propagates, up to the first propagator that fails or narrows one of the `inputs`.
fn offender(space: &mut Space, inputs: &[bool], stop: &Stop) -> Option<PropagatorId> {
    let mut watch = Watch {
        inputs,
        runs_left: 100 * (space.propagator_ids().len() + 1),
        culprit: None,
    };
    space.status_traced(stop, &mut watch);
    watch.culprit
}

/// The passes with parts that cannot be on in `space`. That shows only once those around them are.
fn failing_passes(passes: &Passes, space: &mut Space, stop: &Stop) -> Vec<usize> {
    let mut outer: Vec<_> = (0..passes.all.len())
        .filter(|&at| passes.all[at].has_parts)
        .collect();
    outer.sort_by_key(|&at| passes.all[at].depth());
    let mut failing = Vec::new();
    for level in outer.chunk_by(|&a, &b| passes.all[a].depth() == passes.all[b].depth()) {
        if !space.is_stable() {
            break;
        }
        for &at in level {
            let pass = &passes.all[at];
            if pass.is_false_in(space) {
                failing.push(at);
            } else {
                (pass.selectors.iter())
                    .for_each(|&it| space.commit(Decision::new(it, Relation::Equal, 1)));
            }
        }
        offender(space, &[], stop);
    }
    failing
}

/// For each variable, whether it is declared and no active propagator defines it.
fn inputs(model: &Model, space: &Space) -> Vec<bool> {
    let mut is_input = vec![false; space.variables().len()];
    for var in model
        .catalog
        .arrays()
        .iter()
        .flat_map(|array| &array.elements)
    {
        is_input[var.index()] = true;
    }
    for id in space
        .propagator_ids()
        .filter(|&id| space.life(id) == Life::Active)
    {
        if let Role::Definition(var) = model.role(id) {
            is_input[var.index()] = false;
        }
    }
    is_input
}

fn assign(space: &mut Space, inputs: &[bool], attempt: Try) {
    let mut random = match attempt {
        Try::Nothing => return,
        Try::Random(seed) => fastrand::Rng::with_seed(seed),
        _ => fastrand::Rng::with_seed(0),
    };
    let vars: Vec<Var> = space
        .variables()
        .filter(|var| inputs[var.index()])
        .collect();
    for var in vars {
        let domain = space.snapshot(var);
        let (Some(&(low, _)), Some(&(_, high))) = (domain.possible.first(), domain.possible.last())
        else {
            continue;
        };
        if domain.cardinality.is_some() {
            let elements = domain.possible.iter().flat_map(|&(low, high)| low..=high);
            let open = elements
                .take(MOST_ELEMENTS)
                .filter(|&it| !crate::int::ranges::contains(&domain.certain, it));
            for element in open {
                let is_in = attempt == Try::Greatest || attempt != Try::Least && random.bool();
                let relation = if is_in {
                    Relation::Contains
                } else {
                    Relation::Excludes
                };
                space.commit(Decision::new(var, relation, element));
            }
        } else if let Some(x) = space.as_int(var) {
            let (low, high) = ((-MODEST).clamp(low, high), MODEST.clamp(low, high));
            let wanted = match attempt {
                Try::Least => low,
                Try::Greatest => high,
                _ => random.i64(low..=high),
            };
            space.commit(Decision::new(x, Relation::AtLeast, wanted));
            space.commit(Decision::new(x, Relation::Equal, space.min(x)));
        } else {
            let (relation, end) = match attempt {
                Try::Least => (Relation::AtMost, low),
                Try::Greatest => (Relation::AtLeast, high),
                _ => continue,
            };
            if space.domain(var).position(end).abs() <= MODEST as f64 {
                space.commit(Decision::new(var, relation, end));
            }
        }
    }
}

/// Ends propagation at the first run that fails, or narrows an input.
struct Watch<'a> {
    inputs: &'a [bool],
    runs_left: usize,
    culprit: Option<PropagatorId>,
}

impl Tracer for Watch<'_> {
    fn after(&mut self, run: Run<'_>, _store: &Store) -> ControlFlow<()> {
        let is_input = |var: Var| self.inputs.get(var.index()) == Some(&true);
        if run.result().is_err() || run.narrowed().any(is_input) {
            self.culprit = Some(run.propagator());
        }
        self.runs_left -= 1;
        if self.culprit.is_some() || self.runs_left == 0 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    }
}
