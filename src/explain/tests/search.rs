//! Models whose conflicts take search, or many checks.

use super::*;
use crate::model::any;

fn sizes(report: &Report) -> Vec<(usize, bool)> {
    (report
        .conflicts
        .iter()
        .map(|it| (it.members.len(), it.minimal)))
    .collect()
}

#[test]
fn conflicts_of_random_colourings_are_minimal() {
    let mut faulty = 0;
    for seed in 0..60 {
        let mut random = fastrand::Rng::with_seed(seed);
        let edges: Vec<_> = (0..45)
            .map(|_| [(); 3].map(|()| random.usize(..12)))
            .collect();
        let colouring = |kept: &[usize]| {
            let mut model = Model::new("colouring");
            let vars = model.ints("x", 12, 1..=3);
            for &at in kept {
                let [a, b, c] = edges[at];
                let differs = vars[a].differs(vars[if a == b { (a + 1) % 12 } else { b }]);
                let rule = if at % 4 == 0 {
                    any([differs, vars[c].equals(1)])
                } else {
                    differs
                };
                model.procedure(&at.to_string(), |m| m.post(rule));
            }
            model.finish().unwrap()
        };
        let holds = |kept: &[usize]| colouring(kept).solutions().unwrap().next().is_some();
        let all = Vec::from_iter(0..edges.len());
        let report = conflicts(&colouring(&all), &Options::default(), Wanted::Count(2));
        assert_eq!(report.conflicts.is_empty(), holds(&all), "seed {seed}");
        for conflict in &report.conflicts {
            let names = conflict.members.iter().flat_map(|it| &it.name);
            let set = sets::set_of(names.map(|name| name.parse().unwrap()));
            assert!(conflict.minimal && !holds(&set), "seed {seed}");
            assert!(
                set.iter().all(|&it| holds(&sets::without(&set, &[it]))),
                "seed {seed}"
            );
            faulty += 1;
        }
    }
    assert!(faulty > 20);
}

#[test]
fn rotation_finds_a_whole_chain_needed_from_one_solution() {
    let (mut model, count) = (Model::new("chain"), 500);
    let vars = model.ints("x", count, 0..=1_000_000);
    for at in 0..count {
        model.procedure(&at.to_string(), |m| {
            m.post(vars[at].lt(vars[(at + 1) % count]))
        });
    }
    let (mut inquiry, stop) = (
        inquire(&model.finish().unwrap(), &Options::default()),
        Stop::new(),
    );
    let all = inquiry.system.everything();
    let answer = inquiry
        .oracle
        .check(&all[..count - 1], u64::MAX, &stop)
        .unwrap();
    assert!(matches!(answer, oracle::Answer::Holds(..)));
    assert_eq!(
        sets::set_of(inquiry.oracle.rotate(&all, count - 1, &stop)),
        all[..count - 1]
    );
    let report = inquiry
        .conflicts(Wanted::Count(1), &stop, &mut |_| {})
        .unwrap();
    assert_eq!(sizes(&report), [(count, true)]);
}

/// Two procedures, of which the first keeps `count` pigeons apart and the second leaves too few holes.
/// Their conflict needs every pair, and the third procedure has no part in it.
fn pigeons(count: usize) -> Model {
    let mut model = Model::new("pigeons");
    let vars = model.ints("p", count, 1..=count as i64);
    model.procedure("apart", |m| {
        for a in 0..count {
            m.for_each("b", 0..a, |m, b| {
                m.procedure(&a.to_string(), |m| m.post(vars[a].differs(vars[b])))
            });
        }
    });
    model.procedure("few", |m| {
        m.for_each("a", 0..count, |m, a| m.post(vars[a].gt(1)))
    });
    model.procedure("idle", |m| m.post((vars[0] + vars[1]).gt(2)));
    model.finish().unwrap()
}

#[test]
fn a_stop_leaves_a_conflict_of_whole_items_that_is_not_called_minimal() {
    let (mut inquiry, stop) = (inquire(&pigeons(6), &Options::default()), Stop::new());
    let is_coarse = |report: &Report| {
        report
            .notes
            .iter()
            .any(|it| it.contains("minimal in whole items"))
    };
    let mut stop_there = |report: &Report| _ = is_coarse(report).then(|| stop.request());
    let report = inquiry
        .conflicts(Wanted::Count(1), &stop, &mut stop_there)
        .unwrap();
    assert!(report.stopped && is_coarse(&report));
    assert_eq!(sizes(&report), [(2, false)]);
    assert!(
        report.conflicts[0]
            .members
            .iter()
            .all(|it| it.level() == Some(Level::Item))
    );

    let report = inquiry
        .conflicts(Wanted::Count(1), &Stop::new(), &mut |_| {})
        .unwrap();
    assert_eq!(
        (sizes(&report), is_coarse(&report)),
        (vec![(15 + 6, true)], false)
    );
}

#[test]
fn a_first_repair_comes_before_it_is_known_to_be_smallest() {
    let (mut inquiry, stop) = (inquire(&pigeons(5), &Options::default()), Stop::new());
    let mut shown = Vec::new();
    let mut note = |it: &Report| {
        shown.extend(
            it.repairs
                .last()
                .map(|it| (it.members.len(), it.provisional)),
        )
    };
    let report = inquiry.repairs(Wanted::Count(1), &stop, &mut note).unwrap();
    assert!(shown[0].1 && shown.is_sorted_by(|a, b| a >= b), "{shown:?}");
    assert_eq!((shown.last(), report.repairs.len()), (Some(&(1, false)), 1));
}
