//! The variables take the values of one row of a table, by the compact-table method.
//!
//! The filter remembers the rows that are still possible, as bits, and the values that it last saw
//! in each domain. A run first drops the rows of the values that have gone since, and then the
//! values that have no row left. Each value has its rows as bits too, so both steps go a word at a
//! time. A column with very many values is read row by row instead, which keeps memory linear.

mod clauses;
mod rows;

use std::sync::Arc;

use rustc_hash::FxHashSet;

pub(super) use self::clauses::rows_as_clauses;
use self::rows::{Rows, Sparse};
use super::ranges::{self, full_words};
use super::variable::has_repeat;
use super::{IntStore, IntVar, LIMIT, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Narrowed,
    Parameters, Propagator, Reason, Slot, Status, Store, Unexplained, Wake, bits,
};

/// A column that needs more sets of rows than this has none.
const MOST_SETS: usize = 512;

/// The rows of a [`table`] constraint, indexed once for any number of constraints.
#[derive(Debug)]
pub struct Table {
    columns: Vec<Column>,
    cells: Vec<i64>,
    rows: usize,
    /// The length of a set of rows. Short ones are padded to a power of two.
    words: usize,
}

#[derive(Debug)]
struct Column {
    values: Vec<(i64, i64)>,
    windows: Vec<Window>,
    /// The rows of each value, one set after the other. Empty if that would be too many.
    sets: Vec<u64>,
}

/// Up to 64 neighbouring values of a column.
#[derive(Clone, Copy, Debug)]
struct Window {
    base: i64,
    present: u64,
    /// The index of the set of rows for `base`.
    first_set: usize,
}

impl Table {
    /// Indexes `rows`.
    ///
    /// # Panics
    /// If they differ in length.
    pub fn new<R: AsRef<[i64]>>(rows: impl IntoIterator<Item = R>) -> Arc<Self> {
        let (mut cells, mut count, mut width) = (Vec::new(), 0usize, None);
        for row in rows {
            let row = row.as_ref();
            assert_eq!(
                *width.get_or_insert(row.len()),
                row.len(),
                "the rows of a table must be equally long"
            );
            if row.iter().all(|value| (-LIMIT..=LIMIT).contains(value)) {
                cells.extend_from_slice(row);
                count += 1;
            }
        }
        let words = match count.div_ceil(64) {
            few @ ..=8 => few.next_power_of_two(),
            many => many,
        };
        let width = width.unwrap_or(0);
        let columns = (0..width)
            .map(|at| Column::new(cells.iter().copied().skip(at).step_by(width), words))
            .collect();
        Arc::new(Self {
            columns,
            cells,
            rows: count,
            words,
        })
    }

    fn cell(&self, row: usize, column: usize) -> i64 {
        self.cells[row * self.columns.len() + column]
    }
}

impl Column {
    fn new(cells: impl Iterator<Item = i64> + Clone, words: usize) -> Self {
        let values = ranges::of_values(cells.clone());
        let (mut windows, mut sets) = (Vec::<Window>::new(), 0);
        for value in values.iter().flat_map(|&(low, high)| low..=high) {
            match windows.last_mut() {
                Some(window) if value - window.base < 64 => {
                    window.present |= 1 << (value - window.base);
                    sets = window.first_set + (value - window.base) as usize + 1;
                }
                _ => {
                    windows.push(Window {
                        base: value,
                        present: 1,
                        first_set: sets,
                    });
                    sets += 1;
                }
            }
        }
        let mut column = Self {
            values,
            windows,
            sets: Vec::new(),
        };
        if sets <= MOST_SETS {
            column.sets = vec![0; sets * words];
            for (row, value) in cells.enumerate() {
                let (window, bit) = column.locate(value);
                column.sets[(column.windows[window].first_set + bit) * words + row / 64] |=
                    1 << (row % 64);
            }
        }
        column
    }

    /// The window of one of the column's values, and its bit there.
    fn locate(&self, value: i64) -> (usize, usize) {
        let window = self.windows.partition_point(|window| window.base <= value) - 1;
        (window, (value - self.windows[window].base) as usize)
    }

    #[inline(always)]
    fn rows_of(&self, window: &Window, bit: usize, words: usize) -> &[u64] {
        &self.sets[(window.first_set + bit) * words..][..words]
    }
}

