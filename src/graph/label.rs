//! What to call things, in the model's own words.

use super::{Item, NamedBox};
use crate::engine::{Names, Space};
use crate::model::Model;
use crate::source::{FrameKind, Origin, Sources};

/// `1234567` as `1,234,567`.
pub fn number(number: impl TryInto<u64>) -> String {
    let digits = number.try_into().unwrap_or(u64::MAX).to_string();
    let mut text = String::new();
    for (index, digit) in digits.chars().enumerate() {
        text.extend((index > 0 && (digits.len() - index) % 3 == 0).then_some(','));
        text.push(digit);
    }
    text
}

/// `1 node`, `2 nodes`.
pub fn count(count: impl TryInto<u64>, noun: &str) -> String {
    let count = count.try_into().unwrap_or(u64::MAX);
    format!(
        "{} {noun}{}",
        number(count),
        if count == 1 { "" } else { "s" }
    )
}

/// `text` on one line of at most `longest` characters.
pub fn shorten(text: &str, longest: usize) -> String {
    let spaced = text
        .split_whitespace()
        .flat_map(|word| std::iter::once(' ').chain(word.chars()));
    let mut characters: Vec<char> = spaced.skip(1).take(longest + 1).collect();
    if characters.len() > longest {
        characters.truncate(longest.saturating_sub(1));
        characters.push('…');
    }
    characters.into_iter().collect()
}

/// `text` on at most `most` lines of at most `width` characters, broken outside brackets if it can be.
pub fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let characters: Vec<char> = shorten(text, width * most + 1).chars().collect();
    let (mut lines, mut rest) = (Vec::new(), &characters[..]);
    while rest.len() > width && lines.len() + 1 < most {
        let is_indexing = |at: usize| {
            rest[..at]
                .iter()
                .rev()
                .find(|c| "[]{}".contains(**c))
                .is_some_and(|c| "[{".contains(*c))
        };
        let spaces = || (width / 3..=width).rev().filter(|&at| rest[at] == ' ');
        let end = spaces()
            .find(|&at| !is_indexing(at))
            .or_else(|| spaces().next())
            .unwrap_or(width);
        lines.push(rest[..end].iter().collect());
        rest = &rest[end + usize::from(rest[end] == ' ')..];
    }
    lines.push(shorten(&rest.iter().collect::<String>(), width));
    lines
}

/// A file's name without its folders.
pub fn file_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// `roster.mzn:12`
pub fn place(sources: &Sources, origin: Origin) -> Option<String> {
    let span = sources.user_span(origin).or(sources.frame(origin).span())?;
    Some(format!(
        "{}:{}",
        file_name(sources.file(span.file).name()),
        span.start.line
    ))
}

/// `d = Tue, n = N1`
pub fn bindings(sources: &Sources, origin: Origin) -> String {
    let pairs = sources
        .bindings(origin)
        .into_iter()
        .map(|(name, value)| format!("{name} = {value}"));
    pairs.collect::<Vec<_>>().join(", ")
}

/// A node of the tree of procedures: its name, its loop's value, or else its text.
pub fn procedure(sources: &Sources, origin: Origin) -> String {
    let frame = sources.frame(origin);
    let span = frame
        .span()
        .filter(|span| !sources.file(span.file).is_library());
    let text = span.and_then(|span| sources.text(span)).map(|text| {
        let text = text
            .strip_prefix("constraint")
            .filter(|rest| rest.starts_with(char::is_whitespace))
            .unwrap_or(text);
        let posted = text
            .strip_prefix("post(")
            .and_then(|rest| rest.strip_suffix(')'));
        shorten(posted.unwrap_or(text).trim_end_matches(';'), 120)
    });
    let name = Some(frame.label())
        .filter(|name| !name.is_empty())
        .map(String::from);
    let is_rust_procedure = text
        .as_ref()
        .is_some_and(|text| text.starts_with("procedure(") || text.starts_with("for_each("));
    let title = match frame.kind() {
        FrameKind::Binding => Some(format!(
            "{} = {}",
            frame.label(),
            frame.value().unwrap_or("?")
        )),
        FrameKind::Root | FrameKind::Item => name.or(text),
        _ if is_rust_procedure => name,
        _ => text.or(name),
    };
    title.unwrap_or_else(|| "constraint".into())
}

/// A procedure, told apart from its other calls by the values of the loops around it.
pub fn instance(sources: &Sources, origin: Origin) -> String {
    let is_loop = |&origin: &Origin| sources.frame(origin).kind() == FrameKind::Binding;
    let named = sources
        .ancestors(origin)
        .find(|origin| !is_loop(origin))
        .unwrap_or(origin);
    match bindings(sources, origin) {
        bindings if bindings.is_empty() => procedure(sources, origin),
        bindings => format!("{} {{{bindings}}}", shorten(&procedure(sources, named), 44)),
    }
}

/// Any item.
pub fn item(item: Item, model: &Model, space: &Space, boxes: &[NamedBox]) -> String {
    let sources = &model.sources;
    match item {
        _ if !item.exists_in(space) => "posted at another node".into(),
        Item::Propagator(id) => space.propagator(id).describe(model),
        Item::Variable(var) => model.variable(var),
        Item::Procedure(origin) => instance(sources, origin),
        Item::OwnPosts(origin) => format!("{}, without sub-procedures", instance(sources, origin)),
        Item::Introduced(Origin::ROOT) => "auxiliary variables".into(),
        Item::Introduced(origin) => format!("inside {}", procedure(sources, origin)),
        Item::Line(file, line) => format!("{}:{line}", file_name(sources.file(file).name())),
        Item::Array(index) => model
            .catalog
            .arrays()
            .get(index)
            .map_or_else(String::new, |array| array.name.clone()),
        Item::Box(index) => boxes
            .get(index)
            .map_or_else(String::new, |named| named.name.clone()),
        Item::Event(_) => "event".into(),
    }
}
