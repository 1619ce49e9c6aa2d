//! Rewrites a model so that each constraint waits for a Boolean of its own.
//!
//! `constraint C` becomes `constraint let { var bool: s } in s -> (C)`. The compiler may then assume
//! no constraint, so it can neither unify variables, tighten domains nor give up on the model for the
//! sake of one. For instances, the same is done again to each part of a conjunction, inside `forall`,
//! `let` and `if`, and in copies of the user's predicates.
//!
//! There is no parser here. An expression is taken apart only where its tokens leave no doubt, and
//! guarding it whole is always right.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::tokens::{nesting, tokens};
use super::{Item, ItemKind, Project, items};
use crate::flatzinc::SELECTOR_PREDICATE;

/// Expressions that are nested deeper than this are guarded whole.
const DEEPEST: usize = 64;
/// What starts the name of the guarded copy of a predicate.
pub(super) const COPY: &str = "investigator_guarded_";
/// Calls that pass their argument through as a constraint.
const WRAPPERS: [&str; 3] = [
    "implied_constraint",
    "redundant_constraint",
    "symmetry_breaking_constraint",
];

/// A model may call these builtins itself, and the compiler has no reified form of them.
const IMPLIED_BUILTINS: &str = "
    predicate int_abs_imp(var int: a, var int: b, var bool: r);
    predicate int_plus_imp(var int: a, var int: b, var int: c, var bool: r);
    predicate int_times_imp(var int: a, var int: b, var int: c, var bool: r);
    predicate int_max_imp(var int: a, var int: b, var int: c, var bool: r);
    predicate int_min_imp(var int: a, var int: b, var int: c, var bool: r);
    predicate array_bool_xor_imp(array[int] of var bool: as, var bool: r);";

/// A guarded expression of the original text.
#[derive(Clone, Debug)]
pub(super) struct Site {
    pub file: usize,
    pub bytes: Range<usize>,
    /// For the whole body of a constraint item, the number of that among all such items.
    pub item: Option<usize>,
    /// It is a call of one of the user's predicates.
    pub is_call: bool,
}

/// A stretch of a rewritten file that was copied from the original.
pub(super) struct Copied {
    new: usize,
    old: Range<usize>,
}

pub(super) struct Rewritten {
    pub project: Project,
    pub sites: Vec<Site>,
    copied: Vec<Vec<Copied>>,
}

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

impl Rewritten {
    /// Guards each constraint item that is wanted and, if `deeply`, each of its instances.
    pub fn new(original: &Project, deeply: bool, is_wanted: impl Fn(usize) -> bool) -> Self {
        let (mut all, mut numbers) = (all_items(original).collect::<Vec<_>>(), 0..);
        all.retain(|(_, item)| {
            item.kind != ItemKind::Constraint || numbers.next().is_some_and(&is_wanted)
        });
        let models = original.files().iter().filter(|file| !file.is_data());
        let variables = models.flat_map(|file| variable_names(&file.text)).collect();
        let mut predicates = if deeply {
            plain_predicates(original, &all)
        } else {
            FxHashSet::default()
        };
        if !predicates.is_empty() {
            // A copy that is never called could still fail to compile, so only the called ones are made.
            predicates = called(original, &all, &predicates, &variables);
        }
        let mut rewritten = Self {
            project: original.clone(),
            sites: Vec::new(),
            copied: Vec::new(),
        };
        let mut numbers = (0..).filter(|&number| is_wanted(number));
        for (index, file) in original.files().iter().enumerate() {
            let mut writer = Writer::new(
                index,
                &file.text,
                &predicates,
                &variables,
                &mut rewritten.sites,
                deeply,
            );
            for (_, item) in all.iter().filter(|(at, _)| *at == index) {
                let number = (item.kind == ItemKind::Constraint)
                    .then(|| numbers.next())
                    .flatten();
                writer.item(item, number.unwrap_or_default());
            }
            writer.copy_to(file.text.len());
            let Writer { output, copied, .. } = writer;
            rewritten.project.set_text(index, output);
            rewritten.copied.push(copied);
        }
        let definitions = format!(
            "predicate {SELECTOR_PREDICATE}(var bool: selector, int: site);
             function var bool: investigator_on(var bool: selector, int: site) :: promise_total =
               let {{ constraint {SELECTOR_PREDICATE}(selector, site) }} in selector;
             {IMPLIED_BUILTINS}"
        );
        rewritten.project.add_items("selectors.mzn", definitions);
        rewritten.project.implies_globals = true;
        rewritten
    }

