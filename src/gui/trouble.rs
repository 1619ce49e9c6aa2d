//! What is the matter with a model, and the first layout for each case.
//!
//! The source and the graphs have the same place in all of them, so they stay put when an answer
//! changes the layout.

use super::arrangement::Arrangement;
use super::dock::Pane;
use crate::session::Case;

/// The share of the width that the source and the graphs have.
const RIGHT: f32 = 0.45;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Trouble {
    NoSolution,
    /// No solution, in the example that introduces the window. Its repairs are in sight as well.
    Introduction,
    /// There is a solution, which may be wrong or not the one that was expected.
    Solution,
    /// Search has neither a solution nor a proof that there is none, or is itself what is looked at.
    Searching,
}

impl Trouble {
    pub fn of(case: &Case) -> Self {
        let summary = case.picture().map(|picture| &picture.summary);
        if summary.is_some_and(|it| it.statistics.solutions > 0) {
            Self::Solution
        } else if summary.is_some_and(|it| it.solver.is_some()) {
            Self::Searching
        } else if summary.is_some_and(|it| it.is_refuted) || case.conflicts.refutes_model() {
            if case.is_first_example() {
                Self::Introduction
            } else {
                Self::NoSolution
            }
        } else {
            Self::Searching
        }
    }

    /// The pane to look at first.
    pub fn main_pane(self) -> Pane {
        match self {
            Self::NoSolution | Self::Introduction => Pane::Conflicts,
            Self::Solution => Pane::Node,
            Self::Searching => Pane::Tree,
        }
    }

    /// It has every pane, so that each has a place to open in.
    pub fn layout(self) -> Arrangement {
        use Pane::*;
        let right = |lower: &[Pane]| {
            let lower = tabs(lower, &[Procedures, Analysis, Nogoods, Comparison]);
            (RIGHT, column(0.48, tabs(&[Source], &[]), lower))
        };
        Arrangement::Row(match self {
            Self::NoSolution => {
                let upper = tabs(
                    &[Conflicts, Repairs, Why, Tree],
                    &[Trial, Steps, Node, Profile],
                );
                let lower = tabs(&[], &[Switches, Bookmarks, Objective, Models]);
                vec![
                    (1.0 - RIGHT, column(0.74, upper, lower)),
                    right(&[Graph, Variables, Charts]),
                ]
            }
            Self::Introduction => {
                let upper = tabs(&[Conflicts, Why, Tree], &[Trial, Steps, Node, Profile]);
                let lower = tabs(&[Repairs, Models], &[Switches, Bookmarks, Objective]);
                vec![
                    (1.0 - RIGHT, column(0.74, upper, lower)),
                    right(&[Graph, Variables, Charts]),
                ]
            }
            Self::Solution => {
                let below_tree = tabs(&[], &[Objective, Bookmarks, Models]);
                let upper = tabs(&[Node, Trial], &[Why, Steps, Profile, Conflicts, Repairs]);
                let lower = tabs(&[Variables], &[Switches]);
                vec![
                    (0.23, column(0.7, tabs(&[Tree], &[]), below_tree)),
                    (0.77 - RIGHT, column(0.62, upper, lower)),
                    right(&[Graph, Charts]),
                ]
            }
            Self::Searching => {
                let upper = tabs(&[Tree], &[Objective, Bookmarks, Models]);
                let lower = tabs(
                    &[Conflicts, Profile, Node],
                    &[Why, Steps, Repairs, Switches, Trial],
                );
                vec![
                    (1.0 - RIGHT, column(0.62, upper, lower)),
                    right(&[Graph, Variables, Charts]),
                ]
            }
        })
    }
}

fn tabs(open: &[Pane], closed: &[Pane]) -> Arrangement {
    let open = open.iter().map(|&pane| Arrangement::Pane(pane));
    let closed = (closed.iter()).map(|&pane| Arrangement::Closed(Arrangement::Pane(pane).into()));
    Arrangement::Tabs(0, open.chain(closed).collect())
}

fn column(upper_share: f32, upper: Arrangement, lower: Arrangement) -> Arrangement {
    Arrangement::Column(vec![(upper_share, upper), (1.0 - upper_share, lower)])
}

#[test]
fn every_layout_has_every_pane_once() {
    for trouble in [
        Trouble::NoSolution,
        Trouble::Introduction,
        Trouble::Solution,
        Trouble::Searching,
    ] {
        let mut tiles = egui_tiles::Tiles::default();
        assert!(trouble.layout().build(&mut tiles).is_some());
        assert!(Pane::ALL.iter().all(|pane| tiles.find_pane(pane).is_some()));
    }
}
