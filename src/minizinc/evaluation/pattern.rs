//! The regular expressions that `regular` takes.

use crate::explain::Machine;
use crate::int::{LIMIT, ranges};
use crate::minizinc::syntax::tokens;

/// A pattern with more states than this, or more brackets within each other, is not read.
const MOST_STATES: usize = 20_000;
const DEEPEST: usize = 50;

/// The automaton of a pattern. `member` gives the value of a member of an enum.
pub(super) fn machine(pattern: &str, member: &dyn Fn(&str) -> Option<i64>) -> Option<Machine> {
    // Each sign is a word of its own, whatever follows it.
    let spaced: String = pattern
        .chars()
        .flat_map(|it| {
            if it.is_ascii_punctuation() && !"_'".contains(it) {
                vec![' ', it, ' ']
            } else {
                vec![it]
            }
        })
        .collect();
    let words = Vec::from_iter(tokens(&spaced).map(|it| it.name()));
    let mut builder = Builder {
        machine: Machine::new(1, 0),
        words: &words,
        at: 0,
        member,
    };
    let end = builder
        .alternatives(0, 0)
        .filter(|_| builder.at == words.len())?;
    builder.machine.accepting = vec![end];
    Some(builder.machine)
}

/// Each rule reads a part of the pattern, adds its states after the state `from`, and gives its last.
struct Builder<'a> {
    machine: Machine,
    words: &'a [&'a str],
    at: usize,
    member: &'a dyn Fn(&str) -> Option<i64>,
}

impl Builder<'_> {
    fn eat(&mut self, word: &str) -> bool {
        let is_next = self.words.get(self.at) == Some(&word);
        self.at += usize::from(is_next);
        is_next
    }

    fn number(&mut self) -> Option<i64> {
        let word = self.words.get(self.at)?;
        let number = word.parse().ok().or_else(|| (self.member)(word))?;
        self.at += 1;
        Some(number)
    }

    /// A new state that follows each of `sources` on no symbol.
    fn state(&mut self, sources: &[usize]) -> Option<usize> {
        let state = Some(self.machine.moves.len()).filter(|&it| it < MOST_STATES)?;
        self.machine.moves.push(Vec::new());
        self.machine.skips.push(Vec::new());
        sources
            .iter()
            .for_each(|&it| self.machine.skips[it].push(state));
        Some(state)
    }

    fn alternatives(&mut self, from: usize, depth: usize) -> Option<usize> {
        let mut ends = Vec::new();
        while ends.is_empty() || self.eat("|") {
            let mut end = self.state(&[from])?;
            while self
                .words
                .get(self.at)
                .is_some_and(|it| !matches!(*it, "|" | ")"))
            {
                end = self.repetition(end, depth)?;
            }
            ends.push(end);
        }
        self.state(&ends)
    }

    fn repetition(&mut self, from: usize, depth: usize) -> Option<usize> {
        let (start, mut entry) = (self.at, self.state(&[from])?);
        let mut end = self.atom(entry, depth)?;
        let (least, most) = match () {
            () if self.eat("*") => (0, None),
            () if self.eat("+") => (1, None),
            () if self.eat("?") => (0, Some(1)),
            () if self.eat("{") => {
                let least = self.number()?;
                let most = if self.eat(",") {
                    self.number()
                } else {
                    Some(least)
                };
                self.eat("}")
                    .then_some((least, most))
                    .filter(|it| it.1 != Some(0))?
            }
            () => return Some(end),
        };
        let (after, mut exits) = (self.at, Vec::from_iter((least == 0).then_some(from)));
        for count in 1..most.unwrap_or(least) {
            exits.extend((count >= least).then_some(end));
            (self.at, entry) = (start, self.state(&[end])?);
            end = self.atom(entry, depth)?;
        }
        self.machine.skips[end].extend(most.is_none().then_some(entry));
        self.at = after;
        exits.push(end);
        self.state(&exits)
    }

    fn atom(&mut self, from: usize, depth: usize) -> Option<usize> {
        let symbols = match () {
            () if self.eat("(") => {
                return (depth < DEEPEST)
                    .then(|| self.alternatives(from, depth + 1))?
                    .filter(|_| self.eat(")"));
            }
            () if self.eat(".") => vec![(-LIMIT, LIMIT)],
            () if self.eat("[") => {
                let (is_negated, mut listed) = (self.eat("^"), Vec::new());
                while !self.eat("]") {
                    let low = self.number()?;
                    listed.push((low, if self.eat("-") { self.number()? } else { low }));
                }
                let listed = ranges::normalized(listed);
                if is_negated {
                    ranges::complement(&listed)
                } else {
                    listed
                }
            }
            () => self.number().map(|it| vec![(it, it)])?,
        };
        let end = self.state(&[])?;
        self.machine.moves[from].push((symbols, end));
        Some(end)
    }
}
