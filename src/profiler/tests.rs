//! Streams, files and searches, each against something that shares no code with its recording.

use std::io::Write;
use std::net::TcpStream;
use std::path::Path;

use super::protocol::{Header, Id, Message, Topic};
use super::*;
use crate::engine::{Space, Stop};
use crate::int::{ValueChoice, VariableChoice};
use crate::minizinc::{Input, Loaded, Purpose};
use crate::model::{Int, Model, all_different};
use crate::search::tree::Cause;
use crate::search::{NodeId, NodeKind, Replayer, Search, SharedTree, Tree};
use crate::session::{Batch, Searcher};

const RUNS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/models/runs");

fn file(name: &str) -> Vec<u8> {
    std::fs::read(Path::new(RUNS).join(name)).unwrap()
}

fn load(name: &str) -> Loaded {
    let input = Input::new([Path::new(RUNS).join(name)]);
    input.load(Purpose::Debug, &Stop::new()).unwrap()
}

fn with_recorder<T>(
    loaded: &Loaded,
    memory_limit: usize,
    work: impl FnOnce(&Recorder) -> T,
) -> (Tree, T) {
    let tree = SharedTree::from(Tree::of_solver("it"));
    let result = work(&Recorder {
        loaded,
        tree: &tree,
        memory_limit,
        stop: &Stop::new(),
        on_growth: &|_| {},
    });
    let tree = tree.read().clone();
    assert_is_sound(&tree);
    (tree, result)
}

fn received_within(loaded: &Loaded, memory_limit: usize, bytes: &[u8]) -> Tree {
    let listener = Listener::new(0).unwrap();
    let mut solver = TcpStream::connect(("127.0.0.1", listener.port())).unwrap();
    std::thread::scope(|scope| {
        scope.spawn(move || solver.write_all(bytes));
        let stream = listener.accept(|| false).unwrap();
        with_recorder(loaded, memory_limit, |it| it.receive(&stream, None)).0
    })
}

fn received(loaded: &Loaded, bytes: &[u8]) -> Tree {
    received_within(loaded, usize::MAX, bytes)
}

/// Sizes and flags agree with the children, and packing loses nothing.
fn assert_is_sound(tree: &Tree) {
    let (variables, bytes) = tree.pack();
    let again = Tree::unpack(&variables, &bytes, 0, tree.log().cloned()).unwrap();
    assert_eq!(again.statistics(), tree.statistics());
    for node in tree.nodes() {
        let facts = |it: &Tree| {
            (
                it.size(node),
                it.is_closed(node),
                it.has_solution(node),
                it.step(node),
            )
        };
        assert_eq!(facts(tree), facts(&again), "{node:?}");
    }
}

fn counts(tree: &Tree) -> [u64; 3] {
    let statistics = tree.statistics();
    [statistics.nodes, statistics.failures, statistics.solutions]
}

fn remarks(tree: &Tree) -> String {
    tree.log().unwrap().remarks.join("\n")
}

fn searched(model: &Model, searcher: &Searcher) -> Tree {
    let batch = Batch {
        loaded: &model.clone().into(),
        wants_all: true,
        wants_profile: false,
        memory_limit: usize::MAX,
        on_growth: &|_| {},
    };
    batch
        .run(searcher, &Stop::new())
        .unwrap()
        .tree
        .read()
        .clone()
}

fn messages(mut stream: &[u8]) -> Vec<&[u8]> {
    let next = || {
        let length = u32::from_le_bytes(*stream.first_chunk()?) as usize;
        stream.split_off(..4 + length)
    };
    std::iter::from_fn(next).collect()
}

fn holds(solution: &Space, decision: crate::engine::Decision) -> bool {
    let mut space = solution.clone();
    space.commit(decision);
    space.failure().is_none()
}

