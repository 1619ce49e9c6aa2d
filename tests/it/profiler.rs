//! `record`, `profile`, `compare` and `solve --cp-profiler`.
//!
//! Debian's solvers cannot send their search, so the other solver here is this program, registered
//! with MiniZinc. It is compiled for separately, and sends flat names.

use std::io::{BufRead, BufReader, Read};
use std::process::{Command, Stdio};

use serde_json::Value;
use tempfile::TempDir;

use crate::command::{Ran, investigator, run};

/// A folder with the models and runs, in which this program is registered.
struct Bench(TempDir);

impl Bench {
    fn new() -> Self {
        let bench = Self(tempfile::tempdir().unwrap());
        for entry in crate::model("runs").read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(entry.path(), bench.0.path().join(entry.file_name())).unwrap();
        }
        bench.ok("register --dir solvers");
        bench
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = investigator();
        command.current_dir(&self.0).args(arguments.split(' '));
        command.env("MZN_SOLVER_PATH", self.0.path().join("solvers"));
        command
    }

    fn ok(&self, arguments: &str) -> Ran {
        let ran = run(&mut self.command(arguments));
        assert_eq!(ran.code, Some(0), "{arguments}: {ran:?}");
        ran
    }

    fn json(&self, arguments: &str) -> Value {
        serde_json::from_str(&self.ok(&format!("{arguments} --json")).output).unwrap()
    }
}

fn statistic(ran: &Ran, name: &str) -> u64 {
    let (_, rest) = ran
        .output
        .split_once(&format!("%%%mzn-stat: {name}="))
        .unwrap();
    rest.lines().next().unwrap().parse().unwrap()
}

#[test]
fn our_own_search_is_recorded_with_the_counts_of_solve() {
    let bench = Bench::new();
    let (recorded, solved) = (
        bench.ok("record queens.mzn -a -o run"),
        bench.ok("solve queens.mzn -a -s"),
    );
    for name in ["nodes", "failures", "restarts"] {
        assert_eq!(statistic(&recorded, name), statistic(&solved, name));
    }
    assert_eq!(statistic(&recorded, "solutions"), 4);
    assert_eq!(
        statistic(&bench.ok("record queens.mzn -o first.ron"), "solutions"),
        1
    );
    let saved = std::fs::read_to_string(bench.0.path().join("run.ron")).unwrap();
    assert!(
        saved.contains("version: 1,"),
        "a plain tree needs no newer format"
    );
}

#[test]
fn another_solvers_run_has_the_models_names_and_its_nodes_can_be_asked_about() {
    let bench = Bench::new();
    bench.ok("record ruler.mzn --solver investigator -o theirs.ron");
    bench.ok("record ruler.mzn --solver investigator -f -o free.ron");
    let findings = bench.json("profile theirs.ron");
    assert_eq!(
        (&findings["exhausted"], &findings["lines_are_of_run"]),
        (&true.into(), &false.into())
    );
    assert_eq!(
        findings["objectives"].as_array().unwrap().last().unwrap()["objective"],
        "11"
    );
    let nogoods = bench.json("profile free.ron")["nogoods"].to_string();
    assert!(
        nogoods.contains("at[")
            && !nogoods.contains("INTRODUCED")
            && !nogoods.contains("auxiliary"),
        "{nogoods}"
    );

    let why = run(&mut bench.command("conflicts theirs.ron --node 1"));
    assert!(
        why.output.contains("at[4] < 11") && why.code == Some(1),
        "{why:?}"
    );
    assert!(
        why.errors.contains("the domains shown are ours") && !why.errors.contains("left out"),
        "{why:?}"
    );
    assert!(
        bench
            .ok("graph free.ron --node 2:root")
            .errors
            .contains("made this node")
    );
    assert!(
        run(&mut bench.command("graph free.ron --node 99:0"))
            .errors
            .contains("no such node")
    );
}

