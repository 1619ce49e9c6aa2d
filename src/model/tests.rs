use std::collections::BTreeSet;

use super::*;

/// Checks that `state` has the solutions that `holds` accepts, over two variables in `-3..=3`.
#[track_caller]
fn assert_means(state: impl Fn(Int, Int) -> Proposition, holds: impl Fn(i64, i64) -> bool) {
    let mut model = Model::new("test");
    let [x, y] = ["x", "y"].map(|name| model.int(name, -3..=3));
    model.post(state(x, y));
    let found: Vec<_> = model
        .solutions()
        .unwrap()
        .map(|it| (x.value_in(&it).unwrap(), y.value_in(&it).unwrap()))
        .collect();
    let pairs = (-3..=3).flat_map(|x| (-3..=3).map(move |y| (x, y)));
    let expected: BTreeSet<_> = pairs.filter(|&(x, y)| holds(x, y)).collect();
    assert_eq!(
        (found.len(), BTreeSet::from_iter(found)),
        (expected.len(), expected)
    );
}

#[test]
fn expressions_mean_what_they_mean_in_rust() {
    assert_means(
        |x, y| (2 * x - y + 1).lt(-y * 3),
        |x, y| 2 * x - y + 1 < -y * 3,
    );
    assert_means(
        |x, y| (x * (y + 1)).ge((x - y).abs()),
        |x, y| x * (y + 1) >= (x - y).abs(),
    );
    assert_means(
        |x, y| (x / y).equals(x % y),
        |x, y| y != 0 && x / y == x % y,
    );
    assert_means(
        |x, y| maximum([x, y]).gt(minimum([x + 1, 2 * y])),
        |x, y| x.max(y) > (x + 1).min(2 * y),
    );
    assert_means(
        |x, y| element([2, 0, 3], x).equals(y),
        |x, y| [(0, 2), (1, 0), (2, 3)].contains(&(x, y)),
    );
    assert_means(
        |x, y| sum([x.gt(0), !y.gt(0), x.differs(y)]).equals(2),
        |x, y| i64::from(x > 0) + i64::from(y <= 0) + i64::from(x != y) == 2,
    );
}

#[test]
fn propositions_combine() {
    assert_means(
        |x, y| x.lt(y).implies(x.equals(0) & y.equals(2)),
        |x, y| x >= y || (x == 0 && y == 2),
    );
    assert_means(|x, y| !(x.le(1) | y.equals(x)), |x, y| x > 1 && x != y);
    assert_means(|x, y| x.gt(0).iff(y), |x, y| (x > 0) == (y != 0));
    assert_means(|x, y| !x.gt(0).iff(y.gt(0)), |x, y| (x > 0) != (y > 0));
}

#[test]
fn constraints_know_their_source_and_procedure() {
    let mut model = Model::new("test");
    let xs = model.ints("x", 3, 0..=9);
    model.procedure("rising", |m| {
        m.for_each("i", 0..2, |m, i| m.post(xs[i].lt(xs[i + 1])))
    });
    let id = model.space().propagator_ids().next_back().unwrap();
    let origin = model.space().origin(id);
    assert_eq!(model.space().propagator(id).describe(&model), "x[1] < x[2]");
    assert_eq!(
        model.sources.user_text(origin),
        Some("post(xs[i].lt(xs[i + 1]))")
    );
    assert_eq!(model.sources.constraint_name(origin), Some("rising"));
    assert_eq!(model.sources.bindings(origin), [("i", "1")]);
}

#[test]
fn a_variable_of_another_model_is_an_error_at_its_line() {
    let stranger = Model::new("other").int("x", 0..=1);
    let mut model = Model::new("test");
    model.int("y", 0..=1);
    let (line, ()) = (line!(), model.post(stranger.equals(1)));
    let error = model.finish().err().unwrap();
    assert_eq!(error.message, Misuse::ForeignVariable.to_string());
    assert_eq!(error.place.unwrap().start.line, line);
}

#[test]
fn a_finished_model_can_be_added_to() {
    let mut model = Model::new("test");
    model.bool("x");
    let mut model = model.finish().unwrap();
    let [a, b, c] = ["a", "b", "c"].map(|name| model.bool(name));
    model.post(a.differs(b) & b.differs(c));
    assert_eq!(model.solutions().unwrap().count(), 4);
    model.post(c.differs(a));
    assert_eq!(model.solutions().unwrap().count(), 0);
}

#[test]
fn a_variable_of_another_kind_in_a_clone_is_an_error() {
    let mut model = Model::new("test");
    let stranger = model.clone().int("x", 0..=1);
    model.set("s", 1..=3);
    model.post(stranger.equals(1));
    let error = model.finish().err().unwrap();
    assert_eq!(error.message, Misuse::ForeignVariable.to_string());
}

#[test]
fn expressions_of_every_kind_nest_to_any_depth() {
    let levels = || 0..30_000;
    let mut model = Model::new("deep");
    let x = model.int("x", 3..=3);
    let (set, real) = (model.set("set", 1..=1), model.real("real", 2.0..=2.0));
    let greatest = levels().fold(Expression::from(x), |it, _| maximum([it, x.into()]));
    model.post(greatest.equals(3));
    let alternating = levels().fold(x.equals(3), |it, _| (it | x.equals(4)) & x.equals(3));
    model.post(alternating);
    model.post(levels().fold(x.equals(3), |it, _| it.iff(x.equals(3))));
    let union = levels().fold(SetExpression::from(set), |it, _| it | set);
    model.post(union.card().equals(1));
    let absolute = levels().fold(RealExpression::from(real), |it, _| it.abs());
    model.post(absolute.le(2.0));
    assert_eq!(model.solutions().unwrap().count(), 1);
}
