//! The views, and the nodes that they are made of.

mod trees;
mod whole;

use std::collections::BTreeSet;
use std::sync::Arc;

use petgraph::graph::{NodeIndex, UnGraph};
use rustc_hash::FxHashSet;

use super::{Diagram, Edge, Filter, Folding, Item, Members, Network, Node, Shape, State, label};
use crate::engine::{PropagatorId, Stop, Var};
use crate::model::{Model, Role};
use crate::source::Origin;

/// A propagator with a longer text goes by its source.
const LONGEST_TITLE: usize = 64;
/// Plug-in displays are used in a diagram of up to this many nodes, and for the root of any tree.
const MOST_SKETCHED: usize = 16;

/// A way of looking at a space.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum View {
    /// Propagators, joined where they share a variable.
    #[default]
    Propagators,
    /// Variables, joined where they share a propagator.
    Variables,
    /// One propagator, the events that it waits for, and the parameters on which it waits for each.
    Propagator(PropagatorId),
    /// One variable, the events that it can cause, and the propagators that wait for each.
    Variable(Var),
    /// The tree of procedures.
    Procedures,
}

/// Constraints that are at fault together.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Blame {
    /// The items or instances.
    pub origins: Vec<Origin>,
    /// Their propagators.
    pub propagators: BTreeSet<PropagatorId>,
}

impl Blame {
    pub fn has(&self, id: PropagatorId) -> bool {
        self.propagators.contains(&id)
    }
}

/// A space, and what to emphasise in it.
#[derive(Clone, Copy)]
pub struct Scene<'a> {
    pub model: &'a Model,
    pub network: &'a Network,
    pub folding: &'a Folding,
    pub blame: Option<&'a Blame>,
    pub selection: &'a [Item],
    pub marks: &'a [Item],
    /// The cost of each of the model's propagators, if it is to be shown.
    pub costs: &'a [f32],
}

/// A diagram in the making.
struct Drawing<'a> {
    scene: Scene<'a>,
    selected: Members,
    marked: Members,
    graph: UnGraph<Node, Edge>,
    notes: Vec<String>,
}

impl<'a> Scene<'a> {
    /// A scene with nothing emphasised but the propagator that failed.
    pub fn new(model: &'a Model, network: &'a Network, folding: &'a Folding) -> Self {
        Self {
            model,
            network,
            folding,
            blame: None,
            selection: &[],
            marks: &[],
            costs: &[],
        }
    }

    pub fn members(&self, items: &[Item]) -> Members {
        Members::of(items, self.model, self.network, &self.folding.boxes)
    }

    /// The nodes and edges of `view`, not yet laid out. The filter applies to the two whole graphs.
    pub fn draw(&self, view: View, filter: &Filter, stop: &Stop) -> Diagram {
        let (selected, marked) = (self.members(self.selection), self.members(self.marks));
        let mut drawing = Drawing {
            scene: *self,
            selected,
            marked,
            graph: UnGraph::default(),
            notes: Vec::new(),
        };
        let space = self.network.space();
        match view {
            View::Propagators => drawing.propagator_graph(filter, stop),
            View::Variables => drawing.variable_graph(filter),
            View::Propagator(id) if Item::Propagator(id).exists_in(space) => {
                drawing.single_propagator(id)
            }
            View::Variable(var) if Item::Variable(var).exists_in(space) => {
                drawing.single_variable(var)
            }
            View::Procedures => drawing.procedure_tree(),
            _ => drawing
                .notes
                .push("it was posted at another node of the search tree".into()),
        }
        let is_tree = matches!(view, View::Propagator(_) | View::Variable(_));
        let sketched = if drawing.graph.node_count() <= MOST_SKETCHED {
            MOST_SKETCHED
        } else {
            usize::from(is_tree)
        };
        for node in drawing.graph.node_weights_mut().take(sketched) {
            node.sketch = node.item.sketch(self.model, space).map(Arc::new);
        }
        let hottest = drawing
            .graph
            .node_weights()
            .map(|node| node.heat)
            .fold(f32::MIN_POSITIVE, f32::max);
        drawing
            .graph
            .node_weights_mut()
            .for_each(|node| node.heat /= hottest);
        Diagram {
            view,
            graph: drawing.graph,
            notes: drawing.notes,
        }
    }

    fn is_blamed(&self, element: Item) -> bool {
        matches!(element, Item::Propagator(id) if self.blame.is_some_and(|blame| blame.has(id)))
    }

