//! The arguments of one flat constraint, as the things that propagators take.

use std::sync::Arc;

use super::post::Poster;
use super::program::{Slice, Value};
use super::refusal::Refusal;
use crate::engine::Store;
use crate::int::{Consistency, Control, IntStore, IntVar, Literal};

/// One flat constraint that is being posted. Positions count from 0, and lie within its arity.
pub(super) struct Call<'c, 'p> {
    pub poster: &'c mut Poster<'p>,
    pub name: &'p str,
    pub arguments: &'p [Value],
    pub annotations: Slice,
    /// The Boolean of a `_reif` or `_imp` form, unless that is the constant `true`.
    pub control: Option<Control>,
}

impl<'p> Call<'_, 'p> {
    /// The store, for propagators that keep state in it.
    pub fn store(&mut self) -> &mut Store {
        self.poster.store()
    }

    /// The strength that an annotation asks for.
    pub fn consistency(&self) -> Option<Consistency> {
        let program = self.poster.program;
        program
            .values(self.annotations)
            .iter()
            .find_map(|&annotation| match program.annotation(annotation)?.0 {
                "domain" | "domain_propagation" => Some(Consistency::Domain),
                "bounds" | "bounds_propagation" | "boundsZ" | "boundsR" | "boundsD" => {
                    Some(Consistency::Bounds)
                }
                "value_propagation" | "val" => Some(Consistency::Value),
                _ => None,
            })
    }

    /// The error for an argument that is not `expected`.
    pub fn mismatch(&self, position: usize, expected: &str) -> Refusal {
        Refusal::new(format!(
            "argument {} of `{}` must be {expected}",
            position + 1,
            self.name
        ))
    }

    /// Makes the Boolean at `position` true exactly when the constraint holds.
    pub fn controlled_by(&mut self, position: usize) -> Result<&mut Self, Refusal> {
        self.control = self.condition(position)?.map(Control::Iff);
        Ok(self)
    }

    /// The Boolean at `position`, unless it is the constant `true`.
    pub fn condition(&mut self, position: usize) -> Result<Option<Literal>, Refusal> {
        match self.arguments[position] {
            Value::Bool(true) => Ok(None),
            _ => self.literal(position).map(Some),
        }
    }

    /// The elements of an array, as they are in the program.
    pub fn array(&self, position: usize) -> Result<&'p [Value], Refusal> {
        Ok(self.poster.program.values(self.slice(position)?))
    }

    fn slice(&self, position: usize) -> Result<Slice, Refusal> {
        match self.arguments[position] {
            Value::Array(elements) => Ok(elements),
            _ => Err(self.mismatch(position, "an array")),
        }
    }

    /// An integer or a Boolean. A constant becomes a fixed variable.
    pub fn int(&mut self, position: usize) -> Result<IntVar, Refusal> {
        let found = self.poster.int(self.arguments[position])?;
        found.ok_or_else(|| self.mismatch(position, "an integer"))
    }

    /// An array of integers or Booleans.
    pub fn ints(&mut self, position: usize) -> Result<Vec<IntVar>, Refusal> {
        let elements = self.array(position)?;
        let mut vars = Vec::with_capacity(elements.len());
        for &element in elements {
            let found = self.poster.int(element)?;
            vars.push(found.ok_or_else(|| self.mismatch(position, "an array of integers"))?);
        }
        Ok(vars)
    }

    /// As [`ints`](Self::ints), with one copy for all the constraints that name the same array.
    pub fn shared_ints(&mut self, position: usize) -> Result<Arc<[IntVar]>, Refusal> {
        let key = self.slice(position)?;
        if let Some(known) = self.poster.shared_ints.get(&key) {
            return Ok(known.clone());
        }
        let vars: Arc<[IntVar]> = self.ints(position)?.into();
        self.poster.shared_ints.insert(key, vars.clone());
        Ok(vars)
    }

    /// A Boolean.
    pub fn literal(&mut self, position: usize) -> Result<Literal, Refusal> {
        let var = self.poster.int(self.arguments[position])?;
        var.and_then(|var| self.as_literal(var))
            .ok_or_else(|| self.mismatch(position, "a Boolean"))
    }

    /// An array of Booleans.
    pub fn literals(&mut self, position: usize) -> Result<Vec<Literal>, Refusal> {
        let literals: Option<_> = self
            .ints(position)?
            .into_iter()
            .map(|var| self.as_literal(var))
            .collect();
        literals.ok_or_else(|| self.mismatch(position, "an array of Booleans"))
    }

    fn as_literal(&mut self, var: IntVar) -> Option<Literal> {
        let (low, high) = self.store().bounds(var);
        (low >= 0 && high <= 1).then(|| var.into())
    }

    /// The integer or Boolean at `position`, if it is a constant.
    pub fn fixed(&self, position: usize) -> Option<i64> {
        self.arguments[position].constant()
    }

    /// A constant integer or Boolean.
    pub fn constant(&self, position: usize) -> Result<i64, Refusal> {
        self.fixed(position)
            .ok_or_else(|| self.mismatch(position, "a constant"))
    }

    /// An array of constants.
    pub fn constants(&self, position: usize) -> Result<Vec<i64>, Refusal> {
        let values: Option<_> = self
            .array(position)?
            .iter()
            .map(|value| value.constant())
            .collect();
        values.ok_or_else(|| self.mismatch(position, "an array of constants"))
    }

    /// As [`constants`](Self::constants), with one copy for all the constraints that name the same array.
    pub fn shared_constants(&mut self, position: usize) -> Result<Arc<[i64]>, Refusal> {
        let key = self.slice(position)?;
        if let Some(known) = self.poster.shared_constants.get(&key) {
            return Ok(known.clone());
        }
        let values: Arc<[i64]> = self.constants(position)?.into();
        self.poster.shared_constants.insert(key, values.clone());
        Ok(values)
    }

    /// A constant set, as sorted ranges.
    pub fn ranges(&self, position: usize) -> Result<&'p [(i64, i64)], Refusal> {
        match self.arguments[position] {
            Value::Set(ranges) => Ok(self.poster.program.ranges(ranges)),
            _ => Err(self.mismatch(position, "a constant set")),
        }
    }
}
