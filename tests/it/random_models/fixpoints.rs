//! A stable space is a fixpoint: no propagator has slept through a change that lets it prune. One
//! that had would lose no solution, so comparing answers cannot show it.

use fastrand::Rng;
use investigator::engine::{Decision, Relation, Space, SpaceStatus, Stop};
use investigator::int::IntStore;
use investigator::internals::Flattened;
use investigator::minizinc::Purpose;

use super::{constraint, entries, rounds, variables};

/// Narrows one variable in any of the ways that a filter can.
fn narrow(space: &mut Space, random: &mut Rng) {
    let vars = Vec::from_iter(space.variables().filter(|&it| !space.is_determined(it)));
    let Some(x) = random.choice(vars).and_then(|it| space.as_int(it)) else {
        return;
    };
    let (low, high) = space.bounds(x);
    let value = random.i64(low..=high);
    let relations = [Relation::NotEqual, Relation::AtMost, Relation::AtLeast];
    match relations.get(random.usize(..6)) {
        Some(&relation) => space.commit(Decision::new(x, relation, value)),
        None => _ = space.remove_window(x, low, random.u64(..) & random.u64(..)),
    }
}

#[test]
fn running_every_propagator_again_changes_nothing() {
    let domains = |it: &Space| Vec::from_iter(it.variables().map(|var| it.snapshot(var)));
    let mut compared = 0;
    for (seed, entry) in (0..rounds()).flat_map(|_| entries()).enumerate() {
        let random = &mut Rng::with_seed(seed as u64);
        let (declarations, _) = variables(false, random);
        let text = format!(
            "{declarations}{};\nsolve satisfy;",
            constraint(entry, random).0
        );
        let loaded = Flattened::from_flatzinc("m.fzn", &text, Purpose::Debug).load();
        let root = loaded.unwrap().model.space().clone();
        for _ in 0..8 {
            let mut space = root.clone();
            for _ in 0..6 {
                if space.status() != SpaceStatus::Stable {
                    break;
                }
                let mut again = space.clone();
                assert_eq!(again.settle(&Stop::new()), SpaceStatus::Stable, "{text}");
                assert_eq!(domains(&again), domains(&space), "{text}");
                compared += 1;
                narrow(&mut space, random);
            }
        }
    }
    assert!(compared > 1000 * rounds(), "{compared}");
}
