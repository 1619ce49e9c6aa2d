//! A conflict as text that fits a screen: its members, their data, and then their story.

use super::groups::Group;
use super::member::one_line;
use super::text::{Excerpt, Lines, counted, line_of};
use super::{Conflict, Datum, Member, MemberKind};
use crate::graph::label::shorten;
use crate::source::Sources;

/// A conflict and its story take this many lines at most, which leaves some for a summary and notes.
const SCREEN: usize = 74;
/// The part of that which the members may take.
const MEMBER_LINES: usize = 34;
/// With more members than this, a conflict is a list of places with the rarest first.
const FEW: usize = 12;
const MOST_DECLARATIONS: usize = 6;
const MOST_PARAMETERS: usize = 7;
const MOST_PARTS: usize = 7;

/// How to write an answer.
#[derive(Clone, Copy)]
pub struct Style {
    pub colour: bool,
    /// Nothing is folded or left out.
    pub is_verbose: bool,
}

/// The data that some `members` read, a line for each parameter.
pub(super) fn data_note<'a>(
    data: impl Iterator<Item = &'a Datum>,
    sources: &Sources,
    is_verbose: bool,
) -> Option<String> {
    let mut parameters = Vec::<(&str, Vec<&Datum>)>::new();
    let mut seen = rustc_hash::FxHashSet::default();
    for datum in data.filter(|it| seen.insert((&it.name, &it.value))) {
        let name = if datum.span.is_some() {
            datum.name.split('[').next().unwrap_or_default()
        } else {
            ""
        };
        match parameters.iter_mut().find(|it| it.0 == name) {
            Some(known) => known.1.push(datum),
            None => parameters.push((name, vec![datum])),
        }
    }
    for (name, all) in &mut parameters {
        if all.iter().any(|it| it.name != *name) {
            all.retain(|it| it.name != *name);
        }
    }
    // What a data file gives comes first, and what is computed last.
    let is_model = |span: crate::source::Span| {
        sources
            .file(span.file)
            .name()
            .to_ascii_lowercase()
            .ends_with(".mzn")
    };
    parameters.sort_by_key(|it| it.1[0].span.map_or(2, |it| u8::from(is_model(it))));
    let most = if is_verbose {
        usize::MAX
    } else {
        MOST_PARAMETERS
    };
    let line = |(_, all): &(&str, Vec<&Datum>)| {
        let (mut shown, mut length) = (Vec::new(), 0);
        for datum in all {
            let text = format!("{} = {}", datum.name, datum.value);
            length += text.len() + 2;
            if length > 74 && !shown.is_empty() && !is_verbose {
                shown.push(format!("and {} more", all.len() - shown.len()));
                break;
            }
            shown.push(text);
        }
        let place = all[0].span.map(|it| {
            format!(
                "    ({}:{})",
                sources.file(it.file).printable_name(),
                it.start.line
            )
        });
        shown.join(", ") + &place.unwrap_or_default()
    };
    let mut lines = Vec::from_iter(parameters.iter().take(most).map(line));
    if parameters.len() > most {
        let others = parameters[most - 1..]
            .iter()
            .map(|it| it.0)
            .filter(|it| !it.is_empty());
        lines[most - 1] = shorten(&format!("and {}", Vec::from_iter(others).join(", ")), 80);
    }
    (!lines.is_empty()).then(|| format!("data: {}", lines.join("\n      ")))
}

impl Conflict {
    /// The conflict with its source and its story, in terminal colours if `colour` is set.
    pub fn render(&self, sources: &Sources, colour: bool) -> String {
        self.render_in(
            sources,
            Style {
                colour,
                is_verbose: false,
            },
        )
    }

    pub(crate) fn render_in(&self, sources: &Sources, style: Style) -> String {
        let members = self.render_members(sources, style);
        let story = self.render_story(sources, style, &members);
        members + &story
    }

    /// Its story, in the room that the text of its `members` leaves.
    pub(crate) fn render_story(&self, sources: &Sources, style: Style, members: &str) -> String {
        let room = SCREEN.saturating_sub(members.lines().count() + 2).max(8);
        let text = self
            .story
            .as_ref()
            .map(|it| it.text(sources, (!style.is_verbose).then_some(room)));
        text.map(|it| format!("why:\n{it}\n")).unwrap_or_default()
    }

