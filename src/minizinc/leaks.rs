//! Finds the items that restrict variables even while their guards are off.
//!
//! The compiler posts the body of a function that is marked `promise_total` unconditionally. Not all
//! such functions are total: `ln(x)` rules out `x = 0`, wherever it stands. An explanation that took
//! such an item to be off would blame the others for what it does.
//!
//! With every guard off, any values of the declared variables must do. So some are tried, and an item
//! leaks if one of its propagators fails or narrows a declared variable.

use std::ops::ControlFlow;

use rustc_hash::FxHashMap;

use super::passes::Passes;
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

/// The numbers of the guarded items that are seen to leak.
pub(super) fn leaking_items(passes: &Passes, stop: &Stop) -> Vec<usize> {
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
    for &selector in passes.all.iter().flat_map(|pass| &pass.selectors) {
        root.commit(Decision::new(selector, Relation::Equal, 0));
    }
    let inputs = inputs(model, &root);
    let tries = [Try::Nothing, Try::Least, Try::Greatest].into_iter();
    let mut leaking = Vec::new();
    for attempt in tries.chain((0..RANDOM_TRIES).map(Try::Random)) {
        loop {
            let mut space = root.clone();
            assign(&mut space, &inputs, attempt);
            let mut watch = Watch {
                inputs: &inputs,
                runs_left: 100 * (root.propagator_ids().len() + 1),
                culprit: None,
            };
            space.status_traced(stop, &mut watch);
            let Some(item) = watch.culprit.and_then(|id| item_of(&space, id)) else {
                break;
            };
            leaking.push(item);
            switch_off(&mut root, Some(item));
        }
    }
    leaking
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
