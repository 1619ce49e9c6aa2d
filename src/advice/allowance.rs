//! Why a solution is allowed: what each constraint on some variables makes of it.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Value, json};

use super::solving::satisfy;
use super::{Advisor, Source};
use crate::engine::{Space, Stop, Var};
use crate::explain::{
    Assignment, Lines, Member, constraint_data, folded_values, json_text, listed, position,
};
use crate::graph::label::{count, shorten};
use crate::int::{Comparison, Formula, IntStore};
use crate::minizinc::{Cell, Holding};
use crate::model::{Model, Role, declaration_of};
use crate::source::{Diagnostic, Sources, Span};

/// The instances of a model are looked through for this many steps, which is some seconds.
const MOST_STEPS: usize = 30_000_000;
/// So many instances get their reason, and the text shows so many unless all is wanted.
const MOST_EXPLAINED: usize = 20_000;
const MOST_SHOWN: usize = 24;
const MOST_VALUES: usize = 8;

/// An instance of a constraint that a solution meets.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowed {
    /// The instance.
    pub member: Member,
    /// Its first few variables with their values, those that were asked about first.
    pub values: Vec<(String, String)>,
    /// Why it holds, such as `3 <= 5, with a slack of 2`. It is empty if nothing is known but that it does.
    pub reason: String,
    /// It holds only because its premise is false.
    pub is_vacuous: bool,
    has_more_values: bool,
}

/// Passes that would mention the variables, and that a `where` leaves out.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Omission {
    /// The condition.
    pub span: Span,
    /// How many they are.
    pub passes: usize,
    /// The values of their loops, such as `i = 3, j in 1..3`.
    pub values: String,
}

/// Why a solution is allowed.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Allowance {
    /// The instances that mention the variables. Those that hold only vacuously come first.
    pub instances: Vec<Allowed>,
    /// The passes that were left out.
    pub omissions: Vec<Omission>,
    /// The variables that no constraint mentions.
    pub unmentioned: Vec<String>,
    /// What limits this answer.
    pub notes: Vec<String>,
}

/// The variables that `names` such as `x` or `x[3]` stand for, or with none all.
fn cells(model: &Model, names: &[String]) -> Result<BTreeSet<Cell>, Diagnostic> {
    let (arrays, squeezed) = (model.catalog.arrays(), |text: &str| {
        String::from_iter(text.split_whitespace())
    });
    let all = || {
        arrays
            .iter()
            .enumerate()
            .flat_map(|(index, it)| (0..it.elements.len()).map(move |at| (index, at)))
    };
    let mut cells = BTreeSet::from_iter(all().filter(|_| names.is_empty()));
    for name in names.iter().map(|it| squeezed(it)) {
        let is_it = |&(index, at): &Cell| {
            let (array, whole) = (
                &arrays[index],
                squeezed(declaration_of(&arrays[index].name)),
            );
            let element = || squeezed(&array.declared_name(at));
            whole
                .strip_prefix(&name)
                .is_some_and(|it| it.is_empty() || it.starts_with(['.', '[']))
                || name.starts_with(&whole) && element() == name
        };
        let own = Some(Vec::from_iter(all().filter(is_it))).filter(|it| !it.is_empty());
        let known = || {
            listed(BTreeSet::from_iter(
                arrays.iter().map(|it| declaration_of(&it.name)),
            ))
        };
        cells.extend(own.ok_or_else(|| {
            Diagnostic::error(format!("the model has no variable `{name}`"))
                .with_help(format!("it has {}", known()))
        })?);
    }
    Ok(cells)
}

/// Why the propagators of a member that has no source hold.
fn by_propagators(member: &Member, model: &Model, solution: &Space) -> Holding {
    let mut own = member
        .propagators
        .iter()
        .filter(|&&id| model.role(id) == Role::Constraint);
    let text = match own
        .next()
        .filter(|_| own.next().is_none())
        .and_then(|&id| model.space().meaning(id))
    {
        Some(Formula::Linear(linear)) if linear.comparison == Comparison::AtMost => {
            match linear.constant
                - linear
                    .terms
                    .iter()
                    .map(|it| it.bounds(solution).1)
                    .sum::<i128>()
            {
                0 => "with no slack".into(),
                slack => format!("with a slack of {slack}"),
            }
        }
        Some(Formula::Clause(literals)) => {
            let met = literals
                .iter()
                .filter(|&&it| solution.truth(it) == Some(true))
                .map(|it| it.describe(model));
            format!("by {}", listed(met))
        }
        _ => String::new(),
    };
    Holding {
        text,
        is_vacuous: false,
    }
}

