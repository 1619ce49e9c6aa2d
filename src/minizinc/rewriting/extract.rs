//! Writes a project as one model with only some of its constraints.
//!
//! Other items are left out. Within an item, a part that is never wanted becomes `true`, and one that is
//! wanted in some passes gets an `if` on the values of its loops. A predicate that is wanted in part gets
//! a copy, whose first parameter says which call it is serving.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Site;
use super::guard::renaming;
use super::passes::{Pass, Passes};
use crate::engine::Var;
use crate::flatzinc::is_made_up;
use crate::minizinc::files::absolute;
use crate::minizinc::syntax::{Item, ItemKind, tokens};
use crate::minizinc::{Project, UserFile};

/// What ends the name of a predicate's copy, and the name of its first parameter.
const COPY: &str = "_in_conflict";
const CALL: &str = "conflict_call";

/// What becomes of a site.
#[derive(Clone, Default)]
struct Treatment {
    /// For each wanted pass: when it is that one, and which call of a copy it makes.
    wanted: Vec<(String, usize)>,
    has_unwanted: bool,
    calls_copy: bool,
}

/// The passes that are wanted of each site.
pub(crate) struct Selection<'a> {
    sites: &'a [Site],
    treatments: Vec<Treatment>,
    /// No unwanted pass looks like a wanted one.
    pub is_exact: bool,
}

impl<'a> Selection<'a> {
    /// The passes whose selectors are `on`.
    pub fn new(project: &Project, passes: &'a Passes, on: &[Var]) -> Self {
        let (on, all): (FxHashSet<_>, _) = (on.iter().collect(), &passes.all);
        let is_on = |at: usize| all[at].selectors.iter().any(|it| on.contains(it));
        let mut treatments = vec![Treatment::default(); passes.sites().len()];
        for pass in (0..all.len()).filter(|&at| !is_on(at)).map(|at| &all[at]) {
            for &outer in pass.chain.iter().filter(|&&it| is_on(it)) {
                treatments[all[outer].site].calls_copy |= passes.is_call(&all[outer]);
            }
        }

        let loops = Loops::new(project, passes);
        let mut order: Vec<_> = (0..all.len()).collect();
        order.sort_by_key(|&at| all[at].depth());
        // For a wanted pass whose parts are written out, the call that those are in.
        let mut calls = vec![None::<usize>; all.len()];
        let (mut numbers, mut count, mut unwanted) = (FxHashMap::default(), 0, Vec::new());
        for at in order {
            let (pass, treatment) = (&all[at], &mut treatments[all[at].site]);
            let Some(call) = pass
                .chain
                .iter()
                .rev()
                .nth(1)
                .map_or(Some(0), |&it| calls[it])
            else {
                continue;
            };
            let condition = loops.condition(pass, call);
            if !is_on(at) {
                treatment.has_unwanted = true;
                unwanted.push((pass.site, condition));
                continue;
            }
            let number = *numbers
                .entry((pass.site, condition.clone()))
                .or_insert_with(|| {
                    count += usize::from(treatment.calls_copy);
                    treatment.wanted.push((condition, count));
                    count
                });
            calls[at] = match passes.is_call(pass) {
                true => treatment.calls_copy.then_some(number),
                false => Some(call),
            };
        }
        Self {
            sites: passes.sites(),
            treatments,
            is_exact: !unwanted.iter().any(|it| numbers.contains_key(it)),
        }
    }

    /// The text of an `item` of the file at `file`, with only what is wanted.
    fn rewritten(&self, file: usize, text: &str, item: &Item) -> String {
        let within = |it: &(&Site, _)| it.0.file == file && item.bytes.contains(&it.0.bytes.start);
        let (mut edits, mut dropped) = (Vec::<(Range<usize>, String)>::new(), 0..0);
        for (site, treatment) in self.sites.iter().zip(&self.treatments).filter(within) {
            let Range { start, end } = site.bytes;
            if dropped.contains(&start) || site.is_head(text) {
                continue;
            }
            if treatment.wanted.is_empty() {
                dropped = start..end;
                edits.push((start..end, "true".into()));
                continue;
            }
            if treatment.has_unwanted && treatment.wanted.iter().all(|it| !it.0.is_empty()) {
                edits.push((start..start, format!("if {} then ", treatment.condition())));
                edits.push((end..end, " else true endif".into()));
            }
            if treatment.calls_copy {
                edits.extend(renamed(text, start..end, &treatment.call()));
            }
        }
        edited(text, item.bytes.clone(), edits)
    }