#[test]
fn gecodes_nodes_replay_with_the_domains_that_it_sent() {
    for (name, expected) in [("queens", [79, 36, 4]), ("ruler", [73, 35, 2])] {
        let loaded = load(&format!("{name}.gecode.fzn"));
        let tree = received(&loaded, &file(&format!("{name}.gecode.stream")));
        assert_eq!(counts(&tree), expected);
        let (model, mut compared) = (&loaded.model, 0);
        let mut replayer = Replayer::new(&model.problem);
        for node in tree.nodes().filter(|&it| tree.kind(it) != NodeKind::Failed) {
            let mut account = Account::new(&tree, node).unwrap();
            account.compare(
                model,
                &replayer.space(&tree.steps(node), &Stop::new()).unwrap(),
            );
            assert_eq!(account.left_out, [""; 0]);
            if name == "queens" || tree.kind(node) == NodeKind::Solution {
                assert_eq!(account.caveats().len(), 1, "{:?}", account.caveats());
                compared += account.domains.len();
            }
        }
        assert!(compared >= 10);
        let objectives = Vec::from_iter(tree.solutions().iter().filter_map(|it| it.objective));
        assert_eq!(
            objectives,
            if name == "ruler" { &[12, 11][..] } else { &[] }
        );
        assert!(!tree.is_exhausted(), "only a solver's output can say that");
    }
}

#[test]
fn chuffeds_nogoods_hold_in_every_solution_that_it_had_not_found() {
    let loaded = load("queens.chuffed.fzn");
    let tree = received(&loaded, &file("queens.chuffed.stream"));
    assert_eq!(counts(&tree), [81, 39, 4]);
    assert!(!remarks(&tree).contains("placed"), "{}", remarks(&tree));
    let (log, mut replayer) = (tree.log().unwrap(), Replayer::new(&loaded.model.problem));
    let mut left = Vec::from_iter(tree.solutions().iter().map(|it| it.node));
    let mut checked = 0;
    for node in log.arrivals() {
        left.retain(|&it| it != node);
        let Some(nogood) = log.nogood_at(node) else {
            continue;
        };
        assert!(log.clause_text(nogood).starts_with("q["));
        for &solution in &left {
            let solution = replayer.space(&tree.steps(solution), &Stop::new()).unwrap();
            assert!(
                nogood
                    .literals
                    .iter()
                    .any(|&it| holds(&solution, log.decision(it).unwrap()))
            );
            checked += 1;
        }
    }
    assert!(checked > 40 && log.nogoods.iter().any(|it| !it.1.uses.is_empty()));
}

#[test]
fn nodes_may_come_in_any_order_and_with_lengths_in_either_byte_order() {
    let (loaded, stream) = (load("queens.gecode.fzn"), file("queens.gecode.stream"));
    let (whole, mut random) = (received(&loaded, &stream), fastrand::Rng::with_seed(1));
    for is_big_endian in [false, true, false, true] {
        let mut messages = Vec::from_iter(messages(&stream).into_iter().map(<[u8]>::to_vec));
        let last = messages.len() - 1;
        random.shuffle(&mut messages[1..last]);
        messages
            .iter_mut()
            .filter(|_| is_big_endian)
            .for_each(|it| it[..4].reverse());
        let shuffled = received(&loaded, &messages.concat());
        let merged = merge(
            [(&loaded.model, &whole), (&loaded.model, &shuffled)],
            &Stop::new(),
        )
        .unwrap();
        assert_eq!((merged.shared, merged.count), (79, 0));
    }
}

#[test]
fn a_broken_stream_keeps_what_came_and_says_what_is_wrong() {
    let (loaded, stream) = (load("queens.gecode.fzn"), file("queens.gecode.stream"));
    let messages = messages(&stream);
    let start = messages[..11].concat();
    let cases: [(&[u8], &str); 6] = [
        (&[], "cut off after message 11"),
        (&messages[11][..9], "cut off within message 12"),
        (
            &[1, 0, 0, 0, 9],
            "message 12 is malformed, and recording ended there: 9 is no type",
        ),
        (&[3, 0, 0, 0, 0, 1, 2], "it ends within a field"),
        (&[0, 0, 0, 64], "the limit is 64 MiB"),
        (
            &[messages[60], messages[5]].concat(),
            "2 nodes could not be placed",
        ),
    ];
    for (rest, cause) in cases {
        let tree = received(&loaded, &[&start, rest].concat());
        assert!(remarks(&tree).contains(cause), "{}", remarks(&tree));
        assert_eq!(counts(&tree)[0], 10);
    }
    let tree = received_within(&loaded, 9000, &stream);
    assert!(
        remarks(&tree).contains("recording ended at the limit")
            && (1..79).contains(&counts(&tree)[0])
    );
}

