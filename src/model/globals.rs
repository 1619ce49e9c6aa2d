//! Global constraints, each one propagator. Positions and nodes count from 0.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::expression::{expressions, to_vars};
use super::{Expression, Misuse, Proposition, Role};
use crate::engine::{Constraint, Store};
use crate::int::{
    self, Automaton, Consistency, IntVar, Occurrences, Quota, Rectangle, Table, Task,
};

/// An automaton keeps a successor for each state and each symbol from the least to the greatest.
const MAX_TRANSITIONS: usize = 1 << 26;

/// A proposition that `build` makes the propagator for, given variables for some lists.
fn global<const N: usize>(
    name: &'static str,
    lists: [Vec<Expression>; N],
    build: impl Fn(&mut Store, [&[IntVar]; N]) -> Result<Constraint, Misuse> + Send + Sync + 'static,
) -> Proposition {
    Proposition::imposed_by(name, move |model| {
        let lists = lists
            .iter()
            .map(|list| to_vars(list, model))
            .collect::<Result<Vec<_>, _>>()?;
        build(
            &mut model.problem.space,
            std::array::from_fn(|at| &lists[at][..]),
        )
    })
}

/// The length of lists that must be equally long.
fn common_length(name: &'static str, lengths: &[usize]) -> Result<usize, Misuse> {
    let agree = lengths.iter().all(|&length| length == lengths[0]);
    agree
        .then_some(lengths[0])
        .ok_or(Misuse::UnequalLengths(name))
}

/// No two of `items` are equal, with reasoning on bounds.
pub fn all_different(items: impl IntoIterator<Item = impl Into<Expression>>) -> Proposition {
    all_different_by(items, Consistency::Bounds)
}

/// No two of `items` are equal, with reasoning of this strength.
pub fn all_different_by(
    items: impl IntoIterator<Item = impl Into<Expression>>,
    consistency: Consistency,
) -> Proposition {
    global(
        "all_different",
        [expressions(items)],
        move |store, [vars]| Ok(int::all_different(store, vars, consistency)),
    )
}

/// No two of `items` are equal, unless to one of the `shared` values.
pub fn all_different_except(
    items: impl IntoIterator<Item: Into<Expression>>,
    shared: impl IntoIterator<Item = i64>,
) -> Proposition {
    let shared = int::ranges::of_values(shared);
    global(
        "all_different_except",
        [expressions(items)],
        move |store, [vars]| {
            Ok(int::all_different_except(
                store,
                vars,
                &shared,
                Consistency::Value,
            ))
        },
    )
}

/// `items` equal one of `rows`.
///
/// ```
/// use investigator::model::{Model, table};
///
/// let mut model = Model::new("squares");
/// let [x, y] = ["x", "y"].map(|name| model.int(name, 2..=9));
/// model.post(table([x, y], [[1, 1], [2, 4], [3, 9], [4, 16]]));
/// assert_eq!(model.solutions()?.count(), 2);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
pub fn table(
    items: impl IntoIterator<Item: Into<Expression>>,
    rows: impl IntoIterator<Item: AsRef<[i64]>>,
) -> Proposition {
    let (items, rows) = (expressions(items), Vec::from_iter(rows));
    let table = rows
        .iter()
        .all(|row| row.as_ref().len() == items.len())
        .then(|| Table::new(rows));
    global("table", [items], move |store, [vars]| {
        Ok(int::table(
            store,
            vars,
            table.clone().ok_or(Misuse::UnequalLengths("table"))?,
        ))
    })
}

/// An automaton that reads `items` in order gets from `start` to one of the `accepting` states.
///
/// Each of `transitions` is a state, a symbol and the next state. Any other step is rejected.
///
/// ```
/// use investigator::model::{Model, regular};
///
/// let mut model = Model::new("never two nights running");
/// let nights = model.ints("night", 3, 0..=1);
/// model.post(regular(&nights, [(0, 0, 0), (0, 1, 1), (1, 0, 0)], 0, [0, 1]));
/// assert_eq!(model.solutions()?.count(), 5);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
pub fn regular(
    items: impl IntoIterator<Item: Into<Expression>>,
    transitions: impl IntoIterator<Item = (usize, i64, usize)>,
    start: usize,
    accepting: impl IntoIterator<Item = usize>,
) -> Proposition {
    let automaton = automaton(transitions, start, accepting);
    global("regular", [expressions(items)], move |store, [vars]| {
        Ok(int::regular(store, vars, automaton.clone()?)?)
    })
}

