//! Follows the tutorial, and holds its commands to the lines that it shows.

use crate::command::{investigator, run};
use crate::folder_with;

#[test]
fn each_command_prints_what_the_tutorial_shows() {
    let model = include_str!("../../examples/dinner.mzn");
    let folder = folder_with(&[("examples/dinner.mzn", model)]);
    let write = |name: &str, text: &str| std::fs::write(folder.path().join(name), text).unwrap();
    let (mut output, mut commands) = (None, 0);
    for line in include_str!("../../docs/tutorial.md").lines() {
        if line == "## 4. Repair it" {
            write(
                "examples/dinner.mzn",
                &model.replace("keeps[Roast]", "keeps[d]"),
            );
        } else if let Some(echo) = line.strip_prefix("$ echo '") {
            let (text, name) = echo.split_once("' > ").unwrap();
            write(name, text);
        } else if let Some(arguments) = line.strip_prefix("$ investigator ") {
            output = Some(
                run(investigator()
                    .current_dir(&folder)
                    .args(arguments.split(' ')))
                .output,
            );
            commands += 1;
        } else if line == "```" {
            output = None;
        } else if let Some(output) = &output {
            assert!(output.contains(line), "{line}\nis not in\n{output}");
        }
    }
    assert_eq!(commands, 5);
}
