//! The built-in examples: one in MiniZinc, and Rust models that carry their own source.

mod arm;
pub(crate) mod compiled;
mod conference;
mod golf;
mod hamiltonian;
mod inequalities;
mod money;
mod packing;
#[cfg(test)]
mod set_tests;
mod steiner;
#[cfg(test)]
mod tests;
mod tiling;
mod word_order;

use crate::minizinc::Loaded;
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
    definition: Definition,
}

#[derive(Clone, Copy, Debug)]
enum Definition {
    Rust(fn(&mut Model)),
    Compiled(&'static str),
}

impl Example {
    /// Builds the model.
    pub fn model(&self) -> Result<Model, Diagnostic> {
        Ok(self.open()?.model)
    }

    fn open(&self) -> Result<Loaded, Diagnostic> {
        match self.definition {
            Definition::Compiled(stored) => compiled::load(stored),
            Definition::Rust(write) => {
                let mut model = Model::new(format!("example:{}", self.name));
                write(&mut model);
                Ok(model.finish()?.into())
            }
        }
    }
}

const fn example(name: &'static str, summary: &'static str, write: fn(&mut Model)) -> Example {
    Example {
        name,
        summary,
        definition: Definition::Rust(write),
    }
}

/// All examples. The first is the faulty one that opens when no model is named.
pub const ALL: &[Example] = &[
    Example {
        name: "turnaround",
        summary: "An aircraft's 45 minutes at the gate, in MiniZinc; no solution, for want of crew",
        definition: Definition::Compiled(compiled::TURNAROUND),
    },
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
    example(
        "packing",
        "Bin packing with sets (thesis 15.4.1); no solution, for all bins claim one packaging",
        packing::faulty,
    ),
    example(
        "packing-open",
        "The same with packaging for each bin; its solution leaves colours open",
        packing::colours_open,
    ),
    example(
        "packing-repaired",
        "The same with both faults repaired",
        packing::repaired,
    ),
    example(
        "steiner-7",
        "Steiner triples of order 7 (thesis 13.2.1)",
        |model| steiner::write(model, 7, false),
    ),
    example(
        "steiner-7-ordered",
        "The same with the triples ordered by rank",
        |model| steiner::write(model, 7, true),
    ),
    example("steiner-9", "Steiner triples of order 9", |model| {
        steiner::write(model, 9, false)
    }),
    example(
        "steiner-9-ordered",
        "The same with the triples ordered by rank",
        |model| steiner::write(model, 9, true),
    ),
    example(
        "golf",
        "Nine weeks of golf for 32 players, in foursomes that never meet again (thesis 13.2.2)",
        |model| golf::write(model, 9, false),
    ),
    example(
        "golf-instructors",
        "Five weeks of golf with an instructor in each foursome",
        |model| golf::write(model, 5, true),
    ),
    example(
        "word-order",
        "The word orders of a German clause, by dependency trees (thesis 13.2.3)",
        word_order::write,
    ),
    example(
        "arm",
        "The joint angles with which a robot arm reaches a point, as real intervals",
        |model| arm::write(model, None),
    ),
    example(
        "arm-cramped",
        "The same between a crate and a ceiling; no solution",
        |model| arm::write(model, Some(2.0)),
    ),
    example(
        "hamiltonian-20",
        "A Hamiltonian path by disjunctive combinators (thesis 14.3.1); any size from 10 to 50",
        |model| hamiltonian::with_combinators(model, 20),
    ),
    example(
        "hamiltonian-reified-20",
        "The same by reified constraints (thesis 14.3.2); any size from 10 to 50",
        |model| hamiltonian::with_reification(model, 20),
    ),
    example(
        "tiling-9",
        "Nine squares that tile a plate (thesis 14.3.3); also 6, 17 and 21",
        |model| tiling::write(model, 9),
    ),
];

/// The model of an example that comes in more sizes than [`ALL`] lists.
fn load_sized(name: &str) -> Option<Model> {
    let (family, size) = name.rsplit_once('-')?;
    let write = match (family, size.parse().ok()?) {
        ("hamiltonian", 10..=50) => hamiltonian::with_combinators,
        ("hamiltonian-reified", 10..=50) => hamiltonian::with_reification,
        ("tiling", tiles) if tiling::has_plate(tiles) => tiling::write,
        _ => return None,
    };
    let mut model = Model::new(format!("example:{name}"));
    write(&mut model, size.parse().ok()?);
    Some(model)
}

/// The model of the example called `name`.
pub fn load(name: &str) -> Result<Model, Diagnostic> {
    Ok(open(name)?.model)
}

/// As [`load`], with any MiniZinc that the model was compiled from.
pub(crate) fn open(name: &str) -> Result<Loaded, Diagnostic> {
    if let Some(model) = load_sized(name) {
        return Ok(model.finish()?.into());
    }
    let Some(example) = ALL.iter().find(|example| example.name == name) else {
        let names: Vec<&str> = ALL.iter().map(|example| example.name).collect();
        return Err(
            Diagnostic::error(format!("there is no example called `{name}`"))
                .with_help(format!("the examples are {}", names.join(", "))),
        );
    };
    example.open()
}
