//! Settles the guards of a model for good, so that it reads as the user's own less some instances.

use super::PREFIX;
use crate::engine::{Decision, Life, PropagatorId, Relation, Space, Var};
use crate::explain::Guard;
use crate::flatzinc::SELECTOR_PREDICATE;
use crate::int::{self, Control, Formula, IntStore, Literal};
use crate::model::{Catalog, Model};

/// Makes the instances that are `on` hold, and leaves those that are `off` without effect.
pub(crate) fn settle(model: &mut Model, on: &[Guard], off: &[Guard]) {
    let space = &mut model.problem.space;
    // A selector that is shared with an instance that is on must be true, so those come first.
    for (guards, value) in [(on, 1), (off, 0)] {
        for guard in guards {
            for &selector in &guard.selectors {
                match space.as_int(selector) {
                    Some(x) if !space.is_fixed(x) => {
                        space.commit(Decision::new(x, Relation::Equal, value))
                    }
                    // What is false on its own must still fail the model.
                    Some(x) if space.max(x) < value => {
                        space.post(int::member(x, &[]), guard.origin);
                    }
                    _ => {}
                }
            }
        }
    }
    let markers: Vec<_> = (space.propagator_ids())
        .filter(|&id| space.propagator(id).name() == SELECTOR_PREDICATE)
        .collect();
    markers.into_iter().for_each(|id| space.discard(id));
    while simplify_clauses(model) {}
    model.problem.space.share();
    label_selectors(model);
}

fn is_added(catalog: &Catalog, var: Var) -> bool {
    catalog.name(var).is_some_and(|name| name.contains(PREFIX))
}

/// What a propagator says once its settled Booleans are taken out, if that is only some clauses.
fn remaining_clauses(space: &Space, id: PropagatorId) -> Option<Vec<Vec<Literal>>> {
    let (literals, control) = match space.meaning(id)? {
        Formula::Clause(literals) => (literals, None),
        Formula::Reified(condition, control) => match *condition {
            Formula::Clause(literals) => (literals, Some(control)),
            _ => return None,
        },
        _ => return None,
    };
    let is_true = literals.iter().any(|&it| space.truth(it) == Some(true));
    let open: Vec<_> = literals
        .into_iter()
        .filter(|&it| space.truth(it).is_none())
        .collect();
    match control.map(|control| (control, space.truth(control.literal()))) {
        None | Some((_, Some(true))) => Some(Vec::from_iter((!is_true).then_some(open))),
        Some((Control::Iff(_), Some(false))) if is_true => Some(vec![Vec::new()]),
        Some((Control::Iff(_), Some(false))) => {
            Some(open.into_iter().map(|it| vec![!it]).collect())
        }
        // Where the clause holds, nothing is lost by making the literal that implies it true.
        Some((control, None)) if is_true => Some(vec![vec![control.literal()]]),
        _ => None,
    }
}

/// Takes the settled Booleans out of the clauses that the guards have become. Says whether that
/// has settled further ones.
fn simplify_clauses(model: &mut Model) -> bool {
    let (space, catalog) = (&mut model.problem.space, &model.catalog);
    let mut has_settled = false;
    for id in space.propagator_ids().collect::<Vec<_>>() {
        let is_settled = |var| space.is_determined(var) && is_added(catalog, var);
        if space.life(id) != Life::Active || !space.parameters(id).iter().any(|it| is_settled(it.0))
        {
            continue;
        }
        let Some(clauses) = remaining_clauses(space, id) else {
            continue;
        };
        space.discard(id);
        for clause in clauses {
            match clause[..] {
                [only] if is_added(catalog, only.var.var()) && space.truth(only) != Some(false) => {
                    space.commit(Decision::new(
                        only.var,
                        Relation::Equal,
                        only.positive.into(),
                    ));
                    has_settled = true;
                }
                _ => _ = space.post(int::clause(&clause), space.origin(id)),
            }
        }
    }
    has_settled
}

/// Calls the variables that a rewriting has added after the user's text.
fn label_selectors(model: &mut Model) {
    for var in model.space().variables() {
        if is_added(&model.catalog, var) {
            let origin = model.space().variable_origin(var);
            let text = model.sources.user_text(origin).unwrap_or_default();
            let words: Vec<_> = text.split_whitespace().take(8).collect();
            let label = format!("holds({})", words.join(" "));
            model.catalog.set_label(var, label);
        }
    }
}
