//! The least change of a number that gives a solution.
//!
//! Only a number that every conflict reads can do that alone, so one conflict tells the candidates.

mod constants;
mod recompiling;
mod text;
mod varying;

use std::sync::Mutex;
use std::sync::mpsc::channel;
use std::time::{Duration, Instant};

use super::solving::{Solution, carried, satisfy, search};
use super::{Advisor, Source, lock, on_two_threads};
use crate::engine::{Space, Stop};
use crate::explain::{Conflict, Inquiry, Member, Options, Verdict, Wanted};
use crate::minizinc::{Edit, Number, NumberRole};
use crate::model::Model;
use crate::source::{Diagnostic, Span};

/// So many candidates are tried, unless all are wanted.
const MOST_CANDIDATES: usize = 48;
/// Each gets this long at least, and a few times as long as the proof that there is no solution took.
const TIME_LIMIT: Duration = Duration::from_secs(5);
/// Once a repair is known, the others get this long in all, or as long as that has taken.
const AFTERWARDS: Duration = Duration::from_secs(15);

/// Which numbers may change.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Variation {
    /// Parameters, elements such as `limit[Blue]`, or variables for their bounds. With none, each number
    /// that a conflict reads is tried alone. Several change together.
    pub names: Vec<String>,
    /// Stop after so many repairs.
    pub count: Option<usize>,
    /// Try every candidate to the end, however long that takes.
    pub is_exhaustive: bool,
    /// Spend a moment on the objective of each solution.
    pub(crate) improves: bool,
}

/// One number with its new value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct NumberChange {
    /// What to call it, such as `limit[Blue]`.
    pub name: String,
    /// Its value as it is written.
    pub old: String,
    /// The value that gives a solution.
    pub new: String,
    /// Where it is written, unless that is on the command line.
    pub span: Option<Span>,
}

/// Changes of numbers that give a solution.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct NumberRepair {
    /// One, unless several numbers were to change together.
    pub changes: Vec<NumberChange>,
    /// How far they move in all.
    pub size: f64,
    /// It is proved that no smaller change of these numbers gives a solution. Floats keep their decimal places.
    pub is_least: bool,
    /// A solution of the changed model.
    pub solution: Solution,
    /// The change to the source as `patch` takes it, if the model is MiniZinc.
    pub diff: Option<String>,
    pub(crate) edits: Vec<Edit>,
}

/// The answers so far.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct NumberRepairs {
    /// Whether the model has a solution as it is.
    pub verdict: Verdict,
    /// The smallest come first.
    pub repairs: Vec<NumberRepair>,
    /// The numbers of which it is not known whether a change would do.
    pub undecided: Vec<String>,
    /// What limits these answers.
    pub notes: Vec<String>,
}

/// What has become of some candidates.
enum Trial {
    /// Their new values, whether that change is least, and a solution.
    Changed(Vec<i64>, bool, Witness),
    Useless,
    Undecided,
}

enum Witness {
    /// Of the source with the new values written in.
    Plain(Box<(Model, Space)>),
    /// Of a copy in which the numbers are variables.
    Varied(Box<(Model, Space)>),
}

/// How far a number is moved at most, in its units.
fn reach(units: i64) -> i64 {
    units.abs().saturating_mul(10).clamp(1000, 1 << 40)
}

fn edits(numbers: &[Number], values: &[i64]) -> Vec<Edit> {
    let changed = numbers.iter().zip(values).filter(|it| it.0.units != *it.1);
    // A sign may not follow an operator without a blank.
    let edit = |(it, &units): (&Number, _)| {
        let text = if units < 0 && it.role == NumberRole::Literal {
            format!("({})", it.write(units))
        } else {
            it.write(units)
        };
        Edit {
            file: it.file,
            bytes: it.bytes.clone(),
            text,
        }
    };
    changed.map(edit).collect()
}

