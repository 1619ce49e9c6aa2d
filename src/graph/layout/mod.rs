//! Giving each node a place of its own. Nothing here is random, and nothing goes on moving.

mod stress;
mod tree;

use super::{Diagram, View};
use crate::engine::Stop;

impl Diagram {
    /// Places the nodes so that none overlap. Those that were in the `previous` diagram stay where
    /// they were, unless they have grown into a neighbour.
    pub fn lay_out(&mut self, previous: Option<&Diagram>, stop: &Stop) {
        match self.view {
            View::Propagators | View::Variables => {
                stress::lay_out(self, previous.filter(|it| it.view == self.view), stop)
            }
            View::Propagator(_) | View::Variable(_) | View::Procedures => {
                tree::lay_out(&mut self.graph)
            }
        }
    }
}
