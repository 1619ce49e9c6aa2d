//! Constraints that never restrict anything.

use super::marked::marks_in;
use super::{Check, Finding, Severity};
use crate::advice::solving::satisfy;
use crate::advice::{Advisor, Source};
use crate::engine::{Life, SpaceStatus, Stop};
use crate::explain::Level;
use crate::minizinc::syntax::{Expr, Kind};
use crate::minizinc::{Edit, Project, Purpose};
use crate::model::Role;

fn conjuncts(expr: &Expr) -> Vec<&Expr> {
    match &expr.bare().kind {
        Kind::Operation(all, symbols) if symbols.iter().all(|it| it.symbol == "/\\") => {
            all.iter().flat_map(conjuncts).collect()
        }
        _ => vec![expr.bare()],
    }
}

/// The loops around the one constraint in `expr`, and that.
fn loops(mut expr: &Expr) -> (Vec<&crate::minizinc::syntax::Generator>, &Expr) {
    let mut generators = Vec::new();
    while let Kind::Call(name, arguments) = &expr.bare().kind
        && let (
            "forall",
            [
                (
                    _,
                    Expr {
                        kind: Kind::Comprehension(it),
                        ..
                    },
                ),
            ],
        ) = (&**name, &arguments[..])
    {
        generators.extend(&it.generators);
        expr = &it.body;
    }
    (generators, expr.bare())
}

impl Source {
    /// Whether the declarations alone leave no way to violate `constraint`, if that is known in time.
    fn is_idle(&self, constraint: &str, stop: &Stop) -> Option<bool> {
        let bodies = self
            .project
            .constraint_items()
            .into_iter()
            .filter_map(|(file, item)| Some((file, item.body.as_ref()?)));
        let mut edits = Vec::from_iter(bodies.map(|(file, body)| Edit {
            file,
            bytes: body.bytes.clone(),
            text: "true".into(),
        }));
        edits.push(
            self.project
                .addition(&format!("constraint not ({constraint});")),
        );
        // What cannot be negated has variables of its own, or is a global. Neither is written to no end.
        let Ok(loaded) = self
            .project
            .edited(&edits)
            .flatten(Purpose::Solve, stop)
            .and_then(|it| it.load())
        else {
            return (!stop.is_requested()).then_some(false);
        };
        let found = satisfy(&loaded.model, [], stop);
        found.is_proved.then_some(found.best.is_none())
    }

    /// Whether the conditions of these loops contradict each other, whatever they run over.
    fn has_no_pass(&self, file: usize, expr: &Expr, stop: &Stop) -> bool {
        let (generators, text) = (loops(expr).0, self.project.text_of(file));
        let conditions = generators
            .iter()
            .filter_map(|it| it.condition.as_ref())
            .flat_map(conjuncts)
            .filter(|it| !self.definitions.names_parameter(it));
        let conditions = String::from_iter(
            conditions.map(|it| format!("constraint {};", &text[it.bytes.clone()])),
        );
        let names = generators
            .iter()
            .flat_map(|it| &it.names)
            .map(|it| format!("var -1000000..1000000: '{}';", it.0));
        let mut project = Project::default();
        project.add_items("conditions.mzn", String::from_iter(names) + &conditions);
        let loaded = project
            .flatten(Purpose::Solve, stop)
            .and_then(|it| it.load());
        let is_written_empty = generators
            .iter()
            .any(|it| !self.definitions.names_parameter(&it.source))
            && !self.definitions.names_parameter(expr);
        is_written_empty
            || loaded.is_ok_and(|it| {
                matches!(
                    satisfy(&it.model, [], stop),
                    crate::advice::solving::Found {
                        best: None,
                        is_proved: true
                    }
                )
            })
    }
}