#[test]
fn a_listener_takes_the_search_that_solve_sends() {
    let bench = Bench::new();
    for flags in ["", " --learn"] {
        let mut command = bench.command("record ruler.mzn --listen 0 -t 120000 -o sent.ron");
        let mut listener = command
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        let (mut errors, mut said) = (
            BufReader::new(listener.stderr.take().unwrap()),
            String::new(),
        );
        errors.read_line(&mut said).unwrap();
        let destination = said
            .trim_end()
            .trim_end_matches('`')
            .rsplit(' ')
            .next()
            .unwrap();
        let solved = bench.ok(&format!(
            "solve ruler.mzn --cp-profiler {destination}{flags}"
        ));
        assert!(
            solved.output.contains("11]") && solved.output.ends_with("==========\n"),
            "{solved:?}"
        );
        assert_eq!(errors.read_to_string(&mut said).unwrap(), 0, "{said}");
        assert!(listener.wait().unwrap().success());
        bench.ok(&format!("record ruler.mzn -o own.ron{flags}"));
        let comparison = bench.json("compare own.ron sent.ron");
        for name in ["nodes", "failures", "objectives", "branched_on"] {
            assert_eq!(comparison["runs"][0][name], comparison["runs"][1][name]);
        }
        assert_eq!(comparison["count"], 0, "{comparison}");
    }
}

#[test]
fn compare_ranks_the_places_where_an_edit_has_changed_the_search() {
    let bench = Bench::new();
    let text = std::fs::read_to_string(bench.0.path().join("queens.mzn")).unwrap();
    std::fs::write(
        bench.0.path().join("edited.mzn"),
        text + "constraint q[1] = 3 -> q[2] = 4;",
    )
    .unwrap();
    bench.ok("record queens.mzn -a -o a.ron");
    bench.ok("record edited.mzn -a -o b.ron");
    let comparison = bench.json("compare a.ron b.ron");
    assert_eq!(comparison["partings"][0]["after"][2], "q[1] = 3");
    assert_eq!(comparison["partings"][0]["sides"][1]["does"], "fails");
    assert!(
        bench
            .ok("compare a.ron b.ron")
            .output
            .contains("B fails: 1 node at --node 1.1.0")
    );
    bench.ok("record queens.gecode.fzn queens.gecode.db -o gecode.ron");
    assert!(
        bench
            .ok("compare a.ron gecode.ron")
            .output
            .contains("the trees are the same, with 79 nodes")
    );
    assert_eq!(
        bench.json("compare queens.gecode.db gecode.ron")["count"],
        0
    );
}

#[test]
fn profile_names_the_repeated_conflict_and_the_constraints_behind_nogoods() {
    let bench = Bench::new();
    let text = bench.ok("profile rooms.mzn").output;
    for part in [
        "8 copies of a subtree of 11 nodes",
        "rooms.mzn:4: room[i] != room[j]",
        "no part in it: lamp[1] = 0, lamp[2] = 0, lamp[3] = 0",
        "propagation is that of this run; flattening",
    ] {
        assert!(text.contains(part), "{text}");
    }
    let findings = bench.json("profile rooms.mzn");
    let line = findings["lines"]
        .as_array()
        .unwrap()
        .iter()
        .find(|it| it["line"] == 4);
    assert_eq!(line.unwrap()["failures"], findings["failures"]);
    let shape = &bench.json("profile rooms.mzn --learn")["nogoods"]["shapes"][0];
    assert!(
        shape["text"].as_str().unwrap().starts_with("room[_]"),
        "{shape}"
    );
    assert_eq!(shape["constraints"][0]["place"], "line 4");
}

#[test]
fn what_cannot_be_recorded_is_refused_with_its_cause() {
    let bench = Bench::new();
    std::fs::write(bench.0.path().join("text.db"), "no database").unwrap();
    let taken = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
    let port = taken.local_addr().unwrap().port();
    for (arguments, cause) in [
        (
            "record queens.mzn --solver nobody -o a",
            "has no solver `nobody`",
        ),
        (
            "record queens.mzn --solver cplex -o a",
            "has no `--cp-profiler`",
        ),
        (
            "record example:money --solver investigator -o a",
            "written in Rust",
        ),
        ("record queens.mzn -o missing/a.ron", "cannot write"),
        ("record -o a", "no model was given"),
        ("record text.db -o a", "not an SQLite database"),
        ("record queens.gecode.db -a -o a", "holds a run already"),
        (
            &format!("record --listen {port} -o a"),
            "cannot listen on port",
        ),
        ("solve queens.mzn --cp-profiler 1", "such as 1,6565"),
        ("compare queens.mzn queens.mzn", "is not a saved run"),
        ("--listen 70000", "is no port"),
        ("--listen 0 queens.mzn", "without a window"),
    ] {
        let ran = run(&mut bench.command(arguments));
        assert!(
            ran.errors.contains(cause) && ran.code == Some(2),
            "{arguments}: {ran:?}"
        );
    }
}
