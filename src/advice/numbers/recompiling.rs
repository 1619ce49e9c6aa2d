//! Tries the values of a number that shapes the model, each in a compilation of its own.

use super::{Trial, Witness, edits, reach};
use crate::advice::solving::satisfy;
use crate::advice::{Source, lock, on_two_threads};
use crate::engine::{Space, Stop};
use crate::minizinc::{Number, NumberRole};
use crate::model::Model;

/// Up to this far, every smaller change is tried, so that the one which is given is the least.
const MOST_SCANNED: i64 = 24;
/// Numbers that change together are tried in so many ways.
const MOST_COMBINATIONS: usize = 400;

enum Outcome {
    Solved(Box<(Model, Space)>),
    Refuted,
    /// The model does not compile, as when data no longer fits an index set.
    Refused,
    Stopped,
}

/// All the ways to move so many numbers by this `total`.
fn combinations(count: usize, total: i64) -> Box<dyn Iterator<Item = Vec<i64>>> {
    if count == 0 {
        return Box::new((total == 0).then(Vec::new).into_iter());
    }
    Box::new((-total..=total).rev().flat_map(move |own| {
        combinations(count - 1, total - own.abs()).map(move |rest| [vec![own], rest].concat())
    }))
}

impl Source {
    fn outcome(&self, numbers: &[Number], values: &[i64], stop: &Stop) -> Outcome {
        if numbers
            .iter()
            .zip(values)
            .any(|it| !it.0.allowed.contains(it.1))
        {
            return Outcome::Refused;
        }
        let Ok(loaded) = self.compile_to_show(&edits(numbers, values), stop) else {
            return if stop.is_requested() {
                Outcome::Stopped
            } else {
                Outcome::Refused
            };
        };
        let found = satisfy(&loaded.model, [], stop);
        match found.best {
            Some(solution) => Outcome::Solved((loaded.model, solution).into()),
            None if found.is_proved => Outcome::Refuted,
            None => Outcome::Stopped,
        }
    }

    /// Tries the step that loosens a number, or else one either way, each on a thread. That slip is
    /// the commonest, and needs no other proof.
    pub(super) fn off_by_one(&self, numbers: &[Number], stop: &Stop) -> Option<Trial> {
        let ([number], stop, found) = (
            <&[_; 1]>::try_from(numbers).ok()?,
            stop.child(),
            std::sync::Mutex::new(None),
        );
        let steps = number.loosening.map_or(vec![1, -1], |it| vec![it]);
        on_two_threads(&steps, |_, step| {
            let value = number.units + step;
            if let Outcome::Solved(solution) = self.outcome(numbers, &[value], &stop) {
                *lock(&found) = Some(Trial::Changed(vec![value], true, Witness::Plain(solution)));
                stop.request();
            }
        });
        lock(&found).take()
    }

    pub(super) fn recompile(&self, numbers: &[Number], stop: &Stop) -> Trial {
        match numbers {
            [number] => self.move_one(number, stop).unwrap_or(Trial::Undecided),
            _ => self.move_together(numbers, stop),
        }
    }

    /// Doubles the change until there is a solution, and then halves the gap.
    fn move_one(&self, number: &Number, stop: &Stop) -> Option<Trial> {
        // A wider domain only adds solutions, unless the model asks the compiler about domains.
        let is_monotonic =
            matches!(number.role, NumberRole::Bound(_)) && self.project.reflection().is_none();
        let mut signs = match number.role {
            NumberRole::Bound(_) => Vec::from_iter(number.loosening),
            _ => vec![1, -1],
        };
        let mut tried = Vec::new();
        let mut attempt = |change: i64| match tried.contains(&change) {
            true => Outcome::Refuted,
            false => {
                tried.push(change);
                self.outcome(std::slice::from_ref(number), &[number.units + change], stop)
            }
        };
        let far = reach(number.units);
        if is_monotonic
            && let Outcome::Refuted = self.outcome(
                std::slice::from_ref(number),
                &[number.units + signs[0] * far],
                stop,
            )
        {
            return Some(Trial::Useless);
        }
        let (mut size, mut failed) = (1, 0);
        let (mut change, mut best) = 'doubling: loop {
            for sign in signs.clone() {
                match attempt(sign * size) {
                    Outcome::Solved(solution) => {
                        break 'doubling (sign * size, solution);
                    }
                    Outcome::Refused => signs.retain(|&it| it != sign),
                    Outcome::Refuted => {}
                    Outcome::Stopped => return None,
                }
            }
            // An index set that is many times as large is another model.
            if signs.is_empty()
                || size
                    >= if is_monotonic {
                        far
                    } else {
                        number.units.abs().max(8)
                    }
            {
                return Some(Trial::Useless);
            }
            (failed, size) = (size, (2 * size).min(far));
        };
        let mut is_least = true;
        while is_least && change.abs() - failed > 1 {
            let middle = change.signum() * (failed + (change.abs() - failed) / 2);
            match attempt(middle) {
                Outcome::Solved(solution) => (change, best) = (middle, solution),
                Outcome::Stopped => is_least = false,
                _ => failed = middle.abs(),
            }
        }
        is_least &= is_monotonic || change.abs() <= MOST_SCANNED;
        for smaller in
            (1..change.abs())
                .flat_map(|it| [it, -it])
                .take(if is_least && !is_monotonic {
                    usize::MAX
                } else {
                    0
                })
        {
            match attempt(smaller) {
                Outcome::Solved(solution) => (change, best) = (smaller, solution),
                Outcome::Stopped => is_least = false,
                _ => continue,
            }
            break;
        }
        Some(Trial::Changed(
            vec![number.units + change],
            is_least,
            Witness::Plain(best),
        ))
    }

    fn move_together(&self, numbers: &[Number], stop: &Stop) -> Trial {
        let narrows = |number: &Number, change: i64| matches!(number.role, NumberRole::Bound(is_upper) if change != 0 && is_upper != (change > 0));
        let all = (1..=MOST_SCANNED)
            .flat_map(|total| combinations(numbers.len(), total))
            .take(100 * MOST_COMBINATIONS);
        for changes in all
            .filter(|it| {
                !numbers
                    .iter()
                    .zip(it)
                    .any(|(number, &change)| narrows(number, change))
            })
            .take(MOST_COMBINATIONS)
        {
            let values = Vec::from_iter(
                numbers
                    .iter()
                    .zip(changes)
                    .map(|(it, change)| it.units + change),
            );
            match self.outcome(numbers, &values, stop) {
                Outcome::Solved(solution) => {
                    return Trial::Changed(
                        values,
                        numbers.iter().all(|it| it.decimals == numbers[0].decimals),
                        Witness::Plain(solution),
                    );
                }
                Outcome::Stopped => break,
                _ => {}
            }
        }
        Trial::Undecided
    }
}
