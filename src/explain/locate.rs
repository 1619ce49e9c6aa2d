//! Finds nodes in the tree that search would make.

use crate::engine::{Space, SpaceStatus, Stop};
use crate::model::Model;
use crate::search::{Explorer, NodeId, NodeKind, Pause, Tree};

/// Goes down a model's search tree, and meets each node as a full search would.
pub(crate) struct Descent {
    explorer: Explorer,
    pub tree: Tree,
    pub node: NodeId,
    /// What search does at a node depends on what it found before: a bound, or weights.
    has_memory: bool,
}

/// Where a solution is in the search tree.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Location {
    /// The alternatives taken from the root.
    pub path: Vec<u16>,
    /// Search finds it there. Otherwise that node fails, since it has already found one as good.
    pub is_found: bool,
}

impl Descent {
    /// Starts at the root, unless `stop` was requested first.
    pub fn new(model: &Model, stop: &Stop) -> Option<Self> {
        let (mut explorer, mut tree) = (Explorer::new(&model.problem), Tree::new());
        let node = explorer.explore_path(&mut tree, &[], stop)?;
        let is_weighted = model
            .problem
            .strategy
            .branchings
            .first()
            .is_some_and(|branching| branching.uses_weights());
        Some(Self {
            explorer,
            tree,
            node,
            has_memory: is_weighted || model.problem.goal.objective().is_some(),
        })
    }

    /// Goes to a child, unless there is none such, search skips it, or it was stopped.
    pub fn enter(&mut self, alternative: usize, stop: &Stop) -> Option<()> {
        let children: Vec<_> = self.tree.children(self.node).collect();
        let child = *children.get(alternative)?;
        for &earlier in children[..alternative].iter().filter(|_| self.has_memory) {
            loop {
                match self
                    .explorer
                    .explore(&mut self.tree, earlier, stop, stop, &mut |_, _| false)
                {
                    Pause::Solution(_) => {}
                    Pause::Exhausted => break,
                    _ => return None,
                }
            }
        }
        let path = self.tree.path(child);
        self.node = self.explorer.explore_path(&mut self.tree, &path, stop)?;
        (self.tree.kind(child) != NodeKind::Skipped).then_some(())
    }
}

/// Follows the branches that agree with `solution`, a space of `model` with every variable fixed.
pub(super) fn locate(model: &Model, solution: &Space, stop: &Stop) -> Option<Location> {
    let mut descent = Descent::new(model, stop)?;
    let mut solution = solution.clone();
    while descent.tree.kind(descent.node) == NodeKind::Choice {
        let agrees = |child: NodeId| {
            solution.save();
            descent
                .tree
                .step(child)
                .decision
                .inspect(|&decision| solution.commit(decision));
            let agrees = solution.status() == SpaceStatus::Stable;
            solution.restore();
            agrees
        };
        let alternative = descent.tree.children(descent.node).position(agrees)?;
        descent.enter(alternative, stop)?;
    }
    Some(Location {
        path: descent.tree.path(descent.node),
        is_found: descent.tree.kind(descent.node) == NodeKind::Solution,
    })
}
