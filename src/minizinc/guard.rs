//! Rewrites a model so that each constraint waits for a Boolean of its own.
//!
//! `constraint C` becomes `constraint let { var bool: s } in s -> (C)`. The compiler may then assume
//! no constraint, so it can neither unify variables, tighten domains nor give up on the model for the
//! sake of one. For instances, the same is done again to each part of a conjunction, inside `forall`,
//! `let` and `if`, and in copies of the user's predicates.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::items::{Item, ItemKind, items};
use super::repeats::MERGED;
use super::rewriting::{Aim, COPY, PREFIX, Plan, Rewriting, Site, Text};
use super::shape::{Shape, Token, Vocabulary, variable_names};
use super::tokens::tokens;
use super::types::Synonyms;
use super::{Flattened, Project, Purpose};
use crate::engine::Stop;
use crate::flatzinc::SELECTOR_PREDICATE;
use crate::source::Diagnostic;

/// Expressions that are nested deeper than this are guarded whole.
const DEEPEST: usize = 64;

/// The constraint items of a project with the index of their file, in order.
pub(super) fn constraint_items(project: &Project) -> Vec<(usize, Item)> {
    all_items(project)
        .filter(|(_, item)| item.kind == ItemKind::Constraint)
        .collect()
}

fn all_items(project: &Project) -> impl Iterator<Item = (usize, Item)> {
    let models = project
        .files()
        .iter()
        .enumerate()
        .filter(|(_, file)| !file.is_data());
    models.flat_map(|(at, file)| items(&file.text).into_iter().map(move |item| (at, item)))
}

/// `text` as white space, so that what follows it keeps its line and column.
pub(super) fn blank(text: &str) -> String {
    text.replace(|character| character != '\n', " ")
}

/// An item with the index of its file and, if it is a constraint, its number.
struct Numbered {
    file: usize,
    item: Item,
    number: Option<usize>,
}

impl Rewriting {
    pub fn new(project: &Project, plan: Plan) -> Self {
        let mut numbers = 0..;
        let all: Vec<_> = all_items(project)
            .map(|(file, item)| Numbered {
                file,
                number: (item.kind == ItemKind::Constraint)
                    .then(|| numbers.next())
                    .flatten(),
                item,
            })
            .collect();
        let is_dropped = |number: usize| plan.dropped.binary_search(&number).is_ok();
        let is_guarded =
            |number: usize| !is_dropped(number) && plan.plain.binary_search(&number).is_err();
        let vocabulary = plan.by_instance.then(|| {
            let guarded = all.iter().filter(|it| it.number.is_some_and(is_guarded));
            vocabulary(project, &all, guarded.collect())
        });
        let (mut texts, mut sites) = (Vec::new(), Vec::new());
        for (index, file) in project.files().iter().enumerate() {
            let mut writer = Writer::new(index, &file.text, vocabulary.as_ref(), &mut sites);
            for Numbered { item, number, .. } in all.iter().filter(|it| it.file == index) {
                match *number {
                    Some(number) if is_dropped(number) => writer.leave_out(item),
                    Some(number) if !is_guarded(number) => {}
                    _ => writer.item(item, *number),
                }
            }
            writer.copy_to(file.text.len());
            texts.push(writer.output);
        }
        Self { plan, texts, sites }
    }

    /// Compiles the new texts of `original`.
    pub fn flatten(&self, original: &Project, stop: &Stop) -> Result<Flattened, Diagnostic> {
        let mut project = self.apply_to(original);
        let definitions = format!(
            "predicate {SELECTOR_PREDICATE}(var bool: selector, int: site);
             function var bool: {PREFIX}on(var bool: selector, int: site) :: promise_total =
               let {{ constraint {SELECTOR_PREDICATE}(selector, site) }} in selector;"
        );
        project.add_items("selectors.mzn", definitions);
        project.implies_globals = true;
        project.is_guarded = self.plan.aim != Aim::SwitchedOff;
        let mut flattened = project.flatten(Purpose::Debug, stop).and_then(|flattened| {
            // Only paths tell which instance a guard belongs to.
            let is_pathless = flattened.warnings.iter().any(|it| it.message == MERGED);
            if is_pathless && !self.sites.is_empty() {
                return Err(Diagnostic::error(MERGED));
            }
            Ok(flattened)
        });
        let said = match &mut flattened {
            Ok(flattened) => &mut flattened.warnings[..],
            Err(error) => std::slice::from_mut(error),
        };
        said.iter_mut()
            .for_each(|diagnostic| self.relocate(diagnostic, original));
        flattened
    }
}

