use std::collections::BTreeSet;
use std::sync::Arc;

use super::*;
use crate::engine::{Failure, Snapshot, Space, Stop};
use crate::int::{
    self, Comparison, Consistency, IntBranching, IntStore, IntVar, Linear, ValueChoice,
    VariableChoice,
};
use crate::source::Origin;

const VARIABLES: usize = 5;

/// A random problem on five variables in `0..=4`, with its solutions by enumeration.
fn random_problem(seed: u64) -> (Problem, Vec<IntVar>, BTreeSet<Vec<i64>>) {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut space = Space::new();
    let vars: Vec<IntVar> = (0..VARIABLES)
        .map(|_| space.new_int(0, 4, Origin::ROOT))
        .collect();
    let digits = |code: i64| {
        (0..VARIABLES as u32)
            .map(|at| code / 5_i64.pow(at) % 5)
            .collect::<Vec<_>>()
    };
    let mut solutions: BTreeSet<Vec<i64>> = (0..3125).map(digits).collect();
    let distinct = int::all_different(&mut space, &vars[..3], Consistency::Value);
    space.post(distinct, Origin::ROOT);
    solutions.retain(|it| it[0] != it[1] && it[0] != it[2] && it[1] != it[2]);
    for comparison in [Comparison::Equal, Comparison::NotEqual, Comparison::AtMost] {
        let (factors, constant) = (
            [(); VARIABLES].map(|()| random.i64(-7..=7)),
            random.i64(-9..=9),
        );
        let sum = Linear::new(
            factors.into_iter().zip(vars.iter().copied()),
            comparison,
            constant,
        );
        let sum = sum.constraint(&mut space).unwrap();
        space.post(sum, Origin::ROOT);
        solutions.retain(|values| {
            let sum: i64 = values
                .iter()
                .zip(factors)
                .map(|(value, factor)| value * factor)
                .sum();
            [sum == constant, sum != constant, sum <= constant][comparison as usize]
        });
    }
    // A free variable that tells no solutions apart.
    space.new_int(0, 2, Origin::ROOT);
    let mut problem = Problem::new(space);
    problem.goal = [
        Goal::Satisfy,
        Goal::Minimize(vars[4].var()),
        Goal::Maximize(vars[3].var()),
    ][random.usize(..3)];
    problem.strategy.restarts =
        [Restarts::Never, Restarts::Luby(1), Restarts::Linear(2)][random.usize(..3)];
    if random.bool() {
        let variable = [
            VariableChoice::DomWDeg,
            VariableChoice::Random,
            VariableChoice::FirstFail,
        ][random.usize(..3)];
        let value = [ValueChoice::Each, ValueChoice::Random, ValueChoice::Split][random.usize(..3)];
        problem
            .strategy
            .branch(IntBranching::new(&vars[..4], variable, value));
    }
    problem.branch_on_the_rest(vars.iter().map(|x| x.var()));
    (problem, vars, solutions)
}

fn assert_right_answers(
    problem: &Problem,
    vars: &[IntVar],
    found: &[Space],
    solutions: &BTreeSet<Vec<i64>>,
) {
    let found: Vec<Vec<i64>> = found
        .iter()
        .map(|space| int::testing::values_of(space, vars))
        .collect();
    assert!(found.iter().all(|values| solutions.contains(values)));
    let Some(objective) = problem.goal.objective() else {
        assert_eq!(found.len(), solutions.len());
        return assert_eq!(&BTreeSet::from_iter(found), solutions);
    };
    let sign = if matches!(problem.goal, Goal::Minimize(_)) {
        1
    } else {
        -1
    };
    let cost = |values: &Vec<i64>| sign * values[objective.index()];
    assert!(found.is_sorted_by(|earlier, later| cost(earlier) > cost(later)));
    assert_eq!(found.last().map(cost), solutions.iter().map(cost).min());
}

type Seen = (Vec<Snapshot>, Option<Failure>);

fn seen(space: &Space) -> Seen {
    (
        space.variables().map(|var| space.snapshot(var)).collect(),
        space.failure(),
    )
}

#[test]
fn search_finds_every_solution_once_or_the_best() {
    for seed in 0..60 {
        let (problem, vars, solutions) = random_problem(seed);
        let found: Vec<Space> = Search::new(problem.clone()).collect();
        assert_right_answers(&problem, &vars, &found, &solutions);
    }
}

#[test]
fn parallel_search_gives_the_same_answers() {
    for seed in 0..60 {
        let (problem, vars, solutions) = random_problem(seed);
        let found: Vec<Space> = Search::new(problem.clone())
            .with_threads(2 + seed as usize % 3)
            .collect();
        assert_right_answers(&problem, &vars, &found, &solutions);
    }
}

#[test]
fn parallel_search_visits_each_node_of_a_whole_tree_once() {
    let mut problem = Problem::new(Space::new());
    let vars = [(); 7].map(|()| problem.space.new_int(1, 7, Origin::ROOT));
    let distinct = int::all_different(&mut problem.space, &vars, Consistency::Value);
    problem.space.post(distinct, Origin::ROOT);
    problem.strategy.branch(IntBranching::new(
        vars,
        VariableChoice::InputOrder,
        ValueChoice::Min,
    ));
    let mut search = Search::new(problem).with_threads(3);
    let found: BTreeSet<Vec<i64>> = search
        .by_ref()
        .map(|it| int::testing::values_of(&it, &vars))
        .collect();
    assert_eq!(
        (found.len(), search.statistics().nodes),
        (5040, 2 * 5040 - 1)
    );
}

