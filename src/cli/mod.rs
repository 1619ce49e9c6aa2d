//! The command line. Each command is a file with its arguments and a `run`.

mod arguments;
mod asking;
mod check;
mod compare;
mod completions;
mod conflicts;
mod console;
mod costs;
mod examples;
mod findmus;
mod graph;
mod interim;
mod launch;
mod lint;
mod node;
mod open;
mod profile;
mod progress;
mod question;
mod record;
mod register;
mod repairs;
mod searching;
mod signals;
mod solve;
mod why;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::error::{ContextKind, ContextValue};
use clap::{Parser, Subcommand};

use self::arguments::ModelArguments;
use self::console::Abort;
use crate::minizinc::relay;
use crate::source::Diagnostic;

/// The exit code of any error.
const ERROR: u8 = 2;

const EXAMPLES: &str = "\
Examples:
  investigator roster.mzn week.dzn       Open a model in the window
  investigator conflicts roster.mzn      Say why it has no solution
  investigator solve -a queens.mzn -D 'n = 8'
                                         Print all solutions
  investigator example:money             Open a built-in example";

/// Shows why a constraint model has no solution, gives a wrong one, or never ends.
#[derive(Debug, Parser)]
#[command(name = "investigator", version, after_help = EXAMPLES, args_conflicts_with_subcommands = true)]
struct Arguments {
    #[command(subcommand)]
    command: Option<Command>,

    #[command(flatten)]
    model: ModelArguments,

    #[command(flatten)]
    listening: open::Listening,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Solve a model, as a FlatZinc solver does
    Solve(solve::Solve),
    /// Find constraints that cannot hold together
    Conflicts(conflicts::Conflicts),
    /// Find the smallest sets of constraints to drop, each with a solution
    Repairs(repairs::Repairs),
    /// Say why a node failed, or a value was lost
    Why(why::Why),
    /// Say which constraints reject a full or partial assignment
    Check(check::Check),
    /// Find faults in a model that has solutions
    Lint(lint::Lint),
    /// Say why search is slow
    Profile(profile::Profile),
    /// Save the search of any solver as a session
    Record(record::Record),
    /// Say where two saved runs part
    Compare(compare::Compare),
    /// Draw the propagators, variables or procedures as DOT or SVG
    Graph(graph::Graph),
    /// Find conflicts with the options and the output of FindMUS
    #[command(name = "findmus")]
    FindMus(findmus::FindMus),
    /// Open the window, with the options that MiniZinc and its IDE pass
    Open(open::Open),
    /// Make this solver, its window and its conflicts known to MiniZinc
    Register(register::Register),
    /// List the built-in examples
    #[command(after_help = examples::EXAMPLES)]
    Examples,
    /// Print a script that completes these commands in a shell
    Completions(completions::Completions),
    #[command(name = relay::COMMAND, hide = true)]
    Relay {
        socket: PathBuf,
        /// Any options, and then the FlatZinc file.
        #[arg(required = true, allow_hyphen_values = true)]
        rest: Vec<PathBuf>,
    },
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    let arguments = Arguments::parse_from(launch::set_aside(std::env::args_os()));
    relay::offer();
    let outcome = match arguments.command {
        Some(Command::Solve(solve)) => solve.run(),
        Some(Command::Conflicts(conflicts)) => conflicts.run(),
        Some(Command::Repairs(repairs)) => repairs.run(),
        Some(Command::Why(why)) => why.run(),
        Some(Command::Check(check)) => check.run(),
        Some(Command::Lint(lint)) => lint.run(),
        Some(Command::Profile(profile)) => profile.run(),
        Some(Command::Record(record)) => record.run(),
        Some(Command::Compare(compare)) => compare.run(),
        Some(Command::Graph(graph)) => graph.run(),
        Some(Command::Register(register)) => register.run(),
        Some(Command::Examples) => examples::run(),
        Some(Command::Completions(completions)) => completions.run(),
        Some(Command::FindMus(findmus)) => findmus.run(),
        Some(Command::Open(open)) => open.run(),
        Some(Command::Relay { socket, rest }) => relay::run(&socket, &rest[rest.len() - 1])
            .map(|()| ExitCode::SUCCESS)
            .map_err(Abort::from),
        None => match arguments
            .model
            .files
            .first()
            .map_or(Ok(()), |it| refuse_stray_word(it))
        {
            Ok(()) => open::window(arguments.model, arguments.listening, None),
            Err(error) => Err(error.into()),
        },
    };
    progress::end();
    match outcome {
        Ok(code) => code,
        Err(Abort::ClosedPipe) => ExitCode::SUCCESS,
        Err(Abort::Error(error)) => {
            console::report(&error);
            ExitCode::from(ERROR)
        }
    }
}

/// A plain word that names no file was meant as a command, and should not open a window.
fn refuse_stray_word(first: &Path) -> Result<(), Diagnostic> {
    let word = first.to_string_lossy();
    if !word.chars().all(char::is_alphabetic) || first.exists() {
        return Ok(());
    }
    let commands = Command::augment_subcommands(clap::Command::new("investigator"));
    if commands.find_subcommand(&*word).is_some() {
        return Err(Diagnostic::error(format!(
            "the command `{word}` must come before its options"
        )));
    }
    let refusal = commands.try_get_matches_from(["investigator", &word]).err();
    let help = match refusal
        .as_ref()
        .and_then(|it| it.get(ContextKind::SuggestedSubcommand))
    {
        // The likeliest comes last.
        Some(ContextValue::Strings(names)) => {
            names.last().map(|name| format!("did you mean `{name}`?"))
        }
        _ => None,
    };
    let error = Diagnostic::error(format!("`{word}` is neither a command nor a file"));
    Err(error.with_help(help.unwrap_or_else(|| "`investigator --help` lists the commands".into())))
}
