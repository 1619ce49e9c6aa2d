//! The things that can be selected, marked and drawn.

use super::{NamedBox, Network};
use crate::display::{BuiltIn, Display, Sketch};
use crate::engine::{PropagatorId, Space, Var};
use crate::model::Model;
use crate::source::{FileId, FrameKind, Origin, Sources};

/// One thing in a model, or a collection of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Item {
    Propagator(PropagatorId),
    Variable(Var),
    /// All that a procedure posts, its sub-procedures included.
    Procedure(Origin),
    /// What a procedure posts itself, without its sub-procedures.
    OwnPosts(Origin),
    /// What a line of the source posts or declares.
    Line(FileId, u32),
    /// An array of the model's catalog, by its position there.
    Array(usize),
    /// The variables with no name that an item of the model brought in.
    Introduced(Origin),
    /// One of the user's boxes, by its position.
    Box(usize),
    /// An event node, by its position in its view.
    Event(usize),
}

impl Item {
    /// Whether `space` has this item. What is posted during search exists only below that node.
    pub fn exists_in(self, space: &Space) -> bool {
        match self {
            Self::Propagator(id) => id.index() < space.propagator_ids().len(),
            Self::Variable(var) => var.index() < space.variables().len(),
            _ => true,
        }
    }

    /// How the model's displays, or else the built-in ones, draw it.
    pub fn sketch(self, model: &Model, space: &Space) -> Option<Sketch> {
        let mut displays = model
            .displays
            .iter()
            .map(|display| &**display)
            .chain([&BuiltIn as &dyn Display]);
        match self {
            _ if !self.exists_in(space) => None,
            Self::Propagator(id) => {
                displays.find_map(|display| display.propagator(id, space, model))
            }
            Self::Variable(var) => displays.find_map(|display| display.variable(var, space, model)),
            _ => None,
        }
    }

    /// Where it comes from, if that is one place.
    pub fn origin(self, model: &Model, space: &Space) -> Option<Origin> {
        match self {
            _ if !self.exists_in(space) => None,
            Self::Propagator(id) => Some(space.origin(id)),
            Self::Variable(var) => {
                let declared = model.catalog.place(var).map(|(array, _)| array.origin);
                declared
                    .filter(|&origin| origin != Origin::ROOT)
                    .or(Some(space.variable_origin(var)))
            }
            Self::Procedure(origin) | Self::OwnPosts(origin) | Self::Introduced(origin) => {
                Some(origin)
            }
            Self::Array(index) => Some(model.catalog.arrays().get(index)?.origin),
            Self::Line(..) | Self::Box(_) | Self::Event(_) => None,
        }
    }
}

/// The propagators and variables that some items stand for.
#[derive(Clone, Debug, Default)]
pub struct Members {
    propagators: Vec<bool>,
    variables: Vec<bool>,
}

impl Members {
    pub fn of(items: &[Item], model: &Model, network: &Network, boxes: &[NamedBox]) -> Self {
        let (space, sources) = (network.space(), &model.sources);
        let mut members = Self {
            propagators: vec![false; space.propagator_ids().len()],
            variables: vec![false; space.variables().len()],
        };
        let mut origins = Origins::new(sources);
        let mut add = |var: Var| members.variables[space.representative(var).index()] = true;
        let unboxed = items.iter().flat_map(|item| match item {
            Item::Box(index) => boxes.get(*index).map_or(&[][..], |named| &named.items),
            _ => std::slice::from_ref(item),
        });
        for &item in unboxed.filter(|item| item.exists_in(space)) {
            match item {
                Item::Propagator(id) => members.propagators[id.index()] = true,
                Item::Variable(var) => add(var),
                Item::Procedure(origin) => origins.with_descendants[origin.index()] = true,
                Item::OwnPosts(origin) => origins.add_own(origin),
                Item::Line(file, line) => origins.add_line(file, line),
                Item::Array(index) => model
                    .catalog
                    .arrays()
                    .get(index)
                    .into_iter()
                    .flat_map(|array| &array.elements)
                    .for_each(|&var| add(var)),
                Item::Introduced(origin) => (network.variables().iter().copied())
                    .filter(|&var| model.catalog.place(var).is_none())
                    .filter(|&var| sources.is_within(space.variable_origin(var), origin))
                    .for_each(&mut add),
                Item::Box(_) | Item::Event(_) => {}
            }
        }
        if let Some(chosen) = origins.finish() {
            for id in network
                .propagators()
                .filter(|&id| chosen[space.origin(id).index()])
            {
                members.propagators[id.index()] = true;
            }
            for &var in network.variables() {
                if Item::Variable(var)
                    .origin(model, space)
                    .is_some_and(|origin| chosen[origin.index()])
                {
                    add(var);
                }
            }
        }
        members
    }

