use fastrand::Rng;

use super::*;
use crate::engine::{Life, Space, SpaceStatus, Standing, Stop, Subspace};
use crate::int::{self, Control, IntStore, ValueChoice, VariableChoice};
use crate::model::{Int, Model, Proposition, all, all_different, any, sum};
use crate::search::{Explorer, NodeId, Pause, Replayer, Search, Step, Tree};
use crate::set::{self, SetStore};
use crate::source::Origin;

const HUGE: i64 = 1 << 60;

/// The root of `model` after `pass` and propagation.
fn root(model: Model, pass: Pass) -> Space {
    let mut problem = model.finish().unwrap().problem;
    pass.add_to(&mut problem);
    Replayer::new(&problem)
        .space(&[Step::default()], &Stop::new())
        .unwrap()
}

fn rules(space: &Space) -> Vec<&'static str> {
    space.rewrites().map(|rewrite| rewrite.rule).collect()
}

#[test]
fn a_cycle_fails_at_once_whatever_the_domains() {
    for is_conditional in [false, true] {
        let mut model = Model::new("cycle");
        let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 0..=HUGE));
        let gap = model.int("gap", 1..=9);
        model.post(z.le(x));
        model.post((x + gap).le(y));
        if is_conditional {
            model.post(y.lt(x) | sum([x, y, z, gap]).lt(0));
        } else {
            model.post(y.lt(x));
        }
        let space = root(model, Pass::EarlyFailure);
        assert!(space.failure().is_some());
        assert_eq!(rules(&space), ["a cycle of inequalities"]);
        assert_eq!(space.rewrites().next().unwrap().premises.len(), 2);
    }
}

#[test]
fn a_cycle_may_pass_through_a_maximum() {
    let mut space = Space::new();
    let [x, y, z] = [(); 3].map(|()| space.new_int(0, HUGE, Origin::ROOT));
    space.post(int::maximum(z, &[x, y]), Origin::ROOT);
    space.post(int::less_equal(z, x, -1), Origin::ROOT);
    let mut problem = Problem::new(space);
    let deductions = Pass::EarlyFailure.add_to(&mut problem);
    assert!(Search::new(problem).next().is_none());
    assert_eq!(deductions.count(), 1);
}

#[test]
fn equations_fail_together() {
    type State = fn([Int; 4]) -> Proposition;
    let cases: [(State, &str); 3] = [
        (
            |[x, y, u, v]| all([(2 * x).equals(y), (2 * u).equals(v), (y + 1).equals(v)]),
            "equations with no common solution",
        ),
        (
            |[x, y, z, _]| all([all_different([x, y, z]), y.equals(x + 1), z.equals(x + 1)]),
            "equations against an all-different",
        ),
        (
            |[x, y, z, u]| all([(x + y).equals(z), (x + y).equals(u), z.differs(u)]),
            "equations against a ≠",
        ),
    ];
    for (state, rule) in cases {
        let mut model = Model::new("equations");
        let vars = ["x", "y", "z", "u"].map(|name| model.int(name, 0..=HUGE));
        model.post(state(vars));
        let space = root(model, Pass::EarlyFailure);
        assert!(space.failure().is_some());
        assert_eq!(rules(&space)[0], rule);
    }
}

#[test]
fn hybrid_propagation_solves_figure_14_1() {
    let mut model = Model::new("hybrid");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 0..=1));
    model.post((x + y).equals(2 * z));
    model.post((x + y).equals(z + 1));
    let mut plain = model.space().clone();
    plain.status();
    assert_eq!(z.value_in(&plain), None);
    let space = root(model, Pass::EarlyFailure);
    assert_eq!([x, y, z].map(|var| var.value_in(&space)), [Some(1); 3]);
}

#[test]
fn an_alias_turns_a_sum_into_a_multiple() {
    let mut model = Model::new("double");
    let [x, also_x] = ["x", "x'"].map(|name| model.int(name, 1..=2));
    let y = model.int("y", 3..=4);
    model.post((x + also_x).equals(y));
    model.post(x.equals(also_x));
    let space = root(model.clone(), Pass::Optimize);
    assert_eq!([x, y].map(|var| var.value_in(&space)), [Some(2), Some(4)]);
    let posted = &space.rewrites().next().unwrap().posted;
    assert!(
        posted
            .iter()
            .any(|&id| space.propagator(id).describe(&model) == "2·x = y")
    );
}

#[test]
fn one_condition_in_other_spellings_is_kept_once() {
    let mut model = Model::new("spellings");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=9));
    let [a, b, c] = ["a", "b", "c"].map(|name| model.bool(name));
    model.post(x.lt(y).iff(a) & (y - 1).ge(x).iff(b) & y.le(x).iff(c));
    let space = root(model, Pass::Optimize);
    assert_eq!(rules(&space), ["the same condition twice"; 2]);
    assert!(
        space
            .rewrites()
            .all(|rewrite| space.life(rewrite.discarded[0]) == Life::Discarded)
    );
}

