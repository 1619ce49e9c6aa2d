//! Turns a program's variables and constraints into the engine's.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::NAMING_PREDICATE;
use super::bounds::Bounds;
use super::call::Call;
use super::constraints::{Form, Table};
use super::definitions::Definitions;
use super::output::SolutionForm;
use super::program::{Constraint, Kind, Program, Slice, Value};
use super::refusal::{Part, Refusal};
use super::sets::Sets;
use crate::engine::{Store, Var};
use crate::int::{self, Control, IntStore, IntVar, LIMIT};
use crate::model::{Model, Role};
use crate::real::RealVar;
use crate::source::{FrameKind, Origin};

/// Where each part of a program came from.
pub(crate) struct Provenance {
    pub variables: Vec<Origin>,
    pub constraints: Vec<Origin>,
    /// Which variables the user has a name for.
    pub named: Vec<bool>,
}

/// What becomes of a flat constraint.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Treatment {
    Post,
    /// It is posted as the total definition of this variable.
    Define(u32),
    /// It rules nothing out.
    Omit,
}

/// Posts one program into one model.
pub(crate) struct Poster<'p> {
    pub(super) program: &'p Program<'p>,
    pub model: Model,
    pub warnings: Vec<Refusal>,
    /// Without this, the model is only to be solved, and no constraint will be switched off.
    provenance: Option<&'p Provenance>,
    /// The engine's variable for each of the program's.
    pub vars: Vec<Var>,
    constants: FxHashMap<i64, IntVar>,
    pub(super) shared_ints: FxHashMap<Slice, Arc<[IntVar]>>,
    pub(super) shared_constants: FxHashMap<Slice, Arc<[i64]>>,
    /// The tables indexed so far, by their width and their cells.
    pub(super) tables: FxHashMap<(usize, Arc<[i64]>), Arc<int::Table>>,
    pub(super) sets: Sets,
    /// By their codes.
    pub(super) real_constants: FxHashMap<i64, RealVar>,
}

impl<'p> Poster<'p> {
    pub fn new(program: &'p Program<'p>, model: Model, provenance: Option<&'p Provenance>) -> Self {
        Self {
            program,
            model,
            warnings: Vec::new(),
            provenance,
            vars: Vec::with_capacity(program.variables.len()),
            constants: FxHashMap::default(),
            shared_ints: FxHashMap::default(),
            shared_constants: FxHashMap::default(),
            tables: FxHashMap::default(),
            sets: Sets::default(),
            real_constants: FxHashMap::default(),
        }
    }

    /// Posts the variables, the constraints and the solve item. `free` ignores search annotations.
    pub fn post(&mut self, bounds: Option<&Bounds>, free: bool) -> Result<SolutionForm, Refusal> {
        let mut treatments = self.treatments();
        let same_as = self.share_conversions(&mut treatments);
        self.declare_variables(bounds, &same_as)?;
        let mut table = Table::default();
        for (at, treatment) in treatments.into_iter().enumerate() {
            let role = match treatment {
                Treatment::Post => None,
                Treatment::Define(index) => Some(Role::Definition(self.vars[index as usize])),
                Treatment::Omit => continue,
            };
            let posted = self.post_constraint(&mut table, at, role);
            posted.map_err(|refusal| refusal.of(Part::Constraint(at)))?;
        }
        self.post_solve(free)?;
        Ok(SolutionForm::new(self.program, &self.vars))
    }

