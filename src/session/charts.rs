//! The sketches that the displays make of one node.

use crate::display::Sketch;
use crate::engine::Stop;
use crate::graph::{Item, Members, Network};
use crate::model::Model;

const MOST: usize = 24;

/// The sketches of what is selected or, if that has none, of all that has one.
pub struct Charts {
    /// The propagator that failed comes first.
    pub sketches: Vec<(Item, Sketch)>,
    pub has_more: bool,
    pub is_of_selection: bool,
}

impl Charts {
    pub(super) fn new(model: &Model, network: &Network, selected: &Members, stop: &Stop) -> Self {
        let (space, culprit) = (network.space(), network.culprit());
        let sketches = |is_wanted: &dyn Fn(Item) -> bool| -> Vec<(Item, Sketch)> {
            let propagators = culprit
                .into_iter()
                .chain(space.propagator_ids().filter(|&id| Some(id) != culprit));
            let items = propagators
                .map(Item::Propagator)
                .chain(network.variables().iter().copied().map(Item::Variable));
            let wanted = items
                .filter(|&item| is_wanted(item))
                .take_while(|_| !stop.is_requested());
            wanted
                .filter_map(|item| Some((item, item.sketch(model, space)?)))
                .take(MOST + 1)
                .collect()
        };
        let of_selection =
            Some(sketches(&|item| selected.has(item))).filter(|found| !found.is_empty());
        let is_of_selection = of_selection.is_some();
        let mut sketches = of_selection.unwrap_or_else(|| sketches(&|_| true));
        let has_more = sketches.len() > MOST;
        sketches.truncate(MOST);
        Self {
            sketches,
            has_more,
            is_of_selection,
        }
    }
}
