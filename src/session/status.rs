//! What is known of a model as a whole, and how an edit has changed that.

use super::{Case, Reach};
use crate::engine::Names;
use crate::explain::Conflict;
use crate::graph::label::count;

/// The answer so far.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum ModelStatus {
    Unknown,
    /// There is no solution. The members of the conflict that shows it, once that is known.
    Refuted(Option<Vec<String>>),
    Solutions {
        found: u64,
        are_all: bool,
    },
    Best {
        value: String,
        is_optimal: bool,
    },
}

fn members(conflict: &Conflict) -> Vec<String> {
    let members = conflict.members.iter();
    let described = members.map(|member| format!("{} {:?}", member.text, member.bindings));
    described.collect()
}

impl ModelStatus {
    pub fn of(case: &Case) -> Self {
        let Some(summary) = case.picture().map(|picture| &picture.summary) else {
            return Self::Unknown;
        };
        let best = summary.solutions.last().and_then(|last| last.objective);
        match (
            case.model.problem.goal.objective().zip(best),
            summary.statistics.solutions,
        ) {
            (Some((objective, best)), _) => Self::Best {
                value: case.model.value(objective, best),
                is_optimal: summary.is_complete,
            },
            (None, found @ 1..) => Self::Solutions {
                found,
                are_all: summary.is_complete,
            },
            _ if summary.is_refuted || case.conflicts.refutes_model() => {
                let conflict = case.conflicts.all().first();
                Self::Refuted(conflict.filter(|it| it.minimal).map(members))
            }
            _ => Self::Unknown,
        }
    }

    /// How far to search an edited model, for an answer that can be compared with this one.
    pub fn reach(&self) -> Reach {
        match self {
            Self::Solutions { are_all: true, .. }
            | Self::Best {
                is_optimal: true, ..
            } => Reach::All,
            _ => Reach::NextSolution,
        }
    }

    fn describe(&self) -> String {
        match self {
            Self::Unknown => "no answer".into(),
            Self::Refuted(_) => "no solution".into(),
            Self::Solutions { found, are_all } => {
                let least = if *are_all { "" } else { "at least " };
                format!("{least}{}", count(*found, "solution"))
            }
            Self::Best {
                value,
                is_optimal: true,
            } => format!("an optimum of {value}"),
            Self::Best { value, .. } => format!("a best value so far of {value}"),
        }
    }

    /// What has become of this answer.
    pub fn change_to(&self, now: &Self) -> String {
        let (old, new) = (self.describe(), now.describe());
        match (self, now) {
            (_, Self::Unknown) => format!("no answer yet; before, {old}"),
            (Self::Refuted(Some(before)), Self::Refuted(Some(after))) if before == after => {
                "still no solution, and the same conflict".into()
            }
            (Self::Refuted(Some(_)), Self::Refuted(Some(_))) => {
                "still no solution, and another conflict is shown".into()
            }
            _ if old == new => format!("still {new}"),
            (Self::Refuted(_), _) => format!("the conflict is gone; now {new}"),
            _ => format!("now {new}; before, {old}"),
        }
    }
}