    /// What to do with each constraint.
    fn treatments(&self) -> Vec<Treatment> {
        let constraints = &self.program.constraints;
        let Some(provenance) = self.provenance else {
            let treatment = |constraint: &Constraint| match constraint.name {
                NAMING_PREDICATE => Treatment::Omit,
                _ => Treatment::Post,
            };
            return constraints.iter().map(treatment).collect();
        };
        let sources = &self.model.sources;
        let item_kind = |origin| sources.frame(sources.item(origin)).kind();
        // `constraint b <-> x < y` is no mere definition: it says something of the user's `b`.
        let is_statement = |origin, variable: usize| {
            item_kind(origin) == FrameKind::Item && provenance.named[variable]
        };
        let mut definitions = Definitions::new(self.program);
        let treatment = |(constraint, &origin): (&Constraint, &Origin)| {
            if constraint.name == NAMING_PREDICATE || definitions.restates_domain(constraint) {
                return Treatment::Omit;
            }
            match definitions.defined_by(constraint) {
                Some(variable) if !is_statement(origin, variable) => {
                    Treatment::Define(variable as u32)
                }
                _ => Treatment::Post,
            }
        };
        constraints
            .iter()
            .zip(&provenance.constraints)
            .map(treatment)
            .collect()
    }

    /// Omits each `bool2int` whose integer can be the very variable of its Boolean, and gives the
    /// Boolean for each such integer.
    fn share_conversions(&self, treatments: &mut [Treatment]) -> Vec<Option<u32>> {
        let program = self.program;
        let holds_both = |index: usize| match program.variables[index].domain {
            Some(Value::Set(set)) => {
                (0..=1).all(|value| int::ranges::contains(program.ranges(set), value))
            }
            _ => true,
        };
        let mut same_as = vec![None; program.variables.len()];
        for (constraint, treatment) in program.constraints.iter().zip(treatments) {
            let Some((from, to)) = conversion(program, constraint) else {
                continue;
            };
            let stays_on = self.provenance.is_none() || *treatment == Treatment::Define(to as u32);
            if stays_on && holds_both(to) && same_as[to].is_none() {
                (same_as[to], *treatment) = (Some(from as u32), Treatment::Omit);
            }
        }
        same_as
    }

    fn declare_variables(
        &mut self,
        bounds: Option<&Bounds>,
        same_as: &[Option<u32>],
    ) -> Result<(), Refusal> {
        let mut own = Vec::with_capacity(self.program.variables.len());
        for (index, boolean) in same_as.iter().enumerate() {
            let declared = boolean.is_none().then(|| self.declare(index, bounds));
            own.push(
                declared
                    .transpose()
                    .map_err(|refusal| refusal.of(Part::Variable(index)))?,
            );
        }
        self.vars.extend(
            (0..own.len()).filter_map(|index| own[index].or_else(|| own[same_as[index]? as usize])),
        );
        Ok(())
    }

    fn declare(&mut self, index: usize, bounds: Option<&Bounds>) -> Result<Var, Refusal> {
        let variable = &self.program.variables[index];
        let origin = self
            .provenance
            .map_or(Origin::ROOT, |provenance| provenance.variables[index]);
        let ranges = match variable.domain {
            Some(Value::Set(ranges)) => Some(self.program.ranges(ranges)),
            _ => None,
        };
        match variable.kind {
            Kind::Bool => Ok(self.store().new_bool(origin).var()),
            Kind::Int => {
                let artificial = bounds.map(|bounds| match self.provenance {
                    Some(_) => (-bounds.limit, bounds.limit),
                    None => bounds.implied(index),
                });
                Ok(self
                    .declare_int(
                        ranges.unwrap_or(&[(i64::MIN, i64::MAX)]),
                        artificial,
                        origin,
                    )?
                    .var())
            }
            Kind::Set => Ok(self.declare_set(index, origin)?.var()),
            Kind::Float => Ok(self.declare_real(index, origin).var()),
        }
    }

    fn declare_int(
        &mut self,
        ranges: &[(i64, i64)],
        artificial: Option<(i64, i64)>,
        origin: Origin,
    ) -> Result<IntVar, Refusal> {
        let (Some(&(low, _)), Some(&(_, high))) = (ranges.first(), ranges.last()) else {
            let x = self.store().new_int(0, 0, origin);
            self.model.problem.space.post(int::member(x, &[]), origin);
            return Ok(x);
        };
        if let Some((least, most)) = artificial.filter(|_| low == i64::MIN || high == i64::MAX) {
            let ends = ranges.iter().flat_map(|&(low, high)| [low, high]);
            ends.filter(|&end| end != i64::MIN && end != i64::MAX)
                .try_for_each(|end| check_fit(end, "this domain"))?;
            let clipped = int::ranges::normalized(
                ranges
                    .iter()
                    .map(|&(low, high)| (low.max(least), high.min(most))),
            );
            return self.declare_int(&clipped, None, origin);
        }
        check_fit(low, "this domain")?;
        check_fit(high, "this domain")?;
        Ok(self.store().new_int_in(ranges, origin))
    }

