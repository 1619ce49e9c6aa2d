//! A conflict as a model of its own.

use std::time::Duration;

use super::decide::EASY;
use super::plain::short_search;
use super::sets::set_of;
use super::system::{Separation, Switch};
use super::{Compiler, Conflict, Inquiry, Level};
use crate::engine::{Decision, Names, Relation, Stop};
use crate::learn::Finding;
use crate::model::Model;
use crate::source::Diagnostic;

/// How long it may take to write a conflict and try it out. That is wanted after a time limit too.
const TIME_LIMIT: Duration = Duration::from_secs(60);

const WHOLE_ITEMS: &str = "% Its items are whole, since their parts could not be written alone.\n";
const FURTHER_PASSES: &str = "% It has further passes of some loops, since their values do not tell them from the members.\n";

impl Inquiry {
    /// Says why conflicts of this inquiry cannot be [extracted](Self::extract), if so.
    pub fn check_extractable(&self) -> Result<(), Diagnostic> {
        self.compiler().map(drop)
    }

    fn compiler(&self) -> Result<&dyn Compiler, Diagnostic> {
        let refusal = |cause| Diagnostic::error(format!("cannot extract a conflict {cause}"));
        match (&self.system.subject.compiler, &self.system.separation) {
            (None, _) => Err(refusal("of a model that is not written in MiniZinc")),
            (_, Separation::Propagators) => Err(refusal("of the flattened model").with_help(
                "ask for items or instances, at a node whose decisions are on declared variables",
            )),
            (Some(compiler), _) => Ok(&**compiler),
        }
    }

    /// A MiniZinc model that takes the same data, and whose constraints are the members of `conflict`
    /// and those that were to be kept. The conflict must be from the latest report.
    ///
    /// The text starts with a line of comment. If it holds more than that, a second line says so.
    pub fn extract(&self, conflict: &Conflict) -> Result<String, Diagnostic> {
        let (compiler, stop) = (self.compiler()?, Stop::new().after(TIME_LIMIT));
        let switch = self.system.switch(&self.suspects_of(conflict));
        let items = set_of(switch.items.iter().copied());
        let parts = match &self.system.separation {
            Separation::Guards(guarded) if guarded.level > Level::Item => {
                Some((&**guarded, &switch.selectors[..]))
            }
            _ => None,
        };
        let attempt = |parts, caveat: &str| {
            let (text, is_exact) = compiler.extract(&items, parts)?;
            let (text, caveat) = (
                text + &self.decisions(&switch),
                if is_exact { caveat } else { FURTHER_PASSES },
            );
            try_out(&compiler.with_text(&text, &stop)?, &stop)?;
            let name = &self.system.subject.model().name;
            let kind = if conflict.minimal && caveat.is_empty() {
                "minimal "
            } else {
                ""
            };
            Ok(format!(
                "% A {kind}conflict of {}. With the same data, it has no solution.\n{caveat}\n{text}",
                name.replace(['\n', '\r'], " ")
            ))
        };
        attempt(parts, "")
            .or_else(|error: Diagnostic| match parts {
                Some(_) => attempt(None, WHOLE_ITEMS),
                None => Err(error),
            })
            .map_err(|error| {
                Diagnostic::error(format!("cannot extract the conflict: {}", error.message))
            })
    }

    /// The decisions and bounds of a node, as constraint items.
    fn decisions(&self, switch: &Switch) -> String {
        let plain = self.system.subject.model();
        let facts = switch.facts.iter().filter_map(|fact| fact.moved_to(plain));
        let decisions = facts.flat_map(|fact| Vec::from_iter(fact.decisions()));
        decisions
            .map(|it| format!("constraint {};\n", in_minizinc(it, plain)))
            .collect()
    }
}

fn in_minizinc(decision: Decision, model: &Model) -> String {
    let (var, value) = (
        model.variable(decision.var),
        model.value(decision.var, decision.value),
    );
    let operator = match decision.relation {
        Relation::Contains => return format!("{value} in {var}"),
        Relation::Excludes => return format!("not ({value} in {var})"),
        Relation::Equal => "=",
        Relation::NotEqual => "!=",
        Relation::AtMost => "<=",
        Relation::Below => "<",
        Relation::AtLeast => ">=",
        Relation::Above => ">",
    };
    format!("{var} {operator} {value}")
}

/// Fails if a short search finds a solution.
fn try_out(model: &Model, stop: &Stop) -> Result<(), Diagnostic> {
    match short_search(model, model.space(), EASY, stop) {
        Some(Finding::Solved) => Err(Diagnostic::error(
            "compiled alone, its constraints have a solution",
        )),
        _ => Ok(()),
    }
}
