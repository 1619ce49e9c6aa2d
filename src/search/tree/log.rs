//! What a search other than our plain one has said of its nodes: labels, nogoods and domains.
//!
//! Sessions of format 2 hold these structs field by field, so a change here needs a new format.

use serde::{Deserialize, Serialize};

use super::{NONE, NodeId};
use crate::engine::{Decision, Relation, Var};

/// One of the solver's variables.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Named {
    /// What the modeller would call it.
    pub name: String,
    /// The same variable in our model.
    #[serde(skip)]
    pub var: Option<Var>,
}

/// A branch, a literal of a nogood, or a node of an implication graph.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Label {
    pub text: String,
    /// Its position in [`Log::variables`].
    pub variable: Option<u32>,
    pub relation: Option<Relation>,
    /// The value, if our engine can be told the same.
    pub value: Option<i64>,
}

/// A domain as the solver wrote it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Domain {
    pub variable: u32,
    pub text: String,
    /// Its ranges, if it is of an integer or a Boolean.
    pub ranges: Option<Vec<(i64, i64)>>,
}

/// What made something true in a learning search.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Cause {
    Decision,
    /// Analysis stopped there, so it is a premise of the nogood.
    Premise,
    /// The model's propagator with this index.
    Propagator(u32),
    /// The nogood at this position.
    Nogood(u32),
    /// It follows from other facts about the same variable, or by no one constraint.
    Domain,
}

/// A node of an implication graph. `F` says what a fact is.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Inference<F = u32> {
    /// What became true. The failure itself has nothing here.
    pub fact: Option<F>,
    pub cause: Cause,
    /// The positions of the inferences that it follows from.
    pub antecedents: Vec<u32>,
}

/// The clause that was learned at a failure.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Nogood {
    /// Labels, one of which must hold.
    pub literals: Vec<u32>,
    /// The positions of the earlier nogoods that it was derived from.
    pub uses: Vec<u32>,
    /// The indices of the propagators that it was derived from, if the solver is ours.
    pub propagators: Vec<u32>,
    /// The choice that search jumps back to, if the solver has said so in advance.
    pub backjump: Option<u32>,
    /// The failure first. It is empty unless the solver is ours and there was room.
    pub graph: Vec<Inference>,
}

impl Nogood {
    fn memory(&self) -> usize {
        let edges: usize = self.graph.iter().map(|it| it.antecedents.len() + 4).sum();
        let numbers = self.literals.len() + self.uses.len() + self.propagators.len() + edges;
        size_of::<(u32, Self)>() + size_of_val(&*self.graph) + 4 * numbers
    }
}

/// One node as it arrived.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
struct Entry {
    node: u32,
    thread: u32,
    /// Where its domains end in the list of all.
    domains_end: u32,
}

/// All that a [`Tree`](super::Tree) knows beyond its shape.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Log {
    /// What to call the search, as the subject of a sentence.
    pub solver: String,
    /// The solver has said that it searched everything.
    pub is_exhausted: bool,
    pub restarts: u64,
    /// The solutions that the solver sent again as failures. Each counts as two nodes, as it does there.
    pub exclusions: u32,
    /// What is wrong with the record, or missing from it.
    pub remarks: Vec<String>,
    pub variables: Vec<Named>,
    /// The first is that of the nodes which came with none.
    pub labels: Vec<Label>,
    pub domains: Vec<Domain>,
    /// Each with its node, in the order of arrival.
    pub nogoods: Vec<(u32, Nogood)>,
    entries: Vec<Entry>,
    domain_lists: Vec<u32>,
    /// The position of each node's entry.
    #[serde(skip)]
    places: Vec<u32>,
    /// The bytes of the texts and the nogoods.
    #[serde(skip)]
    bytes: usize,
}

/// About what a text costs beyond its letters, with its entry in a table that finds it again.
const TEXT_BYTES: usize = 160;

impl Log {
    pub const NO_LABEL: u32 = 0;
    pub const NO_LABEL_TEXT: &str = "(no label)";

    pub fn new(solver: impl Into<String>) -> Self {
        let mut log = Self {
            solver: solver.into(),
            ..Self::default()
        };
        log.add_label(Label {
            text: Self::NO_LABEL_TEXT.into(),
            ..Label::default()
        });
        log
    }

    pub fn memory(&self) -> usize {
        self.bytes + size_of_val(&*self.entries) + 4 * (self.domain_lists.len() + self.places.len())
    }

    /// Adds a remark, unless it has been made or there are plenty.
    pub fn remark(&mut self, remark: impl Into<String>) {
        let remark = remark.into();
        if self.remarks.len() < 20 && !self.remarks.contains(&remark) {
            self.remarks.push(remark);
        }
    }

    pub fn add_variable(&mut self, name: String, var: Option<Var>) -> u32 {
        self.bytes += TEXT_BYTES + 2 * name.len();
        self.variables.push(Named { name, var });
        self.variables.len() as u32 - 1
    }

    pub fn add_label(&mut self, label: Label) -> u32 {
        self.bytes += TEXT_BYTES + 2 * label.text.len();
        self.labels.push(label);
        self.labels.len() as u32 - 1
    }

    pub fn add_domain(&mut self, domain: Domain) -> u32 {
        self.bytes += TEXT_BYTES + 4 * domain.text.len();
        self.domains.push(domain);
        self.domains.len() as u32 - 1
    }