    /// The names of the predicates whose copies are called.
    fn copied(&self, project: &'a Project) -> FxHashSet<&'a str> {
        let calls = self
            .sites
            .iter()
            .zip(&self.treatments)
            .filter(|it| it.1.calls_copy);
        let texts = calls.map(|(site, _)| &project.files()[site.file].text[site.bytes.clone()]);
        texts
            .filter_map(|text| Some(tokens(text).next()?.name()))
            .collect()
    }
}

impl Treatment {
    /// That the pass is a wanted one. An array, unlike a chain of `\/`, can be of any length.
    fn condition(&self) -> String {
        match &self.wanted[..] {
            [only] => only.0.clone(),
            all => format!("exists([{}])", listed(all.iter().map(|it| it.0.clone()))),
        }
    }

    /// The number of the call that a wanted pass makes.
    fn call(&self) -> String {
        let term = |(condition, number): &(String, usize)| match condition.as_str() {
            "" => number.to_string(),
            _ => format!("{number} * bool2int({condition})"),
        };
        match &self.wanted[..] {
            [only] => only.1.to_string(),
            all => format!("max([{}])", listed(all.iter().map(term))),
        }
    }
}

/// `elements` with commas between, on as many lines as they need.
fn listed(elements: impl Iterator<Item = String>) -> String {
    let (mut text, mut line_start) = (String::new(), 0);
    for element in elements {
        if text.len() - line_start + element.len() > 72 && !text.is_empty() {
            text += ",\n    ";
            line_start = text.len();
        } else if !text.is_empty() {
            text += ", ";
        }
        text += &element;
    }
    text
}

/// The edits that make `name(` at the start of `bytes` the copy's, with a `first` argument.
fn renamed(text: &str, bytes: Range<usize>, first: &str) -> Vec<(Range<usize>, String)> {
    let edits = renaming(text, bytes, ["", COPY], first).into_iter();
    edits.map(|(at, new)| (at..at, new)).collect()
}

/// These `bytes` of `text`, with `edits` that do not overlap.
fn edited(text: &str, bytes: Range<usize>, mut edits: Vec<(Range<usize>, String)>) -> String {
    edits.sort_by_key(|edit| (edit.0.start, edit.0.end));
    let (mut result, mut done) = (String::new(), bytes.start);
    for (replaced, new) in edits {
        result.extend([&text[done..replaced.start], &new]);
        done = replaced.end;
    }
    result + &text[done..bytes.end]
}

/// The loop variables by which the passes of a site can be told apart.
struct Loops<'a> {
    passes: &'a Passes,
    /// By site, the names that cannot: they run over variables, or something else has the same name.
    useless: Vec<FxHashSet<&'a str>>,
}

impl<'a> Loops<'a> {
    fn new(project: &'a Project, passes: &'a Passes) -> Self {
        let declared = |site: &Site| {
            let around = project.files()[site.file]
                .items()
                .iter()
                .find(|it| it.bytes.contains(&site.bytes.start));
            let start = around
                .and_then(|it| it.body.as_ref())
                .map_or(0, |body| body.bytes.start);
            let before =
                &project.files()[site.file].text[start.min(site.bytes.start)..site.bytes.start];
            let words: Vec<_> = tokens(before).map(|it| it.name()).collect();
            let names = words.windows(2).filter(|pair| pair[0] == ":");
            names.map(|pair| pair[1]).collect()
        };
        let mut loops = Self {
            passes,
            useless: passes.sites().iter().map(declared).collect(),
        };
        let arrays = passes.model.catalog.arrays().iter();
        let variables: FxHashSet<_> = arrays
            .filter_map(|it| it.name.split(['[', '.']).next())
            .collect();
        let is_variable = |value: &str| {
            is_made_up(value)
                || value
                    .split(['[', '.'])
                    .next()
                    .is_some_and(|it| variables.contains(it))
        };
        for pass in &passes.all {
            let vague = loops
                .own(pass)
                .into_iter()
                .filter(|it| it.0 == "_" || is_variable(it.1));
            loops.useless[pass.site].extend(vague.map(|it| it.0));
        }
        loops
    }

