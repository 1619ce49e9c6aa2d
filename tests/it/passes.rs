//! Passes and combinators, as the debugger's other tools meet them.

use investigator::engine::{Space, Stop};
use investigator::explain::{Effect, Why, why};
use investigator::internals::{Explorer, NodeId, Pause, Trace, Tree};
use investigator::symbolic::Pass;

#[test]
fn every_failure_under_combinators_and_passes_is_traced_and_explained() {
    let (mut explained, mut by_passes) = (0, 0);
    for (name, passes) in [
        ("hamiltonian-10", &[][..]),
        ("hamiltonian-10", &Pass::ALL),
        ("hamiltonian-reified-10", &Pass::ALL),
    ] {
        let mut model = investigator::examples::load(name).unwrap();
        passes
            .iter()
            .for_each(|pass| drop(pass.add_to(&mut model.problem)));
        let (mut tree, mut explorer, stop) =
            (Tree::new(), Explorer::new(&model.problem), Stop::new());
        let mut failures = Vec::new();
        let mut watch = |node, space: &Space| {
            failures.extend(space.failure().map(|failure| (node, failure.propagator())));
            false
        };
        while explorer.explore(&mut tree, NodeId::ROOT, &stop, &stop, &mut watch)
            != Pause::Exhausted
        {}
        for (node, culprit) in failures.into_iter().take(5) {
            let steps = tree.steps(node);
            let trace = Trace::new(&model.problem, &steps, &stop).unwrap();
            let last = trace.runs(0..trace.length(), &stop).pop().unwrap();
            assert_eq!((last.fails, Some(last.propagator)), (true, culprit));
            match why(&model, &steps, Effect::Failure, &stop) {
                Why::Because(chain) if chain.links.last().unwrap().fails => explained += 1,
                Why::NeedsHooks if !passes.is_empty() => by_passes += 1,
                other => panic!("{name}: {other:?}"),
            }
        }
    }
    assert!(explained >= 5 && by_passes > 0);
}

#[cfg(feature = "cli")]
#[test]
fn solve_takes_passes_and_counts_what_they_do() {
    use crate::command::{investigator, run};

    let text = "var 0..1000000000000: x :: output_var; var 0..1000000000000: y;
        constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;";
    let folder = crate::folder_with(&[("m.fzn", text)]);
    let solve = |passes| {
        run(investigator()
            .args(["solve", "-s", "--pass", passes])
            .arg(folder.path().join("m.fzn")))
    };
    let output = solve("collect,early-failure").output;
    assert!(
        output.starts_with("=====UNSATISFIABLE") && output.contains("earlyDeductions=1\n"),
        "{output}"
    );
    let refused = solve("magic");
    assert!(
        refused.code == Some(2) && refused.errors.contains("early-failure"),
        "{refused:?}"
    );
}

#[cfg(feature = "gui")]
#[test]
fn the_window_searches_with_a_pass_and_shows_its_steps() {
    use crate::window::User;

    let toggle = |user: &mut User, title| {
        user.click("Search", "");
        user.click(title, "");
        user.press(egui::Modifiers::NONE, egui::Key::Escape);
    };
    let nodes = |user: &User| user.case().picture().unwrap().summary.statistics.nodes;
    let mut user = User::open("example:hamiltonian-reified-10");
    let plain = nodes(&user);
    toggle(&mut user, "Merge equal constraints");
    assert!(nodes(&user) * 5 < plain);
    user.sees("Found the same condition twice", "");
    toggle(&mut user, "Merge equal constraints");
    assert_eq!(nodes(&user), plain);
    assert!(user.labels("Found ").is_empty());

    let mut user = User::open("example:inequalities");
    toggle(&mut user, "Detect failure early");
    user.click("This node tab", "");
    user.sees("Found a cycle of inequalities", "");
    let conflict = user.case().conflicts.shown().unwrap();
    assert!(conflict.minimal && [3, 4].contains(&conflict.members.len()));
}
