//! The views that are trees: one propagator, one variable, and the procedures.

use std::collections::VecDeque;

use super::Drawing;
use crate::engine::{Names, PropagatorId, Var, Wake};
use crate::graph::{Edge, Item, Node, Shape, State, label};
use crate::source::Origin;

const MOST_LEAVES: usize = 240;

impl Drawing<'_> {
    pub(super) fn single_propagator(&mut self, id: PropagatorId) {
        let network = self.scene.network;
        let parameters = network
            .space()
            .parameters(id)
            .into_iter()
            .map(|(var, wake)| (network.space().representative(var), wake));
        let waits =
            parameters.filter(|(var, _)| network.variables_of(id).binary_search(var).is_ok());
        let waits: Vec<_> = waits
            .map(|(var, wake)| (self.event(var, wake), Item::Variable(var)))
            .collect();
        self.notes.push(label::count(waits.len(), "parameter"));
        self.event_tree(Item::Propagator(id), Vec::new(), waits);
    }

    pub(super) fn single_variable(&mut self, var: Var) {
        let (network, space) = (self.scene.network, self.scene.network.space());
        let var = space.representative(var);
        let mut propagators = network.propagators_on(var).to_vec();
        propagators.sort_by_key(|&id| {
            (
                network.state(id) != State::Failed,
                !network.state(id).is_alive(),
            )
        });
        let mut waits = Vec::new();
        for &id in &propagators {
            let mut wakes: Vec<Wake> = space
                .parameters(id)
                .into_iter()
                .filter(|it| space.representative(it.0) == var)
                .map(|it| it.1)
                .collect();
            wakes.dedup();
            waits.extend(
                wakes
                    .into_iter()
                    .map(|wake| (self.event(var, wake), Item::Propagator(id))),
            );
        }
        self.notes
            .push(label::count(propagators.len(), "propagator"));
        let always = [Wake::Fixed, Wake::Bounds, Wake::Any].map(Wake::describe);
        self.event_tree(Item::Variable(var), always.into(), waits);
    }

    fn event(&self, var: Var, wake: Wake) -> String {
        match wake {
            Wake::Value(value) => format!("value {}", self.scene.model.value(var, value)),
            Wake::Threshold(value) => {
                format!("bound passes {}", self.scene.model.value(var, value))
            }
            _ => wake.describe(),
        }
    }

    /// `root`, below it the `events` and any others that are waited for, and below each what waits.
    fn event_tree(&mut self, root: Item, mut events: Vec<String>, mut waits: Vec<(String, Item)>) {
        if waits.len() > MOST_LEAVES && !self.scene.folding.is_flat() {
            self.notes.push(format!(
                "the last {} left out",
                label::number(waits.len() - MOST_LEAVES)
            ));
            waits.truncate(MOST_LEAVES);
        }
        for (event, _) in &waits {
            if !events.contains(event) {
                events.push(event.clone());
            }
        }
        let top = self.add_element(root);
        for (index, event) in events.iter().enumerate() {
            let mut node = Node::new(
                Item::Event(index),
                Shape::Rhombus,
                vec![event.clone()],
                String::new(),
            );
            node.is_finished = !waits.iter().any(|wait| wait.0 == *event);
            let middle = self.graph.add_node(node);
            self.graph.add_edge(top, middle, Edge::default());
            for &(_, element) in waits.iter().filter(|wait| wait.0 == *event) {
                let leaf = self.add_element(element);
                self.graph.add_edge(
                    middle,
                    leaf,
                    Edge {
                        shared: vec![root, element],
                        count: 2,
                        ..Edge::default()
                    },
                );
            }
        }
    }

    /// The procedures down to the instances, level by level for as long as there is room.
    pub(super) fn procedure_tree(&mut self) {
        let (sources, space) = (&self.scene.model.sources, self.scene.network.space());
        let mut posts = vec![Vec::new(); sources.origin_count()];
        for id in self.scene.network.propagators() {
            let holders = sources
                .ancestors(sources.instance(space.origin(id)))
                .chain([Origin::ROOT]);
            holders.for_each(|origin| posts[origin.index()].push(Item::Propagator(id)));
        }
        let mut queue = VecDeque::from([(Origin::ROOT, None)]);
        while let Some((origin, parent)) = queue.pop_front() {
            if self.graph.node_count() == MOST_LEAVES && !self.scene.folding.is_flat() {
                self.notes.push(format!(
                    "{} and what they call left out",
                    label::count(queue.len() + 1, "procedure")
                ));
                break;
            }
            let mut node = self.node(Item::Procedure(origin), &posts[origin.index()]);
            node.title = label::wrap(&label::procedure(sources, origin), 30, 2);
            let node = self.graph.add_node(node);
            if let Some(parent) = parent {
                self.graph.add_edge(parent, node, Edge::default());
            }
            queue.extend(
                sources
                    .children(origin)
                    .filter(|child| !posts[child.index()].is_empty())
                    .map(|child| (child, Some(node))),
            );
        }
    }
}