    /// The loop variables that can be seen from a pass, with their values.
    fn own(&self, pass: &'a Pass) -> Vec<(&'a str, &'a str)> {
        let passes = self.passes;
        let mut outer = pass.chain.iter().rev().skip(1).map(|&at| &passes.all[at]);
        let call = outer.find(|it| passes.is_call(it));
        let own = &pass.bindings[call.map_or(0, |it| it.bindings.len())..];
        let is_hidden = |at: usize| own[at + 1..].iter().any(|inner| inner.0 == own[at].0);
        (0..own.len())
            .filter(|&at| !is_hidden(at))
            .map(|at| (&*own[at].0, &*own[at].1))
            .collect()
    }

    /// When it is this pass, within the `call` of a copy, which is 0 outside any.
    fn condition(&self, pass: &'a Pass, call: usize) -> String {
        let own = self
            .own(pass)
            .into_iter()
            .filter(|it| !self.useless[pass.site].contains(it.0));
        let tests = own.map(|(name, value)| format!("{name} = {}", quoted(value)));
        let call = (call > 0).then(|| format!("{CALL} = {call}"));
        Vec::from_iter(call.into_iter().chain(tests)).join(" /\\ ")
    }
}

/// A loop's `value` as an expression. The name of an enum's value is shown without its quotes.
fn quoted(value: &str) -> String {
    let is_name = value.starts_with(char::is_alphabetic) && !value.contains(['(', '{', '.', '\'']);
    match is_name
        && !value
            .chars()
            .all(|it| it.is_ascii_alphanumeric() || it == '_')
    {
        true => format!("'{value}'"),
        false => value.into(),
    }
}

/// The model files of `project` as one text, with the constraint items whose numbers are `kept`. Of those
/// that have sites, it has only the `selection`.
pub(crate) fn extract(project: &Project, kept: &[usize], selection: Option<&Selection>) -> String {
    let copied = selection.map(|it| it.copied(project)).unwrap_or_default();
    let (mut whole, mut numbers) = (String::new(), 0..);
    for (index, file) in project
        .files()
        .iter()
        .enumerate()
        .filter(|it| !it.1.is_data())
    {
        let (text, mut edits) = (&*file.text, Vec::new());
        let rewritten = |item: &Item| match selection {
            Some(selection) => selection.rewritten(index, text, item),
            None => text[item.bytes.clone()].to_owned(),
        };
        let closed = |text: String| {
            if text.ends_with(';') {
                text
            } else {
                text + ";"
            }
        };
        for item in file.items() {
            let own = closed(text[item.bytes.clone()].to_owned());
            let name = item.name.as_deref().unwrap_or_default();
            let new = match item.kind {
                ItemKind::Constraint => (numbers.next().filter(|it| kept.contains(it)))
                    .map_or(String::new(), |_| closed(rewritten(item))),
                ItemKind::Include if is_own(project, file, name) => String::new(),
                ItemKind::Function if copied.contains(name) => {
                    let copy = closed(rewritten(item));
                    let head = renamed(
                        &copy,
                        item.name_bytes.start - item.bytes.start..copy.len(),
                        &format!("int: {CALL}"),
                    );
                    format!("{own}\n\n{}", edited(&copy, 0..copy.len(), head))
                }
                _ => own,
            };
            // An item that goes takes its line along, if it has one to itself.
            let (before, rest) = (&text[..item.bytes.start], &text[item.bytes.end..]);
            let takes_line = new.is_empty() && (before.is_empty() || before.ends_with('\n'));
            let line = rest
                .split_inclusive('\n')
                .next()
                .filter(|it| takes_line && it.trim().is_empty());
            edits.push((
                item.bytes.start..item.bytes.end + line.map_or(0, str::len),
                new,
            ));
        }
        whole += edited(text, 0..text.len(), edits).trim();
        whole += "\n\n";
    }
    whole.trim_end().to_owned() + "\n"
}

/// Whether an include of `name` in `file` leads to another of the user's files.
fn is_own(project: &Project, file: &UserFile, name: &str) -> bool {
    let included = project.include_folders.iter().map(|it| it.as_path());
    (file.path.parent().into_iter().chain(included))
        .map(|folder| absolute(&folder.join(name)))
        .any(|path| project.file_at(&path).is_some())
}
