//! Where a tour closes too early, a table has no row left, or an automaton is stuck.

use super::{Operand, listed};
use crate::int::{Automaton, ranges};

/// With more nodes than this, only a cycle of fixed successors is looked for.
const MOST_NODES: usize = 200;
/// This many symbols are shown before the one at which an automaton is stuck.
const SYMBOLS_BEFORE: usize = 8;

pub(super) fn short_cycle(successors: &[Operand], first: i64, visits_all: bool) -> Option<String> {
    let count = successors.len();
    let node = |value: i64| {
        usize::try_from(value.checked_sub(first)?)
            .ok()
            .filter(|&it| it < count)
    };
    let name = |at: usize| (successors[0].show)(first + at as i64);
    let mut is_seen = vec![false; count];
    for start in 0..count {
        let next = |&at: &usize| node(successors[at].fixed()?);
        let path = Vec::from_iter(
            std::iter::successors(Some(start), next)
                .take_while(|&it| !std::mem::replace(&mut is_seen[it], true)),
        );
        let Some(back) = path
            .last()
            .and_then(next)
            .and_then(|end| path.iter().position(|&it| it == end))
        else {
            continue;
        };
        let cycle = &path[back..];
        let is_left_out = |it: &usize| {
            !cycle.contains(it) && (visits_all || !successors[*it].can_be(first + *it as i64))
        };
        if let Some(other) = (0..count)
            .find(is_left_out)
            .filter(|_| visits_all || cycle.len() > 1)
        {
            let tour =
                Vec::from_iter(cycle.iter().chain(&cycle[..1]).map(|&it| name(it))).join(" → ");
            return Some(format!(
                "{tour} closes a cycle of {} of the {count} nodes, without {}",
                cycle.len(),
                name(other)
            ));
        }
    }
    (visits_all && count <= MOST_NODES).then_some(())?;
    let can_follow =
        |from: usize, to: usize| from != to && successors[from].can_be(first + to as i64);
    if let Some(lonely) =
        (0..count).find(|&to| count > 1 && !(0..count).any(|from| can_follow(from, to)))
    {
        return Some(format!("no node can lead to {}", name(lonely)));
    }
    let reachable = (0..count).map(|start| {
        let (mut reached, mut next) = (vec![start], 0);
        while let Some(&from) = reached.get(next) {
            let new = Vec::from_iter(
                (0..count).filter(|to| can_follow(from, *to) && !reached.contains(to)),
            );
            reached.extend(new);
            next += 1;
        }
        reached
    });
    let mut closed = reachable
        .min_by_key(Vec::len)
        .filter(|it| it.len() < count)?;
    closed.sort_unstable();
    Some(format!(
        "from {} there is no way to the other nodes",
        listed(closed.into_iter().map(name))
    ))
}

/// As few of the operands as may be, whose values no row has.
pub(super) fn no_row(operands: &[Operand], rows: &[i64]) -> Option<String> {
    let has_row = |columns: &[usize]| {
        rows.chunks_exact(operands.len())
            .any(|row| columns.iter().all(|&it| operands[it].can_be(row[it])))
    };
    let mut columns =
        Some(Vec::from_iter(0..operands.len())).filter(|it| !it.is_empty() && !has_row(it))?;
    for at in (0..columns.len()).rev() {
        let column = columns.remove(at);
        if has_row(&columns) {
            columns.insert(at, column);
        }
    }
    Some(match columns.is_empty() {
        true => "the table has no row".into(),
        false => format!(
            "no row of the table has {}",
            listed(columns.iter().map(|&it| operands[it].state()))
        ),
    })
}

/// Some symbols, and the state that they lead to.
type Move = (Vec<(i64, i64)>, usize);

/// An automaton that need not be deterministic.
pub(crate) struct Machine {
    /// For each state, its moves, and the states that it leads to on no symbol.
    pub moves: Vec<Vec<Move>>,
    pub skips: Vec<Vec<usize>>,
    pub accepting: Vec<usize>,
    start: usize,
}

impl Machine {
    pub fn new(states: usize, start: usize) -> Self {
        Self {
            moves: vec![Vec::new(); states],
            skips: vec![Vec::new(); states],
            accepting: Vec::new(),
            start,
        }
    }

    pub(super) fn of(automaton: &Automaton) -> Self {
        let (states, start) = automaton.states_and_start();
        let mut machine = Self::new(states, start);
        for (from, symbol, to) in automaton.transitions() {
            machine.moves[from].push((vec![(symbol, symbol)], to));
        }
        machine.accepting = (0..states).filter(|&it| automaton.accepts(it)).collect();
        machine
    }

    fn closure(&self, mut pending: Vec<usize>) -> Vec<usize> {
        let (mut is_in, mut all) = (vec![false; self.moves.len()], Vec::new());
        while let Some(state) = pending.pop() {
            if !std::mem::replace(&mut is_in[state], true) {
                all.push(state);
                pending.extend(&self.skips[state]);
            }
        }
        all
    }

    /// The first position at which no state is left, or that none at the end accepts.
    pub(super) fn stuck(&self, operands: &[Operand]) -> Option<String> {
        let before = |end: usize| {
            let symbol = |it: &Operand| {
                it.fixed()
                    .map_or_else(|| it.set(&it.values), |value| (it.show)(value))
            };
            let shown = Vec::from_iter(
                operands[end.saturating_sub(SYMBOLS_BEFORE)..end]
                    .iter()
                    .map(symbol),
            );
            format!(
                "{}{}",
                if end > SYMBOLS_BEFORE { "…, " } else { "" },
                shown.join(", ")
            )
        };
        let mut states = self.closure(vec![self.start]);
        for (at, operand) in operands.iter().enumerate() {
            let moves = || states.iter().flat_map(|&it| &self.moves[it]);
            let next = Vec::from_iter(
                moves()
                    .filter(|it| !ranges::intersection(&it.0, &operand.values).is_empty())
                    .map(|it| it.1),
            );
            if next.is_empty() {
                let allowed = ranges::normalized(moves().flat_map(|it| it.0.clone()));
                let lead = if at == 0 {
                    "at the start".into()
                } else {
                    format!("after {}", before(at))
                };
                let rest = match allowed.is_empty() {
                    true => "nothing can follow".into(),
                    false if ranges::size(&allowed) > 1 << 20 => {
                        "it takes only other values".into()
                    }
                    false => format!("it takes only {}", operand.set(&allowed)),
                };
                return Some(format!(
                    "the automaton is stuck at position {}, {}: {lead}, {rest}",
                    at + 1,
                    operand.state()
                ));
            }
            states = self.closure(next);
        }
        let is_rejected = !states.iter().any(|it| self.accepting.contains(it));
        is_rejected.then(|| {
            format!(
                "the sequence ends after position {} in no accepting state: {}",
                operands.len(),
                before(operands.len())
            )
        })
    }
}
