//! The global constraints that `assets/mznlib` keeps whole.

use super::{Built, Builtin, builtin};
use crate::engine::{Constraint, Store};
use crate::flatzinc::call::Call;
use crate::flatzinc::refusal::Refusal;
use crate::int::{
    self, Automaton, Consistency, IntVar, Occurrences, Quota, Rectangle, Table, Task,
};

pub(super) const BUILTINS: &[Builtin] = &[
    builtin("fzn_all_different_int", 1, all_different),
    builtin("all_different_int", 1, all_different),
    builtin("fzn_alldifferent_except", 2, |call| {
        let (vars, shared, consistency) = (call.ints(0)?, call.ranges(1)?, strength(call));
        Ok(int::all_different_except(
            call.store(),
            &vars,
            shared,
            consistency,
        ))
    }),
    builtin("investigator_table", 2, table),
    builtin("investigator_table_bool", 2, table),
    builtin("investigator_regular", 6, regular),
    builtin("fzn_cumulative", 4, cumulative),
    builtin("fzn_disjunctive", 2, |call| {
        sequence(call, int::disjunctive)
    }),
    builtin("fzn_disjunctive_strict", 2, |call| {
        sequence(call, int::disjunctive_strict)
    }),
    builtin("fzn_diffn", 4, |call| rectangles(call, int::no_overlap)),
    builtin("fzn_diffn_nonstrict", 4, |call| {
        rectangles(call, int::no_overlap_nonstrict)
    }),
    builtin("investigator_circuit", 2, |call| tour(call, int::circuit)),
    builtin("investigator_subcircuit", 2, |call| {
        tour(call, int::subcircuit)
    }),
    builtin("investigator_inverse", 4, |call| {
        let (forward, backward, consistency) = (call.ints(0)?, call.ints(2)?, strength(call));
        let (forward, backward) = (
            (&forward[..], call.constant(1)?),
            (&backward[..], call.constant(3)?),
        );
        Ok(int::inverse(call.store(), forward, backward, consistency)?)
    }),
    builtin("investigator_cardinality", 4, |call| {
        same_length(call, 1..3)?;
        let counts = call.ints(2)?.into_iter().map(Occurrences::Exactly);
        cardinality(call, counts, 3)
    }),
    builtin("investigator_cardinality_between", 5, |call| {
        same_length(call, 1..4)?;
        let bounds = call.constants(2)?.into_iter().zip(call.constants(3)?);
        cardinality(
            call,
            bounds.map(|(least, most)| Occurrences::Between(least, most)),
            4,
        )
    }),
    // MiniZinc's names compare the last argument with the count, not the other way round.
    builtin("fzn_count_eq", 3, |call| count(call, Quota::Exactly)),
    builtin("fzn_count_leq", 3, |call| count(call, Quota::AtLeast)),
    builtin("fzn_count_geq", 3, |call| count(call, Quota::AtMost)),
    builtin("investigator_bin_packing", 4, bin_packing),
    builtin("fzn_lex_less_int", 2, |call| lex(call, int::lex_less)),
    builtin("fzn_lex_less_bool", 2, |call| lex(call, int::lex_less)),
    builtin("fzn_lex_lesseq_int", 2, |call| {
        lex(call, int::lex_less_equal)
    }),
    builtin("fzn_lex_lesseq_bool", 2, |call| {
        lex(call, int::lex_less_equal)
    }),
    builtin("fzn_value_precede_int", 3, |call| {
        Ok(int::value_precede(
            call.constant(0)?,
            call.constant(1)?,
            &call.ints(2)?,
        ))
    }),
];

fn strength(call: &Call) -> Consistency {
    call.consistency().unwrap_or_default()
}

/// The length of the arrays at `positions`, which must agree.
fn same_length(call: &Call, positions: std::ops::Range<usize>) -> Result<usize, Refusal> {
    let (first, length) = (positions.start, call.array(positions.start)?.len());
    for position in positions {
        if call.array(position)?.len() != length {
            return Err(call.mismatch(position, &format!("as long as argument {}", first + 1)));
        }
    }
    Ok(length)
}

/// The first `N` arguments, which are arrays of one length, read across.
fn across<const N: usize>(call: &mut Call) -> Result<Vec<[IntVar; N]>, Refusal> {
    let length = same_length(call, 0..N)?;
    let arrays = (0..N)
        .map(|position| call.ints(position))
        .collect::<Result<Vec<_>, _>>()?;
    Ok((0..length)
        .map(|at| std::array::from_fn(|position| arrays[position][at]))
        .collect())
}

fn all_different(call: &mut Call) -> Built {
    let (vars, consistency) = (call.ints(0)?, strength(call));
    Ok(int::all_different(call.store(), &vars, consistency))
}

