//! Changes of numbers as text and as data.

use serde_json::{Value, json};

use super::{NumberRepair, NumberRepairs};
use crate::explain::{Verdict, json_text, listed, position};
use crate::graph::label::count;
use crate::source::Sources;

/// So many repairs are followed by their solution, unless all is wanted.
const MOST_SOLUTIONS: usize = 3;

impl NumberRepair {
    /// Such as `deadline 11 → 14`.
    pub fn title(&self) -> String {
        Vec::from_iter(
            self.changes
                .iter()
                .map(|it| format!("{} {} → {}", it.name, it.old, it.new)),
        )
        .join(", ")
    }

    pub(crate) fn caveat(&self) -> &'static str {
        match (
            self.is_least,
            self.changes.iter().any(|it| it.new.contains('.')),
        ) {
            (true, false) => "least",
            (true, true) => "least, with as many decimals",
            (false, _) => "a smaller change may do",
        }
    }

    pub(crate) fn objective_text(&self) -> String {
        format!(
            "objective {}",
            self.solution.objective.as_deref().unwrap_or_default()
        )
    }

    pub(in crate::advice) fn data(&self, sources: &Sources) -> Value {
        let changes = self.changes.iter().map(|it| {
            let mut data = position(sources, it.span);
            (data["name"], data["old"], data["new"]) = (
                it.name.as_str().into(),
                it.old.parse().unwrap_or_default(),
                it.new.parse().unwrap_or_default(),
            );
            data
        });
        json!({ "changes": Vec::from_iter(changes), "size": self.size, "least": self.is_least, "solution": self.solution.data(), "diff": self.diff })
    }
}

impl NumberRepairs {
    /// A sentence or two about them.
    pub(crate) fn summary(&self) -> String {
        let undecided = match &self.undecided[..] {
            [] => String::new(),
            all => {
                // Names say more than literals.
                let (literals, names): (Vec<_>, Vec<_>) =
                    all.iter().partition(|it| it.starts_with('`'));
                format!(" Not decided: {}.", listed([names, literals].concat()))
            }
        };
        match (self.verdict, self.repairs.len()) {
            (Verdict::Satisfiable, _) => {
                "There is a solution, so there is nothing to repair.".into()
            }
            (Verdict::Unknown, _) => {
                "Stopped before it was known whether there is a solution.".into()
            }
            (_, 0) if undecided.is_empty() => {
                "No solution, and no change of the numbers that were tried gives one. Data that is not negative was kept so.".into()
            }
            (_, 0) => {
                format!("No solution, and no change that gives one was found in time.{undecided}")
            }
            (_, found) => format!(
                "No solution: found {}, each enough by itself.{undecided}",
                count(found, "change")
            ),
        }
    }

    /// A line for each change. `last` gives the end of a repair's first.
    pub(crate) fn table(
        &self,
        sources: &Sources,
        last: impl Fn(&NumberRepair) -> String,
    ) -> String {
        let mut rows = Vec::new();
        for repair in &self.repairs {
            for (at, change) in repair.changes.iter().enumerate() {
                let place = change.span.map_or("-D".into(), |it| {
                    format!(
                        "{}:{}",
                        sources.file(it.file).printable_name(),
                        it.start.line
                    )
                });
                let name = if at == 0 {
                    change.name.clone()
                } else {
                    format!("  and {}", change.name)
                };
                rows.push([
                    name,
                    change.old.clone(),
                    change.new.clone(),
                    place,
                    if at == 0 { last(repair) } else { String::new() },
                ]);
            }
        }
        let [names, olds, news, places] = [0, 1, 2, 3].map(|column| {
            rows.iter()
                .map(|it| it[column].chars().count())
                .max()
                .unwrap_or(0)
        });
        let line = |[name, old, new, place, last]: &[String; 5]| {
            format!("{name:names$}    {old:>olds$} → {new:news$}    {place:places$}    {last}")
        };
        rows.iter()
            .map(|it| line(it).trim_end().to_owned() + "\n")
            .collect()
    }

    /// The changes, and then their solutions: those of the first few, unless it `is_verbose`.
    pub fn render(&self, sources: &Sources, is_verbose: bool) -> String {
        let mut text = self.table(sources, |it| it.caveat().into());
        for repair in self.repairs.iter().take(if is_verbose {
            usize::MAX
        } else {
            MOST_SOLUTIONS
        }) {
            text += &format!("\nWith {}:\n{}", repair.title(), repair.solution.indented());
        }
        format!(
            "{text}{}{}\n",
            if self.repairs.is_empty() { "" } else { "\n" },
            self.summary()
        )
    }

    /// The changes as JSON.
    pub fn to_json(&self, sources: &Sources) -> String {
        let repairs = Vec::from_iter(self.repairs.iter().map(|it| it.data(sources)));
        json_text(
            &json!({ "status": self.verdict.word(), "repairs": repairs, "undecided": self.undecided, "notes": self.notes }),
        )
    }
}
