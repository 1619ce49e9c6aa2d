use std::ops::ControlFlow;
use std::sync::Arc;

use super::harness::{Strength, Subject, check};
use super::*;
use crate::int::{self, Comparison, Consistency, Control, IntStore, IntVar, Linear};
use crate::real::{Interval, RealStore};
use crate::source::Origin;

const HERE: Origin = Origin::ROOT;

fn digits<const N: usize>() -> (Space, [IntVar; N]) {
    let mut space = Space::new();
    let vars = [(); N].map(|()| space.new_int(0, 9, HERE));
    (space, vars)
}

/// A propagator on one variable that does whatever a test needs.
struct Custom(IntVar, Wake, Cost, fn(&mut Store, IntVar) -> Filtered);

impl Propagator for Custom {
    fn name(&self) -> &'static str {
        "custom"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.0, self.1);
    }

    fn cost(&self) -> Cost {
        self.2
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        self.3(store, self.0)
    }

    fn describe(&self, _names: &dyn Names) -> String {
        "custom".into()
    }
}

fn idle(x: IntVar, wake: Wake, cost: Cost) -> Constraint {
    Arc::new(Custom(x, wake, cost, |_, _| Ok(Status::Fixpoint)))
}

/// Propagates, and returns the propagators that ran, in order.
fn runs(space: &mut Space) -> Vec<usize> {
    struct Log(Vec<usize>);
    impl Tracer for Log {
        fn after(&mut self, run: Run<'_>, _store: &Store) -> ControlFlow<()> {
            self.0.push(run.propagator().index());
            ControlFlow::Continue(())
        }
    }
    let mut log = Log(Vec::new());
    space.status_traced(&Stop::new(), &mut log);
    log.0
}

#[test]
fn each_change_wakes_only_those_who_asked_whether_posted_early_or_late() {
    use Wake::*;
    for is_late in [false, true] {
        let (mut space, [x]) = digits();
        if is_late {
            space.save();
        }
        for wake in [Fixed, Lower, Upper, Bounds, Any, Value(5), Threshold(7)] {
            space.post(idle(x, wake, Cost::Binary), HERE);
        }
        space.status();
        let mut woken = |relation, value| {
            space.save();
            space.commit(Decision::new(x, relation, value));
            let mut woken = runs(&mut space);
            space.restore();
            woken.sort_unstable();
            woken
        };
        assert_eq!(woken(Relation::NotEqual, 3), [4]);
        assert_eq!(woken(Relation::NotEqual, 5), [4, 5]);
        assert_eq!(woken(Relation::AtLeast, 5), [1, 3, 4]);
        assert_eq!(woken(Relation::AtMost, 7), [2, 3, 4, 6]);
        assert_eq!(woken(Relation::Equal, 0), [0, 2, 3, 4, 5, 6]);
    }
}

#[test]
fn cheap_propagators_run_first_and_non_monotonic_ones_last_in_order_of_creation() {
    let (mut space, [x, y]) = digits();
    for (var, cost) in [
        (y, Cost::NonMonotonic),
        (x, Cost::NonMonotonic),
        (x, Cost::Cubic),
        (y, Cost::Binary),
    ] {
        space.post(idle(var, Wake::Any, cost), HERE);
    }
    space.status();
    space.fix(x, 1).unwrap();
    space.fix(y, 1).unwrap();
    assert_eq!(runs(&mut space), [3, 2, 0, 1]);
}

#[test]
fn a_failed_space_keeps_its_domains_and_its_culprit() {
    let (mut space, [x, y]) = digits();
    space.post(int::less_equal(x, y, -6), HERE);
    let culprit = space.post(int::member(x, &[(5, 6)]), HERE);
    assert_eq!(space.status(), SpaceStatus::Failed);
    let clone = space.clone();
    assert_eq!(
        clone.failure(),
        Some(Failure {
            culprit: Culprit::Propagator(culprit),
            emptied: Some(x.var())
        })
    );
    assert_eq!((clone.bounds(x), clone.bounds(y)), ((0, 3), (6, 9)));
}

#[test]
fn a_clone_goes_its_own_way() {
    let (mut space, [x, y]) = digits();
    space.post(int::less_equal(x, y, 0), HERE);
    space.share();
    let mut clone = space.clone();
    clone.post(int::member(y, &[(0, 2)]), HERE);
    clone.status();
    space.status();
    assert_eq!((space.max(x), clone.max(x)), (9, 2));
    assert_eq!(
        (space.propagator_ids().len(), clone.propagator_ids().len()),
        (1, 2)
    );
}

#[test]
fn propagators_are_switched_on_and_off_and_discarded() {
    let (mut space, [x, y]) = digits();
    let less = space.post_inactive(int::less_equal(x, y, -1), HERE);
    space.status();
    assert_eq!((space.life(less), space.max(x)), (Life::Inactive, 9));
    space.activate(less);
    space.status();
    assert_eq!(space.max(x), 8);
    space.deactivate(less);
    space.remove_above(y, 5).unwrap();
    space.status();
    assert_eq!((space.is_entailed(less), space.max(x)), (false, 8));
    space.discard(less);
    space.activate(less);
    space.status();
    assert_eq!((space.is_entailed(less), space.max(x)), (true, 8));
    assert_eq!(space.propagator(less).name(), "less_equal");
    assert_eq!(
        space.parameters(less),
        [(x.var(), Wake::Lower), (y.var(), Wake::Upper)]
    );
}

