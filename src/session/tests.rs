use std::time::Duration;

use super::*;
use crate::engine::{Stop, Var};
use crate::examples;
use crate::graph::{Item, View};
use crate::int::{ValueChoice, VariableChoice};
use crate::model::Model;
use crate::search::{NodeId, NodeKind, Outcome, Restarts, Search};

struct Driver(Session);

impl Driver {
    fn new(model: Model) -> Self {
        let mut driver = Self(Session::new(|| {}));
        driver.0.start(model);
        driver.finish();
        driver
    }

    fn example(name: &str) -> Self {
        Self::new(examples::load(name).unwrap())
    }

    fn finish(&mut self) -> &Case {
        assert!(self.0.finish(Duration::from_secs(120)));
        assert_eq!(self.0.error, None);
        self.case()
    }

    fn case(&self) -> &Case {
        self.0.case.as_ref().unwrap()
    }

    fn apply(&mut self, command: Command) -> &Case {
        self.0.apply(command);
        self.finish()
    }

    fn tree(&mut self, command: TreeCommand) -> &Case {
        self.apply(Command::Tree(command))
    }

    fn explore(&mut self, reach: Reach) -> &Summary {
        &self
            .tree(TreeCommand::Explore(reach))
            .picture()
            .unwrap()
            .summary
    }

    fn variable(&self, name: &str) -> Var {
        self.case()
            .model
            .catalog
            .arrays()
            .iter()
            .find(|array| array.name == name)
            .unwrap()
            .elements[0]
    }
}

fn queens(count: usize, has_objective: bool) -> Model {
    let mut model = Model::new("queens");
    let rows = model.ints("row", count, 1..=count as i64);
    for (first, second) in
        (0..count).flat_map(|second| (0..second).map(move |first| (first, second)))
    {
        for slope in [-1, 0, 1] {
            model.post((rows[first] + slope * (second - first) as i64).differs(rows[second]));
        }
    }
    model.branch(&rows, VariableChoice::InputOrder, ValueChoice::Min);
    if has_objective {
        model.maximize(rows[0] + 2 * rows[1]);
        model.problem.strategy.restarts = Restarts::Luby(2);
    }
    model.finish().unwrap()
}

#[test]
fn counts_equal_those_of_plain_search() {
    for model in [
        examples::load("money").unwrap(),
        queens(7, false),
        queens(7, true),
    ] {
        let mut search = Search::new(model.problem.clone());
        while search.advance(&Stop::new()) == Outcome::Solution {}
        let mut driver = Driver::new(model);
        driver.explore(Reach::OneNode);
        driver.explore(Reach::NextSolution);
        let summary = driver.explore(Reach::All);
        assert!(summary.is_complete);
        assert_eq!(summary.statistics, search.statistics());
        let profile = driver
            .apply(Command::RecordProfile)
            .profiling
            .profile
            .clone()
            .unwrap();
        assert!(profile.is_complete);
        assert_eq!(profile.total.runs, search.statistics().propagations);
        assert_eq!(
            profile.by_line.iter().map(|row| row.cost.runs).sum::<u64>(),
            profile.total.runs
        );
    }
}

#[test]
fn a_model_with_no_solution_opens_on_its_conflict() {
    let driver = Driver::example("conference");
    let case = driver.case();
    let conflict = case.conflicts.shown().unwrap();
    assert!(conflict.minimal);
    assert_eq!(case.focus.span, conflict.members[0].span);
    let nodes: Vec<_> = case
        .diagram()
        .unwrap()
        .1
        .graph
        .node_weights()
        .map(|node| node.in_conflict)
        .collect();
    assert_eq!(nodes, vec![true; conflict.members.len()]);
}

#[test]
fn a_failed_node_opens_on_its_culprit_and_gives_way_at_the_next() {
    let mut driver = Driver::example("money");
    let failed = driver
        .case()
        .picture()
        .unwrap()
        .nodes
        .iter()
        .find(|placed| placed.figure == Figure::Failed)
        .unwrap()
        .node;
    let case = driver.tree(TreeCommand::Select(failed));
    let culprit = case.inspection().unwrap().network.culprit().unwrap();
    assert_eq!(
        (case.notes.history.present.view, &case.notes.selection[..]),
        (View::Propagator(culprit), &[Item::Propagator(culprit)][..])
    );
    assert_eq!(
        driver
            .tree(TreeCommand::Move(Move::Up))
            .notes
            .history
            .present
            .view,
        View::Propagators
    );
}

#[test]
fn a_breakpoint_pauses_only_where_it_comes_true() {
    let mut driver = Driver::new(queens(6, false));
    let first = driver.variable("row");
    driver.apply(Command::Reset);
    driver.apply(Command::ToggleBreakpoint(Breakpoint::Fixed(first)));
    driver.explore(Reach::All);
    let mut values = Vec::new();
    while let Some(Ending::Breakpoint(..)) = driver.case().exploration.ending {
        values.push(
            driver
                .case()
                .model
                .describe_domain(driver.case().space(), first),
        );
        driver.apply(Command::Resume);
    }
    assert_eq!(values, ["1", "2", "3", "4", "5", "6"]);
}

