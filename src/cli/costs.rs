//! The cost of each source line, as `profile` and `compare` print it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::Serialize;

use crate::graph::Item;
use crate::graph::label::{file_name, number, shorten};
use crate::minizinc::LineTime;
use crate::model::Model;
use crate::session::{Cost, Measure, Profile};

const MOST_ROWS: usize = 10;

#[derive(Debug, Serialize)]
pub(super) struct LineCost {
    file: String,
    line: u32,
    text: String,
    #[serde(flatten)]
    cost: Cost,
    /// It is missing if the compiler was not timed.
    flattening_milliseconds: Option<u64>,
}

/// The lines that cost anything, the dearest first.
pub(super) fn by_line(
    model: &Model,
    profile: &Profile,
    flattening: Option<&[LineTime]>,
) -> Vec<LineCost> {
    let mut lines = BTreeMap::<_, (Cost, u64)>::new();
    for row in profile.dearest_lines() {
        if let Item::Line(file, line) = row.item {
            lines.entry((file, line)).or_default().0 = row.cost;
        }
    }
    for entry in flattening.into_iter().flatten() {
        if let Some(file) = model.sources.find_file(&entry.filename) {
            lines.entry((file, entry.line)).or_default().1 += entry.time;
        }
    }
    let mut lines = Vec::from_iter(lines);
    lines
        .sort_by_key(|&(_, (cost, flattening))| Reverse(cost.nanoseconds + flattening * 1_000_000));
    let row = |((file, line), (cost, milliseconds))| {
        let file = model.sources.file(file);
        let text =
            (file.line_range(line).zip(file.text())).map_or("", |(range, text)| &text[range]);
        LineCost {
            file: file.name().into(),
            line,
            text: shorten(text.trim(), 200),
            cost,
            flattening_milliseconds: flattening.map(|_| milliseconds),
        }
    };
    lines.into_iter().map(row).collect()
}

/// Rows in columns. The last `texts` of them are flush left, and the others flush right.
pub(super) fn table(rows: &[Vec<String>], texts: usize) -> String {
    let columns = rows.first().map_or(0, Vec::len);
    let width = |at: usize| {
        rows.iter()
            .map(|row| row[at].chars().count())
            .max()
            .unwrap_or(0)
    };
    let widths = Vec::from_iter((0..columns).map(width));
    let line = |row: &Vec<String>| {
        let cells = row
            .iter()
            .zip(&widths)
            .enumerate()
            .map(|(at, (cell, width))| match at + texts < columns {
                true => format!("  {cell:>width$}"),
                false => format!("  {cell:width$}"),
            });
        String::from_iter(cells).trim_end().to_owned() + "\n"
    };
    rows.iter().map(line).collect()
}

pub(super) fn text(lines: &[LineCost]) -> String {
    let has_flattening = lines.iter().any(|it| it.flattening_milliseconds.is_some());
    let titles = [
        "flattening",
        "propagation",
        "runs",
        "prunings",
        "failures",
        "line",
        "",
    ];
    let row = |it: &LineCost| {
        let flattening = format!("{} ms", number(it.flattening_milliseconds.unwrap_or(0)));
        let measures = [
            Measure::Time,
            Measure::Runs,
            Measure::Prunings,
            Measure::Failures,
        ];
        let place = [
            format!(
                "{}:{}",
                file_name(&crate::source::printable(&it.file)),
                it.line
            ),
            shorten(&it.text, 48),
        ];
        let costs = measures.map(|measure| Profile::show(it.cost, measure));
        Vec::from_iter([flattening].into_iter().chain(costs).chain(place))
    };
    let rows = [titles.map(String::from).to_vec()]
        .into_iter()
        .chain(lines.iter().take(MOST_ROWS).map(row));
    let rows = rows.map(|mut row| row.split_off(usize::from(!has_flattening)));
    table(&Vec::from_iter(rows), 2)
}
