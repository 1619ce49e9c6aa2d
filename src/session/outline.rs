//! What a model holds, counted once when it is opened.

use std::collections::BTreeSet;

use rustc_hash::FxHashSet;

use crate::engine::Life;
use crate::model::Model;
use crate::source::{FileId, Origin};

/// Facts about a model that do not change with the node.
pub struct Outline {
    /// For each node of the tree of procedures, the propagators that it and those below it posted.
    posts: Vec<u32>,
    /// The lines on which something starts that posts a propagator.
    pub posting_lines: FxHashSet<(FileId, u32)>,
    pub posting_files: BTreeSet<FileId>,
    /// The names of the kinds of propagator.
    pub kinds: BTreeSet<&'static str>,
    /// The names of the kinds of variable.
    pub variable_types: BTreeSet<&'static str>,
}

impl Outline {
    pub(super) fn new(model: &Model) -> Self {
        let (sources, space) = (&model.sources, model.space());
        let mut posts = vec![0; sources.origin_count()];
        let ids = || {
            space
                .propagator_ids()
                .filter(|&id| space.life(id) != Life::Discarded)
        };
        ids().for_each(|id| posts[space.origin(id).index()] += 1);
        for origin in sources.origins().rev() {
            if let Some(parent) = sources.parent(origin) {
                posts[parent.index()] += posts[origin.index()];
            }
        }
        let spans = sources
            .origins()
            .filter(|origin| posts[origin.index()] > 0)
            .filter_map(|origin| sources.frame(origin).span());
        let posting_lines: FxHashSet<_> = spans.map(|span| (span.file, span.start.line)).collect();
        Self {
            posting_files: posting_lines.iter().map(|line| line.0).collect(),
            posting_lines,
            kinds: ids().map(|id| space.propagator(id).name()).collect(),
            variable_types: space
                .variables()
                .map(|var| space.domain(var).name())
                .collect(),
            posts,
        }
    }

    /// How many propagators a procedure posted, its sub-procedures included.
    pub fn posts(&self, origin: Origin) -> u32 {
        self.posts[origin.index()]
    }
}
