//! The window, driven by clicks and keys.

use std::time::Duration;

use egui::{Key, Modifiers};
use egui_kittest::kittest::{NodeT, Queryable};
use egui_kittest::{Harness, Node};
use investigator::internals::{Case, Item, View, Window};
use investigator::minizinc::Input;

pub struct User(pub Harness<'static, Window>);

impl User {
    pub fn of(window: Window) -> Self {
        let builder = Harness::builder().with_size([1500.0, 920.0]);
        let mut user =
            Self(builder.build_ui_state(|ui, window: &mut Window| window.show(ui), window));
        user.wait();
        user
    }

    pub fn open(file: impl Into<std::path::PathBuf>) -> Self {
        Self::of(Window::of_files(Input::new([file])))
    }

    /// Lets the workers finish, and the window show what they found.
    pub fn wait(&mut self) {
        for _ in 0..3 {
            self.0.step();
            assert!(
                self.0
                    .state_mut()
                    .session_mut()
                    .finish(Duration::from_secs(300))
            );
        }
        self.0.step();
    }

    pub fn case(&self) -> &Case {
        self.0.state().session().case.as_ref().unwrap()
    }

    /// The labels that start with `start`.
    pub fn labels(&self, start: &str) -> Vec<String> {
        self.0
            .query_all_by(|_| true)
            .map(|node| text(&node))
            .filter(|label| label.starts_with(start))
            .collect()
    }

    /// The first widget whose label is `start`, or else starts with that and holds `part`.
    fn find(&self, start: &str, part: &str) -> Node<'_> {
        let all = || self.0.query_all_by(|_| true);
        let is_like = |node: &Node| text(node).starts_with(start) && text(node).contains(part);
        let found = all()
            .find(|node| part.is_empty() && text(node) == start)
            .or_else(|| all().find(is_like));
        found.unwrap_or_else(|| panic!("no `{start}…{part}` among {:#?}", self.labels("")))
    }

    pub fn sees(&self, start: &str, part: &str) {
        self.find(start, part);
    }

    pub fn click(&mut self, start: &str, part: &str) {
        self.find(start, part).click();
        self.wait();
    }

    /// Brings a pane into sight from the View menu.
    pub fn show(&mut self, pane: &str) {
        self.click("View", "");
        self.click(pane, "");
    }

    pub fn rect(&self, start: &str) -> egui::Rect {
        self.find(start, "").rect()
    }

    pub fn right_click(&mut self, start: &str, part: &str) {
        self.find(start, part).click_secondary();
        self.wait();
    }

    pub fn press(&mut self, modifiers: Modifiers, key: Key) {
        self.0.key_press_modifiers(modifiers, key);
        self.wait();
    }

    /// The source text that is lit for the selection.
    pub fn lit(&self) -> &str {
        let span = self.case().focus.span.unwrap();
        self.sees(&format!("Line {}", span.start.line), ", lit");
        self.case().model.sources.text(span).unwrap()
    }

    fn view(&self) -> View {
        self.case().diagram().unwrap().1.view
    }
}

fn text(node: &Node) -> String {
    node.accesskit_node()
        .label()
        .or(node.value())
        .unwrap_or_default()
}

#[test]
fn the_roster_opens_on_its_conflict_and_a_failure_leads_to_its_line() {
    let mut user = User::open(crate::model("faulty/roster.mzn"));
    user.sees("No solution", "");
    let conflict = user.case().conflicts.shown().unwrap();
    assert!(conflict.minimal);
    for member in &conflict.members {
        user.sees(
            &format!("Line {}, in the conflict", member.span.unwrap().start.line),
            "",
        );
    }
    let graph = &user.case().diagram().unwrap().1.graph;
    assert!(graph.node_count() > 0 && graph.node_weights().all(|node| node.in_conflict));

    user.click("Search tree tab", "");
    user.click("Failure after", "");
    let culprit = user.case().inspection().unwrap().network.culprit().unwrap();
    assert_eq!(user.view(), View::Propagator(culprit));
    user.click("Variable roster[", "");
    assert!(user.lit().ends_with("SHIFT: roster;"), "{}", user.lit());
    user.click("Propagator", "failed");
    let sources = &user.case().model.sources;
    assert_eq!(
        Some(user.lit()),
        sources.user_text(user.case().space().origin(culprit))
    );
}