impl Advisor {
    /// Why the model allows a solution with these values, as far as the variables go that it is `about`:
    /// names such as `x[3]` or `x`, or with none all. Gives `None` if there is no such solution.
    pub fn allowance(
        &self,
        values: &Assignment,
        about: &[String],
        stop: &Stop,
    ) -> Result<Option<Allowance>, Diagnostic> {
        cells(self.model(), about)?;
        let solution = satisfy(self.model(), values.decisions(self.model())?, stop).best;
        solution
            .map(|it| self.allowance_of(&it, about, stop))
            .transpose()
    }

    /// As [`allowance`](Self::allowance), for a `solution` of the model's own space.
    pub fn allowance_of(
        &self,
        solution: &Space,
        about: &[String],
        stop: &Stop,
    ) -> Result<Allowance, Diagnostic> {
        let (model, arrays) = (&**self.model(), self.model().catalog.arrays());
        let (wanted, var) = (cells(model, about)?, |&(index, at): &Cell| {
            arrays[index].elements[at]
        });
        let mut by_variable = BTreeMap::<Var, Vec<Cell>>::new();
        cells(model, &[])?
            .into_iter()
            .for_each(|it| by_variable.entry(var(&it)).or_default().push(it));
        let (instances, is_tied) = self.subject.instances(stop)?;
        let (mut allowance, mut mentioned, mut steps) = (Allowance::default(), BTreeSet::new(), 0);
        for mut member in instances {
            if steps > MOST_STEPS
                || allowance.instances.len() >= MOST_EXPLAINED
                || stop.is_requested()
            {
                allowance.notes.push("not all instances were looked at; ask about fewer variables, or allow more time".into());
                mentioned.clone_from(&wanted);
                break;
            }
            let (mut own, work) = match &self.source {
                Some(source) => source.definitions.mentioned(&member, model),
                None => (named_within(&member, model, &by_variable), 0),
            };
            steps += work + 50;
            own.sort_by_key(|it| !wanted.contains(it));
            if own.first().is_some_and(|it| wanted.contains(it)) {
                mentioned.extend(&own);
                let Holding { text, is_vacuous } = match &self.source {
                    Some(source) => source
                        .definitions
                        .holding(&member, model, &|it| solution.snapshot(it)),
                    None => by_propagators(&member, model, solution),
                };
                self.subject.read(&mut member);
                let mut seen = BTreeSet::new();
                let named = own.iter().map(|it| (arrays[it.0].declared_name(it.1), it));
                let mut named = named.filter(|it| seen.insert(it.0.clone()));
                let values =
                    Vec::from_iter(named.by_ref().take(MOST_VALUES).map(|(name, it)| {
                        (name, model.declared_value(solution, &arrays[it.0], it.1))
                    }));
                allowance.instances.push(Allowed {
                    member,
                    values,
                    has_more_values: named.next().is_some(),
                    reason: text,
                    is_vacuous,
                });
            }
        }
        allowance.instances.sort_by_key(|it| !it.is_vacuous);
        let is_free =
            |cell: &&Cell| !mentioned.contains(cell) && !is_tied(&arrays[cell.0].name, cell.1);
        for run in Vec::from_iter(wanted.iter().filter(is_free)).chunk_by(|a, b| a.0 == b.0) {
            match &arrays[run[0].0] {
                array if run.len() == array.elements.len() => {
                    allowance.unmentioned.push(array.name.clone())
                }
                array => allowance
                    .unmentioned
                    .extend(run.iter().map(|it| array.element_name(it.1))),
            }
        }
        allowance.omissions = self
            .source
            .as_ref()
            .map_or_else(Vec::new, |it| self.omissions(it, &wanted, stop));
        Ok(allowance)
    }

    fn omissions(&self, source: &Source, wanted: &BTreeSet<Cell>, stop: &Stop) -> Vec<Omission> {
        let mut by_place = BTreeMap::<Span, Vec<_>>::new();
        for item in self
            .subject
            .items()
            .iter()
            .filter_map(|it| it.item)
            .take_while(|_| !stop.is_requested())
        {
            for (span, bindings) in source
                .definitions
                .left_out(item, self.model(), &|it| wanted.contains(&it))
            {
                by_place.entry(span).or_default().push(bindings);
            }
        }
        let omission = |(span, all): (Span, Vec<Vec<_>>)| Omission {
            span,
            passes: all.len(),
            values: folded_values(&Vec::from_iter(all.iter().map(Vec::as_slice)), &|_| None),
        };
        by_place.into_iter().map(omission).collect()
    }
}

