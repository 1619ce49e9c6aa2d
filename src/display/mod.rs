//! Plug-ins that change how a propagator or a variable is drawn (thesis 15.4.3).
//!
//! A [`Display`] looks at a space and makes a [`Sketch`]: a few rectangles, lines and dots in
//! coordinates of its own. It knows nothing of windows or colours. The debugger puts the sketch into
//! the node in the graphs, shows it large in its Charts pane, and writes it to SVG.
//!
//! ```
//! use std::sync::Arc;
//!
//! use investigator::display::{Display, Ink, Sketch};
//! use investigator::engine::{Names, Space, Var};
//! use investigator::model::Model;
//!
//! /// Draws a variable as the hours of a day.
//! struct Hours;
//!
//! impl Display for Hours {
//!     fn variable(&self, var: Var, space: &Space, _names: &dyn Names) -> Option<Sketch> {
//!         let mut sketch = Sketch::new([0.0, 0.0], [24.0, 1.0]).with_axis();
//!         for (first, last) in space.snapshot(var).possible {
//!             sketch.rectangle([first as f64, 0.0], [last as f64 + 1.0, 1.0], Ink::Possible);
//!         }
//!         Some(sketch)
//!     }
//! }
//!
//! let mut model = Model::new("day");
//! model.displays.push(Arc::new(Hours));
//! ```
//!
//! Every model has the built-in displays: a Gantt chart for `disjunctive` and `cumulative`,
//! rectangles for `diffn`, and a tour for `circuit`.

mod built_in;
mod sketch;
#[cfg(test)]
mod tests;

pub(crate) use built_in::BuiltIn;
pub(crate) use sketch::Form;
pub use sketch::{Ink, Mark, Sketch};

use crate::engine::{Names, PropagatorId, Space, Var};

/// Draws the propagators and variables that it knows, and gives `None` for the rest.
///
/// It is called on a worker, for whichever node is selected. That may be a failed one.
pub trait Display: Send + Sync {
    /// A picture of a propagator. [`Space::meaning`] tells what it says.
    fn propagator(&self, _id: PropagatorId, _space: &Space, _names: &dyn Names) -> Option<Sketch> {
        None
    }

    /// A picture of a variable.
    fn variable(&self, _var: Var, _space: &Space, _names: &dyn Names) -> Option<Sketch> {
        None
    }
}
