//! Stories are true, and name the cause.

use fastrand::Rng;

use super::*;
use crate::command::{is_at_least, run_among};

fn report(command: &str, text: &str) -> String {
    let ran = run_among(&[("m.mzn", text)], &format!("{command} m.mzn"));
    (ran.output + &ran.errors)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
}

#[track_caller]
fn assert_says(command: &str, text: &str, phrases: &[&str]) {
    let report = report(command, text);
    for phrase in phrases {
        assert!(report.contains(phrase), "no `{phrase}` in: {report}");
    }
}

const DECLARATIONS: &str =
    "include \"globals.mzn\"; array[1..4] of int: w = [3, 1, 4, 2]; int: k = -2;
array[1..4] of var 0..5: x; array[1..2] of var bool: b; var 0..9: d = x[1] + x[2] div 2;
function var 0..6: twice(var int: v) = 2 * v;\n";

fn random_model(rng: &mut Rng) -> String {
    let forms = [
        "x[I] < x[J]",
        "x[I] = x[J]",
        "x[I] != C",
        "x[I] >= C",
        "x[I] <= C",
        "d + k > C",
        "d < x[J]",
        "forall(i in 1..3)(x[i] + w[i] != x[i + 1] - k)",
        "forall(i in I..3)(x[i] <= x[i + 1] + k + 1)",
        "w[x[I]] >= x[J]",
        "x[I] + C <= x[J] \\/ x[J] + w[I] <= x[I]",
        "b[1] -> x[I] > C",
        "b[1] \\/ b[2]",
        "b[2] <-> x[I] = x[J]",
        "twice(x[I]) > x[J]",
        "6 div x[I] = x[J]",
        "all_different(x)",
        "sum(i in 1..4)(w[i] * x[i]) = 3 * C + 7",
        "if b[1] then x[I] else x[J] endif = C",
        "forall(i, j in 1..3 where i < j)(abs(x[i] - x[j]) >= w[j] div 2 + 1)",
        "x[I] in {1, 4}",
    ];
    let constraint = |_| {
        let numbers = [rng.u8(1..=4), rng.u8(1..=4), rng.u8(0..=5)].map(|it| it.to_string());
        let form = forms[rng.usize(..forms.len())]
            .replace('I', &numbers[0])
            .replace('J', &numbers[1]);
        format!("constraint {};\n", form.replace('C', &numbers[2]))
    };
    DECLARATIONS.to_owned() + &(0..7).map(constraint).collect::<String>()
}

/// A condition for each step, under which the step would be wrong. So is an instance that does not say
/// what its source does.
fn objections(steps: &Value) -> Vec<String> {
    let (mut objections, mut known) = (Vec::new(), vec![vec!["true".to_owned()]]);
    let mut has_failed = false;
    for step in steps.as_array().unwrap() {
        let condition = step["text"]
            .as_str()
            .unwrap()
            .replace('−', "-")
            .replace('·', "*");
        match step["kind"].as_str().unwrap() {
            "supposition" => known.push(vec![format!("({condition})")]),
            "refutation" => {
                assert!(has_failed && known.pop().is_some(), "{steps}");
                known.last_mut().unwrap().push(format!("not ({condition})"));
            }
            "decision" => known[0].push(condition.replace("the decision", "")),
            _ => {}
        }
        let mut given = known.concat();
        for cited in step["constraints"].as_array().unwrap() {
            let [text, instance] = ["text", "instance"].map(|it| cited[it].as_str().unwrap());
            let loops = cited["bindings"].as_object().unwrap().iter();
            let loops: String = loops
                .map(|(name, value)| format!("int: {name} = {}; ", value.as_str().unwrap()))
                .collect();
            let source = format!("(let {{ int: unused = 0; {loops} }} in ({text}))");
            objections.extend([
                format!("({source} /\\ not ({instance}))"),
                format!("(not {source} /\\ ({instance}))"),
            ]);
            given.push(format!("({instance})"));
        }
        let fact = |it: &Value| {
            let [name, after] = ["variable", "after"].map(|key| it[key].as_str().unwrap());
            format!(
                "({name} {} {after})",
                if after.contains(['{', '.']) {
                    "in"
                } else {
                    "="
                }
            )
        };
        let facts = Vec::from_iter(step["changes"].as_array().unwrap().iter().map(fact));
        has_failed = step["fails"] == true;
        let claim = if has_failed {
            "false".into()
        } else {
            format!(
                "({})",
                [&facts[..], &["true".into()]].concat().join(" /\\ ")
            )
        };
        objections.push(format!("({} /\\ not {claim})", given.join(" /\\ ")));
        known.last_mut().unwrap().extend(facts);
    }
    assert_eq!(known.len(), 1, "{steps}");
    objections
}

