//! From a set that has no solution to a minimal one.
//!
//! Members are dropped in runs: whole items first, and then runs that double after a success and halve
//! after a setback. Each refutation also drops whatever it did not use. A subset can be far harder to
//! decide than the whole, so all checks get little effort at first, and those left open get more in
//! the next round. A member counts as needed only once the rest is shown to hold.

use super::By;
use super::check::{Answer, Checker, Core, Effort, without};
use crate::engine::Stop;
use crate::source::Diagnostic;

pub(super) struct Shrinking {
    pub core: Core,
    /// The members without any one of which the core holds.
    needed: Vec<usize>,
    round: u32,
}

/// Is told of each smaller core.
pub(super) type Progress<'a> = &'a mut dyn FnMut(&Checker, &Core);

impl Shrinking {
    pub fn new(core: Core) -> Self {
        Self {
            core,
            needed: Vec::new(),
            round: 0,
        }
    }

    fn open(&self) -> Vec<usize> {
        without(&self.core.suspects, &self.needed)
    }

    pub fn is_minimal(&self) -> bool {
        self.open().is_empty()
    }

    /// Shrinks until the core is minimal, or `stop` is requested. Asking again carries on.
    pub fn finish(
        &mut self,
        checker: &mut Checker,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Diagnostic> {
        while !self.is_minimal() && !stop.is_requested() {
            self.next_round(checker, stop, progress)?;
        }
        Ok(())
    }

    pub fn next_round(
        &mut self,
        checker: &mut Checker,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Diagnostic> {
        if self.round == 0
            && checker.system.by == By::Search
            && matches!(
                checker.check(&self.core.suspects, Effort::Propagation, stop)?,
                Answer::Refuted(_)
            )
        {
            // A set that propagation refutes keeps the checks of its subsets easy.
            self.pass(checker, Effort::Propagation, stop, progress)?;
        }
        // If the members that are needed fail by themselves, that must be proved sooner or later,
        // and it settles all the others at once.
        if self.round >= 2 && self.open().len() > 1 {
            self.try_without(
                &self.open(),
                checker,
                Effort::Round(self.round + 2),
                stop,
                progress,
            )?;
        }
        let effort = if self.open().len() == 1 {
            Effort::Unlimited
        } else {
            Effort::Round(self.round)
        };
        self.pass(checker, effort, stop, progress)?;
        self.round += u32::from(!stop.is_requested());
        Ok(())
    }

    fn pass(
        &mut self,
        checker: &mut Checker,
        effort: Effort,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Diagnostic> {
        let item = |suspect: usize| checker.system.suspects[suspect].member.item;
        let open = self.open();
        let items: Vec<_> = open
            .chunk_by(|&a, &b| item(a) == item(b))
            .filter(|run| run.len() > 1 && self.round == 0)
            .collect();
        for run in items.into_iter().rev() {
            self.try_without(run, checker, effort, stop, progress)?;
        }
        let mut pending = self.open();
        let mut length = if self.round == 0 {
            pending.len() / 4
        } else {
            1
        };
        while !pending.is_empty() && !stop.is_requested() {
            length = length.clamp(1, pending.len());
            let run = &pending[pending.len() - length..];
            if self.try_without(run, checker, effort, stop, progress)? {
                pending.retain(|suspect| self.core.suspects.binary_search(suspect).is_ok());
                length += usize::from(self.round == 0) * length;
            } else if length == 1 {
                pending.pop();
            } else {
                length /= 2;
            }
        }
        Ok(())
    }

    /// Whether the core does without `run`.
    fn try_without(
        &mut self,
        run: &[usize],
        checker: &mut Checker,
        effort: Effort,
        stop: &Stop,
        progress: Progress,
    ) -> Result<bool, Diagnostic> {
        let rest = without(&self.core.suspects, run);
        if rest.len() == self.core.suspects.len() {
            return Ok(true);
        }
        match (checker.check(&rest, effort, stop)?, run) {
            (Answer::Refuted(core), _) => {
                self.core = core;
                progress(checker, &self.core);
                return Ok(true);
            }
            (Answer::Holds(_), &[member]) => {
                let at = self.needed.partition_point(|&known| known < member);
                self.needed.insert(at, member);
            }
            _ => {}
        }
        Ok(false)
    }
}
