//! `--node`: a path through the search tree.

use super::arguments::ModelArguments;
use super::asking::unless_stopped;
use crate::engine::Stop;
use crate::explain::Descent;
use crate::model::Model;
use crate::search::{Explorer, Step};
use crate::source::Diagnostic;

/// The alternatives taken from the root.
#[derive(Clone, Debug, Default)]
pub(super) struct NodePath(Vec<u16>);

impl std::str::FromStr for NodePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if text.is_empty() || text == "root" {
            return Ok(Self::default());
        }
        let path = text.split('.').map(str::parse).collect::<Result<_, _>>();
        path.map(Self).map_err(|_| {
            "give the alternatives taken from the root, counted from 0, such as 0.1.1".into()
        })
    }
}

impl std::fmt::Display for NodePath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Some((first, rest)) = self.0.split_first() else {
            return f.write_str("root");
        };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|step| write!(f, ".{step}"))
    }
}

impl NodePath {
    /// The steps that search takes to the node, unless time ran out. In a session, it is a node of
    /// the saved tree.
    pub fn steps(
        &self,
        given: &ModelArguments,
        model: &Model,
        stop: &Stop,
    ) -> Result<Option<Vec<Step>>, Diagnostic> {
        if self.0.is_empty() {
            return Ok(Some(Vec::new()));
        }
        if let Some(mut tree) = given
            .session(stop)?
            .and_then(|session| session.tree.clone())
        {
            let node =
                Explorer::resume(&model.problem, &tree).explore_path(&mut tree, &self.0, stop);
            let error = Diagnostic::error("the session's search tree has no such node")
                .with_help("the window's pane This node gives the path of each node");
            return unless_stopped(node.map(|node| tree.steps(node)).ok_or(error), stop);
        }
        let Some(mut descent) = Descent::new(model, stop) else {
            return Ok(None);
        };
        for (depth, &alternative) in self.0.iter().enumerate() {
            let count = descent.tree.children(descent.node).count();
            if descent.enter(alternative.into(), stop).is_some() {
                continue;
            }
            let name = if depth == 0 {
                "the root".to_owned()
            } else {
                format!("node {}", Self(self.0[..depth].to_vec()))
            };
            let help = match count {
                0 => format!("{name} is a leaf"),
                _ if usize::from(alternative) < count => {
                    format!("search never takes alternative {alternative} of {name}")
                }
                _ => format!("{name} has the alternatives 0 to {}", count - 1),
            };
            let error = Diagnostic::error(format!("the search tree has no node {self}"));
            return unless_stopped(Err(error.with_help(help)), stop);
        }
        Ok(Some(descent.tree.steps(descent.node)))
    }
}
