//! Hitting sets, which lead from conflicts to repairs and back.

use crate::engine::Stop;

/// The search was stopped before it knew.
pub(super) struct Stopped;

/// Asks for a set that has an element of each of `to_hit`, and all of none of `to_avoid`.
pub(super) struct Hitting<'a> {
    to_hit: &'a [Vec<usize>],
    to_avoid: &'a [Vec<usize>],
    state: Vec<State>,
    stop: &'a Stop,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum State {
    Open,
    Chosen,
    Refused,
}

/// The elements to try for one set, and how many have been.
struct Branch {
    elements: Vec<usize>,
    tried: usize,
}

impl<'a> Hitting<'a> {
    /// All elements are below `count`.
    pub fn new(
        count: usize,
        to_hit: &'a [Vec<usize>],
        to_avoid: &'a [Vec<usize>],
        stop: &'a Stop,
    ) -> Self {
        Self {
            to_hit,
            to_avoid,
            state: vec![State::Open; count],
            stop,
        }
    }

    /// One from which no element can be taken.
    pub fn minimal(mut self) -> Result<Option<Vec<usize>>, Stopped> {
        if !self.search(usize::MAX)? {
            return Ok(None);
        }
        for element in self.chosen() {
            self.state[element] = State::Open;
            if self.unhit().next().is_some() {
                self.state[element] = State::Chosen;
            }
        }
        Ok(Some(self.chosen()))
    }

    /// One of the smallest size, which is known to be no less than `least`.
    pub fn smallest(self, least: usize) -> Result<Option<Vec<usize>>, Stopped> {
        let fresh = || Self::new(self.state.len(), self.to_hit, self.to_avoid, self.stop);
        let Some(any) = fresh().minimal()? else {
            return Ok(None);
        };
        for size in least..any.len() {
            let mut smaller = fresh();
            if smaller.search(size)? {
                return Ok(Some(smaller.chosen()));
            }
        }
        Ok(Some(any))
    }

    fn chosen(&self) -> Vec<usize> {
        (0..self.state.len())
            .filter(|&element| self.state[element] == State::Chosen)
            .collect()
    }

    fn unhit(&self) -> impl Iterator<Item = &Vec<usize>> {
        self.to_hit.iter().filter(|set| {
            !set.iter()
                .any(|&element| self.state[element] == State::Chosen)
        })
    }

    /// The elements that would hit the hardest set: none at a dead end, and `None` if all are hit.
    fn candidates(&self, room: usize) -> Option<Vec<usize>> {
        let mut is_open: Vec<_> = self
            .state
            .iter()
            .map(|&state| state == State::Open)
            .collect();
        for set in self.to_avoid {
            let mut missing = set
                .iter()
                .filter(|&&element| self.state[element] != State::Chosen);
            match (missing.next(), missing.next()) {
                (None, _) => return Some(Vec::new()),
                (Some(&last), None) => is_open[last] = false,
                _ => {}
            }
        }
        let open = |set: &Vec<usize>| {
            set.iter()
                .copied()
                .filter(|&element| is_open[element])
                .collect::<Vec<_>>()
        };
        let mut unhit: Vec<_> = self.unhit().map(open).collect();
        unhit.sort_by_key(Vec::len);
        // Sets with nothing in common need an element each.
        let mut disjoint = 0;
        for set in &unhit {
            if set.iter().all(|&element| is_open[element]) {
                set.iter().for_each(|&element| is_open[element] = false);
                disjoint += 1;
            }
        }
        unhit
            .into_iter()
            .next()
            .map(|hardest| if disjoint > room { Vec::new() } else { hardest })
    }

    /// Whether there is one of at most `size` elements. If so, it is left chosen.
    fn search(&mut self, size: usize) -> Result<bool, Stopped> {
        let mut branches: Vec<Branch> = Vec::new();
        while let Some(elements) = self.candidates(size - branches.len()) {
            if self.stop.is_requested() {
                return Err(Stopped);
            }
            branches.push(Branch { elements, tried: 0 });
            while let Some(spent) = branches.pop_if(|branch| branch.tried == branch.elements.len())
            {
                spent
                    .elements
                    .iter()
                    .for_each(|&element| self.state[element] = State::Open);
            }
            let Some(branch) = branches.last_mut() else {
                return Ok(false);
            };
            if branch.tried > 0 {
                self.state[branch.elements[branch.tried - 1]] = State::Refused;
            }
            self.state[branch.elements[branch.tried]] = State::Chosen;
            branch.tried += 1;
        }
        Ok(true)
    }
}