#[test]
fn a_condition_on_sets_and_its_opposite_are_tied_the_right_way_round() {
    let mut space = Space::new();
    let [x, y] = [(); 2].map(|()| space.new_set(&[], &[(1, 1)], Origin::ROOT));
    let [a, b] = [(); 2].map(|()| space.new_bool(Origin::ROOT));
    space.post(set::equal_reified(x, y, Control::Iff(!a)), Origin::ROOT);
    space.post(
        set::not_equal_reified(x, y, Control::Iff(b.into())),
        Origin::ROOT,
    );
    let mut problem = Problem::new(space);
    problem.branch_on_the_rest(problem.space.variables());
    let merges = Pass::Optimize.add_to(&mut problem);
    let agree = |solution: Space| solution.value(a) == solution.value(b);
    assert_eq!(Vec::from_iter(Search::new(problem).map(agree)), [true; 4]);
    assert_eq!(merges.count(), 1);
}

#[test]
fn what_an_entailed_disjunction_no_longer_needs_is_collected() {
    let mut model = Model::new("garbage");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 0..=9));
    model.post(any([x.lt(5), x.lt(y), y.lt(z) & z.lt(x)]));
    model.post(x.lt(z) | z.lt(y));
    model.post(x.le(3));
    assert_eq!(
        rules(&root(model, Pass::Collect)),
        ["a truth that nothing needs"; 4]
    );
}

#[test]
fn negation_fires_as_in_figure_3_8() {
    let mut model = Model::new("figure 3.8");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 1..=10));
    let combinator = model.capture(|m| m.post(negation(x.lt(y))))[0];
    let (mut outer, x, y) = (model.problem.space, x.var(), y.var());
    let inner = Subspace::new([int::less_equal(x, y, -1)]);
    let state = |outer: &mut Space| {
        assert_eq!(outer.status(), SpaceStatus::Stable);
        let inside = inner.look(outer, |inside, standing| {
            (standing != Standing::Failed).then(|| [inside.bounds(x), inside.bounds(y)])
        });
        (
            [outer.bounds(x), outer.bounds(y)],
            inside,
            outer.is_entailed(combinator),
        )
    };
    assert_eq!(
        state(&mut outer),
        ([(1, 10), (1, 10)], Some([(1, 9), (2, 10)]), false)
    );
    outer.remove_below(x, 6).unwrap();
    assert_eq!(
        state(&mut outer),
        ([(6, 10), (1, 10)], Some([(6, 9), (7, 10)]), false)
    );
    outer.remove_above(y, 4).unwrap();
    assert_eq!(state(&mut outer), ([(6, 10), (1, 4)], None, true));
}

#[test]
fn a_disjunction_commits_to_its_last_branch() {
    let mut model = Model::new("commit");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=9));
    let combinator =
        model.capture(|m| m.post(disjunction([x.lt(y) & y.lt(x), x.lt(y) & y.lt(4), x.gt(7)])))[0];
    let mut space = model.problem.space;
    space.status();
    assert_eq!(
        (space.life(combinator), space.max(y.var())),
        (Life::Active, 9)
    );
    space.post(int::member(x.var(), &[(0, 7)]), Origin::ROOT);
    space.status();
    assert_eq!(
        (
            space.life(combinator),
            space.max(x.var()),
            space.max(y.var())
        ),
        (Life::Replaced, 2, 3)
    );
}

#[test]
fn captured_propagators_can_wait_and_hooks_run_at_each_fixpoint() {
    let mut model = Model::new("later");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=2));
    let waiting = model.capture_inactive(|m| m.post(y.equals(2)));
    model.branch(&[x, y], VariableChoice::InputOrder, ValueChoice::Min);
    assert_eq!(model.solutions().unwrap().count(), 9);
    model.at_fixpoint(move |space| {
        if x.value_in(space) == Some(1) {
            space.activate(waiting[0]);
        }
    });
    assert_eq!(model.solutions().unwrap().count(), 7);
}

type Truth = Box<dyn Fn(&[i64]) -> bool>;

const VARIABLES: usize = 5;

