//! Advice in the window, driven by clicks and keys.

use investigator::internals::Command;

use crate::model;
use crate::window::User;
use crate::window_explain::type_into;

fn with_a_larger_sack() -> User {
    let mut user = User::open(model("advice/bakery.mzn"));
    user.click("Repairs", "");
    user.click("Change numbers", "");
    user.sees("No solution: found", "each enough by itself");
    type_into(&mut user, "Numbers to vary", "sack");
    user.click("Look", "");
    user.sees("sack 12 → 14", "");
    user.click("Try it", "");
    user
}

#[test]
fn a_changed_number_is_tried_saved_and_taken_back() {
    let (mut user, folder) = (with_a_larger_sack(), tempfile::tempdir().unwrap());
    user.sees("Trying sack 12 → 14", "");
    user.sees("Solution with objective 36", "");
    assert!(
        std::fs::read_to_string(model("advice/bakery.mzn"))
            .unwrap()
            .contains("sack = 12")
    );
    let path = folder.path().join("tried.ron");
    user.0
        .state_mut()
        .session_mut()
        .apply(Command::Save(path.clone()));
    user.wait();

    let mut user = User::open(path);
    user.sees("Trying sack 12 → 14", "");
    assert_eq!(user.0.state().session().news(), [""; 0]);
    user.show("What if");
    user.click("sack 12 → 14 ×", "");
    assert!(user.labels("Trying").is_empty() && user.case().conflicts.shown().is_some());
}

#[test]
fn a_solution_is_questioned() {
    let mut user = with_a_larger_sack();
    user.click("Why is this allowed?", "");
    user.sees("holds", "no slack");
    type_into(&mut user, "Value or condition", "baked[Torte] > 2");
    user.click("Ask", "");
    user.sees("No solution has baked[Torte] > 2", "");
    user.sees("baked[Torte] > 2", "your question");
    user.show("This node");
    user.click("Why not better?", "");
    user.sees("sack 14 → 15", "");
    user.show("This node");
    user.click("Look for faults", "");
    user.sees("The model has a solution.", "Found no fault");
    user.right_click("baked[Tart]", "");
    user.click("Why is its value allowed?", "");
    user.sees("Why each constraint allows baked[Tart]", "");
}

#[test]
fn a_typed_condition_is_added_and_a_bad_one_changes_nothing() {
    let mut user = with_a_larger_sack();
    user.show("What if");
    type_into(&mut user, "Condition", "baked[Tart] >");
    user.click("Add", "");
    assert!(user.0.state().session().error.is_some());
    type_into(&mut user, "Condition", " 2");
    user.click("Add", "");
    user.sees("Trying 2 changes", "");
    assert!(user.case().conflicts.shown().is_some());
}

#[test]
fn an_answer_about_a_solution_goes_with_that_solution() {
    let mut user = with_a_larger_sack();
    user.click("Why is this allowed?", "");
    user.sees("Why each constraint allows this solution", "");
    let session = user.0.state_mut().session_mut();
    session.apply(Command::Reset);
    user.wait();
    assert!(user.labels("Why each constraint allows").is_empty());
}

#[test]
fn the_first_example_opens_on_its_conflict_its_story_and_a_repair() {
    let mut user = User::open("example:turnaround");
    user.sees("6 constraints cannot all hold", "");
    user.sees("Why they clash", "");
    user.sees("Drop 1 constraint", "");
    user.click("Try it", "");
    user.sees("Nothing to repair", "");
    assert!(user.labels("Slow search").is_empty());
    user.click("Take it back", "");
    user.sees("6 constraints cannot all hold", "");
    user.click("Change numbers", "");
    user.sees("departure 45 → 51", "least");
}
