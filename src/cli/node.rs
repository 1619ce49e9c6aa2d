//! `--node`: a path through the search tree.

use super::arguments::ModelArguments;
use super::asking::unless_stopped;
use super::console;
use crate::engine::Stop;
use crate::explain::Descent;
use crate::model::Model;
use crate::profiler::Account;
use crate::search::{Explorer, Replayer, Step, Tree};
use crate::source::Diagnostic;

/// The alternatives taken from a root, and how many restarts come before that.
#[derive(Clone, Debug, Default)]
pub(super) struct NodePath(Vec<u16>, usize);

impl std::str::FromStr for NodePath {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (run, text) = text.split_once(':').unwrap_or(("1", text));
        let restarts = run.parse::<usize>().ok().and_then(|it| it.checked_sub(1));
        let restarts =
            restarts.ok_or("give the run before the colon, counted from 1, such as 3:0.1.1")?;
        if text.is_empty() || text == "root" {
            return Ok(Self(Vec::new(), restarts));
        }
        let path = text.split('.').map(str::parse).collect::<Result<_, _>>();
        path.map(|path| Self(path, restarts)).map_err(|_| {
            "give the alternatives taken from the root, counted from 0, such as 0.1.1".into()
        })
    }
}

fn no_such_node() -> Diagnostic {
    Diagnostic::error("the session's search tree has no such node")
        .with_help("the window's pane This node gives the path of each node")
}

impl std::fmt::Display for NodePath {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        if self.1 > 0 {
            write!(f, "{}:", self.1 + 1)?;
        }
        let Some((first, rest)) = self.0.split_first() else {
            return f.write_str("root");
        };
        write!(f, "{first}")?;
        rest.iter().try_for_each(|step| write!(f, ".{step}"))
    }
}

impl NodePath {
    /// The steps to a node that `tree` has already. Says how far our replay is that of its solver.
    fn recorded_steps(
        &self,
        tree: &Tree,
        model: &Model,
        stop: &Stop,
    ) -> Result<Option<Vec<Step>>, Diagnostic> {
        let node = (tree.roots().get(self.1)).and_then(|&root| tree.follow(root, &self.0));
        let node = node.ok_or_else(no_such_node)?;
        let steps = tree.steps(node);
        if let Some(mut account) = Account::new(tree, node) {
            let Some(space) = Replayer::new(&model.problem).space(&steps, stop) else {
                return Ok(None);
            };
            account.compare(model, &space);
            (account.caveats().iter()).for_each(|it| console::remark(&format!("note: {it}")));
        }
        Ok(Some(steps))
    }

    /// The steps that search takes to the node, unless time ran out. In a session, it is a node of
    /// the saved tree.
    pub fn steps(
        &self,
        given: &ModelArguments,
        model: &Model,
        stop: &Stop,
    ) -> Result<Option<Vec<Step>>, Diagnostic> {
        if self.0.is_empty() && self.1 == 0 {
            return Ok(Some(Vec::new()));
        }
        let saved = given.session(stop)?.and_then(|it| it.tree.as_ref());
        if let Some(tree) = saved.filter(|it| it.log().is_some() || self.1 > 0) {
            return self.recorded_steps(tree, model, stop);
        }
        if self.1 > 0 {
            let error = Diagnostic::error("only a saved session has the runs after a restart");
            return Err(error.with_help("make one with `investigator record`"));
        }
        if let Some(mut tree) = given
            .session(stop)?
            .and_then(|session| session.tree.clone())
        {
            let node =
                Explorer::resume(&model.problem, &tree).explore_path(&mut tree, &self.0, stop);
            return unless_stopped(
                node.map(|node| tree.steps(node)).ok_or_else(no_such_node),
                stop,
            );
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
                format!("node {}", Self(self.0[..depth].to_vec(), 0))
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
