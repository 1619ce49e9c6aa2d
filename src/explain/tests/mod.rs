//! Explanations of Rust models: small random ones against brute force, and cycles over huge domains.

mod search;

use std::collections::BTreeSet;

use super::*;
use crate::engine::{Space, SpaceStatus, Stop};
use crate::model::{Int, Model, Proposition, all_different};
use crate::search::{Explorer, NodeKind, Replayer, Step, Tree};

const VARIABLES: usize = 4;
const VALUES: i64 = 3;

/// A kind of constraint, three different variables and a constant.
#[derive(Clone, Copy, Debug)]
struct Rule(u8, [usize; 3], i64);

impl Rule {
    fn random(random: &mut fastrand::Rng) -> Self {
        let mut order: Vec<_> = (0..VARIABLES).collect();
        random.shuffle(&mut order);
        Self(
            random.u8(..8),
            [order[0], order[1], order[2]],
            random.i64(0..VALUES),
        )
    }

    fn holds(self, values: &[i64]) -> bool {
        let Self(kind, places, k) = self;
        let [x, y, z] = places.map(|at| values[at]);
        match kind {
            0 => x < y,
            1 => x != y,
            2 => x == y,
            3 => x + y == z + k,
            4 => x == k || y > z,
            5 => x != y && y != z && x != z,
            6 => x * y > k,
            _ => x != k,
        }
    }

    fn proposition(self, vars: &[Int]) -> Proposition {
        let Self(kind, places, k) = self;
        let [x, y, z] = places.map(|at| vars[at]);
        match kind {
            0 => x.lt(y),
            1 => x.differs(y),
            2 => x.equals(y),
            3 => (x + y).equals(z + k),
            4 => x.equals(k) | y.gt(z),
            5 => all_different([x, y, z]),
            6 => (x * y).gt(k),
            _ => x.differs(k),
        }
    }
}

/// Each rule is an item, named by its number.
fn random_model(seed: u64) -> (Vec<Rule>, Model) {
    let mut random = fastrand::Rng::with_seed(seed);
    let rules: Vec<_> = (0..random.usize(3..8))
        .map(|_| Rule::random(&mut random))
        .collect();
    let mut model = Model::new("random");
    let vars: Vec<_> = (0..VARIABLES)
        .map(|at| model.int(&format!("x{at}"), 0..=VALUES - 1))
        .collect();
    for (at, rule) in rules.iter().enumerate() {
        model.procedure(&at.to_string(), |m| m.post(rule.proposition(&vars)));
    }
    (rules, model.finish().unwrap())
}

fn assignments() -> impl Iterator<Item = Vec<i64>> {
    (0..VALUES.pow(VARIABLES as u32)).map(|code| {
        (0..VARIABLES as u32)
            .map(|at| code / VALUES.pow(at) % VALUES)
            .collect()
    })
}

/// Sets of rules are bit masks.
fn satisfied(rules: &[Rule], values: &[i64]) -> u32 {
    rules
        .iter()
        .zip(0..)
        .map(|(rule, at)| u32::from(rule.holds(values)) << at)
        .sum()
}

fn minimal_sets(count: usize, is_one: impl Fn(u32) -> bool) -> BTreeSet<u32> {
    let is_minimal = |&set: &u32| {
        is_one(set) && (0..count).all(|at| set >> at & 1 == 0 || !is_one(set ^ 1 << at))
    };
    (0..1 << count).filter(is_minimal).collect()
}

fn mask(members: &[Member]) -> u32 {
    members
        .iter()
        .filter_map(|member| member.name.as_ref())
        .map(|name| 1 << name.parse::<u32>().unwrap())
        .sum()
}

fn inquire(model: &Model, options: &Options) -> Inquiry {
    Inquiry::new(&Subject::new(model.clone()), options, &Stop::new()).unwrap()
}

fn conflicts(model: &Model, options: &Options, wanted: Wanted) -> Report {
    inquire(model, options)
        .conflicts(wanted, &Stop::new(), &mut |_| {})
        .unwrap()
}

