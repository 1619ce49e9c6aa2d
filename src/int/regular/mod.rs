//! A sequence that a finite automaton accepts.
//!
//! Between any two variables lies a *layer*: the states that the automaton can be in there, kept as
//! bits. Revising a variable keeps just the states on either side, and the symbols, that some
//! transition connects. A run revises the variables that have changed, and follows each loss of
//! states forwards and then backwards as far as it goes.

mod learning;

use std::sync::Arc;

use super::ranges::full_words;
use super::size::{MOST_PAIRS, TooManyPairs, check_pairs};
use super::{IntStore, IntVar, text};
use crate::engine::{
    Constraint, Cost, Decomposed, Decomposition, Explained, Failed, Filtered, Names, Parameters,
    Propagator, Reason, Slot, Status, Store, Wake, bits,
};

const REJECT: u32 = u32::MAX;

/// A deterministic finite automaton, for any number of [`regular`] constraints.
#[derive(Debug)]
pub struct Automaton {
    states: usize,
    first_symbol: i64,
    symbols: usize,
    /// For each symbol, each state's successor.
    next: Vec<u32>,
    start: usize,
    accepting: Vec<u64>,
    /// For each symbol, its transitions in groups that go equally far. Empty unless all states fit in
    /// a word and the groups are few, as they are in an automaton that counts.
    strides: Vec<Vec<Stride>>,
}

/// Transitions from each of `sources` to the state `distance` further on, modulo 64.
#[derive(Clone, Copy, Debug)]
struct Stride {
    sources: u64,
    distance: u32,
}

impl Automaton {
    /// An automaton with the states `0..states`, in which `next(state, symbol)` is the successor, or
    /// `None` to reject.
    ///
    /// # Panics
    /// If it is given a state that it does not have, or has more than 2³⁰ pairs of a state and a
    /// symbol.
    pub fn new(
        states: usize,
        symbols: std::ops::RangeInclusive<i64>,
        next: impl Fn(usize, i64) -> Option<usize>,
        start: usize,
        accepting: impl IntoIterator<Item = usize>,
    ) -> Arc<Self> {
        let count = symbols.size_hint().0;
        assert!(
            states.saturating_mul(count.max(1)) <= MOST_PAIRS,
            "{states} states and the symbols {symbols:?} are too many for an automaton"
        );
        let checked = |state: usize| {
            assert!(state < states, "the automaton has no state {state}");
            state
        };
        let start = checked(start);
        let pairs = symbols
            .clone()
            .flat_map(|symbol| (0..states).map(move |state| (state, symbol)));
        let mut automaton = Self {
            states,
            first_symbol: *symbols.start(),
            symbols: count,
            next: pairs
                .map(|(state, symbol)| {
                    next(state, symbol).map_or(REJECT, |next| checked(next) as u32)
                })
                .collect(),
            start,
            accepting: vec![0; states.div_ceil(64)],
            strides: Vec::new(),
        };
        for state in accepting {
            automaton.accepting[checked(state) / 64] |= 1 << (state % 64);
        }
        if states <= 64 && automaton.symbols <= 64 {
            let strides: Vec<_> = automaton.next.chunks(states).map(strides).collect();
            if strides.iter().map(Vec::len).sum::<usize>() <= 6 * strides.len() {
                automaton.strides = strides;
            }
        }
        Arc::new(automaton)
    }

    pub(crate) fn states_and_start(&self) -> (usize, usize) {
        (self.states, self.start)
    }

    /// Each as a state, a symbol and the next state.
    pub(crate) fn transitions(&self) -> impl Iterator<Item = (usize, i64, usize)> {
        let all = self.next.iter().enumerate().filter(|it| *it.1 != REJECT);
        all.map(|(at, &next)| {
            (
                at % self.states,
                self.first_symbol + (at / self.states) as i64,
                next as usize,
            )
        })
    }

    pub(crate) fn accepts(&self, state: usize) -> bool {
        self.accepting[state / 64] >> (state % 64) & 1 == 1
    }
}

/// The meaning of a [`regular`] constraint.
pub(crate) struct Word {
    pub vars: Vec<IntVar>,
    pub automaton: Arc<Automaton>,
}

fn strides(next: &[u32]) -> Vec<Stride> {
    let mut sources = [0; 64];
    for (state, &next) in next.iter().enumerate().filter(|it| *it.1 != REJECT) {
        sources[(next as usize + 64 - state) % 64] |= 1 << state;
    }
    let all = sources
        .into_iter()
        .zip(0..)
        .map(|(sources, distance)| Stride { sources, distance });
    all.filter(|stride| stride.sources != 0).collect()
}

