//! Orders projectors into an idempotent program (thesis 12.3).

use std::fmt;

use petgraph::algo::tarjan_scc;
use petgraph::graph::DiGraph;

use super::projector::{Primitive, Projector};
use super::term::{Part, Term};
use crate::engine::Wake;

#[derive(Clone, Debug)]
pub(super) struct Step {
    pub projector: Projector,
    /// Whether it wakes itself or an earlier step, so that a change by it repeats its stage.
    pub repeats: bool,
}

/// A strongly connected component of the dependency graph.
#[derive(Clone, Debug)]
pub(super) struct Stage(pub Vec<Step>);

impl Stage {
    fn new(projectors: &[&Projector]) -> Self {
        let step = |(at, &projector): (usize, &&Projector)| Step {
            projector: projector.clone(),
            repeats: projectors[..=at]
                .iter()
                .any(|earlier| projector.wakes(earlier)),
        };
        Self(projectors.iter().enumerate().map(step).collect())
    }

    pub fn is_loop(&self) -> bool {
        self.0.iter().any(|step| step.repeats)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Program {
    pub name: &'static str,
    pub parameters: Vec<&'static str>,
    pub wakes: Vec<Wake>,
    /// No stage wakes an earlier one.
    pub stages: Vec<Stage>,
    /// The constraint is entailed once this set is empty.
    pub doubtful: Term,
}

impl Program {
    pub fn new(
        name: &'static str,
        parameters: &[&'static str],
        primitives: &[Primitive],
        cardinalities: bool,
    ) -> Self {
        let projectors = Projector::derive(primitives, cardinalities);
        let mut graph = DiGraph::<&Projector, ()>::new();
        let nodes: Vec<_> = projectors
            .iter()
            .map(|projector| graph.add_node(projector))
            .collect();
        for &from in &nodes {
            for &to in &nodes {
                if graph[from].wakes(graph[to]) {
                    graph.add_edge(from, to, ());
                }
            }
        }
        // Tarjan's algorithm gives the components in reverse topological order.
        let stages = tarjan_scc(&graph).into_iter().rev().map(|mut component| {
            component.sort();
            Stage::new(
                &component
                    .iter()
                    .map(|&node| graph[node])
                    .collect::<Vec<_>>(),
            )
        });
        let doubts = primitives.iter().map(|primitive| primitive.doubtful());
        Self {
            name,
            parameters: parameters.into(),
            wakes: (0..parameters.len())
                .map(|parameter| wake(&projectors, parameter))
                .collect(),
            stages: stages.collect(),
            doubtful: doubts.fold(Term::Empty, |all, term| {
                all.apply(super::term::Operator::Union, term)
            }),
        }
    }
}

/// The subscription that covers every event of `parameter` that a projector waits for.
fn wake(projectors: &[Projector], parameter: usize) -> Wake {
    let awaits = |part| {
        let mut events = projectors.iter().flat_map(Projector::triggers);
        events.any(|event| event.parameter == parameter && event.part == part)
    };
    match (
        awaits(Part::Least) || awaits(Part::Most),
        awaits(Part::Lower),
        awaits(Part::Upper),
    ) {
        (true, _, _) => Wake::Any,
        (_, true, true) => Wake::Bounds,
        (_, true, false) => Wake::Lower,
        (_, false, true) => Wake::Upper,
        (_, false, false) => Wake::Fixed,
    }
}

impl fmt::Display for Program {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = &self.parameters;
        writeln!(out, "{}({})", self.name, names.join(", "))?;
        for (name, wake) in names.iter().zip(&self.wakes) {
            writeln!(out, "  wake on {name}: {}", wake.describe())?;
        }
        for stage in &self.stages {
            if !stage.is_loop() {
                writeln!(out, "  {}", stage.0[0].projector.text(names))?;
                continue;
            }
            writeln!(out, "  repeat until no * narrows")?;
            for step in &stage.0 {
                writeln!(
                    out,
                    "  {} {}",
                    if step.repeats { '*' } else { ' ' },
                    step.projector.text(names)
                )?;
            }
        }
        writeln!(out, "  entailed if {} = ∅", self.doubtful.text(names))
    }
}