    /// Where some bytes of a rewritten file came from, from the first that was copied to the last.
    pub fn original_bytes(&self, file: usize, bytes: Range<usize>) -> Option<Range<usize>> {
        let copied = self.copied.get(file)?;
        let from = copied.partition_point(|stretch| stretch.new + stretch.old.len() <= bytes.start);
        let to = copied.partition_point(|stretch| stretch.new < bytes.end);
        let mut within = copied
            .get(from..to)?
            .iter()
            .filter(|stretch| !stretch.old.is_empty());
        let (first, last) = (within.clone().next()?, within.next_back()?);
        let start = first.old.start + bytes.start.saturating_sub(first.new);
        Some(start..last.old.end.min(last.old.start + bytes.end - last.new))
            .filter(|old| !old.is_empty())
    }

    /// Whether a byte of a rewritten file is not from the original.
    pub fn is_added(&self, file: usize, offset: usize) -> bool {
        self.original_bytes(file, offset..offset + 1).is_none()
    }
}

/// The names whose every definition is a predicate with parameters, a body and no annotation.
fn plain_predicates(project: &Project, all: &[(usize, Item)]) -> FxHashSet<String> {
    let mut is_plain = FxHashMap::default();
    for (file, item) in all
        .iter()
        .filter(|(_, item)| item.kind == ItemKind::Definition)
    {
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

/// Those of `predicates` that rewriting the constraint items leads to.
fn called(
    project: &Project,
    all: &[(usize, Item)],
    predicates: &FxHashSet<String>,
    variables: &FxHashSet<String>,
) -> FxHashSet<String> {
    let mut called = FxHashSet::default();
    let mut pending: Vec<_> = all
        .iter()
        .filter(|(_, item)| item.kind == ItemKind::Constraint)
        .collect();
    while let Some((file, item)) = pending.pop() {
        let (text, mut sites) = (&project.files()[*file].text, Vec::new());
        let mut writer = Writer::new(*file, text, predicates, variables, &mut sites, true);
        writer.done = item.bytes.start;
        writer.item(item, 0);
        for name in sites
            .iter()
            .filter(|site| site.is_call)
            .filter_map(|site| Some(tokens(&text[site.bytes.clone()]).next()?.0))
        {
            if called.insert(name.to_owned()) {
                pending.extend(all.iter().filter(|(_, item)| {
                    item.kind == ItemKind::Definition && item.name.as_deref() == Some(name)
                }));
            }
        }
    }
    called
}

type Token<'a> = (&'a str, Range<usize>);

/// What an expression is, as far as guarding goes.
enum Shape<'t, 'a> {
    /// It holds if these parts do, each as often as the loops and conditions around it say.
    Parts(Vec<&'t [Token<'a>]>),
    /// `let { … } in` this. Its declarations can fail too.
    Let(&'t [Token<'a>]),
    /// A call of one of the user's predicates.
    Call,
    Other,
}

struct Writer<'a> {
    file: usize,
    text: &'a str,
    predicates: &'a FxHashSet<String>,
    variables: &'a FxHashSet<String>,
    sites: &'a mut Vec<Site>,
    deeply: bool,
    output: String,
    copied: Vec<Copied>,
    /// How much of the text has been written.
    done: usize,
}

impl<'a> Writer<'a> {
    fn new(
        file: usize,
        text: &'a str,
        predicates: &'a FxHashSet<String>,
        variables: &'a FxHashSet<String>,
        sites: &'a mut Vec<Site>,
        deeply: bool,
    ) -> Self {
        Self {
            file,
            text,
            predicates,
            variables,
            sites,
            deeply,
            output: String::new(),
            copied: Vec::new(),
            done: 0,
        }
    }

