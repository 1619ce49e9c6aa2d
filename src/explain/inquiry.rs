//! The search for conflicts and repairs.
//!
//! It keeps two lists: sets that have no solution, and sets whose removal leaves one. The next thing
//! to try is to drop a set that hits all of the first and includes none of the second. What is left
//! either holds, which gives a new repair, or shrinks to a new conflict. When there is no such set,
//! both lists are complete.

use std::sync::Arc;

use super::check::{Answer, Checker, Core, Effort, Witness, is_subset, without};
use super::heads;
use super::hitting::{Hitting, Stopped};
use super::shrink::Shrinking;
use super::system::System;
use super::{By, Conflict, Member, Options, Repair, Report, Subject, Verdict, Wanted};
use crate::engine::Stop;
use crate::source::Diagnostic;

/// One question about one model, with all that has been learned so far.
///
/// Each method works until it has what is wanted or `stop` is requested, shows `progress` every
/// improvement, and returns the report. Asking again carries on.
pub struct Inquiry {
    checker: Checker,
    verdict: Verdict,
    /// The minimal conflicts.
    conflicts: Vec<(Vec<usize>, Conflict)>,
    /// Minimal sets without a solution that are not reported: see [`heads`].
    misleading: Vec<Vec<usize>>,
    shrinking: Option<Shrinking>,
    /// Sets whose removal leaves a solution.
    corrections: Vec<Vec<usize>>,
}

/// Why work ended early.
enum Halt {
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

type Progress<'a> = &'a mut dyn FnMut(&Report);

impl Inquiry {
    /// Cuts the model into suspects. For a compiled model, this may run the compiler.
    pub fn new(subject: &Subject, options: &Options, stop: &Stop) -> Result<Self, Diagnostic> {
        Ok(Self::of_checker(Checker::new(System::new(
            subject, options, stop,
        )?)))
    }

    pub(super) fn of_checker(checker: Checker) -> Self {
        Self {
            checker,
            verdict: Verdict::Unknown,
            conflicts: Vec::new(),
            misleading: Vec::new(),
            shrinking: None,
            corrections: Vec::new(),
        }
    }

    /// Looks for the first conflict within `set`.
    pub(super) fn start_from(&mut self, set: &[usize], stop: &Stop) -> Result<(), Diagnostic> {
        if let Answer::Refuted(core) = self.checker.check(set, Effort::Unlimited, stop)? {
            (self.verdict, self.shrinking) = (Verdict::Unsatisfiable, Some(Shrinking::new(core)));
        }
        Ok(())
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
                Wanted::Smallest => inquiry.smallest(report, stop, progress),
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
            let mut report = self.blank_report();
            match work(self, &mut report) {
                Err(Halt::Misled) => {
                    *self = Self::of_checker(Checker::new(self.checker.system.without_guards()?))
                }
                outcome => return self.close(report, outcome),
            }
        }
    }

    fn blank_report(&self) -> Report {
        let System { by, notes, .. } = &self.checker.system;
        Report {
            verdict: self.verdict,
            by: *by,
            notes: notes.clone(),
            ..Report::default()
        }
    }