/// The variables of a project, and the predicates that the `guarded` items lead to. A copy that is
/// never called could still fail to compile, so only those are copied.
fn vocabulary<'a>(
    project: &Project,
    all: &'a [Numbered],
    guarded: Vec<&'a Numbered>,
) -> Vocabulary {
    let models = project.files().iter().filter(|file| !file.is_data());
    let synonyms = Synonyms::new(models.clone().map(|file| &*file.text));
    let definitions = || all.iter().filter(|it| it.item.kind == ItemKind::Definition);
    let vocabulary = Vocabulary {
        predicates: plain_predicates(project, definitions()),
        variables: models
            .flat_map(|file| variable_names(&file.text, &synonyms))
            .collect(),
    };
    let (mut called, mut pending) = (FxHashSet::default(), guarded);
    while let Some(Numbered { file, item, number }) = pending.pop() {
        let (text, mut sites) = (&project.files()[*file].text, Vec::new());
        Writer::new(*file, text, Some(&vocabulary), &mut sites).item(item, *number);
        let calls = sites.iter().filter(|site| site.is_call);
        for (name, _) in calls.filter_map(|site| tokens(&text[site.bytes.clone()]).next()) {
            if called.insert(name.to_owned()) {
                pending.extend(definitions().filter(|it| it.item.name.as_deref() == Some(name)));
            }
        }
    }
    Vocabulary {
        predicates: called,
        ..vocabulary
    }
}

/// The names whose every definition is a predicate with parameters, a body and no annotation.
fn plain_predicates<'a>(
    project: &Project,
    definitions: impl Iterator<Item = &'a Numbered>,
) -> FxHashSet<String> {
    let mut is_plain = FxHashMap::default();
    for Numbered { file, item, .. } in definitions {
        let head = item
            .body
            .as_ref()
            .map(|body| &project.files()[*file].text[item.bytes.start..body.start]);
        let head: Vec<_> = tokens(head.unwrap_or_default())
            .map(|(token, _)| token)
            .collect();
        let plain = matches!(head[..], ["predicate", name, "(", .., ")", "="] if !name.starts_with('\'') && !head.contains(&"::"));
        *is_plain
            .entry(item.name.clone().unwrap_or_default())
            .or_insert(true) &= plain;
    }
    is_plain
        .into_iter()
        .filter_map(|(name, plain)| plain.then_some(name))
        .collect()
}

struct Writer<'a> {
    file: usize,
    text: &'a str,
    /// Without one, items are guarded whole.
    vocabulary: Option<&'a Vocabulary>,
    sites: &'a mut Vec<Site>,
    output: Text,
    /// What has been added since the last stretch was copied.
    added: String,
    /// How much of the text has been written.
    done: usize,
}

impl<'a> Writer<'a> {
    fn new(
        file: usize,
        text: &'a str,
        vocabulary: Option<&'a Vocabulary>,
        sites: &'a mut Vec<Site>,
    ) -> Self {
        Self {
            file,
            text,
            vocabulary,
            sites,
            output: Text::default(),
            added: String::new(),
            done: 0,
        }
    }

    fn copy_to(&mut self, end: usize) {
        self.output
            .push(std::mem::take(&mut self.added), self.done..end);
        self.done = end;
    }

    fn insert(&mut self, at: usize, text: &str) {
        self.copy_to(at);
        self.added.push_str(text);
    }

    fn leave_out(&mut self, item: &Item) {
        self.insert(item.bytes.start, &blank(&self.text[item.bytes.clone()]));
        self.done = item.bytes.end;
    }

