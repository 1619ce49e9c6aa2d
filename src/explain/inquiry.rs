//! The search for conflicts and repairs.
//!
//! It keeps two lists: sets that have no solution, and sets whose removal leaves one. The next thing
//! to try is to drop a set that hits all of the first and includes none of the second. What is left
//! either holds, which gives a new repair, or shrinks to a new conflict. When there is no such set,
//! both lists are complete.

use std::sync::Arc;

use super::decide::{EASY, decide};
use super::heads;
use super::hitting::{Hitting, Stopped};
use super::oracle::{Aim, Answer, Budget, Oracle};
use super::refine::{Draft, Refinement};
use super::sets::{is_subset, without};
use super::story::Effort;
use super::system::System;
use super::{By, Conflict, Options, Report, Subject, Verdict, Wanted};
use crate::engine::Stop;
use crate::source::Diagnostic;

/// One question about one model, with all that has been learned so far.
///
/// Each method works until it has what is wanted or `stop` is requested, shows `progress` every
/// improvement, and returns the report. Asking again carries on.
pub struct Inquiry {
    pub(super) system: Arc<System>,
    pub(super) oracle: Oracle,
    pub(super) verdict: Verdict,
    /// The minimal conflicts.
    pub(super) conflicts: Vec<(Vec<usize>, Conflict)>,
    /// Those of them that wait for their story.
    untold: Vec<usize>,
    /// Minimal sets without a solution that are not reported: see [`heads`].
    misleading: Vec<Vec<usize>>,
    /// The conflict that is on its way to being minimal.
    refinement: Option<Refinement>,
    /// Sets whose removal leaves a solution. None includes another.
    pub(super) corrections: Vec<Vec<usize>>,
    /// The work that the last subset took to [decide](Self::decide).
    pub(super) price: Budget,
}

/// Why work ended early.
pub(super) enum Halt {
    Stopped,
    Error(Diagnostic),
    /// The plain model contradicts the guarded one.
    Misled,
}

impl From<Stopped> for Halt {
    fn from(_: Stopped) -> Self {
        Self::Stopped
    }
}

impl From<Diagnostic> for Halt {
    fn from(error: Diagnostic) -> Self {
        Self::Error(error)
    }
}

pub(super) type Progress<'a> = &'a mut dyn FnMut(&Report);

impl Inquiry {
    /// Cuts the model into suspects. For a compiled model, this may run the compiler.
    pub fn new(subject: &Subject, options: &Options, stop: &Stop) -> Result<Self, Diagnostic> {
        Ok(Self::of_system(System::new(subject, options, stop)?.into()))
    }

    pub(super) fn of_system(system: Arc<System>) -> Self {
        Self {
            oracle: Oracle::of_suspects(&system, Aim::Witnesses),
            system,
            verdict: Verdict::Unknown,
            conflicts: Vec::new(),
            untold: Vec::new(),
            misleading: Vec::new(),
            refinement: None,
            corrections: Vec::new(),
            price: 0,
        }
    }

    /// Finds minimal conflicts.
    pub fn conflicts(
        &mut self,
        wanted: Wanted,
        stop: &Stop,
        progress: &mut dyn FnMut(&Report),
    ) -> Result<Report, Diagnostic> {
        self.answer(|inquiry, report| {
            report.conflicts = inquiry
                .conflicts
                .iter()
                .map(|known| known.1.clone())
                .collect();
            match wanted {
                Wanted::Count(count) => inquiry.enumerate(count, report, stop, progress),
                Wanted::All => inquiry.enumerate(usize::MAX, report, stop, progress),
                Wanted::Smallest => inquiry
                    .smallest(report, stop, progress)
                    .map(|()| inquiry.tell_stories(report, stop, progress)),
            }
        })
    }