/// `automaton` accepts the values of `vars`, in order. Domain consistent.
///
/// # Errors
/// It keeps a bit for each pair of a variable and a state, of which there may be up to 2³⁰.
pub fn regular(
    store: &mut Store,
    vars: &[IntVar],
    automaton: Arc<Automaton>,
) -> Result<Constraint, TooManyPairs> {
    check_pairs("regular", [vars.len(), automaton.states])?;
    let words = automaton.accepting.len();
    let mut layers: Vec<u64> = (0..=vars.len())
        .flat_map(|_| full_words(automaton.states))
        .collect();
    layers[..words].fill(0);
    layers[automaton.start / 64] = 1 << (automaton.start % 64);
    (layers[vars.len() * words..]
        .iter_mut()
        .zip(&automaton.accepting))
    .for_each(|(word, accepting)| *word &= accepting);
    let (layers, sizes) = (
        store.allocate(layers),
        store.allocate(vars.iter().map(|_| 0)),
    );
    Ok(Arc::new(Regular {
        vars: vars.into(),
        automaton,
        layers,
        sizes,
    }))
}

struct Regular {
    vars: Box<[IntVar]>,
    automaton: Arc<Automaton>,
    layers: Slot,
    /// The size of each domain when it was last revised, or 0.
    sizes: Slot,
}

/// Whether the layers on either side of a variable lost a state.
struct Losses {
    before: bool,
    after: bool,
}

impl Regular {
    #[inline(always)]
    fn sweep(
        &self,
        store: &mut Store,
        mut revise: impl FnMut(&mut Store, usize) -> Result<Losses, Failed>,
    ) -> Filtered {
        let mut revise = |store: &mut Store, at: usize| {
            let losses = revise(store, at)?;
            let size = store.size(self.vars[at]);
            if store.word(self.sizes.offset(at)) != size {
                store.set_word(self.sizes.offset(at), size);
            }
            Ok(losses)
        };
        // The variables to go back to, modulo 64: revising one too many does no harm.
        let (mut to_revisit, mut lowest, mut highest) = (0u64, usize::MAX, 0);
        let (mut carry, mut all_fixed) = (false, true);
        for (at, &x) in self.vars.iter().enumerate() {
            let (size, known) = (store.size(x), store.word(self.sizes.offset(at)));
            all_fixed &= size == 1;
            if carry || size != known {
                if known == 0 {
                    let first = self.automaton.first_symbol;
                    store.keep_between(
                        x,
                        first,
                        first.saturating_add(self.automaton.symbols as i64 - 1),
                    )?;
                }
                let losses = revise(store, at)?;
                carry = losses.after;
                if losses.before && at > 0 {
                    to_revisit |= 1 << ((at - 1) % 64);
                    (lowest, highest) = (lowest.min(at - 1), at);
                }
            }
        }
        carry = false;
        for at in (0..highest).rev() {
            if carry || to_revisit >> (at % 64) & 1 != 0 {
                carry = revise(store, at)?.before;
            } else if at < lowest {
                break;
            }
        }
        Ok(Status::entailed_if(all_fixed))
    }

    #[inline(always)]
    fn revise_by_strides(&self, store: &mut Store, at: usize) -> Result<Losses, Failed> {
        let (x, first) = (self.vars[at], self.automaton.first_symbol);
        let slots = [self.layers.offset(at), self.layers.offset(at + 1)];
        let [before, after] = slots.map(|slot| store.word(slot));
        let (mut sources, mut targets, mut unused) = (0, 0, 0);
        for symbol in bits(store.window(x, first)) {
            let mut used = 0;
            for stride in &self.automaton.strides[symbol] {
                let reached = (before & stride.sources).rotate_left(stride.distance) & after;
                used |= reached;
                sources |= reached.rotate_right(stride.distance);
            }
            targets |= used;
            unused |= u64::from(used == 0) << symbol;
        }
        if unused != 0 {
            store.remove_window(x, first, unused)?;
        }
        Ok(Losses {
            before: update(store, slots[0], &[sources]),
            after: update(store, slots[1], &[targets]),
        })
    }