    fn copy_to(&mut self, end: usize) {
        self.copied.push(Copied {
            new: self.output.len(),
            old: self.done..end,
        });
        self.output.push_str(&self.text[self.done..end]);
        self.done = end;
    }

    fn insert(&mut self, at: usize, text: &str) {
        self.copy_to(at);
        self.output.push_str(text);
    }

    fn tokens(&self, bytes: Range<usize>) -> Vec<Token<'a>> {
        let found = tokens(&self.text[bytes.clone()]);
        found
            .map(|(token, at)| (token, bytes.start + at.start..bytes.start + at.end))
            .collect()
    }

    fn item(&mut self, item: &Item, number: usize) {
        let Some(body) = item.body.clone() else {
            return;
        };
        if item.kind == ItemKind::Constraint {
            self.guard(&self.tokens(body), Some(number), 0);
        } else if item.kind == ItemKind::Definition
            && item
                .name
                .as_ref()
                .is_some_and(|name| self.predicates.contains(name))
        {
            // The compiler flattens equal calls only once, so each passes its own selector.
            self.rename(
                &self.tokens(item.bytes.start..body.start)[1..],
                "var bool: investigator_caller",
            );
            self.parts(&self.tokens(body.clone()), 0);
            self.insert(body.end, "; ");
            self.done = item.bytes.start;
        }
    }

    /// Turns `name(` into the name of its copy, with a `first` argument.
    fn rename(&mut self, call: &[Token], first: &str) {
        self.insert(call[0].1.start, COPY);
        self.insert(call[1].1.end, first);
        self.output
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

    fn guard(&mut self, expression: &[Token], item: Option<usize>, depth: usize) {
        let (Some(first), Some(last)) = (expression.first(), expression.last()) else {
            return;
        };
        let (site, shape) = (self.sites.len(), self.shape(expression, depth));
        self.sites.push(Site {
            file: self.file,
            bytes: first.1.start..last.1.end,
            item,
            is_call: matches!(shape, Shape::Call),
        });
        let selector = format!("investigator_selector_{site}");
        self.copy_to(first.1.start);
        let _ = write!(
            self.output,
            " (let {{ var bool: {selector} }} in (investigator_on({selector}, {site}) -> ("
        );
        match shape {
            Shape::Parts(parts) => parts
                .into_iter()
                .for_each(|part| self.parts(part, depth + 1)),
            Shape::Let(body) => self.parts(body, depth + 1),
            Shape::Call => self.rename(expression, &selector),
            Shape::Other => {}
        }
        self.insert(last.1.end, "))) ");
    }

    fn shape<'t, 'b>(&self, expression: &'t [Token<'b>], depth: usize) -> Shape<'t, 'b> {
        if !self.deeply || depth > DEEPEST {
            return Shape::Other;
        }
        let outer = outermost(expression);
        match conjuncts(expression, &outer) {
            None => return Shape::Other,
            Some(parts) if parts.len() > 1 => return Shape::Parts(parts),
            Some(_) => {}
        }
        let words: Vec<_> = outer.iter().map(|&at| expression[at].0).collect();
        let inside = |opening: usize| &expression[outer[opening] + 1..outer[opening + 1]];
        match words[..] {
            ["(", ")"] => Shape::Parts(vec![inside(0)]),
            ["let", "{", "}", "in", _, ..] => Shape::Let(&expression[outer[4]..]),
            ["if", "endif"] => {
                branches(inside(0), self.variables).map_or(Shape::Other, Shape::Parts)
            }
            ["forall", "(", ")", "(", ")"] => Shape::Parts(vec![inside(3)]),
            ["forall", "(", ")"] => {
                comprehension_body(inside(1)).map_or(Shape::Other, |body| Shape::Parts(vec![body]))
            }
            [name, "(", ")"] if WRAPPERS.contains(&name) => Shape::Parts(vec![inside(1)]),
            [name, "(", ")"] if self.predicates.contains(name) => Shape::Call,
            _ => Shape::Other,
        }
    }
}

