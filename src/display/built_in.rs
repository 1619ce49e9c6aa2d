//! Gantt charts, rectangles and tours.

use super::{Display, Ink, Sketch};
use crate::engine::{Names, PropagatorId, Space};
use crate::int::{Formula, IntStore, IntVar, Rectangle};

/// A constraint with more tasks, rectangles or nodes than this is not drawn.
const MOST_PARTS: usize = 400;
/// The arcs that a tour may still take are drawn if they are at most this many.
const MOST_ARCS: usize = 600;

pub(crate) struct BuiltIn;

impl Display for BuiltIn {
    fn propagator(&self, id: PropagatorId, space: &Space, names: &dyn Names) -> Option<Sketch> {
        let fits = |count: usize| (1..=MOST_PARTS).contains(&count);
        match space.meaning(id)? {
            Formula::Disjunctive(tasks) if fits(tasks.len()) => {
                let tasks: Vec<_> = tasks
                    .iter()
                    .map(|&(start, duration)| (start, Stretch::new(space, start, duration), 1.0))
                    .collect();
                Some(gantt(&tasks, 1.0, names))
            }
            Formula::Cumulative { tasks, capacity } if fits(tasks.len()) => {
                let demanding = tasks.iter().filter(|task| space.max(task.demand) > 0);
                let tasks: Vec<_> = demanding
                    .map(|task| {
                        (
                            task.start,
                            Stretch::new(space, task.start, task.duration),
                            space.min(task.demand) as f64,
                        )
                    })
                    .collect();
                (!tasks.is_empty()).then(|| gantt(&tasks, space.max(capacity) as f64, names))
            }
            Formula::NoOverlap(rectangles) if fits(rectangles.len()) => {
                Some(packing(&rectangles, space, names))
            }
            Formula::Circuit {
                successors, first, ..
            } if fits(successors.len()) => Some(tour(&successors, first, space, names)),
            _ => None,
        }
    }
}

/// Where something with a start and a length may lie along one axis, and where it must.
#[derive(Clone, Copy)]
struct Stretch {
    may: [f64; 2],
    must: Option<[f64; 2]>,
}

impl Stretch {
    fn new(space: &Space, start: IntVar, length: IntVar) -> Self {
        let [earliest, latest, shortest, longest] = [
            space.min(start),
            space.max(start),
            space.min(length),
            space.max(length),
        ]
        .map(|value| value as f64);
        Self {
            may: [earliest, latest + longest],
            must: Some([latest, earliest + shortest]).filter(|[from, to]| from < to),
        }
    }

    fn meets(self, other: Self) -> bool {
        self.must
            .zip(other.must)
            .is_some_and(|(own, other)| own[0] < other[1] && other[0] < own[1])
    }
}

fn hull(stretches: impl Iterator<Item = Stretch>) -> [f64; 2] {
    stretches.fold([f64::MAX, f64::MIN], |[from, to], stretch| {
        [from.min(stretch.may[0]), to.max(stretch.may[1])]
    })
}

/// A row for each task and, below them, the load that is certain against the capacity.
fn gantt(tasks: &[(IntVar, Stretch, f64)], capacity: f64, names: &dyn Names) -> Sketch {
    let [start, end] = hull(tasks.iter().map(|task| task.1));
    let mut changes: Vec<(f64, f64)> = tasks
        .iter()
        .filter_map(|(_, time, demand)| {
            time.must.map(|[from, to]| [(from, *demand), (to, -demand)])
        })
        .flatten()
        .collect();
    changes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let loads = changes.windows(2).scan(0.0, |load, pair| {
        *load += pair[0].1;
        Some((pair[0].0, pair[1].0, *load))
    });
    let loads: Vec<_> = loads
        .filter(|&(from, to, load)| from < to && load > 0.0)
        .collect();
    let peak = loads
        .iter()
        .map(|load| load.2)
        .fold(capacity.max(1.0), f64::max);
    let (rows, strip) = (
        tasks.len() as f64,
        if capacity > 1.0 {
            (tasks.len() as f64 / 3.0).max(2.0)
        } else {
            0.8
        },
    );
    let level = |load: f64| rows + 0.5 + strip * (1.0 - load / peak);

    let mut sketch = Sketch::new([start, 0.0], [end, level(0.0)]).with_axis();
    for (row, &(var, time, _)) in tasks.iter().enumerate() {
        let (top, bottom) = (row as f64 + 0.12, row as f64 + 0.88);
        sketch.row(row as f64 + 0.5, names.variable(var.into()));
        sketch
            .parts
            .push((var.into(), [[time.may[0], top], [time.may[1], bottom]]));
        sketch.rectangle([time.may[0], top], [time.may[1], bottom], Ink::Possible);
        if let Some([from, to]) = time.must {
            let is_overloaded = loads
                .iter()
                .any(|load| load.2 > capacity && load.0 < to && from < load.1);
            sketch
                .rectangle(
                    [from, top],
                    [to, bottom],
                    if is_overloaded {
                        Ink::Alarm
                    } else {
                        Ink::Certain
                    },
                )
                .label(format!("{from}–{to}"));
        }
    }
    for (from, to, load) in loads {
        sketch
            .rectangle(
                [from, level(load)],
                [to, level(0.0)],
                if load > capacity {
                    Ink::Alarm
                } else {
                    Ink::Plain
                },
            )
            .label(load.to_string());
    }
    sketch.line([start, level(capacity)], [end, level(capacity)], Ink::Plain);
    sketch.row(level(peak / 2.0), format!("load ≤ {capacity}"));
    sketch
}

