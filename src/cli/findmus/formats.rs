//! A conflict as FindMUS prints one, and as the IDE shows one.

use std::fmt::Write;

use serde_json::json;

use crate::explain::{Conflict, Member};
use crate::source::{Sources, Span};

/// The HTML lists so many members. Its first link lights them all.
const MOST_LISTED: usize = 200;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Format {
    /// The members in brief, and then their paths.
    Full,
    Brief,
    Human,
    Json,
    Html,
}

/// `file|line|column|end line|end column`
fn frame(span: Span, file: &str) -> String {
    let Span { start, end, .. } = span;
    format!(
        "{file}|{}|{}|{}|{}",
        start.line, start.column, end.line, end.column
    )
}

/// The whole path of the file of `span`, by which the IDE finds its tab.
fn file_of(span: Span, sources: &Sources) -> String {
    let file = sources.file(span.file);
    let path = file
        .path()
        .map(ToOwned::to_owned)
        .or_else(|| std::path::absolute(file.name()).ok());
    path.map_or_else(|| file.name().to_owned(), |it| it.display().to_string())
}

/// A member's item, the values of its loops and its places, in the syntax of the compiler's paths.
pub(super) fn path_of(member: &Member, sources: &Sources) -> String {
    let at =
        |span: Span, detail: &str| format!("{}|{detail}", frame(span, &file_of(span, sources)));
    let item = member
        .item
        .filter(|&it| Some(it) != member.span || !member.bindings.is_empty())
        .map(|it| at(it, "item"));
    let loops = member
        .bindings
        .iter()
        .filter_map(|(name, value)| Some(at(member.item?, &format!("{name}={value}"))));
    let places = member
        .span
        .iter()
        .chain(&member.inner)
        .map(|&it| at(it, "expression"));
    Vec::from_iter(item.into_iter().chain(loops).chain(places)).join(";")
}

fn assigns(member: &Member) -> String {
    Vec::from_iter(
        member
            .bindings
            .iter()
            .map(|(name, value)| format!("{name}={value}")),
    )
    .join(",")
}

/// The names of its item and of its expression. Each is empty if there is none.
fn names(member: &Member) -> [&str; 2] {
    let item = member
        .name
        .as_ref()
        .filter(|_| member.name != member.expression_name);
    [item, member.expression_name.as_ref()].map(|it| it.map_or("", String::as_str))
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

pub(super) struct Writer<'a> {
    pub sources: &'a Sources,
    pub format: Format,
    /// Everything is sent as a message of `--json-stream`.
    pub is_streamed: bool,
}

impl Writer<'_> {
    pub fn conflict(&self, conflict: &Conflict) -> String {
        let (section, text) = match self.format {
            Format::Json => ("json", self.json(conflict)),
            Format::Html => ("html", self.html(conflict)),
            Format::Human => ("default", conflict.render(self.sources, false)),
            Format::Full | Format::Brief => ("default", self.listing(conflict)),
        };
        match (self.is_streamed, section) {
            // The IDE takes a section for HTML only in a solution.
            (true, _) => {
                let section = if section == "html" {
                    section
                } else {
                    "default"
                };
                format!(
                    "{}\n",
                    json!({"type": "solution", "output": {section: text}, "sections": [section]})
                )
            }
            (false, "default") => text,
            (false, _) => format!("%%%mzn-{section}-start\n{text}%%%mzn-{section}-end\n"),
        }
    }

    pub fn comment(&self, text: &str) -> String {
        match self.is_streamed {
            true => format!(
                "{}\n",
                json!({"type": "comment", "comment": format!("% {text}\n")})
            ),
            false => format!("% {text}\n"),
        }
    }

    fn listing(&self, conflict: &Conflict) -> String {
        let members = &conflict.members;
        let mut text = String::from("MUS:");
        text.extend((0..members.len()).map(|at| format!(" {at}")));
        text += if conflict.minimal {
            "\nBrief: "
        } else {
            " (not proved minimal)\nBrief: "
        };
        for member in members {
            let named = match names(member) {
                ["", ""] => String::new(),
                [item, expression] => format!("@{{{item}@{expression}}}"),
            };
            let _ = writeln!(
                text,
                "{};{named}:({})",
                member.full_text(self.sources),
                assigns(member)
            );
        }
        if self.format == Format::Full {
            text += "\nTraces:\n";
            text.extend(members.iter().map(|it| path_of(it, self.sources) + "\n"));
        }
        text + "\n"
    }

    fn json(&self, conflict: &Conflict) -> String {
        let members = conflict.members.iter().enumerate().map(|(at, member)| {
            let [item, expression] = names(member);
            json!({
                "leaf_name": at.to_string(),
                "name": member.full_text(self.sources),
                "path": path_of(member, self.sources),
                "assigns": assigns(member),
                "constraint_name": item,
                "expression_name": expression,
            })
        });
        format!(
            "{:#}\n",
            json!({"constraints": Vec::from_iter(members), "minimal": conflict.minimal})
        )
    }

    /// A link that lights each group of places in a colour of its own.
    fn link(&self, groups: impl Iterator<Item = Vec<Span>>, text: &str) -> String {
        // The IDE cuts its query at these characters and decodes none, so no name can have them.
        let place = |span: Span| {
            let file = file_of(span, self.sources);
            (!file.contains(['&', ';', '|', '#', '%'])).then(|| frame(span, &file) + "|90")
        };
        let mut seen = rustc_hash::FxHashSet::default();
        let paths =
            groups.map(|spans| Vec::from_iter(spans.into_iter().filter_map(place)).join(";"));
        let paths: Vec<_> = paths
            .filter(|it| !it.is_empty() && seen.insert(it.clone()))
            .collect();
        match paths.is_empty() {
            true => escaped(text),
            false => format!(
                "<a href=\"highlight:?{}\">{}</a>",
                escaped(&paths.join("&")),
                escaped(text)
            ),
        }
    }

    fn html(&self, conflict: &Conflict) -> String {
        let places =
            |member: &Member| Vec::from_iter(member.span.iter().chain(&member.inner).copied());
        let title = conflict.render(self.sources, false);
        let title = title.lines().next().unwrap_or_default();
        let mut lines = vec![format!(
            "<b>{}</b>",
            self.link(conflict.members.iter().map(places), title)
        )];
        let row = |spans: Vec<Span>, text: &str| {
            let line = spans
                .first()
                .map(|it| format!("line {}: ", it.start.line))
                .unwrap_or_default();
            let text = crate::graph::label::shorten(text, 120);
            format!(
                "&nbsp;&nbsp;{line}{}",
                self.link([spans].into_iter(), &text)
            )
        };
        for member in conflict.members.iter().take(MOST_LISTED) {
            let mut line = row(places(member), &member.full_text(self.sources));
            line.extend(
                (!member.bindings.is_empty())
                    .then(|| format!(" with {}", escaped(&member.bindings_text()))),
            );
            line.extend(
                names(member)
                    .iter()
                    .filter(|it| !it.is_empty())
                    .map(|it| format!(" <i>({})</i>", escaped(it))),
            );
            lines.push(line);
        }
        let further = conflict.members.len().saturating_sub(MOST_LISTED);
        lines.extend((further > 0).then(|| format!("&nbsp;&nbsp;… and {further} more")));
        lines.extend((!conflict.declarations.is_empty()).then(|| "given:".into()));
        lines.extend(
            conflict
                .declarations
                .iter()
                .take(MOST_LISTED)
                .map(|it| row(vec![it.span], &it.text)),
        );
        format!(
            "<div class=\"explanation\">{}<br></div>\n",
            lines.join("<br>")
        )
    }
}
