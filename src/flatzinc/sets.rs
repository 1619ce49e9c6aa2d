//! Set variables: declaring them, finding them among arguments, and searching on them.

use rustc_hash::FxHashMap;

use super::annotations::variable_choice;
use super::call::Call;
use super::post::Poster;
use super::program::{Kind, Program, Slice, Value};
use super::refusal::Refusal;
use crate::int::ranges;
use crate::set::{ElementChoice, LIMIT, SetBranching, SetStore, SetVar};
use crate::source::{Diagnostic, Origin};

/// What posting remembers about sets.
#[derive(Default)]
pub(super) struct Sets {
    constants: FxHashMap<Slice, SetVar>,
    universe: Option<Universe>,
}

/// What stands in for the domain of a set that is declared without one.
struct Universe {
    /// The elements of all sets that the program writes out.
    elements: Vec<(i64, i64)>,
    /// Which variables the constraints keep within those.
    is_confined: Vec<bool>,
}

fn is_finite(ranges: &[(i64, i64)]) -> bool {
    ranges
        .iter()
        .all(|range| range.0 > i64::MIN && range.1 < i64::MAX)
}

/// The elements that `value` is declared to hold at most, if it is a set and they are finite.
pub(super) fn declared_bound<'p>(program: &'p Program, value: Value) -> Option<&'p [(i64, i64)]> {
    let written = match value {
        Value::Variable(index) => {
            let variable = &program.variables[index as usize];
            variable.domain.filter(|_| variable.kind == Kind::Set)?
        }
        _ => value,
    };
    let Value::Set(ranges) = written else {
        return None;
    };
    Some(program.ranges(ranges)).filter(|ranges| is_finite(ranges))
}

impl Universe {
    fn new(program: &Program) -> Self {
        let variables = (0..program.variables.len() as u32).map(Value::Variable);
        let mut is_confined: Vec<bool> = variables
            .map(|value| declared_bound(program, value).is_some())
            .collect();
        // Each pair says that the sets of one argument lie within the union of some others.
        let mut inclusions: Vec<(&Value, &[Value])> = Vec::new();
        for constraint in &program.constraints {
            let arguments = program.values(constraint.arguments);
            let pairs: &[(usize, std::ops::Range<usize>)] = match (constraint.name, arguments.len())
            {
                ("set_subset" | "fzn_partition_set", 2) => &[(0, 1..2)],
                ("set_superset", 2) => &[(1, 0..1)],
                ("set_eq", 2) => &[(0, 1..2), (1, 0..1)],
                ("set_union", 3) => &[(2, 0..2), (0, 2..3), (1, 2..3)],
                ("set_intersect", 3) => &[(2, 0..1), (2, 1..2)],
                ("set_diff", 3) => &[(2, 0..1), (0, 1..3)],
                ("set_symdiff", 3) => &[(2, 0..2), (0, 1..3)],
                ("array_set_element" | "array_var_set_element", 3) => &[(2, 1..2)],
                _ => &[],
            };
            inclusions.extend(
                pairs
                    .iter()
                    .map(|(inner, outer)| (&arguments[*inner], &arguments[outer.clone()])),
            );
        }
        let outer_sets = inclusions
            .iter()
            .flat_map(|it| it.1)
            .flat_map(|outer| program.elements(outer));
        let elements = ranges::normalized(
            outer_sets
                .filter_map(|&set| declared_bound(program, set))
                .flatten()
                .copied(),
        );
        loop {
            let before = inclusions.len();
            inclusions.retain(|&(inner, outer)| {
                let is_known =
                    outer
                        .iter()
                        .flat_map(|it| program.elements(it))
                        .all(|&set| match set {
                            Value::Variable(index) => is_confined[index as usize],
                            _ => declared_bound(program, set).is_some(),
                        });
                for set in program.elements(inner).iter().filter(|_| is_known) {
                    if let Value::Variable(index) = set {
                        is_confined[*index as usize] = true;
                    }
                }
                !is_known
            });
            if inclusions.len() == before {
                return Self {
                    elements,
                    is_confined,
                };
            }
            // A chain then takes two rounds, whichever way it was written.
            inclusions.reverse();
        }
    }
}

