//! Statements that can be posted, combined, or counted as 0 and 1.

use std::ops::{BitAnd, BitOr, Not, RangeInclusive};
use std::sync::Arc;

use super::nested::{Nested, with_room};
use super::{Expression, Int, Misuse, Model, Role};
use crate::engine::Constraint;
use crate::int::{self, Comparison, Control, IntStore, Linear, Literal, Term};

type Builder = dyn Fn(&mut Model, Option<Control>) -> Result<Constraint, Misuse> + Send + Sync;

#[derive(Clone)]
enum Form {
    Boolean(Int),
    Comparison(Expression, Comparison),
    Built(Nested<Builder>),
    Not(Nested<Proposition>),
    Any(Vec<Proposition>),
    Same(Nested<[Proposition; 2]>),
}

/// Something that holds or does not. Combine propositions with `!`, `&` and `|`.
#[derive(Clone)]
#[must_use = "a proposition does nothing until it is posted"]
pub struct Proposition(Form);

impl Proposition {
    /// A proposition for which `build` makes the propagator, reified if it is given a control.
    pub fn built_by(
        build: impl Fn(&mut Model, Option<Control>) -> Result<Constraint, Misuse>
        + Send
        + Sync
        + 'static,
    ) -> Self {
        Self(Form::Built(Nested::new(Arc::new(build))))
    }

    /// A proposition called `name` that can only be imposed.
    pub fn imposed_by(
        name: &'static str,
        build: impl Fn(&mut Model) -> Result<Constraint, Misuse> + Send + Sync + 'static,
    ) -> Self {
        Self::built_by(move |model, control| {
            if control.is_some() {
                Err(Misuse::NotReifiable(name))
            } else {
                build(model)
            }
        })
    }

    pub(super) fn compare(difference: Expression, comparison: Comparison) -> Self {
        Self(Form::Comparison(difference, comparison))
    }

    /// If this holds, so does `other`.
    pub fn implies(self, other: impl Into<Self>) -> Self {
        !self | other
    }

    /// This holds exactly when `other` does.
    pub fn iff(self, other: impl Into<Self>) -> Self {
        Self(Form::Same(Nested::new(Arc::new([self, other.into()]))))
    }

    /// Posts the propagators that make this hold.
    pub fn impose(&self, model: &mut Model) -> Result<(), Misuse> {
        for constraint in self.constraints(model)? {
            model.add(constraint, Role::Constraint);
        }
        Ok(())
    }

    /// The propagators that would make this hold. Only those of its subexpressions are posted.
    pub fn constraints(&self, model: &mut Model) -> Result<Vec<Constraint>, Misuse> {
        if let Form::Not(negated) = &self.0
            && let Form::Any(parts) = &negated.0
        {
            let parts = parts.iter().map(|part| (!part.clone()).constraints(model));
            return Ok(parts.collect::<Result<Vec<_>, _>>()?.concat());
        }
        Ok(vec![self.constraint(model, None)?])
    }

    /// A literal that is true exactly when this holds.
    pub fn to_literal(&self, model: &mut Model) -> Result<Literal, Misuse> {
        match &self.0 {
            Form::Boolean(x) => {
                let var = x.var_in(model)?;
                let is_boolean = model.space().is_within(var, &[(0, 1)]);
                if is_boolean {
                    Ok(var.into())
                } else {
                    x.differs(0).to_literal(model)
                }
            }
            Form::Not(negated) => Ok(!negated.to_literal(model)?),
            _ => {
                let scope = model.scope();
                let truth = model.problem.space.new_bool(scope);
                let definition = self.constraint(model, Some(Control::Iff(truth.into())))?;
                model.add(definition, Role::Definition(truth.var()));
                Ok(truth.into())
            }
        }
    }

    fn constraint(
        &self,
        model: &mut Model,
        control: Option<Control>,
    ) -> Result<Constraint, Misuse> {
        with_room(|| self.by_form(model, control))
    }

