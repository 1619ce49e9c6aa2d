//! An [`Alternative`] as text and as JSON.

use serde_json::json;

use super::Alternative;
use crate::advice::{NumberRepair, Solution};
use crate::explain::{Style, Verdict, conflict_data, json_text};
use crate::graph::label::count;

const MOST_DIFFERENCES: usize = 30;

impl Alternative {
    /// A sentence about it.
    pub(crate) fn headline(&self) -> String {
        let condition = crate::graph::label::shorten(&self.condition, 200);
        match (self.verdict, self.differences.len()) {
            (Verdict::Unknown, _) => {
                format!("Stopped before it was known whether a solution has {condition}.")
            }
            (Verdict::Unsatisfiable, _) => format!("No solution has {condition}."),
            (_, 0) => format!("This solution has {condition}."),
            (_, differences) => format!(
                "A solution has {condition}. The nearest{} differs in {}.",
                if self.is_nearest {
                    ""
                } else {
                    " that was found"
                },
                count(differences, "variable")
            ),
        }
    }

    /// What the demand does to the objective.
    pub(crate) fn cost_text(&self) -> Option<String> {
        let ((best, is_proved), old, cost) =
            (self.best.as_ref()?, self.objective.as_ref()?, self.cost?);
        // A condition that holds already changes nothing.
        (!self.differences.is_empty()).then_some(())?;
        let nearest = self
            .nearest
            .as_ref()?
            .objective
            .as_ref()
            .filter(|it| *it != best)
            .map(|it| format!(" The nearest solution has {it}."));
        let change = if cost == 0.0 {
            "costs nothing".into()
        } else if cost > 0.0 {
            format!("costs {cost}")
        } else {
            format!("gains {}", -cost)
        };
        Some(format!(
            "That {change}: the objective goes from {old} to {best}{}.{}",
            if *is_proved {
                " at best"
            } else {
                ", the best that was found"
            },
            nearest.unwrap_or_default()
        ))
    }

    /// The answer with its source, in terminal colours if `colour` is set.
    pub fn render(&self, colour: bool, is_verbose: bool) -> String {
        let (sources, mut text) = (&self.model.sources, self.headline() + "\n");
        let most = if is_verbose {
            usize::MAX
        } else {
            MOST_DIFFERENCES
        };
        text.extend(
            self.differences
                .iter()
                .take(most)
                .map(|it| format!("    {}: {} → {}\n", it.variable, it.old, it.new)),
        );
        text.extend(
            self.differences
                .len()
                .checked_sub(most)
                .filter(|&it| it > 0)
                .map(|more| format!("    and {more} more\n")),
        );
        text.extend(self.cost_text().map(|it| it + "\n"));
        text.extend(self.nearest.iter().map(|it| format!("\n{}\n", it.text())));
        text.extend(
            self.conflict
                .iter()
                .map(|it| format!("\n{}", it.render_in(sources, Style { colour, is_verbose }))),
        );
        if let Some(numbers) = &self.numbers {
            let table = numbers.table(sources, NumberRepair::objective_text);
            text += &if table.is_empty() {
                "No change of one number was found that helps.\n".into()
            } else {
                format!("Each of these changes allows a better solution:\n{table}")
            };
        }
        text
    }

    /// The answer as JSON.
    pub fn to_json(&self) -> String {
        let sources = &self.model.sources;
        let differences = self
            .differences
            .iter()
            .map(|it| json!({ "variable": it.variable, "old": it.old, "new": it.new }));
        json_text(&json!({
            "status": self.verdict.word(),
            "condition": self.condition,
            "objective": self.objective,
            "solution": self.nearest.as_ref().map(Solution::data),
            "differences": Vec::from_iter(differences),
            "nearest": self.is_nearest,
            "best": self.best.as_ref().map(|it| json!({ "objective": it.0, "optimal": it.1, "cost": self.cost })),
            "conflicts": Vec::from_iter(self.conflict.iter().map(|it| conflict_data(sources, it))),
            "repairs": Vec::from_iter(self.numbers.iter().flat_map(|it| &it.repairs).map(|it| it.data(sources))),
            "notes": self.notes,
        }))
    }
}