fn check_fit(ranges: &[(i64, i64)]) -> Result<&[(i64, i64)], Refusal> {
    if ranges
        .iter()
        .all(|range| -LIMIT <= range.0 && range.1 <= LIMIT)
    {
        return Ok(ranges);
    }
    Err(Diagnostic::error("an element of this set is too large")
        .with_note(format!(
            "the elements of a set variable lie within ±{LIMIT}"
        ))
        .with_help("number the elements from 1")
        .into())
}

impl Poster<'_> {
    pub(super) fn declare_set(&mut self, index: usize, origin: Origin) -> Result<SetVar, Refusal> {
        let program = self.program;
        let upper = match declared_bound(program, Value::Variable(index as u32)) {
            Some(declared) => declared,
            None => {
                let universe = self
                    .sets
                    .universe
                    .get_or_insert_with(|| Universe::new(program));
                if !universe.is_confined[index] {
                    return Err(Diagnostic::error(
                        "nothing bounds the elements of this set variable",
                    )
                    .with_help("declare them, as in `var set of 1..n`")
                    .into());
                }
                &universe.elements
            }
        };
        Ok(self
            .model
            .problem
            .space
            .new_set(&[], check_fit(upper)?, origin))
    }

    /// The variable for `value`, if that is a set. A constant becomes a fixed one.
    pub(super) fn set(&mut self, value: Value) -> Result<Option<SetVar>, Refusal> {
        match value {
            Value::Variable(index) => Ok(self.model.space().as_set(self.vars[index as usize])),
            Value::Set(slice) => {
                let (elements, space) = (
                    check_fit(self.program.ranges(slice))?,
                    &mut self.model.problem.space,
                );
                let known = self.sets.constants.entry(slice);
                Ok(Some(*known.or_insert_with(|| {
                    space.new_set(elements, elements, Origin::ROOT)
                })))
            }
            _ => Ok(None),
        }
    }

    pub(super) fn set_search(
        &mut self,
        sets: Value,
        variable: Value,
        element: Value,
    ) -> Option<()> {
        let open = self
            .program
            .elements(&sets)
            .iter()
            .filter(|set| !matches!(set, Value::Set(_)));
        let sets: Vec<SetVar> = open
            .map(|&set| self.set(set).ok()?)
            .collect::<Option<_>>()?;
        let variable = self.choice(variable, variable_choice, "dom_w_deg")?;
        let element = self.choice(element, element_choice, "indomain_min")?;
        self.model
            .problem
            .strategy
            .branch(SetBranching::new(sets, variable, element));
        Some(())
    }
}

fn element_choice(name: &str) -> Option<ElementChoice> {
    Some(match name {
        "indomain" | "indomain_min" => ElementChoice::Min,
        "indomain_max" => ElementChoice::Max,
        "indomain_median" => ElementChoice::Median,
        "indomain_random" => ElementChoice::Random,
        "outdomain_min" => ElementChoice::ExcludeMin,
        "outdomain_max" => ElementChoice::ExcludeMax,
        "outdomain_median" => ElementChoice::ExcludeMedian,
        "outdomain_random" => ElementChoice::ExcludeRandom,
        _ => return None,
    })
}

impl Call<'_, '_> {
    /// A set. A constant becomes a fixed variable.
    pub fn set(&mut self, position: usize) -> Result<SetVar, Refusal> {
        let found = self.poster.set(self.arguments[position])?;
        found.ok_or_else(|| self.mismatch(position, "a set"))
    }

    /// An array of sets.
    pub fn sets(&mut self, position: usize) -> Result<Vec<SetVar>, Refusal> {
        let elements = self.array(position)?.iter();
        let found = |&element| {
            self.poster
                .set(element)?
                .ok_or_else(|| self.mismatch(position, "an array of sets"))
        };
        elements.map(found).collect()
    }
}