#[test]
fn the_first_bug_of_the_bin_packing_is_found_from_the_failed_node() {
    let mut user = User::open("example:packing");
    user.click("Search tree tab", "");
    user.click("Failure after", "");
    assert!(matches!(user.view(), View::Propagator(_)));
    user.sees("Variable items[1]", "100");
    user.click("Propagator", "failed");
    assert!(user.lit().contains("partition(&items"), "{}", user.lit());

    // The packaging is claimed by every bin, and the conflict says so.
    user.click("Conflicts tab", "");
    user.click("post(items.has_size", "packaging");
    assert_eq!(
        user.lit(),
        "post(items.has_size(2..).iff(items.contains(packaging)))"
    );
}

#[test]
fn the_second_bug_of_the_bin_packing_is_found_from_the_open_colours() {
    let mut user = User::open("example:packing-open");
    user.sees("It leaves", "A constraint may be missing or too weak");
    user.click("Show what is open", "");
    assert_eq!(user.view(), View::Variables);
    let marked = user
        .case()
        .diagram()
        .unwrap()
        .1
        .graph
        .node_weights()
        .filter(|node| node.is_marked);
    assert_eq!(
        marked.map(|node| node.label()).collect::<Vec<_>>(),
        ["colour[2]", "colour[3]"]
    );

    user.right_click("Edge colour[2] —", "");
    user.click("→ ", "colour[2]");
    assert!(matches!(user.view(), View::Propagator(_)));
    user.click("Propagator", "colour[2]");
    assert_eq!(user.lit(), "post(is_fragile.implies(is_red))");
    user.click("Back", "");
    assert_eq!(user.view(), View::Variables);

    let repaired = User::open("example:packing-repaired");
    assert_eq!(repaired.labels("It leaves"), [""; 0]);
}

#[test]
fn reals_show_in_solutions_and_conflicts() {
    let mut user = User::open("example:arm");
    user.sees("elbow_y: ≈", "");
    assert_eq!(user.labels("It leaves"), [""; 0]);
    user.click("Variable graph", "");
    user.sees("Variable cos(shoulder + elbow)", "≈");

    let mut cramped = User::open("example:arm-cramped");
    cramped.click("Variables tab", "");
    cramped.sees("elbow_y: 0.5..2.0", "");
    assert_eq!(cramped.case().conflicts.shown().unwrap().members.len(), 6);
}

#[test]
fn buttons_and_keys_explore_the_tree() {
    let mut user = User::open("example:money");
    user.click("Reset", "");
    user.sees("Unexplored at the root", "");
    user.click("Step", "");
    user.sees("Unexplored after E = 4", "");
    user.press(Modifiers::NONE, Key::N);
    user.sees("E: 5", "");
    user.click("All solutions", "");
    for count in ["1 solution in all", "3 failures", "7 nodes"] {
        user.sees(count, "");
    }
    user.press(Modifiers::NONE, Key::R);
    user.press(Modifiers::NONE, Key::H);
    user.sees("Subtree with a solution of 7 nodes", "");
    user.press(Modifiers::SHIFT, Key::B);
    user.click("Bookmarks tab", "");
    user.sees("the root, bookmark", "");
}

#[test]
fn a_line_selects_what_it_posted_and_that_can_be_boxed() {
    let mut user = User::open("example:money");
    user.click("Line", "all_different_by(letters");
    assert!(matches!(user.case().notes.selection[..], [Item::Line(..)]));
    let selected = user
        .case()
        .diagram()
        .unwrap()
        .1
        .graph
        .node_weights()
        .filter(|node| node.is_selected);
    assert_eq!(
        selected
            .map(|node| node.label().starts_with("all_different"))
            .collect::<Vec<_>>(),
        [true]
    );

    user.press(Modifiers::NONE, Key::G);
    user.0.event(egui::Event::Text("digits".into()));
    user.press(Modifiers::NONE, Key::Enter);
    user.right_click("Group digits", "");
    user.click("Expand", "");
    user.sees("Propagator all_different", "");
}

