//! `investigator why`: why a node failed, or a value was lost.

use std::process::ExitCode;

use clap::Args;

use super::asking::{Asking, UNDECIDED};
use super::console::{self, Outcome};
use super::node::NodePath;
use super::progress;
use crate::engine::Stop;
use crate::explain::{self, Account, Assignment, Effect, Style};
use crate::model::Model;

const EXAMPLES: &str = "\
Examples:
  investigator why roster.mzn --node 0.1.1     Why that node fails
  investigator why example:money --lost 'S=8'  Why propagation at the root rules that out

Exit code: 0 on any answer, 3 if there is none in time, 2 on an error.";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
pub(super) struct Why {
    #[command(flatten)]
    asking: Asking,

    /// The node of the search tree, such as 0.1.1; the root if not given
    #[arg(long, value_name = "PATH")]
    node: Option<NodePath>,

    /// Explain the loss of this value, such as 'x[3]=5', rather than the node's failure
    #[arg(long, value_name = "VARIABLE=VALUE")]
    lost: Option<String>,
    /// List every step, however many there are
    #[arg(short = 'v', long)]
    verbose: bool,
}

impl Why {
    pub fn run(self) -> Outcome {
        let stop = console::begin(self.asking.time_limit);
        let lost = self
            .lost
            .as_ref()
            .map(|text| Assignment::read("--lost", text))
            .transpose()?;
        let Some(loaded) = self.asking.load(&stop)? else {
            self.asking
                .unopened_note()
                .inspect(|note| console::remark(&format!("note: {note}")));
            return self.print(
                &explain::Why::Undecided.into(),
                &Model::new(""),
                Effect::Failure,
                &stop,
            );
        };
        progress::say(|| "tracing the propagation".into());
        let model = &loaded.model;
        let effect = match lost.filter(|_| loaded.collapse.is_none()) {
            Some(lost) => lost.as_lost(model)?,
            None => Effect::Failure,
        };
        let answer =
            match self
                .node
                .clone()
                .unwrap_or_default()
                .steps(&self.asking.model, model, &stop)?
            {
                Some(steps) => Account::new(&loaded.subject(), model, &steps, effect, &stop),
                None => explain::Why::Undecided.into(),
            };
        let code = self.print(&answer, model, effect, &stop)?;
        answer
            .notes
            .iter()
            .for_each(|note| console::remark(&format!("note: {note}")));
        if loaded.collapse.is_some() && answer.story.is_none() {
            console::remark(
                "note: the compiler reduced the whole model to `false`; `investigator conflicts` says why",
            );
        } else if (&answer.chain, effect) == (&explain::Why::DoesNotHappen, Effect::Failure) {
            let option = self.node.as_ref().map(|node| format!(" --node {node}"));
            console::remark(&format!(
                "help: if there is no solution below it, `investigator conflicts{}` says why",
                option.unwrap_or_default()
            ));
        }
        Ok(code)
    }

    fn print(&self, answer: &Account, model: &Model, effect: Effect, stop: &Stop) -> Outcome {
        let colour = console::wants_colour(&std::io::stdout());
        let text = if self.asking.json {
            answer.to_json(model, effect)
        } else {
            answer.render(
                model,
                effect,
                Style {
                    colour,
                    is_verbose: self.verbose,
                },
            )
        };
        console::answer(&text, stop)?;
        Ok(ExitCode::from(if answer.chain == explain::Why::Undecided {
            UNDECIDED
        } else {
            0
        }))
    }
}
