//! A conflict with the fewest members.
//!
//! A conflict hits every correction. So a smallest set that hits all the known ones is either a smallest
//! conflict, or it holds, and grows until the rest is a correction that it does not hit.

use super::Report;
use super::decide::EASY;
use super::hitting::Hitting;
use super::inquiry::{Halt, Inquiry, Progress};
use super::oracle::Answer;
use super::sets::{union, without};
use crate::engine::Stop;

impl Inquiry {
    pub(super) fn smallest(
        &mut self,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        self.enumerate(1, report, stop, progress)?;
        let (count, mut least) = (self.system.suspects.len(), 0);
        loop {
            report
                .conflicts
                .sort_by_key(|conflict| conflict.members.len());
            report.conflicts.truncate(1);
            report.exhausted &= self.conflicts.len() <= 1;
            let Some(best) = report.conflicts.first().map(|it| it.members.len()) else {
                return Ok(());
            };

            let candidate = Hitting::new(count, &self.corrections, &[], stop).smallest(least)?;
            let Some(candidate) = candidate.filter(|candidate| candidate.len() < best) else {
                report.smallest = true;
                return Ok(());
            };
            least = candidate.len();
            match self.decide(&candidate, stop)? {
                Answer::Holds(holding, _) => self.gather_corrections(candidate, holding, stop)?,
                _ => {
                    self.start_from(&candidate, stop)?;
                    let mut own = Report::default();
                    self.finish_conflict(&mut own, stop, &mut |_| {})?;
                    report.conflicts.append(&mut own.conflicts);
                }
            }
        }
    }

    /// Finds corrections with no member in common, none of which the `candidate` hits.
    fn gather_corrections(
        &mut self,
        mut candidate: Vec<usize>,
        mut holding: Vec<usize>,
        stop: &Stop,
    ) -> Result<(), Halt> {
        loop {
            let correction = self.grow(holding, stop)?;
            candidate = union(&candidate, &correction);
            match self.oracle.check(&candidate, EASY, stop)? {
                Answer::Holds(larger, _) if !correction.is_empty() => holding = larger,
                _ => return Ok(()),
            }
        }
    }

    /// Adds to a set that holds whatever easily can be. Notes the rest as a correction, and gives it.
    fn grow(&mut self, mut holding: Vec<usize>, stop: &Stop) -> Result<Vec<usize>, Halt> {
        let everything = self.system.everything();
        for suspect in without(&everything, &holding) {
            if !super::sets::has(&holding, suspect)
                && let Answer::Holds(larger, _) =
                    self.oracle
                        .check(&union(&holding, &[suspect]), EASY / 4, stop)?
            {
                holding = larger;
            }
        }
        self.note_holding(&holding);
        Ok(without(&everything, &holding))
    }
}
