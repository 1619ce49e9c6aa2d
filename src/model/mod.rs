//! A model: a problem together with its source, its names and the part that each constraint plays.
//!
//! Every tool works on a [`Model`], whether it was read from MiniZinc or written in Rust:
//!
//! ```
//! use investigator::model::{Model, all_different};
//!
//! let mut model = Model::new("order");
//! let [x, y, z] = ["x", "y", "z"].map(|name| model.int(name, 1..=3));
//! model.post(all_different([x, y, z]));
//! model.procedure("x is the sum", |m| m.post(x.equals(y + z)));
//!
//! let values: Vec<_> = model.solutions()?.map(|solution| x.value_in(&solution)).collect();
//! assert_eq!(values, [Some(3), Some(3)]);
//! # Ok::<(), investigator::source::Diagnostic>(())
//! ```
//!
//! Each call notes its own place in the Rust source, which the debugger shows. A mistake, such as a
//! variable from another model, is kept with its place and returned by [`Model::finish`].

mod build;
mod catalog;
mod data;
mod defined;
mod expression;
mod globals;
mod nested;
mod proposition;
mod real;
mod set;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

pub use build::Misuse;
pub use catalog::{Array, Axis, Catalog};
pub(crate) use data::{ABSENT, DEOPT, OCCURS, declaration_of};
pub(crate) use defined::by_definition;
pub use expression::{Expression, Int, element, maximum, minimum, sum};
pub use globals::{
    all_different, all_different_by, all_different_except, bin_packing, circuit, count, cumulative,
    disjunctive, global_cardinality, inverse, lex_less, lex_less_equal, no_overlap, regular,
    subcircuit, table, value_precede,
};
pub use proposition::{Proposition, all, any, between};
pub use real::{Real, RealExpression};
pub use set::{
    Set, SetConstant, SetExpression, all_disjoint, intersection_of, partition, selected_union,
    sequence, set_element, union_of,
};

use crate::display::Display;
use crate::engine::{Names, PropagatorId, Space, Stop, Var};
use crate::search::Problem;
use crate::source::{Diagnostic, Origin, Sources};

/// The part that a propagator plays in its model.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// It restricts the solutions, so it can be at fault.
    #[default]
    Constraint,
    /// It only gives this variable the value of a subexpression, and holds whatever the operands are.
    Definition(Var),
}

/// Shows a solution the way that its model asks for.
pub trait Output: Send + Sync {
    /// The text for `solution`.
    fn show(&self, solution: &Space, stop: &Stop) -> Result<String, Diagnostic>;

    /// That text, with whatever else is said of `solution`.
    fn print(&self, solution: &Space, stop: &Stop) -> Result<Printout, Diagnostic> {
        self.show(solution, stop).map(Printout::from)
    }
}

/// Words a part of a model as its source does.
pub(crate) trait Wording: Send + Sync {
    /// The expression at `origin`, with the values of its loops and its data filled in.
    fn text(&self, sources: &Sources, origin: Origin) -> Option<String>;
}

/// What a model's [`Output`] makes of a solution.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Printout {
    /// The solution as text.
    pub text: String,
    /// What a solution checker says of it.
    pub verdict: Option<String>,
    /// What was traced on the way to the text.
    pub traces: String,
}

impl From<String> for Printout {
    fn from(text: String) -> Self {
        Self {
            text,
            ..Self::default()
        }
    }
}

/// A constraint model, with all that is needed to speak of it in its author's terms.
///
/// Its space is never propagated, and its domains are the declared ones. So any propagator can be
/// switched off in a clone as if it had never been posted.
#[derive(Clone)]
#[non_exhaustive]
pub struct Model {
    /// What to call it: its file's name, or the example's.
    pub name: String,
    /// Its variables, propagators, goal and strategy.
    pub problem: Problem,
    /// Its files, and where each variable and propagator came from.
    pub sources: Sources,
    /// Its named variables and arrays.
    pub catalog: Catalog,
    /// How to show a solution, if not by the catalog.
    pub output: Option<Arc<dyn Output>>,
    /// Plug-ins that draw its propagators and variables. They go before the built-in ones.
    pub displays: Vec<Arc<dyn Display>>,
    /// What its user should know about how it was read.
    pub warnings: Vec<Diagnostic>,
    pub(crate) wording: Option<Arc<dyn Wording>>,
    roles: Vec<Role>,
    /// Tells this model's handles from those of others.
    identity: u32,
    building: build::Building,
}

