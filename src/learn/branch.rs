//! What to decide next.

use std::sync::Arc;

use super::Learner;
use super::atoms::Atoms;
use crate::engine::{Branching, Decision, Experience, Lit, Relation, Var};
use crate::int::IntVar;
use crate::search::Goal;

/// What chooses the decisions.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Steering {
    /// The model's own branchings, with its restarts, for as long as they have anything to do.
    Model,
    /// Activity, in turns with the model's branchings.
    #[default]
    Free,
    /// Activity alone.
    Activity,
}

/// How far the orders of last resort have come. Whatever they have passed is fixed.
#[derive(Clone, Copy, Default)]
pub(super) struct Cursor {
    /// A branching, and how many of its variables are done: of the model's own, and of the last ones.
    own: (usize, u32),
    last: (usize, u32),
    open: usize,
    optional: usize,
    /// How many literals of the trail the store has been told in full.
    told: usize,
}

/// Something that a solution must have fixed.
#[derive(Clone, Copy)]
pub(super) enum Open {
    Integer(Var),
    Boolean(usize),
}

pub(super) struct Brancher {
    pub cursor: Cursor,
    /// The model's own branchings.
    pub own: Vec<Arc<dyn Branching>>,
    pub open: Vec<Open>,
    /// Branchings for the variables that have no literals to go by.
    pub last: Vec<Arc<dyn Branching>>,
    /// The literals to try when all else is decided, and the one that is being tried.
    pub optional: Vec<Lit>,
    pub trial: Option<Lit>,
    pub experience: Experience,
    pub goal: Goal,
    /// By variable, whether a filter reads it.
    pub is_read: Vec<bool>,
    /// A decision to take before all others, while it is open.
    pub wish: Option<Decision>,
    /// What a branching last asked for, in its own words.
    pub asked: Option<Decision>,
}

impl Brancher {
    /// A variable's value in the last solution, or else its warm start.
    pub fn hint(&self, var: Var) -> Option<i64> {
        self.experience.hint(var)
    }

    /// Counts a learned clause against its variables, for branchings that go by failures.
    pub fn blame(&mut self, clause: &[Lit], atoms: &Atoms) {
        if self.own.iter().any(|it| it.uses_weights()) {
            for variable in clause.iter().map(|it| it.variable()) {
                let said = atoms
                    .attached
                    .of(variable)
                    .chain(atoms.detached.of(variable));
                said.for_each(|atom| self.experience.blame(atom.decision.var));
            }
        }
    }
}

impl Learner {
    /// The open literal to decide, or `None` at a solution.
    pub(super) fn choose(&mut self) -> Option<Lit> {
        let wish = self.brancher.wish.map(|wish| self.literal(wish));
        let follows_model = self.schedule.follows_model();
        wish.filter(|&it| self.trail.is_open(it))
            .or_else(|| follows_model.then(|| self.choose_by_branchings(true))?)
            .or_else(|| {
                let variable = self.order.pop(|it| self.trail.is_open(Lit::of(it)))?;
                Some(self.order.phase(variable))
            })
            .or_else(|| self.choose_by_branchings(true))
            .or_else(|| self.choose_in_order())
            .or_else(|| self.choose_by_branchings(false))
            .or_else(|| self.choose_optional())
    }

    fn choose_optional(&mut self) -> Option<Lit> {
        let Brancher {
            cursor,
            optional,
            trial,
            ..
        } = &mut self.brancher;
        cursor.optional +=
            (optional[cursor.optional..].iter()).position(|&it| self.trail.is_open(it))?;
        *trial = Some(optional[cursor.optional]);
        *trial
    }

    /// Tells the store what no filter needed to know.
    pub(super) fn tell_detached(&mut self) {
        let told = std::mem::replace(&mut self.brancher.cursor.told, self.trail.literals.len());
        for &literal in &self.trail.literals[told..] {
            for atom in self.atoms.detached.of(literal.variable()) {
                self.space.commit(atom.given(literal));
            }
        }
    }

    /// Asks the model's `own` branchings, or else the last ones.
    fn choose_by_branchings(&mut self, own: bool) -> Option<Lit> {
        loop {
            let Brancher { cursor, .. } = &self.brancher;
            let (all, at) = match own {
                true => (&self.brancher.own, cursor.own.0),
                false => (&self.brancher.last, cursor.last.0),
            };
            let branching = all.get(at)?.clone();
            self.tell_detached();
            let Brancher {
                cursor, experience, ..
            } = &mut self.brancher;
            let place = if own {
                &mut cursor.own
            } else {
                &mut cursor.last
            };
            let choice = branching.choose(&self.space, &mut place.1, experience);
            match choice.map(|choice| choice.alternative(&self.space, 0)) {
                Some(decision) => {
                    self.brancher.asked = Some(decision);
                    return Some(self.literal(decision));
                }
                None => *place = (at + 1, 0),
            }
        }
    }

    fn choose_in_order(&mut self) -> Option<Lit> {
        loop {
            match *self.brancher.open.get(self.brancher.cursor.open)? {
                Open::Boolean(variable) if self.trail.is_open(Lit::of(variable)) => {
                    return Some(self.order.phase(variable));
                }
                Open::Integer(var) if !self.space.is_determined(var) => {
                    let decision = self.split(IntVar::assumed(var));
                    return Some(self.literal(decision));
                }
                _ => self.brancher.cursor.open += 1,
            }
        }
    }

    /// A bound that leads towards the variable's hint or, with none, towards its least value.
    fn split(&self, x: IntVar) -> Decision {
        let (var, goal) = (x.var(), self.brancher.goal);
        let (low, high) = self.history.bounds(var);
        let hint = match goal {
            Goal::Maximize(objective) if objective == var => {
                return Decision::new(var, Relation::Above, low + (high - low) / 2);
            }
            Goal::Minimize(objective) if objective == var => None,
            _ => self.brancher.hint(var),
        };
        match hint.filter(|hint| (low..=high).contains(hint)) {
            Some(hint) if hint > low => Decision::new(var, Relation::AtLeast, hint),
            Some(_) => Decision::new(var, Relation::AtMost, low),
            // An end of a wide domain takes one decision, but a run of failures there would creep.
            None if self.schedule.is_going_well() && low >= 0 => {
                Decision::new(var, Relation::AtMost, low)
            }
            None if self.schedule.is_going_well() && high < 0 => {
                Decision::new(var, Relation::AtLeast, high)
            }
            None => match self.space.domain(var).split(&self.space, var, None) {
                Decision {
                    relation: Relation::Equal,
                    ..
                } => Decision::new(var, Relation::AtMost, low),
                decision => decision,
            },
        }
    }
}
