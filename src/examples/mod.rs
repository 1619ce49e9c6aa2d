//! The built-in examples: Rust models that carry their own source.

mod conference;
mod inequalities;
mod money;
#[cfg(test)]
mod tests;

use crate::model::Model;
use crate::source::Diagnostic;

/// A built-in model.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Example {
    /// What follows `example:` on the command line.
    pub name: &'static str,
    /// One line about it.
    pub summary: &'static str,
    write: fn(&mut Model),
}

impl Example {
    /// Builds the model.
    pub fn model(&self) -> Result<Model, Diagnostic> {
        let mut model = Model::new(format!("example:{}", self.name));
        (self.write)(&mut model);
        model.finish()
    }
}

const fn example(name: &'static str, summary: &'static str, write: fn(&mut Model)) -> Example {
    Example {
        name,
        summary,
        write,
    }
}

/// All examples. The first is the faulty one that opens when no model is named.
pub const ALL: &[Example] = &[
    example(
        "conference",
        "Seven talks in four slots; no solution, and it takes search to see that",
        conference::write,
    ),
    example(
        "inequalities",
        "Five inequalities that hold two cycles (thesis 14.3.4); no solution",
        inequalities::write,
    ),
    example("money", "SEND + MORE = MONEY (thesis 3.2)", money::write),
];

/// The model of the example called `name`.
pub fn load(name: &str) -> Result<Model, Diagnostic> {
    let Some(example) = ALL.iter().find(|example| example.name == name) else {
        let names: Vec<&str> = ALL.iter().map(|example| example.name).collect();
        return Err(
            Diagnostic::error(format!("there is no example called `{name}`"))
                .with_help(format!("the examples are {}", names.join(", "))),
        );
    };
    example.model()
}