#[test]
fn search_pauses_when_a_value_is_lost_or_a_constraint_fails() {
    let mut driver = Driver::example("money");
    let (letter, sum) = (
        driver.variable("E"),
        driver.case().model.space().propagator_ids().last().unwrap(),
    );
    driver.apply(Command::Reset);
    driver.apply(Command::ToggleBreakpoint(Breakpoint::Loses(letter, 7)));
    driver.explore(Reach::All);
    assert_eq!(driver.case().inspection().unwrap().path, [0]);

    driver.apply(Command::ToggleBreakpoint(Breakpoint::Loses(letter, 7)));
    driver.apply(Command::ToggleBreakpoint(Breakpoint::Fails(
        Item::Propagator(sum),
    )));
    driver.apply(Command::Reset);
    driver.explore(Reach::All);
    assert_eq!(
        driver.case().inspection().unwrap().network.culprit(),
        Some(sum)
    );
}

#[test]
fn search_keeps_out_of_stop_nodes_and_within_its_memory() {
    let mut driver = Driver::new(queens(9, false));
    driver.apply(Command::Reset);
    driver.explore(Reach::OneNode);
    let right = driver.case().picture().unwrap().nodes[2].node;
    driver.apply(Command::ToggleStopNode(right));
    assert_eq!(driver.explore(Reach::All).unexplored, 1);

    driver.apply(Command::ToggleStopNode(right));
    driver.apply(Command::SetMemoryLimit(1000));
    assert_eq!(driver.explore(Reach::All).unexplored, 1);
    assert_eq!(
        driver.case().exploration.ending,
        Some(Ending::MemoryLimit(1000))
    );
}

#[test]
fn the_picture_is_tidy_and_accounts_for_every_node() {
    let mut driver = Driver::new(queens(8, false));
    driver.explore(Reach::All);
    let folded = driver.case().picture().unwrap().clone();
    driver.tree(TreeCommand::Select(NodeId::ROOT));
    driver.apply(Command::SetLabels(Labels::All));
    let whole = driver.tree(TreeCommand::Unhide).picture().unwrap().clone();
    assert!(folded.nodes.len() < whole.nodes.len());
    assert_eq!(whole.nodes.len(), whole.summary.stored.0);
    for picture in [folded, whole] {
        let held = picture.nodes.iter().map(|placed| {
            if placed.figure.is_collapsed() {
                placed.size as usize
            } else {
                1
            }
        });
        assert_eq!(held.sum::<usize>(), picture.summary.stored.0);
        let mut levels = picture.nodes.clone();
        levels.sort_by(|a, b| a.position[1].total_cmp(&b.position[1]));
        for pair in levels
            .windows(2)
            .filter(|pair| pair[0].position[1] == pair[1].position[1])
        {
            assert!(pair[0].position[0] + 2.0 * Placed::RADIUS < pair[1].position[0]);
        }
        assert_eq!(
            picture.to_svg().matches("<line").count(),
            picture.nodes.len() - 1
        );
    }
}

#[test]
fn any_two_nodes_can_be_compared() {
    let mut driver = Driver::new(queens(4, false));
    driver.explore(Reach::All);
    driver.apply(Command::ToggleComparison);
    driver.apply(Command::SetVariableQuery(VariableQuery {
        text: String::new(),
        rows: Rows::Changed,
    }));
    assert_eq!(driver.case().variable_rows().len(), 0);
    let case = driver.tree(TreeCommand::Move(Move::NextSolution));
    assert_eq!(
        (case.inspection().unwrap().kind, case.variable_rows().len()),
        (NodeKind::Solution, 4)
    );
    assert_eq!(
        case.output(),
        Some(&Ok(String::from("row = [3, 1, 4, 2];\n").into()))
    );
}

#[test]
fn a_panic_in_a_worker_is_reported_and_the_session_lives_on() {
    let mut model = examples::load("money").unwrap();
    model
        .problem
        .strategy
        .hooks
        .push(std::sync::Arc::new(|_| panic!("a broken hook")));
    let mut session = Session::new(|| {});
    session.start(model);
    assert!(session.finish(Duration::from_secs(120)));
    assert_eq!(
        session.error.unwrap().message,
        "a worker panicked: a broken hook"
    );
    assert!(session.case.unwrap().diagram().is_some());
}

#[test]
fn like_siblings_of_a_wide_choice_share_a_figure_until_one_is_selected() {
    let mut model = Model::new("wide");
    let x = model.int("x", 1..=50);
    model.branch(&[x], VariableChoice::InputOrder, ValueChoice::Each);
    let mut driver = Driver::new(model.finish().unwrap());
    let sizes = |case: &Case| {
        case.picture().unwrap().nodes[1..]
            .iter()
            .map(|placed| placed.size)
            .collect::<Vec<_>>()
    };
    assert_eq!(sizes(driver.case()), [1, 49]);
    assert_eq!(
        sizes(driver.tree(TreeCommand::Move(Move::Right))),
        [1, 1, 48]
    );
    driver.tree(TreeCommand::Move(Move::Root));
    assert_eq!(sizes(driver.tree(TreeCommand::Unhide)), [1; 50]);
}