/// The positions of the tokens that no brackets enclose, counting `if … endif` as brackets.
fn outermost(expression: &[Token]) -> Vec<usize> {
    let mut depth = 0;
    let is_outermost = |&at: &usize| {
        let before = depth;
        depth += match expression[at].0 {
            "if" => 1,
            "endif" => -1,
            token => nesting(token),
        };
        before == 0 || depth == 0
    };
    (0..expression.len()).filter(is_outermost).collect()
}

/// The operands of `/\`, or `None` if an operator binds less tightly than that.
fn conjuncts<'t, 'a>(expression: &'t [Token<'a>], outer: &[usize]) -> Option<Vec<&'t [Token<'a>]>> {
    let (mut parts, mut start) = (Vec::new(), 0);
    // A `let` reaches as far to the right as it can.
    for &at in outer.iter().take_while(|&&at| expression[at].0 != "let") {
        let adjacent = expression
            .get(at + 1)
            .filter(|next| next.1.start == expression[at].1.end);
        let width = match (expression[at].0, adjacent.map(|next| next.0)) {
            ("/", Some("\\")) => 2,
            ("∧", _) => 1,
            ("\\", Some("/"))
            | ("-", Some(">"))
            | ("<", Some("-"))
            | ("xor" | "∨" | "→" | "←" | "↔" | "⟷" | "\u{22bb}", _) => return None,
            _ => continue,
        };
        parts.push(expression.get(start..at)?);
        start = at + width;
    }
    parts.push(&expression[start..]);
    Some(parts)
}

/// The branches of what lies between `if` and `endif`, unless a condition may depend on variables:
/// the compiler allows no new selector under such a one.
fn branches<'t, 'a>(
    inside: &'t [Token<'a>],
    variables: &FxHashSet<String>,
) -> Option<Vec<&'t [Token<'a>]>> {
    let keywords = outermost(inside)
        .into_iter()
        .filter(|&at| matches!(inside[at].0, "then" | "elseif" | "else"));
    let (mut branches, mut start, mut is_condition) = (Vec::new(), 0, true);
    for end in keywords.chain([inside.len()]) {
        let part = &inside[start..end];
        if !is_condition {
            branches.push(part);
        } else if part.iter().any(|token| variables.contains(token.0)) {
            return None;
        }
        (start, is_condition) = (
            end + 1,
            inside.get(end).is_some_and(|token| token.0 == "elseif"),
        );
    }
    Some(branches)
}

/// Every name that is declared, anywhere in `text`, as a variable or as giving one.
fn variable_names(text: &str) -> impl Iterator<Item = String> {
    let (mut is_variable, mut previous) = (false, "");
    tokens(text).filter_map(move |(token, _)| {
        let is_name =
            previous == "predicate" || previous == ":" && std::mem::take(&mut is_variable);
        is_variable |= matches!(token, "var" | "any");
        previous = token;
        is_name.then(|| token.to_owned())
    })
}

/// The `E` of `[E | …]`.
fn comprehension_body<'t, 'a>(expression: &'t [Token<'a>]) -> Option<&'t [Token<'a>]> {
    let [("[", _), inside @ .., ("]", _)] = expression else {
        return None;
    };
    let outer = outermost(inside);
    let bar = *outer
        .iter()
        .find(|&&at| matches!(inside[at].0, "|" | ":"))?;
    (outermost(expression).len() == 2 && bar > 0 && inside[bar].0 == "|").then(|| &inside[..bar])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The guarded expressions of a constraint, besides the whole.
    fn instances(body: &str) -> Vec<String> {
        let (text, predicates, mut sites) = (
            format!("constraint {body};"),
            ["p".to_owned()].into_iter().collect(),
            Vec::new(),
        );
        let variables = variable_names("array[1..n] of var 1..2: x; int: a;").collect();
        Writer::new(0, &text, &predicates, &variables, &mut sites, true).item(&items(&text)[0], 0);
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
        let wholes = [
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
