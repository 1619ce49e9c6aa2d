//! General graphs, in three steps.
//!
//! Stress majorization puts nodes about as far apart as the graph has them. Then each node in turn
//! takes the nearest free room, so that none overlap. Last, in a small graph, each tries the places
//! around it for shorter edges that run through fewer labels.

use std::collections::VecDeque;

use crate::engine::Stop;
use crate::graph::{Diagram, Point};

/// The least room between two nodes.
const GAP: Point = [22.0, 18.0];
/// A fresh layout has this many times the area of its nodes, and is this much wider than high.
const ROOMINESS: f32 = 2.0;
const ASPECT: f32 = 1.65;
/// Even a few nodes are spread over this much, so that their edges clear their labels.
const LEAST_AREA: f32 = 160_000.0;
/// Turning by this angle each time fills a disc evenly.
const GOLDEN_ANGLE: f32 = 2.399_963;
/// Graphs up to this size have their edges untangled.
const SMALL: usize = 40;
/// Larger graphs keep the spiral that they start from, since stress costs the square of their size.
const LARGE: usize = 1500;

struct Layout {
    sizes: Vec<Point>,
    /// How far each node's edges meet from its centre.
    lifts: Vec<f32>,
    neighbours: Vec<Vec<usize>>,
    edges: Vec<[usize; 2]>,
    positions: Vec<Point>,
    is_kept: Vec<bool>,
    /// The length of an edge along each axis. Labels are wider than they are high.
    unit: Point,
    /// Half the size of the frame around the origin that a fresh layout should stay in.
    half_extent: Option<Point>,
}

pub fn lay_out(diagram: &mut Diagram, previous: Option<&Diagram>, stop: &Stop) {
    let graph = &mut diagram.graph;
    let former =
        |item| previous.and_then(|previous| Some(previous.graph[previous.find(item)?].position));
    let sizes: Vec<Point> = graph.node_weights().map(|node| node.size()).collect();
    let mean =
        |axis: usize| sizes.iter().map(|size| size[axis]).sum::<f32>() / sizes.len().max(1) as f32;
    let spread = if sizes.len() <= 6 { 1.35 } else { 1.0 };
    let unit = [
        mean(0) + 2.0 * GAP[0],
        (mean(1) + 2.0 * GAP[1]).max(mean(0) * 0.62),
    ]
    .map(|length| spread * length);
    let start = |(index, node): (usize, &crate::graph::Node)| {
        let centre = node.parent.and_then(former).unwrap_or_default();
        former(node.item)
            .unwrap_or_else(|| spiral(centre, index + 1, unit.map(|length| length / 2.0)))
    };
    let mut layout = Layout {
        lifts: graph
            .node_weights()
            .map(|node| node.anchor()[1] - node.position[1])
            .collect(),
        neighbours: graph
            .node_indices()
            .map(|node| graph.neighbors(node).map(|other| other.index()).collect())
            .collect(),
        edges: graph
            .raw_edges()
            .iter()
            .map(|edge| [edge.source().index(), edge.target().index()])
            .collect(),
        positions: graph.node_weights().enumerate().map(start).collect(),
        is_kept: graph
            .node_weights()
            .map(|node| former(node.item).is_some())
            .collect(),
        sizes,
        unit,
        half_extent: None,
    };
    if layout.is_kept.contains(&false) && layout.sizes.len() <= LARGE {
        layout.relax(stop);
        if !layout.is_kept.contains(&true) {
            layout.fit_to_pane();
        }
    }
    layout.separate(stop);
    if layout.sizes.len() <= SMALL && layout.edges.len() <= 4 * SMALL {
        layout.untangle(stop);
    }
    for (node, position) in graph.node_weights_mut().zip(layout.positions) {
        node.position = position;
    }
}

/// The point number `index` on a spiral that fills the plane around `centre`.
fn spiral(centre: Point, index: usize, step: Point) -> Point {
    let (radius, angle) = ((index as f32).sqrt(), index as f32 * GOLDEN_ANGLE);
    [
        centre[0] + radius * angle.cos() * step[0],
        centre[1] + radius * angle.sin() * step[1],
    ]
}