fn automaton(
    transitions: impl IntoIterator<Item = (usize, i64, usize)>,
    start: usize,
    accepting: impl IntoIterator<Item = usize>,
) -> Result<Arc<Automaton>, Misuse> {
    let (mut next, mut last) = (BTreeMap::new(), start);
    for (state, symbol, successor) in transitions {
        if *next.entry((symbol, state)).or_insert(successor) != successor {
            return Err(Misuse::Nondeterministic { state, symbol });
        }
        last = last.max(state).max(successor);
    }
    let [low, high] = [next.first_key_value(), next.last_key_value()]
        .map(|entry| entry.map_or(0, |(&(symbol, _), _)| symbol));
    if low < -int::LIMIT || high > int::LIMIT {
        return Err(Misuse::TooLarge);
    }
    let states = last.saturating_add(1);
    let symbols = usize::try_from(high - low + 1).unwrap_or(usize::MAX);
    if states.saturating_mul(symbols) > MAX_TRANSITIONS {
        return Err(Misuse::AutomatonTooLarge);
    }
    Ok(Automaton::new(
        states,
        low..=high,
        |state, symbol| next.get(&(symbol, state)).copied(),
        start,
        accepting.into_iter().filter(|&state| state < states),
    ))
}

/// The tasks that run at any one time demand no more than `capacity`.
///
/// ```
/// use investigator::model::{Model, cumulative};
///
/// let mut model = Model::new("two at a time");
/// let starts = model.ints("start", 3, 0..=2);
/// model.post(cumulative(&starts, [2, 2, 2], [1, 1, 2], 2));
/// assert_eq!(model.solutions()?.count(), 2);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
pub fn cumulative(
    starts: impl IntoIterator<Item: Into<Expression>>,
    durations: impl IntoIterator<Item: Into<Expression>>,
    demands: impl IntoIterator<Item: Into<Expression>>,
    capacity: impl Into<Expression>,
) -> Proposition {
    let lists = [
        expressions(starts),
        expressions(durations),
        expressions(demands),
        vec![capacity.into()],
    ];
    global(
        "cumulative",
        lists,
        |store, [starts, durations, demands, capacity]| {
            let count = common_length(
                "cumulative",
                &[starts.len(), durations.len(), demands.len()],
            )?;
            let tasks: Vec<_> = (0..count)
                .map(|at| Task {
                    start: starts[at],
                    duration: durations[at],
                    demand: demands[at],
                })
                .collect();
            Ok(int::cumulative(store, &tasks, capacity[0]))
        },
    )
}

/// No two tasks overlap. One that takes no time can be anywhere.
pub fn disjunctive(
    starts: impl IntoIterator<Item: Into<Expression>>,
    durations: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    global(
        "disjunctive",
        [expressions(starts), expressions(durations)],
        |store, [starts, durations]| {
            let count = common_length("disjunctive", &[starts.len(), durations.len()])?;
            let tasks: Vec<_> = (0..count).map(|at| (starts[at], durations[at])).collect();
            Ok(int::disjunctive(store, &tasks))
        },
    )
}

/// No two rectangles overlap. Each has its lower left corner at `x` and `y`.
pub fn no_overlap(
    x: impl IntoIterator<Item: Into<Expression>>,
    y: impl IntoIterator<Item: Into<Expression>>,
    widths: impl IntoIterator<Item: Into<Expression>>,
    heights: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    let lists = [
        expressions(x),
        expressions(y),
        expressions(widths),
        expressions(heights),
    ];
    global(
        "no_overlap",
        lists,
        |store, lists @ [x, y, widths, heights]| {
            let count = common_length("no_overlap", &lists.map(<[_]>::len))?;
            let rectangle = |at: usize| Rectangle {
                x: x[at],
                y: y[at],
                width: widths[at],
                height: heights[at],
            };
            Ok(int::no_overlap(
                store,
                &(0..count).map(rectangle).collect::<Vec<_>>(),
            ))
        },
    )
}

/// Following `successors` visits every node once and then returns.
pub fn circuit(successors: impl IntoIterator<Item: Into<Expression>>) -> Proposition {
    global("circuit", [expressions(successors)], |store, [vars]| {
        Ok(int::circuit(store, vars, 0, Consistency::Value))
    })
}