    /// Finds minimal repairs, smallest first.
    pub fn repairs(
        &mut self,
        wanted: Wanted,
        stop: &Stop,
        progress: &mut dyn FnMut(&Report),
    ) -> Result<Report, Diagnostic> {
        self.answer(|inquiry, report| inquiry.correct(wanted, report, stop, progress))
    }

    fn answer(
        &mut self,
        mut work: impl FnMut(&mut Self, &mut Report) -> Result<(), Halt>,
    ) -> Result<Report, Diagnostic> {
        loop {
            let mut report = Report {
                verdict: self.verdict,
                by: self.system.by,
                notes: self.system.notes(),
                ..Report::default()
            };
            match work(self, &mut report) {
                Err(Halt::Misled) => *self = Self::of_system(self.system.without_guards()?.into()),
                outcome => return self.close(report, outcome),
            }
        }
    }

    fn close(&self, mut report: Report, outcome: Result<(), Halt>) -> Result<Report, Diagnostic> {
        report.verdict = self.verdict;
        report.notes = self.system.notes();
        let shown = self
            .refinement
            .as_ref()
            .filter(|_| report.conflicts.iter().any(|it| !it.minimal));
        report.notes.extend(shown.and_then(|it| it.draft().note()));
        report.exhausted &= self.system.is_exact() || self.verdict != Verdict::Unsatisfiable;
        if !self.misleading.is_empty() && !report.conflicts.is_empty() {
            report.exhausted = false;
            report.notes.push(heads::NOTE.to_owned());
        }
        report.smallest &= self.system.is_exact();
        match outcome {
            Err(Halt::Error(error)) if report.conflicts.is_empty() && report.repairs.is_empty() => {
                Err(error)
            }
            Err(Halt::Error(error)) => {
                report.notes.push(format!(
                    "a part of the model does not compile alone: {}",
                    error.message
                ));
                Ok(Report {
                    stopped: true,
                    ..report
                })
            }
            outcome => Ok(Report {
                stopped: outcome.is_err(),
                ..report
            }),
        }
    }

    /// The suspects of a conflict of the latest report.
    pub(super) fn suspects_of(&self, conflict: &Conflict) -> Vec<usize> {
        let known = self.conflicts.iter().find(|known| known.1 == *conflict);
        (known.map(|known| known.0.clone()))
            .or_else(|| Some(self.refinement.as_ref()?.draft().suspects()))
            .unwrap_or_else(|| self.system.everything())
    }

    pub(super) fn known_conflicts(&self) -> Vec<Vec<usize>> {
        let reported = self.conflicts.iter().map(|known| &known.0);
        reported.chain(&self.misleading).cloned().collect()
    }

    /// Decides whether `set` holds, however long that takes. The answer is never "not yet".
    pub(super) fn decide(&mut self, set: &[usize], stop: &Stop) -> Result<Answer, Halt> {
        let before = self.oracle.spent();
        let answer = decide(&mut self.oracle, set, stop)?;
        self.price = self.oracle.spent() - before;
        if self.oracle.has_counted() {
            // What search has spent in vain says nothing of the proofs that are to come.
            self.price = self.price.min(EASY);
        }
        let is_whole = set.len() == self.system.suspects.len();
        if is_whole && self.system.is_contradicted(&answer, stop) {
            return Err(Halt::Misled);
        }
        match &answer {
            Answer::Core(_) => self.verdict = Verdict::Unsatisfiable,
            Answer::Holds(..) if is_whole && stop.is_requested() => return Err(Halt::Stopped),
            Answer::Holds(holding, _) => {
                if is_whole && self.system.by == By::Search {
                    self.verdict = Verdict::Satisfiable;
                }
                self.note_holding(holding);
            }
            Answer::NotYet => return Err(Halt::Stopped),
        }
        Ok(answer)
    }

    /// Notes that the rest of the suspects is a correction.
    pub(super) fn note_holding(&mut self, holding: &[usize]) {
        let dropped = without(&self.system.everything(), holding);
        if !self
            .corrections
            .iter()
            .any(|known| is_subset(known, &dropped))
        {
            self.corrections.retain(|known| !is_subset(&dropped, known));
            self.corrections.push(dropped);
        }
    }