    fn tokens(&self, bytes: Range<usize>) -> Vec<Token<'a>> {
        let found = tokens(&self.text[bytes.clone()]);
        found
            .map(|(token, at)| (token, bytes.start + at.start..bytes.start + at.end))
            .collect()
    }

    /// Guards the constraint with this `number`, or puts a guarded copy before a predicate.
    fn item(&mut self, item: &Item, number: Option<usize>) {
        let Some(body) = item.body.clone() else {
            return;
        };
        let is_copied = |(name, known): (&String, &Vocabulary)| known.predicates.contains(name);
        if number.is_some() {
            self.guard(&self.tokens(body), number, 0);
        } else if item.kind == ItemKind::Definition
            && item
                .name
                .as_ref()
                .zip(self.vocabulary)
                .is_some_and(is_copied)
        {
            // The compiler flattens equal calls only once, so each passes its own selector.
            let head = self.tokens(item.bytes.start..body.start);
            self.rename(&head[1..], &format!("var bool: {PREFIX}caller"));
            self.parts(&self.tokens(body.clone()), 0);
            self.insert(body.end, "; ");
            self.done = item.bytes.start;
        }
    }

    /// Turns `name(` into the name of its copy, with a `first` argument.
    fn rename(&mut self, call: &[Token], first: &str) {
        self.insert(call[0].1.start, COPY);
        self.insert(call[1].1.end, first);
        self.added
            .push_str(if call[2].0 == ")" { "" } else { ", " });
    }

    /// Guards the parts of an expression, or else the whole of it.
    fn parts(&mut self, expression: &[Token], depth: usize) {
        match self.shape(expression, depth) {
            Shape::Parts(parts) => parts
                .into_iter()
                .for_each(|part| self.parts(part, depth + 1)),
            _ => self.guard(expression, None, depth),
        }
    }

    /// Starts a guard for some tokens, and gives its selector. `)))` ends it.
    fn open_guard(&mut self, tokens: &[Token], item: Option<usize>, is_call: bool) -> String {
        let site = self.sites.len();
        self.sites.push(Site {
            file: self.file,
            bytes: tokens[0].1.start..tokens[tokens.len() - 1].1.end,
            item,
            is_call,
        });
        let selector = format!("{PREFIX}selector_{site}");
        let _ = write!(
            self.added,
            " (let {{ var bool: {selector} }} in ({PREFIX}on({selector}, {site}) -> ("
        );
        selector
    }

    /// Adds an instance that says nothing to the body of a `let`. Like every instance there, it
    /// needs the declarations in the `head` to hold, so it is the one to blame if they cannot.
    fn guard_declarations(&mut self, head: &[Token], body: usize) {
        self.copy_to(body);
        let selector = self.open_guard(head, None, false);
        let _ = write!(self.added, "{selector}))) /\\ ");
    }

    fn guard(&mut self, expression: &[Token], item: Option<usize>, depth: usize) {
        let (Some(first), Some(last)) = (expression.first(), expression.last()) else {
            return;
        };
        let shape = self.shape(expression, depth);
        self.copy_to(first.1.start);
        let selector = self.open_guard(expression, item, matches!(shape, Shape::Call));
        match shape {
            Shape::Parts(parts) => parts
                .into_iter()
                .for_each(|part| self.parts(part, depth + 1)),
            Shape::Let { head, body } => {
                head.inspect(|head| self.guard_declarations(head, body[0].1.start));
                self.parts(body, depth + 1);
            }
            Shape::Call => self.rename(expression, &selector),
            Shape::Other => {}
        }
        self.insert(last.1.end, "))) ");
    }

    fn shape<'t, 'b>(&self, expression: &'t [Token<'b>], depth: usize) -> Shape<'t, 'b> {
        let vocabulary = self.vocabulary.filter(|_| depth <= DEEPEST);
        vocabulary.map_or(Shape::Other, |vocabulary| vocabulary.shape(expression))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The guarded expressions of a constraint, besides the whole.
    fn instances(body: &str) -> Vec<String> {
        let (text, mut sites) = (format!("constraint {body};"), Vec::new());
        let vocabulary = Vocabulary {
            predicates: ["p".to_owned()].into_iter().collect(),
            variables: ["x".to_owned()].into_iter().collect(),
        };
        Writer::new(0, &text, Some(&vocabulary), &mut sites).item(&items(&text)[0], Some(0));
        sites[1..]
            .iter()
            .map(|site| text[site.bytes.clone()].to_owned())
            .collect()
    }

    #[test]
    fn only_conjunctions_are_taken_apart() {
        assert_eq!(
            instances(r"a /\ (b \/ c) /\ not d"),
            ["a", r"b \/ c", "not d"]
        );
        assert_eq!(
            instances(r"forall(i in S where a /\ b)(p(i) ∧ x[i] > 0)"),
            ["p(i)", "x[i] > 0"]
        );
        assert_eq!(instances("forall([x[i] = 0 | i in S])"), ["x[i] = 0"]);
        assert_eq!(
            instances(r"if a /\ b then c elseif d then if e then f endif else g endif"),
            ["c", "f", "g"]
        );
        assert_eq!(
            instances(r"a /\ let { int: k = 1 } in b /\ c -> d"),
            ["a", r"let { int: k = 1 } in b /\ c -> d", r"b /\ c -> d"]
        );
        assert_eq!(
            instances(r"let { var 1..2: h } in a /\ b"),
            ["let { var 1..2: h }", "a", "b"]
        );
        let wholes = [
            "let { var 1..2: h } in a",
            r"a /\ b \/ c",
            r"a -> b /\ c",
            r"a /\ b <-> c",
            r"a <- b /\ c",
            r"a /\ b xor c",
            "forall(i in S)(a) = b",
            "exists(i in S)(a)",
            r"a = let { int: k = 1 } in b /\ c",
            "forall([a, b])",
            "if a then b elseif x[1] > 0 then c endif",
            "forall([a | i in S] ++ [b])",
        ];
        for whole in wholes {
            assert_eq!(instances(whole), [""; 0], "{whole}");
        }
    }
}
