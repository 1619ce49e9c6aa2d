//! Two constraints on the same long sum.
//!
//! Given `total = sum(x)`, a compiler turns `total < 7` into `sum(x) < 7`, and propagation cannot see
//! what that says of `total`.

use rustc_hash::FxHashMap;

use super::inequality::Inequality;
use crate::engine::{Decision, Life, Space};
use crate::int::IntVar;

/// The bounds and contradictions that follow from pairs of sums which differ in at most one term. Each
/// is a clause, since the sums may have conditions.
pub(crate) fn shared_sums(space: &Space) -> Vec<Vec<Decision>> {
    const SHORTEST: usize = 4;
    const MOST_PARTNERS: usize = 8;
    let all: Vec<_> = space
        .propagator_ids()
        .filter(|&id| space.life(id) == Life::Active)
        .flat_map(|id| Inequality::conditional(space, id))
        .filter(|it| it.terms.len() >= SHORTEST)
        .collect();
    // Hashes add up, so that of a sum without one of its terms is got by subtracting.
    let hash = |x: &IntVar| fastrand::Rng::with_seed(x.var().index() as u64).u64(..);
    let whole = |it: &Inequality| it.terms.keys().map(hash).fold(0, u64::wrapping_add);
    let mut by_hash = FxHashMap::<_, Vec<_>>::default();
    all.iter()
        .for_each(|it| by_hash.entry(whole(it)).or_default().push(it));
    let mut lemmas = Vec::new();
    for longer in &all {
        let own = whole(longer);
        let keys = longer
            .terms
            .keys()
            .map(|x| own.wrapping_sub(hash(x)))
            .chain([own]);
        for shorter in keys
            .filter_map(|key| by_hash.get(&key))
            .flat_map(|found| found.iter().take(MOST_PARTNERS))
        {
            let Some((&x, &coefficient)) = shorter.terms.first_key_value() else {
                continue;
            };
            let sum = match longer
                .terms
                .get(&x)
                .map(|other| (other.signum(), coefficient.signum()))
            {
                Some((1, -1)) => longer.cancel(shorter, x),
                Some((-1, 1)) => shorter.cancel(longer, x),
                _ => None,
            };
            let useful =
                sum.filter(|sum| sum.terms.len() == 1 || sum.terms.is_empty() && sum.bound < 0);
            lemmas.extend(useful.map(|sum| sum.clause()));
        }
    }
    lemmas
}
