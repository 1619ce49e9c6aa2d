//! What to call things, in the model's own words.

use super::{Item, NamedBox};
use crate::engine::{Names, PropagatorId, Space};
use crate::model::{Model, Role};
use crate::source::{FrameKind, Language, Origin, Sources, Span};

/// An item with a longer text and no name goes by the comment above it.
const LONGEST_ITEM: usize = 50;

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

/// `text` on at most `most` lines of at most `width` characters. It is broken at a blank outside
/// square brackets if it can be, or else at other punctuation.
pub fn wrap(text: &str, width: usize, most: usize) -> Vec<String> {
    let characters: Vec<char> = shorten(text, width * most + 1).chars().collect();
    let (mut lines, mut rest) = (Vec::new(), &characters[..]);
    while rest.len() > width && lines.len() + 1 < most {
        let is_indexing = |at: usize| {
            let bracket = (0..at).rfind(|&before| "[]{}".contains(rest[before]));
            bracket.is_some_and(|open| {
                rest[open] == '{'
                    || rest[open] == '[' && open > 0 && rest[open - 1].is_alphanumeric()
            })
        };
        let places = || (width / 3..=width).rev();
        let end = places()
            .find(|&at| rest[at] == ' ' && !is_indexing(at))
            .or_else(|| {
                places().find(|&at| {
                    rest[at - 1] == '('
                        || rest[at] == '.'
                            && rest[at + 1..]
                                .first()
                                .is_some_and(|next| next.is_alphabetic())
                })
            })
            .or_else(|| places().find(|&at| rest[at] == ' ' || rest[at - 1] == ','))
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
    (!crate::minizinc::is_probe(sources.file(span.file).name())).then_some(())?;
    Some(format!(
        "{}:{}",
        file_name(&sources.file(span.file).printable_name()),
        span.start.line
    ))
}

/// As [`place`], but only `line 12` in the model's first file.
pub fn short_place(sources: &Sources, origin: Origin) -> Option<String> {
    let is_data = |name: &str| {
        [".dzn", ".json"]
            .iter()
            .any(|ending| name.ends_with(ending))
    };
    let first = sources
        .files()
        .find(|(_, file)| !file.is_library() && !is_data(file.name()));
    match sources.user_span(origin).zip(first) {
        Some((span, (first, _))) if span.file == first => Some(format!("line {}", span.start.line)),
        _ => place(sources, origin),
    }
}

/// Source text on one line, without its comments and without blanks inside its brackets.
fn compact(text: &str, language: Language) -> String {
    let comment = if language == Language::Rust {
        "//"
    } else {
        "%"
    };
    let lines = text[..text.floor_char_boundary(2000)].lines();
    let code: Vec<&str> = lines
        .map(|line| {
            line.split_once(comment)
                .filter(|parts| !parts.0.contains('"'))
                .map_or(line, |parts| parts.0)
        })
        .collect();
    let text = shorten(&code.join(" "), 140);
    if text.contains('"') {
        return text;
    }
    [
        ("( ", "("),
        (" )", ")"),
        ("[ ", "["),
        (" ]", "]"),
        ("forall (", "forall("),
    ]
    .iter()
    .fold(text, |text, (loose, tight)| text.replace(loose, tight))
}

/// The MiniZinc comment right above `span`, if that reads like a heading.
fn heading(sources: &Sources, span: Span) -> Option<String> {
    let file = sources.file(span.file);
    let comment = |line| {
        file.text()?[file.line_range(line)?]
            .trim()
            .strip_prefix('%')
    };
    let mut lines: Vec<&str> = (1..span.start.line)
        .rev()
        .map_while(comment)
        .take(12)
        .collect();
    lines.reverse();
    let words = lines
        .iter()
        .map(|line| line.trim_matches(|c: char| c.is_whitespace() || "%-=*#".contains(c)));
    let text = shorten(&words.collect::<Vec<_>>().join(" "), 120);
    let is_code = text.contains(';') || text.starts_with("constraint");
    let opens_file = lines.len() + 1 == span.start.line as usize;
    (text.contains(char::is_alphabetic) && !is_code && !opens_file).then(|| format!("% {text}"))
}

/// A node of the tree of procedures: its name, its loop's value, or else its text.
pub fn procedure(sources: &Sources, origin: Origin) -> String {
    let frame = sources.frame(origin);
    let span = frame
        .span()
        .filter(|span| !sources.file(span.file).is_library());
    let text = span.and_then(|span| {
        let text = compact(sources.text(span)?, sources.file(span.file).language());
        let text = text.strip_prefix("constraint ").unwrap_or(&text);
        let posted = text
            .strip_prefix("post(")
            .and_then(|rest| rest.strip_suffix(')'));
        Some(
            posted
                .unwrap_or(text)
                .trim_end_matches([';', ' ', ','])
                .to_owned(),
        )
    });
    let is_long = text
        .as_ref()
        .is_some_and(|text| text.chars().count() > LONGEST_ITEM);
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
        FrameKind::Root | FrameKind::Item => name
            .or_else(|| heading(sources, span.filter(|_| is_long)?))
            .or(text),
        FrameKind::Declaration if is_long => {
            name.map(|name| format!("definition of {name}")).or(text)
        }
        _ if is_rust_procedure => name,
        _ => text.or(name),
    };
    title.unwrap_or_else(|| "constraint".into())
}