    fn close(&self, mut report: Report, outcome: Result<(), Halt>) -> Result<Report, Diagnostic> {
        report.verdict = self.verdict;
        report.notes.clone_from(&self.checker.system.notes);
        report.exhausted &= self.checker.system.is_exact || self.verdict != Verdict::Unsatisfiable;
        if !self.misleading.is_empty() && !report.conflicts.is_empty() {
            report.exhausted = false;
            report.notes.push(heads::NOTE.to_owned());
        }
        report.smallest &= self.checker.system.is_exact;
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

    fn known_conflicts(&self) -> Vec<Vec<usize>> {
        let reported = self.conflicts.iter().map(|known| &known.0);
        reported.chain(&self.misleading).cloned().collect()
    }

    /// Decides whether `set` holds, however long that takes.
    fn decide(
        &mut self,
        set: &[usize],
        stop: &Stop,
    ) -> Result<Result<Option<Arc<Witness>>, Core>, Halt> {
        let answer = self.checker.check(set, Effort::Unlimited, stop)?;
        if set.len() == self.checker.system.suspects.len() {
            if self.checker.is_contradicted(set, &answer, stop) {
                return Err(Halt::Misled);
            }
            if stop.is_requested() && matches!(answer, Answer::Holds(_)) {
                return Err(Halt::Stopped);
            }
        }
        match answer {
            Answer::Refuted(core) => {
                self.verdict = Verdict::Unsatisfiable;
                Ok(Err(core))
            }
            Answer::Holds(witness) => {
                let dropped = without(&self.checker.everything(), set);
                if dropped.is_empty() && self.checker.system.by == By::Search {
                    self.verdict = Verdict::Satisfiable;
                }
                if !self
                    .corrections
                    .iter()
                    .any(|known| is_subset(known, &dropped))
                {
                    self.corrections.push(dropped);
                }
                Ok(Ok(witness))
            }
            Answer::Undecided => Err(Halt::Stopped),
        }
    }

    fn enumerate(
        &mut self,
        count: usize,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let everything = self.checker.everything();
        loop {
            self.finish_shrinking(report, stop, progress)?;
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
            self.shrinking = self
                .decide(&without(&everything, &dropped), stop)?
                .err()
                .map(Shrinking::new);
        }
    }

    /// Makes the core at hand minimal. It is in the report all along.
    fn finish_shrinking(
        &mut self,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let Some(shrinking) = &mut self.shrinking else {
            return Ok(());
        };
        report.verdict = self.verdict;
        let before = report.conflicts.len();
        let mut show = |checker: &Checker, core: &Core, minimal: bool| {
            let conflict = Conflict {
                members: members(checker, &core.suspects),
                declarations: checker.system.declarations(core),
                minimal,
            };
            report.conflicts.truncate(before);
            report.conflicts.push(conflict);
            progress(report);
        };
        loop {
            show(&self.checker, &shrinking.core, false);
            shrinking.finish(&mut self.checker, stop, &mut |checker, core| {
                show(checker, core, false)
            })?;
            if !shrinking.is_minimal() {
                return Err(Halt::Stopped);
            }
            let set = &shrinking.core.suspects;
            let Some(truer) = heads::blame_declarations(&mut self.checker, set, stop)? else {
                break;
            };
            self.misleading.push(set.clone());
            let mut known = self.conflicts.iter();
            if known.any(|known| is_subset(&known.0, &truer.suspects)) {
                report.conflicts.truncate(before);
                self.shrinking = None;
                return Ok(());
            }
            *shrinking = Shrinking::new(truer);
        }
        show(&self.checker, &shrinking.core, self.checker.system.is_exact);
        self.checker.system.note_artificial_bound(&shrinking.core);
        self.checker
            .system
            .note_members(report.conflicts[before].members.iter());
        self.conflicts.push((
            shrinking.core.suspects.clone(),
            report.conflicts[before].clone(),
        ));
        self.shrinking = None;
        Ok(())
    }

    /// A conflict hits every correction. So a smallest set that does so is either a smallest
    /// conflict, or it holds, and grows into a correction that it does not hit.
    fn smallest(
        &mut self,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        self.enumerate(1, report, stop, progress)?;
        let (everything, mut least) = (self.checker.everything(), 0);
        loop {
            report
                .conflicts
                .sort_by_key(|conflict| conflict.members.len());
            report.conflicts.truncate(1);
            report.exhausted &= self.conflicts.len() <= 1;
            let Some(best) = report
                .conflicts
                .first()
                .map(|conflict| conflict.members.len())
            else {
                return Ok(());
            };
            let candidate =
                Hitting::new(everything.len(), &self.corrections, &[], stop).smallest(least)?;
            let Some(candidate) = candidate.filter(|candidate| candidate.len() < best) else {
                report.smallest = true;
                return Ok(());
            };
            least = candidate.len();
            match self.decide(&candidate, stop)? {
                Ok(_) => self.grow(candidate, stop)?,
                Err(core) => {
                    self.shrinking = Some(Shrinking::new(core));
                    self.finish_shrinking(report, stop, &mut |_| {})?;
                }
            }
        }
    }

    /// Adds to a set that holds whatever easily can be, and notes the rest as a correction.
    fn grow(&mut self, mut holding: Vec<usize>, stop: &Stop) -> Result<(), Halt> {
        let everything = self.checker.everything();
        let mut runs = vec![without(&everything, &holding)];
        while let Some(mut run) = runs.pop() {
            let mut larger = [&holding[..], &run].concat();
            larger.sort_unstable();
            match self.checker.check(&larger, Effort::Round(0), stop)? {
                Answer::Holds(_) => holding = larger,
                _ if run.len() > 1 => runs.extend([run.split_off(run.len() / 2), run]),
                _ => {}
            }
        }
        let correction = without(&everything, &holding);
        self.corrections
            .retain(|known| !is_subset(&correction, known));
        self.corrections.push(correction);
        Ok(())
    }

    /// A repair hits every conflict. So a smallest set that does so is either a smallest repair, or
    /// what it leaves has a conflict that it does not hit.
    fn correct(
        &mut self,
        wanted: Wanted,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let (everything, mut cores) = (self.checker.everything(), self.known_conflicts());
        let (mut found, mut least) = (Vec::<Vec<usize>>::new(), 0);
        while let Some(dropped) =
            Hitting::new(everything.len(), &cores, &found, stop).smallest(least)?
        {
            least = dropped.len();
            let is_enough = match wanted {
                Wanted::Count(count) => report.repairs.len() >= count,
                Wanted::All => false,
                Wanted::Smallest => {
                    (report.repairs.first()).is_some_and(|first| first.members.len() < least)
                }
            };
            if is_enough {
                return Ok(());
            }
            match self.decide(&without(&everything, &dropped), stop)? {
                Ok(_) if dropped.is_empty() => break,
                Ok(None) if self.checker.system.by == By::Search => found.push(dropped),
                Ok(witness) => {
                    let solution = witness
                        .map(|it| it.model.data(&it.space))
                        .unwrap_or_default();
                    let members = members(&self.checker, &dropped);
                    self.checker.system.note_members(members.iter());
                    report.repairs.push(Repair { members, solution });
                    report.verdict = self.verdict;
                    found.push(dropped);
                    progress(report);
                }
                Err(core) => {
                    let mut shrinking = Shrinking::new(core);
                    if shrinking.core.suspects.len() > 1 {
                        shrinking.next_round(&mut self.checker, stop, &mut |_, _| {})?;
                    }
                    self.checker.system.note_artificial_bound(&shrinking.core);
                    cores.push(shrinking.core.suspects);
                }
            }
        }
        report.exhausted = true;
        Ok(())
    }
}

fn members(checker: &Checker, set: &[usize]) -> Vec<Member> {
    set.iter()
        .map(|&suspect| checker.system.suspects[suspect].member.clone())
        .collect()
}
