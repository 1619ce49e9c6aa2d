use super::*;
use crate::engine::Stop;

#[test]
fn send_more_money_takes_seven_nodes() {
    let model = load("money").unwrap();
    let mut search = model.solutions().unwrap();
    let solutions: Vec<String> = search
        .by_ref()
        .map(|it| model.show(&it, &Stop::new()).unwrap().replace('\n', " "))
        .collect();
    assert_eq!(
        solutions,
        ["S = 9; E = 5; N = 6; D = 7; M = 1; O = 0; R = 8; Y = 2; "]
    );
    assert_eq!(
        (search.statistics().nodes, search.statistics().failures),
        (7, 3)
    );
}

#[test]
fn the_faulty_examples_have_no_solution() {
    for (name, needs_search) in [("conference", true), ("inequalities", false)] {
        let mut search = load(name).unwrap().solutions().unwrap();
        assert!(search.next().is_none());
        assert_eq!(search.statistics().nodes > 1, needs_search);
    }
}

#[test]
fn every_example_shows_the_source_of_every_constraint() {
    for example in ALL {
        let model = example.model().unwrap();
        for id in model.space().propagator_ids() {
            assert!(
                model.sources.user_text(model.space().origin(id)).is_some(),
                "{}",
                example.name
            );
        }
    }
}
