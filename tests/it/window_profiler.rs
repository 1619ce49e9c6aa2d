//! Other searches in the window, and what it makes of a run.

use std::io::Write;

use egui::{Key, Modifiers};
use investigator::internals::{Command, Listener, NodeKind, Window};
use investigator::minizinc::Input;

use crate::window::User;

fn choose(user: &mut User, search: &str) {
    user.click("Search", "");
    user.click("Solver", "");
    user.click(search, "");
}

fn nodes(user: &User) -> u64 {
    user.case().picture().unwrap().summary.statistics.nodes
}

#[test]
fn learning_is_stepped_to_a_nogood_whose_graph_leads_to_the_source() {
    let mut user = User::open(crate::model("runs/queens.mzn"));
    choose(&mut user, "Learning search");
    user.press(Modifiers::COMMAND, Key::R);
    for steps in 1.. {
        user.press(Modifiers::NONE, Key::S);
        assert_eq!(nodes(&user), steps);
        if user.case().inspection().unwrap().kind == NodeKind::Failed {
            break;
        }
    }
    user.show("This node");
    user.click("Maximise This node", "");
    user.sees("It learned a nogood", "");
    user.sees("Jumps back to the choice at depth", "");
    user.click("failure by line 3", "");
    user.show("Source");
    assert!(user.lit().contains("!="));

    user.press(Modifiers::NONE, Key::A);
    assert_eq!(
        user.case().picture().unwrap().summary.statistics.solutions,
        4
    );
    user.show("Nogoods");
    user.sees("from forall(i, j in 1..6", "");
}

#[test]
fn a_run_that_is_sent_is_shown_and_compared_with_the_one_before() {
    let mut user = User::open(crate::model("runs/queens.gecode.fzn"));
    let listener = Listener::new(0).unwrap();
    let mut solver = std::net::TcpStream::connect(("127.0.0.1", listener.port())).unwrap();
    let stream = std::fs::read(crate::model("runs/queens.gecode.stream")).unwrap();
    solver.write_all(&stream[..stream.len() - 5]).unwrap();
    drop(solver);
    user.0.state_mut().session_mut().listen(listener, None);
    while user.case().exploration.searcher.can_step() {
        user.wait();
    }
    user.wait();
    assert_eq!(nodes(&user), 79);
    user.sees("The stream was cut off after message 80", "");
    user.show("This node");
    user.sees("The solver that connected made this node", "");
    user.show("Two runs");
    user.sees("The trees share", "");
}

#[test]
fn a_reload_keeps_the_run_before_and_thrashing_is_explained() {
    let text = std::fs::read_to_string(crate::model("runs/rooms.mzn")).unwrap();
    let folder = crate::folder_with(&[("rooms.mzn", &text)]);
    let path = folder.path().join("rooms.mzn");
    let mut user = User::open(&path);
    user.show("Slow search");
    user.click("Maximise Slow search", "");
    user.sees("Pixel tree", "");
    user.sees("8 copies of a subtree of 11 nodes", "");
    user.sees("These decisions have no part in it: lamp[1] = 0", "");

    std::fs::write(&path, text.replace("<= 3", "<= 0")).unwrap();
    // Reading the same text again keeps the run from before the edit.
    for _ in 0..3 {
        user.0.state_mut().session_mut().apply(Command::Reload);
        user.wait();
        user.show("Two runs");
        let comparison = user.case().analyses.comparison().unwrap();
        assert_eq!(comparison.runs.each_ref().map(|it| it.nodes), [95, 11]);
    }
}

#[test]
fn a_database_opens_with_its_model_or_with_none() {
    let [model, database] = ["runs/queens.gecode.fzn", "runs/queens.gecode.db"].map(crate::model);
    for files in [vec![&model, &database], vec![&database]] {
        let has_model = files.len() == 2;
        let mut user = User::of(Window::of_files(Input::new(files)));
        user.wait();
        assert_eq!((nodes(&user), user.case().notes.bookmarks.len()), (79, 1));
        let account = user.case().inspection().unwrap().account.as_ref().unwrap();
        assert_eq!(account.left_out.is_empty(), has_model);
    }
}
