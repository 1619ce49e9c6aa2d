//! Saving, reopening, recovering and reloading.

#[cfg(feature = "cli")]
mod commands;
mod damage;
mod examples;
mod reloading;
#[cfg(feature = "gui")]
mod window;

use std::path::{Path, PathBuf};
use std::time::Duration;

use investigator::engine::Var;
use investigator::explain::{Level, Wanted};
use investigator::internals::{
    Ask, Breakpoint, Case, Command, Filter, Item, NodeId, Reach, Session, Tree, TreeCommand,
    Values, View,
};
use investigator::minizinc::Input;
use investigator::model::Model;
use investigator::symbolic::Pass;

use crate::model;

/// A session that waits for its workers after each command.
struct Driver(Session);

impl Driver {
    fn new() -> Self {
        Self(Session::new(|| {}))
    }

    fn open(file: impl Into<PathBuf>) -> Self {
        let mut driver = Self::new();
        driver.apply(Command::Open(Input::new([file])));
        driver
    }

    fn attempt(&mut self, command: Command) -> Option<String> {
        self.0.apply(command);
        assert!(self.0.finish(Duration::from_secs(300)));
        self.0.error.as_ref().map(ToString::to_string)
    }

    fn apply(&mut self, command: Command) {
        assert_eq!(self.attempt(command), None);
    }

    fn explore(&mut self, reach: Reach) {
        self.apply(Command::Tree(TreeCommand::Explore(reach)));
    }

    fn case(&self) -> &Case {
        self.0.case.as_ref().unwrap()
    }

    fn tree(&self) -> Tree {
        self.case().exploration.tree.read().clone()
    }

    fn variable(&self, name: &str, position: usize) -> Var {
        let mut arrays = self.case().model.catalog.arrays().iter();
        arrays.find(|it| it.name == name).unwrap().elements[position]
    }

    fn marks(&self) -> Vec<String> {
        let case = self.case();
        case.notes.marks.iter().map(|&it| case.label(it)).collect()
    }

    /// Saves, and opens the file in a new session.
    fn reopened(&mut self, path: &Path) -> Self {
        self.apply(Command::Save(path.into()));
        assert!(!self.0.saving.is_unsaved());
        let reopened = Self::open(path);
        assert_eq!(reopened.0.news(), [""; 0]);
        assert!(!reopened.case().exploration.is_foreign);
        reopened
    }

    /// Makes a note of every kind.
    fn annotate(&mut self) {
        let (case, last) = (self.case(), self.tree().nodes().last().unwrap());
        let (space, sources) = (case.model.space(), &case.model.sources);
        let id = space.propagator_ids().last().unwrap();
        let (var, origin) = (space.parameters(id)[0].0, space.origin(id));
        let span = sources.user_span(origin).unwrap();
        let items = [
            Item::Propagator(id),
            Item::Variable(var),
            Item::Procedure(origin),
            Item::OwnPosts(sources.item(origin)),
            Item::Introduced(sources.item(origin)),
            Item::Line(span.file, span.start.line),
            Item::Array(0),
        ];
        let filter = Filter {
            text: "a \"b\"# \\ é".into(),
            within: vec![items[5]],
            near: Some((vec![items[1]], 2)),
            ..Filter::default()
        };
        let commands = [
            Command::Tree(TreeCommand::Select(last)),
            Command::ToggleBookmark(last),
            Command::ToggleStopNode(last),
            Command::ToggleComparison,
            Command::Tree(TreeCommand::Fold(NodeId::ROOT, false)),
            Command::ToggleBreakpoint(Breakpoint::Loses(var, 2)),
            Command::ToggleBreakpoint(Breakpoint::Fails(items[2])),
            Command::Select(items[..2].into()),
            Command::MakeBox("two".into()),
            Command::Expand(Item::Box(0)),
            Command::Show(View::Variable(var), Some(filter)),
            Command::Show(View::Procedures, None),
            Command::Back,
            Command::SetLayout("the window's own".into()),
        ];
        for command in commands.into_iter().chain(items.map(Command::ToggleMark)) {
            self.apply(command);
        }
    }
}

/// All that can be asked of each node.
fn nodes(tree: &Tree) -> Vec<impl PartialEq + std::fmt::Debug + use<>> {
    let facts = |node| {
        let state = (
            tree.is_closed(node),
            tree.is_refuted(node),
            tree.has_solution(node),
        );
        (
            tree.kind(node),
            tree.parent(node),
            tree.step(node),
            tree.size(node),
            state,
        )
    };
    tree.nodes().map(facts).collect()
}