    fn post_constraint(
        &mut self,
        table: &mut Table<'p>,
        at: usize,
        mut role: Option<Role>,
    ) -> Result<(), Refusal> {
        let Constraint {
            name,
            arguments,
            annotations,
            ..
        } = self.program.constraints[at];
        let arguments = self.program.values(arguments);
        let (builtin, form) = table.find(name, arguments.len())?;
        let origin = self
            .provenance
            .map_or(Origin::ROOT, |provenance| provenance.constraints[at]);
        let mut call = Call {
            poster: self,
            name,
            arguments,
            annotations,
            control: None,
        };
        call.control = match form {
            Form::Plain | Form::Guarded => None,
            Form::Reified => call.condition(builtin.arity)?.map(Control::Iff),
            Form::Implied => call.condition(builtin.arity)?.map(Control::If),
        };
        let mut propagator = (builtin.build)(&mut call)?;
        if form == Form::Guarded
            && let Some(literal) = call.condition(builtin.arity)?
        {
            propagator = int::guarded(literal, propagator);
            let is_introduced = matches!(arguments[builtin.arity], Value::Variable(index) if self.program.variables[index as usize].introduced);
            role = is_introduced.then_some(Role::Definition(literal.var.var()));
        }
        let id = self.model.problem.space.post(propagator, origin);
        if let Some(role) = role {
            self.model.set_role(id, role);
        }
        Ok(())
    }

    pub(super) fn store(&mut self) -> &mut Store {
        &mut self.model.problem.space
    }

    /// The variable for `value`, if that is an integer or a Boolean. A constant becomes a fixed one.
    #[inline]
    pub(super) fn int(&mut self, value: Value) -> Result<Option<IntVar>, Refusal> {
        match value {
            Value::Variable(index) => Ok(self.model.space().as_int(self.vars[index as usize])),
            _ => value
                .constant()
                .map(|value| self.constant(value))
                .transpose(),
        }
    }

    pub(super) fn constant(&mut self, value: i64) -> Result<IntVar, Refusal> {
        check_fit(value, "a constant here")?;
        let space = &mut self.model.problem.space;
        Ok(*self
            .constants
            .entry(value)
            .or_insert_with(|| space.new_int(value, value, Origin::ROOT)))
    }

    /// The variable for an element of a declaration, of whatever kind.
    pub fn element(&mut self, value: Value) -> Option<Var> {
        match value {
            Value::Variable(index) => Some(self.vars[index as usize]),
            Value::Bool(truth) => {
                let x = self.store().new_bool(Origin::ROOT);
                self.store().fix(x, truth.into()).ok().map(|()| x.var())
            }
            Value::Float(_) => Some(self.real(value)?.var()),
            Value::Set(_) => Some(self.set(value).ok()??.var()),
            _ => Some(self.int(value).ok()??.var()),
        }
    }
}

fn check_fit(value: i64, subject: &str) -> Result<(), Refusal> {
    if (-LIMIT..=LIMIT).contains(&value) {
        Ok(())
    } else {
        Err(Refusal::too_large(subject))
    }
}

/// The Boolean and the integer of `bool2int`.
fn conversion(program: &Program, constraint: &Constraint) -> Option<(usize, usize)> {
    let ("bool2int", &[Value::Variable(from), Value::Variable(to)]) =
        (constraint.name, program.values(constraint.arguments))
    else {
        return None;
    };
    let kind = |index: u32| program.variables[index as usize].kind;
    (kind(from) == Kind::Bool && kind(to) == Kind::Int).then_some((from as usize, to as usize))
}
