//! A symbolic pass of one's own. Three variables that differ in pairs become one all-different, which
//! sees at once that two values are too few for them (thesis 14.3.1).

use std::collections::BTreeMap;

use investigator::engine::{Life, PropagatorId, Rewrite, Space};
use investigator::int::{self, Comparison, Consistency, Formula, IntVar};
use investigator::model::Model;
use investigator::source::Diagnostic;

/// The variables of an active `x ≠ y`, in order.
fn differing(space: &Space, id: PropagatorId) -> Option<(IntVar, IntVar)> {
    let Formula::Linear(linear) = space.meaning(id)? else {
        return None;
    };
    let [x, y] = linear.terms[..] else {
        return None;
    };
    let fits = linear.comparison == Comparison::NotEqual
        && linear.constant == 0
        && x.coefficient == -y.coefficient;
    (fits && space.life(id) == Life::Active).then(|| (x.var.min(y.var), x.var.max(y.var)))
}

/// Merges one triangle. Posting wakes the space, so this runs again at the next fixpoint.
fn merge_a_triangle(space: &mut Space) {
    let edges: BTreeMap<_, _> = space
        .propagator_ids()
        .filter_map(|id| Some((differing(space, id)?, id)))
        .collect();
    let triangle = edges.iter().find_map(|(&(x, y), &first)| {
        let mut onwards = edges.iter().filter(|(ends, _)| ends.0 == y);
        onwards
            .find_map(|(&(_, z), &second)| Some(([x, y, z], [first, second, *edges.get(&(x, z))?])))
    });
    if let Some((vars, premises)) = triangle {
        let merged = int::all_different(space, &vars, Consistency::Domain);
        let posted = space.post(merged, space.origin(premises[0]));
        let mut rewrite = Rewrite::new("a triangle of ≠", premises).posting([posted]);
        for id in premises {
            space.discard(id);
            rewrite = rewrite.discarding(id);
        }
        space.record(rewrite);
    }
}

fn nodes(model: &Model) -> Result<u64, Diagnostic> {
    let mut search = model.solutions()?;
    assert!(search.next().is_none());
    Ok(search.statistics().nodes)
}

fn main() -> Result<(), Diagnostic> {
    let mut model = Model::new("triangle");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 0..=1));
    model.post(x.differs(y) & y.differs(z) & x.differs(z));
    println!("nodes without the pass: {}", nodes(&model)?);
    model.at_fixpoint(merge_a_triangle);
    println!("nodes with it: {}", nodes(&model)?);
    Ok(())
}
