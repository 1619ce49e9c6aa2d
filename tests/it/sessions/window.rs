//! Saving and recovering by keys and clicks.

use egui::{Key, Modifiers};

use super::*;
use crate::window::User;

#[test]
fn a_session_is_saved_by_its_key_and_opens_on_its_conflict() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut user) = (
        folder.path().join("roster.ron"),
        User::open(model("faulty/roster.mzn")),
    );
    user.0
        .state_mut()
        .session_mut()
        .apply(Command::Save(path.clone()));
    user.wait();
    user.sees("Saved in roster.ron", "");
    user.press(Modifiers::SHIFT, Key::B);
    user.sees("Changed since roster.ron", "");
    user.press(Modifiers::COMMAND, Key::S);
    user.sees("Saved in roster.ron", "");

    let again = User::open(path);
    again.sees("No solution", "");
    again.sees("Saved in roster.ron", "");
    assert_eq!(again.case().notes, user.case().notes);
    assert_eq!(again.labels("Line"), user.labels("Line"));
}

#[test]
fn lost_work_is_offered_and_a_reload_is_announced() {
    let folder = crate::folder_with(&[("m.mzn", "var 1..2: x; constraint x > 1;")]);
    let window = |file: PathBuf| {
        let mut user = User::open(file);
        let saving = &mut user.0.state_mut().session_mut().saving;
        saving.recover_in(folder.path().join("recovery"));
        user.wait();
        user
    };
    window(folder.path().join("m.mzn")).press(Modifiers::SHIFT, Key::B);
    let mut user = window("example:money".into());
    user.sees("Unsaved work on m.mzn", "");
    user.click("Recover it", "");
    assert_eq!(user.case().notes.bookmarks.len(), 1);
    assert!(user.labels("Unsaved work").is_empty());
    user.press(Modifiers::NONE, Key::F5);
    user.sees("Reloaded: still 1 solution.", "");
}

#[test]
fn a_shortage_shows_its_sum_and_is_saved_with_it() {
    let text = "array[1..12, 1..10] of var bool: on;
        constraint forall(s in 1..12)(sum(on[s, ..]) <= 5);
        constraint forall(d in 1..10)(sum(on[.., d]) >= 6 + (d = 1));";
    let folder = crate::folder_with(&[("m.mzn", text)]);
    let (path, mut user) = (
        folder.path().join("m.ron"),
        User::open(folder.path().join("m.mzn")),
    );
    user.0
        .state_mut()
        .session_mut()
        .apply(Command::Save(path.clone()));
    user.wait();
    for mut user in [user, User::open(path)] {
        user.sees("sum(on) ≥ 61", "");
        user.sees("Short by 1", "");
        user.click("Line 2 allows", "");
        assert_eq!(user.lit(), "sum(on[s, ..]) <= 5");
    }
}