impl Layout {
    /// The edges on the way from `source` to each node. What it cannot reach is a little further
    /// than the furthest that it can.
    fn distances(&self, source: usize) -> Vec<f32> {
        let mut distances = vec![f32::INFINITY; self.sizes.len()];
        distances[source] = 0.0;
        let (mut queue, mut furthest) = (VecDeque::from([source]), 0.0);
        while let Some(node) = queue.pop_front() {
            furthest = distances[node];
            for &next in &self.neighbours[node] {
                if distances[next].is_infinite() {
                    distances[next] = furthest + 1.0;
                    queue.push_back(next);
                }
            }
        }
        // A long chain is drawn curled up rather than as one thin line.
        distances
            .iter()
            .map(|distance| distance.min(furthest + 1.0).powf(0.8))
            .collect()
    }

    fn relax(&mut self, stop: &Stop) {
        let count = self.sizes.len();
        let distances: Vec<Vec<f32>> = (0..count).map(|node| self.distances(node)).collect();
        let mut points: Vec<Point> = self
            .positions
            .iter()
            .map(|point| [0, 1].map(|axis| point[axis] / self.unit[axis]))
            .collect();
        for _ in
            (0..(3_000_000 / (count * count)).clamp(12, 150)).take_while(|_| !stop.is_requested())
        {
            for node in (0..count).filter(|&node| !self.is_kept[node] && count > 1) {
                let (mut sum, mut weights) = ([0.0; 2], 0.0);
                for other in (0..count).filter(|&other| other != node) {
                    let wanted = distances[node][other].max(distances[other][node]);
                    let [dx, dy] = [
                        points[node][0] - points[other][0],
                        points[node][1] - points[other][1],
                    ];
                    let (stretch, weight) = (
                        wanted / (dx * dx + dy * dy).sqrt().max(1e-3),
                        1.0 / (wanted * wanted),
                    );
                    sum[0] += weight * (points[other][0] + stretch * dx);
                    sum[1] += weight * (points[other][1] + stretch * dy);
                    weights += weight;
                }
                points[node] = sum.map(|sum| sum / weights);
            }
        }
        for node in (0..count).filter(|&node| !self.is_kept[node]) {
            self.positions[node] = [0, 1].map(|axis| points[node][axis] * self.unit[axis]);
        }
    }

    /// Turns the graph to lie along the page, and gives it the room that its labels need, in the
    /// proportions of a pane.
    fn fit_to_pane(&mut self) {
        let count = self.sizes.len() as f32;
        let centre = self.centre();
        let points: Vec<Point> = self
            .positions
            .iter()
            .map(|point| [0, 1].map(|axis| (point[axis] - centre[axis]) / self.unit[axis]))
            .collect();
        let moment =
            |a: usize, b: usize| points.iter().map(|point| point[a] * point[b]).sum::<f32>();
        // Wide labels pack best above each other, so the long axis runs down.
        let (sine, cosine) =
            ((2.0 * moment(0, 1)).atan2(moment(0, 0) - moment(1, 1)) / 2.0).sin_cos();
        let turned: Vec<Point> = points
            .iter()
            .map(|[x, y]| [y * cosine - x * sine, x * cosine + y * sine])
            .collect();
        let area = ROOMINESS
            * self
                .sizes
                .iter()
                .map(|size| (size[0] + GAP[0]) * (size[1] + GAP[1]))
                .sum::<f32>();
        let area = area.max(LEAST_AREA);
        let extent = [(area * ASPECT).sqrt(), (area / ASPECT).sqrt()];
        for axis in 0..2 {
            let reach = turned
                .iter()
                .map(|point| point[axis].abs())
                .fold(0.3, f32::max);
            let room = (extent[axis]
                - self.sizes.iter().map(|size| size[axis]).sum::<f32>() / count)
                .max(0.0)
                / 2.0;
            self.positions
                .iter_mut()
                .zip(&turned)
                .for_each(|(position, point)| position[axis] = point[axis] / reach * room);
        }
        self.half_extent = Some(extent.map(|length| length / 2.0));
    }

    fn centre(&self) -> Point {
        [0, 1].map(|axis| {
            self.positions.iter().map(|point| point[axis]).sum::<f32>()
                / self.positions.len() as f32
        })
    }