    /// `kept` is room for two layers.
    #[inline(always)]
    fn revise_by_states(
        &self,
        store: &mut Store,
        at: usize,
        kept: &mut [u64],
    ) -> Result<Losses, Failed> {
        let (x, automaton, words) = (self.vars[at], &*self.automaton, kept.len() / 2);
        let slot = self.layers.offset(at * words);
        kept.fill(0);
        let (sources, targets) = kept.split_at_mut(words);
        let mut from = store.min(x);
        while let Some(base) = store.next_value(x, from) {
            let (before, after) = store.words(slot, 2 * words).split_at(words);
            let mut unused = 0;
            for symbol in bits(store.window(x, base)) {
                let next = &automaton.next
                    [((base - automaton.first_symbol) as usize + symbol) * automaton.states..];
                let mut used = 0;
                for (index, &word) in before.iter().enumerate() {
                    for bit in bits(word) {
                        let target = next[64 * index + bit] as usize;
                        if let Some(word) = after.get(target / 64) {
                            let is_live = word >> (target % 64) & 1;
                            sources[index] |= is_live << bit;
                            targets[target / 64] |= is_live << (target % 64);
                            used |= is_live;
                        }
                    }
                }
                unused |= (used ^ 1) << symbol;
            }
            store.remove_window(x, base, unused)?;
            from = base + 64;
        }
        Ok(Losses {
            before: update(store, slot, sources),
            after: update(store, slot.offset(words), targets),
        })
    }
}

/// Overwrites a layer, and says whether that changed it.
#[inline(always)]
fn update(store: &mut Store, layer: Slot, states: &[u64]) -> bool {
    let mut changed = false;
    for (index, &word) in states.iter().enumerate() {
        if store.word(layer.offset(index)) != word {
            store.set_word(layer.offset(index), word);
            changed = true;
        }
    }
    changed
}

impl Propagator for Regular {
    fn name(&self) -> &'static str {
        "regular"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.vars, Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Quadratic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let words = self.automaton.accepting.len();
        if self.vars.is_empty() {
            let accepts = store
                .words(self.layers, words)
                .iter()
                .any(|&word| word != 0);
            return if accepts {
                Ok(Status::Entailed)
            } else {
                Err(Failed)
            };
        }
        if !self.automaton.strides.is_empty() {
            self.sweep(store, |store, at| self.revise_by_strides(store, at))
        } else if words == 1 {
            self.sweep(store, |store, at| {
                self.revise_by_states(store, at, &mut [0; 2])
            })
        } else {
            store.with_scratch(|store, kept: &mut Vec<u64>| {
                kept.resize(2 * words, 0);
                self.sweep(store, |store, at| self.revise_by_states(store, at, kept))
            })
        }
    }

    fn meaning(&self) -> Option<Box<dyn std::any::Any>> {
        Some(Box::new(Word {
            vars: self.vars.to_vec(),
            automaton: self.automaton.clone(),
        }))
    }

    fn explain(&self, because: &mut Reason) -> Explained {
        self.explain_rejection(because)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Decomposed {
        self.unfold(parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "regular({}, {}-state automaton)",
            text::list(names, &self.vars),
            self.automaton.states
        )
    }

    fn constants(&self) -> Vec<i64> {
        let automaton = &*self.automaton;
        let accepting = automaton.accepting.iter().map(|&word| word as i64);
        let next = automaton.next.iter().map(|&state| i64::from(state));
        [automaton.first_symbol, automaton.start as i64]
            .into_iter()
            .chain(accepting)
            .chain(next)
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::int::testing::{Strength, Subject, check, values_of};
    use crate::source::Origin;

    #[test]
    #[should_panic = "too many for an automaton"]
    fn an_automaton_on_all_integers_is_refused() {
        Automaton::new(1, i64::MIN..=i64::MAX, |_, _| None, 0, [0]);
    }

    #[test]
    fn automata_of_every_size_agree_with_enumeration() {
        check(|case| {
            let states = [1, 3, 4, 30, 64, 150][case.random.usize(..6)];
            let last = [2, 3, 3, 80][case.random.usize(..4)];
            let mut vars = case.ints(4, 0, last + 1);
            if case.random.u8(..8) == 0 {
                vars.push(case.any_int());
            }
            let is_long = case.random.u8(..8) == 0;
            if is_long {
                let one = case.space.new_int(1, 1, Origin::ROOT);
                vars.extend([one; 70]);
                case.random.shuffle(&mut vars);
            }
            let mut draw = |symbol: i64| {
                Some(case.random.usize(..states))
                    .filter(|_| (is_long && symbol == 1) || case.random.u8(..6) > 0)
            };
            let next: Vec<Vec<_>> = (0..states)
                .map(|_| (1..=last).map(&mut draw).collect())
                .collect();
            let step = move |state: usize, symbol: i64| {
                *next[state].get(usize::try_from(symbol - 1).ok()?)?
            };
            let start = case.random.usize(..states);
            let accepting: Vec<usize> = (0..states).filter(|_| case.random.u8(..3) > 0).collect();
            let automaton = Automaton::new(states, 1..=last, &step, start, accepting.clone());
            Subject::new(
                regular(&mut case.space, &vars, automaton).unwrap(),
                Strength::Domain,
                move |s| {
                    values_of(s, &vars)
                        .into_iter()
                        .try_fold(start, &step)
                        .is_some_and(|end| accepting.contains(&end))
                },
            )
        });
    }
}
