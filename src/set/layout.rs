//! How a set's domain lies in the store. The two lowest bits of its cell's `rest` say which way.
//!
//! - **Word**, for elements in `0..64`: the cell's `low` and `high` are the bounds as bitsets, and
//!   the second and third byte of `rest` bound the cardinality.
//! - **Block**, for elements in `0..256`: `low` and `high` bound the cardinality, and `rest` is the
//!   address of both bitsets.
//! - **Ranges**, for any elements: as a block, but at the address lie the room in words, the number
//!   of ranges in each bound, and the ranges.
//!
//! Bitsets all start at 0, so that an operation on two sets never has to shift one.

use super::bounds::Bounds;
use super::elements::{BLOCK_WORDS, Bits, Block, Elements, Ranges};
use crate::engine::{Cell, Slot, Store, Var};

/// The largest element of a set, 2⁵⁹. The least is its negative. So sums of cardinalities fit in
/// an `i64`.
pub const LIMIT: i64 = 1 << 59;

/// A set variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SetVar {
    pub(super) var: Var,
    pub(super) layout: Layout,
}

impl SetVar {
    /// The same variable, as the engine knows it.
    #[inline(always)]
    pub fn var(self) -> Var {
        self.var
    }

    /// `var`, which is a set.
    #[inline(always)]
    pub(super) fn of(store: &Store, var: Var) -> Self {
        let layout = match store.cell(var).rest & 3 {
            0 => Layout::Word,
            1 => Layout::Block,
            _ => Layout::Ranges,
        };
        Self { var, layout }
    }
}

impl From<SetVar> for Var {
    #[inline(always)]
    fn from(set: SetVar) -> Self {
        set.var
    }
}

/// Each layout can hold whatever an earlier one can.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Layout {
    Word,
    Block,
    Ranges,
}

/// Evaluates `$body` with `$elements` as the type that goes with `$layout`.
macro_rules! with_elements {
    ($layout:expr, $elements:ident => $body:expr) => {
        match $layout {
            $crate::set::layout::Layout::Word => {
                type $elements = $crate::set::elements::Word;
                $body
            }
            $crate::set::layout::Layout::Block => {
                type $elements = $crate::set::elements::Block;
                $body
            }
            $crate::set::layout::Layout::Ranges => {
                type $elements = $crate::set::elements::Ranges;
                $body
            }
        }
    };
}
pub(super) use with_elements;

const HEADER: usize = 3;

impl Layout {
    /// The first layout that can hold `upper`.
    pub fn fitting(upper: &Ranges) -> Self {
        match (upper.first().unwrap_or(0), upper.last().unwrap_or(0)) {
            (0.., ..64) => Self::Word,
            (0.., last) if last < 64 * BLOCK_WORDS as i64 => Self::Block,
            _ => Self::Ranges,
        }
    }

    /// A cell for the empty set.
    pub fn new_cell(self, store: &mut Store) -> Cell {
        match self {
            Self::Word => Cell::default(),
            Self::Block => self.cell_at(store.allocate([0; 2 * BLOCK_WORDS]), 0, 0),
            Self::Ranges => self.cell_at(store.allocate([HEADER as u64, 0, 0]), 0, 0),
        }
    }

    fn cell_at(self, slot: Slot, low: i64, high: i64) -> Cell {
        Cell {
            low,
            high,
            rest: slot.to_bits() << 2 | self as u64,
        }
    }
}

fn slot_of(cell: Cell) -> Slot {
    Slot::from_bits(cell.rest >> 2)
}

/// The bounds on the cardinality of `set`.
#[inline(always)]
pub(super) fn cardinality(store: &Store, set: SetVar) -> (i64, i64) {
    let cell = store.cell(set.var);
    match set.layout {
        Layout::Word => word_cardinality(cell),
        _ => (cell.low, cell.high),
    }
}

#[inline(always)]
fn word_cardinality(cell: Cell) -> (i64, i64) {
    (
        ((cell.rest >> 8) as u8).into(),
        ((cell.rest >> 16) as u8).into(),
    )
}