#[test]
fn conflicts_and_repairs_are_those_of_brute_force() {
    let mut faulty = 0;
    for seed in 0..200 {
        let (rules, model) = random_model(seed);
        let reached: BTreeSet<_> = assignments()
            .map(|values| satisfied(&rules, &values))
            .collect();
        let holds = |set: u32| reached.iter().any(|reached| set & !reached == 0);
        let (all, options) = ((1 << rules.len()) - 1, Options::default());

        let expected = minimal_sets(rules.len(), |set| !holds(set));
        let report = conflicts(&model, &options, Wanted::All);
        let mut found: Vec<_> = report
            .conflicts
            .iter()
            .map(|it| mask(&it.members))
            .collect();
        found.sort_unstable();
        assert!(found.iter().eq(&expected), "seed {seed}");
        assert!(report.exhausted && report.conflicts.iter().all(|it| it.minimal));
        assert_eq!(report.verdict == Verdict::Satisfiable, holds(all));
        let first = conflicts(&model, &options, Wanted::Count(1));
        assert!(!first.exhausted || expected.len() <= 1, "seed {seed}");
        if holds(all) {
            continue;
        }
        faulty += 1;

        let smallest = conflicts(&model, &options, Wanted::Smallest);
        let size = expected.iter().map(|set| set.count_ones() as usize).min();
        assert_eq!(
            (Some(smallest.conflicts[0].members.len()), smallest.smallest),
            (size, true),
            "seed {seed}"
        );

        let kept = conflicts(
            &model,
            &Options {
                keep: vec![Pick::Name("0".into())],
                ..options.clone()
            },
            Wanted::All,
        );
        let found: BTreeSet<_> = kept.conflicts.iter().map(|it| mask(&it.members)).collect();
        assert_eq!(
            found,
            minimal_sets(rules.len(), |set| !holds(set | 1)),
            "seed {seed}"
        );

        let report = inquire(&model, &options)
            .repairs(Wanted::All, &Stop::new(), &mut |_| {})
            .unwrap();
        let mut found: Vec<_> = report.repairs.iter().map(|it| mask(&it.members)).collect();
        assert!(found.is_sorted_by_key(|set| set.count_ones()) && report.exhausted);
        found.sort_unstable();
        assert!(
            found
                .iter()
                .eq(&minimal_sets(rules.len(), |set| holds(all & !set))),
            "seed {seed}"
        );
        for repair in &report.repairs {
            let values: Vec<i64> = repair
                .solution
                .iter()
                .map(|(_, value)| value.parse().unwrap())
                .collect();
            assert_eq!(
                satisfied(&rules, &values),
                all & !mask(&repair.members),
                "seed {seed}"
            );
        }
    }
    assert!(faulty > 50);
}

#[test]
fn conflicts_by_propagation_are_the_minimal_sets_that_fail() {
    for seed in 0..100 {
        let (rules, model) = random_model(seed);
        let items = member::constraints(&model, Level::Item);
        let fails = |set: u32| {
            let mut space = model.space().clone();
            let off = items
                .iter()
                .filter(|item| mask(std::slice::from_ref(item)) & set == 0);
            off.flat_map(|item| &item.propagators)
                .filter(|&&id| member::is_suspect(&model, id))
                .for_each(|&id| space.deactivate(id));
            space.status() == SpaceStatus::Failed
        };
        let report = conflicts(
            &model,
            &Options {
                by: By::Propagation,
                ..Options::default()
            },
            Wanted::All,
        );
        let found: BTreeSet<_> = report
            .conflicts
            .iter()
            .map(|it| mask(&it.members))
            .collect();
        assert_eq!(found, minimal_sets(rules.len(), fails), "seed {seed}");
        assert_ne!(report.verdict, Verdict::Satisfiable);
    }
}

#[test]
fn violations_are_the_rules_that_do_not_hold() {
    for seed in 0..60 {
        let (rules, model) = random_model(seed);
        let subject = Subject::new(model);
        for values in assignments().skip(seed as usize % 9).step_by(9) {
            let text: String = values
                .iter()
                .enumerate()
                .map(|(at, value)| format!("x{at} = {value};"))
                .collect();
            let judgement = judge(
                &subject,
                &Assignment::read("test", &text).unwrap(),
                &Options::default(),
                &Stop::new(),
            )
            .unwrap();
            let members: Vec<_> = judgement
                .violations
                .iter()
                .map(|it| it.member.clone())
                .collect();
            assert_eq!(
                mask(&members) ^ satisfied(&rules, &values),
                (1 << rules.len()) - 1,
                "seed {seed}: {text}"
            );
            assert_eq!(
                judgement.location.is_some_and(|at| at.is_found),
                members.is_empty(),
                "seed {seed}: {text}"
            );
        }
    }
}

