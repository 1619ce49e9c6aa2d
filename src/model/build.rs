//! Writing a model in Rust.

use std::fmt::Display;
use std::ops::RangeInclusive;
use std::panic::Location;
use std::path::Path;

use super::{Array, Axis, Expression, Int, Model, Proposition, Role};
use crate::engine::{Constraint, PropagatorId, Space, Var};
use crate::int::{IntBranching, IntStore, IntVar, LIMIT, Overflow, ValueChoice, VariableChoice};
use crate::search::{Goal, Search};
use crate::source::{Diagnostic, File, Frame, Origin, Span, read_text};

/// A mistake in how a model is built.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Misuse {
    /// A handle was made by another model.
    #[error("this uses a variable of another model")]
    ForeignVariable,
    /// A value, or a bound on one, is too large.
    #[error("a value here does not fit: integers lie within ±{LIMIT}")]
    TooLarge,
    /// An element of a set is too large.
    #[error(
        "an element here does not fit: those of sets lie within ±{}",
        crate::set::LIMIT
    )]
    ElementTooLarge,
    /// A real constant is infinite or not a number.
    #[error("a constant here is not a finite number")]
    NotFinite,
    /// A variable or an expression can have no value.
    #[error("there is no value that this could take")]
    Empty,
    /// A constraint that can only be imposed was negated or combined.
    #[error("`{0}` can be posted, but not negated or used as a condition")]
    NotReifiable(&'static str),
    /// Lists that go together differ in length.
    #[error("the lists of this `{0}` must be equally long")]
    UnequalLengths(&'static str),
    /// A global constraint would need too much memory.
    #[error(transparent)]
    TooManyPairs(#[from] crate::int::TooManyPairs),
    /// An automaton would need too much memory.
    #[error("this automaton's states times the span of its symbols pass the limit of 2^26")]
    AutomatonTooLarge,
    /// An automaton has two successors for one state and symbol.
    #[error("this automaton leaves the state {state} in two ways on the symbol {symbol}")]
    Nondeterministic {
        /// The state that is left.
        state: usize,
        /// The symbol that is read.
        symbol: i64,
    },
}

impl From<Overflow> for Misuse {
    fn from(_: Overflow) -> Self {
        Self::TooLarge
    }
}

#[derive(Clone, Default)]
pub(super) struct Building {
    /// Where whatever is added now comes from.
    scope: Origin,
    mistake: Option<Diagnostic>,
    leaves_open: bool,
    /// Something has been added since the model was read or last finished.
    has_grown: bool,
}

/// Declaring variables.
impl Model {
    /// An integer variable.
    #[track_caller]
    pub fn int(&mut self, name: &str, domain: RangeInclusive<i64>) -> Int {
        self.int_array(name, [], domain)[0]
    }

    /// A Boolean variable: an integer that is 0 or 1, and converts into a [`Proposition`].
    #[track_caller]
    pub fn bool(&mut self, name: &str) -> Int {
        self.bool_array(name, [])[0]
    }

    /// `count` integer variables, named `name[0]`, `name[1]` and so on.
    #[track_caller]
    pub fn ints(&mut self, name: &str, count: usize, domain: RangeInclusive<i64>) -> Vec<Int> {
        self.int_array(name, [Axis::new(0, count)], domain)
    }

    /// An array of integer variables, with the last index changing fastest.
    #[track_caller]
    pub fn int_array(
        &mut self,
        name: &str,
        axes: impl Into<Vec<Axis>>,
        domain: RangeInclusive<i64>,
    ) -> Vec<Int> {
        let (low, high) = domain.into_inner();
        self.declare(name, axes.into(), None, |model| {
            model.declared_int(low, high)
        })
    }

    /// An array of Boolean variables.
    #[track_caller]
    pub fn bool_array(&mut self, name: &str, axes: impl Into<Vec<Axis>>) -> Vec<Int> {
        self.declare(name, axes.into(), None, |model| {
            let var = model.problem.space.new_bool(model.building.scope);
            (model.handle(var), var.var())
        })
    }

    /// An array of variables whose values 1, 2 and so on are shown as `values`.
    #[track_caller]
    pub fn enum_array(
        &mut self,
        name: &str,
        axes: impl Into<Vec<Axis>>,
        values: &[&str],
    ) -> Vec<Int> {
        self.declare(name, axes.into(), Some(values), |model| {
            model.declared_int(1, values.len() as i64)
        })
    }

    fn declared_int(&mut self, low: i64, high: i64) -> (Int, Var) {
        let var = self.introduce(low.into(), high.into());
        // A stand-in lets building go on, so that the mistake can be reported at the end.
        let var = self
            .note(var)
            .unwrap_or_else(|| self.problem.space.new_bool(Origin::ROOT));
        (self.handle(var), var.var())
    }

    /// Declares a named array of any kind of variable. `new` makes each element and its handle.
    #[track_caller]
    pub fn declare<H>(
        &mut self,
        name: &str,
        axes: Vec<Axis>,
        values: Option<&[&str]>,
        mut new: impl FnMut(&mut Self) -> (H, Var),
    ) -> Vec<H> {
        let frame = Frame::declaration(name, self.caller());
        self.within(frame, |model| {
            let count = axes.iter().map(|axis| axis.length).product();
            let (handles, elements) = (0..count).map(|_| new(model)).unzip();
            let mut array = Array::new(name, axes, elements, model.building.scope);
            array.value_names =
                values.map(|values| values.iter().map(|&value| value.into()).collect());
            model.catalog.add(array);
            handles
        })
    }
}

/// Posting constraints.
impl Model {
    /// Requires a proposition to hold.
    #[track_caller]
    pub fn post(&mut self, proposition: impl Into<Proposition>) {
        let frame = Frame::expression("post", self.caller());
        self.attempt(frame, |model| proposition.into().impose(model));
    }

    /// Runs `body` as a named node of the tree of procedures.
    #[track_caller]
    pub fn procedure<R>(&mut self, name: &str, body: impl FnOnce(&mut Self) -> R) -> R {
        let frame = Frame::call(name, self.caller());
        self.within(frame, body)
    }

    /// Runs `body` for each of `items`. The debugger shows what it posts with `variable = item`.
    #[track_caller]
    pub fn for_each<T: Display>(
        &mut self,
        variable: &str,
        items: impl IntoIterator<Item = T>,
        mut body: impl FnMut(&mut Self, T),
    ) {
        let span = self.caller();
        self.within(Frame::call("forall", span), |model| {
            for item in items {
                model.within(Frame::binding(variable, &item.to_string(), span), |model| {
                    body(model, item)
                });
            }
        });
    }

    /// Runs `body`, and gives the propagators that it posted.
    pub fn capture(&mut self, body: impl FnOnce(&mut Self)) -> Vec<PropagatorId> {
        let known = self.space().propagator_ids().len();
        body(self);
        self.space().propagator_ids().skip(known).collect()
    }

    /// As [`capture`](Self::capture), but they wait until they are [activated](Space::activate).
    pub fn capture_inactive(&mut self, body: impl FnOnce(&mut Self)) -> Vec<PropagatorId> {
        let captured = self.capture(body);
        captured
            .iter()
            .for_each(|&id| self.problem.space.deactivate(id));
        captured
    }

    /// Gives the text of a source file, so that it can be shown wherever the program runs. Call it
    /// first, as `model.embed_source(file!(), include_str!("this_file.rs"))`. Other files are read
    /// from disk if they are there.
    pub fn embed_source(&mut self, file: &str, text: &str) {
        self.sources.add_file(file, text);
    }
}

/// Searching.
impl Model {
    /// Branches on `vars`, after any earlier branchings.
    #[track_caller]
    pub fn branch(&mut self, vars: &[Int], variable: VariableChoice, value: ValueChoice) {
        let frame = Frame::call("branch", self.caller());
        self.attempt(frame, |model| {
            let vars = vars.iter().map(|x| x.var_in(model));
            let branching =
                IntBranching::new(vars.collect::<Result<Vec<_>, _>>()?, variable, value);
            model.problem.strategy.branch(branching);
            Ok(())
        });
    }

    /// Runs `hook` at each fixpoint, before branching. See [`Hook`](crate::search::Hook) for its rules.
    pub fn at_fixpoint(&mut self, hook: impl Fn(&mut Space) + Send + Sync + 'static) {
        self.problem.strategy.hooks.push(std::sync::Arc::new(hook));
    }

    /// Asks for the solution with the least value of `objective`.
    #[track_caller]
    pub fn minimize(&mut self, objective: impl Into<Expression>) {
        self.aim(|model| Ok(Goal::Minimize(objective.into().to_var(model)?.var())));
    }

    /// Asks for the solution with the greatest value of `objective`.
    #[track_caller]
    pub fn maximize(&mut self, objective: impl Into<Expression>) {
        self.aim(|model| Ok(Goal::Maximize(objective.into().to_var(model)?.var())));
    }

    #[track_caller]
    pub(super) fn aim(&mut self, goal: impl FnOnce(&mut Self) -> Result<Goal, Misuse>) {
        let frame = Frame::declaration("objective", self.caller());
        self.attempt(frame, |model| {
            model.problem.goal = goal(model)?;
            Ok(())
        });
    }

    /// Lets search stop once the model's own branchings are done, as in the thesis. What it then
    /// calls a solution may have open variables, and propagators that could still fail.
    pub fn leave_the_rest_open(&mut self) {
        self.building.leaves_open = true;
    }

    /// Returns the first mistake made in building, or else the model, ready to be searched: with
    /// branchings for the variables that have none, and its structure shared between clones.
    pub fn finish(mut self) -> Result<Self, Diagnostic> {
        if let Some(mistake) = self.building.mistake.take() {
            return Err(mistake);
        }
        let has_grown = std::mem::take(&mut self.building.has_grown);
        if !self.building.leaves_open && (has_grown || self.problem.strategy.completion.is_empty())
        {
            let earlier = self.problem.distinct.take().unwrap_or_default();
            let named = self
                .catalog
                .arrays()
                .iter()
                .flat_map(|array| &array.elements);
            self.problem.strategy.completion.clear();
            self.problem
                .branch_on_the_rest(earlier.iter().chain(named).copied());
        }
        self.problem.space.share();
        self.name_subexpressions();
        Ok(self)
    }

    /// The first propagator on an unnamed variable defines it, even if only partly, as a quotient.
    fn name_subexpressions(&mut self) {
        let mut is_seen = vec![false; self.space().variables().len()];
        for id in self.space().propagator_ids() {
            for (var, _) in self.space().parameters(id) {
                let is_first = !std::mem::replace(&mut is_seen[var.index()], true);
                let is_defined = match self.role(id) {
                    Role::Definition(defined) => defined == var,
                    Role::Constraint => is_first && !self.space().is_determined(var),
                };
                if is_defined
                    && self.catalog.name(var).is_none()
                    && let Some(label) = super::by_definition(self, var, id)
                {
                    self.catalog.set_label(var, label);
                }
            }
        }
    }

    /// The solutions or, with an objective, ever better ones.
    pub fn solutions(&self) -> Result<Search, Diagnostic> {
        Ok(Search::new(self.clone().finish()?.problem))
    }
}

/// For code that adds new kinds of expression, proposition or variable.
impl Model {
    /// Where whatever is added now comes from.
    pub fn scope(&self) -> Origin {
        self.building.scope
    }

    /// A number that differs between models, for handles to carry.
    pub fn identity(&self) -> u32 {
        self.identity
    }

    /// A handle for one of this model's variables.
    pub fn handle(&self, var: IntVar) -> Int {
        Int {
            var,
            model: self.identity,
        }
    }

    /// An unnamed variable for the value of a subexpression.
    pub fn introduce(&mut self, low: i128, high: i128) -> Result<IntVar, Misuse> {
        let fit = |bound: i128| {
            i64::try_from(bound)
                .ok()
                .filter(|bound| (-LIMIT..=LIMIT).contains(bound))
        };
        match (fit(low), fit(high)) {
            _ if low > high => Err(Misuse::Empty),
            (Some(low), Some(high)) => {
                Ok(self.problem.space.new_int(low, high, self.building.scope))
            }
            _ => Err(Misuse::TooLarge),
        }
    }

    /// Posts one propagator in the present scope.
    pub fn add(&mut self, constraint: Constraint, role: Role) -> PropagatorId {
        let id = self.problem.space.post(constraint, self.building.scope);
        self.set_role(id, role);
        id
    }

    /// Posts what gives `result` its value. Unless that `is_total`, it can be at fault.
    pub(super) fn define(&mut self, result: Var, constraint: Constraint, is_total: bool) {
        let role = is_total.then_some(Role::Definition(result));
        self.add(constraint, role.unwrap_or_default());
    }

    /// Whether a handle with this `identity` is one for a variable of this model.
    pub(super) fn owns(&self, identity: u32, var: Var) -> bool {
        identity == self.identity && var.index() < self.space().variables().len()
    }

    /// Keeps the first mistake for [`finish`](Self::finish), with the place of the present scope.
    pub(crate) fn note<T>(&mut self, result: Result<T, Misuse>) -> Option<T> {
        let report = |misuse: Misuse| {
            let place = self
                .sources
                .user_span(self.building.scope)
                .map(|span| self.sources.place(span));
            self.building
                .mistake
                .get_or_insert(Diagnostic::error(misuse.to_string()).at(place));
        };
        result.map_err(report).ok()
    }

    /// Adds a warning with the place of the present scope, unless the same was given before.
    pub(super) fn warn(&mut self, message: &str) {
        if self
            .warnings
            .iter()
            .all(|earlier| earlier.message != message)
        {
            let span = self.sources.user_span(self.building.scope);
            let place = span.map(|span| self.sources.place(span));
            self.warnings.push(Diagnostic::warning(message).at(place));
        }
    }

    /// As [`within`](Self::within), and notes the mistake that `body` may end in.
    pub(super) fn attempt(
        &mut self,
        frame: Frame,
        body: impl FnOnce(&mut Self) -> Result<(), Misuse>,
    ) {
        self.within(frame, |model| {
            let result = body(model);
            model.note(result);
        });
    }

    /// Runs `body` in a new node of the tree of procedures.
    pub(crate) fn within<R>(&mut self, frame: Frame, body: impl FnOnce(&mut Self) -> R) -> R {
        self.building.has_grown = true;
        let outer = self.building.scope;
        self.building.scope = self.sources.new_child(outer, frame);
        let result = body(self);
        self.building.scope = outer;
        result
    }

    /// The span of the call that `#[track_caller]` points to.
    #[track_caller]
    pub(crate) fn caller(&mut self) -> Span {
        let location = Location::caller();
        let name = location.file();
        let file = self.sources.find_file(name).unwrap_or_else(|| {
            let text = read_text(Path::new(name)).ok();
            self.sources
                .add(File::new(name, text.map(Into::into)).at_path(name))
        });
        self.sources
            .rust_call_span(file, location.line(), location.column())
    }
}