/// The domain of `set`, whose layout is that of `E` or an earlier one.
#[inline(always)]
pub(super) fn read<E: Elements>(store: &Store, set: SetVar) -> Bounds<E> {
    let cell = store.cell(set.var);
    if E::LAYOUT == Layout::Word || set.layout == Layout::Word {
        let (lower, upper) = (
            E::from_word(cell.low as u64),
            E::from_word(cell.high as u64),
        );
        return Bounds::new(set, lower, upper, word_cardinality(cell));
    }
    let [lower, upper] = if set.layout == Layout::Block {
        let words = store.words(slot_of(cell), 2 * BLOCK_WORDS);
        let block = |first: usize| Block::of_words(|at| words[first + at]);
        [E::from_block(block(0)), E::from_block(block(BLOCK_WORDS))]
    } else {
        stored_ranges(store, cell)
            .map(|words| E::from_ranges(words.iter().map(|&[low, high]| (low as i64, high as i64))))
    };
    Bounds::new(set, lower, upper, (cell.low, cell.high))
}

/// The lower and the upper bound in a cell with the layout [`Layout::Ranges`].
fn stored_ranges(store: &Store, cell: Cell) -> [&[[u64; 2]]; 2] {
    let header = store.words(slot_of(cell), HEADER);
    let (lower, upper) = (header[1] as usize, header[2] as usize);
    let words = store.words(slot_of(cell).offset(HEADER), 2 * (lower + upper));
    words.as_chunks().0.split_at(lower).into()
}

/// Whether `set` holds `element`, if that is decided.
#[inline(always)]
pub(super) fn holds(store: &Store, set: SetVar, element: i64) -> Option<bool> {
    let [is_certain, is_possible] = match set.layout {
        Layout::Word => {
            let cell = store.cell(set.var);
            let has = |bound: i64| Bits([bound as u64]).contains(element);
            [has(cell.low), has(cell.high)]
        }
        _ => look_up(store, set, element),
    };
    (is_certain == is_possible).then_some(is_certain)
}

fn look_up(store: &Store, set: SetVar, element: i64) -> [bool; 2] {
    if set.layout == Layout::Block {
        let bounds = read::<Block>(store, set);
        return [
            bounds.lower.contains(element),
            bounds.upper.contains(element),
        ];
    }
    stored_ranges(store, store.cell(set.var)).map(|ranges| {
        let candidate = ranges.get(ranges.partition_point(|range| (range[1] as i64) < element));
        candidate.is_some_and(|range| range[0] as i64 <= element)
    })
}

/// Writes the words of a narrowed domain, and returns its cell.
#[inline(always)]
pub(super) fn write<E: Elements>(store: &mut Store, bounds: &Bounds<E>) -> Cell {
    let Bounds {
        set,
        lower,
        upper,
        least,
        most,
        ..
    } = bounds;
    if E::LAYOUT == Layout::Word || set.layout == Layout::Word {
        let rest = (least << 8 | most << 16) as u64;
        return Cell {
            low: lower.word(0) as i64,
            high: upper.word(0) as i64,
            rest,
        };
    }
    let mut slot = slot_of(store.cell(set.var));
    if set.layout == Layout::Block {
        let words = [lower, upper]
            .into_iter()
            .flat_map(|bound| (0..BLOCK_WORDS).map(|at| bound.word(at)));
        overwrite(store, slot, words);
    } else {
        let counts = [lower, upper].map(|bound| bound.ranges().count() as u64);
        let needed = HEADER as u64 + 2 * (counts[0] + counts[1]);
        if store.word(slot) < needed {
            slot = store.allocate(std::iter::repeat_n(2 * needed, 2 * needed as usize));
        }
        let ends = lower
            .ranges()
            .chain(upper.ranges())
            .flat_map(|(low, high)| [low as u64, high as u64]);
        overwrite(store, slot.offset(1), counts.into_iter().chain(ends));
    }
    set.layout.cell_at(slot, *least, *most)
}

/// Sets only the words that differ, since each write is remembered for undoing.
fn overwrite(store: &mut Store, first: Slot, words: impl Iterator<Item = u64>) {
    for (at, word) in words.enumerate() {
        if store.word(first.offset(at)) != word {
            store.set_word(first.offset(at), word);
        }
    }
}