#[test]
fn each_step_follows_from_what_it_cites_in_a_fresh_compilation() {
    let seeds = std::env::var("STORY_CASES").map_or(16, |it| it.parse().unwrap());
    let mut told = [0; 3];
    for seed in 0..seeds {
        let model = random_model(&mut Rng::with_seed(seed));
        let conflicts = data_of_text("conflicts", &model, &[]);
        let mut all = Vec::new();
        if let Some(story) = conflicts["conflicts"][0].get("story") {
            assert_eq!(story["complete"], true, "{model}");
            assert_eq!(
                story["steps"].as_array().unwrap().last().unwrap()["fails"],
                true,
                "{model}"
            );
            all.extend(objections(&story["steps"]));
            told[usize::from(story["cases"] != 0)] += 1;
        }
        for options in [&[][..], &["--lost", "x[1] = 0"], &["--lost", "x[3] = 5"]] {
            let why = data_of_text("why", &model, options);
            let last = why["steps"].as_array().unwrap().last();
            if let Some(last) = last.filter(|_| why["status"] == "explained") {
                assert!(
                    last["fails"] == true
                        || !options.is_empty()
                            && each(&last["changes"], "variable")
                                .to_string()
                                .contains(&options[1][..4]),
                    "{model}{why}"
                );
                all.extend(objections(&why["steps"]));
                told[2] += 1;
            }
        }
        let doubt = format!(
            "{DECLARATIONS}constraint exists([false, {}]);",
            all.join(",\n")
        );
        let ran = run_among(&[("m.mzn", &doubt)], "solve m.mzn");
        assert!(
            ran.output.contains("UNSATISFIABLE"),
            "seed {seed}\n{model}\n{doubt}\n{ran:?}"
        );
    }
    assert!(told.iter().all(|&it| it > 0), "{told:?}");
}

#[test]
fn why_cites_what_the_compiler_has_folded_away() {
    let text = "array[1..2] of int: toll = [5, 9]; var 0..2: lane;
        var int: paid = if lane = 0 then toll[lane] else 1 endif;
        constraint lane <= 0;";
    assert_says(
        "why",
        text,
        &[
            "1. lane <= 0 (line 3)",
            "lane must be an index of toll, 1..2, but it is 0",
        ],
    );
}

#[test]
fn hidden_constraints_are_named() {
    let cases: [(&str, &[&str]); 10] = [
        (
            "array[1..2, 1..2] of var 1..9: g; constraint forall(i in 1..2)(sum(row(g, i + 1)) > 2);",
            &["i + 1 must be an index of g in dimension 1, 1..2, but it is 3"],
        ),
        (
            "array[1..3] of var 1..9: x; constraint forall(i in 1..3)(x[i] < x[i + 1]);",
            &["i = 3", "i + 1 must be an index of x, 1..3, but it is 4"],
        ),
        (
            "var 0..3: n; var int: each = 12 mod n; constraint n < 1;",
            &["n is a divisor, so it cannot be zero"],
        ),
        (
            "set of int: none = {}; var 1..9: x; constraint x > min(none);",
            &["min needs at least one element"],
        ),
        (
            "var opt 1..3: x; constraint absent(x); constraint deopt(x) > 0;",
            &["deopt needs a value, so x cannot be absent"],
        ),
        (
            "function var 0..4: f(var int: v) = v + 1;\nvar 4..9: x; constraint f(x) > 0;",
            &[
                "1 | function var 0..4",
                "x + 1 must lie in 0..4, the range of the result of f (line 1)",
            ],
        ),
        (
            "predicate p(var 1..2: v) = v > 0;\nvar 3..9: x; constraint p(x);",
            &[
                "x must lie in 1..2, the range of the parameter v of p (line 1), but it lies in 3..9",
            ],
        ),
        (
            "var 5..9: x; constraint let { var 0..3: gap = x - 1 } in gap != 2;",
            &["x - 1 must lie in 0..3, the range of gap"],
        ),
        (
            "int: n = 2; set of int: S = 5..n; var S: x; constraint x > 0;",
            &[
                "the domain of x is 5..2, which is empty",
                "the compiler warns",
            ],
        ),
        (
            "int: n = 9; var 0..9: x; constraint x = n / 2;",
            &["n / 2 = 4.5", "only a whole number will do"],
        ),
    ];
    for (text, phrases) in cases {
        assert_says("conflicts", text, phrases);
    }
}

#[test]
fn types_and_loop_values_keep_their_names() {
    let alike =
        "array[1..2] of var 1..2: x; constraint forall(i in [1, 1, 2] ++ [1])(x[i] > 2 * (2 - i));";
    let all = data_of_text("conflicts", alike, &["--all"]);
    let mut bindings = sets(&all["conflicts"], "bindings")
        .as_array()
        .unwrap()
        .clone();
    let count = bindings.len();
    bindings.dedup();
    assert!(count > 0 && bindings.len() == count, "{all}");
    if is_at_least(7) {
        let text = "enum E = {Up, Down};\ntype Level = 1..2;\nrecord(var Level: at, var bool: on): r;\narray[E] of var 1..9: x;
            constraint forall(p in [(Up, 3), (Down, 1)])(x[p.1] > p.2); constraint r.at = x[Up];";
        assert_says(
            "conflicts",
            text,
            &[
                "p = (Up, 3)",
                "2 | type Level = 1..2; | ------------------ given this",
                "x[Up] > 3",
            ],
        );
    }
}