#[test]
fn no_damage_to_a_stream_or_a_file_breaks_the_tree_or_its_analyses() {
    let (loaded, mut random) = (load("queens.gecode.fzn"), fastrand::Rng::with_seed(2));
    let folder = tempfile::tempdir().unwrap();
    for name in ["gecode.stream", "chuffed.stream", "gecode.db", "gecode.log"] {
        for _ in 0..30 {
            let mut bytes = file(&format!("queens.{name}"));
            for _ in 0..random.usize(1..12) {
                let at = random.usize(..bytes.len());
                bytes[at] = [random.u8(..), 0, 1, b' '][random.usize(..4)];
            }
            let tree = if name.ends_with("stream") {
                received_within(&loaded, 1 << 20, &bytes)
            } else {
                let path = folder.path().join(name);
                std::fs::write(&path, bytes).unwrap();
                with_recorder(&loaded, 1 << 20, |it| it.import(&path, None)).0
            };
            let timeline = Timeline::new(&loaded.model, &tree, &Stop::new()).unwrap();
            let drawn: u32 = timeline.columns.iter().map(|it| it.nodes).sum();
            assert_eq!(
                u64::from(drawn + tree.log().unwrap().exclusions),
                counts(&tree)[0]
            );
            assert!(Nogoods::new(&loaded.model, &tree).count <= tree.node_count());
        }
    }
}

#[test]
fn threads_keep_their_own_numbers_and_a_restart_skips_what_is_left() {
    let id = |number, restart, thread| Id {
        number,
        restart,
        thread,
    };
    let node = |id, parent, kind, label: &'static str| Message {
        label: label.as_bytes(),
        ..Message::bare(Topic::Node(Header {
            id,
            parent,
            children: 2 * u16::from(kind == NodeKind::Choice),
            kind,
        }))
    };
    let mut bytes = Vec::new();
    let stream = [
        Message::bare(Topic::Start),
        node(id(0, 0, 0), None, NodeKind::Choice, ""),
        node(
            id(0, 0, 1),
            Some((id(0, 0, 0), 1)),
            NodeKind::Choice,
            "X_INTRODUCED_999_ != 1",
        ),
        node(
            id(1, 0, 0),
            Some((id(0, 0, 1), 0)),
            NodeKind::Failed,
            "q[2] <= 3",
        ),
        Message::bare(Topic::Restart),
        node(id(0, 1, 0), None, NodeKind::Failed, ""),
        Message::bare(Topic::Done),
    ];
    stream.iter().for_each(|it| it.write(&mut bytes));
    let loaded = load("queens.gecode.fzn");
    let tree = received(&loaded, &bytes);
    let failure = tree.follow(NodeId::ROOT, &[1, 0]).unwrap();
    assert_eq!(tree.log().unwrap().thread(tree.parent(failure).unwrap()), 1);
    assert_eq!(
        tree.kind(tree.follow(NodeId::ROOT, &[0]).unwrap()),
        NodeKind::Skipped
    );
    assert_eq!(
        (tree.statistics().restarts, &*tree.address(tree.roots()[1])),
        (1, "2:root")
    );
    let mut account = Account::new(&tree, failure).unwrap();
    let space = Replayer::new(&loaded.model.problem).space(&tree.steps(failure), &Stop::new());
    account.compare(&loaded.model, &space.unwrap());
    assert_eq!(account.left_out, ["auxiliary #999 ≠ 1"]);
    assert!(
        account
            .disagreement
            .unwrap()
            .contains("failed here, and the replay does not")
    );
}