fn table(call: &mut Call) -> Built {
    let (vars, cells) = (call.ints(0)?, call.shared_constants(1)?);
    if vars.is_empty() || cells.len() % vars.len() != 0 {
        return Err(call.mismatch(
            1,
            "whole rows, with a value for each of at least one variable",
        ));
    }
    let known = call.poster.tables.entry((vars.len(), cells));
    let rows = known
        .or_insert_with_key(|(width, cells)| Table::new(cells.chunks(*width)))
        .clone();
    Ok(int::table(call.store(), &vars, rows))
}

fn regular(call: &mut Call) -> Built {
    let (vars, states, first) = (call.ints(0)?, call.constant(1)?, call.constant(2)?);
    let (next, start, accepting) = (
        call.shared_constants(3)?,
        call.constant(4)?,
        call.ranges(5)?,
    );
    let length = next.len() as i64;
    if states < 1
        || length == 0
        || length % states != 0
        || next.iter().any(|state| !(0..=states).contains(state))
    {
        return Err(call.mismatch(3, "a row of successors for each state, each a state or 0"));
    }
    if !(1..=states).contains(&start) {
        return Err(call.mismatch(4, "a state"));
    }
    if !(-int::LIMIT..=int::LIMIT).contains(&first) {
        return Err(Refusal::too_large("the first symbol"));
    }
    let symbols = length / states;
    let automaton = Automaton::new(
        states as usize,
        first..=first + symbols - 1,
        |state, symbol| {
            (next[state * symbols as usize + (symbol - first) as usize] as usize).checked_sub(1)
        },
        start as usize - 1,
        (0..states as usize).filter(|&state| int::ranges::contains(accepting, state as i64 + 1)),
    );
    Ok(int::regular(call.store(), &vars, automaton)?)
}

fn cumulative(call: &mut Call) -> Built {
    let task = |[start, duration, demand]: [IntVar; 3]| Task {
        start,
        duration,
        demand,
    };
    let (tasks, capacity): (Vec<_>, _) =
        (across(call)?.into_iter().map(task).collect(), call.int(3)?);
    Ok(int::cumulative(call.store(), &tasks, capacity))
}

fn sequence(
    call: &mut Call,
    build: impl Fn(&mut Store, &[(IntVar, IntVar)]) -> Constraint,
) -> Built {
    let tasks: Vec<_> = across::<2>(call)?.into_iter().map(Into::into).collect();
    Ok(build(call.store(), &tasks))
}

fn rectangles(call: &mut Call, build: fn(&mut Store, &[Rectangle]) -> Constraint) -> Built {
    let rectangle = |[x, y, width, height]: [IntVar; 4]| Rectangle {
        x,
        y,
        width,
        height,
    };
    let rectangles: Vec<_> = across(call)?.into_iter().map(rectangle).collect();
    Ok(build(call.store(), &rectangles))
}

fn tour(
    call: &mut Call,
    build: fn(&mut Store, &[IntVar], i64, Consistency) -> Constraint,
) -> Built {
    let (successors, first, consistency) = (call.ints(0)?, call.constant(1)?, strength(call));
    Ok(build(call.store(), &successors, first, consistency))
}

fn cardinality(
    call: &mut Call,
    counts: impl Iterator<Item = Occurrences>,
    closed_at: usize,
) -> Built {
    let cover: Vec<_> = call.constants(1)?.into_iter().zip(counts).collect();
    let (vars, is_closed, consistency) = (
        call.ints(0)?,
        call.constant(closed_at)? != 0,
        strength(call),
    );
    Ok(int::global_cardinality(
        call.store(),
        &vars,
        &cover,
        is_closed,
        consistency,
    ))
}

fn count(call: &mut Call, quota: fn(IntVar) -> Quota) -> Built {
    let (vars, value, quota) = (call.ints(0)?, call.int(1)?, quota(call.int(2)?));
    Ok(int::count(call.store(), &vars, value, quota))
}

fn bin_packing(call: &mut Call) -> Built {
    same_length(call, 2..4)?;
    let weights: Result<Vec<u64>, _> = call.constants(3)?.into_iter().map(u64::try_from).collect();
    let weights = weights.map_err(|_| call.mismatch(3, "weights that are not negative"))?;
    let items: Vec<_> = call.ints(2)?.into_iter().zip(weights).collect();
    Ok(int::bin_packing(&call.ints(0)?, call.constant(1)?, &items))
}

fn lex(call: &mut Call, build: fn(&mut Store, &[IntVar], &[IntVar]) -> Constraint) -> Built {
    let (left, right) = (call.ints(0)?, call.ints(1)?);
    Ok(build(call.store(), &left, &right))
}
