//! First signs of whether a constraint restricts anything, and of whether the data decides that.

use super::definitions::Definitions;
use super::evaluate::Evaluator;
use super::scope::Scope;
use crate::engine::{Snapshot, Var};
use crate::minizinc::syntax::{Expr, Kind as Syntax};
use crate::model::Model;

const STEPS: usize = 1_000_000;
/// So many assignments are tried.
const SAMPLES: u64 = 6;

/// What evaluating a constraint has shown.
pub(crate) struct Signs {
    /// Some values from the declared domains violate it.
    pub is_violable: bool,
    /// It comes to no variable at all.
    pub is_empty: bool,
    /// It reads no parameter, and neither do the domains on which it is true.
    pub is_free_of_data: bool,
}

impl Definitions {
    /// Whether `expr` names a parameter or an enum.
    pub fn names_parameter(&self, expr: &Expr) -> bool {
        expr.find(&|it| matches!(&it.kind, Syntax::Name(name) if self.declared(name).is_some_and(|it| it.is_data))).is_some()
    }

    /// Whether `expr` names a variable, or calls a function of the user's, which may.
    pub fn may_name_variable(&self, expr: &Expr) -> bool {
        let is_it = |name: &String| {
            self.declared(name).is_some_and(|it| !it.is_data)
                || self.functions(name).next().is_some()
        };
        expr.find(&|it| it.callees().iter().any(is_it)).is_some()
    }

    /// For a constraint at the top of an item in `file`.
    pub fn signs(&self, file: usize, expr: &Expr, model: &Model) -> Signs {
        let is_violated = |sample: u64| {
            let value = |var: Var| {
                let domain = model.space().snapshot(var);
                let values = domain
                    .possible
                    .iter()
                    .flat_map(|it| it.0..=it.1.min(it.0.saturating_add(64)));
                let chosen = match sample {
                    0 => domain.possible.first().map(|it| it.0),
                    1 => domain.possible.last().map(|it| it.1),
                    _ => fastrand::Rng::with_seed(sample << 32 | var.index() as u64)
                        .choice(Vec::from_iter(values.take(64))),
                };
                let possible = Vec::from_iter(chosen.map(|it| (it, it)));
                Snapshot {
                    certain: domain
                        .cardinality
                        .map_or_else(Vec::new, |_| possible.clone()),
                    possible,
                    ..domain
                }
            };
            Evaluator::new(self, Some((model, &value)), STEPS)
                .boolean(expr, &Scope::of(file))
                .truth()
                == Some(false)
        };
        let declared = |var| model.space().snapshot(var);
        let plain = Evaluator::new(self, Some((model, &declared)), STEPS);
        plain.touched.replace(Some(Vec::new()));
        let is_true = plain.boolean(expr, &Scope::of(file)).truth() == Some(true);
        let touched = plain.touched.take().unwrap_or_default();
        let is_plain = |array: usize| {
            let name = crate::model::declaration_of(&model.catalog.arrays()[array].name);
            let written = self
                .declared(name)
                .and_then(|it| it.item.declared_type.as_ref())
                .map(|mut it| {
                    while let crate::minizinc::syntax::Form::Array(_, element) = &it.form {
                        it = element;
                    }
                    it
                });
            written.is_some_and(|it| !it.expressions().iter().any(|it| self.names_parameter(it)))
                && self.value_of(name).is_none()
        };
        let mut blind = Evaluator::new(self, None, STEPS);
        blind.ignores_data_in_domains = true;
        let holds_anyway = blind.boolean(expr, &Scope::of(file)).truth() == Some(true);
        let has_condition = expr.find(&|it| matches!(&it.kind, Syntax::Comprehension(it) if it.generators.iter().filter_map(|it| it.condition.as_ref()).any(|it| self.names_parameter(it)))).is_some();
        Signs {
            is_violable: !is_true && (0..SAMPLES).any(is_violated),
            is_empty: is_true && touched.is_empty(),
            is_free_of_data: !has_condition
                && plain.reads.borrow().is_empty()
                && (holds_anyway || touched.iter().all(|it| is_plain(it.0))),
        }
    }
}