#[test]
fn a_solution_that_another_thread_has_beaten_is_not_taken_for_the_best() {
    let mut bytes = Vec::new();
    for (number, info) in (0..).zip(["", "{\"objective\": 11}", "{\"objective\": 12}"]) {
        let header = Header {
            id: Id::of(number),
            parent: number.checked_sub(1).map(|it| (Id::of(0), it as u16)),
            children: if number == 0 { 2 } else { 0 },
            kind: if number == 0 {
                NodeKind::Choice
            } else {
                NodeKind::Solution
            },
        };
        Message {
            info: info.as_bytes(),
            ..Message::bare(Topic::Node(header))
        }
        .write(&mut bytes);
    }
    let tree = received(&load("ruler.gecode.fzn"), &bytes);
    let best = tree.solutions()[1];
    assert_eq!((best.objective, tree.path(best.node)), (Some(11), vec![0]));
}

#[test]
fn a_database_and_a_search_log_give_the_tree_of_their_stream() {
    let loaded = load("queens.gecode.fzn");
    let (model, streamed) = (
        &loaded.model,
        received(&loaded, &file("queens.gecode.stream")),
    );
    let import = |name| {
        with_recorder(&loaded, usize::MAX, |it| {
            it.import(&Path::new(RUNS).join(name), None).unwrap()
        })
    };
    let (database, bookmarks) = import("queens.gecode.db");
    let merged = merge([(model, &streamed), (model, &database)], &Stop::new()).unwrap();
    assert_eq!((merged.shared, merged.count), (79, 0));
    assert_eq!(
        database.branch_text(bookmarks[0], model).unwrap(),
        "q[2] ≠ 3"
    );
    assert_eq!(database.log().unwrap().domains_at(NodeId::ROOT).count(), 6);

    let (log, _) = import("queens.gecode.log");
    let merged = merge([(model, &streamed), (model, &log)], &Stop::new()).unwrap();
    assert!(
        merged
            .partings
            .iter()
            .all(|it| it.deeds() == ["has a solution", "fails"])
    );
    assert!(merged.count == 4 && remarks(&log).contains("does not say which leaves"));
}

#[test]
fn a_search_log_that_ends_deep_in_the_tree_is_read_in_one_pass() {
    const DEPTH: usize = 100_000;
    let lines = (0..DEPTH).map(|it| format!("{it} 2 {} a {} b\n", it + 1, it + DEPTH + 1));
    let mut file = tempfile::NamedTempFile::with_suffix(".log").unwrap();
    file.write_all(String::from_iter(lines).as_bytes()).unwrap();
    let model = load("queens.gecode.fzn").model;
    let tree = searched(&model, &Searcher::File(file.path().into(), None));
    assert_eq!(counts(&tree), [DEPTH as u64, 0, 0]);
    assert!(remarks(&tree).contains("ends before all nodes are listed"));
}

/// A few variables under disequalities, sums and alternatives, with an objective for odd seeds.
fn random_model(seed: u64) -> (Model, Vec<Int>) {
    let (mut model, mut random) = (Model::new("random"), fastrand::Rng::with_seed(seed));
    let x = model.ints("x", 7, 0..=4).to_vec();
    model.post(all_different(x[..4].to_vec()));
    for _ in 0..random.usize(6..12) {
        let [a, b, c] = [(); 3].map(|()| x[random.usize(..7)]);
        let constant = random.i64(-2..=3);
        match random.u8(..4) {
            0 => model.post((a + b).le(c + constant + 2)),
            1 => model.post(crate::model::any([a.lt(b), (c + constant).equals(a)])),
            2 => model.post((a + b + c).differs(constant + 5)),
            _ => model.post((a + constant).differs(b)),
        };
    }
    model.branch(&x, VariableChoice::InputOrder, ValueChoice::Min);
    if seed % 2 == 1 {
        model.maximize(x[6] + x[5] - x[0]);
    }
    (model.finish().unwrap(), x)
}

