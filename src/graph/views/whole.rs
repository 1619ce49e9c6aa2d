//! The propagator graph and its dual, the variable graph.

use petgraph::graph::NodeIndex;
use rustc_hash::FxHashSet;

use super::{Drawing, Scene};
use crate::engine::Stop;
use crate::graph::folding::{Hierarchy, Part};
use crate::graph::{Edge, Filter, Item, Liveness, Members, Shape, label};
use crate::source::Origin;

const MOST_EDGES: usize = 2500;
/// How many of the things that two nodes share an edge remembers.
const MOST_SHARED: usize = 12;
/// Up to this many members of a conflict, or marked variables, are taken out of their groups.
const MOST_PROMINENT: usize = 48;

impl Drawing<'_> {
    /// For each of the user's boxes, what it holds.
    fn boxes(&self) -> Vec<Members> {
        (0..self.scene.folding.boxes.len())
            .map(|index| self.scene.members(&[Item::Box(index)]))
            .collect()
    }

    pub(super) fn propagator_graph(&mut self, filter: &Filter, stop: &Stop) {
        let Scene {
            model,
            network,
            blame,
            ..
        } = self.scene;
        if self.selected.counts().0 == 0 {
            self.selected.add_propagators(network);
        }
        let blamed = blame.map_or(&[][..], |blame| &blame.origins);
        let blamed: FxHashSet<Origin> = blamed
            .iter()
            .copied()
            .filter(|_| blamed.len() <= MOST_PROMINENT)
            .collect();
        let (boxes, mut hierarchy) = (self.boxes(), Hierarchy::new());
        let chosen = filter.propagators(&self.scene, stop);
        for &id in &chosen {
            let element = Item::Propagator(id);
            if let Some(index) = boxes.iter().rposition(|members| members.has(element)) {
                hierarchy.add(element, [Item::Box(index)], true);
            } else if network.culprit() == Some(id) || self.scene.marks.contains(&element) {
                hierarchy.add(element, [], true);
            } else {
                let path = model.sources.path(network.space().origin(id));
                let start = path.iter().position(|origin| blamed.contains(origin));
                hierarchy.add(
                    element,
                    path[start.unwrap_or(0)..]
                        .iter()
                        .copied()
                        .map(Item::Procedure),
                    start.is_some(),
                );
            }
        }
        let parts = self
            .scene
            .folding
            .fold(&hierarchy, Item::Procedure(Origin::ROOT));
        self.count(
            &parts,
            chosen.len(),
            network.propagators().len(),
            "propagator",
        );
        let connectors = network.space().variables().map(Item::Variable).collect();
        self.join(&parts, connectors, filter);
    }

    pub(super) fn variable_graph(&mut self, filter: &Filter) {
        let Scene { model, network, .. } = self.scene;
        self.selected.add_parameters(network);
        let (boxes, mut hierarchy) = (self.boxes(), Hierarchy::new());
        let chosen = filter.variables(&self.scene);
        for &var in &chosen {
            let element = Item::Variable(var);
            let array = model
                .catalog
                .place(var)
                .and_then(|(array, _)| model.catalog.arrays().element_offset(array));
            let introduced =
                || Item::Introduced(model.sources.item(network.space().variable_origin(var)));
            match boxes.iter().rposition(|members| members.has(element)) {
                Some(index) => hierarchy.add(element, [Item::Box(index)], true),
                None if chosen.len() <= MOST_PROMINENT && self.marked.has(element) => {
                    hierarchy.add(element, [], true)
                }
                None => hierarchy.add(element, [array.map_or_else(introduced, Item::Array)], false),
            }
        }
        let parts = self
            .scene
            .folding
            .fold(&hierarchy, Item::Introduced(Origin::ROOT));
        self.count(&parts, chosen.len(), network.variables().len(), "variable");
        let connectors = network.propagators().map(Item::Propagator).collect();
        self.join(&parts, connectors, filter);
    }

    fn count(&mut self, parts: &[Part], chosen: usize, all: usize, noun: &str) {
        self.notes.push(label::count(all, noun));
        if chosen < all {
            self.notes.push(format!(
                "{} hidden by the filter",
                label::number(all - chosen)
            ));
        }
        let groups = || parts.iter().filter(|part| part.elements != [part.item]);
        let folded: usize = groups().map(|part| part.elements.len()).sum();
        if folded > 0 {
            self.notes.push(format!(
                "{} collapsed into {}",
                label::number(folded),
                label::count(groups().count(), "circle")
            ));
        }
    }

    /// Adds a node for each part, and an edge wherever two of them share one of the `connectors`.
    fn join(&mut self, parts: &[Part], connectors: Vec<Item>, filter: &Filter) {
        let scene = self.scene;
        let only_alive = filter.liveness == Some(Liveness::Alive);
        let conflict = filter.conflict(&scene);
        let place = |connector: Item| match connector {
            _ if only_alive && !scene.is_alive(connector) => None,
            Item::Propagator(id) => (conflict
                .as_ref()
                .is_none_or(|conflict| conflict.contains(&id)))
            .then(|| id.index()),
            Item::Variable(var) => Some(var.index()),
            _ => None,
        };
        // For each node, a sparse bit set of its connectors: the union over what it stands for.
        let mut sets: Vec<Vec<(usize, u64)>> = Vec::new();
        for part in parts {
            let mut node = self.node(part.item, &part.elements);
            (node.parent, node.is_remainder) = (part.parent, part.is_remainder);
            if part.is_remainder && node.shape == Shape::Circle {
                node.detail = format!("{} more", label::number(node.count));
            }
            self.graph.add_node(node);
            // The definitions that the filter hides may be all that ties a conflict together.
            let propagators = part.elements.iter().filter_map(|element| match element {
                Item::Propagator(id) if conflict.is_some() => Some(*id),
                _ => None,
            });
            let definitions = scene.with_definitions(propagators.collect());
            let mut places: Vec<usize> = (part.elements.iter().copied())
                .chain(definitions.into_iter().map(Item::Propagator))
                .flat_map(|element| scene.neighbours(element))
                .filter_map(place)
                .collect();
            places.sort_unstable();
            let word = |run: &[usize]| {
                (
                    run[0] / 64,
                    run.iter().fold(0, |word, place| word | 1 << (place % 64)),
                )
            };
            sets.push(places.chunk_by(|a, b| a / 64 == b / 64).map(word).collect());
        }
        let mut edges = Vec::new();
        let mut dense = vec![0u64; connectors.len().div_ceil(64)];
        for (first, set) in sets.iter().enumerate() {
            set.iter().for_each(|&(index, word)| dense[index] = word);
            for (second, other) in sets.iter().enumerate().skip(first + 1) {
                let common = || {
                    other
                        .iter()
                        .map(|&(index, word)| (index, word & dense[index]))
                        .filter(|word| word.1 != 0)
                };
                let count: usize = common().map(|word| word.1.count_ones() as usize).sum();
                if count > 0 {
                    let shared = || {
                        common()
                            .flat_map(|(index, word)| {
                                (0..64)
                                    .filter(move |bit| word >> bit & 1 == 1)
                                    .map(move |bit| index * 64 + bit)
                            })
                            .map(|place| connectors[place])
                    };
                    let ends = [first, second].map(NodeIndex::new);
                    let in_conflict = scene.blame.is_some()
                        && (ends.iter().all(|&end| self.graph[end].in_conflict)
                            || shared().any(|connector| scene.is_blamed(connector)));
                    edges.push((
                        ends,
                        Edge {
                            shared: shared().take(MOST_SHARED).collect(),
                            count,
                            in_conflict,
                            bends: Vec::new(),
                        },
                    ));
                }
            }
            set.iter().for_each(|&(index, _)| dense[index] = 0);
        }
        if edges.len() > MOST_EDGES && !scene.folding.is_flat() {
            edges.sort_by_key(|(_, edge)| (!edge.in_conflict, std::cmp::Reverse(edge.count)));
            self.notes.push(format!(
                "the weakest {} left out",
                label::count(edges.len() - MOST_EDGES, "edge")
            ));
            edges.truncate(MOST_EDGES);
        }
        for ([first, second], edge) in edges {
            self.graph.add_edge(first, second, edge);
        }
    }
}
