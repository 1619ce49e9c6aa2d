//! Reingold and Tilford's layout: subtrees side by side, as close as their outlines allow, and each
//! parent above the middle of its children. It takes linear time and does not recurse.

use super::Placed;
use crate::graph::Point;

const GAP: f32 = 7.0;

/// How far a subtree reaches to the left and right on each level, the deepest first.
#[derive(Default)]
struct Outline {
    levels: Vec<(f32, f32)>,
    /// To be added to every level, so that moving a subtree takes one step.
    shift: f32,
}

impl Outline {
    /// Puts `right` beside this outline, and returns how far it was moved.
    fn append(&mut self, mut right: Self) -> f32 {
        let overlaps = self
            .levels
            .iter()
            .rev()
            .zip(right.levels.iter().rev())
            .map(|(own, other)| own.1 + self.shift + GAP - other.0 - right.shift);
        let moved = overlaps.reduce(f32::max).unwrap_or(0.0);
        right.shift += moved;
        if right.levels.len() > self.levels.len() {
            std::mem::swap(self, &mut right);
        }
        let difference = right.shift - self.shift;
        for (own, other) in self.levels.iter_mut().rev().zip(right.levels.iter().rev()) {
            *own = (
                own.0.min(other.0 + difference),
                own.1.max(other.1 + difference),
            );
        }
        moved
    }
}

/// Sets the position of every node, and returns the corners of the picture.
pub fn lay_out(nodes: &mut [Placed]) -> [Point; 2] {
    // The roots are the children of one more node, which is not drawn.
    let top = nodes.len();
    let mut children = vec![Vec::new(); top + 1];
    nodes
        .iter()
        .enumerate()
        .for_each(|(index, placed)| children[placed.parent.unwrap_or(top)].push(index));
    let mut outlines: Vec<Outline> = (0..=top).map(|_| Outline::default()).collect();
    for index in (0..top).rev().chain([top]) {
        let mut outline = Outline::default();
        for &child in &children[index] {
            nodes[child].position[0] = outline.append(std::mem::take(&mut outlines[child]));
        }
        let middle = children[index]
            .last()
            .map_or(0.0, |&last| nodes[last].position[0] / 2.0);
        children[index]
            .iter()
            .for_each(|&child| nodes[child].position[0] -= middle);
        outline.shift -= middle;
        if let Some(placed) = nodes.get(index) {
            let half = placed.triangle()[0] / 2.0;
            let below = placed.size_offset().map(|_| (-half, half));
            let shift = outline.shift;
            outline.levels.extend(
                below
                    .into_iter()
                    .chain([placed.reach()])
                    .map(|(left, right)| (left - shift, right - shift)),
            );
        }
        outlines[index] = outline;
    }
    let mut bounds = [[f32::MAX, -Placed::LEVEL * 0.7], [f32::MIN, 0.0]];
    for index in 0..top {
        if let Some([x, y]) = nodes[index].parent.map(|parent| nodes[parent].position) {
            nodes[index].position = [x + nodes[index].position[0], y + Placed::LEVEL];
        }
        let (placed, [x, y]) = (&nodes[index], nodes[index].position);
        let depth = placed
            .size_offset()
            .map_or(Placed::RADIUS, |offset| offset + 14.0);
        bounds[0][0] = bounds[0][0].min(x + placed.reach().0);
        bounds[1] = [
            bounds[1][0].max(x + placed.reach().1),
            bounds[1][1].max(y + depth),
        ];
    }
    bounds
}
