//! `investigator why`: why a node failed, a value was lost, or a solution is not another.

use std::process::ExitCode;

use clap::Args;

use super::asking::{Asking, UNDECIDED, unless_stopped};
use super::console::{self, Outcome};
use super::node::NodePath;
use super::progress;
use crate::advice::Demand;
use crate::engine::Stop;
use crate::explain::{self, Account, Assignment, Effect, Style};
use crate::model::Model;
use crate::search::Replayer;
use crate::source::{Diagnostic, read_text};

const EXAMPLES: &str = "\
Examples:
  investigator why roster.mzn --node 0.1.1     Why that node fails
  investigator why example:money --lost 'S=8'  Why propagation at the root rules that out
  investigator why plan.mzn --not 'x[3] = 5'   The nearest solution with that, or why there is none
  investigator why plan.mzn --better           What stops the objective from improving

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
    /// Ask for a solution in which this MiniZinc condition holds, or for why there is none
    #[arg(
        long,
        value_name = "CONDITION",
        group = "demand",
        conflicts_with = "lost",
        allow_hyphen_values = true
    )]
    not: Option<String>,
    /// Ask what stops the objective from improving
    #[arg(long, group = "demand", conflicts_with = "lost")]
    better: bool,
    /// The solution to stay near or improve on, as .dzn or JSON; otherwise that at --node, or the best that is found
    #[arg(long, value_name = "FILE", requires = "demand", conflicts_with_all = ["node", "values"])]
    solution: Option<std::path::PathBuf>,
    /// That solution itself, such as 'x = [1, 2, 3]'
    #[arg(
        long,
        value_name = "DATA",
        requires = "demand",
        conflicts_with = "node"
    )]
    values: Option<String>,
    /// List every step, however many there are
    #[arg(short = 'v', long)]
    verbose: bool,
}

impl Why {
    pub fn run(self) -> Outcome {
        let stop = console::begin(self.asking.time_limit);
        if let Some(demand) = self
            .not
            .clone()
            .map(Demand::Condition)
            .or(self.better.then_some(Demand::Better))
        {
            return self.meet(&demand, &stop);
        }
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

    fn meet(&self, demand: &Demand, stop: &Stop) -> Outcome {
        let values = match (&self.solution, &self.values) {
            (Some(path), _) => Some(Assignment::read(
                &path.display().to_string(),
                &read_text(path)?,
            )?),
            (_, text) => text
                .as_ref()
                .map(|it| Assignment::read("--values", it))
                .transpose()?,
        };
        let Some(advisor) = self.asking.advisor(stop)? else {
            return self.asking.unopened(stop);
        };
        progress::say(|| "looking for the present solution".into());
        let present = match &self.node {
            Some(node) => {
                let steps = node.steps(&self.asking.model, advisor.model(), stop)?;
                let space =
                    steps.and_then(|it| Replayer::new(&advisor.model().problem).space(&it, stop));
                if space.as_ref().is_some_and(|it| it.failure().is_some()) {
                    return Err(Diagnostic::error(format!(
                        "the node {node} has failed, so it is no solution to start from"
                    ))
                    .into());
                }
                space
            }
            None => advisor.present_solution(values.as_ref(), stop)?,
        };
        progress::say(|| "looking for another".into());
        let Some(answer) =
            unless_stopped(advisor.alternative(demand, present.as_ref(), stop), stop)?
        else {
            return self.asking.unopened(stop);
        };
        let colour = console::wants_colour(&std::io::stdout());
        console::answer(
            &if self.asking.json {
                answer.to_json()
            } else {
                answer.render(colour, self.verbose)
            },
            stop,
        )?;
        answer
            .notes
            .iter()
            .for_each(|note| console::remark(&format!("note: {note}")));
        Ok(ExitCode::from(
            if answer.verdict == explain::Verdict::Unknown {
                UNDECIDED
            } else {
                0
            },
        ))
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
