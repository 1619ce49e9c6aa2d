//! Answers are true of the MiniZinc source, whatever the compiler makes of it.

use investigator::engine::Stop;
use investigator::explain::{Inquiry, Options, Pick, Subject, Verdict, Wanted};
use investigator::minizinc::{Input, Purpose};

use super::*;

#[test]
fn instances_that_the_compiler_reduces_to_false_keep_their_bindings() {
    let bindings = |name| {
        sets(
            &data("conflicts", &model(name), &["--all"])["conflicts"],
            "bindings",
        )
    };
    assert_eq!(
        bindings("faulty/false-data.mzn"),
        json!([[{"t": "Pickup"}]])
    );
    assert_eq!(bindings("faulty/out-of-range.mzn"), json!([[{"i": "4"}]]));
    let pairs = ["Blue", "Green", "Red"].map(|team| json!([{"a": team, "b": team}]));
    assert_eq!(bindings("faulty/self-pair.mzn"), json!(pairs));
}

#[test]
fn instances_are_true_of_the_source() {
    // The compiler would unify the whole array, and flatten `small(1)` only once.
    let text = "array[1..4] of var 1..9: x;
        predicate small(int: i) = x[i] > 0 /\\ x[i] < 3;
        constraint forall(i in 1..3)(x[i] = x[i + 1]);
        constraint small(1);
        constraint let { int: k = 1 } in small(k) /\\ if k > 0 then x[3] > 5 else true endif;
        solve satisfy;";
    let report = data_of_text("conflicts", text, &["--all"]);
    let [same, large] = ["x[i] = x[i + 1]", "x[3] > 5"];
    assert_eq!(
        sets(&report["conflicts"], "text"),
        json!([
            [same, same, "small(1)", large],
            [same, same, "small(k)", large]
        ])
    );
    assert_eq!(
        report["conflicts"][0]["constraints"][2]["inner"]["text"],
        "x[i] < 3"
    );
    assert_eq!(
        (
            &report["exhausted"],
            each(&report["shared"]["constraints"], "text")
        ),
        (&json!(true), json!([same, same, large]))
    );
}

#[test]
fn a_model_without_some_instances_is_as_if_they_had_never_been_written() {
    let stop = Stop::new();
    let conflicts = |subject: &Subject| {
        let mut inquiry = Inquiry::new(subject, &Options::default(), &stop).unwrap();
        inquiry.conflicts(Wanted::All, &stop, &mut |_| {}).unwrap()
    };
    let is_solvable = |subject: &Subject| subject.model().solutions().unwrap().next().is_some();
    let whole = Input::new([model("faulty/self-pair.mzn")])
        .load(Purpose::Debug, &stop)
        .unwrap()
        .subject();
    let faults: Vec<Pick> = conflicts(&whole)
        .conflicts
        .into_iter()
        .flat_map(|it| it.members)
        .map(Pick::from)
        .collect();

    let one_left = whole.without(&faults[1..], &stop).unwrap();
    assert!(!is_solvable(&one_left) && conflicts(&one_left).conflicts.len() == 1);
    let mended = whole.without(&faults, &stop).unwrap();
    assert_eq!(conflicts(&mended).verdict, Verdict::Satisfiable);
    assert_eq!(mended.model().solutions().unwrap().count(), 3);
    let (sources, space) = (&mended.model().sources, mended.model().space());
    assert!(
        space
            .propagator_ids()
            .any(|id| sources.user_text(sources.instance(space.origin(id)))
                == Some("pitch[a] != pitch[b]"))
    );
    let no_item = whole.without(&[Pick::parse("5")], &stop).unwrap();
    assert_eq!(no_item.model().solutions().unwrap().count(), 9);
}

/// The lines of all conflicts and of all repairs, which must be known to be all.
fn lines(text: &str, level: &str) -> [Value; 2] {
    ["conflicts", "repairs"].map(|command| {
        let report = data_of_text(command, text, &["--level", level, "--all"]);
        assert_eq!(report["exhausted"], true, "{report}");
        sets(&report[command], "line")
    })
}