/// As [`circuit`], but any nodes may be left out by being their own successors.
pub fn subcircuit(successors: impl IntoIterator<Item: Into<Expression>>) -> Proposition {
    global("subcircuit", [expressions(successors)], |store, [vars]| {
        Ok(int::subcircuit(store, vars, 0, Consistency::Value))
    })
}

/// `forward[i] = j` exactly when `backward[j] = i`.
pub fn inverse(
    forward: impl IntoIterator<Item: Into<Expression>>,
    backward: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    global(
        "inverse",
        [expressions(forward), expressions(backward)],
        |store, [forward, backward]| {
            common_length("inverse", &[forward.len(), backward.len()])?;
            Ok(int::inverse(
                store,
                (forward, 0),
                (backward, 0),
                Consistency::Value,
            )?)
        },
    )
}

/// Each of `values` occurs among `items` as often as its entry in `counts` says.
pub fn global_cardinality(
    items: impl IntoIterator<Item: Into<Expression>>,
    values: impl IntoIterator<Item = i64>,
    counts: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    let values = Vec::from_iter(values);
    global(
        "global_cardinality",
        [expressions(items), expressions(counts)],
        move |store, [vars, counts]| {
            let length = common_length("global_cardinality", &[values.len(), counts.len()])?;
            let cover: Vec<_> = (0..length)
                .map(|at| (values[at], Occurrences::Exactly(counts[at])))
                .collect();
            Ok(int::global_cardinality(
                store,
                vars,
                &cover,
                false,
                Consistency::Domain,
            ))
        },
    )
}

/// How many of `items` equal `value`.
pub fn count(
    items: impl IntoIterator<Item: Into<Expression>>,
    value: impl Into<Expression>,
) -> Expression {
    let (items, value) = (expressions(items), value.into());
    Expression::built_by(move |model| {
        let (vars, value) = (to_vars(&items, model)?, value.to_var(model)?);
        let result = model.introduce(0, vars.len() as i128)?;
        let definition = int::count(
            &mut model.problem.space,
            &vars,
            value,
            Quota::Exactly(result),
        );
        model.add(definition, Role::Definition(result.var()));
        Ok(result)
    })
}

/// Each of `loads` is the weight of the items that `bins` puts there.
pub fn bin_packing(
    loads: impl IntoIterator<Item: Into<Expression>>,
    bins: impl IntoIterator<Item: Into<Expression>>,
    weights: impl IntoIterator<Item = u64>,
) -> Proposition {
    let weights = Vec::from_iter(weights);
    global(
        "bin_packing",
        [expressions(loads), expressions(bins)],
        move |_, [loads, bins]| {
            let count = common_length("bin_packing", &[bins.len(), weights.len()])?;
            let items: Vec<_> = (0..count).map(|at| (bins[at], weights[at])).collect();
            Ok(int::bin_packing(loads, 0, &items))
        },
    )
}

/// `left` comes before `right` in a dictionary, where a prefix comes first.
pub fn lex_less(
    left: impl IntoIterator<Item: Into<Expression>>,
    right: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    global(
        "lex_less",
        [expressions(left), expressions(right)],
        |store, [left, right]| Ok(int::lex_less(store, left, right)),
    )
}

/// As [`lex_less`], or the two are equal.
pub fn lex_less_equal(
    left: impl IntoIterator<Item: Into<Expression>>,
    right: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    global(
        "lex_less_equal",
        [expressions(left), expressions(right)],
        |store, [left, right]| Ok(int::lex_less_equal(store, left, right)),
    )
}