/// `vars` equal one of the `rows`. Domain consistent.
///
/// # Panics
/// If the rows are not as long as `vars`.
pub fn table(store: &mut Store, vars: &[IntVar], rows: Arc<Table>) -> Constraint {
    assert!(
        rows.rows == 0 || rows.columns.len() == vars.len(),
        "a table needs one column for each variable"
    );
    let started = store.allocate([0]);
    let live = store.allocate(
        full_words(rows.rows)
            .chain(std::iter::repeat(0))
            .take(rows.words),
    );
    let seen = (rows.columns.iter())
        .map(|column| store.allocate(column.windows.iter().map(|window| window.present)))
        .collect();
    Arc::new(InTable {
        vars: vars.into(),
        has_repeat: has_repeat(vars),
        table: rows,
        started,
        live,
        seen,
    })
}

struct InTable {
    vars: Box<[IntVar]>,
    has_repeat: bool,
    table: Arc<Table>,
    /// Whether the filter has run.
    started: Slot,
    live: Slot,
    /// For each column, a word for each window: the values that may have a live row.
    seen: Box<[Slot]>,
}

impl InTable {
    #[inline(always)]
    fn filter_with(&self, store: &mut Store, live: &mut impl Rows, words: usize) -> Filtered {
        live.load(store, self.live, words);
        let (mut changed, mut last_changed) = (0, 0);
        if store.word(self.started) == 0 {
            self.start(store)?;
            changed = 2;
        }
        for at in 0..self.vars.len() {
            if self.drop_rows(store, live, at, words) {
                (changed, last_changed) = (changed + 1, at);
            }
        }
        if !live.save(store, self.live) {
            return Err(Failed);
        }
        let mut open = 0;
        for (at, &x) in self.vars.iter().enumerate() {
            let is_one_value = self.table.columns[at].windows.len() == 1
                && store.word(self.seen[at]).is_power_of_two();
            if is_one_value {
                continue;
            }
            // The only column to have changed has lost no row of the values that it kept.
            if changed > 1 || (changed == 1 && at != last_changed) {
                self.drop_values(store, live, at, words)?;
            }
            open += usize::from(!store.is_fixed(x));
        }
        // A variable in two columns may have narrowed since the first was looked at.
        Ok(Status::entailed_if(
            open < 2 && (!self.has_repeat || self.is_up_to_date(store)),
        ))
    }

    #[cold]
    fn start(&self, store: &mut Store) -> Narrowed {
        store.set_word(self.started, 1);
        (self.vars.iter().zip(&self.table.columns))
            .try_for_each(|(&x, column)| store.keep_ranges(x, &column.values))
    }

    fn is_up_to_date(&self, store: &Store) -> bool {
        (0..self.vars.len()).all(|at| {
            let mut windows = self.table.columns[at].windows.iter().enumerate();
            windows.all(|(index, window)| {
                store.word(self.seen[at].offset(index)) == store.window(self.vars[at], window.base)
            })
        })
    }

    /// Drops the rows whose value in a column has gone, and says whether any value had.
    #[inline(always)]
    fn drop_rows(&self, store: &mut Store, live: &mut impl Rows, at: usize, words: usize) -> bool {
        let (x, column) = (self.vars[at], &self.table.columns[at]);
        let mut changed = false;
        for (index, window) in column.windows.iter().enumerate() {
            let slot = self.seen[at].offset(index);
            let (seen, kept) = (store.word(slot), store.window(x, window.base));
            if seen == kept {
                continue;
            }
            changed = true;
            store.set_word(slot, kept);
            if !column.sets.is_empty() {
                let gone = seen & !kept;
                let by_kept = column.windows.len() == 1
                    && (kept.is_power_of_two() || kept.count_ones() < gone.count_ones());
                let values = bits(if by_kept { kept } else { gone });
                live.keep_union(
                    values.map(|bit| column.rows_of(window, bit, words)),
                    by_kept,
                );
            }
        }
        if changed && column.sets.is_empty() {
            live.keep(|index, word| {
                let kept = bits(word)
                    .filter(|bit| store.contains(x, self.table.cell(64 * index + bit, at)));
                kept.fold(0, |word, bit| word | 1 << bit)
            });
        }
        changed
    }

    /// Drops the values of a column that are in no live row.
    #[inline(always)]
    fn drop_values(
        &self,
        store: &mut Store,
        live: &impl Rows,
        at: usize,
        words: usize,
    ) -> Narrowed {
        let column = &self.table.columns[at];
        if column.sets.is_empty() {
            return self.drop_values_by_row(store, live, at);
        }
        for (index, window) in column.windows.iter().enumerate() {
            let seen = store.word(self.seen[at].offset(index));
            let kept = bits(seen).fold(0, |kept, bit| {
                kept | u64::from(live.meets(column.rows_of(window, bit, words))) << bit
            });
            self.keep_values(store, at, index, kept)?;
        }
        Ok(())
    }

