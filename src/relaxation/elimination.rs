//! Gaussian elimination on sparse equations, in exact arithmetic.
//!
//! A multiplier that is off in its last digit leaves a trace of a column in the sum. If that column has
//! no bound, the trace spoils the whole proof. This finds the small changes that remove it.

use rustc_hash::FxHashMap;

use super::{Exact, merge};
use crate::engine::Stop;

/// `Σ coefficient · change + error = 0`, with one change for each unknown.
pub(super) struct Equation {
    pub terms: Vec<(usize, Exact)>,
    pub error: Exact,
}

/// Changes `values` so that all `equations` hold, each by the value that weighs most in it. Gives
/// `None` if they cannot hold, or a stop is requested first.
pub(super) fn correct(
    values: &mut [Exact],
    mut equations: Vec<Equation>,
    stop: &Stop,
) -> Option<()> {
    equations.sort_by_key(|equation| equation.terms.len());
    // Each gives its unknown in terms of those that were not yet solved for.
    let mut solved = Vec::<(usize, Equation)>::new();
    let mut places = FxHashMap::<usize, usize>::default();
    for Equation {
        mut terms,
        mut error,
    } in equations
    {
        while let Some((place, at)) = (terms.iter().enumerate())
            .filter_map(|(at, term)| Some((*places.get(&term.0)?, at)))
            .min()
        {
            if stop.is_requested() {
                return None;
            }
            let ((_, factor), known) = (terms.remove(at), &solved[place].1);
            terms.extend(
                known
                    .terms
                    .iter()
                    .map(|(unknown, it)| (*unknown, it * &factor)),
            );
            error += &(&known.error * &factor);
            merge(&mut terms);
        }
        let weight = |&at: &usize| (terms[at].1.to_f64() * values[terms[at].0].to_f64()).abs();
        match (0..terms.len()).max_by(|a, b| weight(a).total_cmp(&weight(b))) {
            None if error.sign() == 0 => {}
            None => return None,
            Some(at) => {
                let (unknown, pivot) = terms.remove(at);
                let pivot = -&pivot;
                terms.iter_mut().for_each(|term| term.1 = &term.1 / &pivot);
                places.insert(unknown, solved.len());
                solved.push((
                    unknown,
                    Equation {
                        terms,
                        error: &error / &pivot,
                    },
                ));
            }
        }
    }
    let mut changes = vec![Exact::ZERO; values.len()];
    for (unknown, Equation { terms, error }) in solved.into_iter().rev() {
        let change = (terms.iter()).fold(error, |sum, (other, factor)| {
            &sum + &(factor * &changes[*other])
        });
        values[unknown] += &change;
        changes[unknown] = change;
    }
    Some(())
}
