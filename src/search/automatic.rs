//! The branching for models that name none.

use crate::engine::{Branching, Choice, Experience, Space, Var};
use crate::int::{IntStore, IntVar};

/// Failure-weighted branching on variables of any kind.
///
/// It stays with the variable that last failed, and otherwise takes the one with the fewest values
/// for its [weight](Experience::weight). It tries the value of the best solution so far first.
#[derive(Clone, Debug)]
pub struct Automatic {
    /// In order of creation. Integers are read directly, which is quicker than by their kind.
    vars: Vec<(Var, Option<IntVar>)>,
}

impl Automatic {
    /// Branches on `vars` until all are fixed.
    pub fn new(space: &Space, vars: impl IntoIterator<Item = Var>) -> Self {
        let open = vars.into_iter().filter(|&var| !space.is_determined(var));
        let mut vars: Vec<_> = open.map(|var| (var, space.as_int(var))).collect();
        vars.sort_unstable();
        vars.dedup();
        Self { vars }
    }
}

impl Branching for Automatic {
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice> {
        /// Only this many open variables are compared, so that a dive into a huge model is linear.
        const MOST_CANDIDATES: usize = 2048;
        let is_open = |&(var, int): &(Var, Option<IntVar>)| {
            !int.map_or_else(|| space.is_determined(var), |x| space.is_fixed(x))
        };
        *done += self.vars[*done as usize..].iter().position(is_open)? as u32;
        let vars = &self.vars[*done as usize..];
        let is_ours = |var: &Var| {
            vars.binary_search_by_key(var, |entry| entry.0)
                .is_ok_and(|at| is_open(&vars[at]))
        };
        let var = experience.last_conflict().filter(is_ours).or_else(|| {
            let candidates = vars.iter().copied().filter(is_open).take(MOST_CANDIDATES);
            let best = candidates.min_by_key(|&(var, int)| {
                let size =
                    int.map_or_else(|| space.domain(var).size(space, var), |x| space.size(x));
                // Positive floats are ordered as their bits are.
                (size as f64 / experience.weight(var)).to_bits()
            });
            best.map(|entry| entry.0)
        })?;
        Some(Choice::either(space.domain(var).split(
            space,
            var,
            experience.hint(var),
        )))
    }

    fn uses_weights(&self) -> bool {
        true
    }
}