const TIED: &str = "array[1..4] of var 1..9: x;
    predicate tied(var int: a, var int: b) = a = b;
    predicate tied_reif(var int: a, var int: b, var bool: c) = abort(\"not reified\");
    constraint tied(x[2], x[3]) :: domain;
    constraint forall(i in 1..3)(x[i] < x[i + 1]);
    constraint tied(x[1], x[4] - 9) :: domain;";

#[test]
fn items_that_cannot_be_guarded_leave_the_others_their_instances() {
    assert_eq!(
        lines(TIED, "item"),
        [json!([[4, 5], [6]]), json!([[4, 6], [5, 6]])]
    );
    let report = data_of_text("conflicts", TIED, &["--all", "--without", "6"]);
    let conflicts = &report["conflicts"];
    assert_eq!(sets(conflicts, "bindings"), json!([[{}, {"i": "2"}]]));
    assert_eq!(each(conflicts, "minimal"), json!([true]));
    assert!(
        report["notes"][0]
            .as_str()
            .unwrap()
            .contains("m.mzn:4:5 counts as one")
    );
    let judgement = data_of_text("check", TIED, &["--values", "x = [1, 2, 3, 3]"]);
    assert_eq!(each(&judgement["violations"], "line"), json!([4, 5, 6]));
}

#[test]
fn a_function_that_restricts_its_arguments_is_part_of_the_conflict() {
    let cases = [
        "include \"globals.mzn\"; array[1..3] of var 0..3: x;
        constraint global_cardinality_closed(x, [1, 2])[1] >= 1;
        constraint x[1] = 3;",
        "var 0.0..5.0: v;
        constraint ln(v) >= 0.0;
        constraint v <= 0.0;",
        "var 0..10: a; function var int: half(var int: v) :: promise_total = let { var 0..5: h; constraint 2 * h = v } in h;
        constraint half(a) >= 1;
        constraint a = 7;",
    ];
    for text in cases {
        for level in ["item", "instance"] {
            assert_eq!(
                lines(text, level),
                [json!([[2, 3]]), json!([[2], [3]])],
                "{text}"
            );
        }
        let report = data_of_text("conflicts", text, &["--without", "2"]);
        assert_eq!(report["status"], "satisfiable", "{text}");
    }
}

#[test]
fn a_reified_form_that_says_too_little_gives_no_false_solution() {
    let text = "var 1..9: x; var 1..9: y;
        predicate below(var int: a, var int: b) = a < b;
        predicate below_reif(var int: a, var int: b, var bool: c) = c <-> a <= b;
        constraint below(x, y) :: domain;
        constraint x >= y;";
    assert_eq!(lines(text, "item"), [json!([[4, 5]]), json!([[4], [5]])]);
    let judgement = data_of_text("check", text, &["--values", "x = 3; y = 3"]);
    assert_eq!(each(&judgement["violations"], "line"), json!([4]));
}

#[test]
fn the_declarations_of_a_let_take_the_blame_for_themselves() {
    let blamed = |body: &str| {
        let text = format!(
            "var 0..9: x; constraint let {{ var 0..5: w = x }} in {body}; constraint x > 6;"
        );
        sets(&data_of_text("conflicts", &text, &[])["conflicts"], "text")
    };
    assert_eq!(
        blamed("(w > 1)"),
        json!([["let { var 0..5: w = x } in (w > 1)", "x > 6"]])
    );
    assert_eq!(
        blamed("w > 1 /\\ w < 9"),
        json!([["let { var 0..5: w = x }", "x > 6"]])
    );
}

#[test]
fn no_part_of_a_let_is_listed_for_what_its_declarations_do() {
    let text = "var 0..9: x; var 0..9: y;
        constraint let { var 0..3: t; constraint t > y } in t = x /\\ t < 3 /\\ x + y > 0;
        constraint x > 5;
        constraint y > 4;";
    let report = data_of_text("conflicts", text, &["--all"]);
    assert_eq!(
        sets(&report["conflicts"], "text"),
        json!([
            ["let { var 0..3: t; constraint t > y }", "y > 4"],
            ["t = x", "x > 5"]
        ])
    );
    assert_eq!(report["exhausted"], false);
    assert!(report["notes"][0].as_str().unwrap().contains("may hide"));
}

#[test]
fn an_index_out_of_range_is_named() {
    let report = data("conflicts", &model("faulty/out-of-range.mzn"), &[]);
    let note = report["notes"][0].as_str().unwrap();
    assert!(note.contains("out of bounds"), "{note}");
}

#[test]
fn values_that_an_assignment_fixes_are_among_the_declarations() {
    let text = "array[1..3] of var 1..3: g;
        g = [1, _, 1];
        constraint g[1] != g[3];";
    let conflict = &data_of_text("conflicts", text, &[])["conflicts"][0];
    assert_eq!(
        each(&conflict["declarations"], "text"),
        json!(["g = [1, _, 1];"])
    );
}

#[test]
fn no_guard_is_left_in_a_model_without_an_instance() {
    let text = "array[1..2] of var 1..3: x;
        constraint forall(i in 1..2)(x[i] >= 2);
        constraint sum(x) <= 3;";
    let (folder, stop) = (folder_with(&[("m.mzn", text)]), Stop::new());
    let loaded = Input::new([folder.path().join("m.mzn")]).load(Purpose::Debug, &stop);
    let whole = loaded.unwrap().subject();
    let mut inquiry = Inquiry::new(&whole, &Options::default(), &stop).unwrap();
    let mut report = inquiry
        .conflicts(Wanted::Count(1), &stop, &mut |_| {})
        .unwrap();
    let first = report.conflicts.remove(0).members.remove(0);
    let mended = whole.without(&[first.into()], &stop).unwrap();
    let (model, space) = (mended.model(), mended.model().space());
    let active = space
        .propagator_ids()
        .filter(|&id| space.life(id) == investigator::engine::Life::Active);
    let texts: Vec<_> = active
        .map(|id| space.propagator(id).describe(&**model))
        .collect();
    assert!(
        texts.iter().all(|text| !text.contains("holds")),
        "{texts:?}"
    );
    assert_eq!(model.solutions().unwrap().count(), 1);
}

#[test]
fn a_call_whose_arguments_can_fail_is_one_instance() {
    let head = "array[1..3] of var 0..9: start; var 0..3: first; array[1..2] of int: c = [1, 2];
        predicate early(var int: t) = t >= 0 /\\ t <= 5;
        predicate small(var 1..2: t) = t >= 0 /\\ start[1] >= 0;";
    for faulty in ["early(start[first])", "small(first)"] {
        let text = format!("{head} constraint start[2] > 1 /\\ {faulty}; constraint first = 0;");
        let conflicts = &data_of_text("conflicts", &text, &["--all"])["conflicts"];
        assert_eq!(sets(conflicts, "text"), json!([[faulty, "first = 0"]]));
        assert_eq!(sets(conflicts, "inner"), json!([[null, null]]));
    }
    let body = "let { int: k = c[i] } in first >= k /\\ start[1] >= k";
    let text = format!("{head} constraint forall(i in 1..3)({body});");
    let conflicts = &data_of_text("conflicts", &text, &["--all"])["conflicts"];
    assert_eq!(sets(conflicts, "text"), json!([[body]]));
}

#[test]
fn a_model_that_asks_for_bounds_means_what_it_does_to_the_compiler() {
    let cases = [
        (
            "forall(i in 1..3)(x[i] <= 3)",
            "sum(i in 1..3)(ub(x[i]))",
            "satisfiable",
        ),
        (
            "forall(i in 1..3)(x[i] >= 4)",
            "sum(i in 1..3)(lb(x[i]))",
            "unsatisfiable",
        ),
    ];
    for (narrowing, size, status) in cases {
        let text = format!(
            "array[1..3] of var 0..9: x; var 0..99: cap;
            constraint {narrowing}; constraint cap = {size}; constraint cap <= 10;"
        );
        assert_eq!(data_of_text("conflicts", &text, &[])["status"], status);
        assert_eq!(
            data_of_text("check", &text, &["--values", "x[1] = _"])["status"],
            status
        );
        let solved = ask(
            "solve",
            &folder_with(&[("m.mzn", text)]).path().join("m.mzn"),
            &["-s"],
        );
        assert_eq!(
            solved.output.contains("UNSATISFIABLE"),
            status == "unsatisfiable"
        );
    }
}

#[test]
fn a_global_may_take_its_bounds_from_an_earlier_constraint() {
    let text = "include \"cumulative.mzn\"; array[1..2] of var 0..3: s; array[1..2] of var int: d;
        constraint forall(i in 1..2)(d[i] >= 3 /\\ d[i] <= 4);
        constraint cumulative(s, d, [1, 1], 1);
        constraint s[1] != 1;
        constraint forall(i in 1..2)(s[i] <= 2);";
    let report = data_of_text("conflicts", text, &[]);
    assert_eq!(sets(&report["conflicts"], "line"), json!([[2, 3, 5]]));
}

#[test]
fn why_keeps_apart_the_variables_that_the_compiler_has_merged() {
    let text = "var 0..5: x; var 0..5: y; constraint x = y; constraint y > 2;";
    let ran = ask(
        "why",
        &folder_with(&[("m.mzn", text)]).path().join("m.mzn"),
        &["--lost", "x=1"],
    );
    assert!(
        ran.output.contains("2. x = y (line 1) gives x ≥ 3"),
        "{ran:?}"
    );
}

#[test]
fn passes_of_a_loop_keep_their_own_variables_though_their_values_are_equal() {
    for declaration in [
        "array[1..2] of var 0..2: x = [let { var 0..u: t } in t | u in row(limits, 1)];",
        "array[1..2] of var 0..2: x; constraint x = [fresh(u) | u in [2, 2]];",
    ] {
        let text = format!(
            "array[1..1, 1..2] of int: limits = [| 2, 2 |];
            function var int: fresh(int: u) :: no_cse = let {{ var 0..u: t }} in t;
            {declaration}
            constraint :: \"rising\" x[1] < x[2];"
        );
        let folder = folder_with(&[("m.mzn", &text)]);
        let ran = ask("conflicts", &folder.path().join("m.mzn"), &[]);
        assert!(ran.output.contains("There is a solution"), "{ran:?}");
        let ran = ask("solve", &folder.path().join("m.mzn"), &["-s"]);
        assert!(ran.output.contains("solutions=1"), "{ran:?}");
        assert!(ran.errors.contains("without their places"), "{ran:?}");
        let ran = ask("graph", &folder.path().join("m.mzn"), &[]);
        assert!(ran.errors.contains("without their places"), "{ran:?}");

        let text = text + "constraint :: \"high\" x[1] = 2;";
        let report = data_of_text("conflicts", &text, &["--all"]);
        assert_eq!(
            sets(&report["conflicts"], "name"),
            json!([["rising", "high"]])
        );
    }
}

#[test]
fn a_loop_over_distinct_values_keeps_its_places() {
    let text = "array[1..2] of var int: x = [let { var 0..u: t } in t | u in [1, 2]];
        constraint forall(i in 1..2)(x[i] > 1);";
    let report = data_of_text("conflicts", text, &[]);
    assert_eq!(
        sets(&report["conflicts"], "bindings"),
        json!([[{"i": "1"}]])
    );
}

#[test]
fn a_predicate_that_asks_for_its_context_is_not_guarded() {
    let text =
        "predicate light(var int: w) = if mzn_in_root_context() then w <= 4 else w >= 50 endif;
    predicate all_light(array[int] of var int: ws) = forall(w in ws)(light(w)); var 0..9: x;
    constraint all_light([x]);";
    // It once took an argument.
    let text = &text.replace(
        "context()",
        if crate::command::is_at_least(7) {
            "context()"
        } else {
            "context(w)"
        },
    );
    assert_eq!(
        data_of_text("conflicts", text, &[])["status"],
        "satisfiable"
    );
    let report = data_of_text("conflicts", &format!("{text}\nconstraint x > 4;"), &[]);
    assert_eq!(sets(&report["conflicts"], "line"), json!([[3, 4]]));
    assert!(
        report["notes"][0]
            .as_str()
            .unwrap()
            .contains("mzn_in_root_context"),
        "{report}"
    );
}

#[test]
fn a_total_function_that_rules_out_one_rare_value_is_found() {
    let text = "var 0..100000: a; function var int: f(var int: v) :: promise_total = let { constraint v != 77777 } in v;
    constraint f(a) >= 0;
    constraint a = 77777;";
    assert_eq!(
        lines(text, "instance"),
        [json!([[2, 3]]), json!([[2], [3]])]
    );
}

#[test]
fn a_global_with_no_reified_form_is_known_from_the_library() {
    let text = "include \"globals.mzn\"; var 0.0..9.0: x; var 0.0..9.0: y;
    constraint piecewise_linear(x, y, [0.0, 1.0], [0.0, 2.0]);
    constraint forall(i in 1..2)(y >= 1.5 * i);";
    let report = data_of_text("conflicts", text, &[]);
    assert_eq!(
        sets(&report["conflicts"], "bindings"),
        json!([[{}, {"i": "2"}]])
    );
    assert!(
        report["notes"][0]
            .as_str()
            .unwrap()
            .contains("`piecewise_linear` has no reified form"),
        "{report}"
    );
}

/// The command compiles these without paths, and a loaded model with them.
#[test]
fn instances_are_the_same_with_paths_and_without() {
    let head = "enum DAY = {Mon, Tue, Wed}; bool: strict = true; array[DAY] of var 0..8: h;
    function var bool: short(DAY: d) = h[d] >= 0 /\\ forall(k in 6..7)(h[d] <= k);
    constraint h[Wed] = 7;";
    for (constraint, bindings) in [
        ("strict -> forall(d in DAY)(h[d] <= 6)", json!({"d": "Wed"})),
        (
            "forall([h[Mon] > 0] ++ [h[d] <= 6 | d in DAY])",
            json!({"d": "Wed"}),
        ),
        (
            "forall(d, e in DAY where d > e)(h[d] <= 6 \\/ e = Mon) :: domain",
            json!({"d": "Wed", "e": "Tue"}),
        ),
        ("forall(d in DAY)(short(d))", json!({"d": "Wed", "k": "6"})),
        (
            "forall(d in DAY)((h[d] <= 6) :: \"limit \\(d)\")",
            json!({"d": "Wed"}),
        ),
    ] {
        let folder = folder_with(&[("m.mzn", format!("{head} constraint {constraint};"))]);
        let (path, stop) = (folder.path().join("m.mzn"), Stop::new());
        let report = data("conflicts", &path, &["--all"]);
        assert_eq!(
            sets(&report["conflicts"], "bindings"),
            json!([[{}, bindings]]),
            "{constraint}"
        );
        let subject = Input::new([&path])
            .load(Purpose::Debug, &stop)
            .unwrap()
            .subject();
        let mut inquiry = Inquiry::new(&subject, &Options::default(), &stop).unwrap();
        let with_paths = inquiry
            .conflicts(Wanted::All, &stop, &mut |_| {})
            .unwrap()
            .conflicts_json(&subject.model().sources);
        assert_eq!(
            report,
            serde_json::from_str::<Value>(&with_paths).unwrap(),
            "{constraint}"
        );
        let name = &report["conflicts"][0]["constraints"][1]["name"];
        assert_eq!(name == "limit Wed", constraint.contains("limit"));
    }
}

#[test]
fn an_item_that_is_not_parsed_is_one_constraint() {
    let deep = format!(
        "{}x[1] > 1 /\\ x[2] > 1{}",
        "(".repeat(200),
        ")".repeat(200)
    );
    let text = format!(
        "array[1..2] of var 1..3: x;\nconstraint {deep};\nconstraint forall(i in 1..2)(x[i] < 3 \\/ i = 1) /\\ x[2] != 2;"
    );
    let report = data_of_text("conflicts", &text, &[]);
    assert_eq!(sets(&report["conflicts"], "line"), json!([[2, 3, 3]]));
    assert!(
        report["notes"][0]
            .as_str()
            .unwrap()
            .contains("syntax is not known"),
        "{report}"
    );
}