#[test]
fn every_pane_has_something_to_say() {
    let mut user = User::open("example:conference");
    user.show("Procedures");
    user.click("Expand one speaker", "");
    user.click("Procedure search.differs(sets)", "");
    assert_eq!(user.lit(), "post(search.differs(sets))");
    user.show("Profile");
    user.click("Record a profile", "");
    user.sees("The whole search", "");
    user.show("Objective");
    user.sees("This model has no objective", "");
    user.press(Modifiers::NONE, Key::F1);
    user.sees("In the search tree", "");
    user.click("Close", "");
    user.click("Models tab", "");
    user.click("money,", "");
    assert_eq!(user.case().model.name, "example:money");
}

#[test]
fn a_model_that_does_not_compile_shows_its_error() {
    let folder = crate::folder_with(&[("broken.mzn", "var 1..3: x;\nconstraint x < y;\n")]);
    let mut user = User::open(folder.path().join("broken.mzn"));
    user.sees("error", "broken.mzn:2");
    std::fs::write(folder.path().join("broken.mzn"), "var 1..3: x;\n").unwrap();
    user.click("Reload", "");
    user.sees("x: 1", "");
}

#[derive(Debug)]
struct Dropped(std::path::PathBuf);

impl egui::DroppedFile for Dropped {
    fn path(&self) -> &std::path::Path {
        &self.0
    }

    fn bytes(&self) -> Result<Vec<u8>, String> {
        std::fs::read(&self.0).map_err(|error| error.to_string())
    }
}

#[test]
fn a_dropped_model_is_opened_and_dropped_data_goes_to_it() {
    let folder = crate::folder_with(&[
        ("least.mzn", "int: n;\nvar n..9: x;\n"),
        ("three.dzn", "n = 3;"),
        ("five.dzn", "n = 5;"),
    ]);
    let mut user = User::open("example:money");
    for (names, shown) in [
        (&["least.mzn"][..], "error"),
        (&["three.dzn"], "x: 3"),
        (&["five.dzn"], "x: 5"),
        (&["three.dzn", "least.mzn"], "x: 3"),
    ] {
        for name in names {
            let file = std::sync::Arc::new(Dropped(folder.path().join(name)));
            user.0.input_mut().dropped_files.push(file);
        }
        user.wait();
        user.sees(shown, "");
    }
}

#[test]
fn the_top_bar_and_the_help_sheet_fit_the_smallest_window() {
    let mut user = User::open(crate::model("faulty/roster.mzn"));
    user.show("What if");
    user.click("12: early cover", "");
    user.0.set_size(egui::vec2(720.0, 480.0));
    user.wait();
    let bar = [
        "Help",
        "Reset",
        "1 constraint switched off",
        "1 solution so far",
    ];
    let bar = bar.map(|label| user.find(label, "").rect());
    assert!(bar.is_sorted_by(|a, b| a.right() <= b.left()), "{bar:?}");

    user.press(Modifiers::NONE, Key::F1);
    for label in ["Ctrl+Shift+S", "Subtree that was partly skipped", "Close"] {
        let rect = user.find(label, "").rect();
        assert!(0.0 < rect.left() && rect.right() < 720.0, "{label}");
    }
}

#[test]
fn an_idle_window_asks_for_no_frames() {
    let mut user = User::open("example:conference");
    assert!(user.0.try_run().is_ok());
}