    /// Looks for the next conflict within `set`.
    pub(super) fn start_from(&mut self, set: &[usize], stop: &Stop) -> Result<(), Halt> {
        if let Answer::Core(core) = self.decide(set, stop)? {
            self.refinement = Some(Refinement::new(&self.system, set, &core, self.price));
        }
        Ok(())
    }

    pub(super) fn enumerate(
        &mut self,
        count: usize,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let everything = self.system.everything();
        loop {
            self.finish_conflict(report, stop, progress)?;
            self.tell_stories(report, stop, progress);
            let known = self.known_conflicts();
            let Some(dropped) =
                Hitting::new(everything.len(), &known, &self.corrections, stop).minimal()?
            else {
                report.exhausted = true;
                return Ok(());
            };
            if self.conflicts.len() >= count {
                return Ok(());
            }
            self.start_from(&without(&everything, &dropped), stop)?;
        }
    }

    /// Gives its story to each conflict of the report that has had no turn yet.
    fn tell_stories(&mut self, report: &mut Report, stop: &Stop, progress: Progress) {
        for at in 0..report.conflicts.len() {
            let is_it = |known: &(_, Conflict)| known.1.members == report.conflicts[at].members;
            let untold = self
                .untold
                .iter()
                .position(|&it| is_it(&self.conflicts[it]));
            let Some(known) = untold
                .filter(|_| !stop.is_requested())
                .map(|it| self.untold.swap_remove(it))
            else {
                continue;
            };
            let (set, conflict) = &mut self.conflicts[known];
            let effort = if at == 0 { Effort::Full } else { Effort::Brief };
            conflict.story = self.system.story(set, conflict, effort, stop);
            report.conflicts[at].story.clone_from(&conflict.story);
            progress(report);
        }
    }

    /// Makes the conflict at hand minimal. It is in the report all along.
    pub(super) fn finish_conflict(
        &mut self,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let (Some(refinement), system) = (&mut self.refinement, &self.system) else {
            return Ok(());
        };
        report.verdict = self.verdict;
        let before = report.conflicts.len();
        let mut show = |draft: &Draft, is_last: bool| {
            let mut conflict = Conflict {
                members: draft.members(system),
                minimal: is_last && draft.is_final() && system.is_exact(),
                declarations: Vec::new(),
                sum: None,
                story: None,
                data: Vec::new(),
                groups: Vec::new(),
            };
            if is_last {
                system.add_context(&mut conflict, &draft.suspects(), stop);
            }
            report.conflicts.truncate(before);
            report.conflicts.push(conflict);
            report.notes = system.notes();
            report.notes.extend(draft.note());
            progress(report);
        };
        let set = loop {
            show(refinement.draft(), false);
            let outcome = refinement.run(stop, &mut |draft| show(draft, false));
            if !refinement.draft().is_final() {
                show(refinement.draft(), true);
                return Err(outcome.err().map_or(Halt::Stopped, Halt::Error));
            }
            let set = refinement.draft().suspects();
            let Some(truer) = heads::blame_declarations(&mut self.oracle, &set, stop)? else {
                break set;
            };
            self.misleading.push(set);
            if self
                .conflicts
                .iter()
                .any(|known| is_subset(&known.0, &truer))
            {
                report.conflicts.truncate(before);
                self.refinement = None;
                return Ok(());
            }
            *refinement = Refinement::new(system, &truer, &truer, 0);
        };
        show(refinement.draft(), true);
        system.note_members(report.conflicts[before].members.iter());
        self.untold
            .extend(system.wants_stories().then_some(self.conflicts.len()));
        self.conflicts.push((set, report.conflicts[before].clone()));
        self.refinement = None;
        Ok(())
    }
}
