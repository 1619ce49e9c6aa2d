//! Follows the manual's worked examples, and checks its links.

use std::fs;
use std::path::Path;

use crate::command::{investigator, run};

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

fn read(path: impl AsRef<Path>) -> String {
    fs::read_to_string(Path::new(ROOT).join(path)).unwrap()
}

/// The words of a command, as a shell takes them if they have no quotes but single ones.
fn words(command: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for (position, part) in command.split('\'').enumerate() {
        match position % 2 {
            0 => words.extend(part.split_whitespace()),
            _ => words.push(part),
        }
    }
    words
}

/// Runs each command of the page's `console` blocks, which must print the lines that follow it, and
/// applies each `diff` block to a copy of the `model`. Gives the number of commands.
fn follow(page: &str, model: &str) -> usize {
    let mut text = read(model);
    let folder = crate::folder_with(&[(model, &text)]);
    let (page, mut commands) = (read(page), 0);
    for block in page.split("```").skip(1).step_by(2) {
        let (kind, body) = block.split_once('\n').unwrap();
        if kind == "diff" {
            let side = |sign| Vec::from_iter(body.lines().filter_map(|it| it.strip_prefix(sign)));
            let (old, new) = (side('-').join("\n"), side('+').join("\n"));
            assert!(text.contains(&old), "{old}\nis not in {model}");
            text = text.replace(&old, &new);
            fs::write(folder.path().join(model), &text).unwrap();
        }
        for example in body
            .split("$ investigator ")
            .skip(1)
            .filter(|_| kind == "console")
        {
            let (command, shown) = example.split_once('\n').unwrap();
            let ran = run(investigator().current_dir(&folder).args(words(command)));
            for line in shown.lines().filter(|line| line.trim() != "…") {
                assert!(
                    ran.output.contains(line),
                    "{line}\nis not in\n{}{}",
                    ran.output,
                    ran.errors
                );
            }
            commands += 1;
        }
    }
    commands
}

#[test]
fn the_model_with_no_solution_is_repaired_as_shown() {
    assert_eq!(follow("docs/no-solution.md", "examples/dinner.mzn"), 5);
}

#[test]
fn the_model_with_a_wrong_solution_is_repaired_as_shown() {
    assert_eq!(follow("docs/wrong-solution.md", "examples/exams.mzn"), 6);
}

#[test]
fn the_slow_model_is_sped_up_as_shown() {
    assert_eq!(follow("docs/slow-search.md", "examples/workshops.mzn"), 4);
}

/// What GitHub calls a heading in a link.
fn anchor(heading: &str) -> String {
    let letters = heading.trim_start_matches('#').trim().chars();
    let kept = letters.filter(|&it| it.is_alphanumeric() || " -_".contains(it));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

#[test]
fn every_link_leads_somewhere() {
    let root = Path::new(ROOT);
    let pages = root.join("docs").read_dir().unwrap();
    let pages = pages.map(|it| it.unwrap().path()).filter(|it| it.is_file());
    for page in pages.chain(["README.md", "sessions/README.md"].map(|it| root.join(it))) {
        let text = read(&page);
        let prose = String::from_iter(text.split('`').step_by(2));
        for link in prose
            .split("](")
            .skip(1)
            .filter(|it| !it.starts_with("http"))
        {
            let link = link.split_once(')').unwrap().0;
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() {
                page.clone()
            } else {
                page.with_file_name(file)
            };
            let has_heading = || {
                read(&target)
                    .lines()
                    .any(|it| it.starts_with('#') && anchor(it) == heading)
            };
            assert!(
                target.exists() && (heading.is_empty() || has_heading()),
                "{}: {link}",
                page.display()
            );
        }
    }
}
