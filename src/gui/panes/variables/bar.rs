//! A domain as a bar: what is left, what was just lost, and what was declared.

use egui::{Color32, Painter, Rect};

use crate::engine::Var;
use crate::graph::Item;
use crate::gui::pane_context::PaneContext;
use crate::session::Inspection;

/// A domain with more ranges than this is thinned out, since a bar has no more pixels.
const MOST_RANGES: usize = 200;
const MOST_HOLES: usize = 32;
/// An axis longer than this has artificial bounds, and is not worth showing.
const LONGEST: f64 = 1e9;

pub fn paint(painter: &Painter, rect: Rect, cx: &PaneContext, inspection: &Inspection, var: Var) {
    let (palette, space) = (cx.palette, inspection.space());
    let snapshot_in = |other: &crate::engine::Space| {
        if Item::Variable(var).exists_in(other) {
            other.snapshot(var)
        } else {
            space.snapshot(var)
        }
    };
    let (now, before, declared) = (
        space.snapshot(var),
        snapshot_in(&inspection.reference),
        snapshot_in(cx.case.model.space()),
    );
    if Item::Variable(var).exists_in(cx.case.model.space())
        && cx.case.model.space().is_determined(var)
    {
        return;
    }
    let domain = space.domain(var);
    let sides = |&(low, high): &(i64, i64)| {
        (
            domain.position(low),
            domain
                .position(high.saturating_add(1))
                .max(domain.position(high)),
        )
    };
    let hull = |ranges: &[(i64, i64)]| Some((sides(ranges.first()?).0, sides(ranges.last()?).1));
    let mut axes = [&declared, &before, &now]
        .into_iter()
        .filter_map(|snapshot| hull(&snapshot.possible));
    let Some((start, end)) = axes
        .clone()
        .find(|(start, end)| end - start < LONGEST)
        .or_else(|| axes.next())
    else {
        return;
    };
    // The holes that a domain was declared with take up no room.
    let has_holes = (2..=MOST_HOLES).contains(&declared.possible.len())
        && hull(&declared.possible) == Some((start, end));
    let pieces: Vec<(f64, f64)> = if has_holes {
        declared.possible.iter().map(sides).collect()
    } else {
        vec![(start, end)]
    };
    let length_below = |position: f64| {
        pieces
            .iter()
            .map(|(from, to)| position.max(*from).min(*to) / 2.0 - from / 2.0)
            .sum::<f64>()
    };
    let x = |position: f64| {
        rect.left() + rect.width() * (length_below(position) / length_below(end)) as f32
    };
    let fill = |ranges: &[(i64, i64)], colour: Color32| {
        for (low, high) in ranges
            .iter()
            .step_by(ranges.len().div_ceil(MOST_RANGES).max(1))
            .map(sides)
        {
            let left = x(low).min(rect.right() - 2.0);
            if x(high).is_finite() {
                painter.rect_filled(
                    rect.with_min_x(left).with_max_x(x(high).max(left + 2.0)),
                    1,
                    colour,
                );
            }
        }
    };
    let soft = |colour| palette.surface.lerp_to_gamma(colour, 0.5);
    painter.rect_filled(rect, 1, palette.raised.lerp_to_gamma(palette.border, 0.5));
    fill(
        &before.possible,
        palette.surface.lerp_to_gamma(palette.failure.line, 0.3),
    );
    fill(
        &now.possible,
        if space.is_determined(var) {
            palette.variable.line
        } else {
            soft(palette.variable.line)
        },
    );
    fill(&now.certain, palette.variable.line);
}
