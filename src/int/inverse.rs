//! Two arrays that are each other's inverse function.

use std::sync::Arc;

use super::all_different::Distinct;
use super::ranges::full_words;
use super::size::{TooManyPairs, check_pairs};
use super::{Consistency, IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Slot, Status, Store, Unexplained, Wake, bits,
};

/// `forward[i] = j` exactly when `backward[j] = i`. Each array comes with its first index.
///
/// Every strength mirrors each removal in the other array. Domain strength is domain consistent.
/// Arrays of different lengths have no solution.
///
/// # Errors
/// It keeps two bits for each pair of `i` and `j`, so an array may have up to 32,768 variables.
pub fn inverse(
    store: &mut Store,
    forward: (&[IntVar], i64),
    backward: (&[IntVar], i64),
    consistency: Consistency,
) -> Result<Constraint, TooManyPairs> {
    check_pairs("inverse", [forward.0.len().max(backward.0.len()); 2])?;
    let distinct = (consistency == Consistency::Domain).then(|| Distinct::new(store, forward.0));
    let sides = [forward, backward].map(|(vars, first)| Side {
        vars: vars.into(),
        first,
        seen: store.allocate(
            full_words(vars.len()).flat_map(|word| std::iter::repeat_n(word, vars.len())),
        ),
    });
    Ok(Arc::new(Inverse {
        sides,
        distinct,
        started: store.allocate([0]),
    }))
}

struct Inverse {
    sides: [Side; 2],
    distinct: Option<Distinct>,
    /// Whether the filter has run.
    started: Slot,
}

struct Side {
    vars: Box<[IntVar]>,
    first: i64,
    /// For each 64 values, a word for each variable: those whose loss has not been mirrored.
    seen: Slot,
}

impl Side {
    /// Keeps the values among the indices of `other`.
    fn confine(&self, store: &mut Store, other: &Self) -> Narrowed {
        let last = other.first.saturating_add(other.vars.len() as i64 - 1);
        (self.vars.iter()).try_for_each(|&x| store.keep_between(x, other.first, last))
    }

    fn indexed(&self) -> impl Iterator<Item = (i64, IntVar)> {
        let indices = (0..).map(|at| self.first.saturating_add(at));
        indices.zip(self.vars.iter().copied())
    }

    /// A variable here has only values whose partners in `other` cannot lead back.
    fn explain(&self, because: &mut Reason, other: &Self) -> Explained {
        let is_stuck = |(index, x): (i64, IntVar)| {
            if !because.is_narrowed(x) && because.supposed.is_some() {
                return false;
            }
            let stuck = because.attempt(|because| {
                for (value, partner) in other.indexed() {
                    if because.contains(x, value) {
                        because.require(!because.contains(partner, index))?;
                        because.not_equal(partner, index);
                    } else {
                        because.not_equal(x, value);
                    }
                }
                Ok(())
            });
            stuck.is_ok()
        };
        self.indexed()
            .any(is_stuck)
            .then_some(())
            .ok_or(Unexplained)
    }

