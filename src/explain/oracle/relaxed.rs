//! Answers by a linear relaxation, taking turns with a search.
//!
//! The relaxation's multipliers give a core at once. Where it has a point instead, that is where the
//! search looks first, since a subset that only just holds is as hard for search as one that only just
//! fails. A search finds only boxes of reals, so for a linear model over those, branch and bound has the
//! last word on solutions.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Instant;

use super::{Aim, Answer, Budget, Method, Presence, Question, Witness};
use crate::engine::{Space, Stop, Var};
use crate::explain::decide::EASY;
use crate::explain::flattening::Flattening;
use crate::explain::sets::{has, is_subset, set_of};
use crate::relaxation::{
    BranchAndBound, Elastic, Feasibility, LocalSearch, Progress, Relaxation, Share, Switches,
};
use crate::search::Goal;

/// The work of a search between two looks at whose turn it is. It has the first turn.
const SLICE: Budget = EASY / 3;

/// How often local search may look at each term of a relaxation, for one subset.
const PASSES: usize = 256;

/// How relaxations have fared in one flattening.
pub(in crate::explain) struct Record(Mutex<Experience>);

struct Experience {
    share: Share,
    /// One has refuted a subset.
    has_refuted: bool,
    /// Suspects that they could not refute, and so will not refute any part of.
    unrefuted: Vec<usize>,
}

impl Default for Record {
    fn default() -> Self {
        Self(Mutex::new(Experience {
            share: Share::due(),
            has_refuted: false,
            unrefuted: Vec::new(),
        }))
    }
}

impl Record {
    fn lock(&self) -> MutexGuard<'_, Experience> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn has_refuted(&self) -> bool {
        self.lock().has_refuted
    }
}

impl Flattening {
    /// The relaxation of the `groups` that are `chosen`. The owners of its rows are those groups.
    pub(in crate::explain) fn relaxation(
        &self,
        groups: &[Vec<usize>],
        chosen: &[usize],
        stop: &Stop,
    ) -> Option<Relaxation> {
        let (mut space, mut switches) = (self.base.clone(), Switches::default());
        self.switch_off_all_but(
            chosen.iter().flat_map(|&it| &groups[it]).copied(),
            &mut space,
        );
        for &group in chosen {
            for switch in groups[group].iter().map(|&it| &self.switches[it]) {
                switches
                    .decisions
                    .extend(switch.decisions().map(|it| (group, it)));
                switches
                    .propagators
                    .extend(switch.propagators.iter().map(|&id| (group, id)));
            }
        }
        let read = switches
            .propagators
            .iter()
            .flat_map(|it| space.parameters(it.1))
            .map(|it| it.0);
        let wanted: Vec<Var> = read
            .chain(switches.decisions.iter().map(|it| it.1.var))
            .collect();
        let space = self
            .cut_down(space, &wanted, stop)
            .filter(|it| it.failure().is_none())?;
        Relaxation::new(&space, &switches, Goal::Satisfy, stop)
    }
}

/// What the relaxation does next for the subset at hand.
#[derive(Default)]
enum Stage {
    #[default]
    Families,
    Local,
    Elastic,
    /// It starts from the domains that the subset leaves, and so may see more.
    Tree(Box<BranchAndBound>),
    Over,
}

struct Built {
    groups: Vec<usize>,
    relaxation: Relaxation,
    elastic: Elastic,
    /// How many more subsets it tries to refute by families, unless that succeeds.
    family_tries: usize,
    local: Option<LocalSearch>,
    /// The effort that local search gets. It halves with each failure.
    passes: usize,
}

pub(super) struct Relaxed {
    search: Box<dyn Method>,
    aim: Aim,
    /// The flattening is linear over reals.
    has_reals: bool,
    built: Option<Built>,
    subset: Vec<usize>,
    stage: Stage,
    /// The work that the search has done on the subset.
    searched: Budget,
    /// It has found a box, which may hold no solution.
    is_search_over: bool,
    /// The latest solution is the search's.
    can_rotate: bool,
}

impl Relaxed {
    pub fn new(search: Box<dyn Method>, aim: Aim, has_reals: bool) -> Self {
        Self {
            search,
            aim,
            has_reals,
            built: None,
            subset: Vec::new(),
            stage: Stage::Over,
            searched: 0,
            is_search_over: false,
            can_rotate: false,
        }
    }

