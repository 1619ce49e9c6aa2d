//! A table as clauses, for a learning search.

use crate::engine::{Decomposition, Lit};
use crate::int::{IntStore, IntVar, ranges};

/// `vars`, of which there is at least one, equal one of the rows that `cells` has one after the other.
///
/// Each row has a literal, which implies its values, and each value implies one of its rows. Unit
/// propagation on that is domain consistent.
pub(in crate::int) fn rows_as_clauses(parts: &mut Decomposition, vars: &[IntVar], cells: &[i64]) {
    let is_possible =
        |row: &&[i64]| (vars.iter().zip(*row)).all(|(&x, &value)| parts.store.contains(x, value));
    let rows: Vec<_> = cells.chunks(vars.len()).filter(is_possible).collect();
    if rows.is_empty() {
        return parts.clause([]);
    }
    let open = (0..vars.len()).filter(|&at| !parts.store.is_fixed(vars[at]));
    let open: Vec<_> = open.collect();
    // For each open column, each row's literal there, in an order that brings equal ones together.
    let mut columns = Vec::new();
    for &at in &open {
        let values = ranges::of_values(rows.iter().map(|row| row[at]));
        parts.forbid(vars[at], &ranges::complement(&values));
        let literals = rows.iter().map(|row| parts.equals(vars[at], row[at]));
        columns.push(Vec::from_iter(literals));
    }
    match &columns[..] {
        [] | [_] => {}
        [first, second] => support_each_other(parts, first, second),
        _ => support_by_rows(parts, &columns),
    }
}

/// Each literal of `own`, with what `other` has in the same rows.
fn grouped<T: Copy + Ord>(own: &[Lit], other: impl Iterator<Item = T>) -> Vec<(Lit, T)> {
    let mut pairs: Vec<_> = own.iter().copied().zip(other).collect();
    pairs.sort_unstable();
    pairs.dedup();
    pairs
}

/// Two columns need no literals for their rows.
fn support_each_other(parts: &mut Decomposition, first: &[Lit], second: &[Lit]) {
    let sides = [(first, second), (second, first)];
    let sides = sides.map(|(own, other)| grouped(own, other.iter().copied()));
    for (at, pairs) in sides.iter().enumerate() {
        for group in pairs.chunk_by(|a, b| a.0 == b.0) {
            let ((own, other), back) = (group[0], &sides[1 - at]);
            let partners = back[back.partition_point(|it| it.0 < other)..].iter();
            if group.len() > 1 || partners.take_while(|it| it.0 == other).nth(1).is_some() {
                parts.clause(group.iter().map(|it| it.1).chain([!own]));
            } else if at == 0 {
                parts.equate(own, other);
            }
        }
    }
}

fn support_by_rows(parts: &mut Decomposition, columns: &[Vec<Lit>]) {
    let groups: Vec<_> = columns.iter().map(|it| grouped(it, 0..it.len())).collect();
    let by_value = || groups.iter().flat_map(|it| it.chunk_by(|a, b| a.0 == b.0));
    // A value that is in only one row can stand for that row.
    let mut rows = vec![None; columns[0].len()];
    for group in by_value() {
        if let &[(literal, row)] = group {
            rows[row].get_or_insert(literal);
        }
    }
    let rows = rows
        .into_iter()
        .map(|it| it.unwrap_or_else(|| parts.fresh()));
    let rows: Vec<_> = rows.collect();
    for group in by_value() {
        let (value, own) = (group[0].0, group.iter().map(|it| rows[it.1]));
        if own.clone().ne([value]) {
            own.clone().for_each(|row| parts.clause([!row, value]));
            parts.clause(own.chain([!value]));
        }
    }
}