#[test]
fn learning_finds_what_plain_search_does_and_each_inference_follows_from_its_constraint() {
    let (mut inferences, mut backjumps) = (0, 0);
    for seed in 0..40 {
        let (model, _) = random_model(seed);
        let plain = searched(&model, &Searcher::Plain);
        let tree = searched(
            &model,
            &Searcher::Learning {
                is_free: seed % 4 > 1,
            },
        );
        assert_is_sound(&tree);
        assert!(tree.is_exhausted() && remarks(&tree).is_empty());
        let answer = |it: &Tree| {
            (it.solutions().last())
                .map(|last| last.objective.unwrap_or(it.solutions().len() as i64))
        };
        assert_eq!(answer(&tree), answer(&plain), "seed {seed}");

        let (log, mut root) = (tree.log().unwrap(), model.space().clone());
        root.status();
        // Until the first solution, nothing but the model has narrowed the root.
        let first_run = log
            .nogoods
            .iter()
            .enumerate()
            .take_while(|it| tree.run_of(log.node_of(it.0)) == 0);
        let mut problem = model.problem.clone();
        problem.goal = crate::search::Goal::Satisfy;
        let solutions = Vec::from_iter(Search::new(problem));
        for (at, (_, nogood)) in first_run {
            let literals =
                Vec::from_iter(nogood.literals.iter().map(|&it| log.decision(it).unwrap()));
            assert!(
                solutions
                    .iter()
                    .all(|it| literals.iter().any(|&literal| holds(it, literal)))
            );
            if let Some(choice) = tree.backjump(log.node_of(at)) {
                assert_eq!(
                    tree.decision(tree.children(choice).next_back().unwrap()),
                    Some(literals[0])
                );
                backjumps += 1;
            }
            let fact = |at: u32| log.decision(nogood.graph[at as usize].fact?);
            for (step, inference) in (0..).zip(&nogood.graph) {
                let Cause::Propagator(index) = inference.cause else {
                    continue;
                };
                let premises = inference.antecedents.iter().map(|&it| fact(it));
                let (Some(premises), true) = (
                    premises.collect::<Option<Vec<_>>>(),
                    step == 0 || fact(step).is_some(),
                ) else {
                    continue;
                };
                let mut alone = root.clone();
                (alone
                    .propagator_ids()
                    .filter(|it| it.index() != index as usize))
                .for_each(|it| alone.deactivate(it));
                // A nogood of one literal has become a fact of the root, which no graph shows.
                let units = log.nogoods[..at]
                    .iter()
                    .filter(|it| it.1.literals.len() == 1);
                if units.count() == 0 {
                    (premises
                        .into_iter()
                        .chain(fact(step).map(|it| it.negated())))
                    .for_each(|it| alone.commit(it));
                    let mut problem = model.problem.clone();
                    (problem.space, problem.goal) = (alone, crate::search::Goal::Satisfy);
                    assert!(
                        Search::new(problem).next().is_none(),
                        "seed {seed}, nogood {at}, step {step}"
                    );
                    inferences += 1;
                }
            }
        }
    }
    assert!(
        inferences > 30 && backjumps > 10,
        "{inferences} and {backjumps}"
    );
}

