//! Reads values as MiniZinc writes them, in data syntax or JSON.

use std::ops::Range;

use serde_json::Value as Json;

/// Arrays may be nested this deeply.
const DEEPEST: usize = 16;

/// One value, before it is known what it is a value of.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Value {
    /// `_`
    Open,
    /// JSON's `null`: an optional variable is absent, and any other is open.
    Null,
    /// A number, a truth value or a member of an enum.
    Single(String),
    /// The ranges of a set.
    Set(Vec<(String, String)>),
    /// The fields of a record, or those of a tuple under the names 1, 2 and so on.
    Fields(Vec<Entry>),
}

/// `name = …` or `name[…] = …`
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Entry {
    pub name: String,
    pub indices: Option<Vec<String>>,
    /// With the last index changing fastest.
    pub values: Vec<Value>,
    /// The length of each row, where rows are written.
    pub rows: Vec<usize>,
    pub bytes: Range<usize>,
}

/// What is wrong, and where.
pub(super) type Mistake = (String, Range<usize>);

pub(super) fn read(text: &str) -> Result<Vec<Entry>, Mistake> {
    let code = without_comments(text);
    if code.trim_start().starts_with('{') {
        return read_json(&code);
    }
    let mut entries = Vec::new();
    for statement in statements(&code) {
        let start = statement.as_ptr() as usize - code.as_ptr() as usize;
        let bytes = start..start + statement.len();
        let mistake = || {
            (
                "expected `name = value`, as in a data file".to_owned(),
                bytes.clone(),
            )
        };
        let [target, value] = split(statement, '=')[..] else {
            return Err(mistake());
        };
        let mut entry = target_of(target, bytes.clone());
        if entry.name.contains(char::is_whitespace) && !target.starts_with('\'') {
            return Err(mistake());
        }
        read_value(value, &mut entry, 0).ok_or_else(mistake)?;
        entries.push(entry);
    }
    Ok(entries)
}

/// Blanks comments, and the lines that a solver prints between solutions. No byte moves.
fn without_comments(text: &str) -> String {
    let (mut code, mut rest) = (String::new(), text);
    while let Some(first) = rest.chars().next() {
        let until =
            |end: &str, after: usize| rest[1..].find(end).map_or(rest.len(), |at| 1 + at + after);
        let (length, is_code) = match first {
            '"' => (until("\"", 1), true),
            '\'' => (until("'", 1), true),
            '%' => (until("\n", 0), false),
            '/' if rest.starts_with("/*") => (until("*/", 2), false),
            '-' | '=' if rest.starts_with("-----") || rest.starts_with("==========") => {
                (until("\n", 0), false)
            }
            _ => (first.len_utf8(), true),
        };
        if is_code {
            code.push_str(&rest[..length])
        } else {
            code.push_str(&" ".repeat(length))
        }
        rest = &rest[length..];
    }
    code
}

/// Semicolons end statements. So do commas, and the ends of lines that are followed by another.
fn statements(code: &str) -> Vec<&str> {
    let pieces = split(code, ';')
        .into_iter()
        .flat_map(|piece| split(piece, ','));
    let pieces = pieces.flat_map(|piece| {
        if split(piece, '=').len() > 2 {
            split(piece, '\n')
        } else {
            vec![piece]
        }
    });
    pieces.filter(|piece| !piece.is_empty()).collect()
}

/// The trimmed parts between those separators that are in no brackets and no quotes.
fn split(text: &str, separator: char) -> Vec<&str> {
    let (mut depth, mut is_quoted) = (0_isize, false);
    let is_separator = |character: char| {
        match character {
            '\'' => is_quoted = !is_quoted,
            '(' | '[' | '{' if !is_quoted => depth += 1,
            ')' | ']' | '}' if !is_quoted => depth -= 1,
            _ => {}
        }
        character == separator && depth == 0 && !is_quoted
    };
    text.split(is_separator).map(str::trim).collect()
}

fn target_of(target: &str, bytes: Range<usize>) -> Entry {
    let indexed = target
        .strip_suffix(']')
        .and_then(|target| target.rsplit_once('['));
    let name = indexed
        .map_or(target, |(name, _)| name)
        .trim()
        .trim_matches('\'')
        .to_owned();
    let indices =
        indexed.map(|(_, indices)| split(indices, ',').into_iter().map(str::to_owned).collect());
    Entry {
        name,
        indices,
        values: Vec::new(),
        rows: Vec::new(),
        bytes,
    }
}

fn within<'a>(text: &'a str, open: &str, close: &str) -> Option<&'a str> {
    text.strip_prefix(open)?.strip_suffix(close)
}

