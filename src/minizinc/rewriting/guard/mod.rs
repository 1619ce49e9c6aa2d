//! Rewrites a model so that each constraint waits for a Boolean of its own, its *selector*.
//!
//! `constraint C` becomes `constraint let { var bool: s } in s -> (C)`. The compiler may then assume
//! no constraint, so it can neither unify variables, tighten domains nor give up on the model for the
//! sake of one. For instances, the same is done again to each of the [parts](super::parts) of `C`,
//! and in copies of the user's predicates.

use std::fmt::Write;
use std::ops::Range;

use rustc_hash::FxHashSet;

use super::marks::{self, Loop, Passed};
use super::parts::{Part, Shape, shape};
use super::text::{Aim, COPY, PREFIX, Plan, Rewriting, Site, Text};
use crate::engine::Stop;
use crate::flatzinc::SELECTOR_PREDICATE;
use crate::minizinc::driver::{Compilation, Rejection, Settings};
use crate::minizinc::files::blank;
use crate::minizinc::syntax::{Base, Expr, Generator, Globals, Item, ItemKind, Scope, tokens};
use crate::minizinc::{Flattened, Project, Purpose};

impl Rewriting {
    pub fn new(project: &Project, plan: Plan) -> Self {
        let globals = project.globals();
        let copied = copied_predicates(project, &plan, &globals);
        let (mut texts, mut sites, mut numbers) = (Vec::new(), Vec::new(), 0..);
        for (index, file) in project.files().iter().enumerate() {
            let mut writer = Writer::new(index, &file.text, &plan, &mut sites);
            for item in if file.is_data() { &[] } else { file.items() } {
                match (item.kind == ItemKind::Constraint)
                    .then(|| numbers.next())
                    .flatten()
                {
                    Some(number) if plan.drops(number) => writer.leave_out(item),
                    Some(number) if plan.guards(number) => {
                        writer.constraint(&globals, item, number)
                    }
                    None if item.kind == ItemKind::Function
                        && item.name.as_deref().is_some_and(|it| copied.contains(it)) =>
                    {
                        writer.predicate(&globals, item)
                    }
                    _ => {}
                }
            }
            writer.copy_to(file.text.len());
            texts.push(writer.output);
        }
        Self { plan, texts, sites }
    }

    /// Compiles the new texts of `original`.
    pub fn flatten(&self, original: &Project, stop: &Stop) -> Result<Flattened, Rejection> {
        let mut project = self.apply_to(original);
        let definitions = format!(
            "predicate {SELECTOR_PREDICATE}(var bool: selector, int: site);
            function var bool: {PREFIX}on(var bool: selector, int: site) :: promise_total =
                let {{ constraint {SELECTOR_PREDICATE}(selector, site) }} in selector;\n"
        );
        project.add_items(
            "selectors.mzn",
            definitions + &marks::declarations(&self.sites),
        );
        let is_shown = self.plan.aim == Aim::SwitchedOff;
        let mut settings = Settings {
            purpose: Purpose::Debug,
            keeps_domains: !is_shown || project.reflection().is_none(),
            keeps_paths: self.plan.has_paths,
            is_probed: true,
            warns: true,
            implies_globals: true,
            printing: None,
        };
        let mut compiled = Compilation::run(&project, &settings, stop);
        if is_shown && compiled.is_err() && std::mem::take(&mut settings.keeps_domains) {
            compiled = Compilation::run(&project, &settings, stop);
        }
        let mut flattened = compiled.map_err(|mut rejection| {
            self.relocate(&mut rejection.error.place, original);
            self.relocate(&mut rejection.within, original);
            rejection
        })?;
        if let Some(mut pathless) = project.without_merged_variables(&flattened, &settings, stop)? {
            // Here, only paths tell which instance a guard belongs to.
            if let Some(error) = pathless.warnings.pop_if(|_| !self.sites.is_empty()) {
                return Err(Rejection {
                    is_final: false,
                    ..Rejection::from(error.at(None))
                });
            }
            flattened = pathless;
        }
        flattened
            .warnings
            .iter_mut()
            .for_each(|it| self.relocate(&mut it.place, original));
        flattened.is_hidden = !self.plan.has_paths;
        Ok(flattened)
    }
}

