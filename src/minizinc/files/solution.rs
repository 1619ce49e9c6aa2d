//! Reads values as MiniZinc writes them, in data syntax or JSON.

use std::ops::Range;

use rustc_hash::FxHashMap;
use serde_json::Value as Json;

use super::pasted::{Solution, last_solution};
use crate::explain::{Assignment, Statement, Written};
use crate::minizinc::syntax::{Expr, Kind, Literal, Token, TokenKind, parse_expression, tokens};
use crate::source::{Diagnostic, File, Place};

/// What is wrong, and where.
type Mistake = (String, Range<usize>);

impl Assignment {
    /// Reads `text`. Errors call it `name`.
    pub fn read(name: &str, text: &str) -> Result<Self, Diagnostic> {
        let file = File::new(name, Some(text.into()));
        let (solution, count) = last_solution(text);
        let statements = match solution {
            _ if count == 0 && tokens(text).next().is_some() => {
                Err(("there is no solution here".into(), 0..text.trim_end().len()))
            }
            Solution::InPlace(code) => read(&code),
            Solution::Streamed(json, bytes) => match json {
                Json::String(code) => read(&code),
                json => read(&json.to_string()),
            }
            .map(|all| {
                all.into_iter()
                    .map(|it| Statement {
                        bytes: bytes.clone(),
                        ..it
                    })
                    .collect()
            })
            .map_err(|(message, _)| (message, bytes)),
        };
        let note =
            (count > 1).then(|| format!("{name} has {count} solutions, and the last is checked"));
        match statements {
            Ok(statements) => Ok(Self::new(file, statements, note)),
            Err((message, bytes)) => Err(Diagnostic::error(message)
                .at(Place::of_bytes(&file, bytes))
                .with_help("write, for example, `x = [1, _, 3]; y[2] = Red;`, or have solutions printed with `--output-mode dzn`")),
        }
    }
}

fn read(code: &str) -> Result<Vec<Statement>, Mistake> {
    let all: Vec<_> = tokens(code).collect();
    if let Some(first) = all.first().filter(|it| it.text == "{") {
        return read_json(code, first.bytes.start);
    }
    let statement = |own: &[Token]| {
        let bytes = own[0].bytes.start..own[own.len() - 1].bytes.end;
        let parts = outermost(own)
            .find(|&at| own[at].text == "=")
            .map(|at| (&own[..at], &own[at + 1..]));
        let parts =
            parts.and_then(|(target, value)| Some((target_of(target)?, value_of(code, value)?)));
        let (target, value) = parts.ok_or((
            "expected `name = value`, as in a data file".to_owned(),
            bytes.clone(),
        ))?;
        Ok(Statement {
            target,
            value,
            bytes,
        })
    };
    statements(code, &all).into_iter().map(statement).collect()
}

/// The positions of the tokens that are in no brackets.
fn outermost(tokens: &[Token]) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    (0..tokens.len()).filter(move |&at| {
        let before = depth;
        depth += tokens[at].nesting();
        before <= 0
    })
}

/// Semicolons end statements. So do commas, and the ends of lines that are followed by another.
fn statements<'t, 'a>(code: &str, all: &'t [Token<'a>]) -> Vec<&'t [Token<'a>]> {
    let (mut found, mut start, mut line_start, mut has_value) = (Vec::new(), 0, 0, false);
    for at in outermost(all) {
        if at > 0 && code[all[at - 1].bytes.end..all[at].bytes.start].contains('\n') {
            line_start = at;
        }
        match all[at].text {
            ";" | "," => {
                found.push(&all[start..at]);
                (start, has_value) = (at + 1, false);
            }
            "=" if std::mem::replace(&mut has_value, true) && line_start > start => {
                found.push(&all[start..line_start]);
                start = line_start;
            }
            _ => {}
        }
    }
    found.push(&all[start..]);
    found.retain(|it| !it.is_empty());
    found
}

/// A name with any indices and fields, spaced as a model spaces it.
fn target_of(tokens: &[Token]) -> Option<String> {
    let is_word = |it: &Token| !matches!(it.kind, TokenKind::Symbol | TokenKind::Unknown);
    let is_phrase =
        outermost(tokens).any(|at| at > 0 && is_word(&tokens[at]) && is_word(&tokens[at - 1]));
    let words = tokens
        .iter()
        .map(|it| if it.text == "," { ", " } else { it.name() });
    (!tokens.is_empty() && !is_phrase).then(|| words.collect())
}

fn value_of(code: &str, tokens: &[Token]) -> Option<Written> {
    if let Some(expr) = parse_expression(code, tokens) {
        return written(code, &expr);
    }
    // A Rust model may call a value anything.
    let is_name = tokens.iter().all(|it| it.nesting() == 0 && it.text != "=");
    let bytes = tokens.first()?.bytes.start..tokens.last()?.bytes.end;
    is_name.then(|| Written::Single(code[bytes].to_owned()))
}

