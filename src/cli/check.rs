//! `investigator check`: which constraints reject an assignment.

use std::path::PathBuf;

use clap::{ArgGroup, Args, ValueHint};

use super::asking::{Asking, LevelName, Opened, unless_stopped};
use super::console::{self, Outcome};
use super::progress;
use crate::explain::{Assignment, Options, Verdict, judge};
use crate::source::read_text;

const EXAMPLES: &str = "\
Examples:
  investigator check roster.mzn --solution mine.dzn
  investigator check roster.mzn --solution mine.json --json
  investigator check roster.mzn --values 'roster[N1, Mon] = Night'
  investigator check roster.mzn --solution odd.dzn --why --about 'roster[N1, Mon]'

Exit code: 0 if there is a solution with these values, 1 if not, 3 if that is not known, 2 on an error.";

#[derive(Args, Debug)]
#[command(after_help = EXAMPLES, mut_arg("files", |files| files.required(true)))]
#[command(group = ArgGroup::new("assignment").required(true))]
pub(super) struct Check {
    #[command(flatten)]
    asking: Asking,

    /// A full or partial assignment, as .dzn or JSON; `_` or null leaves an element open
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath, group = "assignment")]
    solution: Option<PathBuf>,

    /// The assignment itself, such as 'x[1] = 3; y = Red'
    #[arg(long, value_name = "DATA", group = "assignment")]
    values: Option<String>,

    /// What counts as one constraint
    #[arg(long, value_enum, default_value_t)]
    level: LevelName,
    /// If the values are a solution, say why each constraint allows it
    #[arg(long)]
    why: bool,
    /// Say that only of the constraints on this variable or array, such as 'x[3]'
    #[arg(long, value_name = "VARIABLE")]
    about: Vec<String>,
    /// List every instance, however many there are
    #[arg(short = 'v', long)]
    verbose: bool,
}

impl Check {
    pub fn run(self) -> Outcome {
        let stop = console::begin(self.asking.time_limit);
        let assignment = match &self.solution {
            Some(path) => Assignment::read(&path.display().to_string(), &read_text(path)?)?,
            None => Assignment::read("--values", self.values.as_deref().unwrap_or_default())?,
        };
        let options = Options {
            level: self.level.into(),
            ..Options::default()
        };
        let opened = self.asking.open(options.level, true, &stop)?;
        progress::say(|| "checking the values".into());
        let judgement = opened.as_ref().map(|opened| {
            unless_stopped(judge(&opened.subject, &assignment, &options, &stop), &stop)
        });
        let mut judgement = judgement.transpose()?.flatten().unwrap_or_default();
        judgement
            .notes
            .extend(self.asking.unopened_note().filter(|_| opened.is_none()));

        let opened = opened.unwrap_or_else(Opened::nothing);
        let sources = opened.sources();
        let colour = console::wants_colour(&std::io::stdout());
        let wants_reasons =
            (self.why || !self.about.is_empty()) && judgement.verdict == Verdict::Satisfiable;
        let allowance = wants_reasons.then(|| {
            unless_stopped(
                opened.advisor().allowance(&assignment, &self.about, &stop),
                &stop,
            )
        });
        let allowance = allowance.transpose()?.flatten().flatten();
        judgement
            .notes
            .extend(allowance.iter().flat_map(|it| it.notes.clone()));
        judgement.notes.extend(
            (wants_reasons && allowance.is_none())
                .then(|| "time ran out before it was known why".into()),
        );
        let text = match (self.asking.json, allowance) {
            (true, allowance) => {
                judgement.to_json_with(sources, allowance.map(|it| it.data(sources)))
            }
            (false, Some(allowance)) => {
                allowance.render(sources, self.verbose) + "\n" + &judgement.render(sources, colour)
            }
            (false, None) => judgement.render(sources, colour),
        };
        console::answer(&text, &stop)?;
        Ok(opened.conclude(judgement.verdict, &judgement.notes))
    }
}