    /// Tells `other` what has changed here.
    fn mirror(&self, store: &mut Store, other: &Self) -> Narrowed {
        let count = self.vars.len();
        for word in 0..count.div_ceil(64) {
            let (base, partners) = (other.first + 64 * word as i64, &other.vars[64 * word..]);
            for (at, &x) in self.vars.iter().enumerate() {
                let (slot, values) = (self.seen.offset(word * count + at), store.window(x, base));
                let gone = store.word(slot) & !values;
                if gone == 0 {
                    continue;
                }
                store.set_word(slot, values);
                let index = self.first + at as i64;
                bits(gone).try_for_each(|bit| store.remove(partners[bit], index))?;
                if let Some(value) = store.value(x) {
                    store.fix(other.vars[(value - other.first) as usize], index)?;
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Inverse {
    fn name(&self) -> &'static str {
        "inverse"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.sides
            .iter()
            .for_each(|side| parameters.add_all(&side.vars, Wake::Any));
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let [forward, backward] = &self.sides;
        if forward.vars.len() != backward.vars.len() {
            return Err(Failed);
        }
        if store.word(self.started) == 0 {
            store.set_word(self.started, 1);
            forward.confine(store, backward)?;
            backward.confine(store, forward)?;
        }
        let all_fixed = forward.vars.iter().all(|&x| store.is_fixed(x));
        forward.mirror(store, backward)?;
        for (side, other) in [(backward, forward), (forward, backward)]
            .into_iter()
            .cycle()
        {
            let before = store.changes();
            side.mirror(store, other)?;
            if store.changes() == before {
                break;
            }
        }
        let Some(distinct) = self.distinct.as_ref().filter(|_| !all_fixed) else {
            return Ok(Status::entailed_if(all_fixed));
        };
        let before = store.changes();
        let open = distinct.remove_fixed_values(store)?;
        distinct.remove_unmatched_values(store, open)?;
        Ok(if store.changes() == before {
            Status::Fixpoint
        } else {
            Status::Unfinished
        })
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        let [forward, backward] = &self.sides;
        if forward.vars.len() != backward.vars.len() {
            return Ok(());
        }
        (forward.explain(because, backward))
            .or_else(|_| backward.explain(because, forward))
            .or_else(|_| self.distinct.as_ref().ok_or(Unexplained)?.explain(because))
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        let [forward, backward] = &self.sides;
        let count = forward.vars.len();
        if count != backward.vars.len() || !parts.affords((count * count) as u64) {
            return Decomposed::No;
        }
        for (own, other) in [(forward, backward), (backward, forward)] {
            let last = other.first.saturating_add(count as i64 - 1);
            own.vars
                .iter()
                .for_each(|&x| parts.confine(x, other.first, last));
        }
        for (i, x) in forward.indexed() {
            for (j, y) in backward.indexed() {
                let (there, back) = (parts.equals(x, j), parts.equals(y, i));
                parts.equate(there, back);
            }
        }
        match self.distinct {
            Some(_) => Decomposed::Weakly,
            None => Decomposed::Fully,
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [forward, backward] = self
            .sides
            .each_ref()
            .map(|side| text::list(names, &side.vars));
        format!("inverse({forward}, {backward})")
    }

    fn constants(&self) -> Vec<i64> {
        self.sides.iter().map(|side| side.first).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Space, SpaceStatus};
    use crate::int::LIMIT;
    use crate::int::testing::{Case, Strength, Subject, check, values_of};
    use crate::source::Origin;

    #[test]
    fn inverses_agree_with_enumeration() {
        for (consistency, strength) in [
            (Consistency::Value, Strength::Check),
            (Consistency::Domain, Strength::Domain),
        ] {
            check(|case| {
                let count = case.random.i64(0..=4);
                let [f, g] = [(); 2].map(|()| [1, 1, 0, -LIMIT, LIMIT - 5][case.random.usize(..5)]);
                let array = |case: &mut Case, count: i64, first: i64| -> Vec<IntVar> {
                    let spill = i64::from(case.random.u8(..4) == 0);
                    (0..count)
                        .map(|_| case.int(first, first + count - 1 + spill))
                        .collect()
                };
                let forward = array(case, count, g);
                let backward = match case.random.u8(..8) {
                    0 => array(case, count + 1, f),
                    1 => forward.clone(),
                    _ => array(case, count, f),
                };
                let constraint =
                    inverse(&mut case.space, (&forward, f), (&backward, g), consistency).unwrap();
                Subject::new(constraint, strength, move |s| {
                    let undoes = |a: &[IntVar], a_first: i64, b: &[IntVar], b_first: i64| {
                        (values_of(s, a).into_iter().zip(a_first..)).all(|(value, index)| {
                            usize::try_from(value - b_first)
                                .ok()
                                .and_then(|at| b.get(at))
                                .is_some_and(|&x| s.min(x) == index)
                        })
                    };
                    undoes(&forward, f, &backward, g) && undoes(&backward, g, &forward, f)
                })
            });
        }
    }

    #[test]
    fn removals_are_mirrored_beyond_one_word() {
        let mut space = Space::new();
        let [f, g] = [(); 2].map(|()| {
            (0..100)
                .map(|_| space.new_int(1, 100, Origin::ROOT))
                .collect::<Vec<_>>()
        });
        let constraint = inverse(&mut space, (&f, 1), (&g, 1), Consistency::Domain).unwrap();
        space.post(constraint, Origin::ROOT);
        space.keep_between(f[70], 80, 81).unwrap();
        space.keep_between(f[71], 80, 81).unwrap();
        assert_eq!(space.status(), SpaceStatus::Stable);
        assert_eq!(
            (space.bounds(g[79]), space.size(g[0]), space.size(f[0])),
            ((71, 72), 98, 98)
        );
    }
}
