use std::collections::BTreeSet;

use super::testing::{Strength, Subject, check, elements_of};
use super::*;
use crate::engine::{
    Branching, Constraint, Decision, Experience, Relation, Space, SpaceStatus, Store,
};
use crate::int::testing::values_of;
use crate::int::{Control, IntStore, VariableChoice};
use crate::source::Origin;

type Value = BTreeSet<i64>;

fn all_of(store: &Store, sets: &[SetVar]) -> Vec<Value> {
    sets.iter().map(|&set| elements_of(store, set)).collect()
}

fn united(values: &[Value]) -> Value {
    values.iter().flatten().copied().collect()
}

fn are_disjoint(values: &[Value]) -> bool {
    united(values).len() == values.iter().map(Value::len).sum::<usize>()
}

fn accepts(control: Option<Control>, store: &Store, holds: bool) -> bool {
    control.map_or(holds, |control| control.accepts(store, holds))
}

fn check_operator<const N: usize>(
    post: fn([SetVar; N]) -> Constraint,
    holds: fn([Value; N]) -> bool,
) {
    check(|case| {
        let universe = case.universe();
        let sets = [(); N].map(|()| case.set(&universe));
        Subject::new(post(sets), universe.strength(), move |store| {
            holds(sets.map(|set| elements_of(store, set)))
        })
    });
}

#[test]
fn operators_on_two_sets() {
    check_operator(|[x, y]| subset(x, y), |[x, y]| x.is_subset(&y));
    check_operator(|[x, y]| disjoint(x, y), |[x, y]| x.is_disjoint(&y));
    check_operator(|[x, y]| equal(x, y), |[x, y]| x == y);
    check_operator(|[x, y]| not_equal(x, y), |[x, y]| x != y);
}

#[test]
fn operators_on_three_sets() {
    check_operator(|[x, y, z]| union(x, y, z), |[x, y, z]| &x | &y == z);
    check_operator(|[x, y, z]| intersection(x, y, z), |[x, y, z]| &x & &y == z);
    check_operator(|[x, y, z]| difference(x, y, z), |[x, y, z]| &x - &y == z);
    check_operator(
        |[x, y, z]| symmetric_difference(x, y, z),
        |[x, y, z]| &x ^ &y == z,
    );
    check_operator(
        |[x, y, z]| partition(x, y, z),
        |[x, y, z]| x.is_disjoint(&y) && &x | &y == z,
    );
    check_operator(
        |[x, all, z]| complement(x, all, z),
        |[x, all, z]| x.is_subset(&all) && &all - &x == z,
    );
}

#[test]
fn reified_relations() {
    type Post = fn(SetVar, SetVar, Control) -> Constraint;
    let check_relation = |post: Post, holds: fn(&Value, &Value) -> bool| {
        check(|case| {
            let universe = case.universe();
            let (x, y, control) = (case.set(&universe), case.set(&universe), case.control());
            Subject::new(post(x, y, control), Strength::Check, move |store| {
                control.accepts(store, holds(&elements_of(store, x), &elements_of(store, y)))
            })
        });
    };
    check_relation(equal_reified, |x, y| x == y);
    check_relation(not_equal_reified, |x, y| x != y);
    check_relation(subset_reified, Value::is_subset);
    // Rust orders its sets by their sorted elements too.
    check_relation(|x, y, control| less(x, y, Some(control)), |x, y| x < y);
    check_relation(
        |x, y, control| less_equal(x, y, Some(control)),
        |x, y| x <= y,
    );
}

