//! The layout of the panes, and the labels in the graphs.

use std::time::{Duration, Instant};

use egui::{Event, Key, Modifiers, PointerButton, Pos2, Rect, Shape, vec2};
use investigator::internals::{Command, Window};
use investigator::minizinc::Input;
use investigator::model::Model;

use crate::window::User;
use crate::{folder_with, model};

const NO_SOLUTION: &str = "Conflicts, Repairs, Why, Search tree, Source, Graphs, Variables, Charts";
const SOLUTION: &str = "Search tree, This node, My solution, Variables, Source, Graphs, Charts";
const SEARCHING: &str =
    "Search tree, Conflicts, Profile, This node, Source, Graphs, Variables, Charts, Slow search";

const FAULTY: &str = "var 1..3: x; var 1..3: y; constraint x < y; constraint y < x;";
const MENDED: &str = "var 1..3: x; var 1..3: y; constraint x < y;";

fn tabs(user: &User) -> String {
    let labels = user.labels("");
    let titles = labels.iter().filter_map(|it| it.strip_suffix(" tab"));
    titles.collect::<Vec<_>>().join(", ")
}

fn button(user: &mut User, pos: Pos2, pressed: bool) {
    user.0.input_mut().events.push(Event::PointerButton {
        pos,
        button: PointerButton::Primary,
        pressed,
        modifiers: Modifiers::NONE,
    });
}

fn double_click(user: &mut User, label: &str) {
    let at = user.rect(label).center();
    user.0.hover_at(at);
    user.0.run_steps(4);
    for pressed in [true, false, true, false] {
        button(user, at, pressed);
    }
    user.wait();
}

fn save(user: &mut User, path: &std::path::Path) {
    let session = user.0.state_mut().session_mut();
    session.apply(Command::Save(path.into()));
    user.wait();
}

fn edit(user: &mut User, path: &std::path::Path, text: &str) {
    std::fs::write(path, text).unwrap();
    user.press(Modifiers::NONE, Key::F5);
}

#[test]
fn the_layout_follows_the_answer_and_keeps_the_source_in_place() {
    let folder = folder_with(&[("m.mzn", FAULTY)]);
    let path = folder.path().join("m.mzn");
    let mut user = User::open(&path);
    assert_eq!(tabs(&user), NO_SOLUTION);
    let source = user.rect("Source tab");
    assert!(user.rect("x < y").width() > 750.0);

    // Choosing a tab rearranges nothing, and that pane stays open.
    user.click("Why tab", "");
    edit(&mut user, &path, MENDED);
    assert_eq!(
        tabs(&user),
        SOLUTION.replace("Variables", "Why, Variables") + ", Two runs"
    );
    user.sees("Maximise This node", "");
    assert!((user.rect("Source tab").left() - source.left()).abs() < 2.0);
    user.click("Reset", "");
    user.sees("Unexplored at the root", "");
}

#[test]
fn a_quick_answer_shows_one_layout_and_a_slow_search_its_own() {
    let seen = |files: &[&str], last: &str| {
        let root = std::path::Path::new(env!("CARGO_MANIFEST_DIR"));
        let window = Window::of_files(Input::new(files.iter().map(|file| root.join(file))));
        let builder = egui_kittest::Harness::builder().with_size([1500.0, 920.0]);
        let show = |ui: &mut egui::Ui, window: &mut Window| window.show(ui);
        let mut user = User(builder.with_step_dt(0.01).build_ui_state(show, window));
        let (mut seen, start) = (Vec::new(), Instant::now());
        while seen.last().is_none_or(|tabs| tabs != last) {
            assert!(start.elapsed() < Duration::from_secs(120), "{seen:?}");
            std::thread::sleep(Duration::from_millis(10));
            user.0.step();
            seen.push(tabs(&user));
            seen.dedup();
        }
        seen.retain(|tabs| !tabs.is_empty());
        seen
    };
    let roster = model("faulty/roster.mzn");
    let roster = std::path::Path::new(&roster).to_str().unwrap();
    assert_eq!(seen(&[roster], NO_SOLUTION), [NO_SOLUTION]);
    let split = [
        "benches/models/even-split.mzn",
        "benches/models/even-split-27.dzn",
    ];
    assert_eq!(seen(&split, SEARCHING), [SEARCHING]);
}

#[test]
fn a_layout_that_was_rearranged_or_saved_stays_until_it_is_reset() {
    let folder = folder_with(&[("m.mzn", FAULTY)]);
    let [path, session] = ["m.mzn", "m.ron"].map(|name| folder.path().join(name));
    let mut user = User::open(&path);
    let border = user.rect("Source tab").left_center() + vec2(-1.0, 150.0);
    user.0.hover_at(border);
    user.wait();
    button(&mut user, border, true);
    user.wait();
    user.0.hover_at(border - vec2(200.0, 0.0));
    user.wait();
    button(&mut user, border - vec2(200.0, 0.0), false);
    user.wait();
    let source = user.rect("Source tab");
    assert!(source.left() < border.x - 150.0);
    save(&mut user, &session);

    let mut users = [user, User::open(session)];
    for user in &mut users {
        edit(user, &path, MENDED);
        let with_answer = NO_SOLUTION.replace("Source", "This node, Source") + ", Two runs";
        assert_eq!(tabs(user), with_answer);
        assert_eq!(user.rect("Source tab").left(), source.left());
        user.sees("Maximise This node", "");
        user.click("View", "");
        user.click("Reset panes", "");
        assert_eq!(tabs(user), format!("{SOLUTION}, Two runs"));
    }
}

