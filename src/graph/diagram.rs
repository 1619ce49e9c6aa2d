//! A view that is ready to be drawn.

use std::sync::Arc;

use petgraph::graph::{NodeIndex, UnGraph};

use super::{Item, View};
use crate::display::Sketch;

/// A place or an extent, in points.
pub type Point = [f32; 2];

/// The thesis's shapes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// A propagator.
    Rectangle,
    /// A variable.
    Ellipse,
    /// An event.
    Rhombus,
    /// A procedure, an array or a box. It has a number inside and its label below.
    Circle,
}

/// One node, with its text set in a monospace font.
#[derive(Clone, Debug, PartialEq)]
pub struct Node {
    pub item: Item,
    pub shape: Shape,
    pub title: Vec<String>,
    /// A smaller line below the title. It may be empty.
    pub detail: String,
    /// A plug-in's picture of it, which goes below the text.
    pub sketch: Option<Arc<Sketch>>,
    /// How many propagators or variables it stands for.
    pub count: usize,
    /// The group that it can be collapsed into.
    pub parent: Option<Item>,
    /// Whether it is what is left of a group that is partly expanded.
    pub is_remainder: bool,
    pub is_failed: bool,
    /// Whether it is entailed, switched off or fixed.
    pub is_finished: bool,
    pub in_conflict: bool,
    pub is_selected: bool,
    pub is_marked: bool,
    /// Its cost, from 0 to 1 for the dearest node.
    pub heat: f32,
    /// The centre of the room that it takes up.
    pub position: Point,
}

impl Node {
    pub const TITLE_SIZE: f32 = 12.0;
    pub const DETAIL_SIZE: f32 = 10.0;
    pub const LINE_HEIGHT: f32 = 15.0;
    pub const RADIUS: f32 = 17.0;
    pub const SKETCH: Point = [190.0, 96.0];
    /// The width of a character in a monospace font of size 1.
    pub const ADVANCE: f32 = 0.605;

    pub(super) fn new(item: Item, shape: Shape, title: Vec<String>, detail: String) -> Self {
        Self {
            item,
            shape,
            title,
            detail,
            sketch: None,
            count: 1,
            parent: None,
            is_remainder: false,
            is_failed: false,
            is_finished: false,
            in_conflict: false,
            is_selected: false,
            is_marked: false,
            heat: 0.0,
            position: [0.0; 2],
        }
    }

    /// The title on one line.
    pub fn label(&self) -> String {
        self.title.join(" ")
    }

    /// The number in a circle, rounded down to at most four characters.
    pub fn short_count(&self) -> String {
        match self.count {
            0..1000 => self.count.to_string(),
            1000..10_000 => format!("{}.{}k", self.count / 1000, self.count / 100 % 10),
            10_000..1_000_000 => format!("{}k", self.count / 1000),
            1_000_000..10_000_000 => {
                format!("{}.{}M", self.count / 1_000_000, self.count / 100_000 % 10)
            }
            _ => format!("{}M", self.count / 1_000_000),
        }
    }

    /// Each line of text with its font size, and how far below the node's position its middle is.
    pub fn lines(&self) -> impl Iterator<Item = (&str, f32, f32)> {
        let detail =
            Some((self.detail.as_str(), Self::DETAIL_SIZE)).filter(|line| !line.0.is_empty());
        let count = self.title.len() + usize::from(detail.is_some());
        let shift = match self.shape {
            _ if self.sketch.is_some() => -Self::SKETCH[1] / 2.0 - 2.0,
            Shape::Circle => Self::RADIUS,
            _ => 0.0,
        };
        let lines = self
            .title
            .iter()
            .map(|line| (line.as_str(), Self::TITLE_SIZE))
            .chain(detail);
        lines.enumerate().map(move |(index, (text, size))| {
            (
                text,
                size,
                shift + (index as f32 - (count - 1) as f32 / 2.0) * Self::LINE_HEIGHT,
            )
        })
    }

    /// The room that its text takes up.
    pub fn text_size(&self) -> Point {
        self.lines()
            .fold([0.0; 2], |[width, height], (text, size, _)| {
                [
                    width.max(text.chars().count() as f32 * size * Self::ADVANCE),
                    height + Self::LINE_HEIGHT,
                ]
            })
    }

    /// The room that it takes up, label included.
    pub fn size(&self) -> Point {
        let [width, height] = self.text_size();
        match self.shape {
            _ if self.sketch.is_some() => [
                width.max(Self::SKETCH[0]) + 18.0,
                height + Self::SKETCH[1] + 18.0,
            ],
            Shape::Rectangle => [width + 18.0, height + 10.0],
            Shape::Ellipse => [width * 1.22 + 24.0, height * 1.3 + 8.0],
            Shape::Rhombus => [width * 1.35 + 26.0, height + 28.0],
            Shape::Circle => [
                width.max(2.0 * Self::RADIUS) + 12.0,
                height + 2.0 * Self::RADIUS + 6.0,
            ],
        }
    }

    /// The top left and bottom right corners of the frame below a circle. It holds the label, and
    /// hides the edges that pass behind that.
    pub fn label_frame(&self) -> Option<[Point; 2]> {
        let ([x, y], [width, height]) = (self.position, self.size());
        (self.shape == Shape::Circle).then_some([
            [x - width / 2.0, y - height / 2.0 + 2.0 * Self::RADIUS],
            [x + width / 2.0, y + height / 2.0],
        ])
    }

    /// The top left corner of its sketch.
    pub fn sketch_corner(&self) -> Point {
        [
            self.position[0] - Self::SKETCH[0] / 2.0,
            self.position[1] + self.size()[1] / 2.0 - Self::SKETCH[1] - 7.0,
        ]
    }

    /// The middle of its shape, where its edges meet.
    pub fn anchor(&self) -> Point {
        let [x, y] = self.position;
        [
            x,
            if self.shape == Shape::Circle {
                y - self.size()[1] / 2.0 + Self::RADIUS
            } else {
                y
            },
        ]
    }
}

/// What joins two nodes.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Edge {
    /// The first few of the variables or propagators that its ends share.
    pub shared: Vec<Item>,
    /// How many they share.
    pub count: usize,
    pub in_conflict: bool,
    /// The corners on its way. With none, it is straight.
    pub bends: Vec<Point>,
}

/// The nodes and edges of a view.
#[derive(Clone, Debug)]
pub struct Diagram {
    pub view: View,
    pub graph: UnGraph<Node, Edge>,
    /// What is shown and what is not, in a few words each.
    pub notes: Vec<String>,
}

impl Diagram {
    /// The first node that stands for `item`.
    pub fn find(&self, item: Item) -> Option<NodeIndex> {
        self.graph
            .node_indices()
            .find(|&index| self.graph[index].item == item)
    }

    /// The top left and bottom right corners of all that is drawn.
    pub fn bounds(&self) -> [Point; 2] {
        let boxes = self.graph.node_weights().map(|node| {
            [-0.5, 0.5]
                .map(|side| [0, 1].map(|axis| node.position[axis] + side * node.size()[axis]))
        });
        let around = |[low, high]: [Point; 2], [from, to]: [Point; 2]| {
            [
                [0, 1].map(|axis| low[axis].min(from[axis])),
                [0, 1].map(|axis| high[axis].max(to[axis])),
            ]
        };
        boxes.reduce(around).unwrap_or_default()
    }
}