#[test]
fn operators_on_many_sets() {
    type Post = fn(&[SetVar], SetVar) -> Constraint;
    let check_family = |post: Post, holds: fn(&[Value], Value) -> bool| {
        check(|case| {
            let universe = case.universe();
            let (parts, last) = (case.sets(3, &universe), case.set(&universe));
            Subject::new(post(&parts, last), universe.strength(), move |store| {
                holds(&all_of(store, &parts), elements_of(store, last))
            })
        });
    };
    check_family(union_of, |parts, whole| united(parts) == whole);
    check_family(partition_of, |parts, whole| {
        united(parts) == whole && are_disjoint(parts)
    });
    check_family(
        |parts, _| all_disjoint(parts),
        |parts, _| are_disjoint(parts),
    );
    check_family(
        |parts, _| sequence(parts),
        |parts, _| parts.iter().flatten().is_sorted_by(|a, b| a < b),
    );
    check(|case| {
        let universe = case.universe();
        let sets: Vec<SetVar> = (0..case.random.usize(1..=3))
            .map(|_| case.set(&universe))
            .collect();
        let common = case.set(&universe);
        Subject::new(
            intersection_of(&sets, common),
            universe.strength(),
            move |store| {
                all_of(store, &sets).into_iter().reduce(|a, b| &a & &b)
                    == Some(elements_of(store, common))
            },
        )
    });
}

#[test]
fn cardinalities() {
    check(|case| {
        let universe = case.universe();
        let (set, count) = (case.set(&universe), case.int(-1, 5));
        Subject::new(cardinality(set, count), Strength::Bounds, move |store| {
            elements_of(store, set).len() as i64 == store.min(count)
        })
    });
    check(|case| {
        let universe = case.universe();
        let (set, least, most) = (
            case.set(&universe),
            case.random.i64(-1..4),
            case.random.i64(0..5),
        );
        let control = case.random.bool().then(|| case.control());
        Subject::new(
            cardinality_between(set, least, most, control),
            Strength::Check,
            move |store| {
                accepts(
                    control,
                    store,
                    (least..=most).contains(&(elements_of(store, set).len() as i64)),
                )
            },
        )
    });
}

#[test]
fn membership() {
    check(|case| {
        let universe = case.universe();
        let (set, element) = (
            case.set(&universe),
            universe.elements[0] + case.random.i64(-1..5),
        );
        let control = case.random.bool().then(|| case.control());
        Subject::new(has(set, element, control), Strength::Domain, move |store| {
            accepts(control, store, elements_of(store, set).contains(&element))
        })
    });
    check(|case| {
        let universe = case.universe();
        let (set, x) = (case.set(&universe), case.element(&universe));
        let control = case.random.bool().then(|| case.control());
        Subject::new(member(x, set, control), universe.strength(), move |store| {
            accepts(
                control,
                store,
                elements_of(store, set).contains(&store.min(x)),
            )
        })
    });
    check(|case| {
        let universe = case.universe();
        let (set, x) = (case.set(&universe), case.element(&universe));
        Subject::new(not_member(x, set), universe.strength(), move |store| {
            !elements_of(store, set).contains(&store.min(x))
        })
    });
    check(|case| {
        let universe = case.universe();
        let set = case.set(&universe);
        let members = [(); 3].map(|()| {
            (
                universe.elements[0] + case.random.i64(-1..5),
                case.literal(),
            )
        });
        Subject::new(
            members_reified(set, &members),
            universe.strength(),
            move |store| {
                let value = elements_of(store, set);
                members.iter().all(|(element, literal)| {
                    store.truth(*literal) == Some(value.contains(element))
                })
            },
        )
    });
}

#[test]
fn ordered_elements() {
    check(|case| {
        let universe = case.universe();
        let set = case.set(&universe);
        let elements: Vec<_> = (0..case.random.usize(..=3))
            .map(|_| case.element(&universe))
            .collect();
        Subject::new(matches(set, &elements), Strength::Check, move |store| {
            elements_of(store, set)
                .into_iter()
                .eq(values_of(store, &elements))
        })
    });
    check(|case| {
        let universe = case.universe();
        let (set, x, is_least) = (
            case.set(&universe),
            case.element(&universe),
            case.random.bool(),
        );
        let constraint = if is_least {
            minimum(set, x)
        } else {
            maximum(set, x)
        };
        Subject::new(constraint, universe.strength(), move |store| {
            let value = elements_of(store, set);
            Some(&store.min(x))
                == if is_least {
                    value.first()
                } else {
                    value.last()
                }
        })
    });
    check(|case| {
        let mut universe = case.universe();
        let first = universe.elements[0].min(LIMIT - 6);
        universe.elements = (first..first + 7).collect();
        let set = case.set(&universe);
        Subject::new(convex(set), universe.strength(), move |store| {
            store.lower_bound(set).len() <= 1
        })
    });
}

