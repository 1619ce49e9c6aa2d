//! The loop of editing, saving and seeing what changed.

use std::time::Instant;

use super::*;

const MODEL: &str = "include \"parts/rules.mzn\";
int: top;
var 1..top: x;
var 1..top: y;
constraint x < y;
constraint y < x;
";

impl Driver {
    /// Waits until the watch has noticed `edit`, and all that follows from it is done.
    fn after(&mut self, edit: impl FnOnce()) -> Vec<String> {
        let start = Instant::now();
        edit();
        while self.0.opening().is_none() {
            assert!(
                start.elapsed() < Duration::from_secs(60),
                "the edit went unnoticed"
            );
            std::thread::sleep(Duration::from_millis(5));
            self.0.update();
        }
        assert!(self.0.finish(Duration::from_secs(300)));
        self.0.news()
    }
}

#[test]
fn saving_any_file_reloads_and_says_what_changed() {
    let files = [
        ("m.mzn", MODEL),
        ("d.dzn", "top = 2;"),
        ("parts/rules.mzn", ""),
    ];
    let folder = crate::folder_with(&files);
    let path = |name: &str| folder.path().join(name);
    let write = |name: &str, text: &str| std::fs::write(path(name), text).unwrap();
    let mut driver = Driver::new();
    driver.apply(Command::Open(Input::new([path("m.mzn"), path("d.dzn")])));
    let members = driver.case().conflicts.shown().unwrap().members.clone();
    let line = members[0]
        .span
        .map(|span| Item::Line(span.file, span.start.line));
    let y = Item::Variable(driver.variable("y", 0));
    let ids = members.iter().map(|it| Item::Propagator(it.propagators[0]));
    for item in [y, line.unwrap()].into_iter().chain(ids) {
        driver.apply(Command::ToggleMark(item));
    }
    driver.apply(Command::SetLayout("mine".into()));
    assert_eq!(driver.marks(), ["y", "m.mzn:5", "x < y", "y < x"]);

    let news = driver.after(|| write("m.mzn", &format!("% Moved down.\n{MODEL}")));
    assert_eq!(news, ["reloaded: still no solution, and the same conflict"]);

    let mended = format!(
        "var 1..1: first;\n\n{}",
        MODEL.replace("constraint y < x;", "")
    );
    let news = driver.after(|| {
        write("m.mzn.new", &mended);
        std::fs::rename(path("m.mzn.new"), path("m.mzn")).unwrap();
    });
    assert_eq!(news[0], "reloaded: the conflict is gone; now 1 solution");
    assert!(news[1].starts_with("dropped 1 of the marks"));
    assert_eq!(driver.marks(), ["y", "m.mzn:7", "x < y"]);
    assert_eq!(driver.case().notes.layout, "mine");

    let news = driver.after(|| write("d.dzn", "top = 3;"));
    assert_eq!(news, ["reloaded: now 3 solutions; before, 1 solution"]);

    driver.after(|| write("parts/rules.mzn", "\nconstraint z > 1;"));
    let place = driver.0.error.as_ref().unwrap().place.as_ref().unwrap();
    assert!(place.file.ends_with("rules.mzn") && place.start.line == 2);
    assert_eq!(
        (driver.tree().solutions().len(), driver.marks().len()),
        (3, 3)
    );

    let news = driver.after(|| write("parts/rules.mzn", "constraint x > 2;"));
    assert_eq!(news, ["reloaded: now no solution; before, 3 solutions"]);
    assert_eq!(driver.0.error, None);
}

#[test]
fn a_model_that_never_compiled_opens_once_it_does() {
    let folder = crate::folder_with(&[("m.mzn", "include \"late.mzn\"; constraint x > 1;")]);
    let mut driver = Driver::new();
    assert!(
        driver
            .attempt(Command::Open(Input::new([folder.path().join("m.mzn")])))
            .is_some()
    );
    driver.after(|| std::fs::write(folder.path().join("late.mzn"), "var 1..2: x;").unwrap());
    assert_eq!(
        (driver.0.error.is_none(), driver.tree().solutions().len()),
        (true, 1)
    );
}

#[test]
fn a_session_that_moves_with_its_model_follows_it_and_keeps_its_switches() {
    let text = "var 1..2: x;\nvar 1..2: y;\nconstraint x < y;\nconstraint y < x;\n";
    let folder = crate::folder_with(&[("old/m.mzn", text)]);
    let path = |name: &str| folder.path().join(name);
    let mut driver = Driver::open(path("old/m.mzn"));
    let member = driver.case().conflicts.shown().unwrap().members[1].clone();
    driver.apply(Command::Ask(Ask::Switch(vec![member], false)));
    driver.apply(Command::Save(path("old/m.ron")));
    std::fs::rename(path("old"), path("new")).unwrap();

    let mut driver = Driver::open(path("new/m.ron"));
    let wider = format!("\n{}", text.replace("2: y", "3: y"));
    let news = driver.after(|| std::fs::write(path("new/m.mzn"), wider).unwrap());
    assert_eq!(news, ["reloaded: now 3 solutions; before, 1 solution"]);
    assert_eq!(driver.case().switches.off[0].span.unwrap().start.line, 5);
    assert!(Driver::open(path("new/m.ron")).0.news()[0].contains("have changed since"));
}