impl Advisor {
    /// Finds the least changes of numbers that give a solution, and shows `progress` each one.
    pub fn numbers(
        &self,
        variation: &Variation,
        stop: &Stop,
        progress: &(dyn Fn(&NumberRepairs) + Sync),
    ) -> Result<NumberRepairs, Diagnostic> {
        let (began, source) = (Instant::now(), self.source()?);
        let named = variation.names.iter().map(|name| {
            let found = source.map(|it| it.definitions.numbers_called(name)).filter(|it| !it.is_empty());
            let error = || Diagnostic::error(format!("no number is written for `{name}`"));
            found.ok_or_else(|| error().with_help("name a parameter, an element such as `limit[Blue]`, or a variable whose bounds may change"))
        });
        let named: Vec<_> = named.collect::<Result<_, _>>()?;
        let (verdict, conflict, notes) = self.some_conflict(stop)?;
        let mut found = NumberRepairs {
            verdict,
            notes,
            ..NumberRepairs::default()
        };
        match (source, conflict) {
            (Some(source), Some(conflict)) => {
                let candidates = match &named[..] {
                    [] => source.candidates(&conflict, &|_| true),
                    [one] => one
                        .iter()
                        .map(|it| vec![it.clone()])
                        .chain((one.len() > 1).then(|| one.clone()))
                        .collect(),
                    several => {
                        let mut all = several.concat();
                        all.sort_by_key(|it| (it.file, it.bytes.start));
                        all.dedup_by_key(|it| (it.file, it.bytes.start));
                        vec![all]
                    }
                };
                let variation = Variation {
                    is_exhaustive: variation.is_exhaustive || !named.is_empty(),
                    ..variation.clone()
                };
                found = source.try_all(
                    &candidates,
                    &variation,
                    found,
                    began.elapsed(),
                    stop,
                    progress,
                );
            }
            (None, Some(conflict)) => constants::try_all(self.model(), &conflict, &mut found, stop),
            (_, None) => {}
        }
        found
            .repairs
            .truncate(variation.count.unwrap_or(usize::MAX));
        Ok(found)
    }

    /// Whether there is a solution and, if not, a conflict that has been shrunk for a short while.
    fn some_conflict(
        &self,
        stop: &Stop,
    ) -> Result<(Verdict, Option<Conflict>, Vec<String>), Diagnostic> {
        let (began, enough, (refuted, news)) = (Instant::now(), stop.child(), channel::<()>());
        let mut inquiry = Inquiry::new(
            &self.subject,
            &Options {
                skips_stories: true,
                skips_sums: true,
                ..Options::default()
            },
            stop,
        )?;
        let report = std::thread::scope(|scope| {
            let (enough, mut is_known) = (&enough, false);
            scope.spawn(move || {
                if news.recv().is_ok() {
                    let _ =
                        news.recv_timeout((began.elapsed() / 8).max(Duration::from_millis(100)));
                    enough.request();
                }
            });
            let mut progress = move |it: &crate::explain::Report| {
                if !it.conflicts.is_empty() && !std::mem::replace(&mut is_known, true) {
                    let _ = refuted.send(());
                }
            };
            inquiry.conflicts(Wanted::Count(1), enough, &mut progress)
        })?;
        let notes = report
            .notes
            .iter()
            .filter(|it| Some(*it) != report.coarse_note())
            .cloned()
            .collect();
        Ok((report.verdict, report.conflicts.into_iter().next(), notes))
    }
}

impl Source {
    /// Each number that the declarations and some members of a `conflict` read, the likeliest first.
    pub(super) fn candidates(
        &self,
        conflict: &Conflict,
        is_wanted: &dyn Fn(&Member) -> bool,
    ) -> Vec<Vec<Number>> {
        let mut groups = conflict.groups().into_owned();
        // Among the rare, a limit is most often written last.
        groups.sort_by_key(|it| (it.members.len(), std::cmp::Reverse(it.members[0])));
        let members = groups
            .iter()
            .flat_map(|it| &it.members)
            .map(|&it| &conflict.members[it])
            .filter(|it| is_wanted(it));
        let declarations = Vec::from_iter(conflict.declarations.iter().map(|it| it.span));
        self.definitions
            .numbers(members, &declarations)
            .into_iter()
            .map(|it| vec![it])
            .collect()
    }

