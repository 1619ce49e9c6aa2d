//! Draws each meeting's start as the hours of a day, and opens the model in the debugger.

use std::sync::Arc;

use investigator::display::{Display, Ink, Sketch};
use investigator::engine::{Names, Space, Var};
use investigator::model::Model;
use investigator::source::Diagnostic;

/// The hours at which a meeting can still start, with lunch behind them.
struct Day;

impl Display for Day {
    fn variable(&self, var: Var, space: &Space, _names: &dyn Names) -> Option<Sketch> {
        if space.domain(var).name() != "int" {
            return None;
        }
        let mut sketch = Sketch::new([8.0, 0.0], [18.0, 1.0]).with_axis();
        sketch
            .rectangle([12.0, 0.0], [13.0, 1.0], Ink::Plain)
            .label("lunch");
        let ink = if space.is_determined(var) {
            Ink::Certain
        } else {
            Ink::Possible
        };
        for hour in (8..18).filter(|&hour| space.snapshot(var).allows(hour)) {
            sketch
                .rectangle([hour as f64, 0.2], [hour as f64 + 1.0, 0.8], ink)
                .label(format!("{hour}:00"));
        }
        Some(sketch)
    }
}

fn main() -> Result<(), Diagnostic> {
    let mut model = Model::new("meetings");
    let meetings = ["planning", "review", "party"].map(|name| model.int(name, 8..=17));
    let [planning, review, party] = meetings;
    model.post((planning + 4).le(review));
    model.post((review + 2).le(party));
    model.procedure("lunch", |m| {
        meetings.iter().for_each(|start| m.post(start.differs(12)))
    });

    model.displays.push(Arc::new(Day));
    investigator::gui::open(model)
}
