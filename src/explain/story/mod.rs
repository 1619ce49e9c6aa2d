//! Why the members of a conflict clash, or a value is lost, in steps that a person can check.
//!
//! A [`Prover`](crate::learn::Prover) propagates the members, and tries cases where that is not
//! enough. Only the inferences that the end rests on are kept. Each one about a declared variable
//! becomes a step, and takes with it all those about introduced variables that lead to it. Steps by the
//! same constraints are then merged. So every step is a proved consequence of the constraints that it
//! cites, the declarations and the steps before it.

mod cases;
mod facts;
mod json;
mod narrator;
mod outline;
mod text;
mod wording;

use serde::{Deserialize, Serialize};

pub(super) use self::json::StoryData;
pub(super) use self::narrator::{Effort, Narrator};
use super::Member;
use crate::source::Span;

/// An argument in steps, from the declared domains to a contradiction or to the loss of a value.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Story {
    /// The constraints and decisions that its steps cite.
    pub members: Vec<Member>,
    /// Its steps, in order.
    pub steps: Vec<StoryStep>,
    /// The steps reach the end. If not, they are the first level of a proof that is too long to give.
    pub is_complete: bool,
    /// How many cases the proof has or, if it is not complete, how many were tried.
    pub cases: usize,
    /// The places that the proof cites most, each with how often.
    pub leans_on: Vec<(Span, usize)>,
}

/// What a [`StoryStep`] does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum StepKind {
    /// It draws a conclusion from constraints or declarations.
    #[default]
    Constraint,
    /// It takes a branch on the way to the node, or a value that was given.
    Decision,
    /// It demands a better solution than the best so far.
    Bound,
    /// Constraints that have been cited narrow each other's variables again and again.
    Rounds,
    /// Inequalities add up to one that cannot hold.
    Cycle,
    /// It starts a case, whose steps follow.
    Supposition,
    /// The case before it has failed, so the opposite holds.
    Refutation,
}

/// One step of a [`Story`].
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct StoryStep {
    /// What it does.
    pub kind: StepKind,
    /// How many cases it lies within.
    pub depth: usize,
    /// What it goes by, as the source has it and with the values filled in.
    pub text: String,
    /// The positions in [`Story::members`] of those that it cites.
    pub members: Vec<usize>,
    /// The declarations that it cites.
    pub declarations: Vec<Span>,
    /// The positions of the earlier steps that it uses.
    pub premises: Vec<usize>,
    /// What it shows that a later step, or the end, needs.
    pub changes: Vec<DomainChange>,
    /// It is a contradiction.
    pub fails: bool,
    /// Why: hidden constraints, the culprits in a global, the sides of a disjunction, or values.
    pub details: Vec<String>,
    /// The variables that it is about, each as the name of its array and its position there.
    pub(crate) variables: Vec<(String, usize)>,
}

/// What a [`StoryStep`] shows of one variable.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DomainChange {
    /// Its name.
    pub variable: String,
    /// Its domain as far as the story has narrowed it before.
    pub before: String,
    /// Its domain afterwards.
    pub after: String,
    /// The difference, such as `x ≥ 5`.
    pub fact: String,
}