    fn begin(&mut self, question: &Question) {
        let known = question.flattening.record.lock();
        let is_in_vain =
            || self.aim == Aim::Single || is_subset(&set_of(question.suspects()), &known.unrefuted);
        let is_skipped = !self.has_reals && !known.has_refuted && is_in_vain();
        self.stage = if is_skipped {
            Stage::Over
        } else {
            Stage::Families
        };
        (self.subset, self.searched, self.is_search_over) = (question.subset.into(), 0, false);
    }

    /// The request that ends the relaxation's turn, if it has one now.
    fn turn(&self, question: &Question) -> Option<Stop> {
        let known = question.flattening.record.lock();
        let is_promising = known.has_refuted || self.has_reals;
        let is_tight = self.built.as_ref().is_some_and(|it| it.relaxation.is_tight);
        match self.stage {
            Stage::Over => None,
            Stage::Families | Stage::Local if is_promising => Some(question.stop.clone()),
            Stage::Elastic if is_promising && is_tight => Some(question.stop.clone()),
            _ if self.is_search_over => Some(question.stop.clone()),
            _ if is_promising || self.searched >= SLICE => {
                known.share.turn().map(|it| question.stop.after(it))
            }
            _ => None,
        }
    }

    /// Has a relaxation that includes the subset, and not much that will never come again.
    fn build(&mut self, question: &Question) {
        let is_possible = |&it: &usize| match self.aim {
            Aim::Single => has(question.subset, it),
            _ => question.presence[it] != Presence::Never,
        };
        let groups: Vec<_> = (0..question.groups.len()).filter(is_possible).collect();
        if self.built.as_ref().is_none_or(|it| {
            !is_subset(question.subset, &it.groups) || it.groups.len() > 2 * groups.len()
        }) {
            let relaxation =
                question
                    .flattening
                    .relaxation(question.groups, &groups, question.stop);
            self.built = relaxation.map(|relaxation| Built {
                groups,
                relaxation,
                elastic: Elastic::default(),
                family_tries: 2,
                local: None,
                passes: PASSES,
            });
        }
    }

    /// The stable space of just the subset, unless a stop is requested first.
    fn space(question: &Question) -> Option<Space> {
        let flattening = question.flattening;
        let mut space = flattening.space(question.suspects());
        flattening.switch_off_all_but(question.suspects(), &mut space);
        flattening.cut_down(space, &Vec::from_iter(flattening.named()), question.stop)
    }

    fn start_tree(&mut self, question: &Question) {
        if let Some(space) = Self::space(question) {
            self.stage = Stage::Tree(BranchAndBound::new(space, Goal::Satisfy).into());
        }
    }

    fn holds(question: &Question, solution: Space) -> Answer {
        let witness = Witness {
            model: question.flattening.model.clone(),
            space: solution.into(),
        };
        Answer::Holds(question.subset.into(), Some(witness))
    }

    /// Looks for a solution at a `point` of the relaxation, or near it. The engine is the judge.
    fn check_near(&mut self, question: &Question, point: &[f64]) -> Option<Answer> {
        let relaxation = &self.built.as_ref()?.relaxation;
        if self.has_reals {
            let solution = BranchAndBound::solution_at(
                Self::space(question)?,
                relaxation,
                point,
                question.stop,
            );
            return Some(Self::holds(question, solution?));
        }
        self.can_rotate = true;
        self.search
            .check_near(question, relaxation.decisions(point))
    }

