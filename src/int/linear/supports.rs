//! Domain reasoning on an equation, by listing its solutions.
//!
//! The values of all open terms but the last are tried in turn, and the last follows from them. Where
//! the last two are `x − y`, as in the index of a matrix, 64 values are tried at once. While the
//! domains are too large for that, only bounds are narrowed.

use std::any::Any;
use std::sync::Arc;

use super::sums::Wide;
use super::{LONGEST_SHORT, NARROW, Overflow};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Parameters,
    Propagator, Reason, Status, Store, Wake,
};
use crate::int::table::rows_as_clauses;
use crate::int::{Comparison, IntStore, Linear, Term};

/// The most combinations to try in one run, and the widest domain to keep a bit a value for.
const MOST_COMBINATIONS: u64 = 1 << 16;
const WIDEST: i64 = 1 << 20;

impl Linear {
    /// As [`constraint`](Self::constraint), but an equation also loses the values inside its bounds
    /// that are in no solution, whenever that takes at most 65,536 trials and no domain is wider than
    /// 2²⁰. Inequalities are domain consistent anyway.
    pub fn domain_constraint(mut self, store: &mut Store) -> Result<Constraint, Overflow> {
        self.simplify(store)?;
        let is_narrow = self
            .magnitude(store)
            .is_some_and(|magnitude| magnitude < NARROW);
        if self.comparison != Comparison::Equal || self.terms.len() < 2 || !is_narrow {
            return self.constraint(store);
        }
        // The filter for a long sum relies on a tally, which the engine keeps only if it is posted.
        let bounds = if self.terms.len() <= LONGEST_SHORT {
            self.clone().constraint(store)?
        } else {
            self.on_sum(Wide(self.terms.as_slice().into()), None)
        };
        // Terms with a coefficient of ±1 go last, and among them the largest domains.
        self.terms
            .sort_by_key(|term| (term.coefficient.abs() == 1, store.size(term.var)));
        Ok(Arc::new(Supported {
            terms: self.terms.into(),
            constant: self.constant as i64,
            bounds,
        }))
    }
}

struct Supported {
    terms: Box<[Term]>,
    constant: i64,
    bounds: Constraint,
}

/// An open term, with its least value and the place of that value's bit.
#[derive(Clone, Copy)]
struct Open {
    term: Term,
    low: i64,
    first_word: usize,
}

impl Open {
    /// Notes that `base + i` is in a solution for each bit `i` of `values`.
    #[inline]
    fn mark(&self, marks: &mut [u64], base: i64, values: u64) {
        let (offset, values) = match base - self.low {
            offset @ 0.. => (offset as usize, values),
            below => (0, values >> -below),
        };
        let (word, spread) = (
            self.first_word + offset / 64,
            u128::from(values) << (offset % 64),
        );
        marks[word] |= spread as u64;
        marks[word + 1] |= (spread >> 64) as u64;
    }
}

#[derive(Default)]
struct Scratch {
    open: Vec<Open>,
    marks: Vec<u64>,
}

fn is_difference(x: &Open, y: &Open) -> bool {
    x.term.coefficient.abs() == 1 && x.term.coefficient == -y.term.coefficient
}

/// Marks the values with which `terms` add up to `sum`, and says whether there are any.
fn mark_solutions(store: &Store, terms: &[Open], sum: i64, marks: &mut [u64]) -> bool {
    let mut found = false;
    match terms {
        [] => found = sum == 0,
        [last] => {
            let Term { coefficient, var } = last.term;
            let value = if coefficient.abs() == 1 {
                sum * coefficient
            } else {
                sum / coefficient
            };
            found = value * coefficient == sum && store.contains(var, value);
            if found {
                last.mark(marks, value, 1);
            }
        }
        [x, y] if is_difference(x, y) => {
            let (offset, mut from) = (sum * y.term.coefficient, x.low);
            while let Some(base) = store.next_value(x.term.var, from) {
                let shared =
                    store.window(x.term.var, base) & store.window(y.term.var, base + offset);
                if shared != 0 {
                    x.mark(marks, base, shared);
                    y.mark(marks, base + offset, shared);
                    found = true;
                }
                from = base + 64;
            }
        }
        [first, rest @ ..] => {
            for value in store.values(first.term.var) {
                if mark_solutions(store, rest, sum - first.term.coefficient * value, marks) {
                    first.mark(marks, value, 1);
                    found = true;
                }
            }
        }
    }
    found
}

impl Supported {
    /// The rows of a table that says the same, if there is room for one.
    fn solutions(&self, parts: &mut Decomposition) -> Option<Vec<i64>> {
        const MOST_ROWS: u64 = 4096;
        let (last, others) = self.terms.split_last()?;
        let sizes = others.iter().map(|term| parts.store.size(term.var));
        let count = sizes.fold(1, u64::saturating_mul);
        (count <= MOST_ROWS && parts.affords(3 * count * self.terms.len() as u64)).then_some(())?;
        let mut rows = vec![(self.constant, Vec::new())];
        for term in others {
            let extended = rows.iter().flat_map(|(rest, row)| {
                let values = parts.store.values(term.var);
                values.map(move |it| (rest - term.coefficient * it, [row, &[it][..]].concat()))
            });
            rows = extended.collect();
        }
        let whole = rows.into_iter().filter(|it| it.0 % last.coefficient == 0);
        let cells = whole.flat_map(|(rest, row)| row.into_iter().chain([rest / last.coefficient]));
        Some(cells.collect())
    }

