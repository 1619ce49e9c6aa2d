//! The text of a node as it fits on the screen. Where there is too little room it is shortened, and
//! says so, rather than cut or set too small to read.

use egui::{Pos2, Rect, vec2};

use crate::graph::{Node, Shape};

/// The least size of a title, and the height of its lines at that size.
const LEAST_SIZE: f32 = 7.5;
const LEAST_HEIGHT: f32 = 8.5;
/// Fewer characters than this say nothing.
const FEWEST: usize = 4;

#[derive(Debug)]
pub struct Line {
    pub text: String,
    pub size: f32,
    pub centre: Pos2,
    pub is_detail: bool,
}

/// Whether the labels have less room at this zoom than they need.
pub fn are_shortened(zoom: f32) -> bool {
    Node::TITLE_SIZE * zoom < LEAST_SIZE
}

/// What to write for a node that has its position at `centre` on the screen.
pub fn lines(node: &Node, centre: Pos2, zoom: f32, pane: Rect) -> impl Iterator<Item = Line> {
    // Sizes go by half points, to spare the glyph cache.
    let zoomed = |size: f32| (size * zoom * 2.0).floor() / 2.0;
    let at = |offset: f32| centre + vec2(0.0, offset * zoom);
    let mut lines = if are_shortened(zoom) {
        shortened(node, centre, zoom)
    } else {
        let line = |(text, size, offset): (&str, f32, f32)| Line {
            text: text.into(),
            size: zoomed(size),
            centre: at(offset),
            is_detail: size != Node::TITLE_SIZE,
        };
        node.lines().map(line).collect()
    };
    let (count, size) = (node.short_count(), zoomed(Node::TITLE_SIZE).max(LEAST_SIZE));
    let room = 2.0 * Node::RADIUS * zoom;
    if node.shape == Shape::Circle && size.max(count.len() as f32 * size * Node::ADVANCE) <= room {
        lines.push(Line {
            text: count,
            size,
            centre: at(node.anchor()[1] - node.position[1]),
            is_detail: false,
        });
    }
    lines.into_iter().filter_map(move |line| line.within(pane))
}

/// As much of the title as fits at the least size into the room of the whole text.
fn shortened(node: &Node, centre: Pos2, zoom: f32) -> Vec<Line> {
    let [mut width, mut height] = node.text_size();
    if node.shape != Shape::Rhombus {
        (width, height) = (width + 8.0, height + 4.0);
    }
    let columns = (width * zoom / (LEAST_SIZE * Node::ADVANCE)) as usize;
    let rows = (height * zoom / LEAST_HEIGHT) as usize;
    if columns < FEWEST.min(node.label().chars().count()).max(1) {
        return Vec::new();
    }
    let offsets = || node.lines().map(|line| line.2);
    let middle = offsets().sum::<f32>() / offsets().count().max(1) as f32;
    let texts = wrap(&node.label(), columns, rows);
    let top = middle * zoom - (texts.len() as f32 - 1.0) / 2.0 * LEAST_HEIGHT;
    let line = |(row, text): (usize, String)| Line {
        text,
        size: LEAST_SIZE,
        centre: centre + vec2(0.0, top + row as f32 * LEAST_HEIGHT),
        is_detail: false,
    };
    texts.into_iter().enumerate().map(line).collect()
}

/// Breaks `text` between words where it can, and ends with `…` if some is left over.
fn wrap(text: &str, columns: usize, rows: usize) -> Vec<String> {
    let (characters, mut lines) = (text.chars().collect::<Vec<_>>(), Vec::new());
    let mut rest = &characters[..];
    while !rest.is_empty() && lines.len() < rows {
        if rest.len() > columns && lines.len() + 1 == rows {
            lines.push(rest[..columns - 1].iter().chain(&['…']).collect());
            break;
        }
        let is_gap = |&at: &usize| rest[at] == ' ' || " ([,_".contains(rest[at - 1]);
        let length = if rest.len() <= columns {
            rest.len()
        } else {
            (columns / 2 + 1..=columns).rfind(is_gap).unwrap_or(columns)
        };
        lines.push(rest[..length].iter().collect());
        rest = rest[length..]
            .strip_prefix(&[' '])
            .unwrap_or(&rest[length..]);
    }
    lines
}

impl Line {
    /// The characters that are wholly in `pane`, where they were, with `…` for the others.
    fn within(mut self, pane: Rect) -> Option<Self> {
        let (count, advance) = (self.text.chars().count(), self.size * Node::ADVANCE);
        let own =
            Rect::from_center_size(self.centre, vec2(count as f32 * advance, self.size * 1.2));
        if pane.contains_rect(own) {
            return Some(self);
        }
        let [before, after] = [pane.left() - own.left(), own.right() - pane.right()]
            .map(|beyond| (beyond / advance).ceil() as usize);
        let kept = count.saturating_sub(before + after);
        if kept < FEWEST || own.top() < pane.top() || own.bottom() > pane.bottom() {
            return None;
        }
        let is_cut = |at: usize| at == 0 && before > 0 || at + 1 == kept && after > 0;
        let characters = self.text.chars().skip(before).take(kept).enumerate();
        self.text = (characters.map(|(at, it)| if is_cut(at) { '…' } else { it })).collect();
        self.centre.x += (before as f32 - after as f32) * advance / 2.0;
        Some(self)
    }
}

#[test]
fn text_is_shortened_to_its_rows_and_at_the_edge_of_the_pane() {
    assert_eq!(wrap("x[1] + x[2] ≤ y", 11, 2), ["x[1] + x[2]", "≤ y"]);
    assert_eq!(wrap("all_different(x)", 6, 2), ["all_", "diffe…"]);
    assert_eq!(wrap("x", 6, 0), [""; 0]);

    let pane = Rect::from_min_size(Pos2::ZERO, vec2(100.0, 100.0));
    let shown = |x: f32, y: f32| {
        let line = Line {
            text: "0123456789".into(),
            size: 10.0,
            centre: Pos2::new(x, y),
            is_detail: false,
        };
        line.within(pane).map(|line| line.text)
    };
    assert_eq!(shown(50.0, 50.0).unwrap(), "0123456789");
    assert_eq!(shown(1.0, 50.0).unwrap(), "…6789");
    assert_eq!(shown(99.0, 50.0).unwrap(), "0123…");
    assert_eq!([shown(50.0, 98.0), shown(120.0, 50.0)], [None, None]);
}