    fn by_form(&self, model: &mut Model, control: Option<Control>) -> Result<Constraint, Misuse> {
        let literals = |parts: &[Self], model: &mut Model| {
            parts
                .iter()
                .map(|part| part.to_literal(model))
                .collect::<Result<Vec<_>, _>>()
        };
        let clause = match &self.0 {
            Form::Comparison(difference, comparison) => {
                return compare(difference.to_linear(model, *comparison)?, model, control);
            }
            Form::Built(build) => return build(model, control),
            Form::Same(sides) => {
                // A condition that is equated with a Boolean is reified by that very variable.
                if let (
                    [condition, truth @ Self(Form::Boolean(_))]
                    | [truth @ Self(Form::Boolean(_)), condition],
                    None,
                ) = (&**sides, control)
                {
                    let truth = truth.to_literal(model)?;
                    return condition.constraint(model, Some(Control::Iff(truth)));
                }
                let mut literals = literals(&**sides, model)?;
                literals.extend(control.map(Control::literal));
                return Ok(int::parity(&literals, control.is_some()));
            }
            Form::Any(parts) => literals(parts, model)?,
            Form::Boolean(_) | Form::Not(_) => vec![self.to_literal(model)?],
        };
        Ok(control.map_or_else(
            || int::clause(&clause),
            |control| int::clause_reified(&clause, control),
        ))
    }
}

/// A linear constraint, except that two variables are equated on their domains.
fn compare(
    linear: Linear,
    model: &mut Model,
    control: Option<Control>,
) -> Result<Constraint, Misuse> {
    if let (
        [
            Term {
                coefficient: 1,
                var: x,
            },
            Term {
                coefficient: -1,
                var: y,
            },
        ],
        0,
    ) = (&linear.terms[..], linear.constant)
    {
        match (linear.comparison, control) {
            _ if x == y => {}
            (Comparison::Equal, None) => return Ok(int::equal(*x, *y, 0)),
            (Comparison::Equal, Some(control)) => {
                return Ok(int::equal_reified(*x, *y, 0, control));
            }
            (Comparison::NotEqual, Some(Control::Iff(truth))) => {
                return Ok(int::equal_reified(*x, *y, 0, Control::Iff(!truth)));
            }
            _ => {}
        }
    }
    let space = &mut model.problem.space;
    Ok(match control {
        Some(control) => linear.reified(space, control)?,
        None => linear.constraint(space)?,
    })
}

/// At least one of `parts` holds.
pub fn any(parts: impl IntoIterator<Item = impl Into<Proposition>>) -> Proposition {
    let mut flat = Vec::new();
    for part in parts.into_iter().map(Into::into) {
        match part.0 {
            // So a long chain of `|` is not copied at each link.
            Form::Any(inner) if flat.is_empty() => flat = inner,
            Form::Any(inner) => flat.extend(inner),
            _ => flat.push(part),
        }
    }
    Proposition(Form::Any(flat))
}

/// All of `parts` hold.
pub fn all(parts: impl IntoIterator<Item = impl Into<Proposition>>) -> Proposition {
    !any(parts.into_iter().map(|part| !part.into()))
}

/// `item` is one of `values`.
pub fn between(item: impl Into<Expression>, values: RangeInclusive<i64>) -> Proposition {
    let (item, ranges) = (item.into(), int::ranges::normalized([values.into_inner()]));
    Proposition::built_by(move |model, control| {
        let x = item.to_var(model)?;
        Ok(control.map_or_else(
            || int::member(x, &ranges),
            |control| int::member_reified(x, &ranges, control),
        ))
    })
}

/// The variable is not 0.
impl From<Int> for Proposition {
    fn from(x: Int) -> Self {
        Self(Form::Boolean(x))
    }
}

impl Not for Proposition {
    type Output = Self;

    fn not(self) -> Self {
        match self.0 {
            Form::Not(negated) => negated.unwrap_or_clone(),
            Form::Comparison(difference, Comparison::Equal) => difference.differs(0),
            Form::Comparison(difference, Comparison::NotEqual) => difference.equals(0),
            Form::Comparison(difference, Comparison::AtMost) => difference.gt(0),
            _ => Self(Form::Not(Nested::new(Arc::new(self)))),
        }
    }
}

impl<T: Into<Self>> BitOr<T> for Proposition {
    type Output = Self;

    fn bitor(self, other: T) -> Self {
        any([self, other.into()])
    }
}

impl<T: Into<Self>> BitAnd<T> for Proposition {
    type Output = Self;

    fn bitand(self, other: T) -> Self {
        all([self, other.into()])
    }
}
