//! The branching for models that name none.

use crate::engine::{Branching, Choice, Experience, Space, Var};
use crate::int::{IntStore, IntVar};
use crate::real::{Bisection, Half, RealChoice, RealStore};

/// Failure-weighted branching on variables of any kind.
///
/// It stays with the variable that last failed, and otherwise takes the one with the fewest values
/// for its [weight](Experience::weight). It tries the value of the best solution so far first.
/// Reals come last, and are bisected evenly.
#[derive(Clone, Debug)]
pub struct Automatic {
    /// In order of creation. Integers are read directly, which is quicker than by their kind.
    vars: Vec<Entry>,
    reals: Bisection,
}

type Entry = (Var, Option<IntVar>);

/// With more variables left than this, only the [`LEADING`] open ones within [`REACH`] of the first,
/// and those that recently took part in a failure, are compared. So a dive into a huge model takes linear time.
const MOST_COMPARED: usize = 4096;
const LEADING: usize = 64;
const REACH: usize = 512;

/// 1 exactly if the variable is fixed.
#[inline(always)]
fn size(space: &Space, (var, int): Entry) -> u64 {
    match int {
        Some(x) => space.size(x),
        None if space.is_determined(var) => 1,
        None => space.domain(var).size(space, var).max(2),
    }
}

impl Automatic {
    /// Branches on `vars` until all are fixed.
    pub fn new(space: &Space, vars: impl IntoIterator<Item = Var>) -> Self {
        let open = vars.into_iter().filter(|&var| !space.is_determined(var));
        let mut vars: Vec<_> = open.map(|var| (var, space.as_int(var))).collect();
        vars.sort_unstable();
        vars.dedup();
        let reals: Vec<_> = vars
            .iter()
            .filter_map(|entry| space.as_real(entry.0))
            .collect();
        vars.retain(|entry| space.as_real(entry.0).is_none());
        Self {
            vars,
            reals: Bisection::new(reals, RealChoice::Widest, Half::Inner),
        }
    }

    fn choose_discrete(
        &self,
        space: &Space,
        done: &mut u32,
        experience: &mut Experience,
    ) -> Option<Choice> {
        *done += self.vars[*done as usize..]
            .iter()
            .position(|&entry| size(space, entry) > 1)? as u32;
        let vars = &self.vars[*done as usize..];
        let ours = |var: Var| {
            vars.binary_search_by_key(&var, |entry| entry.0)
                .ok()
                .map(|at| vars[at])
        };
        let last_conflict = experience
            .last_conflict()
            .filter(|&var| ours(var).is_some_and(|entry| size(space, entry) > 1));
        let var = last_conflict.or_else(|| {
            let is_huge = vars.len() > MOST_COMPARED;
            let blamed = if is_huge {
                experience.recently_blamed()
            } else {
                &[]
            };
            let blamed = blamed
                .iter()
                .filter(|&&var| !space.is_determined(var))
                .filter_map(|&var| ours(var));
            let sized =
                |entry: Entry| Some((entry.0, size(space, entry))).filter(|sized| sized.1 > 1);
            let (reach, most) = match is_huge {
                true => (REACH, LEADING),
                false => (MOST_COMPARED, MOST_COMPARED),
            };
            let leading = vars
                .iter()
                .take(reach)
                .copied()
                .filter_map(sized)
                .take(most);
            // Positive floats are ordered as their bits are.
            let score =
                |&(var, size): &(Var, u64)| (size as f64 / experience.weight(var)).to_bits();
            Some(leading.chain(blamed.filter_map(sized)).min_by_key(score)?.0)
        })?;
        Some(Choice::either(space.domain(var).split(
            space,
            var,
            experience.hint(var),
        )))
    }
}

impl Branching for Automatic {
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice> {
        self.choose_discrete(space, done, experience)
            .or_else(|| self.reals.choose(space, &mut 0, experience))
    }

    fn uses_weights(&self) -> bool {
        true
    }
}