/// The declared variables that a member's propagators read.
fn named_within(
    member: &Member,
    model: &Model,
    by_variable: &BTreeMap<Var, Vec<Cell>>,
) -> Vec<Cell> {
    let parameters = member
        .propagators
        .iter()
        .flat_map(|&id| model.space().parameters(id));
    Vec::from_iter(BTreeSet::from_iter(
        parameters
            .filter_map(|it| by_variable.get(&it.0))
            .flatten()
            .copied(),
    ))
}

impl Allowed {
    /// Its text with the values of its loops and its data.
    pub(crate) fn text(&self) -> &str {
        self.member
            .filled
            .as_ref()
            .or(self.member.meaning.as_ref())
            .unwrap_or(&self.member.text)
    }

    /// Such as `x = 3, y = 5`.
    pub(crate) fn values_text(&self) -> String {
        Vec::from_iter(
            self.values
                .iter()
                .map(|(name, value)| format!("{name} = {value}"))
                .chain(self.has_more_values.then(|| "…".into())),
        )
        .join(", ")
    }

    pub(crate) fn verdict(&self) -> String {
        let is_clause = ["only", "by ", "with "]
            .iter()
            .any(|it| self.reason.starts_with(it));
        format!(
            "holds{}{}",
            if self.reason.is_empty() {
                ""
            } else if is_clause {
                " "
            } else {
                ": "
            },
            self.reason
        )
    }
}

impl Omission {
    pub(crate) fn text(&self, sources: &Sources) -> String {
        let condition = shorten(sources.text(self.span).unwrap_or_default(), 60);
        format!(
            "`where {condition}` leaves out {} {}: {}",
            self.passes,
            if self.passes == 1 { "pass" } else { "passes" },
            self.values
        )
    }
}

impl Allowance {
    pub(crate) fn unmentioned_text(&self) -> Option<String> {
        (!self.unmentioned.is_empty())
            .then(|| format!("No constraint mentions {}.", listed(&self.unmentioned)))
    }

    /// The answer as text. Only the first instances are given, unless it `is_verbose`.
    pub fn render(&self, sources: &Sources, is_verbose: bool) -> String {
        let (mut lines, most) = (
            Lines::default(),
            if is_verbose { usize::MAX } else { MOST_SHOWN },
        );
        let place = |span: Option<Span>| {
            span.map_or("a constraint".into(), |it| {
                format!(
                    "{}:{}",
                    sources.file(it.file).printable_name(),
                    it.start.line
                )
            })
        };
        self.unmentioned_text().inspect(|it| lines.add("", it, 3));
        for it in self.instances.iter().take(most) {
            let bindings = Some(it.member.bindings_text())
                .filter(|it| !it.is_empty())
                .map(|it| format!(", {it}"));
            lines.add(
                "",
                &format!(
                    "{}{}: {}",
                    place(it.member.span),
                    bindings.unwrap_or_default(),
                    it.text()
                ),
                3,
            );
            lines.add("    ", &format!("with {}", it.values_text()), 2);
            lines.add("    ", &it.verdict(), 5);
        }
        if let Some(more @ 1..) = self.instances.len().checked_sub(most) {
            lines.add(
                "",
                &format!(
                    "… and {}, which --verbose lists; --about names the variables that matter",
                    count(more, "further instance")
                ),
                2,
            );
        }
        self.omissions.iter().take(most).for_each(|it| {
            lines.add(
                "",
                &format!("{}: {}", place(Some(it.span)), it.text(sources)),
                3,
            )
        });
        lines.text()
    }

    pub(crate) fn data(&self, sources: &Sources) -> Value {
        let instance = |it: &Allowed| {
            let mut data = constraint_data(sources, &it.member);
            data["values"] = it.values.iter().cloned().collect();
            (data["reason"], data["vacuous"]) = (it.reason.as_str().into(), it.is_vacuous.into());
            data
        };
        let omission = |it: &Omission| {
            let mut data = position(sources, Some(it.span));
            (data["condition"], data["passes"], data["values"]) = (
                sources.text(it.span).into(),
                it.passes.into(),
                it.values.as_str().into(),
            );
            data
        };
        json!({
            "instances": Vec::from_iter(self.instances.iter().map(instance)),
            "left_out": Vec::from_iter(self.omissions.iter().map(omission)),
            "unmentioned": self.unmentioned,
        })
    }

    /// The answer as JSON.
    pub fn to_json(&self, sources: &Sources) -> String {
        json_text(&self.data(sources))
    }
}
