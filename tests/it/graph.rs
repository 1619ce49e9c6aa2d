//! The `graph` command, and what happens in place of the window where there is no display.

use crate::command::{Ran, investigator, run};

fn graph(arguments: &[&str]) -> Ran {
    run(investigator().arg("graph").args(arguments))
}

#[test]
fn each_view_is_written_as_dot() {
    let counts = |view| {
        let dot = graph(&["example:inequalities", "--view", view]).output;
        ["shape=box", "shape=ellipse", "shape=circle", " -- "].map(|part| dot.matches(part).count())
    };
    assert_eq!(counts("propagators"), [5, 0, 0, 8]);
    assert_eq!(counts("variables"), [0, 4, 0, 5]);
    assert_eq!(counts("procedures"), [0, 0, 6, 5]);
}

#[test]
fn a_failed_node_has_its_culprit_marked() {
    let failed = |path| {
        graph(&["example:money", "--format", "svg", "--node", path])
            .output
            .matches(">failed · line ")
            .count()
    };
    assert_eq!((failed("root"), failed("0")), (0, 1));
    let ran = graph(&["example:money", "--node", "0.0"]);
    assert_eq!(ran.code, Some(2));
    assert!(ran.errors.contains("no node 0.0"), "{ran:?}");
}

#[test]
fn with_no_display_the_report_takes_the_place_of_the_window() {
    let ran = run(&mut investigator());
    assert!(
        ran.errors
            .contains("`investigator conflicts example:turnaround` instead"),
        "{ran:?}"
    );
    assert!(ran.output.contains("turnaround.mzn"), "{ran:?}");
    assert_eq!(ran.code, Some(1));
}