#[test]
fn an_alias_makes_a_propagator_replace_itself_until_it_is_undone() {
    let (mut space, [x, y, z]) = digits();
    let sum = Linear::new([(1, x), (1, y), (-1, z)], Comparison::Equal, 0)
        .constraint(&mut space)
        .unwrap();
    let sum = space.post(sum, HERE);
    space.status();
    space.save();
    space.alias(y, x, HERE);
    space.status();
    let successor = space.propagator_ids().next_back().unwrap();
    assert_eq!(space.life(sum), Life::Replaced);
    assert_eq!(space.propagator(successor).describe(&Unnamed), "2·v0 = v2");
    assert_eq!([x, y, z].map(|var| space.max(var)), [4, 4, 8]);
    assert_eq!(
        space.identify_parameters(&[z.var(), x.var(), y.var()]),
        [0, 1, 1]
    );
    space.restore();
    assert_eq!(
        (space.life(sum), space.max(y), space.representative(y.var())),
        (Life::Active, 9, y.var())
    );
}

#[test]
fn an_alias_refutes_an_order_and_an_all_different_at_once() {
    for is_order in [true, false] {
        let mut space = Space::new();
        let [x, y] = [(); 2].map(|()| space.new_int(0, int::LIMIT, HERE));
        let constraint = if is_order {
            int::less_equal(x, y, -1)
        } else {
            int::all_different(&mut space, &[x, y], Consistency::Value)
        };
        space.post(constraint, HERE);
        space.status();
        space.alias(x, y, HERE);
        assert!(runs(&mut space).len() <= 2);
        assert!(space.failure().is_some());
    }
}

#[test]
#[should_panic = "only be an alias of an integer"]
fn an_integer_is_no_alias_of_a_real() {
    let (mut space, [x]) = digits();
    let y = space.new_real(Interval::new(0.0, 9.0), HERE);
    space.alias(x, y, HERE);
}

#[test]
fn keys_are_equal_for_the_same_constraint_on_the_same_variables() {
    let (mut space, [x, y, z]) = digits();
    let [a, b] = [(); 2].map(|()| space.new_bool(HERE));
    let [first, second, other] = [(y, 0, a), (z, 0, b), (y, 1, a)].map(|(var, offset, truth)| {
        space.post(
            int::equal_reified(x, var, offset, Control::Iff(truth.into())),
            HERE,
        )
    });
    assert_ne!(space.key(first), space.key(other));
    assert_ne!(
        space.key_without(first, a.var()),
        space.key_without(second, b.var())
    );
    space.alias(y, z, HERE);
    assert_eq!(
        space.key_without(first, a.var()),
        space.key_without(second, b.var())
    );
    assert_ne!(space.key(first), space.key(second));
    space.alias(a, b, HERE);
    assert_eq!(space.key(first), space.key(second));
}

#[test]
fn reflection_follows_open_variables_only() {
    let (mut space, [a, b, c, d, e]) = digits();
    let ids =
        [(a, b), (b, c), (c, d), (d, e)].map(|(x, y)| space.post(int::less_equal(x, y, 3), HERE));
    assert_eq!(space.reflect(&[a.var()]).propagators, ids);
    space.fix(c, 5).unwrap();
    let reflection = space.reflect(&[a.var()]);
    assert_eq!(
        (reflection.variables, reflection.propagators),
        (vec![a.var(), b.var()], ids[..2].to_vec())
    );
}

#[test]
fn a_long_propagation_keeps_a_short_trail_that_still_restores() {
    let mut space = Space::new();
    let [x, y] = [(); 2].map(|()| space.new_int(0, 100_000, HERE));
    space.save();
    space.post(int::less_equal(x, y, -1), HERE);
    space.post(int::less_equal(y, x, -1), HERE);
    assert_eq!(space.status(), SpaceStatus::Failed);
    assert!(space.propagations() > 30_000 && space.changes() < 10_000);
    space.restore();
    assert_eq!(
        (space.bounds(x), space.bounds(y), space.failure()),
        ((0, 100_000), (0, 100_000), None)
    );
}

#[test]
fn a_long_sum_that_is_posted_twice_is_tallied_once() {
    for posted_early in 0..=2 {
        let (mut space, vars) = digits::<5>();
        let sum = Linear::new(vars.map(|x| (1, x)), Comparison::AtMost, 10);
        let sum = sum.constraint(&mut space).unwrap();
        for posted in 0..2 {
            if posted == posted_early {
                space.save();
            }
            space.post(sum.clone(), HERE);
        }
        space.status();
        space.fix(vars[0], 4).unwrap();
        space.status();
        assert_eq!(space.max(vars[1]), 6);
    }
}

#[test]
fn the_harness_catches_each_kind_of_fault() {
    type Filter = fn(&mut Store, IntVar) -> Filtered;
    let faulty: [(&str, Wake, Filter); 4] = [
        ("lost a solution", Wake::Any, |store, x| {
            store.remove_above(x, 1).map(|()| Status::Entailed)
        }),
        ("entailed too early", Wake::Any, |_, _| Ok(Status::Entailed)),
        ("too weak", Wake::Any, |_, _| Ok(Status::Fixpoint)),
        ("not a fixpoint", Wake::Fixed, |store, x| {
            store
                .remove(x, store.max(x).max(3))
                .map(|()| Status::Fixpoint)
        }),
    ];
    for (fault, wake, filter) in faulty {
        let panic = std::panic::catch_unwind(|| {
            check(|case| {
                let x = case.space.new_int(0, 5, HERE);
                Subject::new(
                    Arc::new(Custom(x, wake, Cost::Binary, filter)),
                    Strength::Domain,
                    move |s| s.min(x) <= 2,
                )
            });
        });
        assert!(
            panic
                .unwrap_err()
                .downcast_ref::<String>()
                .unwrap()
                .starts_with(fault),
            "{fault}"
        );
    }
}
