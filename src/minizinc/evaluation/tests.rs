use super::Definitions;
use super::evaluate::Evaluator;
use super::fill::Filling;
use super::scope::Scope;
use crate::explain::{Global, Operand};
use crate::minizinc::Project;

fn with<T>(model: &str, data: &str, ask: impl FnOnce(&Evaluator) -> T) -> T {
    let mut project = Project::default();
    project.add_items("m.mzn", model);
    project.definitions.push(data.into());
    ask(&Evaluator::new(&Definitions::new(&project), None, 100_000))
}

/// What is known of the definition of `it`.
fn known(model: &str, data: &str) -> String {
    with(model, data, |evaluator| {
        let (file, body) = evaluator.definitions.value_of("it").unwrap();
        evaluator
            .value(body, &Scope::of(file))
            .predicate()
            .unwrap_or("unknown".into())
    })
}

const MODEL: &str = "enum D = {Mon, Tue, Wed}; enum N = {Depot} ++ Stop(1..2); array[D, 0..1] of int: t; \
    set of D: late; var 2..5: x; array[D] of var bool: b; record(D: day, int: n): r; \
    function int: fact(int: n) = if n = 0 then 1 else n * fact(n - 1) endif; function int: loop(int: n) = loop(n);";

#[test]
fn data_is_exact_in_either_syntax_and_variables_give_bounds() {
    let cases = [
        ("t[Tue, 1]", "is 4"),
        ("sum(d in late)(t[d, 0])", "is 8"),
        ("[t[d, 1] | d in D where d != Mon]", "is [4, 6]"),
        ("t[Wed, ..]", "is [5, 6]"),
        ("[d: t[d, 1] | d in D][Wed]", "is 6"),
        (
            "[(j, d): t[d, j] | d in D, j in 0..1]",
            "is [| 1, 3, 5 | 2, 4, 6 |]",
        ),
        ("[2 * j: j | j in 0..1]", "unknown"),
        ("max(late)", "is Wed"),
        ("(r.day, fact(r.n))", "is (Tue, 24)"),
        ("Stop(2)", "is Stop(2)"),
        ("-7 div 2 + -7 mod 2", "is -4"),
        ("7 / 2", "is 3.5"),
        ("Tue..", "is Tue..Wed"),
        ("t[Mon, 2] > 0 \\/ false", "is false"),
        ("not (1 div 0 = 1)", "is true"),
        ("2 * x + sum(b)", "lies in 4..13"),
        ("t[Mon, x - 2]", "lies in 1..2"),
        ("t[Mon, x - 2] > 0", "unknown"),
        ("x > 5 \\/ x in {0, 1}", "is false"),
        ("loop(1)", "unknown"),
        ("sum(i in 1..1000000000)(i)", "unknown"),
        (
            "4611686018427387902 * 4611686018427387902 > 4611686018427387902 * 5",
            "unknown",
        ),
    ];
    let dzn = "t = [| 1, 2 | 3, 4 | 5, 6 |]; late = {Tue, Wed}; r = (n: 4, day: Tue);";
    let json = r#"{"t": [[1, 2], [3, 4], [5, 6]], "late": {"set": [{"e": "Tue"}, "Wed"]}, "r": {"n": 4, "day": "Tue"}}"#;
    for (expression, expected) in cases {
        for data in [dzn, json] {
            assert_eq!(
                known(&format!("{MODEL} any: it = {expression};"), data),
                expected,
                "{expression} of {data}"
            );
        }
    }
}

#[test]
fn a_text_keeps_its_form_and_the_names_that_it_binds() {
    let filled = |expression: &str| {
        with(
            &format!("{MODEL} int: k = -2; any: it = {expression};"),
            "t = [| 1, 2 | 3, 4 | 5, 6 |];",
            |evaluator| {
                let (file, body) = evaluator.definitions.value_of("it").unwrap();
                evaluator.fill(&Scope::of(file).site(body), Filling::Data)
            },
        )
    };
    assert_eq!(
        filled("x - k  <=  % why\n t[Tue, 1 - 1] :: domain"),
        "x - (-2) <= 3"
    );
    assert_eq!(
        filled("sum(k in 1..fact(3))(k * x) > k"),
        "sum(k in 1..6)(k * x) > -2"
    );
    assert_eq!(
        filled("x * if k < 0 then x + 1 else 0 endif"),
        "x * (x + 1)"
    );
    assert_eq!(filled("x < t[Mon, 1 + 1]"), "x < t[Mon, 2]");
}

#[test]
fn a_pattern_accepts_what_it_should() {
    let accepts = |pattern: &str, word: &[i64]| {
        let operand = |&it: &i64| Operand {
            name: "x".into(),
            values: vec![(it, it)],
            show: std::rc::Rc::new(|it| it.to_string()),
        };
        let machine =
            super::pattern::machine(pattern, &|name| (name == "Off").then_some(3)).unwrap();
        Global::Regular(word.iter().map(operand).collect(), machine)
            .culprits()
            .is_none()
    };
    type Words = &'static [&'static [i64]];
    let cases: [(&str, Words, Words); 5] = [
        (
            "1* 2+ Off?",
            &[&[2], &[1, 1, 2, 2, 3]],
            &[&[], &[1, 3], &[2, 3, 3]],
        ),
        (
            "(1 2|Off){2}",
            &[&[1, 2, 3], &[3, 3]],
            &[&[3], &[3, 3, 3], &[1, 3]],
        ),
        (
            "[1-2]{1,2} [^1]{2,}",
            &[&[1, 2, 2], &[2, 1, 3, 3, 3]],
            &[&[1, 1, 1, 2, 2], &[1, 2]],
        ),
        (". 1{0,2}", &[&[5], &[5, 1, 1]], &[&[5, 1, 1, 1]]),
        ("(1* 2)* ", &[&[], &[2, 1, 2]], &[&[2, 1]]),
    ];
    for (pattern, good, bad) in cases {
        assert!(
            good.iter().all(|it| accepts(pattern, it))
                && !bad.iter().any(|it| accepts(pattern, it)),
            "{pattern}"
        );
    }
}

#[test]
fn the_numbers_in_records_and_tuples_have_names_and_ranges() {
    let model = "type Job = record(int: due, 1..5: crew, tuple(int, float): cost); array[1..2] of Job: job;";
    let dzn = "job = [(crew: 2, due: 9, cost: (7, 0.5)), (due: 8, cost: (6, 1.5), crew: 3)];";
    let json = r#"{"job": [{"crew": 2, "due": 9, "cost": [7, 0.5]}, {"due": 8, "cost": [6, 1.5], "crew": 3}]}"#;
    let cases = [
        ("job[2].due", "job[2].due = 8"),
        ("job.crew", "job[1].crew = 2 to 5, job[2].crew = 3 to 5"),
        ("job[1].cost", "job[1].cost.1 = 7, job[1].cost.2 = 0.5"),
        ("job[2].cost.1", "job[2].cost.1 = 6"),
        ("job[1].du", ""),
        ("job[3].due", ""),
    ];
    for ((name, expected), data) in cases.iter().flat_map(|it| [(it, dzn), (it, json)]) {
        let found = with(model, data, |it| it.definitions.numbers_called(name));
        let texts = found.iter().map(|it| match *it.allowed.end() {
            i64::MAX => format!("{} = {}", it.name, it.write(it.units)),
            most => format!("{} = {} to {most}", it.name, it.write(it.units)),
        });
        assert_eq!(Vec::from_iter(texts).join(", "), *expected, "{data}");
    }
}
