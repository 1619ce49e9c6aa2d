//! `investigator solve` and `register`.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use crate::command::{Ran, investigator, run};
use crate::{folder_with, model};

fn solve_file(name: &str, text: &str, flags: &[&str]) -> Ran {
    let folder = folder_with(&[(name, text)]);
    run(investigator()
        .current_dir(&folder)
        .arg("solve")
        .args(flags)
        .arg(name))
}

fn solve(flatzinc: &str, flags: &[&str]) -> Ran {
    solve_file("m.fzn", flatzinc, flags)
}

fn statistic(output: &str, name: &str) -> i64 {
    let start = format!("%%%mzn-stat: {name}=");
    let value = output.lines().find_map(|line| line.strip_prefix(&start));
    value.unwrap().parse().unwrap()
}

/// `count` pigeons in one hole fewer, which no propagation here refutes. With `escape`, a pigeon may
/// stay outside, and the goal is that none does.
fn pigeons(count: usize, escape: bool) -> String {
    let mut text: String = (0..count)
        .map(|i| format!("var 1..{}: p{i};\n", count - 1))
        .collect();
    text += &format!(
        "var {}: outside :: output_var;\n",
        if escape { "0..1" } else { "0..0" }
    );
    for (i, j) in (0..count).flat_map(|i| (0..i).map(move |j| (i, j))) {
        text += &format!("constraint int_lin_ne([1,-1,100],[p{i},p{j},outside],0);\n");
    }
    text + "solve :: int_search([outside],input_order,indomain_max,complete) minimize outside;"
}

#[test]
fn flags_choose_which_solutions_are_printed() {
    let any = "var 1..3: x :: output_var; solve satisfy;";
    let best = "var 1..3: x :: output_var; solve :: int_search([x],input_order,indomain_min,complete) maximize x;";
    let cases = [
        (any, "", "x = 1; - "),
        (any, "-n 2", "x = 1; - x = 2; - "),
        (any, "-a", "x = 1; - x = 2; - x = 3; - = "),
        (best, "", "x = 3; - = "),
        (best, "-i", "x = 1; - x = 2; - x = 3; - = "),
        (best, "-n 1", "x = 1; - "),
        (best, "-f -r -5 -p 2 -t 0", "x = 3; - = "),
    ];
    for (text, flags, expected) in cases {
        let ran = solve(text, &flags.split_whitespace().collect::<Vec<_>>());
        let brief = ran
            .output
            .replace("----------", "-")
            .replace("==========", "=")
            .replace('\n', " ");
        assert_eq!((brief.as_str(), ran.code), (expected, Some(0)), "{flags}");
    }
}

#[test]
fn statistics_follow_the_status() {
    let output = solve(&pigeons(3, false), &["-s"]).output;
    assert!(
        output.starts_with("=====UNSATISFIABLE=====\n") && output.ends_with("%%%mzn-stat-end\n")
    );
    for statistic in [
        "nodes=3\n",
        "failures=2\n",
        "propagations=",
        "peakDepth=1\n",
        "solveTime=",
    ] {
        assert!(
            output.contains(&format!("%%%mzn-stat: {statistic}")),
            "{statistic} in {output}"
        );
    }
}

#[test]
fn a_time_limit_gives_the_best_so_far_and_claims_nothing() {
    assert_eq!(
        solve(&pigeons(20, false), &["-t", "100"]).output,
        "=====UNKNOWN=====\n"
    );
    assert_eq!(
        solve(&pigeons(20, true), &["-t", "1500"]).output,
        "outside = 1;\n----------\n"
    );
}

#[test]
fn a_time_limit_holds_inside_one_propagation() {
    let text = "var 1..4000000000000000: x; var 1..4000000000000000: y; var 1..2: z;
        constraint int_times(x,z,y); constraint int_lt(y,x); solve satisfy;";
    let output = solve(text, &["-t", "100"]).output;
    assert!(
        ["=====UNKNOWN=====\n", "=====UNSATISFIABLE=====\n"].contains(&output.as_str()),
        "{output}"
    );
}

