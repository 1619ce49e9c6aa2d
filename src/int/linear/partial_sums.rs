//! Variables for the parts of a long sum, in a balanced tree.
//!
//! A learned clause can then say how many there are in a row, rather than which. That makes a counting
//! argument short that would otherwise go through every combination.

use crate::engine::Decomposition;
use crate::int::{Comparison, IntStore, IntVar, Linear, Term};
use crate::source::Origin;

/// A sum gets a tree if it has this many terms, none of which can be further from 0 than that.
const FEWEST_TERMS: usize = 10;
const SMALL: i128 = 1000;
/// The terms that each node of the tree adds up.
const ARITY: usize = 3;

impl Linear {
    /// Puts a few partial sums in the place of its small terms, if those are many.
    pub(super) fn name_partial_sums(&mut self, parts: &mut Decomposition) {
        if self.terms.len() < FEWEST_TERMS || self.comparison == Comparison::NotEqual {
            return;
        }
        let positives = self.terms.iter().filter(|it| it.coefficient > 0).count();
        let is_part = |term: &Term| {
            let (low, high) = term.bounds(parts.store);
            // The only term of its sign is the total, and other constraints have the sum without it.
            let alike = if term.coefficient > 0 {
                positives
            } else {
                self.terms.len() - positives
            };
            -SMALL <= low && high <= SMALL && alike > 1
        };
        let (mut summed, others): (Vec<_>, Vec<_>) = self.terms.iter().copied().partition(is_part);
        if summed.len() < FEWEST_TERMS || !parts.affords(40 * summed.len() as u64) {
            return;
        }
        while summed.len() > 1 {
            summed = summed
                .chunks(ARITY)
                .map(|it| partial_sum(parts, it))
                .collect();
        }
        self.terms = [summed, others].concat();
    }
}

/// One term that is the sum of `terms`. Constraints on the same sum, or its negation, share it.
fn partial_sum(parts: &mut Decomposition, terms: &[Term]) -> Term {
    if let [only] = terms {
        return *only;
    }
    let sign = terms[0].coefficient.signum();
    let signed = || terms.iter().map(|it| (sign * it.coefficient, it.var));
    let key: Vec<_> = signed().map(|it| (it.0, it.1.var())).collect();
    let known = parts.parts.sums.get(&key).copied().map(IntVar);
    let var = known.unwrap_or_else(|| {
        let bounds =
            signed().map(|(coefficient, var)| Term { coefficient, var }.bounds(parts.store));
        let (low, high) = bounds.fold((0, 0), |sum, it| (sum.0 + it.0, sum.1 + it.1));
        let var = parts.store.new_int(low as i64, high as i64, Origin::ROOT);
        let sum = Linear::new(signed().chain([(-1, var)]), Comparison::Equal, 0);
        let filter = sum
            .constraint(parts.store)
            .expect("a few small terms cannot overflow");
        parts.always(|parts| parts.keep(filter));
        parts.parts.sums.insert(key, var.var());
        var
    });
    Term {
        coefficient: sign,
        var,
    }
}
