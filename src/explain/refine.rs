//! From coarse to fine: a minimal set of items, then of their loops, then of single instances.
//!
//! A few checks thus drop most of a model, and whenever time runs out, there is a conflict to show that
//! is minimal in its own terms.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::decide::EASY;
use super::oracle::{Budget, Groups};
use super::sets::{has, set_of};
use super::shrink::Shrinking;
use super::system::System;
use super::{Level, Member, MemberKind};
use crate::engine::Stop;
use crate::source::Diagnostic;

/// The work that may go into shrinking single suspects before whole items have been tried.
const SHORTCUT: Budget = 7 * EASY;

/// How the note on a conflict of whole items or loops begins.
pub(super) const COARSE: &str = "this conflict is minimal in whole";

/// How suspects are gathered into groups.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Granularity {
    Items,
    /// All the passes through one place in the source.
    Loops,
    /// The suspects themselves: the level that was asked for.
    Suspects,
}

/// Groups that have no solution together.
#[derive(Clone)]
pub(super) struct Draft {
    pub granularity: Granularity,
    pub groups: Vec<Vec<usize>>,
    /// None of the groups can be left out.
    pub is_minimal: bool,
}

impl Draft {
    pub fn suspects(&self) -> Vec<usize> {
        set_of(self.groups.iter().flatten().copied())
    }

    /// Whether it is a minimal conflict in the terms that were asked for.
    pub fn is_final(&self) -> bool {
        self.is_minimal && self.groups.iter().all(|group| group.len() == 1)
    }

    /// What is proved of it, if that is more than `minimal` being false would tell.
    pub fn note(&self) -> Option<String> {
        let noun = if self.granularity == Granularity::Items {
            "items"
        } else {
            "loops"
        };
        (self.is_minimal && !self.is_final())
            .then(|| format!("{COARSE} {noun}; which of their parts it needs is not known yet"))
    }

    /// One member for each group.
    pub fn members(&self, system: &System) -> Vec<Member> {
        let items =
            (self.granularity == Granularity::Items && !self.is_final()).then(|| system.items());
        let member = |group: &Vec<usize>| {
            let parts = || group.iter().map(|&it| &system.suspects[it].member);
            let first = &system.suspects[group[0]].member;
            let item = items
                .iter()
                .flatten()
                .find(|it| it.item == first.item && it.item.is_some());
            match item {
                _ if group.len() == 1 => first.clone(),
                Some(item) => item.clone(),
                None => Member {
                    kind: MemberKind::Constraint(Level::Instance),
                    propagators: {
                        let mut all: Vec<_> =
                            parts().flat_map(|it| it.propagators.clone()).collect();
                        all.sort_unstable();
                        all
                    },
                    bindings: Vec::new(),
                    flat_bindings: None,
                    meaning: None,
                    ..first.clone()
                },
            }
        };
        self.groups.iter().map(member).collect()
    }
}

/// `suspects` in groups, in their order. One that is no constraint with a place stands alone.
pub(super) fn gather(
    system: &System,
    suspects: &[usize],
    granularity: Granularity,
) -> Vec<Vec<usize>> {
    let (mut groups, mut places) = (Vec::<Vec<usize>>::new(), FxHashMap::default());
    for &suspect in suspects {
        let member = &system.suspects[suspect].member;
        let place = member
            .item
            .and_then(|item| match (granularity, member.level()?) {
                (Granularity::Items, _) => Some((item, None, &[][..])),
                (Granularity::Loops, Level::Instance) => {
                    Some((item, member.span, &member.inner[..]))
                }
                _ => None,
            });
        match place.map_or(groups.len(), |place| {
            *places.entry(place).or_insert(groups.len())
        }) {
            at if at == groups.len() => groups.push(vec![suspect]),
            at => groups[at].push(suspect),
        }
    }
    groups
}

pub(super) struct Refinement {
    system: Arc<System>,
    /// The best that there is to show.
    draft: Draft,
    granularity: Granularity,
    shrinking: Shrinking,
    /// If single suspects are being tried at once: the whole set that the core came from, and what its
    /// proof cost.
    shortcut: Option<(Vec<usize>, Budget)>,
}

