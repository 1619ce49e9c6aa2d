//! Learning against plain search, on models that are large enough for restarts and deleted clauses.
//! Single constraints are tested by the [harness](super::harness).

use std::collections::BTreeSet;
use std::sync::Arc;

use fastrand::Rng;

use super::*;
use crate::engine::{
    Cost, Explained, Filtered, Names, Parameters, Propagator, Reason, Relation, Status, Stop,
    Store, Wake,
};
use crate::int::{IntStore, IntVar};
use crate::model::{Int, Model, Proposition, all_different, any, maximum, sum};
use crate::search::Outcome;

fn values(vars: &[Int], space: &Space) -> Vec<i64> {
    vars.iter().map(|x| x.value_in(space).unwrap()).collect()
}

fn learner(model: &Model) -> Learner {
    let setup = Setup {
        wanted: model.space().variables().collect(),
        ..Setup::default()
    };
    Learner::new(model.space(), &setup, &Stop::new()).unwrap()
}

/// How many failures it takes to refute `model`.
fn refute(model: Model) -> u64 {
    let mut learner = learner(&model.finish().unwrap());
    assert_eq!(
        learner.solve(&[], 50_000_000, &Stop::new()),
        Finding::Refuted(Vec::new())
    );
    learner.statistics.failures
}

fn random_model(seed: u64, is_optimized: bool) -> (Model, Vec<Int>) {
    let (mut random, mut model) = (Rng::with_seed(seed), Model::new("random"));
    let mut vars = model.ints("x", 12, 0..=2);
    for _ in 0..14 {
        let long = sum(vars.iter().map(|&x| x * random.i64(-2..=3)));
        let (mut some, k) = (vars.clone(), random.i64(0..3));
        random.shuffle(&mut some);
        let [x, y, z, w] = [some[0], some[1], some[2], some[3]];
        model.post(match random.u8(..8) {
            0 => long.equals(3 * k),
            1 => long.le(3 * k) | x.equals(k),
            2 => sum(vars.clone()).ge(9 + k).iff(x.lt(y)),
            3 => all_different([x, y, z]),
            4 => (x * y).equals(z + w),
            5 => maximum([x, y]).equals(z),
            _ => any([x.equals(k), y.lt(z), (w + x).equals(3)]),
        });
    }
    if is_optimized {
        let objective = model.int("objective", -100..=100);
        model.post(sum(vars.iter().map(|&x| x * random.i64(-4..=4))).equals(objective));
        model.maximize(objective);
        vars = vec![objective];
    }
    (model.finish().unwrap(), vars)
}

#[test]
fn solutions_and_optima_are_those_of_plain_search() {
    let mut solvable = 0;
    for seed in 0..60 {
        let (model, vars) = random_model(seed, seed % 2 == 0);
        let read = |all: Vec<Space>| {
            let mut all: Vec<_> = all.iter().map(|it| values(&vars, it)).collect();
            all.sort();
            all.split_off(if seed % 2 == 0 {
                all.len().saturating_sub(1)
            } else {
                0
            })
        };
        let plain = read(model.solutions().unwrap().collect());
        assert_eq!(
            read(rechecked_solutions(model.problem.clone(), seed % 3 > 0)),
            plain,
            "seed {seed}"
        );
        solvable += usize::from(!plain.is_empty());
    }
    assert!((10..55).contains(&solvable), "{solvable}");
}

fn pigeons(count: usize, holes: i64) -> (Model, Vec<Int>) {
    let mut model = Model::new("pigeons");
    let vars = model.ints("p", count, 1..=holes);
    for (at, x) in vars.iter().enumerate() {
        vars[..at].iter().for_each(|y| model.post(x.differs(*y)));
    }
    (model, vars)
}

#[test]
fn a_proof_outlasts_restarts_and_deleted_clauses() {
    let model = pigeons(7, 6).0.finish().unwrap();
    assert!(rechecked_solutions(model.problem.clone(), true).is_empty());
    let mut learner = learner(&model);
    let mut pauses = 0;
    while learner.solve(&[], 1000, &Stop::new()) == Finding::Paused {
        pauses += 1;
    }
    assert!(learner.is_refuted && pauses > 5 && learner.statistics.restarts > 0);
    assert!((learner.clauses.learned as u64) < learner.statistics.failures / 2);
}