#[test]
fn a_member_shows_its_data_with_its_place() {
    let model = "enum D = {Soup, Roast}; array[D, 1..2] of int: keeps; array[D] of var 20..30: t;
        constraint forall(d in D)(t[d] <= keeps[d, 2]);";
    let files = [
        ("m.mzn", model),
        ("d.dzn", "keeps = [| 1, 40\n | 2, 10 |];"),
        ("d.json", "{\"keeps\": [[1, 40],\n\n [2, 10]]}"),
    ];
    for (file, line, column) in [("d.dzn", 2, 7), ("d.json", 3, 6)] {
        let report: Value = run_among(&files, &format!("conflicts m.mzn {file} --json"))
            .output
            .parse()
            .unwrap();
        let member = &report["conflicts"][0]["constraints"][0];
        assert_eq!(member["instance"], "t[Roast] <= 10");
        assert_eq!(
            member["data"],
            json!([{"name": "keeps[Roast, 2]", "value": "10", "file": file, "line": line, "column": column}])
        );
    }
}

#[test]
fn globals_name_their_culprits_and_disjunctions_their_sides() {
    let cases = [
        (
            "cumulative(x, [1, 2, 1, 1], [1, 7, 1, 1], 5)",
            "the task of x[2] alone needs 7, and the capacity is 5",
        ),
        (
            "disjunctive(x, [3, 0, 3, 0]) /\\ x[1] = 2 /\\ x[3] = 3",
            "x[1] = 2 (lasts 3) and x[3] in 1..4 (lasts 3) cannot run together",
        ),
        (
            "cumulative(x, [2, 2, 2, 2], [2, 2, 2, 2], 3)",
            "need 16 units of work, and there is room for 3 × 5 = 15",
        ),
        (
            "all_different(x) /\\ forall(i in 2..4)(x[i] <= 2)",
            "x[2], x[3] and x[4] are 3 variables, and share only the 2 values",
        ),
        (
            "circuit(x) /\\ x[2] = 4 /\\ x[4] = 2",
            "2 → 4 → 2 closes a cycle of 2 of the 4 nodes",
        ),
        (
            "regular(x, 2, 4, [| 1, 2, 0, 0 | 0, 2, 2, 2 |], 1, {2}) /\\ x[2] = 2 /\\ x[3] = 1",
            "stuck at position 3, x[3] = 1",
        ),
        (
            "bin_packing(3, x, [2, 2, 1, 1]) /\\ x[1] = 4 /\\ x[2] = 4",
            "must go in bin 4, which holds 3",
        ),
        (
            "table(x[1..2], [| 1, 2 | 2, 3 |]) /\\ x[2] = 4",
            "no row of the table has x[2] = 4",
        ),
        (
            "x[1] = 2 /\\ (x[1] > 2 \\/ x[1] + x[2] > 6)",
            "x[1] + x[2] > 6 is false: x[1] + x[2] is at most 6",
        ),
    ];
    for (constraint, phrase) in cases {
        let text = format!(
            "include \"globals.mzn\"; array[1..4] of var 1..4: x; constraint {constraint};"
        );
        assert_says("conflicts", &text, &[phrase]);
    }
}

#[test]
fn a_large_conflict_fits_a_screen_and_leads_with_what_is_rare() {
    let text = "enum D = {Mon, Tue, Wed, Thu, Fri}; array[1..200] of var 0..999: x; array[D] of var 0..999: y;
        constraint forall(i in 1..199)(x[i] < x[i + 1]);
        constraint forall(d in D where d > Mon)(y[enum_prev(D, d)] < y[d]);
        constraint x[150] < y[Mon];
        constraint redundant_constraint(y[Fri] <= 100);
        constraint x[20] >= 0 /\\ x[30] > 20;";
    let folder = folder_with(&[("m.mzn", text)]);
    let [short, whole] = [&["--keep", "6"][..], &["--keep", "6", "--verbose"]]
        .map(|it| ask("conflicts", &folder.path().join("m.mzn"), it).output);
    assert!(
        short.lines().count() <= 80 && whole.lines().count() > 80,
        "{short}"
    );
    let at = |phrase: &str| {
        short
            .find(phrase)
            .unwrap_or_else(|| panic!("no `{phrase}` in {short}"))
    };
    assert!(
        at("m.mzn:5 (redundant_constraint)") < at("m.mzn:4")
            && at("m.mzn:4") < at("of 199 passes: i in "),
        "{short}"
    );
    at("cannot hold");
    assert!(whole.contains("i = 149"), "{whole}");
}

#[test]
fn a_proof_that_is_too_long_says_so() {
    let text = "array[1..9] of var 1..8: x;\nconstraint forall(i, j in 1..9 where i < j)(x[i] * x[i] != x[j] * x[j]);";
    assert_says(
        "conflicts --level item",
        text,
        &["The proof is too long to read", "leans most on line 2"],
    );
}
