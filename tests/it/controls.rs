//! Control characters in names are shown, and never sent to the terminal.

use investigator::engine::Stop;
use investigator::explain::{Inquiry, Options, Wanted};
use investigator::minizinc::{Input, Purpose};

use crate::command::run_among;

const NAME: &str = "a\x1b[31m\x07\u{9b}.mzn";
const MODEL: &str = "enum E = {Plain, 'b\x1b[2J'}; var E: x; var 1..2: y;
constraint :: \"bell\x07\" forall(e in E)(x = e -> y > 1);
constraint y < 2;";

fn is_raw(it: char) -> bool {
    it.is_control() && it != '\n' && it != '\t'
}

#[test]
fn no_advice_prints_them() {
    let model = "enum E = {Plain, 'b\x1b[2J'}; var E: x; var 1..4: y; int: most = 3;
constraint :: \"bell\x07\" forall(e in E)(x = e -> y > 1);
constraint :: \"idle\x07\" y < 9 \\/ x = 'b\x1b[2J';
constraint y <= most; solve maximize y;";
    let commands = [
        ("check --why --values y=2;x=Plain", 0),
        ("lint", 1),
        ("why --better", 0),
        ("why --not y=2", 0),
        ("why --not y=4", 0),
        ("profile", 0),
    ];
    for (command, code) in commands {
        let ran = run_among(&[(NAME, model)], &format!("{command} {NAME}"));
        let text = format!("{}{}", ran.output, ran.errors);
        assert!(!text.is_empty() && !text.contains(is_raw), "{ran:?}");
        assert_eq!(ran.code, Some(code), "{ran:?}");
    }
}

#[test]
fn no_command_prints_them() {
    let commands = [
        "conflicts",
        "conflicts --level propagator",
        "repairs",
        "repairs --numbers",
        "why",
        "check --values y=2",
        "lint",
        "profile",
        "findmus",
        "conflicts missing\x1b[2J.dzn",
    ];
    for command in commands {
        let ran = run_among(&[(NAME, MODEL)], &format!("{command} {NAME}"));
        let text = format!("{}{}", ran.output, ran.errors);
        assert!(!text.is_empty() && !text.contains(is_raw), "{ran:?}");
        assert_eq!(ran.code == Some(2), command.contains("missing"), "{ran:?}");
    }
}

#[test]
fn json_has_the_true_names_of_files_and_members() {
    let ran = run_among(&[(NAME, MODEL)], &format!("conflicts --json {NAME}"));
    assert!(!ran.output.contains('\u{9b}'));
    let report: serde_json::Value = serde_json::from_str(&ran.output).unwrap();
    let members = report["conflicts"][0]["constraints"].as_array().unwrap();
    assert!(members.iter().all(|it| it["file"] == NAME), "{report}");
    let bindings = String::from_iter(members.iter().map(|it| it["bindings"].to_string()));
    assert!(
        bindings.contains("Plain") && bindings.contains("b\\u001b[2J"),
        "{bindings}"
    );
}

#[test]
fn a_name_cannot_pass_for_one_of_our_colours() {
    let (folder, stop) = (crate::folder_with(&[(NAME, MODEL)]), Stop::new());
    let loaded = Input::new([folder.path().join(NAME)]).load(Purpose::Debug, &stop);
    let subject = loaded.unwrap().subject();
    let mut inquiry = Inquiry::new(&subject, &Options::default(), &stop).unwrap();
    let report = inquiry.conflicts(Wanted::Count(1), &stop, &mut |_| {});
    let text = report.unwrap().conflicts[0].render(&subject.model().sources, true);
    assert!(
        text.contains("a\\u001b[31m") && !text.contains("a\x1b[31m"),
        "{text:?}"
    );
}
