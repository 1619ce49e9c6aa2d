//! Variables that nothing restricts, that search leaves open, or whose domains are far too wide.

use super::{Finding, Severity};
use crate::advice::Advisor;
use crate::engine::{Names, SpaceStatus, Stop, Var};
use crate::explain::listed;
use crate::int::{IntStore, LIMIT};
use crate::minizinc::syntax::{ItemKind, Kind};
use crate::model::{Array, declaration_of};
use crate::search::{Goal, Outcome, Search};
use crate::source::Span;

/// A domain is far too wide if it has this many values, and this many times as many as propagation leaves.
const WIDE: u64 = 100_000;
const TIMES: u64 = 1000;
/// The model's own search gets this long to find a solution.
const TIME_LIMIT: std::time::Duration = std::time::Duration::from_secs(2);

/// `x`, or some of its elements.
fn names(array: &Array, positions: &[usize]) -> String {
    match positions.len() == array.elements.len() {
        true => declaration_of(&array.name).into(),
        false => listed(positions.iter().map(|&it| array.element_name(it))),
    }
}

fn positions(array: &Array, test: impl Fn(usize, Var) -> bool) -> Option<Vec<usize>> {
    Some(Vec::from_iter(
        (0..array.elements.len()).filter(|&at| test(at, array.elements[at])),
    ))
    .filter(|it| !it.is_empty())
}

impl Advisor {
    fn declaration(&self, array: &Array) -> Option<Span> {
        let name = array.name.split(['.', '[']).next().unwrap_or_default();
        let written = self
            .source
            .as_ref()
            .and_then(|it| it.definitions.place_of(name));
        written.or_else(|| self.model().sources.user_span(array.origin))
    }

    /// The arrays that the user has declared without a definition.
    fn decision_arrays(&self) -> impl Iterator<Item = &Array> {
        let is_defined = |array: &Array| {
            self.source.as_ref().is_some_and(|it| {
                it.definitions.is_defined(
                    declaration_of(&array.name)
                        .split(['.', '['])
                        .next()
                        .unwrap_or_default(),
                )
            })
        };
        self.model()
            .catalog
            .arrays()
            .iter()
            .filter(move |it| !is_defined(it) && declaration_of(&it.name) == it.name)
    }

    /// Whether the text of a constraint, a function, a definition or the objective has this name.
    fn is_written_of(&self, name: &str) -> bool {
        let name = name.split(['.', '[']).next().unwrap_or(name);
        let mut items = self
            .source
            .iter()
            .flat_map(|it| it.project.items())
            .filter(|it| it.1.kind != ItemKind::Output);
        items.any(|it| {
            it.1.body
                .as_ref()
                .and_then(|it| it.find(&|it| matches!(&it.kind, Kind::Name(own) if own == name)))
                .is_some()
        })
    }

