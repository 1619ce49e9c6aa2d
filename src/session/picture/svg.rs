//! The picture as a file.

use super::{Figure, Picture, Placed};
use crate::graph::escape_xml;

impl Picture {
    /// The tree as it is drawn, in SVG.
    pub fn to_svg(&self) -> String {
        let [[left, top], [right, bottom]] = self.bounds;
        let (x, y, width, height) = (
            left - 16.0,
            top - 16.0,
            right - left + 32.0,
            bottom - top + 32.0,
        );
        let mut svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"{x:.1} {y:.1} {width:.1} {height:.1}\" width=\"{width:.0}\" height=\"{height:.0}\" font-family=\"monospace\" font-size=\"{}\">\n\
             <rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" fill=\"white\"/>\n",
            Placed::LABEL_SIZE
        );
        for placed in &self.nodes {
            if let Some([from_x, from_y]) = placed.parent.map(|parent| self.nodes[parent].position)
            {
                let [x, y] = placed.position;
                svg += &format!(
                    "<line x1=\"{from_x:.1}\" y1=\"{from_y:.1}\" x2=\"{x:.1}\" y2=\"{y:.1}\" stroke=\"#8b93a1\"/>\n"
                );
            }
        }
        for placed in &self.nodes {
            if let Some(target) = placed.backjump.and_then(|node| self.find(node)) {
                let ([x, y], [to_x, to_y]) = (placed.position, target.position);
                svg += &format!(
                    "<line x1=\"{x:.1}\" y1=\"{y:.1}\" x2=\"{to_x:.1}\" y2=\"{to_y:.1}\" stroke=\"#b86a00\" stroke-dasharray=\"4 3\"/>\n"
                );
            }
        }
        svg.extend(self.nodes.iter().map(figure));
        svg + "</svg>\n"
    }
}

fn figure(placed: &Placed) -> String {
    let ([x, y], radius) = (placed.position, Placed::RADIUS);
    let polygon = |corners: &[(f32, f32)]| {
        let points: Vec<String> = corners
            .iter()
            .map(|(dx, dy)| format!("{:.1},{:.1}", x + dx, y + dy))
            .collect();
        format!("polygon points=\"{}\"", points.join(" "))
    };
    let ([width, height], side, tip) = (placed.triangle(), radius * 0.85, radius * 1.2);
    let shape = match placed.figure {
        Figure::Choice | Figure::Unexplored | Figure::Skipped => {
            format!("circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{radius}\"")
        }
        Figure::Failed => polygon(&[(-side, -side), (side, -side), (side, side), (-side, side)]),
        Figure::Solution | Figure::Best => {
            polygon(&[(0.0, -tip), (tip, 0.0), (0.0, tip), (-tip, 0.0)])
        }
        _ => polygon(&[(0.0, 0.0), (width / 2.0, height), (-width / 2.0, height)]),
    };
    let fill = match placed.figure {
        Figure::Choice | Figure::OpenSubtree => "#3d72d6",
        Figure::Failed | Figure::FailedSubtree => "#d63f3a",
        Figure::Solution | Figure::SolvedSubtree => "#27a05c",
        Figure::Best => "#ee8a12",
        Figure::Unexplored => "white",
        Figure::Skipped | Figure::AbandonedSubtree => "#b4bac4",
    };
    let mut svg = format!("<{shape} fill=\"{fill}\" stroke=\"#444b57\" stroke-width=\"0.6\"/>\n");
    if let Some(offset) = placed.size_offset() {
        svg += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"middle\">{}</text>\n",
            y + offset + 11.0,
            placed.short_size()
        );
    }
    if !placed.label.is_empty() {
        let ([x, y], anchor) = (
            placed.label_anchor(),
            if placed.is_first { "end" } else { "start" },
        );
        svg += &format!(
            "<text x=\"{x:.1}\" y=\"{:.1}\" text-anchor=\"{anchor}\">{}</text>\n",
            y + 3.5,
            escape_xml(&placed.label)
        );
    }
    svg
}