impl Model {
    /// An empty model.
    pub fn new(name: impl Into<String>) -> Self {
        static MODELS: AtomicU32 = AtomicU32::new(0);
        Self {
            name: name.into(),
            problem: Problem::default(),
            sources: Sources::new(),
            catalog: Catalog::default(),
            output: None,
            displays: Vec::new(),
            warnings: Vec::new(),
            wording: None,
            roles: Vec::new(),
            identity: MODELS.fetch_add(1, Ordering::Relaxed),
            building: build::Building::default(),
        }
    }

    /// The root space, as declared and posted.
    pub fn space(&self) -> &Space {
        &self.problem.space
    }

    /// The part that a propagator plays.
    pub fn role(&self, id: PropagatorId) -> Role {
        self.roles.get(id.index()).copied().unwrap_or_default()
    }

    /// Sets the part that a propagator plays.
    pub(crate) fn set_role(&mut self, id: PropagatorId, role: Role) {
        if self.roles.len() <= id.index() {
            self.roles.resize(id.index() + 1, Role::Constraint);
        }
        self.roles[id.index()] = role;
    }

    /// The domain that `var` has in `space`, in the model's words.
    pub fn describe_domain(&self, space: &Space, var: Var) -> String {
        space
            .domain(var)
            .describe(&space.snapshot(var), &|value| self.value(var, value))
    }

    /// A solution as the model's own output, or else as one line for each named variable or array.
    pub fn show(&self, solution: &Space, stop: &Stop) -> Result<String, Diagnostic> {
        if let Some(output) = &self.output {
            return output.show(solution, stop);
        }
        let data = self.data(solution).into_iter();
        Ok(data
            .map(|(name, value)| format!("{name} = {value};\n"))
            .collect())
    }

    /// As [`show`](Self::show), with whatever else is said of the solution.
    pub(crate) fn print(&self, solution: &Space, stop: &Stop) -> Result<Printout, Diagnostic> {
        match &self.output {
            Some(output) => output.print(solution, stop),
            None => self.show(solution, stop).map(Printout::from),
        }
    }

    /// The source text that an unnamed variable stands for, with the values of its loops.
    fn stands_for(&self, origin: Origin) -> Option<String> {
        const LONGEST: usize = 48;
        let text = self
            .sources
            .user_text(origin)?
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let mut name: String = text.chars().take(LONGEST).collect();
        name.extend((name.len() < text.len()).then_some('…'));
        let bindings: Vec<String> = self
            .sources
            .bindings(origin)
            .iter()
            .map(|(name, value)| format!("{name}={value}"))
            .collect();
        Some(if bindings.is_empty() {
            name
        } else {
            format!("{name} {{{}}}", bindings.join(", "))
        })
    }
}

impl Names for Model {
    fn variable(&self, var: Var) -> String {
        let space = self.space();
        let is_declared = var.index() < space.variables().len();
        (self.catalog.name(var))
            .or_else(|| {
                (is_declared && space.is_determined(var)).then(|| self.describe_domain(space, var))
            })
            .or_else(|| self.stands_for(is_declared.then(|| space.variable_origin(var))?))
            .unwrap_or_else(|| format!("_{}", var.index()))
    }

    fn value(&self, var: Var, value: i64) -> String {
        match self.catalog.value_name(var, value) {
            Some(name) => name.into(),
            None if var.index() < self.space().variables().len() => {
                self.space().domain(var).show(value)
            }
            None => value.to_string(),
        }
    }
}
