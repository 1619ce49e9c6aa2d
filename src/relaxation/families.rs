//! A quick refutation, in which all rows of one family have the same multiplier.
//!
//! Most shortages are of that kind: all the passes of one loop want more than those of another allow.
//! With each family added up, most columns look alike and become one, so the linear program has a few
//! rows and columns however large the model is. Its multipliers are also the easiest to read.
//! If that fails, families are divided by colour refinement (Grohe and others, 2014), and tried again.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Certificate, Column, Elastic, Exact, Feasibility, Relaxation, Row, merge};
use crate::engine::Stop;

const MOST_FAMILIES: usize = 300;
/// Families are divided this many times at most.
const MOST_ROUNDS: usize = 64;

/// One whose sums still tell multisets apart.
fn hash(value: impl Hash) -> u64 {
    fastrand::Rng::with_seed(FxBuildHasher.hash_one(value)).u64(..)
}

/// The rows by their colour, unless there are too many colours.
fn families(colours: &[(usize, u64)]) -> Option<Vec<Vec<usize>>> {
    let (mut families, mut known) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for &(row, colour) in colours {
        match *known.entry(colour).or_insert(families.len()) {
            MOST_FAMILIES => return None,
            family if family == families.len() => families.push(vec![row]),
            family => families[family].push(row),
        }
    }
    Some(families)
}

impl Relaxation {
    /// A family is the rows of one shape whose first owners have the same `place`. Rows with an owner
    /// that has none are left out. Unless it `refines` them, families are only tried whole.
    pub fn refute_by_families(
        &self,
        place: &dyn Fn(usize) -> Option<usize>,
        refines: bool,
        stop: &Stop,
    ) -> Option<Certificate> {
        let usable = self
            .rows
            .iter()
            .enumerate()
            .filter(|it| it.1.owners.iter().all(|&it| place(it).is_some()));
        let shape = |row: &Row| {
            let count = |sign| {
                row.terms
                    .iter()
                    .filter(|term| term.1.sign() == sign)
                    .take(2)
                    .count()
            };
            hash((
                row.owners.first().map(|&it| place(it)),
                row.sense,
                count(1),
                count(-1),
            ))
        };
        let mut colours: Vec<_> = usable.map(|(at, row)| (at, shape(row))).collect();
        let coarse = families(&colours)?;
        self.refute_with(&coarse, stop).or_else(|| {
            let mut fine = coarse.clone();
            for _ in (0..MOST_ROUNDS).filter(|_| refines) {
                self.refine(&mut colours);
                match families(&colours) {
                    Some(finer) if finer.len() > fine.len() && !stop.is_requested() => fine = finer,
                    _ => break,
                }
            }
            (fine.len() > coarse.len()).then(|| self.refute_with(&fine, stop))?
        })
    }

    /// Tells rows apart by their coefficients, and by the colours of the rows that they share columns with.
    fn refine(&self, colours: &mut [(usize, u64)]) {
        let mut columns = vec![0_u64; self.columns.len()];
        for &(row, colour) in colours.iter() {
            for (column, factor) in &self.rows[row].terms {
                columns[*column] = columns[*column].wrapping_add(hash((colour, factor)));
            }
        }
        for (row, colour) in colours {
            let terms = self.rows[*row]
                .terms
                .iter()
                .map(|(column, factor)| hash((columns[*column], factor)));
            *colour = hash((*colour, terms.fold(0, u64::wrapping_add)));
        }
    }

    fn refute_with(&self, families: &[Vec<usize>], stop: &Stop) -> Option<Certificate> {
        let sums = self.added_up(families);
        let Feasibility::Refuted(found) = Elastic::default().check(&sums, &|_| true, stop) else {
            return None;
        };
        let found = sums.thinned(found).multipliers;
        let multipliers = found
            .iter()
            .flat_map(|(at, it)| families[*at].iter().map(|&row| (row, it.clone())));
        self.certify(multipliers.collect())
    }

    /// One row for each family, which is its own owner, and one column for all that are alike there.
    fn added_up(&self, families: &[Vec<usize>]) -> Self {
        let mut sums = Self::default();
        let mut patterns = vec![Vec::new(); self.columns.len()];
        for (at, family) in families.iter().enumerate() {
            let mut sum = Row {
                terms: Vec::new(),
                sense: self.rows[family[0]].sense,
                bound: Exact::ZERO,
                float_size: 0.0,
                owners: vec![at],
            };
            for row in family.iter().map(|&row| &self.rows[row]) {
                (row.terms.iter())
                    .for_each(|(column, it)| patterns[*column].push((at, it.clone())));
                sum.bound += &row.bound;
                sum.float_size += row.float_size;
            }
            sums.rows.push(sum);
        }
        let mut known = FxHashMap::<_, usize>::default();
        for (column, mut pattern) in self.columns.iter().zip(patterns) {
            merge(&mut pattern);
            if let Some(&at) = known.get(&pattern) {
                let add = |a: &Option<Exact>, b: &Option<Exact>| Some(a.as_ref()? + b.as_ref()?);
                let Column { low, high, .. } = &mut sums.columns[at];
                (*low, *high) = (add(low, &column.low), add(high, &column.high));
            } else {
                let at = sums.columns.len();
                (pattern.iter())
                    .for_each(|(family, it)| sums.rows[*family].terms.push((at, it.clone())));
                sums.columns.push(column.clone());
                known.insert(pattern, at);
            }
        }
        sums
    }
}