fn read_value(text: &str, entry: &mut Entry, depth: usize) -> Option<()> {
    // An element may follow its index, and a row of nothing but indices heads the columns.
    let read_list = |list: &str, entry: &mut Entry| {
        let elements = split(list, ',')
            .into_iter()
            .filter_map(|element| split(element, ':').pop());
        elements
            .filter(|element| !element.is_empty())
            .try_for_each(|element| read_value(element, entry, depth + 1))
    };
    let call = text
        .split_once('(')
        .filter(|(name, _)| name.starts_with("array") && name.trim_end().ends_with('d'));
    if text.is_empty() || depth > DEEPEST {
        return None;
    } else if let Some(rows) = within(text, "[|", "|]") {
        for row in split(rows, '|') {
            let before = entry.values.len();
            read_list(row, entry)?;
            entry
                .rows
                .extend(Some(entry.values.len() - before).filter(|&length| length > 0));
        }
    } else if let Some(list) = within(text, "[", "]") {
        let before = entry.values.len();
        read_list(list, entry)?;
        entry
            .rows
            .extend((depth > 0 && !list.contains('[')).then_some(entry.values.len() - before));
    } else if let Some((_, arguments)) = call {
        read_value(
            split(arguments.strip_suffix(')')?, ',').pop()?,
            entry,
            depth + 1,
        )?;
        entry.rows.clear();
    } else if let Some(list) = within(text, "(", ")").filter(|list| list.contains([',', ':'])) {
        let mut fields = Vec::new();
        for field in split(list, ',').into_iter().filter(|it| !it.is_empty()) {
            let position = (fields.len() + 1).to_string();
            let (name, value) = match split(field, ':')[..] {
                [name, value] => (name, value),
                _ => (&*position, field),
            };
            let mut field = target_of(name, entry.bytes.clone());
            read_value(value, &mut field, depth + 1)?;
            // The list that is its value is no row of an array around it.
            field.rows.retain(|_| value.starts_with("[|"));
            fields.push(field);
        }
        entry.values.push(Value::Fields(fields));
    } else if text.starts_with('{') || text.contains("..") {
        let parts = text
            .split("union")
            .flat_map(|part| part.split('∪'))
            .map(str::trim);
        let members = parts.flat_map(|part| split(within(part, "{", "}").unwrap_or(part), ','));
        let range = |member: &str| {
            member
                .split_once("..")
                .map_or((member.into(), member.into()), |(low, high)| {
                    (low.trim().into(), high.trim().into())
                })
        };
        entry.values.push(Value::Set(
            members
                .filter(|member| !member.is_empty())
                .map(range)
                .collect(),
        ));
    } else {
        entry.values.push(if text == "_" {
            Value::Open
        } else {
            Value::Single(text.to_owned())
        });
    }
    Some(())
}

fn read_json(code: &str) -> Result<Vec<Entry>, Mistake> {
    let object: serde_json::Map<String, Json> = serde_json::from_str(code).map_err(|error| {
        let line: usize = code
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1))
            .map(str::len)
            .sum();
        let at = code.floor_char_boundary(line + error.column().saturating_sub(1));
        (format!("this is not valid JSON: {error}"), at..at)
    })?;
    let mut entries = Vec::new();
    for (key, value) in &object {
        let bytes = code
            .find(&format!("\"{key}\""))
            .map_or(0..0, |at| at..at + key.len() + 2);
        let mut entry = target_of(key, bytes.clone());
        json_value(value, &mut entry, 0).ok_or((
            format!("the value of `{key}` is not one that MiniZinc would write"),
            bytes,
        ))?;
        entries.push(entry);
    }
    Ok(entries)
}

fn json_single(value: &Json) -> Option<String> {
    match value {
        Json::Bool(_) | Json::Number(_) => Some(value.to_string()),
        Json::String(name) => Some(name.clone()),
        Json::Object(fields) => {
            let inner = json_single(fields.get("e")?)?;
            Some(fields.get("c").and_then(Json::as_str).map_or_else(
                || inner.clone(),
                |constructor| format!("{constructor}({inner})"),
            ))
        }
        _ => None,
    }
}

fn json_value(value: &Json, entry: &mut Entry, depth: usize) -> Option<()> {
    match (value, value.get("set")) {
        (Json::Null, _) => entry.values.push(Value::Null),
        (Json::Array(elements), _) => {
            elements
                .iter()
                .try_for_each(|element| json_value(element, entry, depth + 1))?;
            entry.rows.extend(
                (depth > 0 && !elements.iter().any(Json::is_array)).then_some(elements.len()),
            );
        }
        (_, Some(members)) => {
            let range = |member: &Json| match member.as_array().map(Vec::as_slice) {
                Some([low, high]) => json_single(low).zip(json_single(high)),
                _ => json_single(member).zip(json_single(member)),
            };
            entry.values.push(Value::Set(
                members
                    .as_array()?
                    .iter()
                    .map(range)
                    .collect::<Option<_>>()?,
            ));
        }
        (Json::Object(object), _) if json_single(value).is_none() => {
            let field = |(name, value): (&String, &Json)| {
                let mut field = target_of(name, entry.bytes.clone());
                json_value(value, &mut field, 0).map(|()| field)
            };
            let fields = object.iter().map(field).collect::<Option<_>>()?;
            entry.values.push(Value::Fields(fields));
        }
        _ => entry.values.push(Value::Single(json_single(value)?)),
    }
    Some(())
}