    /// These propagators, and those that give their parameters the values of subexpressions, however
    /// deep. A subexpression that several constraints share is posted by only one of them.
    pub(super) fn with_definitions(
        &self,
        mut ids: BTreeSet<PropagatorId>,
    ) -> BTreeSet<PropagatorId> {
        let (network, space) = (self.network, self.network.space());
        let parameters = |&id: &PropagatorId| network.variables_of(id).iter().copied();
        let mut waiting: Vec<Var> = ids.iter().flat_map(parameters).collect();
        let mut seen = FxHashSet::default();
        while let Some(var) = waiting.pop() {
            if !seen.insert(var) {
                continue;
            }
            for &id in network.propagators_on(var) {
                if let Role::Definition(defined) = self.model.role(id)
                    && space.representative(defined) == var
                    && ids.insert(id)
                {
                    waiting.extend(parameters(&id));
                }
            }
        }
        ids
    }

    fn is_alive(&self, element: Item) -> bool {
        match element {
            Item::Propagator(id) => self.network.state(id).is_alive(),
            Item::Variable(var) => !self.network.space().is_determined(var),
            _ => false,
        }
    }

    /// The variables of a propagator, or the propagators on a variable.
    fn neighbours(&self, element: Item) -> impl Iterator<Item = Item> {
        let (variables, propagators) = match element {
            Item::Propagator(id) => (self.network.variables_of(id), &[][..]),
            Item::Variable(var) => (&[][..], self.network.propagators_on(var)),
            _ => Default::default(),
        };
        (variables.iter().copied().map(Item::Variable))
            .chain(propagators.iter().copied().map(Item::Propagator))
    }
}

impl Drawing<'_> {
    fn node(&self, item: Item, elements: &[Item]) -> Node {
        let Scene {
            model,
            network,
            folding,
            ..
        } = self.scene;
        let space = network.space();
        let is_blamed = |origin| {
            self.scene
                .blame
                .is_some_and(|blame| blame.origins.contains(&origin))
        };
        let title = match (item, label::item(item, model, space, &folding.boxes)) {
            (Item::Propagator(id), text)
                if text.chars().count() > LONGEST_TITLE
                    && model.sources.user_text(space.origin(id)).is_some() =>
            {
                label::in_item(&model.sources, space.origin(id))
            }
            (Item::Procedure(origin), _) if is_blamed(origin) => {
                label::in_item(&model.sources, origin)
            }
            (_, text) => text,
        };
        let place = item
            .origin(model, space)
            .and_then(|origin| label::short_place(&model.sources, origin));
        let (shape, width, lines, detail) = match item {
            Item::Propagator(id) => {
                let state = Some(network.state(id)).filter(|&state| state != State::Alive);
                let kind = state.map_or(space.propagator(id).name(), State::describe);
                (
                    Shape::Rectangle,
                    26,
                    3,
                    place.map_or_else(|| kind.into(), |place| format!("{kind} · {place}")),
                )
            }
            Item::Variable(var) => (
                Shape::Ellipse,
                26,
                2,
                label::shorten(&model.describe_domain(space, var), 34),
            ),
            _ => (Shape::Circle, 26, 3, place.unwrap_or_default()),
        };
        let failure = space.failure();
        let failed = [
            network.culprit().map(Item::Propagator),
            (failure.and_then(|it| it.emptied))
                .map(|var| Item::Variable(space.representative(var))),
        ];
        let cost = |element: &Item| match element {
            Item::Propagator(id) => self.scene.costs.get(id.index()).copied(),
            _ => None,
        };
        let any = |test: &dyn Fn(Item) -> bool| elements.iter().any(|&element| test(element));
        Node {
            count: elements.len(),
            is_failed: any(&|element| failed.contains(&Some(element))),
            is_finished: !any(&|element| self.scene.is_alive(element)),
            in_conflict: any(&|element| self.scene.is_blamed(element)),
            is_selected: any(&|element| self.selected.has(element)),
            is_marked: any(&|element| self.marked.has(element) || failed[0] == Some(element)),
            heat: elements.iter().filter_map(cost).sum(),
            ..Node::new(item, shape, label::wrap(&title, width, lines), detail)
        }
    }

    fn add_element(&mut self, element: Item) -> NodeIndex {
        self.graph.add_node(self.node(element, &[element]))
    }
}
