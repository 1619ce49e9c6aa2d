//! What is told of variables, in terms that hold in every flattening of one source.

use crate::engine::{Decision, Relation, Space, Var};
use crate::int::ranges;
use crate::model::Model;

/// A variable, as every flattening of one source knows it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Place {
    Objective,
    /// An array's name, and a position in it.
    Element(String, usize),
}

impl Place {
    pub fn of(model: &Model, var: Var) -> Option<Self> {
        let element = model
            .catalog
            .place(var)
            .map(|(array, position)| Self::Element(array.name.clone(), position));
        element.or_else(|| (model.problem.goal.objective() == Some(var)).then_some(Self::Objective))
    }

    pub fn var_in(&self, model: &Model) -> Option<Var> {
        match self {
            Self::Objective => model.problem.goal.objective(),
            Self::Element(name, position) => model.catalog.element(name, *position),
        }
    }
}

/// Something that is told of one variable.
#[derive(Clone, Debug)]
pub(super) struct Fact {
    pub var: Var,
    pub place: Option<Place>,
    pub relations: Vec<(Relation, i64)>,
}

impl Fact {
    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        let relations = self.relations.iter();
        relations.map(|&(relation, value)| Decision::new(self.var, relation, value))
    }

    /// The same fact in another flattening. Only one that has collapsed lacks the variable.
    pub fn moved_to(&self, model: &Model) -> Option<Self> {
        Some(Self {
            var: self.place.as_ref()?.var_in(model)?,
            ..self.clone()
        })
    }
}

/// What a `solution` of `model` says of each declared variable.
pub(super) fn of_solution(model: &Model, solution: &Space) -> Vec<Fact> {
    let mut facts = Vec::new();
    for array in model.catalog.arrays() {
        for (position, &var) in array.elements.iter().enumerate() {
            let value = solution.snapshot(var);
            let relations = if value.cardinality.is_some() {
                let declared = model.space().snapshot(var).possible;
                membership(&declared, &value.certain)
            } else {
                let low = value.possible.first().map(|it| (Relation::AtLeast, it.0));
                let high = value.possible.last().map(|it| (Relation::AtMost, it.1));
                low.into_iter().chain(high).collect()
            };
            let place = Some(Place::Element(array.name.clone(), position));
            facts.push(Fact {
                var,
                place,
                relations,
            });
        }
    }
    facts
}

/// For each element of a `universe`, that a set holds it if it is among the `members`, and else not.
pub(super) fn membership(universe: &[(i64, i64)], members: &[(i64, i64)]) -> Vec<(Relation, i64)> {
    let relation = |element| match ranges::contains(members, element) {
        true => (Relation::Contains, element),
        false => (Relation::Excludes, element),
    };
    universe
        .iter()
        .flat_map(|&(low, high)| low..=high)
        .map(relation)
        .collect()
}