#[test]
fn the_fonts_have_every_character_that_the_program_writes() {
    let user = User::open("example:money");
    let mut paths = vec![std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("src")];
    let glyph = |fonts: &mut egui::epaint::FontsView, font: &egui::FontId, character: char| {
        fonts
            .layout_no_wrap(character.into(), font.clone(), egui::Color32::RED)
            .rows[0]
            .glyphs[0]
            .uv_rect
    };
    let mut missing = std::collections::BTreeSet::new();
    while let Some(path) = paths.pop() {
        if path.is_dir() {
            paths.extend(path.read_dir().unwrap().map(|entry| entry.unwrap().path()));
            continue;
        }
        let source = std::fs::read_to_string(&path).unwrap();
        let code = source
            .split("#[test]")
            .next()
            .unwrap()
            .lines()
            .filter(|line| !line.trim_start().starts_with("//"));
        // Only the user's own text can hold this spelling of `xor`.
        let code = code.filter(|line| !line.contains("xor"));
        for character in code
            .flat_map(str::chars)
            .filter(|character| !character.is_ascii())
        {
            let fonts = [
                egui::FontId::monospace(12.0),
                egui::FontId::proportional(12.0),
            ];
            if !fonts.iter().all(|font| {
                user.0.ctx.fonts_mut(|fonts| {
                    glyph(fonts, font, character) != glyph(fonts, font, char::MAX)
                })
            }) {
                missing.insert((character, path.clone()));
            }
        }
    }
    assert_eq!(missing, [].into());
}

#[test]
fn a_minizinc_schedule_gets_a_gantt_chart() {
    let text = "include \"globals.mzn\";\narray[1..3] of var 0..9: s;\nconstraint cumulative(s, [2, 3, 4], [2, 1, 2], 3);\n";
    let folder = crate::folder_with(&[("plan.mzn", text)]);
    let mut user = User::open(folder.path().join("plan.mzn"));
    assert!(
        user.case()
            .diagram()
            .unwrap()
            .1
            .graph
            .node_weights()
            .any(|node| node.sketch.is_some())
    );
    user.click("Charts tab", "");
    user.sees("Chart of cumulative(s,", "");
}

/// Clicks and presses at random, without waiting for the workers.
#[test]
fn an_impatient_user_breaks_nothing() {
    let leaves_the_window = |label: &str| {
        ["File", "Open", "Export", "Save", "Check a file", "Quit"]
            .iter()
            .any(|word| label.starts_with(word))
    };
    let keys = [
        Key::S,
        Key::N,
        Key::A,
        Key::Escape,
        Key::Space,
        Key::X,
        Key::V,
        Key::H,
        Key::F,
        Key::U,
        Key::L,
        Key::C,
        Key::Z,
        Key::R,
        Key::B,
        Key::P,
        Key::M,
        Key::G,
        Key::Enter,
        Key::ArrowUp,
        Key::ArrowDown,
        Key::ArrowLeft,
        Key::ArrowRight,
    ];

    for (seed, name) in (0..).zip(["packing-open", "conference", "arm"]) {
        let (mut user, mut random) = (
            User::open(format!("example:{name}")),
            fastrand::Rng::with_seed(seed),
        );
        for _ in 0..120 {
            let is_target = |node: &Node| !text(node).is_empty() && !leaves_the_window(&text(node));
            let targets: Vec<Node> = user.0.query_all_by(|_| true).filter(is_target).collect();
            let is_safe = |node: &&Node| {
                !user.0.query_all_by(|_| true).any(|other| {
                    leaves_the_window(&text(&other))
                        && other.rect().expand(8.0).contains(node.rect().center())
                })
            };
            match (random.u8(..10), random.choice(&targets).filter(is_safe)) {
                (0..5, Some(node)) => node.click(),
                (5..7, Some(node)) => node.click_secondary(),
                _ => user.0.key_press_modifiers(
                    if random.u8(..4) == 0 {
                        Modifiers::SHIFT
                    } else {
                        Modifiers::NONE
                    },
                    keys[random.usize(..keys.len())],
                ),
            }
            user.0.step();
            let error = user.0.state().session().error.as_ref();
            assert!(
                error.is_none_or(|error| !error.message.contains("panicked")),
                "{error:?}"
            );
        }
    }
}
