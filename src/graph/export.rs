//! Diagrams as DOT and as SVG.

use petgraph::visit::EdgeRef;

use super::{Diagram, Node, Point, Shape};
use crate::display::{Form, Ink, Sketch};

/// `text` as the content of an XML element or attribute.
pub fn escape_xml(text: &str) -> String {
    let text = text.replace(
        |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'),
        " ",
    );
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
}

/// `text` as the content of a DOT string. Graphviz reads entities even there.
fn escape_dot(text: &str) -> String {
    text.replace(char::is_control, " ")
        .replace('\\', "\\\\")
        .replace('"', "\\\"")
        .replace('&', "&amp;")
}

/// The colours of a node's inside and of its outline.
fn colours(node: &Node) -> (&'static str, &'static str) {
    match node.shape {
        _ if node.is_failed => ("#fbd9d7", "#cf2f2a"),
        _ if node.in_conflict => ("#fdecc8", "#c77700"),
        _ if node.is_finished => ("#f6f7f9", "#b4bac4"),
        Shape::Rectangle => ("#e6eefc", "#5b7fc7"),
        Shape::Ellipse => ("#e3f4ef", "#3d9480"),
        Shape::Rhombus => ("#ffffff", "#7b8494"),
        Shape::Circle => ("#eee9fa", "#8168c4"),
    }
}

const CONFLICT_EDGE: &str = "#c77700";
const PLAIN_EDGE: &str = "#a3aab6";

impl Diagram {
    /// The graph in Graphviz's language.
    pub fn to_dot(&self) -> String {
        let mut dot =
            String::from("graph investigator {\n  node [style=filled, fontname=monospace];\n");
        dot += &format!("  label=\"{}\";\n", escape_dot(&self.notes.join(", ")));
        for (index, node) in self.graph.node_weights().enumerate() {
            let shape = match node.shape {
                Shape::Rectangle => "box",
                Shape::Ellipse => "ellipse",
                Shape::Rhombus => "diamond",
                Shape::Circle => "circle",
            };
            let label = node
                .lines()
                .map(|line| escape_dot(line.0))
                .collect::<Vec<_>>()
                .join("\\n");
            let (fill, outline) = colours(node);
            dot += &format!(
                "  n{index} [shape={shape}, label=\"{label}\", fillcolor=\"{fill}\", color=\"{outline}\"];\n"
            );
        }
        for edge in self.graph.edge_references() {
            let style = if edge.weight().in_conflict {
                format!(" [penwidth=3, color=\"{CONFLICT_EDGE}\"]")
            } else {
                String::new()
            };
            dot += &format!(
                "  n{} -- n{}{style};\n",
                edge.source().index(),
                edge.target().index()
            );
        }
        dot + "}\n"
    }

    /// The graph as a picture, as it is [laid out](Self::lay_out).
    pub fn to_svg(&self) -> String {
        let [[left, top], [right, bottom]] = self.bounds();
        let caption = self.notes.join(" · ");
        let width = (right - left)
            .max(caption.chars().count() as f32 * Node::DETAIL_SIZE * Node::ADVANCE)
            + 40.0;
        let (x, y, height) = (left - 20.0, top - 20.0, bottom - top + 60.0);
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" width=\"{width:.0}\" height=\"{height:.0}\" font-family=\"monospace\" text-anchor=\"middle\">\n\
             <rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"white\"/>\n"
        );
        for edge in self.graph.edge_references() {
            let [from, to] = [edge.source(), edge.target()].map(|end| self.graph[end].anchor());
            let points = [from]
                .into_iter()
                .chain(edge.weight().bends.iter().copied())
                .chain([to]);
            let points = points
                .map(|[x, y]| format!("{x:.1},{y:.1}"))
                .collect::<Vec<_>>()
                .join(" ");
            let (colour, thickness) = if edge.weight().in_conflict {
                (CONFLICT_EDGE, 3)
            } else {
                (PLAIN_EDGE, 1)
            };
            svg += &format!(
                "<polyline points=\"{points}\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{thickness}\"/>\n"
            );
        }
        self.graph
            .node_weights()
            .for_each(|node| svg += &node_as_svg(node));
        let caption = escape_xml(&caption);
        svg + &format!(
            "<text x=\"{left:.1}\" y=\"{:.1}\" font-size=\"10\" text-anchor=\"start\" fill=\"#5d6675\">{caption}</text>\n</svg>\n",
            bottom + 28.0
        )
    }
}

