//! The flags, exit codes and JSON fields of the release. `scripts/record-release` wrote down its answers.

use std::collections::BTreeSet;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;

use crate::command::{investigator, run};

const RELEASED: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/released");

#[derive(Deserialize)]
struct Answer {
    arguments: String,
    code: i32,
    json: Value,
    /// How its lines start, where they give a statistic, a built-in example or a status.
    lines: Vec<String>,
}

fn read(name: &str) -> String {
    std::fs::read_to_string(Path::new(RELEASED).join(name)).unwrap()
}

/// Adds the path and the type of each field. A truth value, or a word that programs tell apart, stands
/// for its type.
fn add_fields(path: &str, value: &Value, fields: &mut BTreeSet<String>) {
    let is_keyword = path.ends_with(".status") || path.ends_with(".kind");
    let kind = match value {
        Value::Object(object) => {
            for (key, value) in object {
                add_fields(&format!("{path}.{key}"), value, fields);
            }
            "object".into()
        }
        Value::Array(elements) => {
            for value in elements {
                add_fields(&format!("{path}[]"), value, fields);
            }
            "array".into()
        }
        Value::String(_) if !is_keyword => "string".into(),
        Value::Number(_) => "number".into(),
        _ => value.to_string(),
    };
    fields.insert(format!("{path}: {kind}"));
}

fn fields(json: &Value) -> BTreeSet<String> {
    let mut fields = BTreeSet::new();
    add_fields("", json, &mut fields);
    fields
}

#[test]
fn each_command_of_the_release_keeps_its_exit_code_and_its_fields() {
    let names = "faulty.mzn sound.mzn parts/apart.mzn three.dzn wrong.dzn";
    let folder = crate::folder_with(&Vec::from_iter(names.split(' ').map(|it| (it, read(it)))));
    let parse = |line| serde_json::from_str::<Answer>(line).unwrap();
    let recorded = read("answers.jsonl");
    let answers = Vec::from_iter(recorded.lines().map(parse));
    assert!((answers.iter().map(|it| &it.arguments)).eq(read("commands.txt").lines()));

    let mut broken = Vec::new();
    for then in answers {
        let words = then.arguments.split(' ');
        let now = run(investigator().current_dir(&folder).args(words));
        let json = match then.json {
            Value::Null => Value::Null,
            _ => serde_json::from_str(&now.output).unwrap_or_default(),
        };
        let mut lost = Vec::from_iter(&fields(&then.json) - &fields(&json));
        let printed = || now.output.lines().chain(now.errors.lines());
        let is_lost = |start: &String| !printed().any(|it| it.starts_with(start));
        lost.extend(then.lines.into_iter().filter(is_lost));
        lost.extend((now.code != Some(then.code)).then(|| format!("exit code {}", then.code)));
        if !lost.is_empty() {
            broken.push(format!("`{}` has lost {lost:?}", then.arguments));
        }
    }
    assert!(broken.is_empty(), "{}", broken.join("\n"));
}