    fn collides(&self, node: usize, at: Point, other: usize, gap: Point) -> bool {
        let apart = |axis: usize| {
            (at[axis] - self.positions[other][axis]).abs()
                >= (self.sizes[node][axis] + self.sizes[other][axis]) / 2.0 + gap[axis]
        };
        node != other && !apart(0) && !apart(1)
    }

    /// Moves each node to the nearest free room: first those that are kept, then from the middle out.
    fn separate(&mut self, stop: &Stop) {
        let count = self.sizes.len();
        let centre = self.centre();
        let remoteness = |node: usize| {
            ((self.positions[node][0] - centre[0]) / self.unit[0])
                .hypot((self.positions[node][1] - centre[1]) / self.unit[1])
        };
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| {
            self.is_kept[b]
                .cmp(&self.is_kept[a])
                .then(remoteness(a).total_cmp(&remoteness(b)))
        });
        let step = self
            .unit
            .map(|length| length * if count <= SMALL { 0.05 } else { 0.15 });
        for (placed, &node) in order
            .iter()
            .enumerate()
            .take_while(|_| !stop.is_requested())
        {
            let gap = if self.is_kept[node] { [2.0; 2] } else { GAP };
            let mut places = (0..).map(|index| spiral(self.positions[node], index, step));
            let free = places.find(|&at| {
                !order[..placed]
                    .iter()
                    .rev()
                    .any(|&other| self.collides(node, at, other, gap))
            });
            self.positions[node] = free.unwrap_or_default();
        }
    }

    /// Whether the edge between `ends` runs through `node`.
    fn crosses(&self, ends: [usize; 2], node: usize) -> bool {
        let (mut enter, mut leave) = (0.0_f32, 1.0_f32);
        for axis in 0..2 {
            let meet = |end: usize| {
                self.positions[end][axis] + if axis == 1 { self.lifts[end] } else { 0.0 }
            };
            let (from, run) = (
                meet(ends[0]) - self.positions[node][axis],
                meet(ends[1]) - meet(ends[0]) + 1e-3,
            );
            let half = self.sizes[node][axis] / 2.0 + 5.0;
            let (near, far) = ((-half - from) / run, (half - from) / run);
            (enter, leave) = (enter.max(near.min(far)), leave.min(near.max(far)));
        }
        enter < leave && !ends.contains(&node)
    }

    /// How badly `node` is placed: long edges, edges through labels, and distance from the rest.
    fn cost(&self, node: usize, centre: Point) -> f32 {
        let distance = |to: Point| {
            ((self.positions[node][0] - to[0]) / self.unit[0])
                .hypot((self.positions[node][1] - to[1]) / self.unit[1])
        };
        let beyond = |half: Point| {
            (0..2)
                .map(|axis| {
                    (self.positions[node][axis].abs() + self.sizes[node][axis] / 2.0 - half[axis])
                        .max(0.0)
                })
                .sum::<f32>()
        };
        let mut cost = self.half_extent.map_or_else(
            || 0.35 * distance(centre).powi(2),
            |half| beyond(half) / 10.0,
        );
        for &other in &self.neighbours[node] {
            let crossed = (0..self.sizes.len())
                .filter(|&between| self.crosses([node, other], between))
                .count();
            cost += 0.6 * (distance(self.positions[other]) - 0.9).powi(2) + 1.5 * crossed as f32;
        }
        cost + 1.5
            * self
                .edges
                .iter()
                .filter(|&&ends| self.crosses(ends, node))
                .count() as f32
    }

    fn untangle(&mut self, stop: &Stop) {
        let count = self.sizes.len();
        let centre = self.centre();
        for reach in [0.3, 0.2, 0.12, 0.06, 0.03] {
            for node in 0..count {
                if self.is_kept[node] || stop.is_requested() {
                    continue;
                }
                let home = self.positions[node];
                let mut best = (self.cost(node, centre), home);
                for at in
                    (1..48).map(|index| spiral(home, index, self.unit.map(|length| length * reach)))
                {
                    if !(0..count).any(|other| self.collides(node, at, other, GAP)) {
                        self.positions[node] = at;
                        let cost = self.cost(node, centre);
                        best = if cost < best.0 { (cost, at) } else { best };
                    }
                }
                self.positions[node] = best.1;
            }
        }
    }
}