fn node_as_svg(node: &Node) -> String {
    let ([x, y], [width, height]) = (node.anchor(), node.size());
    let (left, top, right, bottom) = (
        x - width / 2.0,
        y - height / 2.0,
        x + width / 2.0,
        y + height / 2.0,
    );
    let shape = match node.shape {
        Shape::Ellipse if node.sketch.is_some() => format!(
            "rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"18\""
        ),
        Shape::Rectangle => format!(
            "rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"3\""
        ),
        Shape::Ellipse => format!(
            "ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{:.1}\" ry=\"{:.1}\"",
            width / 2.0,
            height / 2.0
        ),
        Shape::Rhombus => format!(
            "polygon points=\"{left:.1},{y:.1} {x:.1},{top:.1} {right:.1},{y:.1} {x:.1},{bottom:.1}\""
        ),
        Shape::Circle => format!("circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{}\"", Node::RADIUS),
    };
    let (fill, outline) = colours(node);
    let text = |text: &str, size: f32, middle: f32| {
        format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" font-size=\"{size}\">{}</text>\n",
            middle + size * 0.35,
            escape_xml(text)
        )
    };
    let mut svg = String::new();
    if let Some([[left, top], [right, bottom]]) = node.label_frame() {
        svg += &format!(
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"6\" fill=\"white\" stroke=\"{outline}\" stroke-opacity=\"0.45\"/>\n",
            right - left,
            bottom - top
        );
    }
    svg += &format!("<{shape} fill=\"{fill}\" stroke=\"{outline}\"/>\n");
    if let Some(sketch) = &node.sketch {
        svg += &sketch_as_svg(sketch, node.sketch_corner());
    }
    if node.shape == Shape::Circle {
        svg += &text(&node.short_count(), Node::DETAIL_SIZE, y);
    }
    svg.extend(
        node.lines()
            .map(|(line, size, offset)| text(line, size, node.position[1] + offset)),
    );
    svg
}

fn sketch_as_svg(sketch: &Sketch, corner: Point) -> String {
    let mark = |mark: &crate::display::Mark| {
        let [[x1, y1], [x2, y2]] = mark
            .points
            .map(|point| sketch.project(point, corner, Node::SKETCH));
        let paint = match mark.ink {
            Ink::Certain => "fill=\"#5b7fc7\" stroke=\"#35569a\"",
            Ink::Possible => "fill=\"#5b7fc7\" stroke=\"#5b7fc7\" opacity=\"0.25\"",
            Ink::Plain => "fill=\"#a3aab6\" stroke=\"#7b8494\"",
            Ink::Alarm => "fill=\"#e0625d\" stroke=\"#cf2f2a\"",
        };
        match mark.form {
            Form::Rectangle => format!(
                "<rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" {paint}/>\n",
                x1.min(x2),
                y1.min(y2),
                (x2 - x1).abs(),
                (y2 - y1).abs()
            ),
            Form::Line | Form::Arrow => format!(
                "<line x1=\"{x1:.1}\" y1=\"{y1:.1}\" x2=\"{x2:.1}\" y2=\"{y2:.1}\" {paint}/>\n"
            ),
            Form::Dot => format!("<circle cx=\"{x1:.1}\" cy=\"{y1:.1}\" r=\"3\" {paint}/>\n"),
        }
    };
    sketch.marks.iter().map(mark).collect()
}
