use std::collections::BTreeSet;

use super::*;
use crate::engine::{Space, Stop, Var};
use crate::search::Statistics;

fn array<'a>(model: &'a Model, name: &str) -> &'a [Var] {
    &model
        .catalog
        .arrays()
        .iter()
        .find(|array| array.name == name)
        .unwrap()
        .elements
}

fn sets(model: &Model, solution: &Space, name: &str) -> Vec<BTreeSet<i64>> {
    let value = |&var: &Var| {
        assert!(solution.is_determined(var));
        solution
            .snapshot(var)
            .certain
            .into_iter()
            .flat_map(|(low, high)| low..=high)
            .collect()
    };
    array(model, name).iter().map(value).collect()
}

fn first_solution(name: &str, array: &str) -> (Vec<BTreeSet<i64>>, Statistics) {
    let model = load(name).unwrap();
    let mut search = model.solutions().unwrap();
    let solution = search.next().unwrap();
    (sets(&model, &solution, array), search.statistics())
}

/// How many different pairs of elements share a set.
fn pairs(sets: &[BTreeSet<i64>]) -> usize {
    let of_one = |set: &BTreeSet<i64>| -> Vec<_> {
        set.iter()
            .flat_map(|&a| set.range(a + 1..).map(move |&b| (a, b)))
            .collect()
    };
    sets.iter().flat_map(of_one).collect::<BTreeSet<_>>().len()
}

#[test]
fn steiner_systems_take_no_more_failures_than_table_13_1() {
    let table = [
        ("steiner-7", 7, 6),
        ("steiner-7-ordered", 7, 1),
        ("steiner-9", 9, 4521),
        ("steiner-9-ordered", 9, 541),
    ];
    for (name, n, failures) in table {
        let (triples, statistics) = first_solution(name, "triple");
        assert!(
            triples.iter().all(
                |it| it.len() == 3 && it.iter().all(|element| (1..=n as i64).contains(element))
            )
        );
        assert_eq!(
            (triples.len(), pairs(&triples)),
            (n * (n - 1) / 6, n * (n - 1) / 2)
        );
        assert!(!name.ends_with("ordered") || triples.is_sorted());
        assert!(statistics.failures <= failures, "{name}: {statistics:?}");
    }
}

fn assert_tournament(foursomes: &[BTreeSet<i64>], weeks: usize) {
    assert!(foursomes.iter().all(|foursome| foursome.len() == 4));
    for week in foursomes.chunks(8) {
        assert!(
            week.iter()
                .flatten()
                .copied()
                .collect::<BTreeSet<_>>()
                .into_iter()
                .eq(1..=32)
        );
    }
    assert_eq!(pairs(foursomes), weeks * 8 * 6);
}

#[test]
fn nine_weeks_of_golf_take_no_more_than_215_choices() {
    let (foursomes, statistics) = first_solution("golf", "foursome");
    assert_tournament(&foursomes, 9);
    assert!(
        statistics.nodes - statistics.failures - statistics.solutions <= 215,
        "{statistics:?}"
    );
}

#[test]
fn every_foursome_can_have_an_instructor() {
    let (foursomes, _) = first_solution("golf-instructors", "foursome");
    assert_tournament(&foursomes, 5);
    assert!(
        foursomes
            .iter()
            .all(|it| golf::INSTRUCTORS.iter().any(|player| it.contains(player)))
    );
}

#[test]
fn the_dependency_trees_give_the_three_word_orders() {
    let model = load("word-order").unwrap();
    let mut sentences: Vec<String> = model
        .solutions()
        .unwrap()
        .map(|it| model.show(&it, &Stop::new()).unwrap())
        .collect();
    sentences.sort();
    assert_eq!(
        sentences,
        [
            "(dass) Maria einen Mann lieben können wird\n",
            "(dass) Maria einen Mann wird lieben können\n",
            "(dass) Maria wird einen Mann lieben können\n",
        ]
    );
}

#[test]
fn bin_packing_is_repaired_in_three_stages() {
    assert!(
        load("packing")
            .unwrap()
            .solutions()
            .unwrap()
            .next()
            .is_none()
    );
    for (name, others) in [
        ("packing-open", "{Red, Green}"),
        ("packing-repaired", "Green"),
    ] {
        let model = load(name).unwrap();
        let solution = model.solutions().unwrap().next().unwrap();
        let thesis =
            [vec![1, 2, 3, 5, 101], vec![4, 7, 102], vec![6, 8, 103]].map(BTreeSet::from_iter);
        assert_eq!(sets(&model, &solution, "items"), thesis);
        let colours: Vec<String> = array(&model, "colour")
            .iter()
            .map(|&var| model.describe_domain(&solution, var))
            .collect();
        assert_eq!(colours, ["Red", others, others]);
    }
}
