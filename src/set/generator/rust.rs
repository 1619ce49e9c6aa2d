//! The definitions of the built-in operators (thesis figure 11.1), and their filters as Rust.

use super::projector::Projector;
use super::schedule::{Program, Stage};
use super::term::{Operator, Part, Term};
use super::{Definition, Operand};

const HEADER: &str = "\
//! The filters of the standard operators. Do not edit: they are written by `generator/rust.rs`, with
//! `REGENERATE=1 cargo test --lib generated_filters_are_current`.

use super::SetVar;
use super::bounds::Bounds;
use super::elements::Elements;
use super::filter::Outcome;
use super::operators::Projectors;
use crate::engine::{Status, Store, Wake};
";

/// The text of `generated.rs`.
pub(super) fn built_in() -> String {
    let items = [
        item("Subset", "set_subset", ["x", "y"], |it, [x, y]| {
            it.subset(x, y)
        }),
        item("Equal", "set_equal", ["x", "y"], |it, [x, y]| {
            it.subset(x, y).subset(y, x)
        }),
        item("Disjoint", "disjoint", ["x", "y"], |it, [x, y]| {
            it.disjoint(x, y)
        }),
        item("Union", "set_union", ["x", "y", "z"], union),
        item(
            "Intersection",
            "set_intersection",
            ["x", "y", "z"],
            |it, [x, y, z]| it.includes_intersection(z, x, y).subset(z, x).subset(z, y),
        ),
        item(
            "Difference",
            "set_difference",
            ["x", "y", "z"],
            |it, [x, y, z]| it.within_union(x, y, z).subset(z, x).disjoint(y, z),
        ),
        item(
            "SymmetricDifference",
            "set_symmetric_difference",
            ["x", "y", "z"],
            |it, [x, y, z]| {
                let covered = it
                    .within_union(z, x, y)
                    .within_union(x, y, z)
                    .within_union(y, x, z);
                covered.includes_intersection(!z, x, y)
            },
        ),
        item(
            "Partition",
            "partition",
            ["x", "y", "z"],
            |it, [x, y, z]| union(it, [x, y, z]).disjoint(x, y),
        ),
    ];
    format!("{HEADER}{}", items.concat())
}

fn union(definition: Definition<3>, [x, y, z]: [Operand; 3]) -> Definition<3> {
    definition.within_union(z, x, y).subset(x, z).subset(y, z)
}

fn item<const N: usize>(
    type_name: &str,
    name: &'static str,
    parameters: [&'static str; N],
    define: fn(Definition<N>, [Operand; N]) -> Definition<N>,
) -> String {
    let (definition, operands) = Definition::new(name, parameters);
    let filter = define(definition, operands)
        .generate()
        .expect("the operators are finite");
    let Program {
        wakes,
        stages,
        doubtful,
        ..
    } = &*filter.0;
    let wakes: Vec<String> = wakes.iter().map(|wake| format!("Wake::{wake:?}")).collect();
    let loads = parameters
        .map(|set| format!("        let mut {set} = Bounds::<E>::load(store, {set});\n"))
        .concat();
    let saves = parameters
        .map(|set| format!("        {set}.save(store)?;\n"))
        .concat();
    let body: String = stages.iter().map(|it| stage(it, &parameters)).collect();
    format!(
        "
pub(super) struct {type_name};

impl Projectors<{N}> for {type_name} {{
    const NAME: &'static str = {name:?};
    const WAKES: [Wake; {N}] = [{}];

    #[inline(always)]
    fn filter<E: Elements>(store: &mut Store, &[{}]: &[SetVar; {N}]) -> Outcome {{
{loads}{body}        let entailed = {}.is_empty();
{saves}        Ok(Status::entailed_if(entailed))
    }}
}}
",
        wakes.join(", "),
        parameters.join(", "),
        expression(doubtful, &parameters),
    )
}

fn stage(stage: &Stage, names: &[&str]) -> String {
    if !stage.is_loop() {
        return format!("        {};\n", call(&stage.0[0].projector, names));
    }
    let lines = stage.0.iter().map(|step| {
        let note = if step.repeats { "again |= " } else { "" };
        format!("            {note}{};\n", call(&step.projector, names))
    });
    format!(
        "        loop {{\n            let mut again = false;\n{}            if !again {{\n                break;\n            }}\n        }}\n",
        lines.collect::<String>()
    )
}

fn call(Projector { target, term }: &Projector, names: &[&str]) -> String {
    let verb = match target.part {
        Part::Lower => "include(&",
        Part::Upper => "restrict(&",
        Part::Least => "at_least(",
        Part::Most => "at_most(",
    };
    format!(
        "{}.{verb}{})?",
        names[target.parameter],
        expression(term, names)
    )
}

/// A sum only ever has another on its left, so no brackets are needed.
fn expression(term: &Term, names: &[&str]) -> String {
    match term {
        Term::Empty => "E::empty()".into(),
        Term::Everything => "E::empty().complement()".into(),
        Term::Zero => "0".into(),
        Term::Read(bound) => format!("{}.{}", names[bound.parameter], bound.part.name()),
        Term::Complement(inner) => format!("{}.complement()", expression(inner, names)),
        Term::Count(inner) => format!("{}.count()", expression(inner, names)),
        Term::Apply(operator, operands) => {
            let [left, right] = [0, 1].map(|at| expression(&operands[at], names));
            match operator {
                Operator::Union => format!("{left}.union(&{right})"),
                Operator::Intersection => format!("{left}.intersection(&{right})"),
                Operator::Plus => format!("{left} + {right}"),
                Operator::Minus => format!("{left} - {right}"),
                Operator::Min => format!("i64::min({left}, {right})"),
                Operator::Max => format!("i64::max({left}, {right})"),
            }
        }
    }
}
