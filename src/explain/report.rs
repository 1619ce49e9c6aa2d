//! What an inquiry has found.

use super::{By, Datum, Declaration, Group, Member, Story, Sum};

/// Whether the constraints, all together, have a solution.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Verdict {
    /// They have none.
    Unsatisfiable,
    /// They have one.
    Satisfiable,
    /// That is not known: time ran out, or only propagation was asked, and it does not fail.
    #[default]
    Unknown,
}

/// Constraints that cannot all hold.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Conflict {
    /// In the order of the source, and then any decisions. There are none if the declarations and
    /// the constraints that are kept contradict each other.
    pub members: Vec<Member>,
    /// The domains and definitions that its refutation used.
    pub declarations: Vec<Declaration>,
    /// It is proved that no member can be dropped.
    pub minimal: bool,
    /// Why they clash, if it is that they want more than they allow.
    pub sum: Option<Sum>,
    /// Why they clash, step by step. It is worked out after the conflict has been reported.
    pub story: Option<Story>,
    /// The data that its declarations read, where it has so few members that they may be at fault.
    pub data: Vec<Datum>,
    pub(crate) groups: Vec<Group>,
}

/// Constraints without which there is a solution. Unless it is provisional, none of them could stay.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Repair {
    /// What to drop.
    pub members: Vec<Member>,
    /// Each declared variable or array with its value, as in a data file. Empty if only
    /// propagation was asked.
    pub solution: Vec<(String, String)>,
    /// What the model's `output` item makes of that solution, if it has one.
    pub output: Option<String>,
    /// It is only the best so far: a part of it, or another that is smaller, may do as well.
    pub provisional: bool,
}

/// The answers so far.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Report {
    /// Whether there is a solution.
    pub verdict: Verdict,
    /// What counted as a conflict.
    pub by: By,
    /// The conflicts, in the order found. The last may still be shrinking.
    pub conflicts: Vec<Conflict>,
    /// The repairs, smallest first. The last may be provisional.
    pub repairs: Vec<Repair>,
    /// It is proved that there is no other conflict or, if repairs were asked for, no other repair.
    pub exhausted: bool,
    /// It is proved that no conflict is smaller than the first.
    pub smallest: bool,
    /// Work ended on request, before all that was wanted had been found.
    pub stopped: bool,
    /// What limits these answers.
    pub notes: Vec<String>,
}

impl Report {
    /// The note which says that the last conflict is minimal in coarser terms than were asked for.
    pub(crate) fn coarse_note(&self) -> Option<&String> {
        self.notes
            .iter()
            .find(|it| it.starts_with(super::refine::COARSE))
    }

    /// The members that all the conflicts have, if there are several.
    pub fn shared(&self) -> Vec<&Member> {
        let [first, others @ ..] = &self.conflicts[..] else {
            return Vec::new();
        };
        let is_everywhere = |member: &&Member| {
            !others.is_empty() && others.iter().all(|other| other.members.contains(member))
        };
        first.members.iter().filter(is_everywhere).collect()
    }
}
