//! `solve --cp-profiler`: a search that sends each of its nodes to a profiler.

use super::protocol::{Verdict, Writer};
use super::{Solve, number};
use crate::cli::console::{self, Abort};
use crate::engine::{Space, Stop};
use crate::learn::{Steering, Stepper};
use crate::minizinc::Loaded;
use crate::profiler::Sender;
use crate::search::{Goal, Outcome, Problem, Reporter, Restarts, Search, Statistics};

/// What `--cp-profiler` takes.
#[derive(Clone, Copy, Debug)]
pub(super) struct Destination {
    id: i32,
    port: u16,
}

impl std::str::FromStr for Destination {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let read = |(id, port): (&str, &str)| {
            Some(Self {
                id: id.trim().parse().ok()?,
                port: port.trim().parse().ok()?,
            })
        };
        (text.split_once(',').and_then(read))
            .ok_or("give a number for the run and a port, such as 1,6565")
    }
}

impl Solve {
    /// Searches with one thread and no linear relaxation, since a profiler shows one tree.
    pub(super) fn search_profiled(
        &self,
        Destination { id, port }: Destination,
        loaded: &Loaded,
        problem: Problem,
        writer: &mut Writer,
        stop: &Stop,
    ) -> Result<(Verdict, Statistics), Abort> {
        let (goal, learns) = (
            problem.goal,
            (self.free || self.learn) && Stepper::suits(&problem),
        );
        let mut sender = Sender::connect(
            loaded,
            id,
            port,
            learns || problem.strategy.restarts != Restarts::Never,
        )?;
        if self.threads > 1 {
            console::remark("note: a search that is sent to a profiler uses one thread");
        }
        let found = if learns {
            let steering = if self.free {
                Steering::Free
            } else {
                Steering::Model
            };
            let mut stepper = Stepper::new(problem, steering, stop);
            let verdict = self.write_all(goal, writer, stop, &mut || {
                let stepper = stepper.as_mut().ok_or(Outcome::Stopped)?;
                while let Some(stepped) = stepper.step(stop) {
                    sender.send_learning(
                        &stepped.node,
                        stepped.learned.as_ref(),
                        stepped.solution.as_deref(),
                    );
                    if let Some(solution) = stepped.solution {
                        return Ok(*solution);
                    }
                }
                Err(if stepper.is_exhausted() {
                    Outcome::Exhausted
                } else {
                    Outcome::Stopped
                })
            })?;
            (
                verdict,
                stepper.map(|it| it.statistics()).unwrap_or_default(),
            )
        } else {
            let mut report = |node, space: &Space| sender.send_plain(node, space);
            let (mut search, mut reporter) = (Search::new(problem), Reporter::new(&mut report));
            let verdict = self.write_all(goal, writer, stop, &mut || match search
                .advance_reported(stop, &mut reporter)
            {
                Outcome::Solution => Ok(search.space().clone()),
                outcome => Err(outcome),
            })?;
            (verdict, search.statistics())
        };
        sender.finish().iter().for_each(console::report);
        Ok(found)
    }

    /// Writes as many of the solutions that `next` finds as are wanted.
    fn write_all(
        &self,
        goal: Goal,
        writer: &mut Writer,
        stop: &Stop,
        next: &mut dyn FnMut() -> Result<Space, Outcome>,
    ) -> Result<Verdict, Abort> {
        let (mut verdict, mut best) = (Verdict::default(), None);
        while verdict.solutions < self.wanted(goal) {
            let solution = match next() {
                Ok(solution) => solution,
                Err(outcome) => {
                    verdict.exhausted = outcome == Outcome::Exhausted;
                    break;
                }
            };
            (verdict.solutions, verdict.has_boxes) = (verdict.solutions + 1, true);
            verdict.objective = goal.value_in(&solution);
            verdict.objective_text = goal.objective().and_then(|var| number(&solution, var));
            if self.prints_each(goal) {
                writer.write_solution(&solution, stop)?;
                writer.flush()?;
            } else {
                best = Some(solution);
            }
        }
        best.map_or(Ok(()), |best| writer.write_solution(&best, stop))?;
        Ok(verdict)
    }
}
