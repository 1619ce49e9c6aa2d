//! Repairs: a first one early, and then the smallest.
//!
//! A repair hits every core. So a smallest set that hits all the known ones is either a smallest repair,
//! or what it leaves has a core that it does not hit. That can take long, and says nothing until it ends.
//! So first any solution is found, and made to meet as many constraints as it easily can.

use super::decide::EASY;
use super::hitting::Hitting;
use super::inquiry::{Halt, Inquiry, Progress};
use super::oracle::{Answer, Budget, Witness};
use super::refine::{Granularity, gather};
use super::sets::{has, is_subset, set_of, union, without};
use super::{By, Repair, Report, Wanted};
use crate::engine::Stop;

/// The work that may go into improving one provisional repair.
const IMPROVING: Budget = 40 * EASY;

/// One search for repairs.
struct Repairing<'a> {
    inquiry: &'a mut Inquiry,
    report: &'a mut Report,
    stop: &'a Stop,
    progress: Progress<'a>,
    everything: Vec<usize>,
    cores: Vec<Vec<usize>>,
    /// The repairs that are settled, and the sets whose rest does not compile.
    found: Vec<Vec<usize>>,
    /// The smallest other set to drop that is known. It is the last in the report.
    provisional: Option<Vec<usize>>,
}

impl Inquiry {
    pub(super) fn correct(
        &mut self,
        wanted: Wanted,
        report: &mut Report,
        stop: &Stop,
        progress: Progress,
    ) -> Result<(), Halt> {
        let mut repairing = Repairing {
            everything: self.system.everything(),
            cores: self.known_conflicts(),
            inquiry: self,
            report,
            stop,
            progress,
            found: Vec::new(),
            provisional: None,
        };
        repairing.run(wanted)
    }
}