/// Whether a node of the tree of procedures only gathers others, and so needs no name of its own.
pub(crate) fn is_wrapper(sources: &Sources, origin: Origin) -> bool {
    let frame = sources.frame(origin);
    frame.kind() == FrameKind::Group || frame.label() == "forall"
}

/// A procedure, told apart from its other calls by the values of the loops around it.
pub fn instance(sources: &Sources, origin: Origin) -> String {
    let is_loop = |origin: Origin| sources.frame(origin).kind() == FrameKind::Binding;
    // One pass of a loop goes by what the loop is part of.
    let mut owners = sources
        .ancestors(origin)
        .filter(|&above| !is_loop(above) && !is_wrapper(sources, above));
    let shown = if is_loop(origin) {
        owners.next().unwrap_or(origin)
    } else {
        origin
    };
    with_values(sources, shown, origin)
}

/// What `origin` is a part of, as its item has it: for the body of a predicate, the call.
pub fn in_item(sources: &Sources, origin: Origin) -> String {
    let (instance, item) = (sources.instance(origin), sources.item(origin));
    let span = sources.span_in_item(instance);
    let is_rust = span.is_some_and(|span| sources.file(span.file).language() == Language::Rust);
    let shown = sources
        .ancestors(instance)
        .find(|&above| sources.frame(above).span() == span)
        .unwrap_or(instance);
    // Rust's text does not show the values, and says less than the name of its procedure.
    with_values(
        sources,
        if is_rust && sources.constraint_name(item).is_some() {
            item
        } else {
            shown
        },
        origin,
    )
}

/// The title of `shown`, with the values of the loops around `origin`: in the place of their
/// variables where that is plainly right, and otherwise after it.
fn with_values(sources: &Sources, shown: Origin, origin: Origin) -> String {
    let title = procedure(sources, shown);
    let span = sources
        .frame(shown)
        .span()
        .filter(|span| sources.file(span.file).language() == Language::MiniZinc);
    let is_around = |above: &Origin| {
        let frame = sources.frame(*above);
        frame.kind() == FrameKind::Binding
            || frame
                .span()
                .zip(span)
                .is_some_and(|(outer, inner)| outer.contains(inner))
    };
    let in_scope: Vec<Origin> = sources
        .ancestors(shown)
        .take_while(is_around)
        .filter(|_| span.is_some())
        .collect();
    let is_word = |character: char| character.is_alphanumeric() || character == '_';
    let characters: Vec<char> = title.chars().collect();
    let mut words: Vec<String> = characters
        .chunk_by(|&a, &b| is_word(a) == is_word(b))
        .map(String::from_iter)
        .collect();
    // In these a word may be something else than the loop's variable. A lone dot comes before the
    // field of a record, and what was cut off may have been a generator.
    let is_ambiguous = title.starts_with('%')
        || title.ends_with('…')
        || words.iter().any(|word| {
            let is_field = word.ends_with('.') && !word.ends_with("..");
            word == "in" || word == "let" || word.contains('"') || is_field
        });
    let mut rest = Vec::new();
    for binding in sources.ancestors(origin) {
        let frame = sources.frame(binding);
        let Some(value) = frame.value().filter(|_| {
            frame
                .span()
                .is_none_or(|span| !sources.file(span.file).is_library())
        }) else {
            continue;
        };
        let is_plain = value.len() <= 12 && value.chars().all(is_word);
        if is_plain
            && !is_ambiguous
            && in_scope.contains(&binding)
            && words.iter().any(|word| word == frame.label())
        {
            words
                .iter_mut()
                .filter(|word| *word == frame.label())
                .for_each(|word| *word = value.into());
        } else {
            rest.insert(0, format!("{} = {}", frame.label(), shorten(value, 20)));
        }
    }
    if rest.is_empty() {
        words.concat()
    } else {
        format!(
            "{} {{{}}}",
            shorten(
                &words.concat(),
                if sources.frame(origin).value().is_some() {
                    26
                } else {
                    44
                }
            ),
            rest.join(", ")
        )
    }
}