/// Wherever `later` occurs among `items`, `earlier` has occurred before.
pub fn value_precede(
    earlier: i64,
    later: i64,
    items: impl IntoIterator<Item: Into<Expression>>,
) -> Proposition {
    global("value_precede", [expressions(items)], move |_, [vars]| {
        Ok(int::value_precede(earlier, later, vars))
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{Int, Model, all};

    /// The number of solutions on four variables in `0..=3`.
    fn solutions(state: impl Fn(&[Int]) -> Proposition) -> Result<usize, String> {
        let mut model = Model::new("globals");
        let x = model.ints("x", 4, 0..=3);
        model.post(state(&x));
        model
            .solutions()
            .map(Iterator::count)
            .map_err(|error| error.to_string())
    }

    #[test]
    fn each_global_has_the_number_of_solutions_that_counting_gives() {
        let no_two_zeros_running = [(0, 0, 1), (0, 1, 0), (1, 1, 0)];
        assert_eq!(
            solutions(|x| regular(x, no_two_zeros_running, 0, 0..9)),
            Ok(8)
        );
        assert_eq!(solutions(|x| regular(x, [], 0, [0])), Ok(0));
        assert_eq!(
            solutions(|x| all_different_except(x, [0])),
            Ok(1 + 4 * 3 + 6 * 6 + 4 * 6)
        );
        assert_eq!(solutions(|x| disjunctive(x, [1, 1, 2, 0])), Ok((6 + 6) * 4));
        assert_eq!(
            solutions(|x| no_overlap(&x[..2], &x[2..], [1, 1], [1, 1])),
            Ok(16 * 15)
        );
        assert_eq!(solutions(|x| circuit(x)), Ok(6));
        assert_eq!(solutions(|x| subcircuit(x)), Ok(1 + 6 + 4 * 2 + 6));
        assert_eq!(solutions(|x| inverse(x, x)), Ok(10));
        assert_eq!(
            solutions(|x| global_cardinality(x, [0, 1], [2, 1])),
            Ok(6 * 2 * 2)
        );
        assert_eq!(solutions(|x| count(x, 2).ge(3)), Ok(4 * 3 + 1));
        assert_eq!(solutions(|x| bin_packing([5, 5], x, [1, 2, 3, 4])), Ok(2));
        assert_eq!(solutions(|x| lex_less(&x[..2], &x[2..])), Ok(120));
        assert_eq!(solutions(|x| lex_less_equal(&x[..2], &x[2..])), Ok(136));
        assert_eq!(solutions(|x| value_precede(0, 1, x)), Ok(16 + 120));
    }

    #[test]
    fn lists_of_unequal_length_are_a_mistake() {
        for error in [
            solutions(|x| disjunctive(x, [1])),
            solutions(|x| table(x, [[1, 2]])),
            solutions(|x| inverse(x, &x[1..])),
        ] {
            assert!(error.unwrap_err().contains("equally long"));
        }
    }

    #[test]
    fn a_global_that_cannot_be_built_is_a_mistake_at_its_place() {
        let long = |x: &[Int]| vec![x[0]; 32_769];
        let cases = [
            (solutions(|x| inverse(long(x), long(x))), "limit is 2^30"),
            (
                solutions(|x| regular(long(x), [(0, 0, 1 << 15)], 0, [0])),
                "limit is 2^30",
            ),
            (
                solutions(|x| regular(x, [], usize::MAX, [0])),
                "limit of 2^26",
            ),
            (
                solutions(|x| regular(x, [(0, 0, 0), (0, 1 << 40, 0)], 0, [0])),
                "limit of 2^26",
            ),
            (
                solutions(|x| regular(x, [(0, i64::MIN, 0)], 0, [0])),
                "does not fit",
            ),
            (
                solutions(|x| regular(x, [(0, 2, 0), (0, 2, 1)], 0, [0])),
                "in two ways on the symbol 2",
            ),
        ];
        for (result, cause) in cases {
            let error = result.unwrap_err();
            assert!(
                error.contains(cause) && error.contains("model.post(state(&x))"),
                "{error}"
            );
        }
    }

    #[test]
    fn globals_over_no_items_mean_what_they_say() {
        let none: [Int; 0] = [];
        let holding = all([
            all_different(none),
            table(none, [[0; 0]]),
            regular(none, [], 0, [0]),
            cumulative(none, none, none, 0),
            disjunctive(none, none),
            no_overlap(none, none, none, none),
            circuit(none),
            subcircuit(none),
            inverse(none, none),
            global_cardinality(none, [1], [0]),
            bin_packing(none, none, []),
            lex_less_equal(none, none),
            value_precede(0, 1, none),
        ]);
        assert_eq!(solutions(|_| holding.clone()), Ok(256));
        for failing in [
            table(none, [[0; 0]; 0]),
            regular(none, [], 0, [1]),
            lex_less(none, none),
        ] {
            assert_eq!(solutions(|_| failing.clone()), Ok(0));
        }
    }
}