#[test]
fn weights() {
    check(|case| {
        let universe = case.universe();
        let (set, total) = (case.set(&universe), case.int(-5, 9));
        let weights = [(); 4].map(|()| {
            (
                universe.elements[case.random.usize(..4)],
                case.random.i64(-3..6),
            )
        });
        Subject::new(
            weight(set, &weights, total),
            Strength::Check,
            move |store| {
                let value = elements_of(store, set);
                let present = weights.iter().filter(|entry| value.contains(&entry.0));
                present.map(|entry| entry.1).sum::<i64>() == store.min(total)
            },
        )
    });
}

#[test]
fn selection() {
    fn at(values: &[Value], position: i64) -> Option<Value> {
        values.get(usize::try_from(position).ok()?).cloned()
    }
    check(|case| {
        let universe = case.universe();
        let (sets, result) = (case.sets(3, &universe), case.set(&universe));
        let (first, index) = (case.random.i64(-1..=1), case.int(-1, 3));
        Subject::new(
            element(&sets, first, index, result),
            Strength::Check,
            move |store| {
                at(&all_of(store, &sets), store.min(index) - first)
                    == Some(elements_of(store, result))
            },
        )
    });
    check(|case| {
        let universe = case.universe();
        let (sets, result) = (case.sets(3, &universe), case.set(&universe));
        let (first, indices) = (universe.elements[0], case.set(&universe));
        Subject::new(
            selected_union(&sets, first, indices, result),
            Strength::Check,
            move |store| {
                let values = all_of(store, &sets);
                let selected: Option<Vec<Value>> = elements_of(store, indices)
                    .iter()
                    .map(|index| at(&values, index - first))
                    .collect();
                selected.is_some_and(|selected| united(&selected) == elements_of(store, result))
            },
        )
    });
}

fn shown(space: &Space, set: SetVar) -> String {
    space
        .domain(set.var())
        .describe(&space.snapshot(set.var()), &|value| value.to_string())
}

/// The thesis leaves out that 4, which the first set cannot hold, is in the second from the start.
#[test]
fn the_steps_of_table_11_1() {
    let mut space = Space::new();
    let [first, second] = [3, 4].map(|last| space.new_set(&[], &[(1, last)], Origin::ROOT));
    let all = space.new_set(&[(1, 4)], &[(1, 4)], Origin::ROOT);
    let (definition, [x, y, z]) = generator::Definition::new("split", ["x", "y", "z"]);
    let split = definition
        .disjoint(x, y)
        .within_union(z, x, y)
        .generate()
        .unwrap();
    space.post(split.constraint([first, second, all]), Origin::ROOT);
    let expect = |space: &Space, domains: [&str; 2]| {
        assert_eq!([first, second].map(|set| shown(space, set)), domains)
    };

    space.status();
    expect(&space, ["{} ⊆ · ⊆ 1..3", "{4} ⊆ · ⊆ 1..4"]);
    space.include(first, 1).unwrap();
    expect(&space, ["{1} ⊆ · ⊆ 1..3", "{4} ⊆ · ⊆ 1..4"]);
    space.status();
    expect(&space, ["{1} ⊆ · ⊆ 1..3", "{4} ⊆ · ⊆ 2..4"]);
    space.exclude(second, 2).unwrap();
    expect(&space, ["{1} ⊆ · ⊆ 1..3", "{4} ⊆ · ⊆ {3, 4}"]);
    space.status();
    expect(&space, ["{1, 2} ⊆ · ⊆ 1..3", "{4} ⊆ · ⊆ {3, 4}"]);
    space.keep_cardinality(first, 1, 2).unwrap();
    expect(&space, ["{1, 2}", "{4} ⊆ · ⊆ {3, 4}"]);
    space.status();
    expect(&space, ["{1, 2}", "{3, 4}"]);
}

