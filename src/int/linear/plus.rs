//! The commonest equation, with no multiplication.

use std::any::Any;

use super::filter::described_by_linear;
use super::{explain, merge_aliases};
use crate::engine::{
    Cost, Decomposed, Decomposition, Explained, Filtered, Names, Parameters, Propagator, Reason,
    Status, Store, Wake,
};
use crate::int::{Comparison, Formula, IntStore, IntVar, Linear, Term};

/// `x + y = z + offset`, bounds consistent.
pub(super) struct Plus {
    x: IntVar,
    y: IntVar,
    z: IntVar,
    offset: i64,
}

impl Plus {
    /// For three terms with the coefficients 1 or −1, unless all have the same sign.
    pub fn new(mut terms: [Term; 3], constant: i64) -> Option<Self> {
        let sign = terms.iter().map(|term| term.coefficient).sum::<i64>();
        terms.sort_by_key(|term| term.coefficient != sign);
        let [x, y, z] = terms.map(|term| term.var);
        (sign.abs() == 1).then(|| Self {
            x,
            y,
            z,
            offset: sign * constant,
        })
    }

    fn linear(&self) -> Linear {
        Linear::new(
            [(1, self.x), (1, self.y), (-1, self.z)],
            Comparison::Equal,
            self.offset,
        )
    }
}

impl Propagator for Plus {
    described_by_linear!();

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&[self.x, self.y, self.z], Wake::Bounds);
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let Self { x, y, z, offset } = *self;
        let (mut a, mut b, mut c) = (store.bounds(x), store.bounds(y), store.bounds(z));
        let before = (a, b, c);
        c = (c.0.max(a.0 + b.0 - offset), c.1.min(a.1 + b.1 - offset));
        if c != before.2 {
            store.keep_between(z, c.0, c.1)?;
        }
        a = (a.0.max(c.0 + offset - b.1), a.1.min(c.1 + offset - b.0));
        if a != before.0 {
            store.keep_between(x, a.0, a.1)?;
        }
        b = (b.0.max(c.0 + offset - a.1), b.1.min(c.1 + offset - a.0));
        if b != before.1 {
            store.keep_between(y, b.0, b.1)?;
        }
        // One round is enough, unless a bound fell into a hole.
        if (a, b, c) != (store.bounds(x), store.bounds(y), store.bounds(z)) {
            return Ok(Status::Unfinished);
        }
        Ok(Status::entailed_if(a.0 == a.1 && b.0 == b.1))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        let terms = [(1, self.x), (1, self.y), (-1, self.z)];
        let terms = terms.map(|(coefficient, var)| Term { coefficient, var });
        explain::apart(because, &terms, self.offset.into())
    }
}