/// A propagator as the source has it, with the values filled in. One that the library has made on the
/// way to a call says more by itself, if it names only the model's own variables.
fn as_written(id: PropagatorId, model: &Model, space: &Space) -> Option<String> {
    let (sources, origin) = (&model.sources, space.origin(id));
    let text = model.wording.as_ref()?.text(sources, origin)?;
    let calls = sources.ancestors(origin).map(|it| sources.frame(it));
    let in_library = calls.take_while(|it| it.span() != sources.user_span(origin));
    let is_part = in_library
        .filter(|it| matches!(it.kind(), FrameKind::Binding | FrameKind::Expression))
        .count()
        > 0;
    let is_named = |var| model.catalog.place(var).is_some() || model.space().is_determined(var);
    let item = sources.frame(sources.item(origin));
    match is_part {
        true if space.parameters(id).iter().all(|it| is_named(it.0)) => None,
        true => Some(format!("part of {text}")),
        false if item.kind() == FrameKind::Item => Some(text),
        false => Some(format!(
            "in {}: {text}",
            Some(item.label())
                .filter(|it| !it.is_empty())
                .unwrap_or("the objective")
        )),
    }
}

/// A propagator's text. One that only gives a subexpression its value would say `e = e`.
fn propagator(id: PropagatorId, model: &Model, space: &Space) -> String {
    match model.role(id) {
        Role::Definition(var)
            if model.catalog.place(var).is_none() && !model.space().is_determined(var) =>
        {
            format!(
                "{} {}",
                if space.domain(var).name() == "bool" {
                    "whether"
                } else {
                    "value of"
                },
                model.variable(var)
            )
        }
        _ => as_written(id, model, space).unwrap_or_else(|| space.propagator(id).describe(model)),
    }
}

/// Any item.
pub fn item(item: Item, model: &Model, space: &Space, boxes: &[NamedBox]) -> String {
    let sources = &model.sources;
    match item {
        _ if !item.exists_in(space) => "posted at another node".into(),
        Item::Propagator(id) => propagator(id, model, space),
        Item::Variable(var) => model.variable(var),
        Item::Procedure(origin) => instance(sources, origin),
        Item::OwnPosts(origin) => format!("{}, without sub-procedures", instance(sources, origin)),
        Item::Introduced(origin) => sources.constraint_name(origin).map_or_else(
            || "auxiliary variables".into(),
            |name| format!("auxiliaries of {name}"),
        ),
        Item::Line(file, line) => {
            format!("{}:{line}", file_name(&sources.file(file).printable_name()))
        }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::source::Frame;

    #[test]
    fn a_loop_variable_is_filled_in_only_where_it_is_in_scope() {
        let mut sources = Sources::new();
        let file = sources.add_file(
            "m.mzn",
            "predicate p(int: i) = x[i] < 3;\nconstraint forall(i in S)(p(i + 1));",
        );
        let at = |line, from, to| Span::new(file, (line, from), (line, to));
        let item = sources.child(Origin::ROOT, Frame::item("", at(2, 1, 35)));
        let all = sources.child(item, Frame::new(FrameKind::Group, "forall", at(2, 12, 35)));
        let pass = sources.child(all, Frame::binding("i", "4", at(2, 19, 19)));
        let call = sources.child(pass, Frame::call("p", at(2, 27, 34)));
        let body = sources.child(call, Frame::expression("<", at(1, 23, 30)));
        assert_eq!(in_item(&sources, body), "p(4 + 1)");
        assert_eq!(instance(&sources, body), "x[i] < 3 {i = 4}");
        assert_eq!(instance(&sources, pass), "forall(i in S)(p(i + 1)) {i = 4}");
    }

    #[test]
    fn a_word_that_may_not_be_the_loop_variable_is_left_alone() {
        let title = |body: &str| {
            let mut sources = Sources::new();
            let file = sources.add_file("m.mzn", format!("constraint forall(i in S)(\n{body}\n);"));
            let span = |first, last| Span::new(file, (first, 1), (last, 999));
            let item = sources.child(Origin::ROOT, Frame::item("", span(1, 3)));
            let pass = sources.child(item, Frame::binding("i", "4", span(1, 1)));
            let call = sources.child(pass, Frame::call("p", span(2, 2)));
            instance(&sources, call)
        };
        assert_eq!(title("p(x[1..i])"), "p(x[1..4])");
        assert_eq!(title("p(r[i].i)"), "p(r[i].i) {i = 4}");
        let shadowed = format!("p([i{} | i in T])", " + 1".repeat(40));
        assert!(title(&shadowed).starts_with("p([i + 1"));
    }

    #[test]
    fn a_long_item_goes_by_its_heading_but_not_by_code_that_is_commented_out() {
        let title = |comment: &str| {
            let item = "constraint forall ( i in Tasks, j in after[i] ) % both\n ( start[i] + time[i] <= start[j] );";
            let mut sources = Sources::new();
            let file = sources.add_file("m.mzn", format!("int: n;\n{comment}\n%\n{item}"));
            let item = sources.child(
                Origin::ROOT,
                Frame::item("", Span::new(file, (4, 1), (5, 99))),
            );
            procedure(&sources, item)
        };
        assert_eq!(title("%-- Precedences --"), "% Precedences");
        assert_eq!(
            title("% constraint n > 0;"),
            "forall(i in Tasks, j in after[i]) (start[i] + time[i] <= start[j])"
        );
    }
}