    /// Takes the relaxation one stage further.
    fn relax(&mut self, question: &Question, turn: &Stop) -> Option<Answer> {
        let (record, is_on) = (&question.flattening.record, |group| {
            has(question.subset, group)
        });
        if let Stage::Families = self.stage {
            self.build(question);
        }
        let refuted = |relaxation: &Relaxation, certificate| {
            record.lock().has_refuted = true;
            Some(Answer::Core(
                relaxation.owners(&relaxation.thinned(certificate)),
            ))
        };
        let place = |group: usize| is_on(group).then(|| question.places[question.groups[group][0]]);
        match (&mut self.stage, &mut self.built) {
            (
                Stage::Families,
                Some(Built {
                    relaxation,
                    family_tries,
                    ..
                }),
            ) => {
                let has_refuted = record.has_refuted();
                let found = (*family_tries > 0)
                    .then(|| relaxation.refute_by_families(&place, !has_refuted, question.stop));
                if let Some(certificate) = found.flatten() {
                    return refuted(relaxation, certificate);
                }
                *family_tries = family_tries.saturating_sub(1);
                self.stage = Stage::Elastic;
                if relaxation.is_tight || self.has_reals || has_refuted {
                    record.lock().share.favour();
                    self.stage = Stage::Local;
                }
            }
            (Stage::Local, Some(built)) => {
                self.stage = Stage::Elastic;
                let Built {
                    relaxation,
                    local,
                    passes,
                    ..
                } = built;
                let local = local.get_or_insert_with(|| LocalSearch::new(relaxation));
                let Some(point) = local.find(relaxation, &is_on, *passes, turn) else {
                    *passes = (*passes / 2).max(4);
                    let found = record
                        .has_refuted()
                        .then(|| relaxation.refute_by_families(&place, true, turn));
                    return refuted(relaxation, found??);
                };
                *passes = PASSES;
                return self.check_near(question, &point);
            }
            (
                Stage::Elastic,
                Some(Built {
                    relaxation,
                    elastic,
                    ..
                }),
            ) => {
                match elastic.check(relaxation, &is_on, turn) {
                    Feasibility::Refuted(certificate) => return refuted(relaxation, certificate),
                    Feasibility::Stopped => return None,
                    Feasibility::Point(point)
                        if relaxation.is_tight || self.has_reals || record.has_refuted() =>
                    {
                        let point = elastic.rounded(relaxation, point, turn);
                        if let Some(answer) = self.check_near(question, &point) {
                            return Some(answer);
                        }
                    }
                    _ => {}
                }
                self.start_tree(question);
            }
            (Stage::Tree(tree), _) => match tree.step(question.stop, turn) {
                Progress::Solution => return Some(Self::holds(question, tree.solution()?.clone())),
                Progress::Exhausted => {
                    record.lock().has_refuted |= tree.statistics.nodes == 1;
                    return Some(Answer::Core(question.subset.into()));
                }
                Progress::Stopped => record.lock().share.lengthen(),
                _ if self.has_reals || tree.is_tight => {}
                _ => self.give_up(question),
            },
            _ if question.stop.is_requested() => {}
            _ if self.has_reals => self.start_tree(question),
            _ => self.give_up(question),
        }
        None
    }

    fn give_up(&mut self, question: &Question) {
        let (mut known, suspects) = (
            question.flattening.record.lock(),
            set_of(question.suspects()),
        );
        if suspects.len() > known.unrefuted.len() {
            known.unrefuted = suspects;
        }
        self.built.take_if(|_| !known.has_refuted);
        self.stage = Stage::Over;
    }
}

impl Method for Relaxed {
    fn check(&mut self, question: &Question, spent: &mut Budget, limit: Budget) -> Answer {
        if self.subset != question.subset || self.subset.is_empty() && self.searched == 0 {
            self.begin(question);
        }
        let record = &question.flattening.record;
        let answer = loop {
            let began = Instant::now();
            if *spent >= limit || question.stop.is_requested() {
                return Answer::NotYet;
            } else if let Some(turn) = self.turn(question) {
                self.can_rotate = false;
                let answer = self.relax(question, &turn);
                record.lock().share.spend(began.elapsed());
                if let Some(answer) = answer {
                    record.lock().share.reward();
                    // Enough to call in a second thread, and too little to make the conflict seem hard.
                    *spent += (EASY / 8).min(EASY.saturating_sub(*spent));
                    break answer;
                }
                *spent += if self.is_search_over { SLICE / 10 } else { 0 };
                continue;
            }
            let before = *spent;
            let answer =
                self.search
                    .check(question, spent, limit.min(before.saturating_add(SLICE)));
            self.searched += *spent - before;
            record.lock().share.earn(began.elapsed());
            match answer {
                Answer::NotYet => {}
                Answer::Holds(_, witness) if self.has_reals => {
                    self.is_search_over = true;
                    if !matches!(self.stage, Stage::Tree(_)) {
                        self.start_tree(question);
                    }
                    if let (Stage::Tree(tree), Some(witness)) = (&mut self.stage, witness) {
                        tree.propose(&witness.space);
                    }
                }
                answer => {
                    self.can_rotate = true;
                    break answer;
                }
            }
        };
        (self.subset, self.searched, self.stage) = (Vec::new(), 0, Stage::Over);
        answer
    }

    fn rotate(&mut self, question: &Question, lacking: usize) -> Vec<usize> {
        match self.can_rotate {
            true => self.search.rotate(question, lacking),
            false => Vec::new(),
        }
    }
}
