//! Tasks that overload a resource, and rectangles that overlap.

use super::{Operand, listed};

/// With more tasks than this, pairs are not tried; with more than the second, nor are stretches of time.
const MOST_IN_PAIRS: usize = 1500;
const MOST_IN_WINDOWS: usize = 120;

/// A task at its shortest and least demanding.
struct Task<'a> {
    start: &'a Operand,
    earliest: i128,
    latest: i128,
    length: i128,
    demand: i128,
}

impl<'a> Task<'a> {
    fn new(start: &'a Operand, length: &Operand, demand: i64) -> Self {
        Self {
            start,
            earliest: start.low().into(),
            latest: start.high().into(),
            length: length.low().into(),
            demand: demand.into(),
        }
    }

    /// How long it runs within `from..to` at least.
    fn time_within(&self, from: i128, to: i128) -> i128 {
        (to - from)
            .min(self.length)
            .min(self.earliest + self.length - from)
            .min(to - self.latest)
            .max(0)
    }

    fn can_precede(&self, other: &Self) -> bool {
        self.earliest + self.length <= other.latest
    }

    fn describe(&self, is_unary: bool) -> String {
        let demand = if is_unary {
            String::new()
        } else {
            format!(", needs {}", self.demand)
        };
        format!("{} (lasts {}{demand})", self.start.state(), self.length)
    }
}

/// The shortest stretch of time in which the tasks need more work than `capacity` allows.
fn crowded_window(tasks: &[Task], capacity: i128) -> Option<(i128, i128, i128)> {
    (tasks.len() <= MOST_IN_WINDOWS).then_some(())?;
    let starts = tasks.iter().flat_map(|it| [it.earliest, it.latest]);
    let ends = || {
        tasks
            .iter()
            .flat_map(|it| [it.earliest + it.length, it.latest + it.length])
    };
    let windows = starts.flat_map(|from| {
        ends()
            .filter(move |&to| from < to)
            .map(move |to| (from, to))
    });
    let work = |from, to| {
        tasks.iter().fold(0_i128, |sum, it| {
            sum.saturating_add(it.time_within(from, to) * it.demand)
        })
    };
    let crowded = windows
        .map(|(from, to)| (from, to, work(from, to)))
        .filter(|&(from, to, work)| work > capacity.saturating_mul(to - from));
    crowded.min_by_key(|it| it.1 - it.0)
}

/// The others whose certain parts leave `task` no start, if they do.
fn blockers<'t, 'a>(task: &Task, tasks: &'t [Task<'a>], room: i128) -> Option<Vec<&'t Task<'a>>> {
    let running = |time: i128| {
        let is_running = move |it: &&Task| it.time_within(time, time + 1) > 0;
        tasks
            .iter()
            .filter(is_running)
            .filter(|&it| !std::ptr::eq(it, task))
    };
    let next_value = |from: i128| {
        let range = task
            .start
            .values
            .iter()
            .find(|it| i128::from(it.1) >= from)?;
        Some(from.max(range.0.into()))
    };
    let (mut found, mut start) = (Vec::new(), next_value(task.earliest));
    while let Some(from) = start {
        // The load rises only where a certain part begins.
        let rises = tasks.iter().map(|it| it.latest);
        let full = (rises
            .filter(|it| (from..from + task.length).contains(it))
            .chain([from]))
        .filter(|&time| running(time).map(|it| it.demand).sum::<i128>() + task.demand > room)
        .max()?;
        found.extend(running(full));
        start = next_value(running(full).map(|it| it.earliest + it.length).min()?);
    }
    found.sort_by_key(|&it| (it.latest, std::ptr::from_ref(it)));
    found.dedup_by_key(|it| std::ptr::from_ref(*it));
    Some(found)
}