impl Repairing<'_> {
    fn run(&mut self, wanted: Wanted) -> Result<(), Halt> {
        if self.cores.is_empty() {
            match self.inquiry.decide(&self.everything, self.stop)? {
                Answer::Core(core) => self.add_core(core)?,
                _ => {
                    self.report.exhausted = true;
                    return Ok(());
                }
            }
        }
        self.report.verdict = self.inquiry.verdict;
        self.find_any()?;
        let mut least = 0;
        while let Some(dropped) =
            Hitting::new(self.everything.len(), &self.cores, &self.found, self.stop)
                .smallest(least)?
        {
            least = dropped.len();
            let mut settled = self.report.repairs.iter().filter(|it| !it.provisional);
            let is_enough = match wanted {
                Wanted::Count(count) => settled.count() >= count,
                Wanted::All => false,
                Wanted::Smallest => settled
                    .next()
                    .is_some_and(|first| first.members.len() < least),
            };
            if is_enough {
                self.withdraw();
                return Ok(());
            }
            match self.provisional.take_if(|it| it.len() <= least) {
                Some(smallest) => self.settle(smallest),
                None => self.try_dropping(dropped)?,
            }
        }
        self.withdraw();
        self.report.exhausted = true;
        Ok(())
    }

    /// Tries a smallest set that hits all cores. If that is no repair, it gathers further cores.
    fn try_dropping(&mut self, mut dropped: Vec<usize>) -> Result<(), Halt> {
        let mut answer = self
            .inquiry
            .decide(&without(&self.everything, &dropped), self.stop)?;
        if let Answer::Holds(_, witness) = answer {
            // It may be the same size as the provisional one was, or part of that.
            self.withdraw();
            if self.show(&dropped, witness) {
                self.provisional = None;
                self.settle(dropped);
            } else {
                self.found.push(dropped);
            }
            return Ok(());
        }
        while let Answer::Core(core) = answer {
            self.add_core(core)?;
            let core = &self.cores[self.cores.len() - 1];
            if core.is_empty() {
                return Ok(());
            }
            dropped = union(&dropped, core);
            answer = self.check(&without(&self.everything, &dropped), EASY)?;
        }
        Ok(())
    }

    /// Asks the oracle, and offers any solution that it gives as a repair.
    fn check(&mut self, subset: &[usize], budget: Budget) -> Result<Answer, Halt> {
        match self.inquiry.oracle.check(subset, budget, self.stop)? {
            Answer::NotYet if self.stop.is_requested() => Err(Halt::Stopped),
            Answer::Holds(holding, witness) => {
                self.offer(&holding, witness);
                Ok(Answer::Holds(holding, None))
            }
            answer => Ok(answer),
        }
    }

    /// Keeps a core, less the members that easily go.
    fn add_core(&mut self, mut core: Vec<usize>) -> Result<(), Halt> {
        let (start, mut needed) = (self.inquiry.oracle.spent(), Vec::new());
        while let Some(&member) = without(&core, &needed).last()
            && core.len() > 1
            && self.inquiry.oracle.spent() - start < 2 * EASY
        {
            match self.check(&without(&core, &[member]), EASY / 4)? {
                Answer::Core(smaller) => core = smaller,
                _ => needed = union(&needed, &[member]),
            }
        }
        if self.cores.is_empty() {
            self.inquiry.system.note_artificial_bounds(&core);
        }
        self.cores.push(core);
        Ok(())
    }

    /// Finds a first repair. A fault most often lies in one item, so each is dropped in turn.
    fn find_any(&mut self) -> Result<(), Halt> {
        let mut items = gather(&self.inquiry.system, &self.everything, Granularity::Items);
        items.sort_by_key(Vec::len);
        let meets = |item: &[usize], core: &[usize]| item.iter().any(|&it| has(core, it));
        let budget = EASY + self.inquiry.price;
        for item in &items {
            if self.provisional.as_ref().is_some_and(|it| it.len() <= 1) {
                return Ok(());
            }
            if self.cores.iter().all(|core| meets(item, core)) {
                match self.check(&without(&self.everything, item), budget)? {
                    Answer::Core(core) => self.cores.push(core),
                    Answer::Holds(holding, _) => self.improve(holding)?,
                    Answer::NotYet => {}
                }
            }
        }
        // There are several faults. All items with a part in one go, and if the rest is hard, that goes too.
        let mut kept = self.everything.clone();
        while self.provisional.is_none() && self.cores.iter().all(|core| !core.is_empty()) {
            let blamed = items
                .iter()
                .filter(|item| self.cores.iter().any(|core| meets(item, core)));
            kept = without(&kept, &set_of(blamed.flatten().copied()));
            let budget = if kept.is_empty() {
                Budget::MAX
            } else {
                4 * budget
            };
            match self.check(&kept, budget)? {
                Answer::Core(core) => self.cores.push(core),
                Answer::Holds(holding, _) => return self.improve(holding),
                Answer::NotYet => kept.clear(),
            }
        }
        Ok(())
    }

    /// Adds to a set that holds whatever it easily can, in runs that halve when they do not fit.
    fn improve(&mut self, mut holding: Vec<usize>) -> Result<(), Halt> {
        let (start, mut runs) = (
            self.inquiry.oracle.spent(),
            vec![without(&self.everything, &holding)],
        );
        let mut is_first = true;
        while let Some(run) = runs
            .pop()
            .filter(|_| self.inquiry.oracle.spent() - start < IMPROVING)
        {
            let mut run = without(&run, &holding);
            let answer = match std::mem::take(&mut is_first) || run.is_empty() {
                true => Answer::NotYet,
                false => self.check(&union(&holding, &run), EASY)?,
            };
            match answer {
                Answer::Holds(larger, _) => holding = larger,
                _ if run.len() > 1 => runs.extend([run.split_off(run.len() / 2), run]),
                Answer::Core(core) => self.cores.push(core),
                Answer::NotYet => {}
            }
        }
        Ok(())
    }

    /// Makes the rest of `holding` the provisional repair, if it is better than that.
    fn offer(&mut self, holding: &[usize], witness: Option<Witness>) {
        let dropped = without(&self.everything, holding);
        if self
            .provisional
            .as_ref()
            .is_none_or(|known| dropped.len() < known.len())
            && !self.found.iter().any(|found| is_subset(found, &dropped))
            && (witness.is_some() || self.inquiry.system.by == By::Propagation)
        {
            self.withdraw();
            self.show(&dropped, witness);
            self.provisional = Some(dropped);
            (self.progress)(self.report);
        }
    }

    /// Adds a provisional repair to the report, unless it lacks a solution that it should have.
    fn show(&mut self, dropped: &[usize], witness: Option<Witness>) -> bool {
        let system = &self.inquiry.system;
        let is_shown = witness.is_some() || system.by == By::Propagation;
        self.report.repairs.extend(is_shown.then(|| {
            let mut members =
                Vec::from_iter(dropped.iter().map(|&it| system.suspects[it].member.clone()));
            system.name_loop_values(&mut members);
            Repair {
                members,
                solution: witness
                    .as_ref()
                    .map(|it| it.model.data(&it.space))
                    .unwrap_or_default(),
                output: witness
                    .filter(|it| system.has_output(&it.model))
                    .and_then(|it| it.model.show(&it.space, self.stop).ok()),
                provisional: true,
            }
        }));
        is_shown
    }

    fn withdraw(&mut self) {
        self.provisional = None;
        self.report.repairs.pop_if(|last| last.provisional);
    }

    /// The last repair of the report, which drops this, is proved to be the next in size.
    fn settle(&mut self, dropped: Vec<usize>) {
        if let Some(last) = self.report.repairs.last_mut() {
            last.provisional = false;
            self.inquiry.system.note_members(last.members.iter());
        }
        self.found.push(dropped);
        (self.progress)(self.report);
    }
}