#[test]
fn a_core_has_only_the_assumptions_that_matter_and_clauses_serve_the_next_call() {
    let (model, vars) = pigeons(8, 9);
    let mut learner = learner(&model.finish().unwrap());
    let at_most = |at: usize, most| Decision::new(vars[at].var(), Relation::AtMost, most);
    let mut assumptions: Vec<_> = (0..6).map(|at| at_most(at, 5)).collect();
    assumptions.insert(0, at_most(7, 8));
    let stop = Stop::new();
    let core = Finding::Refuted((1..7).collect());
    assert_eq!(learner.solve(&assumptions, u64::MAX, &stop), core);
    let first = learner.statistics.failures;
    assert_eq!(
        learner.solve(&assumptions[..6], u64::MAX, &stop),
        Finding::Solved
    );
    assert_eq!(
        BTreeSet::from_iter(values(&vars, &learner.solution())).len(),
        8
    );
    assert_eq!(learner.solve(&assumptions, u64::MAX, &stop), core);
    assert!(learner.statistics.failures - first < first / 2);
}

#[test]
fn wide_domains_need_few_literals() {
    let mut model = Model::new("tasks");
    let (length, end) = (1_i64 << 40, 1_i64 << 42);
    let starts = model.ints("start", 5, 0..=end - length);
    for (at, &a) in starts.iter().enumerate() {
        for &b in &starts[..at] {
            model.post((a + length).le(b) | (b + length).le(a));
        }
    }
    let mut learner = learner(&model.finish().unwrap());
    assert_eq!(
        learner.solve(&[], 10_000_000, &Stop::new()),
        Finding::Refuted(Vec::new())
    );
    assert!(learner.trail.assignments.len() < 2000);
}

#[test]
fn propagation_that_creeps_keeps_few_events() {
    let mut model = Model::new("creeping");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 1..=100_000));
    let on = model.bool("on");
    model.post(maximum([x, y]).lt(y) | on.equals(0));
    let mut learner = learner(&model.finish().unwrap());
    let on = [Decision::new(on.var(), Relation::Equal, 1)];
    assert_eq!(
        learner.solve(&on, u64::MAX, &Stop::new()),
        Finding::Refuted(vec![0])
    );
    assert!(learner.trail.causes.capacity() < 70_000);
}

#[test]
fn partial_sums_make_counting_by_rows_short() {
    let mut model = Model::new("rows");
    let cells = model.ints("cell", 81, 0..=1);
    cells
        .chunks(9)
        .for_each(|row| model.post(sum(row.to_vec()).le(1)));
    model.post(sum(cells).ge(10));
    // Without them, a proof goes through millions of placements.
    assert!(refute(model) < 20_000);
}

/// `x < y`, as a user might write it.
struct Less {
    x: IntVar,
    y: IntVar,
    explanation: fn(&Self, &mut Reason) -> Explained,
}

impl Propagator for Less {
    fn name(&self) -> &'static str {
        "less"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&[self.x, self.y], Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.remove_above(self.x, store.max(self.y) - 1)?;
        store.remove_below(self.y, store.min(self.x) + 1)?;
        Ok(Status::entailed_if(store.max(self.x) < store.min(self.y)))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        (self.explanation)(self, because)
    }

    fn describe(&self, _: &dyn Names) -> String {
        "less".into()
    }
}