#[cfg(feature = "cli")]
#[test]
fn what_plain_search_sends_is_the_tree_that_it_records() {
    for seed in 0..8 {
        let mut model = random_model(seed).0;
        if seed >= 4 {
            model.problem.strategy.restarts = crate::search::Restarts::Luby(2);
        }
        let (loaded, listener) = (Loaded::from(model), Listener::new(0).unwrap());
        let tree = std::thread::scope(|scope| {
            scope.spawn(|| {
                let mut sender = Sender::connect(&loaded, 1, listener.port(), true).unwrap();
                let mut report = |node, space: &Space| sender.send_plain(node, space);
                let (mut search, mut reporter) = (
                    Search::new(loaded.model.problem.clone()),
                    crate::search::Reporter::new(&mut report),
                );
                while search.advance_reported(&Stop::new(), &mut reporter)
                    == crate::search::Outcome::Solution
                {}
                assert!(sender.finish().is_none());
            });
            let stream = listener.accept(|| false).unwrap();
            with_recorder(&loaded, usize::MAX, |it| it.receive(&stream, None)).0
        });
        let (model, own) = (&loaded.model, searched(&loaded.model, &Searcher::Plain));
        assert_eq!(
            merge([(model, &own), (model, &tree)], &Stop::new())
                .unwrap()
                .count,
            0
        );
        assert!(
            own.nodes()
                .all(|it| !own.is_visited(it) || own.step(it) == tree.step(it)),
            "seed {seed}"
        );
    }
}

/// Four pigeons in three holes, below switches that have nothing to do with them.
fn pigeons(switches: usize, last_hole: i64) -> Model {
    let mut model = Model::new("pigeons");
    let (switches, holes) = (
        model.ints("switch", switches, 0..=1),
        model.ints("hole", 4, 1..=last_hole),
    );
    for (a, b) in (0..4).flat_map(|b| (0..b).map(move |a| (a, b))) {
        model.post(holes[a].differs(holes[b]));
    }
    model.branch(&switches, VariableChoice::InputOrder, ValueChoice::Min);
    model.branch(&holes, VariableChoice::InputOrder, ValueChoice::Min);
    model.finish().unwrap()
}

#[test]
fn thrashing_is_found_with_its_conflict_and_the_decisions_that_have_no_part() {
    let (model, stop) = (pigeons(3, 3), Stop::new());
    let mut repeats = Repeat::find(&model, &searched(&model, &Searcher::Plain), &stop).unwrap();
    assert_eq!(
        Vec::from_iter(repeats.iter().map(|it| (it.copies, it.size))),
        [(8, 11)]
    );
    repeats[0].explain(&crate::explain::Subject::new(model), &stop);
    let conflict = repeats[0].conflict.as_ref().unwrap();
    assert!(conflict.in_every_copy && conflict.minimal && conflict.decisions.is_empty());
    assert_eq!(conflict.irrelevant.len(), 3);
}

#[test]
fn the_share_that_is_done_is_exact_where_alternatives_are_alike() {
    let model = pigeons(3, 3);
    let (mut tree, mut explorer, stop) = (
        Tree::new(),
        crate::search::Explorer::new(&model.problem),
        Stop::new(),
    );
    assert_eq!(Effort::new(&model, &tree).done, 0.0);
    explorer.explore_path(&mut tree, &[0, 0], &stop);
    let quarter = tree.follow(NodeId::ROOT, &[0, 0]).unwrap();
    explorer.explore(&mut tree, quarter, &stop, &stop, &mut |_, _| false);
    assert_eq!(Effort::new(&model, &tree).done, 0.25);
}

#[test]
fn partings_account_for_the_whole_difference_and_come_largest_first() {
    for seed in [0, 2, 4, 6] {
        let (first, x) = random_model(seed);
        let mut second = first.clone();
        second.post((x[2] + x[4]).differs(4));
        let trees = [&first, &second].map(|it| searched(it, &Searcher::Plain));
        let merged = merge([(&first, &trees[0]), (&second, &trees[1])], &Stop::new()).unwrap();
        let differences = merged
            .partings
            .iter()
            .map(|it| it.sizes()[0].abs_diff(it.sizes()[1]));
        assert!(differences.rev().is_sorted());
        for side in [0, 1] {
            let apart: u64 = merged
                .partings
                .iter()
                .map(|it| u64::from(it.sizes()[side]))
                .sum();
            let is_all = merged.count == merged.partings.len() as u64;
            assert_eq!(
                merged.shared + apart == trees[side].node_count() as u64,
                is_all
            );
        }
    }
}