fn written(code: &str, expr: &Expr) -> Option<Written> {
    let list = |all: &[Expr]| {
        all.iter()
            .map(|it| written(code, it))
            .collect::<Option<_>>()
            .map(Written::List)
    };
    Some(match &expr.kind {
        Kind::Literal(Literal::Anonymous) => Written::Open,
        Kind::Bracketed(inner) => written(code, inner)?,
        Kind::Array {
            rows,
            is_table: false,
            ..
        } => list(&rows[0])?,
        Kind::Array { rows, .. } => {
            Written::List(rows.iter().map(|row| list(row)).collect::<Option<_>>()?)
        }
        Kind::Call(name, arguments) if name.starts_with("array") && name.ends_with('d') => {
            written(code, &arguments.last()?.1)?
        }
        Kind::Fields(fields) => {
            let field = |(at, (name, value)): (usize, &(Option<String>, Expr))| {
                Some((
                    name.clone().unwrap_or_else(|| at.to_string()),
                    written(code, value)?,
                ))
            };
            Written::Fields((1..).zip(fields).map(field).collect::<Option<_>>()?)
        }
        Kind::Operation(_, operators) if operators[0].symbol == "=" => return None,
        _ => ranges(code, expr).map_or_else(
            || Written::Single(code[expr.bytes.clone()].to_owned()),
            Written::Set,
        ),
    })
}

/// The ranges of a set, if `expr` is one.
fn ranges(code: &str, expr: &Expr) -> Option<Vec<(String, String)>> {
    let text = |it: &Expr| code[it.bytes.clone()].to_owned();
    match &expr.kind {
        Kind::Bracketed(inner) => ranges(code, inner),
        Kind::Set(members) => Some(
            members
                .iter()
                .flat_map(|it| ranges(code, it).unwrap_or_else(|| vec![(text(it), text(it))]))
                .collect(),
        ),
        Kind::Operation(operands, operators) => match (&operands[..], operators[0].symbol) {
            ([low, high], "..") => Some(vec![(text(low), text(high))]),
            _ if operators.iter().all(|it| it.symbol == "union") => Some(
                operands
                    .iter()
                    .map(|it| ranges(code, it))
                    .collect::<Option<Vec<_>>>()?
                    .concat(),
            ),
            _ => None,
        },
        _ => None,
    }
}

fn read_json(code: &str, start: usize) -> Result<Vec<Statement>, Mistake> {
    let json: Json = serde_json::from_str(&code[start..]).map_err(|error| {
        let line: usize = code[start..]
            .split_inclusive('\n')
            .take(error.line().saturating_sub(1))
            .map(str::len)
            .sum();
        let at = code.floor_char_boundary(start + line + error.column().saturating_sub(1));
        (format!("this is not valid JSON: {error}"), at..at)
    })?;
    // The reports of `check` and `repairs` hold solutions, whose values are in data syntax.
    let is_report =
        json["status"].is_string() && (json["repairs"].is_array() || json["conflicts"].is_array());
    let holder = match json["repairs"].as_array() {
        Some(repairs) if is_report => repairs.last().unwrap_or(&Json::Null),
        _ => &json,
    };
    let solution = if is_report {
        &holder["solution"]
    } else {
        holder
    };
    let values = solution
        .as_object()
        .ok_or(("this report holds no solution".to_owned(), start..start + 1))?;
    let places = quotations(code);
    let statement = |(key, value): (&String, &Json)| {
        let bytes = places.get(&**key).cloned().unwrap_or_default();
        let target = target_of(&Vec::from_iter(tokens(key))).unwrap_or_else(|| key.clone());
        let value = json_value(value).ok_or((
            format!("the value of `{key}` is not one that MiniZinc would write"),
            bytes.clone(),
        ))?;
        Ok(Statement {
            target,
            value,
            bytes,
        })
    };
    values.iter().map(statement).collect()
}

/// Where each text first stands between two quotation marks, with those.
fn quotations(code: &str) -> FxHashMap<&str, Range<usize>> {
    let marks = Vec::from_iter(memchr::memchr_iter(b'"', code.as_bytes()));
    let pairs = marks.windows(2).rev();
    (pairs.map(|it| (&code[it[0] + 1..it[1]], it[0]..it[1] + 1))).collect()
}

fn json_single(value: &Json) -> Option<String> {
    match value {
        Json::Bool(_) | Json::Number(_) => Some(value.to_string()),
        Json::String(name) => Some(name.clone()),
        // An enum's member, its number, or its constructor with what that takes.
        Json::Object(fields) if fields.keys().all(|key| matches!(&**key, "e" | "c" | "i")) => {
            let inner = json_single(fields.get("e")?)?;
            Some(
                match (fields.get("c").and_then(Json::as_str), fields.get("i")) {
                    (Some(constructor), _) => format!("{constructor}({inner})"),
                    (None, Some(number)) => number.to_string(),
                    (None, None) => inner,
                },
            )
        }
        _ => None,
    }
}

fn json_value(value: &Json) -> Option<Written> {
    Some(match value {
        Json::Null => Written::Null,
        Json::Array(elements) => {
            Written::List(elements.iter().map(json_value).collect::<Option<_>>()?)
        }
        Json::String(text) => value_of(text, &Vec::from_iter(tokens(text)))
            .unwrap_or_else(|| Written::Single(text.clone())),
        Json::Object(object) if object.contains_key("set") => {
            let range = |member: &Json| match member.as_array().map(Vec::as_slice) {
                Some([low, high]) => json_single(low).zip(json_single(high)),
                _ => json_single(member).zip(json_single(member)),
            };
            Written::Set(
                object["set"]
                    .as_array()?
                    .iter()
                    .map(range)
                    .collect::<Option<_>>()?,
            )
        }
        Json::Object(object) if json_single(value).is_none() => Written::Fields(
            object
                .iter()
                .map(|(name, value)| Some((name.clone(), json_value(value)?)))
                .collect::<Option<_>>()?,
        ),
        _ => Written::Single(json_single(value)?),
    })
}
