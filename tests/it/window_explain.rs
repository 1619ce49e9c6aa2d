//! The panes that explain, driven by clicks and keys.

use egui_kittest::kittest::Queryable;
use investigator::explain::Level;
use investigator::internals::Window;
use investigator::model::Model;

use crate::model;
use crate::window::User;

pub fn type_into(user: &mut User, field: &str, text: &str) {
    user.0.get_by_label(field).focus();
    user.wait();
    user.0.get_by_label(field).type_text(text);
    user.wait();
}

fn lines(user: &User) -> Vec<u32> {
    let members = &user.case().conflicts.shown().unwrap().members;
    members
        .iter()
        .filter_map(|member| Some(member.span?.start.line))
        .collect()
}

#[test]
fn all_conflicts_are_found_and_a_kept_constraint_leaves_them() {
    let mut user = User::open(model("faulty/cycles.mzn"));
    let first = lines(&user);
    user.click("Next conflict", "");
    let mut both = [first, lines(&user)];
    both.sort();
    assert_eq!(both, [vec![6, 7, 8], vec![6, 7, 9, 10]]);
    user.click("Find all", "");
    user.sees("1 of 2", "");
    assert_eq!(user.labels("x < y, in all").len(), 1);

    user.right_click("x < y, in all", "");
    user.click("Keep it", "");
    assert_eq!(lines(&user)[0], 7);
    user.click("x < y", "suspect it again");
    assert_eq!(lines(&user)[0], 6);
}

#[test]
fn a_conflict_of_items_is_drilled_into() {
    let mut user = User::open(model("faulty/exams.mzn"));
    user.click("Items", "");
    assert_eq!(lines(&user), [7, 8, 9]);
    for level in [Level::Instance, Level::Propagator] {
        user.click("Drill down", "");
        let members = &user.case().conflicts.shown().unwrap().members;
        assert!(members.len() == 10 && members.iter().all(|member| member.level() == Some(level)));
    }
    user.click("Back up", "");
    user.click("Back up", "");
    assert_eq!(lines(&user), [7, 8, 9]);
}

#[test]
fn a_repair_is_tried_and_taken_back() {
    // The compiler reduces this model to `false`, so it has to be compiled again.
    let mut user = User::open(model("faulty/aliased.mzn"));
    user.click("Repairs", "");
    user.sees("No solution: found 2 repairs", "no other");
    user.click("Try it", "");
    user.sees("1 solution so far", "");
    user.sees("1 constraint switched off", "");

    user.click("What if", "");
    user.click("Switch all on", "");
    assert_eq!(lines(&user), [5, 7]);
    user.click("7: host != chair", "");
    user.sees("1 solution so far", "");
}

#[test]
fn a_failure_and_a_lost_value_are_explained_and_stepped_through() {
    let mut user = User::open("example:money");
    user.click("Failure after", "");
    user.show("Why");
    user.sees("This node fails", "");
    type_into(&mut user, "Value or condition", "S = 8");
    user.click("Ask", "");
    user.sees("S cannot be 8", "");
    user.click("1. M ≠ 0", "");
    assert_eq!(user.lit(), "post(m.differs(0))");

    user.show("Steps");
    user.sees("Woken by E", "");
    user.click("Last", "");
    let (reasons, culprit) = (
        &user.case().reasons,
        user.case().inspection().unwrap().network.culprit(),
    );
    let last = reasons.position;
    assert_eq!(
        reasons
            .run(last)
            .filter(|run| run.fails)
            .map(|run| run.propagator),
        culprit
    );
    user.click("Step back", "");
    assert_eq!(user.case().reasons.position, last - 1);

    user.show("Conflicts");
    user.click("At the selected node", "");
    user.sees("E = 4", "decision");
}

#[test]
fn typed_values_are_judged() {
    let mut user = User::open(model("faulty/cycles.mzn"));
    user.show("My solution");
    type_into(&mut user, "Your values", "x = 1; y = 2; z = 3; u = 4");
    user.click("Check these", "");
    user.sees("Rejected: these values violate 2 constraints", "");
    user.click("4 < 1", "");
    assert_eq!(user.lit(), "u < x");
}

#[test]
fn a_long_conflict_and_a_long_chain_can_be_read_to_their_ends() {
    let mut long = Model::new("long");
    let x = long.ints("x", 450, 0..=448);
    long.procedure("rising", |m| {
        x.windows(2).for_each(|pair| m.post(pair[0].lt(pair[1])))
    });
    let mut user = User::of(Window::new(long).unwrap());
    let scroll_down = |user: &mut User, rows: f32| {
        user.0.hover_at(egui::pos2(700.0, 800.0));
        user.0.event(egui::Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: egui::vec2(0.0, -22.0 * rows),
            phase: egui::TouchPhase::Move,
            modifiers: egui::Modifiers::NONE,
        });
        user.0.run_steps(12);
    };
    user.sees("449 constraints cannot all hold", "");
    user.click("+ post(pair", "all 449 passes");
    assert!((2..70).contains(&user.labels("    post(pair").len()));
    scroll_down(&mut user, 449.0);
    user.sees("    post(pair", "x[448] < x[449]");

    user.click("Why", "");
    scroll_down(&mut user, 2.0 * 449.0);
    user.sees("449. ", "");
    user.sees("fails", "");

    user.click("Conflicts", "");
    user.click("Items", "");
    user.click("procedure(", "rising");
    assert_eq!(user.case().notes.selection.len(), 1);
    assert_eq!(user.case().selected_counts(), Some((449, 0)));
}