/// The steps to each node of the whole tree, and whether it failed.
fn nodes(model: &Model) -> Vec<(Vec<Step>, bool)> {
    let (mut tree, stop) = (Tree::new(), Stop::new());
    let (mut explorer, root) = (Explorer::new(&model.problem), tree.roots()[0]);
    while !tree.is_closed(root) {
        explorer.explore(&mut tree, root, &stop, &stop, &mut |_, _| false);
    }
    let visited = tree
        .nodes()
        .filter(|&node| tree.kind(node) != NodeKind::Skipped);
    visited
        .map(|node| (tree.steps(node), tree.kind(node) == NodeKind::Failed))
        .collect()
}

/// Takes the steps of a chain, and nothing else, and says whether the effect follows.
fn yields(model: &Model, chain: &Chain, effect: Effect) -> bool {
    let root = model.space();
    let mut space: Space = root.clone();
    let mut failed = false;
    for link in &chain.links {
        assert!(!failed, "a step follows the failure");
        let run = |id: &_, space: &mut Space| root.propagator(*id).filter(space).is_err();
        match &link.cause {
            Cause::Decision(told) | Cause::Bound(told) => {
                failed = space.domain(told.var).tell(&mut space, *told).is_err()
            }
            Cause::Propagator(id) => failed = run(id, &mut space),
            Cause::Rounds(ids, runs) => {
                let is_done = |space: &Space| {
                    link.narrowings
                        .iter()
                        .all(|it| it.after.includes(&space.snapshot(it.var)))
                };
                let mut turns = ids.iter().cycle().take(runs * ids.len());
                while !is_done(&space) {
                    if run(turns.next().unwrap(), &mut space) {
                        return effect == Effect::Failure;
                    }
                }
            }
            Cause::Cycle(_) => panic!("narrow domains need no lemma"),
        }
        assert!(
            failed
                || link
                    .narrowings
                    .iter()
                    .all(|it| it.after.includes(&space.snapshot(it.var)))
        );
    }
    match effect {
        Effect::Failure => failed,
        Effect::Lost(var, value) => !space.snapshot(var).allows(value),
    }
}

#[test]
fn every_chain_yields_its_conclusion_alone() {
    let (stop, mut chains) = (Stop::new(), 0);
    for seed in 0..80 {
        let (_, model) = random_model(seed);
        for (steps, has_failed) in nodes(&model).into_iter().take(8) {
            let space = Replayer::new(&model.problem).space(&steps, &stop).unwrap();
            let losses = space
                .variables()
                .take(VARIABLES)
                .flat_map(|var| (0..VALUES).map(move |value| Effect::Lost(var, value)));
            for effect in losses.filter(|_| !has_failed).chain([Effect::Failure]) {
                let happens = match effect {
                    Effect::Failure => has_failed,
                    Effect::Lost(var, value) => !space.snapshot(var).allows(value),
                };
                match why(&model, &steps, effect, &stop) {
                    Why::Because(chain) => {
                        assert!(
                            happens && yields(&model, &chain, effect),
                            "seed {seed}: {chain:?}"
                        );
                        chains += 1;
                    }
                    other => {
                        assert_eq!((other, happens), (Why::DoesNotHappen, false), "seed {seed}")
                    }
                }
            }
        }
    }
    assert!(chains > 1000);
}

#[test]
fn a_conflict_at_a_node_holds_its_decisions() {
    let model = crate::examples::load("money").unwrap();
    let (steps, _) = nodes(&model).into_iter().find(|node| node.1).unwrap();
    let report = conflicts(
        &model,
        &Options {
            steps,
            ..Options::default()
        },
        Wanted::Count(1),
    );
    let members = &report.conflicts[0].members;
    assert!(
        members
            .iter()
            .any(|member| matches!(member.kind, MemberKind::Decision(_)))
    );
    assert!(members.iter().any(|member| member.level().is_some()));
}