    pub fn has_propagator(&self, id: PropagatorId) -> bool {
        self.propagators.get(id.index()) == Some(&true)
    }

    pub fn has_variable(&self, var: Var) -> bool {
        self.variables.get(var.index()) == Some(&true)
    }

    /// Whether a propagator or a variable is among them.
    pub fn has(&self, item: Item) -> bool {
        match item {
            Item::Propagator(id) => self.has_propagator(id),
            Item::Variable(var) => self.has_variable(var),
            _ => false,
        }
    }

    /// How many propagators and how many variables there are.
    pub fn counts(&self) -> (usize, usize) {
        let count = |flags: &[bool]| flags.iter().filter(|&&flag| flag).count();
        (count(&self.propagators), count(&self.variables))
    }

    /// Adds the parameters of the propagators.
    pub fn add_parameters(&mut self, network: &Network) {
        for id in network
            .space()
            .propagator_ids()
            .filter(|id| self.propagators[id.index()])
        {
            network
                .variables_of(id)
                .iter()
                .for_each(|var| self.variables[var.index()] = true);
        }
    }

    /// Adds the propagators on the variables.
    pub fn add_propagators(&mut self, network: &Network) {
        for &var in network
            .variables()
            .iter()
            .filter(|var| self.variables[var.index()])
        {
            network
                .propagators_on(var)
                .iter()
                .for_each(|id| self.propagators[id.index()] = true);
        }
    }
}

/// A choice of nodes in the tree of procedures.
struct Origins<'a> {
    sources: &'a Sources,
    with_descendants: Vec<bool>,
    alone: Vec<Origin>,
}

impl<'a> Origins<'a> {
    fn new(sources: &'a Sources) -> Self {
        Self {
            sources,
            with_descendants: vec![false; sources.origin_count()],
            alone: Vec::new(),
        }
    }

    /// Adds `top` and what lies below it, up to the calls of the user's own procedures.
    fn add_own(&mut self, top: Origin) {
        let sources = self.sources;
        let is_procedure = |origin: Origin| {
            let is_body = |child: Origin| sources.instance(child) != sources.instance(origin);
            let frame = sources.frame(origin);
            frame.kind() == FrameKind::Call
                && frame.label() != "forall"
                && sources.children(origin).any(is_body)
        };
        let mut stack = vec![top];
        while let Some(origin) = stack.pop() {
            self.alone.push(origin);
            stack.extend(
                sources
                    .children(origin)
                    .filter(|&child| !is_procedure(child)),
            );
        }
    }

    /// Adds what starts on the line or, if nothing does, the innermost things that run through it.
    fn add_line(&mut self, file: FileId, line: u32) {
        let sources = self.sources;
        let touching = || {
            let spans = sources
                .origins()
                .filter_map(|origin| Some((origin, sources.frame(origin).span()?)));
            spans.filter(|(_, span)| span.file == file && span.touches_line(line))
        };
        let latest_start = touching().map(|(_, span)| span.start.line).max();
        for (origin, _) in touching().filter(|(_, span)| Some(span.start.line) == latest_start) {
            self.with_descendants[origin.index()] = true;
        }
    }

    /// For each node, whether it is chosen; or `None` if none is.
    fn finish(self) -> Option<Vec<bool>> {
        let mut chosen = self.with_descendants;
        if self.alone.is_empty() && !chosen.contains(&true) {
            return None;
        }
        for origin in self.sources.origins() {
            chosen[origin.index()] |= self
                .sources
                .parent(origin)
                .is_some_and(|parent| chosen[parent.index()]);
        }
        self.alone
            .iter()
            .for_each(|origin| chosen[origin.index()] = true);
        Some(chosen)
    }
}
