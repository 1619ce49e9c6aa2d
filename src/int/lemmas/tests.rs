use super::*;
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop};
use crate::int::{self, Comparison, Control, IntStore, Linear};
use crate::source::Origin;

fn post(space: &mut Space, linear: Linear) -> PropagatorId {
    let constraint = linear.constraint(space).unwrap();
    space.post(constraint, Origin::ROOT)
}

#[test]
fn a_cycle_is_refuted_from_its_own_constraints_and_under_their_conditions() {
    let mut space = Space::new();
    let [x, y, z, other] = [(); 4].map(|()| space.new_int(0, 1 << 40, Origin::ROOT));
    let truth = space.new_bool(Origin::ROOT);
    let at_most = Linear::new([(1, x), (-1, z)], Comparison::AtMost, 0);
    let reified = at_most
        .reified(&mut space, Control::Iff(truth.into()))
        .unwrap();
    let cycle = [int::less_equal(x, y, 0), int::less_equal(y, z, 0), reified];
    let cycle = cycle.map(|constraint| space.post(constraint, Origin::ROOT));
    space.post(int::less_equal(other, x, 0), Origin::ROOT);

    space.save();
    space.fix(truth, 0).unwrap();
    let mut watch = Watch::default();
    assert_eq!(
        space.status_traced(&Stop::new(), &mut watch),
        SpaceStatus::Interrupted
    );
    let lemma = watch.lemma(&space).unwrap();
    assert_eq!(lemma.premises, cycle);
    assert!(lemma.constraint.filter(&mut space).is_err());
    space.restore();
    assert!(lemma.constraint.filter(&mut space).is_ok());
}

#[test]
fn a_bound_on_a_sum_bounds_its_total() {
    let mut space = Space::new();
    let terms = [(); 4].map(|()| (1, space.new_int(0, 9, Origin::ROOT)));
    let total = (-1, space.new_int(0, 36, Origin::ROOT));
    [
        Linear::new(terms.into_iter().chain([total]), Comparison::Equal, 0),
        Linear::new(terms, Comparison::AtMost, 6),
    ]
    .into_iter()
    .for_each(|linear| _ = post(&mut space, linear));
    let bound = Decision::new(total.1, Relation::AtMost, 6);
    assert_eq!(shared_sums(&space), [[bound]]);
}