    /// Adds to `found` what each of the `candidates` comes to. To refute the model has taken this `price`.
    pub(super) fn try_all(
        &self,
        candidates: &[Vec<Number>],
        variation: &Variation,
        found: NumberRepairs,
        price: Duration,
        stop: &Stop,
        progress: &(dyn Fn(&NumberRepairs) + Sync),
    ) -> NumberRepairs {
        let (began, found, deadline) = (
            Instant::now(),
            Mutex::new(found),
            Mutex::new(None::<Instant>),
        );
        let (patience, stops) = (
            TIME_LIMIT.max(4 * price),
            Vec::from_iter(candidates.iter().map(|_| stop.child())),
        );
        let conclude = |at: usize, trial: Trial| {
            let numbers = &candidates[at];
            let repair = match trial {
                Trial::Changed(values, is_least, solution) => self.confirm(
                    numbers,
                    &values,
                    is_least,
                    solution,
                    variation.improves,
                    &stops[at],
                ),
                Trial::Useless => return,
                // One that gave way to enough others is not missed.
                Trial::Undecided if stops[at].is_requested() && !stop.is_requested() => return,
                Trial::Undecided => None,
            };
            let mut found = lock(&found);
            let Some(repair) = repair else {
                return found
                    .undecided
                    .push(Vec::from_iter(numbers.iter().map(|it| &*it.name)).join(" with "));
            };
            lock(&deadline)
                .get_or_insert_with(|| Instant::now() + AFTERWARDS.max(price + began.elapsed()));
            if found.repairs.iter().all(|it| it.changes != repair.changes) {
                found.repairs.push(repair);
            }
            let order = |it: &NumberRepair| {
                candidates
                    .iter()
                    .position(|numbers| numbers[0].bytes == it.edits[0].bytes)
            };
            found
                .repairs
                .sort_by(|a, b| a.size.total_cmp(&b.size).then(order(a).cmp(&order(b))));
            // Likelier candidates are left to finish, so that the answer does not depend on timing.
            if variation.count.is_some_and(|it| found.repairs.len() >= it) {
                stops[at + 1..].iter().for_each(Stop::request);
            }
            progress(&found);
        };
        let first = candidates
            .first()
            .and_then(|it| self.off_by_one(it, &stop.after(patience)));
        let settled = first.map(|it| conclude(0, it)).is_some();
        on_two_threads(candidates, |at, numbers| {
            if at == 0 && settled || stops[at].is_requested() && !stop.is_requested() {
                return;
            }
            let left = lock(&deadline).map_or(Duration::MAX, |it| {
                it.saturating_duration_since(Instant::now())
            });
            let own = match variation.is_exhaustive {
                true => stops[at].child(),
                false => stops[at].after(patience.min(left)),
            };
            let trial =
                match own.is_requested() || at >= MOST_CANDIDATES && !variation.is_exhaustive {
                    true => Trial::Undecided,
                    false => self
                        .vary(numbers, &own)
                        .unwrap_or_else(|| self.recompile(numbers, &own)),
                };
            conclude(at, trial);
        });
        found
            .into_inner()
            .unwrap_or_else(std::sync::PoisonError::into_inner)
    }

    /// The repair, if the changed source has a solution when it is compiled plainly.
    fn confirm(
        &self,
        numbers: &[Number],
        values: &[i64],
        is_least: bool,
        known: Witness,
        improves: bool,
        stop: &Stop,
    ) -> Option<NumberRepair> {
        /// The objective is improved for this long.
        const POLISHING: Duration = Duration::from_secs(1);
        let edits = Some(edits(numbers, values)).filter(|it| !it.is_empty())?;
        let (model, mut space) = match known {
            Witness::Plain(it) => *it,
            Witness::Varied(it) => {
                let model = self.compile_to_show(&edits, stop).ok()?.model;
                let same = satisfy(&model, carried(&it.0, &it.1, &model, |_| true), stop).best;
                let space = same.or_else(|| satisfy(&model, [], &stop.after(TIME_LIMIT)).best)?;
                (model, space)
            }
        };
        let goal = model.problem.goal;
        if let Some(better) = goal
            .value_in(&space)
            .and_then(|it| goal.better_than(it))
            .filter(|_| improves)
        {
            let mut problem = model.problem.clone();
            problem.space.commit(better);
            space = search(problem, &stop.after(POLISHING))
                .best
                .unwrap_or(space);
        }
        let changed = || numbers.iter().zip(values).filter(|it| it.0.units != *it.1);
        let change = |(it, &units): (&Number, _)| NumberChange {
            name: it.name.clone(),
            old: it.write(it.units),
            new: it.write(units),
            span: it.span,
        };
        Some(NumberRepair {
            changes: changed().map(change).collect(),
            size: changed()
                .map(|(it, units)| {
                    it.units.abs_diff(*units) as f64 / 10_f64.powi(it.decimals.unwrap_or(0) as i32)
                })
                .sum(),
            is_least,
            solution: Solution::new(&model, &space, self.project.has_output_item(), stop),
            diff: Some(self.project.diff(&self.project.edited(&edits))),
            edits,
        })
    }
}
