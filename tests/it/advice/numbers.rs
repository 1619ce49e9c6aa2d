//! `repairs --numbers`.

use fastrand::Rng;

use super::*;
use crate::command::is_at_least;
use crate::command::run_among;

/// Each repair as `name old new`, with `+` between changes that go together.
fn titles(answer: &Value) -> Vec<String> {
    let title = |it: &Value| {
        format!(
            "{} {} {}",
            it["name"].as_str().unwrap(),
            it["old"],
            it["new"]
        )
    };
    let repairs = answer["repairs"].as_array().unwrap().iter();
    repairs
        .map(|it| Vec::from_iter(it["changes"].as_array().unwrap().iter().map(title)).join(" + "))
        .collect()
}

#[test]
fn changes_are_ranked_and_shown_through_the_output_item() {
    let answer = data(BAKERY, &["repairs", "--numbers", "--all"]);
    let mut found = titles(&answer);
    assert_eq!(found.pop().unwrap(), "sack 12 14");
    found.sort();
    assert_eq!(
        found,
        [
            "flour[Scone] 1 0",
            "flour[Tart] 2 1",
            "flour[Torte] 4 3",
            "ordered 2 1"
        ]
    );
    let last = &answer["repairs"][4];
    assert_eq!(
        last["solution"]["output"],
        "Scone x 2\nTart x 2\nTorte x 2\n"
    );
    assert_eq!(
        (&last["least"], &last["changes"][0]["line"]),
        (&json!(true), &json!(4))
    );
    assert!(
        ask(BAKERY, &["repairs", "-n", "1"])
            .output
            .contains("Torte x ")
    );
}

#[test]
fn a_change_is_offered_as_a_patch_of_the_file_that_has_the_number() {
    let model = "array[1..2] of int: cap; var 5..9: x; constraint x <= cap[2];\n";
    for (name, text, line) in [
        ("d.dzn", "cap = [8, 3];\n", "+cap = [8, 5];\n"),
        ("d.json", "{\"cap\": [8, 3]}\n", "+{\"cap\": [8, 5]}\n"),
    ] {
        let ran = run_among(
            &[("m.mzn", model), (name, text)],
            &format!("repairs m.mzn {name} --vary cap[2] --diff"),
        );
        assert_eq!(
            ran.output,
            format!("--- {name}\n+++ {name}\n@@ -1 +1 @@\n-{text}{line}")
        );
    }
}

#[test]
fn sizes_bounds_literals_and_floats_can_change() {
    let cases = [
        (
            "int: n = 5; array[1..n] of var 1..3: x; constraint forall(i in 1..n - 1)(x[i] < x[i + 1]);",
            "n 5 3",
        ),
        (
            "var 1..3: x; var 1..3: y; constraint x + y >= 8 /\\ x = y;",
            "8 6",
        ),
        (
            "var 1..3: x; constraint x * x = 36;",
            "upper bound of x 3 6",
        ),
        (
            "float: cap = 2.5; var 3.25..9.0: x; constraint x <= cap;",
            "cap 2.5 3.3",
        ),
    ];
    for (text, change) in cases {
        let found = titles(&data(text, &["repairs", "--numbers", "--all"]));
        assert!(
            found.iter().any(|it| it.ends_with(change)),
            "{text}: {found:?}"
        );
    }
}

#[test]
fn an_unknown_name_is_refused_and_a_sound_model_needs_no_change() {
    let ran = ask(BAKERY, &["repairs", "--vary", "sugar"]);
    assert!(
        ran.code == Some(2) && ran.errors.contains("`sugar`"),
        "{ran:?}"
    );
    let ran = ask("var 1..3: x;", &["repairs", "--numbers"]);
    assert!(
        ran.code == Some(0) && ran.output.contains("nothing to repair"),
        "{ran:?}"
    );
}