    #[inline(never)]
    fn drop_values_by_row(&self, store: &mut Store, live: &impl Rows, at: usize) -> Narrowed {
        let column = &self.table.columns[at];
        store.with_scratch(|store, kept: &mut Vec<u64>| {
            kept.clear();
            kept.resize(column.windows.len(), 0);
            for row in live.rows() {
                let (window, bit) = column.locate(self.table.cell(row, at));
                kept[window] |= 1 << bit;
            }
            (kept.iter().enumerate())
                .try_for_each(|(index, &kept)| self.keep_values(store, at, index, kept))
        })
    }

    #[inline(always)]
    fn keep_values(&self, store: &mut Store, at: usize, window: usize, kept: u64) -> Narrowed {
        let slot = self.seen[at].offset(window);
        if store.word(slot) == kept {
            return Ok(());
        }
        store.set_word(slot, kept);
        store.remove_window(
            self.vars[at],
            self.table.columns[at].windows[window].base,
            !kept,
        )
    }
}

impl Propagator for InTable {
    fn name(&self) -> &'static str {
        "table"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        match self.table.words {
            _ if self.table.rows == 0 => Err(Failed),
            1 => self.filter_with(store, &mut [0; 1], 1),
            2 => self.filter_with(store, &mut [0; 2], 2),
            4 => self.filter_with(store, &mut [0; 4], 4),
            8 => self.filter_with(store, &mut [0; 8], 8),
            words => {
                store.with_scratch(|store, live: &mut Sparse| self.filter_with(store, live, words))
            }
        }
    }

    /// Each row has a value that is gone. One that is blamed already comes first.
    fn explain(&self, because: &mut Reason) -> Explained {
        let mut blamed = FxHashSet::default();
        for row in 0..self.table.rows {
            let cells =
                (self.vars.iter().enumerate()).map(|(at, &x)| (x, self.table.cell(row, at)));
            let is_free = |(x, value)| {
                let (low, high) = because.free_bounds(x);
                value < low || value > high || blamed.contains(&(x, value))
            };
            if !cells.clone().any(is_free) {
                let gone = cells
                    .clone()
                    .find(|&(x, value)| !because.contains(x, value));
                let (x, value) = gone.ok_or(Unexplained)?;
                because.not_equal(x, value);
                blamed.insert((x, value));
            }
        }
        Ok(())
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        if self.vars.is_empty() || !parts.affords(self.table.cells.len() as u64) {
            return Decomposed::No;
        }
        rows_as_clauses(parts, &self.vars, &self.table.cells);
        Decomposed::Fully
    }

    fn describe(&self, names: &dyn Names) -> String {
        let rows = self.table.rows;
        format!(
            "table({}, {rows} row{})",
            text::list(names, &self.vars),
            if rows == 1 { "" } else { "s" }
        )
    }

    fn constants(&self) -> Vec<i64> {
        self.table.cells.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check, values_of};

    #[test]
    fn tables_of_every_size_agree_with_enumeration() {
        check(|case| {
            let vars = if case.random.u8(..4) == 0 {
                vec![case.any_int(), case.any_int()]
            } else {
                case.ints(4, -1, 3)
            };
            let mut rows: Vec<Vec<i64>> = Vec::new();
            for _ in 0..case.random.usize(..25) {
                let pick = |x: &IntVar| {
                    case.random
                        .choice(case.space.values(*x).chain([0]).collect::<Vec<_>>())
                };
                rows.push(vars.iter().filter_map(pick).collect());
            }
            // Rows that do not fit take the table past each size of set, and past having sets.
            let (padding, spread) = (
                [0, 0, 70, 200, 400, 700][case.random.usize(..6)],
                [9, 100, 2000][case.random.usize(..3)],
            );
            rows.extend(
                (0..padding).map(|_| vars.iter().map(|_| case.random.i64(4..spread)).collect()),
            );
            case.random.shuffle(&mut rows);
            let constraint = table(&mut case.space, &vars, Table::new(&rows));
            Subject::new(constraint, Strength::Domain, move |s| {
                rows.contains(&values_of(s, &vars))
            })
        });
    }
}