    pub(super) fn of_variables(&self, stop: &Stop) -> Vec<Finding> {
        let (model, mut findings, mut root) =
            (self.model(), Vec::new(), self.model().space().clone());
        let is_tied = self.subject.instances(stop).map(|it| it.1);
        crate::int::lemmas::propagate_past_cycles(&mut root, stop);
        let (Ok(is_tied), SpaceStatus::Stable) = (is_tied, root.status_until(stop)) else {
            return vec![Finding::new(
                Severity::Undecided,
                "unmentioned",
                None,
                "whether all variables are restricted: time ran out".into(),
            )];
        };
        let declared = model.space();
        for array in self.decision_arrays() {
            let mut add = |severity, kind, message| {
                findings.push(Finding::new(
                    severity,
                    kind,
                    self.declaration(array),
                    message,
                ))
            };
            let is_free = |at, var| {
                !is_tied(&array.name, at)
                    && !declared.is_determined(var)
                    && model.problem.goal.objective() != Some(var)
            };
            match positions(array, is_free) {
                Some(free)
                    if free.len() == array.elements.len() && !self.is_written_of(&array.name) =>
                {
                    add(
                        Severity::Fault,
                        "unmentioned",
                        format!("no constraint mentions {}", array.name),
                    )
                }
                Some(free) => add(
                    Severity::Note,
                    "unmentioned",
                    format!(
                        "with this data, no constraint restricts {}",
                        names(array, &free)
                    ),
                ),
                None => {}
            }
            let is_artificial = |bound: i64| {
                self.source.is_some() && bound.abs() >= crate::flatzinc::CUSTOMARY - (1 << 20)
                    || bound.abs() == LIMIT
            };
            let is_unbounded = |space: &crate::engine::Space, var| {
                space
                    .as_int(var)
                    .is_some_and(|x| is_artificial(space.min(x)) || is_artificial(space.max(x)))
            };
            let size = |space: &crate::engine::Space, var| {
                space
                    .as_int(var)
                    .map_or(0, |x| space.max(x).abs_diff(space.min(x)) + 1)
            };
            let hull = || {
                array
                    .elements
                    .iter()
                    .filter_map(|&it| Some(root.bounds(root.as_int(it)?)))
                    .reduce(|a, b| (a.0.min(b.0), a.1.max(b.1)))
            };
            if let Some(open) = positions(array, |_, var| is_unbounded(&root, var)) {
                add(
                    Severity::Fault,
                    "unbounded",
                    format!(
                        "{} has no bounds, and propagation finds none, so a solver will make some up",
                        names(array, &open)
                    ),
                );
            } else if let Some((low, high)) = hull()
                && array.elements.iter().all(|&it| {
                    !is_unbounded(declared, it)
                        && size(declared, it)
                            >= WIDE.max(TIMES.saturating_mul(high.abs_diff(low).max(10)))
                })
            {
                add(
                    Severity::Fault,
                    "wide",
                    format!(
                        "the domain of {} is far wider than needed: every solution lies in {low}..{high}",
                        array.name
                    ),
                );
            }
        }
        findings
    }

    /// The variables that are open where the model's own search annotation has nothing left to branch on.
    pub(super) fn left_open(&self, stop: &Stop) -> Vec<Finding> {
        let (model, mut problem) = (self.model(), self.model().problem.clone());
        (problem.strategy.branchings, problem.goal) =
            (problem.strategy.own_branchings().into(), Goal::Satisfy);
        problem.strategy.completion.clear();
        if problem.strategy.branchings.is_empty() {
            return Vec::new();
        }
        let mut search = Search::new(problem);
        match search.advance(&stop.after(TIME_LIMIT)) {
            Outcome::Solution => {}
            Outcome::Exhausted => return Vec::new(),
            Outcome::Stopped => {
                return vec![Finding::new(
                Severity::Undecided,
                "open",
                None,
                "whether the search annotation fixes all variables: it found no solution in time"
                    .into(),
            )];
            }
        }
        let mut leaf = search.space().clone();
        let is_settled = leaf.settle(stop) == SpaceStatus::Stable;
        let is_open = |var| {
            !leaf.is_determined(var)
                && model.space().degree(var) > 0
                && crate::real::RealStore::as_real(&*leaf, var).is_none()
        };
        let (mut findings, mut others) = (Vec::new(), Vec::new());
        for (array, open) in self
            .decision_arrays()
            .filter_map(|it| Some((it, positions(it, |_, var| is_open(var))?)))
        {
            // Solvers search the rest by themselves. That is amiss only if any value would do for a whole declaration.
            let is_arbitrary = is_settled
                && model.problem.goal == Goal::Satisfy
                && open.len() == array.elements.len()
                && array.elements.iter().all(|&it| leaf.degree(it) == 0);
            if !is_arbitrary {
                others.push(array);
                continue;
            }
            let (first, name) = (array.elements[0], &array.name);
            let domain = crate::graph::label::shorten(&model.describe_domain(&leaf, first), 40);
            let message = format!(
                "search leaves {name} open, and no constraint decides it: {} may be anything in {domain}",
                model.variable(first)
            );
            findings.push(Finding::new(
                Severity::Fault,
                "open",
                self.declaration(array),
                message,
            ));
        }
        findings.extend(others.first().map(|first| {
            let message = format!(
                "the search annotation leaves {} to the solver's own search",
                listed(others.iter().map(|it| &it.name))
            );
            Finding::new(Severity::Note, "open", self.declaration(first), message)
        }));
        findings
    }
}