    /// All but its story.
    pub(crate) fn render_members(&self, sources: &Sources, style: Style) -> String {
        let (groups, title) = (self.groups(), self.headline());
        let mut excerpt = self.excerpt(sources, &groups, style.is_verbose);
        let is_large = self.members.len() > FEW && groups.len() > 3;
        if !style.is_verbose
            && (is_large
                || excerpt
                    .render(sources, "conflict", &title, false)
                    .lines()
                    .count()
                    > MEMBER_LINES)
        {
            excerpt = Excerpt::default();
            excerpt.body = self.places(sources, &groups);
            let lines = self.declarations.iter().map(|it| line_of(sources, it.span));
            let mut lines = Vec::from_iter(lines);
            lines.sort_by_key(|it| (it.len(), it.clone()));
            lines.dedup();
            let lines = lines.join(", ").replace(", line ", ", ").replacen(
                "line ",
                if lines.len() > 1 { "lines " } else { "line " },
                1,
            );
            excerpt.notes.extend(
                (!lines.is_empty())
                    .then(|| shorten(&format!("given the declarations at {lines}"), 90)),
            );
        }
        // What is computed for each of many passes says little.
        let members = groups.iter().flat_map(|group| {
            let all = group.members.iter().flat_map(|&it| &self.members[it].data);
            all.filter(|it| it.span.is_some() || group.members.len() <= 3 || style.is_verbose)
        });
        excerpt.notes.extend(data_note(
            members.chain(&self.data),
            sources,
            style.is_verbose,
        ));
        let most = if style.is_verbose {
            usize::MAX
        } else {
            MOST_PARTS
        };
        excerpt.notes.extend(
            self.sum
                .iter()
                .map(|sum| format!("added up:\n{}", sum.text(most))),
        );
        excerpt.render(sources, "conflict", &title, style.colour)
    }

    /// Its members and declarations, marked in the source.
    fn excerpt(&self, sources: &Sources, groups: &[Group], is_verbose: bool) -> Excerpt {
        let mut excerpt = Excerpt {
            lists_all: is_verbose,
            ..Excerpt::default()
        };
        let mut in_order = Vec::from_iter(groups);
        in_order.sort_by_key(|it| it.members[0]);
        for group in in_order {
            let members = || group.members.iter().map(|&it| &self.members[it]);
            // The slip may be in a loop, which is not in sight if it is on another line.
            let first = &self.members[group.members[0]];
            let is_apart = |it: &&crate::source::Span| {
                !first
                    .span
                    .iter()
                    .chain(&first.inner)
                    .any(|own| own.file == it.file && own.touches_line(it.start.line))
            };
            first
                .loops
                .iter()
                .filter(is_apart)
                .for_each(|&it| excerpt.mark(it, String::new(), false));
            let listed: usize = members().map(|it| it.bindings_text().len() + 2).sum();
            let is_folded = !is_verbose && group.members.len() > 3 && group.label().len() < listed;
            match members()
                .next()
                .filter(|it| is_folded && it.level() != Some(super::Level::Propagator))
            {
                Some(first) => excerpt.add(
                    sources,
                    &Member {
                        bindings: Vec::new(),
                        meaning: Some(group.label()),
                        ..first.clone()
                    },
                ),
                None => members().for_each(|it| excerpt.add(sources, it)),
            }
        }
        let marked = groups
            .iter()
            .map(|it| &self.members[it.members[0]])
            .filter(|_| groups.len() > 1);
        let marked = marked.filter_map(|it| {
            Some(format!(
                "{} is a {}",
                line_of(sources, it.span?),
                it.wrapper.as_ref()?
            ))
        });
        let mut marked = Vec::from_iter(marked);
        marked.dedup();
        excerpt.notes.extend(marked.into_iter().take(3));
        let is_to_blame = self.members.is_empty();
        let most = if is_to_blame || is_verbose {
            usize::MAX
        } else {
            MOST_DECLARATIONS
        };
        for declaration in self.declarations.iter().take(most) {
            match sources.text(declaration.span) {
                Some(_) => excerpt.mark(
                    declaration.span,
                    if is_to_blame { "" } else { "given this" }.into(),
                    is_to_blame,
                ),
                None => excerpt.notes.push(format!(
                    "given the declaration at {}",
                    sources.place(declaration.span)
                )),
            }
        }
        if let Some(more @ 1..) = self.declarations.len().checked_sub(most) {
            excerpt.notes.push(format!(
                "it also leans on {}",
                counted(more, "further declaration")
            ));
        }
        excerpt
    }