/// A random statement, and its truth. Few shapes are drawn from, so that they recur.
fn statement(
    random: &mut Rng,
    x: &[Int],
    depth: u32,
    by_combinators: bool,
) -> (Proposition, Truth) {
    let [a, b, c] = [(); 3].map(|()| random.usize(..VARIABLES - 1));
    let offset = random.i64(-1..=1);
    if depth > 0 && random.u8(..3) > 0 {
        let (mut parts, truths): (Vec<_>, Vec<_>) = (0..random.usize(1..=3))
            .map(|_| statement(random, x, depth - 1, by_combinators))
            .unzip();
        let last = VARIABLES - 1;
        return match (random.u8(..5), by_combinators) {
            (0, _) => (
                all(parts),
                Box::new(move |v| truths.iter().all(|truth| truth(v))),
            ),
            (1, false) => (!parts.remove(0), Box::new(move |v| !truths[0](v))),
            (1, true) => (negation(parts.remove(0)), Box::new(move |v| !truths[0](v))),
            (2, false) => (
                sum(parts).ge(1),
                Box::new(move |v| truths.iter().any(|truth| truth(v))),
            ),
            (2, true) => (
                alternatives(x[last], parts),
                Box::new(move |v| truths.get(v[last] as usize).is_some_and(|truth| truth(v))),
            ),
            (_, false) => (
                any(parts),
                Box::new(move |v| truths.iter().any(|truth| truth(v))),
            ),
            (_, true) => (
                disjunction(parts),
                Box::new(move |v| truths.iter().any(|truth| truth(v))),
            ),
        };
    }
    match random.u8(..8) {
        0 | 1 => (
            x[a].le(x[b] + offset),
            Box::new(move |v| v[a] <= v[b] + offset),
        ),
        2 | 3 => (
            x[a].equals(x[b] + offset),
            Box::new(move |v| v[a] == v[b] + offset),
        ),
        4 => (
            x[a].differs(1 + offset),
            Box::new(move |v| v[a] != 1 + offset),
        ),
        5 => (
            (x[a] + x[b]).equals(2 * x[c] + offset),
            Box::new(move |v| v[a] + v[b] == 2 * v[c] + offset),
        ),
        6 if by_combinators => (
            all_different([x[a], x[b], x[c]]),
            Box::new(move |v| v[a] != v[b] && v[b] != v[c] && v[a] != v[c]),
        ),
        _ => (
            sum(x).equals(5 + offset),
            Box::new(move |v| v.iter().sum::<i64>() == 5 + offset),
        ),
    }
}

#[test]
fn passes_and_combinators_keep_the_solutions() {
    let cases: u64 = std::env::var("HARNESS_CASES").map_or(150, |cases| cases.parse().unwrap());
    let mut applied = [0; 3];
    for seed in 0..cases {
        let (mut random, mut model) = (Rng::with_seed(seed), Model::new("random"));
        let x = model.ints("x", VARIABLES, 0..=2);
        let mut expected: Vec<Vec<i64>> = (0..3i64.pow(5))
            .map(|code| (0..5).rev().map(|at| code / 3i64.pow(at) % 3).collect())
            .collect();
        if random.bool() {
            model.post(all_different(&x[..2]));
            expected.retain(|v| v[0] != v[1]);
        }
        for _ in 0..random.usize(1..=4) {
            let (proposition, truth) = statement(&mut random, &x, 2, seed % 3 == 0);
            model.post(proposition);
            expected.retain(|values| truth(values));
        }
        let problem = model.finish().unwrap().problem;
        for chosen in [0b000, 0b001, 0b010, 0b100, 0b111] {
            let mut problem = problem.clone();
            let counts: Vec<_> = (0..3)
                .filter(|at| chosen >> at & 1 != 0)
                .map(|at| (at, Pass::ALL[at].add_to(&mut problem)))
                .collect();
            let values =
                |solution: Space| x.iter().map(|x| x.value_in(&solution).unwrap()).collect();
            let mut found: Vec<Vec<i64>> = Search::new(problem).map(values).collect();
            found.sort();
            assert_eq!(found, expected, "seed {seed}, passes {chosen:03b}");
            counts
                .iter()
                .for_each(|(at, applications)| applied[*at] += applications.count());
        }
    }
    assert!(applied.iter().all(|&count| count > 10), "{applied:?}");
}

#[test]
fn each_pass_helps_its_example_and_nodes_replay_with_their_record() {
    for (name, pass) in [
        ("hamiltonian-10", Pass::EarlyFailure),
        ("hamiltonian-reified-10", Pass::Optimize),
        ("tiling-9", Pass::Collect),
    ] {
        let mut problem = crate::examples::load(name).unwrap().problem;
        let work = |problem: &Problem| {
            let mut search = Search::new(problem.clone());
            (search.by_ref().count(), search.statistics().propagations)
        };
        let plain = work(&problem);
        pass.add_to(&mut problem);
        let helped = work(&problem);
        assert!(
            helped.0 == plain.0 && helped.0 > 0 && helped.1 < plain.1,
            "{name}: {plain:?} {helped:?}"
        );

        let seen = |space: &Space| {
            let domains: Vec<_> = space.variables().map(|var| space.snapshot(var)).collect();
            (
                domains,
                space.failure(),
                space.rewrites().cloned().collect::<Vec<_>>(),
            )
        };
        let (mut tree, mut explorer, stop) = (Tree::new(), Explorer::new(&problem), Stop::new());
        let mut visited = Vec::new();
        let mut watch = |node, space: &Space| {
            visited.push((node, seen(space)));
            false
        };
        while explorer.explore(&mut tree, NodeId::ROOT, &stop, &stop, &mut watch)
            != Pause::Exhausted
        {}
        assert!(visited.iter().any(|(_, state)| !state.2.is_empty()));
        let mut replayer = Replayer::new(&problem);
        for (node, expected) in visited.into_iter().rev().step_by(3) {
            assert!(
                seen(&replayer.space(&tree.steps(node), &stop).unwrap()) == expected,
                "{name}"
            );
        }
    }
}
