//! Conditions on which search pauses.

use crate::engine::{Names, Space, Stop, Var};
use crate::graph::{Item, label};
use crate::model::Model;
use crate::search::{NodeId, Replayer, Tree};

/// Search pauses at a node where this has just come true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Breakpoint {
    Fixed(Var),
    Loses(Var, i64),
    /// This propagator fails, or one that this procedure posted.
    Fails(Item),
}

impl Breakpoint {
    fn holds(self, model: &Model, space: &Space) -> bool {
        match self {
            Self::Fixed(var) => Item::Variable(var).exists_in(space) && space.is_determined(var),
            Self::Loses(var, value) => {
                Item::Variable(var).exists_in(space) && !space.snapshot(var).allows(value)
            }
            Self::Fails(item) => space
                .failure()
                .and_then(|failure| failure.propagator())
                .is_some_and(|culprit| match item {
                    Item::Procedure(origin) => {
                        model.sources.is_within(space.origin(culprit), origin)
                    }
                    // What replaces a propagator during search has its origin, and fails in its name.
                    Item::Propagator(id) if !Item::Propagator(culprit).exists_in(model.space()) => {
                        item.exists_in(space) && space.origin(id) == space.origin(culprit)
                    }
                    _ => item == Item::Propagator(culprit),
                }),
        }
    }

    /// What it watches.
    pub fn subject(self) -> Item {
        match self {
            Self::Fixed(var) | Self::Loses(var, _) => Item::Variable(var),
            Self::Fails(item) => item,
        }
    }

    pub fn describe(self, model: &Model) -> String {
        match self {
            Self::Fixed(var) => format!("{} is fixed", model.variable(var)),
            Self::Loses(var, value) => {
                format!("{} loses {}", model.variable(var), model.value(var, value))
            }
            Self::Fails(item) => format!(
                "{} fails",
                label::shorten(&label::item(item, model, model.space(), &[]), 60)
            ),
        }
    }
}

/// Tells a condition that has just come true from one that already held at the parent.
pub(super) struct Watcher<'a> {
    model: &'a Model,
    breakpoints: &'a [Breakpoint],
    /// For each breakpoint, a bit for each node at which it is known to hold.
    holding: Vec<Vec<u64>>,
    replayer: Option<Replayer>,
}

impl<'a> Watcher<'a> {
    pub fn new(model: &'a Model, breakpoints: &'a [Breakpoint]) -> Self {
        let replayer = (!breakpoints.is_empty()).then(|| Replayer::new(&model.problem));
        Self {
            model,
            breakpoints,
            holding: vec![Vec::new(); breakpoints.len()],
            replayer,
        }
    }

    fn holds_at(&self, index: usize, node: NodeId) -> bool {
        self.holding[index]
            .get(node.index() / 64)
            .is_some_and(|word| word >> (node.index() % 64) & 1 == 1)
    }

    /// Notes what holds at a node, and says whether anything does.
    pub fn see(&mut self, node: NodeId, space: &Space) -> bool {
        let mut any = false;
        for (breakpoint, bits) in self.breakpoints.iter().zip(&mut self.holding) {
            if breakpoint.holds(self.model, space) {
                bits.resize(bits.len().max(node.index() / 64 + 1), 0);
                bits[node.index() / 64] |= 1 << (node.index() % 64);
                any = true;
            }
        }
        any
    }

    /// As [`see`](Self::see), for a node whose space has to be made again.
    pub fn revisit(&mut self, tree: &Tree, node: NodeId, stop: &Stop) {
        if let Some(space) = self
            .replayer
            .as_mut()
            .and_then(|replayer| replayer.space(&tree.steps(node), stop))
        {
            self.see(node, &space);
        }
    }

    /// A breakpoint that has come true at `node`, which has been seen.
    pub fn hit(&mut self, tree: &Tree, node: NodeId, stop: &Stop) -> Option<Breakpoint> {
        let parent = tree.parent(node);
        let find = |watcher: &Self| {
            (0..watcher.breakpoints.len()).find(|&index| {
                watcher.holds_at(index, node)
                    && parent.is_none_or(|parent| !watcher.holds_at(index, parent))
            })
        };
        find(self)?;
        // The parent may have been explored before this watcher was there.
        parent
            .into_iter()
            .for_each(|parent| self.revisit(tree, parent, stop));
        find(self).map(|index| self.breakpoints[index])
    }
}