#[test]
fn a_propagator_with_no_explanation_or_an_untrue_one_loses_no_solution() {
    let explanations: [fn(&Less, &mut Reason) -> Explained; 2] = [
        |_, _| Err(crate::engine::Unexplained),
        |less, because| {
            because.at_least(less.x, because.min(less.x) + 1);
            Ok(())
        },
    ];
    for explanation in explanations {
        let (mut model, vars) = pigeons(5, 5);
        for (x, y) in [(vars[0], vars[1]), (vars[2], vars[1]), (vars[3], vars[4])] {
            let less = Arc::new(Less {
                x: x.var(),
                y: y.var(),
                explanation,
            });
            model.post(Proposition::imposed_by("less", move |_| Ok(less.clone())));
        }
        let problem = model.finish().unwrap().problem;
        assert_eq!(rechecked_solutions(problem, true).len(), 120 / 3 / 2);
    }
}

#[test]
fn reals_take_part() {
    let answer = |least: f64| {
        let mut model = Model::new("reals");
        let [x, y] = ["x", "y"].map(|name| model.real(name, 0.0..=10.0));
        model.post((x * y).ge(least));
        model.post((x + y).le(3.0) | (x + y).le(4.0));
        let problem = model.finish().unwrap().problem;
        LearningSearch::new(problem, Steering::Free).advance(&Stop::new())
    };
    assert_eq!(
        [answer(3.5), answer(4.5)],
        [Outcome::Solution, Outcome::Exhausted]
    );
}

#[test]
fn a_portfolio_gives_each_solution_once() {
    // These are more than a learner is asked to forbid.
    let (model, vars) = pigeons(5, 7);
    let problem = model.finish().unwrap().problem;
    for threads in [1, 3] {
        let mut search = Portfolio::learning(problem.clone(), Steering::Free, threads, true);
        let mut found = Vec::new();
        while search.advance(&Stop::new()) == Outcome::Solution {
            found.push(values(&vars, search.space()));
        }
        assert_eq!(
            (found.len(), BTreeSet::from_iter(found).len()),
            (2520, 2520)
        );
    }
}

#[test]
fn searches_side_by_side_only_improve_and_end_at_the_optimum() {
    for seed in 0..20 {
        let (model, vars) = random_model(seed, true);
        let mut search = Portfolio::learning(model.problem.clone(), Steering::Free, 3, true);
        let mut found = Vec::new();
        while search.advance(&Stop::new()) == Outcome::Solution {
            found.push(values(&vars, search.space()));
        }
        assert!(found.is_sorted_by(|a, b| a < b), "seed {seed}");
        let best = model.solutions().unwrap().last();
        assert_eq!(
            found.pop(),
            best.map(|it| values(&vars, &it)),
            "seed {seed}"
        );
    }
}

#[test]
#[should_panic(expected = "a false explanation")]
fn the_harness_catches_an_explanation_that_says_too_little() {
    use crate::engine::harness::{Strength, Subject, check};
    check(|case| {
        let [x, y] = [(); 2].map(|()| case.space.new_int(0, 5, crate::source::Origin::ROOT));
        let less = Less {
            x,
            y,
            explanation: half_explained,
        };
        Subject::new(Arc::new(less), Strength::Check, move |s| {
            s.min(x) < s.min(y)
        })
    });
}

fn half_explained(less: &Less, because: &mut Reason) -> Explained {
    because.at_least(less.x, because.min(less.x));
    Ok(())
}

#[test]
#[should_panic(expected = "a learned clause rules out a solution")]
fn rechecking_catches_a_false_clause() {
    let mut model = Model::new("two pairs");
    let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 1..=4));
    for other in [y, z] {
        let less = Arc::new(Less {
            x: x.var(),
            y: other.var(),
            explanation: half_explained,
        });
        model.post(Proposition::imposed_by("less", move |_| Ok(less.clone())));
    }
    model.post(y.differs(z));
    let setup = Setup {
        is_rechecked: true,
        ..Setup::default()
    };
    let mut learner = Learner::new(model.finish().unwrap().space(), &setup, &Stop::new()).unwrap();
    learner.solve(
        &[Decision::new(x.var(), Relation::AtLeast, 3)],
        u64::MAX,
        &Stop::new(),
    );
    learner.solve(
        &[
            Decision::new(x.var(), Relation::AtLeast, 2),
            Decision::new(y.var(), Relation::AtMost, 2),
        ],
        u64::MAX,
        &Stop::new(),
    );
}