fn packing(rectangles: &[Rectangle], space: &Space, names: &dyn Names) -> Sketch {
    let sides: Vec<[Stretch; 2]> = rectangles
        .iter()
        .map(|it| {
            [
                Stretch::new(space, it.x, it.width),
                Stretch::new(space, it.y, it.height),
            ]
        })
        .collect();
    let [across, down] = [0, 1].map(|axis| hull(sides.iter().map(|sides| sides[axis])));
    let mut sketch = Sketch::new([across[0], down[0]], [across[1], down[1]])
        .to_scale()
        .with_axis();
    for [x, y] in sides
        .iter()
        .filter(|sides| sides.iter().any(|side| side.must != Some(side.may)))
    {
        sketch.rectangle([x.may[0], y.may[0]], [x.may[1], y.may[1]], Ink::Possible);
    }
    for (index, [x, y]) in sides.iter().enumerate() {
        let corners = [0, 1].map(|end| [x.may[end], y.may[end]]);
        sketch
            .parts
            .extend([rectangles[index].x, rectangles[index].y].map(|it| (it.into(), corners)));
        let Some((across, down)) = x.must.zip(y.must) else {
            continue;
        };
        let overlaps = sides
            .iter()
            .enumerate()
            .any(|(other, sides)| other != index && x.meets(sides[0]) && y.meets(sides[1]));
        let ink = if overlaps { Ink::Alarm } else { Ink::Certain };
        sketch
            .rectangle([across[0], down[0]], [across[1], down[1]], ink)
            .label(names.variable(rectangles[index].x.into()));
    }
    sketch
}

/// The nodes on a circle, with the arcs that are taken and those that may be.
fn tour(successors: &[IntVar], first: i64, space: &Space, names: &dyn Names) -> Sketch {
    let place = |node: usize| {
        let (sine, cosine) =
            (node as f64 / successors.len() as f64 * std::f64::consts::TAU).sin_cos();
        [sine, -cosine]
    };
    let value = |node: usize| first.saturating_add(node as i64);
    let arcs = successors
        .iter()
        .enumerate()
        .flat_map(|(from, &successor)| {
            let domain = space.snapshot(successor.into());
            (0..successors.len())
                .filter(move |&to| to != from && domain.allows(value(to)))
                .map(move |to| (from, to))
        });
    let (taken, open): (Vec<_>, Vec<_>) =
        arcs.partition(|&(from, _)| space.is_determined(successors[from].into()));
    let mut sketch = Sketch::new([-1.12; 2], [1.12; 2]).to_scale();
    for &(from, to) in open.iter().filter(|_| open.len() <= MOST_ARCS) {
        sketch.line(place(from), place(to), Ink::Possible);
    }
    for (from, to) in taken {
        sketch.arrow(place(from), place(to), Ink::Certain);
    }
    for (node, &successor) in successors.iter().enumerate() {
        sketch.parts.push((
            successor.into(),
            [-0.1, 0.1].map(|offset| place(node).map(|it| it + offset)),
        ));
        sketch
            .dot(place(node), Ink::Plain)
            .label(names.value(successor.into(), value(node)));
    }
    sketch
}