fn assert_same(first: &Tree, second: &Tree) {
    assert_eq!(nodes(first), nodes(second));
    assert_eq!(
        (first.roots(), first.solutions()),
        (second.roots(), second.solutions())
    );
    assert_eq!(first.statistics(), second.statistics());
    assert_eq!(first.unexplored_count(), second.unexplored_count());
}

const GOLOMB: &str = "include \"alldifferent.mzn\";
array[1..6] of var 0..36: m;
constraint m[1] = 0 /\\ forall(i in 1..5)(m[i] < m[i + 1]);
constraint alldifferent([m[j] - m[i] | i, j in 1..6 where i < j]);
solve :: int_search(m, input_order, indomain_min) minimize m[6];
output [\"ruler \\(m)\"];
";

#[test]
fn all_that_was_done_comes_back() {
    let folder = tempfile::tempdir().unwrap();
    let models = ["faulty/roster.mzn", "flatzinc-2.10/deadline.fzn.json"].map(model);
    for file in models
        .into_iter()
        .chain(["example:packing".into(), "example:arm".into()])
    {
        let mut first = Driver::open(file);
        first.apply(Command::Ask(Ask::Conflicts(Wanted::Count(2))));
        first.annotate();
        let second = first.reopened(&folder.path().join("saved.ron"));
        assert_same(&first.tree(), &second.tree());
        let (first, second) = (first.case(), second.case());
        assert_eq!(first.notes, second.notes);
        assert_eq!(first.conflicts.report, second.conflicts.report);
        assert_eq!(first.conflicts.blame, second.conflicts.blame);
        assert_eq!(first.model.warnings, second.model.warnings);
    }
}

#[test]
fn switches_terms_repairs_and_values_come_back() {
    let folder = tempfile::tempdir().unwrap();
    for file in [model("faulty/cycles.mzn"), "example:packing".into()] {
        let mut first = Driver::open(file);
        first.apply(Command::Ask(Ask::SetLevel(Level::Item)));
        first.apply(Command::Ask(Ask::Repairs(Wanted::Count(1))));
        first.apply(Command::Ask(Ask::DrillDown));
        let second = first.reopened(&folder.path().join("asked.ron"));
        let (before, after) = (&first.case().conflicts, &second.case().conflicts);
        assert!(after.can_drill_up() && after.repairs.is_some());
        assert_eq!(
            (&before.terms, &before.repairs),
            (&after.terms, &after.repairs)
        );

        let member = before.shown().unwrap().members[0].clone();
        let var = first.case().model.catalog.arrays()[0].elements[0];
        first.apply(Command::ToggleMark(Item::Variable(var)));
        let marks = first.marks();
        first.apply(Command::Ask(Ask::Switch(vec![member.clone()], false)));
        first.apply(Command::TogglePass(Pass::Optimize));
        assert_eq!(first.marks(), marks);
        first.apply(Command::Ask(Ask::Judge(Values::Typed("% none".into()))));
        let second = first.reopened(&folder.path().join("switched.ron"));
        assert_eq!(second.case().switches.off, [member]);
        assert!(second.case().passes().contains(&Pass::Optimize));
        assert!(
            matches!(&second.case().trial.values, Some(Values::Typed(text)) if text == "% none")
        );
        assert_same(&first.tree(), &second.tree());
    }
}

#[test]
fn search_carries_on_with_its_bound_and_its_statistics() {
    let folder = crate::folder_with(&[("golomb.mzn", GOLOMB)]);
    let mut first = Driver::open(folder.path().join("golomb.mzn"));
    first.explore(Reach::NextSolution);
    let mut second = first.reopened(&folder.path().join("half.ron"));
    first.explore(Reach::All);
    second.explore(Reach::All);
    assert_eq!(
        second.tree().solutions().last().unwrap().objective,
        Some(17)
    );
    assert_same(&first.tree(), &second.tree());
    assert_same(
        &first.tree(),
        &second.reopened(&folder.path().join("whole.ron")).tree(),
    );
}

#[test]
fn a_forest_with_wide_choices_that_grew_out_of_order_comes_back() {
    let text = "array[1..6] of var 1..5: x;
        constraint forall(i, j in 1..6 where i < j)(x[i] != x[j] + 0 * i \\/ x[i] > 9);
        solve :: int_search(x, input_order, indomain) :: restart_linear(40) satisfy;";
    let folder = crate::folder_with(&[("holes.mzn", text)]);
    let (path, mut first) = (
        folder.path().join("s.ron"),
        Driver::open(folder.path().join("holes.mzn")),
    );
    assert!(first.tree().roots().len() > 1);
    assert_same(&first.tree(), &first.reopened(&path).tree());
    first.apply(Command::Reset);
    for _ in 0..6 {
        first.explore(Reach::OneNode);
        let last = first
            .tree()
            .unexplored(NodeId::ROOT, |_| false)
            .last()
            .unwrap();
        first.apply(Command::Tree(TreeCommand::Select(last)));
    }
    let mut second = first.reopened(&path);
    assert_same(&first.tree(), &second.tree());
    second.explore(Reach::All);
    assert!(second.case().picture().unwrap().summary.is_refuted);
}

#[test]
fn a_rust_program_opens_its_own_sessions() {
    let program = |top: i64| {
        let mut model = Model::new("order");
        let [x, y] = ["x", "y"].map(|name| model.int(name, 0..=top));
        model.post(x.lt(y));
        let mut driver = Driver::new();
        driver.0.start(model.finish().unwrap());
        driver.explore(Reach::All);
        driver
    };
    let folder = tempfile::tempdir().unwrap();
    let (path, mut first) = (folder.path().join("order.ron"), program(3));
    first.apply(Command::ToggleMark(Item::Variable(first.variable("y", 0))));
    first.apply(Command::Save(path.clone()));
    let open = || Command::Open(Input::new([&path]));
    let error = Driver::new().attempt(open()).unwrap();
    assert!(error.contains("only its own Rust program"), "{error}");

    for (top, is_foreign) in [(3, false), (4, true)] {
        let mut again = program(top);
        again.apply(open());
        assert_same(&first.tree(), &again.tree());
        assert_eq!(again.marks(), ["y"]);
        assert_eq!(again.case().exploration.is_foreign, is_foreign);
    }
}

#[test]
fn a_failed_save_leaves_the_old_file_and_the_work_unsaved() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut driver) = (
        folder.path().join("money.ron"),
        Driver::open("example:money"),
    );
    driver.apply(Command::Save(folder.path().join("money")));
    let (old, mut permissions) = (
        std::fs::read(&path).unwrap(),
        path.metadata().unwrap().permissions(),
    );
    permissions.set_readonly(true);
    std::fs::set_permissions(&path, permissions).unwrap();
    driver.annotate();
    for path in [path.clone(), folder.path().join("nowhere/money.ron")] {
        let error = driver.attempt(Command::Save(path)).unwrap();
        assert!(error.contains("cannot write") && driver.0.saving.is_unsaved());
    }
    assert_eq!(std::fs::read(&path).unwrap(), old);
    assert_eq!(folder.path().read_dir().unwrap().count(), 1);
}