pub(super) fn overload(all: &[[Operand; 3]], capacity: Option<&Operand>) -> Option<String> {
    let tasks = all
        .iter()
        .map(|[start, length, demand]| Task::new(start, length, demand.low()));
    let tasks = Vec::from_iter(tasks.filter(|it| it.length > 0 && it.demand > 0));
    all.iter().all(|it| it[2].low() >= 0).then_some(())?;
    let (is_unary, room) = (
        capacity.is_none(),
        capacity.map_or(1, |it| i128::from(it.high())),
    );
    if let Some(task) = tasks.iter().find(|it| it.demand > room) {
        return Some(format!(
            "the task of {} alone needs {}, and the capacity is {room}",
            task.start.name, task.demand
        ));
    }
    let named = |tasks: &[&Task]| listed(tasks.iter().map(|it| it.describe(is_unary)));
    let few = &tasks[..tasks.len().min(MOST_IN_PAIRS)];
    let at_once = few.iter().find_map(|first| {
        let mut running = Vec::from_iter(
            few.iter()
                .filter(|it| it.time_within(first.latest, first.latest + 1) > 0),
        );
        running.sort_by_key(|it| -it.demand);
        let mut need = 0;
        let count = 1 + running.iter().position(|it| {
            need += it.demand;
            need > room
        })?;
        running.truncate(count);
        running.sort_by_key(|&it| std::ptr::from_ref(it));
        let excess = if is_unary {
            "only one can".into()
        } else {
            format!("they need {need} of {room}")
        };
        Some(format!(
            "at time {}, {} must {} be running, and {excess}",
            first.latest,
            named(&running),
            if count == 2 { "both" } else { "all" }
        ))
    });
    let in_no_order = || {
        let mut pairs = few
            .iter()
            .enumerate()
            .flat_map(|(at, a)| few[at + 1..].iter().map(move |b| [a, b]));
        let pair = pairs
            .find(|[a, b]| a.demand + b.demand > room && !a.can_precede(b) && !b.can_precede(a))?;
        Some(format!(
            "{} cannot run together, and neither can end before the other starts",
            named(&pair)
        ))
    };
    let in_window = || {
        let (from, to, work) = crowded_window(&tasks, room)?;
        let inside = Vec::from_iter(tasks.iter().filter(|it| it.time_within(from, to) > 0));
        let supply = if is_unary {
            format!("{}", to - from)
        } else {
            format!("{room} × {} = {}", to - from, room * (to - from))
        };
        Some(format!(
            "between the times {from} and {to}, {} need {work} units of work, and there is room for {supply}",
            named(&inside)
        ))
    };
    let crowded_out = || {
        let (task, others) = (tasks.len() <= MOST_IN_WINDOWS).then(|| {
            tasks
                .iter()
                .find_map(|it| Some((it, blockers(it, &tasks, room)?)))
        })??;
        let certain = others.iter().map(|it| {
            let demand = capacity.map(|_| format!(" (needs {})", it.demand));
            let (name, end) = (&it.start.name, it.earliest + it.length);
            format!(
                "{name} from {} to {end}{}",
                it.latest,
                demand.unwrap_or_default()
            )
        });
        let capacity = capacity.map(|_| format!(" within the capacity of {room}"));
        Some(format!(
            "{} fits nowhere{}, since these must be running: {}",
            task.describe(is_unary),
            capacity.unwrap_or_default(),
            listed(certain)
        ))
    };
    (at_once.or_else(in_no_order).or_else(in_window)).or_else(crowded_out)
}

pub(super) fn overlap(all: &[[Operand; 4]]) -> Option<String> {
    let solid = Vec::from_iter(
        all.iter()
            .filter(|it| it[2].low() > 0 && it[3].low() > 0)
            .take(MOST_IN_PAIRS),
    );
    let along =
        |it: &'_ [Operand; 4], axis: usize| (it[axis].low(), it[axis].high(), it[axis + 2].low());
    let can_precede = |a, b, axis| {
        i128::from(along(a, axis).0) + i128::from(along(a, axis).2) <= along(b, axis).1.into()
    };
    let describe = |[x, y, width, height]: &[Operand; 4]| {
        format!(
            "{}, {} ({} by {})",
            x.state(),
            y.state(),
            width.low(),
            height.low()
        )
    };
    let mut pairs = solid
        .iter()
        .enumerate()
        .flat_map(|(at, &a)| solid[at + 1..].iter().map(move |&b| (a, b)));
    if let Some((a, b)) = pairs
        .find(|&(a, b)| (0..2).all(|axis| !can_precede(a, b, axis) && !can_precede(b, a, axis)))
    {
        return Some(format!(
            "the rectangles at {} and at {} must overlap",
            describe(a),
            describe(b)
        ));
    }
    // Along one axis they are tasks, and the other is a resource.
    (0..2).find_map(|axis| {
        let other = 1 - axis;
        let top = solid.iter().map(|it| i128::from(it[other].high()) + i128::from(it[other + 2].low())).max()?;
        let room = top - i128::from(solid.iter().map(|it| it[other].low()).min()?);
        let tasks = Vec::from_iter(solid.iter().map(|it| Task::new(&it[axis], &it[axis + 2], it[other + 2].low())));
        let (from, to, area) = crowded_window(&tasks, room)?;
        let inside = listed(tasks.iter().filter(|it| it.time_within(from, to) > 0).map(|it| &it.start.name));
        Some(format!("between {from} and {to}, the rectangles of {inside} need an area of {area}, and there is {} × {room}", to - from))
    })
}
