//! `why --not` and `why --better`.

use investigator::advice::{Advisor, Demand, Severity};
use investigator::engine::Stop;
use investigator::explain::Verdict;
use investigator::model::Model;

use super::*;

/// Its best solution is `[1, 1, 3]`, for 40.
fn bakery() -> String {
    BAKERY
        .replace("ordered = 2", "ordered = 1")
        .replace("sack = 12", "sack = 15")
}

#[test]
fn a_condition_that_can_hold_gets_the_nearest_solution_and_its_cost() {
    let answer = data(&bakery(), &["why", "--not", "baked[Tart] > baked[Torte]"]);
    assert_eq!(
        (&answer["status"], &answer["objective"], &answer["nearest"]),
        (&json!("satisfiable"), &json!("40"), &json!(true))
    );
    assert_eq!(
        each(&answer["differences"], "variable"),
        json!(["baked[Tart]", "baked[Torte]"])
    );
    assert_eq!(
        answer["best"],
        json!({ "objective": "39", "optimal": true, "cost": 1.0 })
    );

    let near = data(
        &bakery(),
        &[
            "why",
            "--not",
            "baked[Tart] = 2",
            "--values",
            "baked = [1, 1, 1]",
        ],
    );
    assert_eq!(
        near["differences"],
        json!([{ "variable": "baked[Tart]", "old": "1", "new": "2" }])
    );
}

#[test]
fn a_condition_that_cannot_hold_gets_a_conflict() {
    let answer = data(&bakery(), &["why", "--not", "baked[Torte] >= 4"]);
    assert_eq!(
        each(&answer["conflicts"][0]["constraints"], "line"),
        json!([7, 11])
    );
}

#[test]
fn what_stops_the_objective_comes_with_the_numbers_that_would_help() {
    let answer = data(&bakery(), &["why", "--better"]);
    assert_eq!(answer["status"], "unsatisfiable");
    assert!(
        !each(&answer["repairs"], "changes")
            .to_string()
            .contains("price")
    );
    let sack = answer["repairs"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["changes"][0]["name"] == "sack")
        .unwrap();
    assert_eq!(
        (&sack["changes"][0]["new"], &sack["solution"]["objective"]),
        (&json!(16), &json!("42"))
    );
}

#[test]
fn a_bad_question_is_an_error() {
    let cases = [
        (
            vec!["--not", "baked[Tart] = 2; constraint false"],
            "not a MiniZinc expression",
        ),
        (vec!["--not", "sugar = 2"], "sugar"),
        (
            vec!["--not", "true", "--values", "baked = [6, 6, 6]"],
            "no solution with these values",
        ),
    ];
    for (options, cause) in cases {
        let ran = ask(&bakery(), &[&["why"], &options[..]].concat());
        assert!(ran.code == Some(2) && ran.errors.contains(cause), "{ran:?}");
    }
    assert!(
        ask("var 1..2: x;", &["why", "--better"])
            .errors
            .contains("no objective")
    );
}

#[test]
fn a_rust_model_gets_advice_too() {
    let mut model = Model::new("pair");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=5));
    model.post((x + 2).le(y));
    model.post((x + y).le(20));
    let (advisor, stop) = (Advisor::new(&model.finish().unwrap().into()), Stop::new());
    let present = advisor.present_solution(None, &stop).unwrap().unwrap();
    let verdict = |text: &str| {
        advisor
            .alternative(&Demand::Condition(text.into()), Some(&present), &stop)
            .unwrap()
            .verdict
    };
    assert_eq!(
        [verdict("x = 3"), verdict("x = 4")],
        [Verdict::Satisfiable, Verdict::Unsatisfiable]
    );
    assert_eq!(
        advisor.lint(&stop, &|_| {}).unwrap().count(Severity::Fault),
        1
    );
    assert_eq!(
        advisor
            .allowance_of(&present, &["x".into()], &stop)
            .unwrap()
            .instances
            .len(),
        2
    );
}

#[test]
fn an_optional_variable_differs_once_and_a_set_is_not_proved_near() {
    let model = "var opt 1..3: a; var 1..3: b; var 1..3: c; var set of 1..2: s; var bool: go;
constraint go -> occurs(a) \\/ b = 2 /\\ c = 2; constraint b = 3 -> 1 in s;";
    let ask = |condition| {
        let values = "a = <>; b = 1; c = 1; s = {}; go = false";
        data(model, &["why", "--not", condition, "--values", values])
    };
    let answer = ask("go /\\ card(s) = 0");
    assert_eq!(each(&answer["differences"], "variable"), json!(["a", "go"]));
    assert_eq!(answer["differences"][0]["old"], "<>");
    assert_eq!(answer["nearest"], true);
    assert_eq!(ask("b = 3")["nearest"], false);
}

#[test]
fn why_a_solution_is_allowed_shows_optional_variables_as_declared() {
    let model = "array[1..2] of var opt 1..3: a; constraint a[1] = 2 \\/ a[2] = 2;";
    let ran = ask(model, &["check", "--why", "--values", "a = [<>, 2]"]);
    assert!(ran.output.contains("with a[1] = <>, a[2] = 2\n"), "{ran:?}");
}

#[test]
fn floats_keep_their_values_where_they_can() {
    let model = "var 0.0..9.0: a; var 0.0..9.0: b; var 0.0..9.0: c; constraint a + b <= 12.0; solve maximize a + b + c;";
    let ask = |condition| {
        let values = "a = 5.0; b = 5.0; c = 5.0";
        data(model, &["why", "--not", condition, "--values", values])
    };
    let answer = ask("a >= 6.0");
    assert_eq!(each(&answer["differences"], "variable"), json!(["a"]));
    let shown = &answer["solution"]["values"];
    assert_eq!(answer["differences"][0]["new"], shown["a"]);
    assert!(shown["c"].as_str().unwrap().ends_with("5.0"), "{shown}");
    assert_eq!(answer["best"]["cost"], -6.0);
    assert_eq!(ask("a >= 4.0")["differences"], json!([]));
}

#[test]
fn why_a_solution_is_allowed_keeps_to_the_field_that_is_asked_about() {
    let model = "array[1..2] of record(var 0..9: s, var 1..2: m): job;
constraint forall(i in 1..2)(job[i].s >= i /\\ job[i].m <= job[i].s + 1);";
    let values = "job = [(s: 1, m: 1), (s: 2, m: 2)]";
    let ran = ask(model, &["check", "--about", "job[2].m", "--values", values]);
    if !crate::command::is_at_least(7) {
        return assert!(ran.errors.contains("syntax error"), "{ran:?}");
    }
    let lines = ran.output.lines().filter(|it| it.contains("  with "));
    assert_eq!(
        Vec::from_iter(lines),
        ["    with job[2].m = 2, job[2].s = 2"]
    );
}