/// The predicates that the guarded items lead to. A copy that is never called could still fail to
/// compile, so only those are copied.
fn copied_predicates<'a>(
    project: &'a Project,
    plan: &Plan,
    globals: &Globals<'a>,
) -> FxHashSet<&'a str> {
    let constraints = project.constraint_items().into_iter().enumerate();
    let mut pending: Vec<_> = constraints
        .filter(|it| plan.by_instance && plan.guards(it.0))
        .map(|it| it.1)
        .collect();
    let functions: Vec<_> = project
        .items()
        .filter(|it| it.1.kind == ItemKind::Function)
        .collect();
    let mut copied = FxHashSet::default();
    while let Some((file, item)) = pending.pop().filter(|_| !functions.is_empty()) {
        let mut sites = Vec::new();
        let mut writer = Writer::new(file, &project.files()[file].text, plan, &mut sites);
        match item.kind {
            ItemKind::Constraint => writer.constraint(globals, item, 0),
            _ => writer.predicate(globals, item),
        }
        for name in writer
            .called
            .into_iter()
            .filter(|&name| copied.insert(name))
        {
            pending.extend(
                functions
                    .iter()
                    .filter(|it| it.1.name.as_deref() == Some(name)),
            );
        }
    }
    copied
}

/// The edits that make `name(`, at the start of these `bytes`, start with `before`, end with `after`
/// and take a `first` argument. Each is a place with what to insert there.
pub(super) fn renaming(
    text: &str,
    bytes: Range<usize>,
    [before, after]: [&str; 2],
    first: &str,
) -> Vec<(usize, String)> {
    let [name, bracket, next] = &Vec::from_iter(tokens(&text[bytes.clone()]).take(3))[..] else {
        return Vec::new();
    };
    let quote = usize::from(name.text != name.name());
    let comma = if next.text == ")" { "" } else { ", " };
    vec![
        (bytes.start + name.bytes.start + quote, before.into()),
        (bytes.start + name.bytes.end - quote, after.into()),
        (bytes.start + bracket.bytes.end, format!("{first}{comma}")),
    ]
}

/// Where an expression stands.
#[derive(Clone)]
struct Position<'g, 'a> {
    scope: Scope<'g, 'a>,
    /// The selector of the guard around it.
    outer: String,
    /// The loops between that guard and here.
    loops: Vec<Loop>,
}

impl<'a> Position<'_, 'a> {
    fn within(&self, generators: &'a [Generator]) -> Self {
        let mut inner = self.clone();
        for generator in generators {
            let is_of_set = !generator.is_assignment
                && inner.scope.type_of(&generator.source).base() == Some(Base::IntSet);
            let is_fixed = inner.scope.is_data(&generator.source);
            let found = inner.scope.bind(generator);
            for (name, bytes) in &generator.names {
                let passed = match found.base() {
                    _ if name == "_" || !found.is_data() => Passed::Not,
                    Some(Base::Int) if is_of_set && is_fixed => Passed::Member,
                    Some(Base::Int) => Passed::Int,
                    _ => Passed::Shown,
                };
                inner
                    .loops
                    .iter_mut()
                    .filter(|it| it.name == *name)
                    .for_each(|hidden| hidden.passed = Passed::Not);
                inner.loops.push(Loop {
                    name: name.clone(),
                    at: bytes.start,
                    passed,
                });
            }
        }
        inner
    }
}

struct Writer<'w, 'a> {
    file: usize,
    text: &'a str,
    plan: &'w Plan,
    sites: &'w mut Vec<Site>,
    output: Text,
    /// What has been added since the last stretch was copied.
    added: String,
    /// How much of the text has been written.
    done: usize,
    /// The predicates whose copies are called.
    called: Vec<&'a str>,
}

