//! Giving each variable one of its values, so that each value is used a permitted number of times.
//!
//! This is Régin's flow model. One such assignment is found by augmenting paths. Any other differs
//! from it by cycles, in which each variable moves to the value that the next one leaves, and the
//! last value may be one with room to spare if the first can spare a user. So a variable can take a
//! value exactly if the two lie in one strongly connected component of the graph of such moves.

use super::digraph::Digraph;
use crate::engine::{Failed, Narrowed};

const NONE: usize = usize::MAX;

/// Variables and values are numbered from 0.
#[derive(Default)]
pub(super) struct Assignment {
    /// The nodes are the variables, and the arcs lead to their values.
    domains: Digraph,
    moves: Digraph,
    values: Vec<Value>,
    chosen: Vec<usize>,
    /// For each variable, the next one with the same value.
    next_user: Vec<usize>,
    queue: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Value {
    least: usize,
    most: usize,
    uses: usize,
    first_user: usize,
    /// The variable that would move here, in the present search for a path.
    reached_by: Option<usize>,
}

impl Assignment {
    /// Starts again, with values that must be used between a least and a greatest number of times.
    pub fn reset(&mut self, uses: impl Iterator<Item = (usize, usize)>) {
        self.domains.clear();
        self.chosen.clear();
        self.next_user.clear();
        self.values.clear();
        self.values.extend(uses.map(|(least, most)| Value {
            least,
            most,
            uses: 0,
            first_user: NONE,
            reached_by: None,
        }));
    }

    /// Adds a variable that can take these values.
    pub fn add_variable(&mut self, values: impl Iterator<Item = usize>) {
        values.for_each(|value| self.domains.add_arc(value));
        self.domains.finish_node();
        self.chosen.push(NONE);
        self.next_user.push(NONE);
    }

    /// Finds an assignment and its alternatives, or fails if there is none.
    pub fn solve(&mut self) -> Narrowed {
        for variable in 0..self.chosen.len() {
            let need = |&value: &usize| {
                let Value {
                    least, most, uses, ..
                } = self.values[value];
                u8::from(uses >= least) + u8::from(uses >= most)
            };
            match self
                .domains
                .successors(variable)
                .min_by_key(need)
                .filter(|value| need(value) < 2)
            {
                Some(value) => self.choose(variable, value),
                None => self.augment(Some(variable), |value| value.uses < value.most)?,
            }
        }
        for value in 0..self.values.len() {
            while self.values[value].uses < self.values[value].least {
                self.augment(None, |value| value.uses < value.least)?;
            }
        }
        self.find_moves();
        Ok(())
    }

    /// The values of `variable` that no assignment gives it.
    pub fn impossible_values(&self, variable: usize) -> impl Iterator<Item = usize> {
        let own = self.moves.component(self.chosen[variable]);
        self.domains
            .successors(variable)
            .filter(move |&value| self.moves.component(value) != own)
    }

    /// How often `value` is used, if that is the same in every assignment.
    pub fn forced_uses(&self, value: usize) -> Option<usize> {
        let spare = self.moves.component(self.values.len());
        (self.moves.component(value) != spare).then_some(self.values[value].uses)
    }

    fn choose(&mut self, variable: usize, value: usize) {
        let former = std::mem::replace(&mut self.chosen[variable], value);
        if let Some(former) = self.values.get_mut(former) {
            former.uses -= 1;
            let after = self.next_user[variable];
            if former.first_user == variable {
                former.first_user = after;
            } else {
                let mut before = former.first_user;
                while self.next_user[before] != variable {
                    before = self.next_user[before];
                }
                self.next_user[before] = after;
            }
        }
        let value = &mut self.values[value];
        value.uses += 1;
        self.next_user[variable] = std::mem::replace(&mut value.first_user, variable);
    }

    /// Gives some `wanting` value one more user. The path of moves starts at a variable that has no
    /// value yet, or else at a value that can spare a user.
    fn augment(&mut self, unplaced: Option<usize>, wanting: impl Fn(&Value) -> bool) -> Narrowed {
        self.queue.clear();
        self.queue.extend(unplaced);
        for value in &mut self.values {
            value.reached_by = (unplaced.is_none() && value.uses > value.least).then_some(NONE);
            if value.reached_by.is_some() {
                self.queue.extend(users(value, &self.next_user));
            }
        }
        let mut visited = 0;
        let mut end = 'search: loop {
            let &variable = self.queue.get(visited).ok_or(Failed)?;
            visited += 1;
            for index in self.domains.successors(variable) {
                let value = &mut self.values[index];
                if value.reached_by.is_none() {
                    value.reached_by = Some(variable);
                    if wanting(value) {
                        break 'search index;
                    }
                    self.queue.extend(users(value, &self.next_user));
                }
            }
        };
        while let Some(variable) = self
            .values
            .get(end)
            .and_then(|value| value.reached_by)
            .filter(|&it| it != NONE)
        {
            let left = self.chosen[variable];
            self.choose(variable, end);
            end = left;
        }
        Ok(())
    }

    /// The nodes are the values and then one for spare room. An arc says that a user can move.
    fn find_moves(&mut self) {
        let spare = self.values.len();
        self.moves.clear();
        for value in &self.values {
            for user in users(value, &self.next_user) {
                self.domains
                    .successors(user)
                    .for_each(|other| self.moves.add_arc(other));
            }
            if value.uses < value.most {
                self.moves.add_arc(spare);
            }
            self.moves.finish_node();
        }
        for (index, value) in self.values.iter().enumerate() {
            if value.uses > value.least {
                self.moves.add_arc(index);
            }
        }
        self.moves.finish_node();
        self.moves.find_components();
    }
}

fn users<'a>(value: &Value, next_user: &'a [usize]) -> impl Iterator<Item = usize> + use<'a> {
    let some = |user: usize| (user != NONE).then_some(user);
    std::iter::successors(some(value.first_user), move |&user| some(next_user[user]))
}
