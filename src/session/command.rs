//! All that a user can ask for.

use std::path::PathBuf;

use super::{Amend, Ask, Breakpoint, Labels, Measure, Reach, Searcher, VariableQuery};
use crate::graph::{Filter, Item, Point, View};
use crate::minizinc::Input;
use crate::search::NodeId;
use crate::source::{Diagnostic, Span};
use crate::symbolic::Pass;

/// A change to a [`Session`](super::Session).
#[derive(Clone, Debug)]
pub enum Command {
    /// Opens a model with its data, or a saved session.
    Open(Input),
    /// Reads the model's files again, and keeps the notes that still apply.
    Reload,
    /// Changes the session's copy of the source, and keeps the notes that still apply.
    Amend(Amend),
    Save(PathBuf),
    /// Throws away unsaved work that was offered for recovery.
    DeleteRecoverable(PathBuf),
    DismissNews,
    /// Shows an error that arose outside the session.
    Report(Diagnostic),
    DismissError,

    Tree(TreeCommand),
    /// Stops whatever is running.
    Stop,
    /// Carries on with the search that last paused.
    Resume,
    /// Throws the tree away.
    Reset,
    /// Throws the tree away, and starts this search.
    SearchWith(Searcher),
    /// Asks MiniZinc for the solvers that can be recorded.
    FindSolvers,
    /// Has the run analysed, once search rests.
    Analyse,
    /// Has the conflicts of its repeated subtrees looked for, even if that runs the compiler.
    ExplainRepeats,
    /// Has the run compared with the one before, once search rests.
    CompareRuns,
    ToggleBookmark(NodeId),
    ToggleStopNode(NodeId),
    ToggleBreakpoint(Breakpoint),
    /// Compares other nodes with the selected one, or goes back to comparing with the parent.
    ToggleComparison,
    SetLabels(Labels),
    HideFailed,
    SetMemoryLimit(usize),
    /// Adds a symbolic pass or takes it away, and starts search afresh.
    TogglePass(Pass),

    Select(Vec<Item>),
    /// Adds to the selection, or takes out of it.
    ToggleSelected(Item),
    ToggleMark(Item),
    /// Shows a place in the source.
    ShowSpan(Span),
    /// Goes to a view. With no filter given, the present one is kept.
    Show(View, Option<Filter>),
    Back,
    Forward,
    SetFilter(Filter),
    Expand(Item),
    Collapse(Item),
    /// Forgets what was expanded, and lays the graph out afresh.
    ResetGraph,
    MoveNode(Item, Point),
    /// Gathers the selection under this name.
    MakeBox(String),
    RemoveBox(usize),
    SetVariableQuery(VariableQuery),
    SetLayout(String),

    RecordProfile,
    SetHeat(Option<Measure>),
    FindConflict,
    Ask(Ask),
}

/// A command that has to read the search tree. It is put off for as long as search is writing to that.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TreeCommand {
    /// Explores below the node that the user selected, if any is left to do there, or else the whole tree.
    Explore(Reach),
    Select(NodeId),
    Move(Move),
    /// Collapses or expands a node.
    Fold(NodeId, bool),
    /// Shows all that is below the selected node.
    Unhide,
}

/// A way from the selected node to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Move {
    Up,
    Down,
    Left,
    Right,
    Root,
    PreviousSolution,
    NextSolution,
}