#[test]
fn cardinalities_alone_can_fail_an_intersection() {
    let mut space = Space::new();
    let [x, y, z] = [(); 3].map(|()| space.new_set(&[], &[(1, 4)], Origin::ROOT));
    space.post(intersection(x, y, z), Origin::ROOT);
    [x, y]
        .into_iter()
        .for_each(|set| space.keep_cardinality(set, 3, 3).unwrap());
    space.status();
    assert_eq!(shown(&space, z), "{} ⊆ · ⊆ 1..4, size 2..3");
    space.post(cardinality_between(z, 0, 1, None), Origin::ROOT);
    assert_eq!(space.status(), SpaceStatus::Failed);
    assert_eq!(space.failure().unwrap().emptied, Some(z.var()));
}

#[test]
fn a_set_is_declared_by_ranges_in_any_order() {
    let mut space = Space::new();
    let set = space.new_set(&[(3, 3), (-1, -1)], &[(2, 4), (-1, 2)], Origin::ROOT);
    assert_eq!(shown(&space, set), "{-1, 3} ⊆ · ⊆ -1..4");
}

#[test]
fn a_huge_universe_costs_only_its_ranges() {
    let mut space = Space::new();
    let [x, y] = [(); 2].map(|()| space.new_set(&[], &[(-LIMIT, LIMIT)], Origin::ROOT));
    let all = space.new_set(&[(-LIMIT, LIMIT)], &[(-LIMIT, LIMIT)], Origin::ROOT);
    space.post(complement(x, all, y), Origin::ROOT);
    space.save();
    let scattered: Vec<_> = (0..50).map(|at| (at << 40, (at << 40) + 9)).collect();
    space.include_all(x, &scattered).unwrap();
    space.keep_cardinality(x, 0, 500).unwrap();
    space.status();
    assert_eq!(space.set_value(y).unwrap().len(), 51);
    assert_eq!(space.cardinality(y).0, 2 * LIMIT + 1 - 500);
    space.restore();
    assert_eq!(space.undecided(y), [(-LIMIT, LIMIT)]);
}

#[test]
fn branchings_choose_as_documented() {
    let mut space = Space::new();
    let sets =
        [(3, 7), (2, 4), (5, 6), (4, 9)].map(|range| space.new_set(&[], &[range], Origin::ROOT));
    let first = |branching: &dyn Branching| {
        branching
            .choose(&space, &mut 0, &mut Experience::new(0))
            .unwrap()
            .alternative(&space, 0)
    };
    let puts =
        |position: usize, element| Decision::new(sets[position], Relation::Contains, element);
    let by = |variable, element| first(&SetBranching::new(sets, variable, element));
    assert_eq!(first(&SetBranching::naive(sets)), puts(0, 3));
    assert_eq!(first(&SetBranching::round_robin(sets)), puts(1, 2));
    assert_eq!(
        by(VariableChoice::FirstFail, ElementChoice::Max),
        puts(2, 6)
    );
    assert_eq!(
        by(VariableChoice::AntiFirstFail, ElementChoice::Median),
        puts(3, 6)
    );
    assert_eq!(
        by(VariableChoice::Largest, ElementChoice::ExcludeMin),
        puts(3, 4).negated()
    );
    assert_eq!(
        first(&CustomBranching::new(sets, |_, _, element| (element - 8).abs())),
        puts(3, 8)
    );
}