#[cfg(unix)]
#[test]
fn a_signal_ends_search_with_the_best_so_far() {
    for signal in ["-INT", "-TERM"] {
        let folder = folder_with(&[("m.fzn", pigeons(20, true))]);
        let mut command = investigator();
        command
            .current_dir(&folder)
            .args(["solve", "-v", "m.fzn"])
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut child = command.spawn().unwrap();
        let mut progress = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(progress.any(|line| line.unwrap().contains("objective 1")));
        assert!(
            Command::new("kill")
                .args([signal, &child.id().to_string()])
                .status()
                .unwrap()
                .success()
        );
        let done = child.wait_with_output().unwrap();
        assert_eq!(
            (done.stdout.as_slice(), done.status.code()),
            (&b"outside = 1;\n----------\n"[..], Some(0))
        );
    }
}

#[test]
fn threads_find_the_same_solutions() {
    let text = "var 1..30: x :: output_var; var 1..30: y :: output_var; constraint int_lt(x,y); solve satisfy;";
    let output = solve(text, &["-a", "-p", "3"]).output;
    let solutions: std::collections::BTreeSet<_> = output.split_inclusive("----------\n").collect();
    assert_eq!(solutions.len(), 30 * 29 / 2 + 1);
    assert!(output.ends_with("==========\n"));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let folder = folder_with(&[(
        "m.fzn",
        "var 1..1000000000: x :: output_var; solve satisfy;",
    )]);
    let mut command = investigator();
    command
        .current_dir(&folder)
        .args(["solve", "-a", "m.fzn"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child
        .stdout
        .take()
        .unwrap()
        .read_exact(&mut [0; 4])
        .unwrap();
    let done = child.wait_with_output().unwrap();
    assert_eq!((done.stderr.len(), done.status.code()), (0, Some(0)));
}

#[test]
fn the_edge_models_give_the_answers_in_their_headers() {
    let cases: [(&str, &[&str]); 6] = [
        ("digit-product", &["1, 3, 6];", "2, 2, 4];"]),
        ("größe & co", &[]),
        ("no-tasks", &["x = 1;", "x = 2;"]),
        ("timestamps", &["leave = 1800003600000;"]),
        ("unbounded-product", &["a = 7;\nb = 11;\nc = 13;"]),
        ("wide-sum", &["crates = 20;\nboxes = 20;"]),
    ];
    // Statistics make it compile as the window does.
    for ((name, solutions), statistics) in cases
        .into_iter()
        .flat_map(|case| [(case, None), (case, Some("-s"))])
    {
        let flags = if name == "timestamps" {
            None
        } else {
            Some("-a")
        };
        let ran = run(investigator()
            .arg("solve")
            .args(flags)
            .args(statistics)
            .arg(model(&format!("edges/{name}.mzn"))));
        assert_eq!(
            ran.output.matches("----------").count(),
            solutions.len(),
            "{ran:?}"
        );
        assert!(
            solutions
                .iter()
                .all(|solution| ran.output.contains(solution)),
            "{ran:?}"
        );
        assert!(
            ran.output.split("%%%").next().unwrap().ends_with("=====\n")
                && !ran.output.contains("UNKNOWN"),
            "{ran:?}"
        );
        assert!(!ran.errors.contains("artificial"), "{ran:?}");
    }
}

#[test]
fn a_claim_that_rests_on_an_artificial_bound_says_so() {
    let endless = solve("var int: x :: output_var; solve minimize x;", &[]);
    assert!(
        endless.output.starts_with("x = -2147483646;")
            && endless.errors.contains("`x` is unbounded"),
        "{endless:?}"
    );
    let from_below = solve(
        "var int: x :: output_var; constraint int_le(3,x); solve minimize x;",
        &[],
    );
    assert_eq!(
        (from_below.output.as_str(), from_below.errors.as_str()),
        ("x = 3;\n----------\n==========\n", "")
    );
}

#[test]
fn a_global_that_confines_its_variables_needs_no_artificial_bound() {
    let solve = |constraint: &str| {
        let count = if constraint.contains("[n]") {
            "var int: n;"
        } else {
            ""
        };
        let text = format!(
            "var int: X_INTRODUCED_0_; var int: X_INTRODUCED_1_; {count}
            array [1..2] of var int: x :: output_array([1..2]) = [X_INTRODUCED_0_,X_INTRODUCED_1_];
            constraint {constraint}; solve satisfy;"
        );
        solve(&text, &["-a"])
    };
    for (constraint, solutions) in [
        ("circuit(x,-7)", 1),
        ("subcircuit(x,3)", 2),
        ("inverse(x,5,[6,5],0)", 1),
        ("regular(x,2,4,[1,2,0,1],1,1..2)", 3),
        ("table(x,[1,9,3,-4])", 2),
        ("bin_packing([n],3,x,[4,5])", 1),
        ("cardinality(x,[8],[n],true)", 1),
        ("cardinality_between(x,[1,5],[1,1],[2,2],true)", 2),
    ] {
        let ran = solve(&format!("investigator_{constraint}"));
        let found = ran.output.matches("----------").count();
        assert_eq!((found, &*ran.errors), (solutions, ""), "{constraint}");
    }
    let open = solve("fzn_count_eq(x,8,2)");
    assert!(
        open.errors.contains("an element of `x` is unbounded"),
        "{open:?}"
    );
}

#[test]
fn the_artificial_bound_widens_for_a_model_that_needs_it() {
    let product = "var 100000..100000: a; var int: x :: output_var; constraint int_times(a,a,x); solve satisfy;";
    assert!(solve(product, &[]).output.starts_with("x = 10000000000;"));
    let sum = "var 1..100000: y; var int: x :: output_var; constraint int_lin_le([1,-100000],[x,y],0); solve maximize x;";
    let ran = solve(sum, &[]);
    assert!(
        ran.output.starts_with("x = 10000000000;") && ran.errors.is_empty(),
        "{ran:?}"
    );
}

#[test]
fn errors_name_their_place_and_exit_with_2() {
    let cases = [
        (
            "m.fzn",
            "var 1..3: x;\nconstraint frob(x);\nsolve satisfy;",
            "the constraint `frob` is not supported",
            "m.fzn:2:12",
        ),
        (
            "m.fzn",
            "var 1..3: x;\nconstraint int_le(x);\nsolve satisfy;",
            "takes 2 arguments, not 1",
            "m.fzn:2:12",
        ),
        (
            "m.fzn",
            "var 1..9000000000000000000: x; solve satisfy;",
            "too large",
            "m.fzn:1:29",
        ),
        (
            "m.fzn",
            "var 4000000000..5000000000: x; var int: y;\nconstraint int_times(x,x,y); solve satisfy;",
            "too large",
            "m.fzn:2:12",
        ),
        (
            "m.mzn",
            "predicate frob(var int: x);\nvar 1..3: x;\nconstraint frob(x);",
            "`frob` is not supported",
            "m.mzn:3:12",
        ),
        (
            "m.mzn",
            "var 1..3: x;\nconstraint x < y;",
            "undefined identifier",
            "m.mzn:2:16",
        ),
        (
            "m.mzn",
            "int: n; var 1..n: x;",
            "the parameter `n` has no value",
            "m.mzn:1:1",
        ),
        ("m.txt", "", "not a kind of file", "m.txt"),
    ];
    for (name, text, cause, place) in cases {
        let ran = solve_file(name, text, &[]);
        assert!(
            ran.errors.contains(cause) && ran.errors.contains(place) && ran.code == Some(2),
            "{ran:?}"
        );
    }
}

#[test]
fn an_unknown_search_annotation_gets_a_warning() {
    let ran = solve(
        "var 1..3: x :: output_var; solve :: guess(x) :: warm_start([x],[2]) satisfy;",
        &[],
    );
    assert!(
        ran.errors
            .contains("warning: the search annotation `guess`"),
        "{ran:?}"
    );
    assert_eq!(ran.output, "x = 2;\n----------\n");
    let ran = solve(
        "var set of 1..3: s; solve :: warm_start([s],[{2}]) satisfy;",
        &[],
    );
    assert!(
        ran.errors
            .contains("`warm_start` is not supported in this form"),
        "{ran:?}"
    );
}

#[test]
fn a_missing_compiler_is_named() {
    let ran = run(investigator()
        .env("MINIZINC", "/nowhere/minizinc")
        .arg("solve")
        .arg(model("faulty/roster.mzn")));
    assert!(
        ran.errors.contains("was not found") && ran.errors.contains("apt install minizinc"),
        "{ran:?}"
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_compiler_that_does_not_end_is_cancelled_and_leaves_nothing_behind() {
    let slow = "constraint forall(i, j, k in 1..100000 where i + j + k < 0)(false);";
    let folder = folder_with(&[("m.mzn", slow), ("scratch/.keep", "")]);
    let scratch = folder.path().join("scratch");
    let ran = run(investigator()
        .current_dir(&folder)
        .env("TMPDIR", &scratch)
        .args(["solve", "-t", "300", "m.mzn"]));
    assert_eq!(ran.output, "=====UNKNOWN=====\n");
    assert_eq!(std::fs::read_dir(&scratch).unwrap().count(), 1);
    let mut commands = std::fs::read_dir("/proc")
        .unwrap()
        .filter_map(|entry| std::fs::read_to_string(entry.ok()?.path().join("cmdline")).ok());
    assert!(!commands.any(|command| command.contains(scratch.to_str().unwrap())));
}

#[test]
fn minizinc_can_use_the_registered_solver() {
    let folder = folder_with(&[(
        "m.mzn",
        "var 1..9: x; constraint x * x = 49; output [\"root \\(x)\"];",
    )]);
    assert_eq!(
        run(investigator()
            .current_dir(&folder)
            .args(["register", "--dir", "solvers"]))
        .code,
        Some(0)
    );
    let mut minizinc = Command::new("minizinc");
    minizinc
        .current_dir(&folder)
        .env("MZN_SOLVER_PATH", folder.path().join("solvers"));
    let ran = run(minizinc.args(["--solver", "investigator", "-a", "m.mzn"]));
    assert_eq!(ran.output, "root 7\n----------\n==========\n", "{ran:?}");
}

#[test]
fn an_optional_element_that_is_equated_with_a_constant_has_only_that_value() {
    let text = "array[1..1] of var opt 0..8: x; constraint x[1] = 8;";
    // With `-s`, it is compiled as for the debugger.
    let ran = solve_file("m.mzn", text, &["-a", "-s"]);
    let values = ran.output.lines().filter(|line| line.starts_with("x ="));
    assert_eq!(values.collect::<Vec<_>>(), ["x = [8];"], "{ran:?}");
}

#[test]
fn statistics_count_the_tree_that_the_debugger_records() {
    use investigator::engine::Stop;
    use investigator::internals::{Explorer, NodeId, Pause, Tree};
    use investigator::minizinc::{Input, Purpose};

    for name in ["faulty/roster.mzn", "faulty/exams.mzn"] {
        let stop = Stop::new();
        let loaded = Input::new([model(name)])
            .load(Purpose::Debug, &stop)
            .unwrap();
        let (mut tree, mut explorer) = (Tree::new(), Explorer::new(&loaded.model.problem));
        assert_eq!(
            explorer.explore(&mut tree, NodeId::ROOT, &stop, &stop, &mut |_, _| false),
            Pause::Exhausted
        );
        let counts = tree.statistics();
        let output = run(investigator().args(["solve", "-s"]).arg(model(name))).output;
        for (name, count) in [
            ("nodes", counts.nodes),
            ("failures", counts.failures),
            ("propagations", counts.propagations),
        ] {
            assert!(
                output.contains(&format!("{name}={count}\n")),
                "{counts:?}\n{output}"
            );
        }
    }
}

#[test]
fn a_cycle_is_cut_short_only_over_huge_domains() {
    let runs = |top: i64| {
        let text = format!(
            "var 0..{top}: x; var 0..{top}: y; constraint int_lt(x,y); constraint int_lt(y,x); solve satisfy;"
        );
        let output = solve(&text, &["-s"]).output;
        assert!(output.starts_with("=====UNSATISFIABLE"), "{output}");
        statistic(&output, "propagations")
    };
    assert!(runs(4_000_000) >= 1_999_999);
    let cut_short = runs(1 << 50);
    assert!(cut_short < 1 << 21);
    assert_eq!(runs(1 << 50), cut_short);
}

#[test]
fn free_search_sets_aside_the_branchings_of_an_example() {
    let nodes = |flags: &[&str]| {
        let ran = run(investigator()
            .args(["solve", "-s", "example:tiling-9"])
            .args(flags));
        assert!(ran.output.contains("solutions=1\n"), "{ran:?}");
        statistic(&ran.output, "nodes")
    };
    assert_ne!(nodes(&[]), nodes(&["-f"]));
}

#[test]
fn a_huge_set_is_printed_by_its_ranges() {
    let text = "var set of 1..9000000: s :: output_var;
        constraint set_eq(s,1..5 union 7..9000000); solve satisfy;";
    assert_eq!(
        solve(text, &[]).output,
        "s = 1..5 union 7..9000000;\n----------\n"
    );
}

#[test]
fn data_and_folders_that_the_compiler_stumbles_on_are_explained() {
    let folder = folder_with(&[
        ("m.mzn", "int: n = 2; var n..n: x;"),
        ("empty.json", "{ }\n"),
        ("again.json", "{\"n\": 3}"),
    ]);
    let solve = |more: &[&str]| {
        run(investigator()
            .current_dir(&folder)
            .args(["solve", "m.mzn"])
            .args(more))
    };
    assert_eq!(solve(&["empty.json"]).output, "x = 2;\n----------\n");
    let twice = solve(&["again.json"]);
    assert!(twice.errors.contains("its value once"), "{twice:?}");
    let absent = solve(&["-I", "absent"]);
    assert!(
        absent.errors.contains("absent") && !absent.errors.contains("error: error"),
        "{absent:?}"
    );
}

#[test]
fn an_output_item_shows_enums_by_name_and_optional_variables() {
    let text = r#"enum S = {Early, Late}; var S: x; array[S, 1..1] of var S: m; var set of S: s;
        var bool: b; var opt 1..3: unused; var 2..2: n;
        constraint x = Late /\ s = {x} /\ b /\ forall(v in m)(v < x);
        output ["\(x) \(m) \(s) \(b) \([b]) \(n) \(fix(occurs(unused)) \/ true)"];"#;
    for flags in [&[][..], &["-s"]] {
        let ran = solve_file("m.mzn", text, flags);
        assert!(
            ran.output
                .starts_with("Late [Early, Early] {Late} true [true] 2 true\n"),
            "{ran:?}"
        );
    }
    let wrong = solve_file("m.mzn", "enum S = {A};\noutput [\"\\(A)\", nope];", &[]);
    assert!(wrong.errors.contains("m.mzn:2:17"), "{wrong:?}");
    let ran = solve_file("m.mzn", "var opt 1..1: x;", &["-a"]);
    assert!(
        ran.output.contains("x = <>;") && ran.output.contains("x = 1;"),
        "{ran:?}"
    );
}

#[test]
fn a_solution_can_be_printed_as_data_for_check() {
    let text =
        r#"enum C = {R, G}; array[C] of var C: x; constraint x[R] > x[G]; output ["hidden"];"#;
    for (mode, start) in [("dzn", "x = ["), ("json", "{\"x\":[")] {
        let solution = solve_file("m.mzn", text, &["--output-mode", mode]).output;
        assert!(solution.starts_with(start), "{solution}");
        let folder = folder_with(&[("m.mzn", text), ("found", &solution)]);
        let ran = run(investigator().current_dir(&folder).args([
            "check",
            "m.mzn",
            "--solution",
            "found",
        ]));
        assert!(ran.output.starts_with("This is a solution"), "{ran:?}");
    }
}

#[test]
fn learning_sees_past_decisions_that_do_not_matter() {
    let idle: String = (0..40)
        .map(|i| format!("var bool: b{i} :: output_var;\n"))
        .collect();
    let names: Vec<_> = (0..40).map(|i| format!("b{i}")).collect();
    let rules = pigeons(5, false);
    let rules = &rules[..rules.find("solve").unwrap()];
    let search = format!(
        "bool_search([{}],input_order,indomain_min,complete)",
        names.join(",")
    );
    let text = format!("{idle}{rules}solve :: {search} satisfy;");
    for flags in [
        &["-f"][..],
        &["--learn"],
        &["-f", "-p", "2"],
        &["--learn", "-p", "2"],
    ] {
        assert_eq!(
            solve(&text, flags).output,
            "=====UNSATISFIABLE=====\n",
            "{flags:?}"
        );
    }
}

#[test]
fn learning_with_the_models_search_finds_its_solutions_in_its_order() {
    let text = "include \"alldifferent.mzn\"; array[1..7] of var 1..7: q;
        constraint alldifferent(q) /\\ alldifferent(i in 1..7)(q[i] + i) /\\ alldifferent(i in 1..7)(q[i] - i);
        solve :: int_search(q, input_order, indomain_max) satisfy;";
    let plain = solve_file("m.mzn", text, &["-a"]).output;
    assert_eq!(plain.matches("----------").count(), 40);
    assert_eq!(solve_file("m.mzn", text, &["-a", "--learn"]).output, plain);
}