    /// Lists the open terms. Returns what they add up to and the words that their marks need, unless
    /// they are too large.
    fn list_open(&self, store: &Store, open: &mut Vec<Open>) -> Option<(i64, usize)> {
        open.clear();
        let (mut sum, mut words) = (self.constant, 0);
        for &term in &self.terms {
            match store.bounds(term.var) {
                (low, high) if low == high => sum -= term.coefficient * low,
                (low, high) if high - low > WIDEST => return None,
                (low, high) => {
                    open.push(Open {
                        term,
                        low,
                        first_word: words,
                    });
                    words += (high - low) as usize / 64 + 2;
                }
            }
        }
        let tried = open.iter().rev().skip(1).map(|it| store.size(it.term.var));
        (tried.fold(1, u64::saturating_mul) <= MOST_COMBINATIONS).then_some((sum, words))
    }
}

impl Propagator for Supported {
    fn name(&self) -> &'static str {
        self.bounds.name()
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.terms
            .iter()
            .for_each(|term| parameters.add(term.var, Wake::Any));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.with_scratch(|store, Scratch { open, marks }: &mut Scratch| {
            let Some((sum, words)) = self.list_open(store, open) else {
                return self.bounds.filter(store).map(|_| Status::Unfinished);
            };
            marks.clear();
            marks.resize(words, 0);
            if !mark_solutions(store, open, sum, marks) {
                return Err(Failed);
            }
            for it in open.iter() {
                for word in 0..=(store.max(it.term.var) - it.low) / 64 {
                    store.remove_window(
                        it.term.var,
                        it.low + 64 * word,
                        !marks[it.first_word + word as usize],
                    )?;
                }
            }
            Ok(Status::entailed_if(
                open.iter().all(|it| store.is_fixed(it.term.var)),
            ))
        })
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        self.bounds.explain(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let Some(cells) = self.solutions(parts) else {
            parts.post(self.bounds.clone());
            return Decomposed::Weakly;
        };
        let vars: Vec<_> = self.terms.iter().map(|term| term.var).collect();
        rows_as_clauses(parts, &vars, &cells);
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.bounds.describe(names)
    }

    fn meaning(&self) -> Option<Box<dyn Any>> {
        self.bounds.meaning()
    }

    fn on_alias(&self, store: &mut Store) -> Filtered {
        let terms = self.terms.iter().map(|term| {
            (
                term.coefficient,
                crate::int::IntVar(store.representative(term.var.var())),
            )
        });
        let merged = Linear::new(terms, Comparison::Equal, self.constant).domain_constraint(store);
        merged.map_or(Ok(Status::Unfinished), |merged| store.replace_with(merged))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check};

    #[test]
    fn a_long_equation_with_too_many_combinations_narrows_bounds() {
        let mut space = crate::engine::Space::new();
        let vars = [(); 5].map(|()| space.new_int(10, 100, crate::source::Origin::ROOT));
        let sum = Linear::new(vars.map(|x| (1, x)), Comparison::Equal, 100);
        let sum = sum.domain_constraint(&mut space).unwrap();
        space.post(sum, crate::source::Origin::ROOT);
        space.status();
        assert_eq!((space.failure(), space.bounds(vars[0])), (None, (10, 60)));
    }

    #[test]
    fn equations_are_domain_consistent() {
        for reach in [4, 90, 0] {
            check(|case| {
                let count = case.random.usize(..=4);
                let term = |_| {
                    (
                        [1, -1, 1, -1, 2, -3][case.random.usize(..6)],
                        if reach == 0 {
                            case.any_int()
                        } else {
                            case.int(-reach, reach)
                        },
                    )
                };
                let terms: Vec<_> = (0..count).map(term).collect();
                let mut any_value = |x| {
                    case.random
                        .choice(case.space.values(x).collect::<Vec<_>>())
                        .unwrap()
                };
                let constant: i128 = terms
                    .iter()
                    .map(|&(factor, x)| i128::from(factor) * i128::from(any_value(x)))
                    .sum();
                let constraint = Linear::new(terms.clone(), Comparison::Equal, constant)
                    .domain_constraint(&mut case.space)
                    .unwrap();
                Subject::new(
                    constraint,
                    if reach == 0 {
                        Strength::Check
                    } else {
                        Strength::Domain
                    },
                    move |s| {
                        terms
                            .iter()
                            .map(|&(factor, x)| i128::from(factor) * i128::from(s.min(x)))
                            .sum::<i128>()
                            == constant
                    },
                )
            });
        }
    }
}
