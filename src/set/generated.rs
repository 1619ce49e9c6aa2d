//! The filters of the standard operators. Do not edit: they are written by `generator/rust.rs`, with
//! `REGENERATE=1 cargo test --lib generated_filters_are_current`.

use super::SetVar;
use super::bounds::Bounds;
use super::elements::Elements;
use super::filter::Outcome;
use super::operators::Projectors;
use crate::engine::{Status, Store, Wake};

pub(super) struct Subset;

impl Projectors<2> for Subset {
    const NAME: &'static str = "set_subset";
    const WAKES: [Wake; 2] = [Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y]: &[SetVar; 2]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        x.at_most(y.most)?;
        y.at_least(x.least)?;
        loop {
            let mut again = false;
            y.include(&x.lower)?;
            again |= x.restrict(&y.upper)?;
            if !again {
                break;
            }
        }
        let entailed = x.upper.intersection(&y.lower.complement()).is_empty();
        x.save(store)?;
        y.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Equal;

impl Projectors<2> for Equal {
    const NAME: &'static str = "set_equal";
    const WAKES: [Wake; 2] = [Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y]: &[SetVar; 2]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        loop {
            let mut again = false;
            x.include(&y.lower)?;
            again |= y.include(&x.lower)?;
            again |= x.restrict(&y.upper)?;
            again |= y.restrict(&x.upper)?;
            again |= x.at_least(y.least)?;
            again |= y.at_least(x.least)?;
            again |= x.at_most(y.most)?;
            again |= y.at_most(x.most)?;
            if !again {
                break;
            }
        }
        let entailed = x.upper.intersection(&y.lower.complement()).union(&y.upper.intersection(&x.lower.complement())).is_empty();
        x.save(store)?;
        y.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Disjoint;

impl Projectors<2> for Disjoint {
    const NAME: &'static str = "disjoint";
    const WAKES: [Wake; 2] = [Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y]: &[SetVar; 2]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        loop {
            let mut again = false;
            x.restrict(&y.lower.complement())?;
            again |= y.restrict(&x.lower.complement())?;
            if !again {
                break;
            }
        }
        loop {
            let mut again = false;
            again |= x.at_most(x.upper.union(&y.upper).count() - y.least)?;
            again |= y.at_most(x.upper.union(&y.upper).count() - x.least)?;
            if !again {
                break;
            }
        }
        let entailed = x.upper.intersection(&y.upper).is_empty();
        x.save(store)?;
        y.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Union;

impl Projectors<3> for Union {
    const NAME: &'static str = "set_union";
    const WAKES: [Wake; 3] = [Wake::Any, Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y, z]: &[SetVar; 3]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        let mut z = Bounds::<E>::load(store, z);
        loop {
            let mut again = false;
            x.include(&z.lower.intersection(&y.upper.complement()))?;
            again |= y.include(&z.lower.intersection(&x.upper.complement()))?;
            again |= z.include(&x.lower.union(&y.lower))?;
            again |= x.restrict(&z.upper)?;
            again |= y.restrict(&z.upper)?;
            again |= z.restrict(&x.upper.union(&y.upper))?;
            again |= x.at_least(z.least - y.most)?;
            again |= y.at_least(z.least - x.most)?;
            again |= z.at_least(i64::max(x.least, y.least))?;
            again |= x.at_most(z.most)?;
            again |= y.at_most(z.most)?;
            again |= z.at_most(x.most + y.most)?;
            if !again {
                break;
            }
        }
        let entailed = z.upper.intersection(&x.lower.union(&y.lower).complement()).union(&x.upper.intersection(&z.lower.complement())).union(&y.upper.intersection(&z.lower.complement())).is_empty();
        x.save(store)?;
        y.save(store)?;
        z.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Intersection;

impl Projectors<3> for Intersection {
    const NAME: &'static str = "set_intersection";
    const WAKES: [Wake; 3] = [Wake::Any, Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y, z]: &[SetVar; 3]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        let mut z = Bounds::<E>::load(store, z);
        loop {
            let mut again = false;
            x.include(&z.lower)?;
            y.include(&z.lower)?;
            again |= z.include(&x.lower.intersection(&y.lower))?;
            again |= x.restrict(&y.lower.complement().union(&z.upper))?;
            again |= y.restrict(&x.lower.complement().union(&z.upper))?;
            again |= z.restrict(&x.upper.intersection(&y.upper))?;
            again |= x.at_least(z.least)?;
            again |= y.at_least(z.least)?;
            again |= z.at_least(x.least + y.least - x.upper.union(&y.upper).count())?;
            again |= x.at_most(x.upper.union(&y.upper).count() + z.most - y.least)?;
            again |= y.at_most(x.upper.union(&y.upper).count() + z.most - x.least)?;
            again |= z.at_most(i64::min(x.most, y.most))?;
            if !again {
                break;
            }
        }
        let entailed = x.upper.intersection(&y.upper).intersection(&z.lower.complement()).union(&z.upper.intersection(&x.lower.complement())).union(&z.upper.intersection(&y.lower.complement())).is_empty();
        x.save(store)?;
        y.save(store)?;
        z.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Difference;

impl Projectors<3> for Difference {
    const NAME: &'static str = "set_difference";
    const WAKES: [Wake; 3] = [Wake::Any, Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y, z]: &[SetVar; 3]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        let mut z = Bounds::<E>::load(store, z);
        loop {
            let mut again = false;
            x.include(&z.lower)?;
            y.include(&x.lower.intersection(&z.upper.complement()))?;
            again |= z.include(&x.lower.intersection(&y.upper.complement()))?;
            again |= x.restrict(&y.upper.union(&z.upper))?;
            again |= y.restrict(&z.lower.complement())?;
            again |= z.restrict(&x.upper.intersection(&y.lower.complement()))?;
            again |= x.at_least(z.least)?;
            again |= y.at_least(x.least - z.most)?;
            again |= z.at_least(x.least - y.most)?;
            again |= x.at_most(y.most + z.most)?;
            again |= y.at_most(y.upper.union(&z.upper).count() - z.least)?;
            again |= z.at_most(i64::min(x.most, y.upper.union(&z.upper).count() - y.least))?;
            if !again {
                break;
            }
        }
        let entailed = x.upper.intersection(&y.lower.union(&z.lower).complement()).union(&z.upper.intersection(&x.lower.complement())).union(&y.upper.intersection(&z.upper)).is_empty();
        x.save(store)?;
        y.save(store)?;
        z.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct SymmetricDifference;

impl Projectors<3> for SymmetricDifference {
    const NAME: &'static str = "set_symmetric_difference";
    const WAKES: [Wake; 3] = [Wake::Any, Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y, z]: &[SetVar; 3]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        let mut z = Bounds::<E>::load(store, z);
        loop {
            let mut again = false;
            x.include(&z.lower.intersection(&y.upper.complement()).union(&y.lower.intersection(&z.upper.complement())))?;
            again |= y.include(&z.lower.intersection(&x.upper.complement()).union(&x.lower.intersection(&z.upper.complement())))?;
            again |= z.include(&x.lower.intersection(&y.upper.complement()).union(&y.lower.intersection(&x.upper.complement())))?;
            again |= x.restrict(&y.upper.union(&z.upper).intersection(&y.lower.complement().union(&z.lower.complement())))?;
            again |= y.restrict(&x.upper.union(&z.upper).intersection(&x.lower.complement().union(&z.lower.complement())))?;
            again |= z.restrict(&x.upper.union(&y.upper).intersection(&x.lower.intersection(&y.lower).complement()))?;
            again |= x.at_least(i64::max(z.least - y.most, y.least - z.most))?;
            again |= y.at_least(i64::max(z.least - x.most, x.least - z.most))?;
            again |= z.at_least(i64::max(x.least - y.most, y.least - x.most))?;
            again |= x.at_most(y.most + z.most)?;
            again |= y.at_most(x.most + z.most)?;
            again |= z.at_most(x.most + y.most)?;
            if !again {
                break;
            }
        }
        let entailed = z.upper.intersection(&x.lower.union(&y.lower).complement()).union(&x.upper.intersection(&y.lower.union(&z.lower).complement())).union(&y.upper.intersection(&x.lower.union(&z.lower).complement())).union(&x.upper.intersection(&y.upper).intersection(&z.upper)).is_empty();
        x.save(store)?;
        y.save(store)?;
        z.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}

pub(super) struct Partition;

impl Projectors<3> for Partition {
    const NAME: &'static str = "partition";
    const WAKES: [Wake; 3] = [Wake::Any, Wake::Any, Wake::Any];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[x, y, z]: &[SetVar; 3]) -> Outcome {
        let mut x = Bounds::<E>::load(store, x);
        let mut y = Bounds::<E>::load(store, y);
        let mut z = Bounds::<E>::load(store, z);
        loop {
            let mut again = false;
            x.include(&z.lower.intersection(&y.upper.complement()))?;
            again |= y.include(&z.lower.intersection(&x.upper.complement()))?;
            again |= z.include(&x.lower.union(&y.lower))?;
            again |= x.restrict(&z.upper.intersection(&y.lower.complement()))?;
            again |= y.restrict(&z.upper.intersection(&x.lower.complement()))?;
            again |= z.restrict(&x.upper.union(&y.upper))?;
            again |= x.at_least(z.least - y.most)?;
            again |= y.at_least(z.least - x.most)?;
            again |= z.at_least(i64::max(x.least, y.least))?;
            again |= x.at_most(i64::min(z.most, x.upper.union(&y.upper).count() - y.least))?;
            again |= y.at_most(i64::min(z.most, x.upper.union(&y.upper).count() - x.least))?;
            again |= z.at_most(x.most + y.most)?;
            if !again {
                break;
            }
        }
        let entailed = z.upper.intersection(&x.lower.union(&y.lower).complement()).union(&x.upper.intersection(&z.lower.complement())).union(&y.upper.intersection(&z.lower.complement())).union(&x.upper.intersection(&y.upper)).is_empty();
        x.save(store)?;
        y.save(store)?;
        z.save(store)?;
        Ok(Status::entailed_if(entailed))
    }
}