    pub(super) fn add_entry(
        &mut self,
        node: NodeId,
        thread: u32,
        domains: &[u32],
        nogood: Option<Nogood>,
    ) {
        if self.domain_lists.len() + domains.len() < NONE as usize {
            self.domain_lists.extend(domains);
        }
        self.places
            .resize(self.places.len().max(node.index() + 1), NONE);
        self.places[node.index()] = self.entries.len() as u32;
        self.entries.push(Entry {
            node: node.0,
            thread,
            domains_end: self.domain_lists.len() as u32,
        });
        self.add_nogood(node, nogood);
    }

    /// Adds the nogood of the node that arrived last.
    pub(super) fn add_nogood(&mut self, node: NodeId, nogood: Option<Nogood>) {
        self.bytes += nogood.as_ref().map_or(0, Nogood::memory);
        self.nogoods.extend(nogood.map(|nogood| (node.0, nogood)));
    }

    /// What a label tells our engine, unless it is left out.
    pub fn decision(&self, label: u32) -> Option<Decision> {
        let label = self.labels.get(label as usize)?;
        let var = self.variables[label.variable? as usize].var?;
        Some(Decision::new(var, label.relation?, label.value?))
    }

    /// A nogood as a clause in the model's names.
    pub fn clause_text(&self, nogood: &Nogood) -> String {
        let texts = nogood.literals.iter();
        let texts: Vec<_> = texts.map(|&it| &*self.labels[it as usize].text).collect();
        texts.join(" ∨ ")
    }

    /// The nodes in the order in which they arrived.
    pub fn arrivals(&self) -> impl Iterator<Item = NodeId> {
        self.entries.iter().map(|entry| NodeId(entry.node))
    }

    fn place(&self, node: NodeId) -> Option<usize> {
        let place = *self.places.get(node.index())?;
        (place != NONE).then_some(place as usize)
    }

    /// The nodes that the thread of `node` sent after it.
    pub(super) fn later(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        let start = self.place(node).map_or(self.entries.len(), |it| it + 1);
        let thread = self.thread(node);
        let later = self.entries[start..].iter();
        (later.filter(move |it| it.thread == thread)).map(|it| NodeId(it.node))
    }

    pub fn thread(&self, node: NodeId) -> u32 {
        self.place(node).map_or(0, |it| self.entries[it].thread)
    }

    /// The domains that the solver sent with `node`.
    pub fn domains_at(&self, node: NodeId) -> impl Iterator<Item = &Domain> {
        let end = |place: usize| self.entries[place].domains_end as usize;
        let range = (self.place(node)).map_or(0..0, |it| it.checked_sub(1).map_or(0, end)..end(it));
        (self.domain_lists[range].iter()).map(|&it| &self.domains[it as usize])
    }

    /// The nogood that was learned at `node`.
    pub fn nogood_at(&self, node: NodeId) -> Option<&Nogood> {
        let place_of = |it: &(u32, Nogood)| self.place(NodeId(it.0));
        let found = self
            .nogoods
            .binary_search_by_key(&self.place(node), place_of);
        Some(&self.nogoods[found.ok()?].1)
    }

    /// The node at which the nogood at `position` was learned.
    pub fn node_of(&self, position: usize) -> NodeId {
        NodeId(self.nogoods[position].0)
    }

    /// Forgets which propagators took part, for a model that numbers them otherwise.
    pub fn forget_propagators(&mut self) {
        for (_, nogood) in &mut self.nogoods {
            (nogood.propagators, nogood.graph) = Default::default();
        }
    }

    /// Whether it names no propagator beyond the first `count`.
    pub fn fits_propagators(&self, count: usize) -> bool {
        self.nogoods.iter().all(|(_, nogood)| {
            let in_graph = nogood.graph.iter().filter_map(|it| match it.cause {
                Cause::Propagator(index) => Some(index),
                _ => None,
            });
            (in_graph.chain(nogood.propagators.iter().copied())).all(|it| (it as usize) < count)
        })
    }

    /// Makes a log that has been read ready for a tree of so many `nodes`, unless it refers to what is not there.
    pub(super) fn check(&mut self, nodes: usize) -> Result<(), &'static str> {
        let below = |numbers: &[u32], limit: usize| numbers.iter().all(|&it| (it as usize) < limit);
        let (labels, variables) = (self.labels.len(), self.variables.len());
        let is_sound = |(position, (node, nogood)): (usize, &(u32, Nogood))| {
            let is_inferred = |(at, it): (usize, &Inference)| {
                below(it.fact.as_slice(), labels)
                    && below(&it.antecedents, nogood.graph.len())
                    && it.antecedents.iter().all(|&it| it as usize > at)
                    && !matches!(it.cause, Cause::Nogood(used) if used as usize >= position)
            };
            below(&[*node], nodes)
                && below(nogood.backjump.as_slice(), nodes)
                && below(&nogood.literals, labels)
                && below(&nogood.uses, position)
                && nogood.graph.iter().enumerate().all(is_inferred)
        };
        let ends = self.entries.iter().map(|it| it.domains_end as usize);
        if !(labels > 0
            && (self.labels.iter()).all(|it| below(it.variable.as_slice(), variables))
            && (self.domains.iter()).all(|it| below(&[it.variable], variables))
            && below(&self.domain_lists, self.domains.len())
            && ends.chain([self.domain_lists.len()]).is_sorted()
            && self.entries.iter().all(|it| below(&[it.node], nodes))
            && self.nogoods.iter().enumerate().all(is_sound))
        {
            return Err("its log refers to what is not there");
        }
        self.places = vec![NONE; nodes];
        for (place, entry) in (0..).zip(&self.entries) {
            self.places[entry.node as usize] = place;
        }
        let nogoods: usize = self.nogoods.iter().map(|it| it.1.memory()).sum();
        self.bytes = nogoods + TEXT_BYTES * (labels + variables + self.domains.len());
        Ok(())
    }
}