/// A constraint on three variables and a parameter, in MiniZinc and in Rust.
type Form = (&'static str, fn([i64; 3], i64) -> bool);

const FORMS: [Form; 8] = [
    ("X + Y <= P", |[x, y, _], p| x + y <= p),
    ("X + P <= Y", |[x, y, _], p| x + p <= y),
    ("X + Y + Z = P", |[x, y, z], p| x + y + z == p),
    ("P * X >= Y + 4", |[x, y, _], p| p * x >= y + 4),
    ("X * Y = P", |[x, y, _], p| x * y == p),
    ("abs(X - Y) >= P", |[x, y, _], p| (x - y).abs() >= p),
    ("X >= P \\/ Y + P <= Z", |[x, y, z], p| x >= p || y + p <= z),
    ("max(X, Z) = P - Y", |[x, y, z], p| x.max(z) == p - y),
];

#[test]
fn least_changes_are_those_of_brute_force() {
    let cases = std::env::var("ADVICE_CASES").map_or(4, |it| it.parse().unwrap());
    let (mut rng, mut refuted) = (Rng::with_seed(17), 0);
    while refuted < cases {
        let constraints = [0, 1, 2, rng.usize(..3)]
            .map(|parameter| (FORMS[rng.usize(..FORMS.len())], rng.usize(..3), parameter));
        let written = [(); 3].map(|()| rng.i64(0..=6));
        let has_solution = |parameters: [i64; 3]| {
            (0..64).any(|all| {
                constraints.iter().all(|((_, holds), first, at)| {
                    holds(
                        [0, 1, 2].map(|it| all >> (2 * ((first + it) % 3)) & 3),
                        parameters[*at],
                    )
                })
            })
        };
        if has_solution(written) {
            continue;
        }
        refuted += 1;
        let mut text = String::from("array[0..2] of var 0..3: x;\n");
        text.extend((0..3).map(|at| format!("int: p{at} = {};\n", written[at])));
        for ((form, _), first, at) in constraints {
            let named = (0..3).fold(form.replace('P', &format!("p{at}")), |it, n| {
                it.replace(['X', 'Y', 'Z'][n], &format!("x[{}]", (first + n) % 3))
            });
            text += &format!("constraint {named};\n");
        }
        let moved = |changes: [i64; 3]| has_solution([0, 1, 2].map(|it| written[it] + changes[it]));
        for at in 0..3 {
            let answer = data(&text, &["repairs", "--vary", &format!("p{at}")]);
            let least = (-30..=30_i64)
                .filter(|&by| moved([0, 1, 2].map(|it| by * i64::from(it == at))))
                .map(i64::abs)
                .min();
            let repair = answer["repairs"].get(0);
            assert_eq!(
                repair.map(|it| (it["size"].as_f64().unwrap() as i64, it["least"] == true)),
                least.map(|it| (it, true)),
                "p{at} in {text}"
            );
        }
        let pairs = (-30..=30_i64).flat_map(|a| (-30..=30_i64).map(move |b| [a, b, 0]));
        let least = pairs
            .filter(|&it| moved(it))
            .map(|it| it[0].abs() + it[1].abs())
            .min();
        let answer = data(&text, &["repairs", "--vary", "p0", "--vary", "p1"]);
        assert_eq!(
            answer["repairs"][0]["size"].as_f64(),
            least.map(|it| it as f64),
            "{text}"
        );
    }
}

#[test]
fn the_fields_that_a_conflict_reads_can_change() {
    let model = "array[1..2] of record(int: due, int: lasts, int: pay): job = [(due: 9, lasts: 60, pay: 1), (due: 20, lasts: 3, pay: 1)];
tuple(int, int): open = (2, 70); var 0..99: s;
constraint s + job[1].lasts <= job[2].due /\\ s >= open.1;";
    let ran = ask(model, &["repairs", "--numbers", "--json"]);
    if !is_at_least(7) {
        return assert!(ran.errors.contains("syntax error"), "{ran:?}");
    }
    let answer = serde_json::from_str(&ran.output).unwrap();
    assert_eq!(titles(&answer), ["job[1].lasts 60 18", "job[2].due 20 62"]);
    assert_eq!(each(&answer["repairs"], "least"), json!([true, true]));
}

#[test]
fn literals_that_read_alike_are_told_apart() {
    let model = "var 0..3: x; var 0..3: y; constraint x + 5 <= y - 5 + 6;";
    let found = titles(&data(model, &["repairs", "--numbers", "--all"]));
    for column in [42, 51] {
        let title = format!("`x + 5 <= y - 5 + 6` at column {column} 5 4");
        assert!(found.contains(&title), "{found:?}");
    }
}

#[test]
fn an_amount_stays_one_and_signed_data_can_change_its_sign() {
    let model = "int: start = 2; array[1..2] of int: flow = [-1, 1]; var 0..9: x; constraint x + start + flow[2] <= -1;";
    let ask = |name| titles(&data(model, &["repairs", "--numbers", "--vary", name]));
    assert_eq!(ask("flow[2]"), ["flow[2] 1 -3"]);
    assert_eq!(ask("start"), [""; 0]);
}