impl<'w, 'a> Writer<'w, 'a> {
    fn new(file: usize, text: &'a str, plan: &'w Plan, sites: &'w mut Vec<Site>) -> Self {
        Self {
            file,
            text,
            plan,
            sites,
            output: Text::default(),
            added: String::new(),
            done: 0,
            called: Vec::new(),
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

    fn constraint(&mut self, globals: &Globals<'a>, item: &'a Item, number: usize) {
        let position = Position {
            scope: globals.scope(),
            outer: String::new(),
            loops: Vec::new(),
        };
        if let Some(body) = &item.body {
            self.guard(body, self.shape(body, &position), Some(number), &position);
        }
    }

    /// Puts a guarded copy before a predicate. The compiler flattens equal calls only once, so each
    /// passes its own selector.
    fn predicate(&mut self, globals: &Globals<'a>, item: &'a Item) {
        let Some(body) = &item.body else { return };
        let position = Position {
            scope: globals.scope().after(&item.parameters),
            outer: format!("{PREFIX}caller"),
            loops: Vec::new(),
        };
        self.rename(
            item.name_bytes.start..item.bytes.end,
            &format!("var bool: {}", position.outer),
        );
        self.parts(body, &position);
        self.insert(body.bytes.end, "; ");
        self.done = item.bytes.start;
    }

    fn rename(&mut self, bytes: Range<usize>, first: &str) {
        for (at, text) in renaming(self.text, bytes, [COPY, ""], first) {
            self.insert(at, &text);
        }
    }

    fn shape(&self, expr: &'a Expr, position: &Position<'_, 'a>) -> Shape<'a> {
        if self.plan.by_instance {
            shape(&position.scope, expr, self.text)
        } else {
            Shape::Whole
        }
    }

    /// Guards the parts of an expression, or else the whole of it. A name needs a guard to carry it.
    fn parts(&mut self, expr: &'a Expr, position: &Position<'_, 'a>) {
        match self.shape(expr, position) {
            Shape::Parts(parts) if expr.own_label().is_none() => self.each(parts, position),
            shape => self.guard(expr, shape, None, position),
        }
    }

    fn each(&mut self, parts: Vec<Part<'a>>, position: &Position<'_, 'a>) {
        for Part { expr, generators } in parts {
            self.parts(expr, &position.within(generators));
        }
    }

    /// Starts a guard, and gives its selector. `)))` ends it. A selector that may come to control
    /// nothing `is_kept` by a constraint of its own.
    fn open_guard(
        &mut self,
        site: Site,
        is_kept: bool,
        label: Option<&Expr>,
        outer: &str,
    ) -> String {
        let number = self.sites.len();
        let selector = format!("{PREFIX}selector_{number}");
        let label = label.map(|it| &self.text[it.bytes.clone()]);
        let marks = marks::annotations(
            (!self.plan.has_paths && site.item.is_none()).then_some((number, outer, &site.loops)),
            label,
        );
        let condition = if is_kept || self.plan.has_paths {
            format!("{PREFIX}on({selector}, {number})")
        } else {
            selector.clone()
        };
        let _ = write!(
            self.added,
            " (let {{ var bool: {selector}{marks} }} in ({condition} -> ("
        );
        self.sites.push(site);
        selector
    }

    fn guard(
        &mut self,
        expr: &'a Expr,
        shape: Shape<'a>,
        item: Option<usize>,
        position: &Position<'_, 'a>,
    ) {
        let (bytes, is_call) = (expr.bytes.clone(), matches!(shape, Shape::Call(_)));
        let site = Site {
            file: self.file,
            bytes,
            item,
            is_call,
            loops: position.loops.clone(),
        };
        self.copy_to(expr.bytes.start);
        let is_kept = item.is_some() || !matches!(shape, Shape::Whole);
        let outer = self.open_guard(site, is_kept, expr.own_label(), &position.outer);
        let mut inner = Position {
            scope: position.scope.clone(),
            outer,
            loops: Vec::new(),
        };
        match shape {
            Shape::Parts(parts) => self.each(parts, &inner),
            Shape::Let { items, head, body } => {
                inner.scope = inner.scope.after(items);
                self.copy_to(body.bytes.start);
                // An instance that says nothing. Like every instance here, it needs the declarations
                // to hold, so it is the one to blame if they cannot.
                if let Some(bytes) = head {
                    let site = Site {
                        file: self.file,
                        bytes,
                        item: None,
                        is_call: false,
                        loops: Vec::new(),
                    };
                    let selector = self.open_guard(site, true, None, &inner.outer);
                    let _ = write!(self.added, "{selector}))) /\\ ");
                }
                self.added.push('(');
                self.parts(body, &inner);
                self.insert(body.bytes.end, ")");
            }
            Shape::Call(name) => {
                self.called.push(name);
                self.rename(expr.bytes.clone(), &inner.outer);
            }
            Shape::Whole => {}
        }
        self.insert(expr.bytes.end, "))) ");
    }
}

#[cfg(test)]
mod tests;
