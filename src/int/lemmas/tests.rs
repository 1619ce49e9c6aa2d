use super::*;
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop};
use crate::int::{
    self, Comparison, Control, IntBranching, IntStore, Linear, ValueChoice, VariableChoice,
};
use crate::search::{Goal, Problem, Search};
use crate::source::Origin;

fn post(space: &mut Space, linear: Linear) -> PropagatorId {
    let constraint = linear.constraint(space).unwrap();
    space.post(constraint, Origin::ROOT)
}

#[test]
fn a_cycle_is_refuted_from_its_own_constraints_and_under_their_conditions() {
    let mut space = Space::new();
    let [x, y, z, other] = [(); 4].map(|()| space.new_int(0, 1 << 40, Origin::ROOT));
    let truth = space.new_bool(Origin::ROOT);
    let at_most = Linear::new([(1, x), (-1, z)], Comparison::AtMost, 0);
    let reified = at_most
        .reified(&mut space, Control::Iff(truth.into()))
        .unwrap();
    let cycle = [int::less_equal(x, y, 0), int::less_equal(y, z, 0), reified];
    let cycle = cycle.map(|constraint| space.post(constraint, Origin::ROOT));
    space.post(int::less_equal(other, x, 0), Origin::ROOT);

    space.save();
    space.fix(truth, 0).unwrap();
    let mut watch = Watch::default();
    assert_eq!(
        space.status_traced(&Stop::new(), &mut watch),
        SpaceStatus::Interrupted
    );
    let lemma = watch.lemma(&space).unwrap();
    assert_eq!(lemma.premises, cycle);
    assert!(lemma.constraint.filter(&mut space).is_err());
    space.restore();
    assert!(lemma.constraint.filter(&mut space).is_ok());
}

#[test]
fn a_bound_on_a_sum_bounds_its_total() {
    let mut space = Space::new();
    let terms = [(); 4].map(|()| (1, space.new_int(0, 9, Origin::ROOT)));
    let total = (-1, space.new_int(0, 36, Origin::ROOT));
    [
        Linear::new(terms.into_iter().chain([total]), Comparison::Equal, 0),
        Linear::new(terms, Comparison::AtMost, 6),
    ]
    .into_iter()
    .for_each(|linear| _ = post(&mut space, linear));
    let bound = Decision::new(total.1, Relation::AtMost, 6);
    assert_eq!(shared_sums(&space), [[bound]]);
}

/// A problem whose flags choose among differences of every kind, over wide domains.
fn random_differences(seed: u64) -> Problem {
    let (mut random, mut space) = (fastrand::Rng::with_seed(seed), Space::new());
    let vars = [(); 4].map(|()| space.new_int(0, 3000, Origin::ROOT));
    let flags = [(); 7].map(|()| space.new_bool(Origin::ROOT));
    for flag in flags {
        let mut picked = vars;
        random.shuffle(&mut picked);
        let ([x, y, z, _], other) = (picked, flags[random.usize(..flags.len())]);
        let (between, gap) = (space.new_int(0, 3000, Origin::ROOT), random.i64(-3..=3));
        let scale = random.i64(1..=3);
        let comparison = [Comparison::AtMost, Comparison::Equal][usize::from(random.u8(..4) == 0)];
        let linear = Linear::new([(scale, x), (-scale, y), (gap, other)], comparison, gap);
        let constraint = match random.u8(..5) {
            0 => int::times(flag, x, between),
            1 => int::element([x, z].into(), 0, flag, between),
            2 => int::maximum(between, &[x, flag]),
            3 => linear
                .reified(&mut space, Control::If(flag.into()))
                .unwrap(),
            _ => linear
                .reified(&mut space, Control::Iff(flag.into()))
                .unwrap(),
        };
        space.post(constraint, Origin::ROOT);
        space.post(int::less_equal(between, y, gap), Origin::ROOT);
    }
    let mut problem = Problem {
        goal: Goal::Minimize(vars[0].var()),
        ..Problem::default()
    };
    let all = Vec::from_iter(space.variables().filter_map(|it| space.as_int(it)));
    let order = [flags.to_vec(), all].concat();
    let branching = IntBranching::new(order, VariableChoice::InputOrder, ValueChoice::ReverseSplit);
    problem.strategy.branch(branching);
    problem.space = space;
    problem
}

#[test]
fn failing_at_once_on_a_cycle_saves_runs_and_changes_no_tree() {
    let (stop, mut runs) = (Stop::new(), [0, 0]);
    for seed in 0..60 {
        let [mut quick, mut plain] = [(); 2].map(|()| Search::new(random_differences(seed)));
        for _ in 0..5 {
            // A tracer must see every run.
            let outcome = plain.advance_traced(&stop, &mut differences::Stretch(u64::MAX));
            assert_eq!(quick.advance(&stop), outcome, "seed {seed}");
            let [a, b] = [&quick, &plain].map(|it| it.statistics());
            assert_eq!((a.nodes, a.failures), (b.nodes, b.failures), "seed {seed}");
        }
        runs[0] += quick.statistics().propagations;
        runs[1] += plain.statistics().propagations;
    }
    assert!(2 * runs[0] < runs[1], "{runs:?}");
}