    /// A few lines for each of its places, with the rarest first.
    fn places(&self, sources: &Sources, groups: &[Group]) -> String {
        let entry = |group: &Group, quoted: usize| {
            let (first, mut lines) = (&self.members[group.members[0]], Lines::default());
            let text = first
                .innermost()
                .and_then(|it| sources.text(it))
                .map_or(first.text.clone(), |it| one_line(&without_comments(it)));
            let loops = Vec::from_iter(
                first
                    .loops
                    .iter()
                    .filter_map(|&it| sources.text(it))
                    .map(|it| one_line(&without_comments(it))),
            );
            let text = if loops.is_empty() {
                text
            } else {
                format!("{text}    for {}", loops.join(", "))
            };
            let lead = match (first.kind, first.span) {
                (MemberKind::Constraint(_), Some(span)) => {
                    format!(
                        "{}:{}",
                        sources.file(span.file).printable_name(),
                        span.start.line
                    )
                }
                (MemberKind::Constraint(_), None) => "a constraint".into(),
                (MemberKind::Given, _) => "the given value".into(),
                (MemberKind::Decision(_), _) => "the decision".into(),
                (MemberKind::Bound(_), _) => "the bound".into(),
            };
            let marks = first.name.iter().map(|it| format!(" \"{it}\""));
            let marks = marks.chain(
                first
                    .inner
                    .last()
                    .map(|&it| format!(" › {}", line_of(sources, it))),
            );
            let marks = marks.chain(first.wrapper.iter().map(|it| format!(" ({it})")));
            let label = Some(group.label())
                .filter(|it| !it.is_empty())
                .map(|it| format!(", {it}"));
            let head = format!(
                "{lead}{}{}",
                String::from_iter(marks),
                label.unwrap_or_default()
            );
            match quoted {
                _ if first.span.is_none() => lines.add("  ", &format!("{head} {text}"), 1),
                _ if quoted == 0 || head.len() + text.len() < 92 => {
                    lines.add("  ", &format!("{head}:  {text}"), 1)
                }
                _ => {
                    lines.add("  ", &head, quoted);
                    lines.add("      ", &text, quoted);
                }
            }
            lines
        };
        let all = |quoted| Vec::from_iter(groups.iter().map(|it| entry(it, quoted)));
        let fits =
            |entries: &Vec<Lines>| entries.iter().map(Lines::len).sum::<usize>() <= MEMBER_LINES;
        let entries = [3, 2, 1]
            .into_iter()
            .map(all)
            .find(fits)
            .unwrap_or_else(|| all(0));
        let mut text: String = entries.iter().take(MEMBER_LINES).map(Lines::text).collect();
        if let Some(more @ 1..) = entries.len().checked_sub(MEMBER_LINES) {
            text += &format!(
                "  and {}, which --verbose lists\n",
                counted(more, "further place")
            );
        }
        if self.members.is_empty() {
            text.extend(self.declarations.iter().take(MEMBER_LINES).map(|it| {
                format!(
                    "  {}: {}\n",
                    line_of(sources, it.span),
                    shorten(&it.text, 80)
                )
            }));
        }
        text
    }
}

/// MiniZinc on several lines, without what follows a `%` on each.
fn without_comments(text: &str) -> String {
    let lines = text.lines().map(|it| {
        it.split_once('%')
            .filter(|it| !it.0.contains('"'))
            .map_or(it, |it| it.0)
    });
    if text.contains('\n') {
        Vec::from_iter(lines).join(" ")
    } else {
        text.into()
    }
}