#[test]
fn the_tree_has_the_counts_of_plain_search_and_every_node_replays() {
    for seed in 0..60 {
        let (mut problem, vars, _) = random_problem(seed);
        if seed % 2 == 0 {
            let (x, y) = (vars[3], vars[4]);
            problem
                .strategy
                .hooks
                .push(Arc::new(move |space: &mut Space| {
                    if space.value(vars[0]) == Some(1) {
                        space.alias(x, y, Origin::ROOT);
                    }
                }));
        }
        let mut search = Search::new(problem.clone());
        search.by_ref().for_each(drop);

        let (mut tree, mut explorer, stop) = (Tree::new(), Explorer::new(&problem), Stop::new());
        let mut visited = Vec::new();
        let mut watch = |node, space: &Space| {
            visited.push((node, seen(space)));
            visited.len() % 3 == 0
        };
        while explorer.explore(&mut tree, NodeId::ROOT, &stop, &stop, &mut watch)
            != Pause::Exhausted
        {}
        assert_eq!(tree.statistics(), search.statistics(), "seed {seed}");
        assert_eq!(tree.unexplored_count(), 0);
        assert_eq!(
            tree.roots()
                .iter()
                .map(|&root| tree.size(root) as usize)
                .sum::<usize>(),
            tree.node_count()
        );

        let mut replayer = Replayer::new(&problem);
        fastrand::Rng::with_seed(seed).shuffle(&mut visited);
        for (node, expected) in visited {
            assert_eq!(
                seen(&replayer.space(&tree.steps(node), &stop).unwrap()),
                expected,
                "seed {seed}"
            );
        }
    }
}

#[test]
fn exploring_in_any_order_gives_the_same_answers() {
    for seed in 0..60 {
        let (problem, vars, solutions) = random_problem(seed);
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut tree, mut explorer, stop) = (Tree::new(), Explorer::new(&problem), Stop::new());
        while tree.unexplored_count() > 0 {
            let from = random
                .choice(
                    tree.nodes()
                        .filter(|&node| !tree.is_closed(node))
                        .collect::<Vec<_>>(),
                )
                .unwrap();
            explorer.explore(&mut tree, from, &stop, &stop, &mut |_, _| random.bool());
            for node in tree.nodes() {
                assert_eq!(
                    tree.size(node),
                    1 + tree
                        .children(node)
                        .map(|child| tree.size(child))
                        .sum::<u32>()
                );
            }
        }
        let mut replayer = Replayer::new(&problem);
        let found: Vec<Space> = tree
            .solutions()
            .iter()
            .map(|it| replayer.space(&tree.steps(it.node), &stop).unwrap())
            .collect();
        assert_right_answers(&problem, &vars, &found, &solutions);
    }
}

#[test]
fn stop_nodes_are_not_entered_and_paths_lead_back_to_their_nodes() {
    let mut problem = Problem::new(Space::new());
    let bits = [(); 3].map(|()| problem.space.new_bool(Origin::ROOT));
    problem.strategy.branch(IntBranching::new(
        bits,
        VariableChoice::InputOrder,
        ValueChoice::Min,
    ));
    let (mut tree, mut explorer, stop) = (Tree::new(), Explorer::new(&problem), Stop::new());
    let node = explorer.explore_path(&mut tree, &[1, 0], &stop).unwrap();
    assert_eq!((tree.path(node), tree.statistics().nodes), (vec![1, 0], 3));
    assert_eq!(explorer.explore_path(&mut tree, &[1, 2], &stop), None);

    explorer.set_stop_nodes([node]);
    while explorer.explore(&mut tree, NodeId::ROOT, &stop, &stop, &mut |_, _| false)
        != Pause::Exhausted
    {}
    assert_eq!((tree.solutions().len(), tree.unexplored_count()), (6, 2));
}

#[test]
fn automatic_branching_finds_a_small_conflict_behind_thousands_of_free_variables() {
    let mut problem = Problem::new(Space::new());
    let vars: Vec<IntVar> = (0..5000)
        .map(|at| {
            problem
                .space
                .new_int(1, if at < 4996 { 2 } else { 3 }, Origin::ROOT)
        })
        .collect();
    let pigeons = int::all_different(&mut problem.space, &vars[4996..], Consistency::Value);
    problem.space.post(pigeons, Origin::ROOT);
    problem.branch_on_the_rest(problem.space.variables());
    let mut search = Search::new(problem);
    assert!(search.next().is_none());
    assert!(search.statistics().failures < 500);
}

#[test]
fn a_stop_ends_one_long_propagation() {
    let mut problem = Problem::new(Space::new());
    let [x, y] = [(); 2].map(|()| problem.space.new_int(0, int::LIMIT, Origin::ROOT));
    problem.space.post(int::less_equal(x, y, -1), Origin::ROOT);
    problem.space.post(int::less_equal(y, x, -1), Origin::ROOT);
    let mut search = Search::new(problem);
    assert_eq!(
        search.advance(&Stop::new().after(std::time::Duration::from_millis(5))),
        Outcome::Stopped
    );
    assert_eq!(search.statistics().nodes, 0);
}