impl Advisor {
    pub(super) fn of_idle<'a>(&'a self, source: &'a Source) -> Vec<Check<'a>> {
        let mut checks = Vec::<Check>::new();
        for (file, item) in source
            .project
            .constraint_items()
            .into_iter()
            .filter(|it| source.project.can_negate(it.1))
        {
            let is_assertion = |it: &Expr| {
                it.find(&|it| {
                    it.callees()
                        .iter()
                        .any(|it| it == "assert" || it.starts_with("trace") || it == "abort")
                })
                .is_some()
            };
            let units = item.body.iter().flat_map(conjuncts);
            for unit in units.filter(|it| {
                source.definitions.may_name_variable(it)
                    && marks_in(file, item, it).is_empty()
                    && !is_assertion(it)
            }) {
                checks.push(Box::new(move |stop| {
                    Vec::from_iter(self.idle(source, file, unit, stop))
                }));
            }
        }
        checks
    }

    fn idle(&self, source: &Source, file: usize, expr: &Expr, stop: &Stop) -> Option<Finding> {
        let finding = |severity, message: String| {
            Some(Finding::new(
                severity,
                "idle",
                source.definitions.span(file, &expr.bytes),
                message,
            ))
        };
        let (signs, text) = (
            source.definitions.signs(file, expr, self.model()),
            source.project.text_of(file),
        );
        match if signs.is_violable {
            Some(false)
        } else {
            source.is_idle(&text[expr.bytes.clone()], stop)
        } {
            Some(true) => {}
            Some(false) => return None,
            None => {
                return finding(
                    Severity::Undecided,
                    "whether this restricts anything: time ran out".into(),
                );
            }
        }
        let (generators, body) = loops(expr);
        let conclusion = match &body.kind {
            Kind::Operation(all, symbols) if symbols.len() == 1 && symbols[0].symbol == "->" => {
                Some(&all[1].bytes)
            }
            _ => None,
        };
        let premises = conclusion.map(|it| {
            format!(
                "{}false{}",
                &text[expr.bytes.start..it.start],
                &text[it.end..expr.bytes.end]
            )
        });
        let (cause, is_fault) = match () {
            () if signs.is_empty && !generators.is_empty() && conclusion.is_none() => {
                ("its loop has no pass", source.has_no_pass(file, expr, stop))
            }
            () if premises.is_some_and(|it| source.is_idle(&it, stop) == Some(true)) => (
                "its premise can never hold",
                signs.is_free_of_data && !signs.is_empty
                    || source.has_no_pass(file, expr, stop) && signs.is_empty,
            ),
            () if signs.is_empty => ("it comes to no constraint", false),
            () => ("it is true on the declared domains", signs.is_free_of_data),
        };
        match is_fault {
            true => finding(
                Severity::Fault,
                format!("this never restricts anything: {cause}"),
            ),
            false => finding(
                Severity::Note,
                format!("with this data, this restricts nothing: {cause}"),
            ),
        }
    }

    /// For a model with no source: the items that are entailed as soon as they are posted.
    pub(super) fn idle_propagators(&self, stop: &Stop) -> Vec<Finding> {
        let model = self.model();
        let mut space = model.space().clone();
        let is_constraint =
            |&id: &_| model.role(id) == Role::Constraint && model.space().life(id) == Life::Active;
        model
            .space()
            .propagator_ids()
            .filter(is_constraint)
            .for_each(|id| space.deactivate(id));
        space.keep_propagators();
        if space.status_until(stop) != SpaceStatus::Stable {
            return Vec::new();
        }
        let mut is_idle = |ids: &[crate::engine::PropagatorId]| {
            space.save();
            let start = space.changes();
            ids.iter()
                .filter(|it| is_constraint(it))
                .for_each(|&id| space.activate(id));
            let is_idle = space.status_until(stop) == SpaceStatus::Stable
                && space.changes() == start
                && ids
                    .iter()
                    .filter(|it| is_constraint(it))
                    .all(|&id| space.is_entailed(id));
            space.restore();
            is_idle
        };
        let items = self
            .subject
            .items()
            .into_iter()
            .filter(|it| it.level() == Some(Level::Item) && is_idle(&it.propagators));
        items
            .map(|it| {
                Finding::new(
                    Severity::Fault,
                    "idle",
                    it.span,
                    "this never restricts anything: it is true on the declared domains".into(),
                )
            })
            .collect()
    }
}