#[test]
fn unsaved_work_is_offered_back_once_its_window_is_gone() {
    let folder = tempfile::tempdir().unwrap();
    let window = || {
        let mut driver = Driver::new();
        driver.0.saving.recover_in(folder.path().join("recovery"));
        driver
    };
    let mut crashing = window();
    crashing.apply(Command::Open(Input::new(["example:money"])));
    assert!(!crashing.0.saving.is_unsaved());
    crashing.apply(Command::ToggleBookmark(NodeId::ROOT));
    assert_eq!(window().0.saving.recoverable(), []);
    drop(crashing);

    let mut next = window();
    let [copy] = next.0.saving.recoverable().to_vec().try_into().unwrap();
    assert_eq!(copy.name, "example money");
    next.apply(Command::Open(Input::new([copy.path])));
    assert!(next.case().notes.bookmarks.contains(&NodeId::ROOT));
    assert!(next.0.saving.is_unsaved() && next.0.saving.file.is_none());
    assert_eq!(
        (next.0.saving.recoverable(), window().0.saving.recoverable()),
        (&[][..], &[][..])
    );

    // Bookmarks outlive even an orderly end, until they are saved.
    next.0.close().unwrap();
    let mut last = window();
    last.apply(Command::Open(Input::new([
        &last.0.saving.recoverable()[0].path
    ])));
    last.0.apply(Command::Save(folder.path().join("money.ron")));
    last.0.close().unwrap();
    assert_eq!(
        folder.path().join("recovery").read_dir().unwrap().count(),
        0
    );
    assert_eq!(
        Driver::open(folder.path().join("money.ron"))
            .case()
            .notes
            .bookmarks
            .len(),
        1
    );
}