#[test]
fn closed_panes_open_from_the_tab_bar_and_when_they_come_into_use() {
    let mut user = User::open(model("faulty/cycles.mzn"));
    user.click("More panes", "Steps");
    user.click("Steps", "");
    user.sees("Step back", "");
    user.press(Modifiers::SHIFT, Key::B);
    user.sees("the root, bookmark", "");

    // Trying a repair leaves the layout as it is, with a way back.
    user.click("Repairs tab", "");
    user.click("Try it", "");
    user.sees("Maximise This node", "");
    assert!(tabs(&user).starts_with("Conflicts, Repairs"));
    user.click("What if tab", "");
    user.click("Switch all on", "");
    user.sees("No solution", "");
    user.sees("What if tab", "");
}

#[test]
fn a_pane_is_maximised_and_restored_in_four_ways() {
    let mut user = User::open(model("faulty/roster.mzn"));
    user.click("Maximise Graphs", "");
    user.click("Variables tab", "");
    assert_eq!(tabs(&user), "Graphs, Variables, Charts");
    user.click("Restore panes", "");
    assert_eq!(tabs(&user), NO_SOLUTION);
    user.sees("Maximise Variables", "");

    double_click(&mut user, "Source tab");
    assert_eq!(tabs(&user), "Source");
    assert!(user.rect("Line 12").width() > 1400.0);
    double_click(&mut user, "Source tab");
    assert_eq!(tabs(&user), NO_SOLUTION);

    for expected in ["Source", NO_SOLUTION] {
        user.click("View", "");
        user.click("Maximise or restore", "");
        assert_eq!(tabs(&user), expected);
    }
    user.0.hover_at(Pos2::new(300.0, 800.0));
    for expected in ["Conflicts, Repairs, Why, Search tree", NO_SOLUTION] {
        user.press(Modifiers::SHIFT, Key::M);
        assert_eq!(tabs(&user), expected);
    }
}

#[test]
fn revealing_a_hidden_pane_restores_the_layout() {
    let mut user = User::open(model("faulty/roster.mzn"));
    user.click("Maximise Graphs", "");
    user.press(Modifiers::SHIFT, Key::P);
    assert_eq!(tabs(&user), "Graphs, Variables, Charts");
    user.show("Repairs");
    assert_eq!(tabs(&user), NO_SOLUTION);

    user.click("Maximise Source", "");
    user.press(Modifiers::NONE, Key::P);
    assert_eq!(tabs(&user), NO_SOLUTION);
}

#[test]
fn the_source_leads_to_the_lines_of_the_conflict_that_are_out_of_sight() {
    let gap = "\n".repeat(60);
    let text = format!("var 1..3: x; var 1..3: y;\nconstraint x < y;{gap}constraint y < x;{gap}");
    let folder = folder_with(&[("m.mzn", &text)]);
    let mut user = User::open(folder.path().join("m.mzn"));
    user.click("↓ 1 more below", "");
    user.sees("Line 62, in the conflict", "");
    assert_eq!(user.labels("↓ 1"), [""; 0]);
    user.click("↑ 1 more above", "");
    user.sees("Line 2, in the conflict", "");
}

#[test]
fn a_graph_of_one_false_constraint_says_why() {
    User::open(model("faulty/aliased.mzn")).sees("The compiler met a contradiction", "");
}

/// The labels of the graph's nodes, which start with `start`. None is cut by the edge of the pane,
/// and each is painted on something opaque that covers the edges.
fn clear_labels(user: &User, start: &str) -> Vec<String> {
    let pane = user.rect("Graphs tab").left_bottom();
    let (mut covers, mut labels) = (Vec::<Rect>::new(), Vec::new());
    let shapes = user.0.output().shapes.iter();
    for clipped in
        shapes.filter(|it| it.clip_rect.top() > pane.y && it.clip_rect.left() > pane.x - 2.0)
    {
        match &clipped.shape {
            Shape::LineSegment { .. } => {
                assert_eq!(labels, [""; 0], "an edge is painted over a label");
                covers.clear();
            }
            Shape::Rect(rect) if rect.fill.is_opaque() => covers.push(rect.rect.expand(1.0)),
            Shape::Text(text) if text.galley.text().starts_with(start) => {
                let (rect, text) = (text.visual_bounding_rect(), text.galley.text());
                assert!(clipped.clip_rect.contains_rect(rect), "{text} is cut");
                assert!(covers.iter().any(|it| it.contains_rect(rect)), "{text}");
                labels.push(text.to_owned());
            }
            _ => {}
        }
    }
    labels
}

#[test]
fn a_graph_opens_whole_and_its_labels_are_clear() {
    let mut chain = Model::new("chain");
    let x = chain.ints("x", 22, 0..=99);
    for (index, pair) in x.windows(2).enumerate() {
        chain.procedure(&format!("precedence_number_{index}_of_all"), |m| {
            m.post(pair[0].lt(pair[1]));
            m.post(pair[0].differs(pair[1]));
        });
    }
    let mut user = User::of(Window::new(chain).unwrap());
    assert_eq!(user.labels("Group precedence").len(), 21);
    assert_eq!(clear_labels(&user, "preced").len(), 21);
    user.sees("Zoom in or maximise", "");

    user.click("Maximise Graphs", "");
    assert_eq!(user.labels("Zoom in or maximise"), [""; 0]);
    assert_eq!(clear_labels(&user, "precedence_number").len(), 21);

    // Labels that are dragged to the edge are shortened there.
    let (from, to) = (Pos2::new(10.0, 120.0), Pos2::new(710.0, 120.0));
    button(&mut user, from, true);
    user.wait();
    user.0.hover_at(to);
    user.wait();
    button(&mut user, to, false);
    user.wait();
    assert!((1..21).contains(&clear_labels(&user, "preced").len()));
}
