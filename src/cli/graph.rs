//! `investigator graph`: a view of a node, as DOT or SVG.

use std::process::ExitCode;

use clap::{Args, ValueEnum};

use super::arguments::ModelArguments;
use super::console::{self, Outcome};
use super::node::NodePath;
use super::progress;
use crate::graph::{Filter, Folding, Network, Scene, View};
use crate::minizinc::Purpose;
use crate::search::Replayer;
use crate::source::Diagnostic;

/// A graph of up to this many propagators or variables is never collapsed.
const UNFOLDED: usize = 300;
/// `--expand` is refused beyond this many, since edges can be quadratic in number.
const MOST_EXPANDED: usize = 3000;

const EXAMPLES: &str = "\
Examples:
  investigator graph roster.mzn --format svg > roster.svg
  investigator graph example:money --view variables --node 0 | dot -Tpdf > money.pdf";

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Kind {
    /// Propagators, joined where they share a variable
    Propagators,
    /// Variables, joined where they share a propagator
    Variables,
    /// The tree of procedures
    Procedures,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Format {
    Dot,
    Svg,
}

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Graph {
    #[command(flatten)]
    model: ModelArguments,

    /// What to draw
    #[arg(long, value_enum, default_value = "propagators")]
    view: Kind,

    /// The node of the search tree: the alternatives taken from the root, such as 0.1.1
    #[arg(long, value_name = "PATH")]
    node: Option<NodePath>,

    /// What to write
    #[arg(long, value_enum, default_value = "dot")]
    format: Format,

    /// Collapse nothing, even in a large model
    #[arg(long)]
    expand: bool,
}

impl Graph {
    pub fn run(self) -> Outcome {
        let stop = console::begin(None);
        let model = self.model.load(Purpose::Debug, &stop)?.model;
        model.warnings.iter().for_each(console::report);
        progress::say(|| "drawing the graph".into());
        let interrupted = || Diagnostic::error("stopped before the graph was drawn");
        let steps = self
            .node
            .unwrap_or_default()
            .steps(&self.model, &model, &stop)?
            .ok_or_else(interrupted)?;
        let space = Replayer::new(&model.problem)
            .space(&steps, &stop)
            .ok_or_else(interrupted)?;
        let network = Network::new(&model, space, &stop);
        let (view, size) = match self.view {
            Kind::Propagators => (View::Propagators, network.space().propagator_ids().len()),
            Kind::Variables => (View::Variables, network.variables().len()),
            Kind::Procedures => (View::Procedures, network.space().propagator_ids().len()),
        };
        if self.expand && size > MOST_EXPANDED {
            let error = Diagnostic::error(format!(
                "the graph would have {size} nodes, and at most {MOST_EXPANDED} are expanded"
            ));
            return Err(error
                .with_help(
                    "leave out --expand, or open the model in the window and filter it there",
                )
                .into());
        }
        let folding = if self.expand || size <= UNFOLDED {
            Folding::flat()
        } else {
            Folding::default()
        };
        let mut diagram =
            Scene::new(&model, &network, &folding).draw(view, &Filter::default(), &stop);
        let text = match self.format {
            Format::Dot => diagram.to_dot(),
            Format::Svg => {
                diagram.lay_out(None, &stop);
                diagram.to_svg()
            }
        };
        if stop.is_requested() {
            return Err(interrupted().into());
        }
        console::print(&text)?;
        Ok(ExitCode::SUCCESS)
    }
}