#[test]
fn a_step_of_the_story_selects_what_it_is_about_and_the_grid_lights_the_conflict() {
    let text = "array[1..2, 1..3] of var 1..9: g; int: least = 7;
        constraint g[1, 2] >= least;
        constraint forall(c in 1..3)(g[1, c] < g[2, c]);
        constraint g[2, 2] <= 7;";
    let folder = crate::folder_with(&[("m.mzn", text)]);
    let mut user = User::open(folder.path().join("m.mzn"));
    user.sees("least = 7", "m.mzn:1");
    user.show("Variables");
    assert_eq!(
        user.labels("g[")
            .iter()
            .filter(|it| it.ends_with("in the conflict"))
            .count(),
        2
    );
    user.sees("g[2, 2]: ", "in the conflict");
    user.click("1. g[1, 2] >= 7", "line 2");
    let case = user.case();
    let selected = Vec::from_iter(case.notes.selection.iter().map(|&it| case.label(it)));
    assert_eq!(selected, ["g[1, 2] >= 7", "g[1, 2]"]);
    assert_eq!(case.focus.span.unwrap().start.line, 2);
}

#[test]
fn what_is_switched_off_is_marked_in_the_source_and_switched_from_there() {
    let mut user = User::open(model("faulty/roster.mzn"));
    user.show("My solution");
    type_into(&mut user, "Your values", "roster[N1, Mon] = Late;");
    user.click("Conflicts tab", "");
    user.right_click("staffed(d, Early, 1)", "");
    user.click("Switch it off", "");
    user.sees("Line 12", ", partly off");
    user.right_click("Line 13", "");
    user.sees("Open in editor", "");
    user.click("Switch off its item", "");
    user.sees("Line 13, switched off", "");
    user.sees("2 constraints switched off", "");
    for line in ["Line 12", "Line 13"] {
        user.right_click(line, "");
        user.click("Switch on again", "");
    }
    user.sees("No solution", "");
    let labels = user.labels("Line ");
    assert!(
        !labels.iter().any(|label| label.contains(" off:")),
        "{labels:?}"
    );

    // What was typed outlives these changes of the model.
    user.show("My solution");
    let typed = user.0.get_by_label("Your values").value();
    assert_eq!(typed.as_deref(), Some("roster[N1, Mon] = Late;"));
}

#[test]
fn the_menu_of_a_variable_lists_values_unless_it_is_a_real() {
    let mut user = User::open("example:money");
    user.right_click("Y: 2", "");
    user.click("Why did it lose", "");
    user.click("8", "");
    user.sees("Y cannot be 8", "");
    user.right_click("Y: 2", "");
    user.click("Pause when it loses", "");
    user.click("7", "");
    user.click("Bookmarks tab", "");
    user.sees("Y loses 7", "breakpoint");

    let mut user = User::open("example:arm");
    user.right_click("elbow: ", "");
    assert_eq!(user.labels("Pause when"), ["Pause when it is fixed"]);
    assert_eq!(user.labels("Why did"), [""; 0]);
}

#[test]
fn a_conflict_is_joined_through_subexpressions_that_something_else_posted() {
    let text = "array[1..9] of var 0..3: x;
        constraint exists(i in 1..9)(x[i] > 1);
        constraint x[1] > 1 \\/ x[2] > 1;
        constraint x[1] = 0 \\/ x[3] = 0;
        constraint x[2] = 0 \\/ x[3] = 1;
        constraint x[3] > 1 \\/ x[4] > 1;
        constraint x[4] = 0 \\/ x[3] = 3;";
    let folder = crate::folder_with(&[("shared.mzn", text)]);
    let mut user = User::open(folder.path().join("shared.mzn"));
    assert_eq!(lines(&user), [3, 4, 5, 6, 7]);
    for view in ["Propagator graph", "Variable graph"] {
        user.click(view, "");
        let (visit, diagram) = &**user.case().diagram().unwrap();
        assert!(visit.filter.conflict_only);
        assert_eq!(
            petgraph::algo::connected_components(&diagram.graph),
            1,
            "{view}"
        );
    }
}

#[test]
fn a_long_violation_is_shown_whole_and_a_deep_node_by_its_depth() {
    let text = "array[1..20] of var 0..1: x;
        int: a_name_that_is_rather_long = 1; int: another_name_that_is_rather_long = 1;
        constraint x[1] + a_name_that_is_rather_long <= x[2] + another_name_that_is_rather_long;";
    let folder = crate::folder_with(&[("long.mzn", text)]);
    let check = |first: u8| {
        let mut user = User::open(folder.path().join("long.mzn"));
        user.show("My solution");
        type_into(
            &mut user,
            "Your values",
            &format!("x = [{first}{}];", ", 0".repeat(19)),
        );
        user.click("Check these", "");
        user
    };
    let rejected = check(1);
    rejected.sees("1 + a_name_that_is_rather_long <= 0 +, ", "");
    rejected.sees("another_name_that_is_rather_long, ", "");
    check(0).sees("This is a solution", "at depth ");
}
