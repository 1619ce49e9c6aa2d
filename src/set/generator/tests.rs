use super::*;
use crate::engine::Wake;
use crate::set::testing::{Strength, Subject, check, elements_of};

#[test]
fn generated_filters_are_current() {
    let wanted = rust::built_in();
    if std::env::var_os("REGENERATE").is_some() {
        std::fs::write(
            concat!(env!("CARGO_MANIFEST_DIR"), "/src/set/generated.rs"),
            wanted,
        )
        .unwrap();
    } else {
        assert!(
            wanted == include_str!("../generated.rs"),
            "run this test with REGENERATE=1"
        );
    }
}

#[test]
fn any_definition_gives_a_right_and_idempotent_filter() {
    check(|case| {
        let (mut definition, parameters) = Definition::new("drawn", ["x", "y", "z"]);
        for _ in 0..case.random.usize(1..=3) {
            let operands = [(); 3].map(|()| {
                let operand = parameters
                    .get(case.random.usize(..4))
                    .copied()
                    .unwrap_or(Operand::EMPTY);
                if case.random.u8(..6) == 0 {
                    !operand
                } else {
                    operand
                }
            });
            let primitive = if case.random.bool() {
                Primitive::IncludesIntersection(operands)
            } else {
                Primitive::WithinUnion(operands)
            };
            if primitive.holds_for_empty_sets() {
                definition = definition.with(primitive);
            }
        }
        let universe = case.universe();
        let sets = [(); 3].map(|()| case.set(&universe));
        let filter = definition.generate_with(case.random.bool()).unwrap();
        Subject::new(filter.constraint(sets), Strength::Check, move |store| {
            let values = sets.map(|set| elements_of(store, set));
            let holds = |primitive: &Primitive, element: &i64| {
                let has = |it: Operand| {
                    it.parameter.is_some_and(|at| values[at].contains(element)) != it.is_complement
                };
                let [a, b, c] = primitive.operands().map(has);
                match primitive {
                    Primitive::IncludesIntersection(_) => a || !(b && c),
                    Primitive::WithinUnion(_) => !a || b || c,
                }
            };
            values
                .iter()
                .flatten()
                .all(|element| definition.primitives.iter().all(|it| holds(it, element)))
        })
    });
}

#[test]
fn a_filter_prints_as_its_program() {
    let (definition, [x, y]) = Definition::new("subset", ["x", "y"]);
    let filter = definition.subset(x, y).generate_for_bounds().unwrap();
    assert_eq!(filter.0.wakes, [Wake::Lower, Wake::Upper]);
    assert_eq!(
        filter.to_string(),
        "subset(x, y)
  wake on x: lower bound
  wake on y: upper bound
  repeat until no * narrows
    lower(y) ⊇ lower(x)
  * upper(x) ⊆ upper(y)
  entailed if upper(x) ∩ ¬lower(y) = ∅
"
    );
}

#[test]
fn independent_projectors_run_in_the_order_of_their_dependencies() {
    let (definition, [x, y, z]) = Definition::new("two", ["x", "y", "z"]);
    let filter = definition
        .subset(x, y)
        .subset(z, Operand::EMPTY)
        .generate()
        .unwrap();
    let stages = &filter.0.stages;
    assert_eq!(stages.iter().filter(|stage| stage.is_loop()).count(), 1);
    assert_eq!(stages.len(), 5);
    for (at, stage) in stages.iter().enumerate() {
        let mut earlier = stages[..at].iter().flat_map(|stage| &stage.0);
        assert!(earlier.all(|earlier| {
            stage
                .0
                .iter()
                .all(|step| !step.projector.wakes(&earlier.projector))
        }));
    }
}

#[test]
fn a_definition_that_needs_an_infinite_set_is_refused() {
    let (definition, [x, y]) = Definition::new("cover", ["x", "y"]);
    let error = definition
        .disjoint(x, y)
        .subset(!x, y)
        .generate()
        .unwrap_err();
    assert_eq!(
        error,
        Infinite {
            name: "cover",
            position: 2
        }
    );
}