impl Refinement {
    /// `core` is the part of `set` that a proof has used, at the `price` of so much work.
    ///
    /// Whole items can be far harder to check than a few instances. So if the proof was cheap, its core
    /// is first shrunk as it is, for a short while.
    pub fn new(system: &Arc<System>, set: &[usize], core: &[usize], price: Budget) -> Self {
        let mut refinement = Self {
            system: system.clone(),
            draft: Self::first_draft(system, set, core),
            granularity: Granularity::Suspects,
            shrinking: Shrinking::new(
                system,
                gather(system, core, Granularity::Suspects).into(),
                &[],
                price,
            ),
            shortcut: Some((set.into(), price)),
        };
        if price > EASY {
            refinement.leave_shortcut();
        }
        refinement
    }

    /// The items of `set` that `core` has a part of.
    fn first_draft(system: &System, set: &[usize], core: &[usize]) -> Draft {
        let mut groups = gather(system, set, Granularity::Items);
        groups.retain(|group| group.iter().any(|&it| has(core, it)));
        Draft {
            granularity: Granularity::Items,
            groups,
            is_minimal: false,
        }
    }

    fn leave_shortcut(&mut self) {
        if let Some((set, price)) = self.shortcut.take() {
            let core = self.left().suspects();
            self.draft = Self::first_draft(&self.system, &set, &core);
            if self.draft.groups.iter().any(|group| group.len() > 1) {
                self.granularity = Granularity::Items;
                self.shrinking =
                    Shrinking::new(&self.system, self.draft.groups.clone().into(), &[], price);
            }
        }
    }

    pub fn draft(&self) -> &Draft {
        &self.draft
    }

    fn left(&self) -> Draft {
        draft_of(
            self.granularity,
            &self.shrinking.groups,
            &self.shrinking.core(),
            self.shrinking.is_minimal(),
        )
    }

    /// Works until the draft is final, or `stop` is requested. Asking again carries on.
    pub fn run(&mut self, stop: &Stop, progress: &mut dyn FnMut(&Draft)) -> Result<(), Diagnostic> {
        while !self.draft.is_final() && !stop.is_requested() {
            let budget = self.shortcut.as_ref().map_or(Budget::MAX, |_| SHORTCUT);
            let (granularity, groups, draft) = (
                self.granularity,
                self.shrinking.groups.clone(),
                &mut self.draft,
            );
            // A minimal set of items says more than many instances that may not be needed.
            let is_shown = !draft.is_minimal && self.shortcut.is_none();
            self.shrinking.run(budget, stop, &mut |core| {
                if is_shown {
                    *draft = draft_of(granularity, &groups, core, false);
                    progress(draft);
                }
            })?;
            if self.shrinking.is_minimal() {
                (self.draft, self.shortcut) = (self.left(), None);
                if !self.draft.is_final() {
                    progress(&self.draft);
                    self.go_finer();
                }
            } else if !stop.is_requested() {
                self.leave_shortcut();
            }
        }
        Ok(())
    }

    /// Starts on the parts of the draft. A part that was a whole group there is needed still.
    fn go_finer(&mut self) {
        let suspects = self.draft.suspects();
        let loops = gather(&self.system, &suspects, Granularity::Loops);
        let groups;
        (self.granularity, groups) = match self.granularity {
            Granularity::Items if loops.len() > self.draft.groups.len() => {
                (Granularity::Loops, loops)
            }
            _ => (
                Granularity::Suspects,
                gather(&self.system, &suspects, Granularity::Suspects),
            ),
        };
        let sizes: FxHashMap<_, _> = self
            .draft
            .groups
            .iter()
            .map(|it| (it[0], it.len()))
            .collect();
        let is_whole = |&at: &usize| sizes.get(&groups[at][0]) == Some(&groups[at].len());
        let needed: Vec<_> = (0..groups.len()).filter(is_whole).collect();
        self.shrinking = Shrinking::new(
            &self.system,
            groups.into(),
            &needed,
            self.shrinking.spent() / 4,
        );
    }
}

fn draft_of(granularity: Granularity, groups: &Groups, core: &[usize], is_minimal: bool) -> Draft {
    Draft {
        granularity,
        groups: core.iter().map(|&at| groups[at].clone()).collect(),
        is_minimal,
    }
}