/// `x < y`, and `y < x` or else `y + 1 < x`, over `0..=most`.
fn cycle(most: i64, needs_search: bool) -> Model {
    let mut model = Model::new("cycle");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=most));
    model.post(x.lt(y));
    model.post(x.differs(-1));
    model.post(if needs_search {
        y.lt(x) | (y + 1).lt(x)
    } else {
        y.lt(x)
    });
    model.finish().unwrap()
}

#[test]
fn a_cycle_over_huge_domains_is_refuted_at_once() {
    for needs_search in [false, true] {
        let report = conflicts(
            &cycle(1 << 50, needs_search),
            &Options::default(),
            Wanted::All,
        );
        assert_eq!(
            (
                report.conflicts.len(),
                report.conflicts[0].members.len(),
                report.exhausted
            ),
            (1, 2, true)
        );
    }
    let Why::Because(chain) = why(&cycle(1 << 50, false), &[], Effect::Failure, &Stop::new())
    else {
        panic!()
    };
    assert!(
        matches!(&chain.links[..], [Link { cause: Cause::Cycle(ids), fails: true, .. }] if ids.len() == 2)
    );
}

#[test]
fn the_rounds_of_a_cycle_are_folded() {
    let model = cycle(1000, false);
    let Why::Because(chain) = why(&model, &[], Effect::Failure, &Stop::new()) else {
        panic!()
    };
    assert!(
        matches!(
            &chain.links[..],
            [
                _,
                _,
                Link {
                    cause: Cause::Rounds(_, 400..),
                    ..
                },
                _
            ]
        ),
        "{chain:?}"
    );
    assert!(yields(&model, &chain, Effect::Failure));
}

#[test]
fn any_stretch_of_a_trace_is_the_same_as_in_the_whole() {
    let (model, stop) = (cycle(1000, false), Stop::new());
    let trace = Trace::new(&model.problem, &[], &stop).unwrap();
    let all = trace.runs(0..trace.length(), &stop);
    assert!(trace.is_complete() && all.len() as u64 == trace.length() && all.last().unwrap().fails);
    assert_eq!(trace.runs(300..310, &stop), all[300..310]);
    assert!(all[0].woken_by.is_none() && all[300].woken_by.is_some());
    assert_eq!(all[300].narrowings[0].after, all[301].narrowings[0].before);
}

#[test]
fn a_stopped_inquiry_keeps_its_best_set_and_carries_on() {
    let (model, stop) = (crate::examples::load("conference").unwrap(), Stop::new());
    let mut inquiry = inquire(&model, &Options::default());
    let report = inquiry
        .conflicts(Wanted::All, &stop, &mut |_| stop.request())
        .unwrap();
    assert!(report.stopped && !report.exhausted && report.verdict == Verdict::Unsatisfiable);
    assert!(matches!(
        &report.conflicts[..],
        [Conflict { minimal: false, .. }]
    ));
    let report = inquiry
        .conflicts(Wanted::Count(1), &Stop::new(), &mut |_| {})
        .unwrap();
    assert!(matches!(
        &report.conflicts[..],
        [Conflict { minimal: true, .. }]
    ));
}

#[test]
fn drilling_down_stays_within_the_conflict() {
    let model = crate::examples::load("conference").unwrap();
    let mut options = Options {
        level: Level::Item,
        ..Options::default()
    };
    let mut outer = conflicts(&model, &options, Wanted::Count(1))
        .conflicts
        .remove(0)
        .members;
    let subject = Subject::new(model.clone());
    while let Some(level) = options.level.finer() {
        options = Options {
            level,
            within: outer.iter().cloned().map(Pick::from).collect(),
            ..options
        };
        let inner = conflicts(&model, &options, Wanted::Count(1))
            .conflicts
            .remove(0)
            .members;
        assert!(inner.iter().all(|part| {
            part.level() == Some(level)
                && outer
                    .iter()
                    .any(|whole| subject.covers(&whole.clone().into(), part))
        }));
        outer = inner;
    }
}
