//! Constraints made from subordinate spaces (thesis 3.3.2).
//!
//! A proposition's subexpressions are defined outside the subspace, as they are for `!` and `|`. So a
//! divisor is not 0, and an index is in range, whichever branch holds.

use std::sync::Arc;

use crate::engine::{
    Cost, Failed, Filtered, Names, Parameters, Propagator, Slot, Standing, Status, Store, Subspace,
    Var, Wake,
};
use crate::int::{IntStore, IntVar};
use crate::model::{Int, Misuse, Model, Proposition};

/// `proposition` does not hold. This waits until it fails or is entailed, and prunes nothing. Unlike
/// `!`, it takes any constraint.
///
/// ```
/// use investigator::model::{Model, all_different};
/// use investigator::symbolic::negation;
///
/// let mut model = Model::new("a repeat");
/// let x = model.ints("x", 3, 1..=3);
/// model.post(negation(all_different(&x)));
/// assert_eq!(model.solutions()?.count(), 27 - 6);
/// # Ok::<(), investigator::source::Diagnostic>(())
/// ```
pub fn negation(proposition: impl Into<Proposition>) -> Proposition {
    let proposition = proposition.into();
    Proposition::imposed_by("negation", move |model| {
        Ok(Arc::new(Negation(Subspace::new(
            proposition.constraints(model)?,
        ))))
    })
}

/// At least one of `branches` holds. When all but one have failed, that one's constraints are posted.
/// Unlike `|`, it takes any constraints.
pub fn disjunction(branches: impl IntoIterator<Item: Into<Proposition>>) -> Proposition {
    let branches: Vec<Proposition> = branches.into_iter().map(Into::into).collect();
    Proposition::imposed_by("disjunction", move |model| {
        let failed = model.problem.space.allocate(branches.iter().map(|_| 0));
        Ok(Arc::new(Disjunction {
            branches: subspaces(&branches, model)?,
            survivors: Survivors::Unless(failed),
        }))
    })
}

/// The one of `branches` at `selector`, counted from 0, holds. This is a [`disjunction`] that search
/// can split, by branching on `selector`.
pub fn alternatives(
    selector: Int,
    branches: impl IntoIterator<Item: Into<Proposition>>,
) -> Proposition {
    let branches: Vec<Proposition> = branches.into_iter().map(Into::into).collect();
    Proposition::imposed_by("alternatives", move |model| {
        let survivors = Survivors::Selected(selector.var_in(model)?);
        Ok(Arc::new(Disjunction {
            branches: subspaces(&branches, model)?,
            survivors,
        }))
    })
}

fn subspaces(branches: &[Proposition], model: &mut Model) -> Result<Vec<Subspace>, Misuse> {
    branches
        .iter()
        .map(|branch| branch.constraints(model).map(Subspace::new))
        .collect()
}

fn describe(subspace: &Subspace, names: &dyn Names) -> String {
    let parts: Vec<String> = subspace
        .constraints()
        .iter()
        .map(|constraint| constraint.describe(names))
        .collect();
    match &parts[..] {
        [] => "true".into(),
        [only] => only.clone(),
        _ => format!("({})", parts.join(") ∧ (")),
    }
}

fn constants(subspace: &Subspace) -> impl Iterator<Item = i64> {
    subspace
        .constraints()
        .iter()
        .flat_map(|constraint| constraint.constants())
}

struct Negation(Subspace);

impl Propagator for Negation {
    fn name(&self) -> &'static str {
        "negation"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add_all(&self.0.variables(), Wake::Any);
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        match self.0.ask(store) {
            Standing::Failed => Ok(Status::Entailed),
            Standing::Entailed => Err(Failed),
            Standing::Suspended => Ok(Status::Fixpoint),
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!("¬({})", describe(&self.0, names))
    }

    fn constants(&self) -> Vec<i64> {
        constants(&self.0).collect()
    }
}

struct Disjunction {
    branches: Vec<Subspace>,
    survivors: Survivors,
}

/// Which branches have not failed.
#[derive(Clone, Copy)]
enum Survivors {
    /// Those whose words are 0.
    Unless(Slot),
    /// The values of this variable.
    Selected(IntVar),
}

impl Propagator for Disjunction {
    fn name(&self) -> &'static str {
        "disjunction"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        let mut vars: Vec<Var> = self.branches.iter().flat_map(Subspace::variables).collect();
        vars.sort_unstable();
        vars.dedup();
        parameters.add_all(&vars, Wake::Any);
        if let Survivors::Selected(selector) = self.survivors {
            parameters.add(selector, Wake::Any);
        }
    }

    fn cost(&self) -> Cost {
        Cost::Cubic
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        if let Survivors::Selected(selector) = self.survivors {
            store.keep_between(selector, 0, self.branches.len() as i64 - 1)?;
        }
        let (mut surviving, mut last) = (0, None);
        for (at, branch) in self.branches.iter().enumerate() {
            let survives = match self.survivors {
                Survivors::Unless(failed) => store.word(failed.offset(at)) == 0,
                Survivors::Selected(selector) => store.contains(selector, at as i64),
            };
            match (survives.then(|| branch.ask(store)), self.survivors) {
                (None, _) => {}
                (Some(Standing::Failed), Survivors::Unless(failed)) => {
                    store.set_word(failed.offset(at), 1)
                }
                (Some(Standing::Failed), Survivors::Selected(selector)) => {
                    store.remove(selector, at as i64)?
                }
                (Some(Standing::Entailed), Survivors::Unless(_)) => return Ok(Status::Entailed),
                _ => (surviving, last) = (surviving + 1, Some(branch)),
            }
        }
        let last = last.ok_or(Failed)?;
        if surviving == 1 {
            store.replace_with_all(last.constraints().iter().cloned())
        } else {
            Ok(Status::Fixpoint)
        }
    }

    fn describe(&self, names: &dyn Names) -> String {
        let branches: Vec<String> = self
            .branches
            .iter()
            .map(|branch| describe(branch, names))
            .collect();
        match self.survivors {
            Survivors::Selected(selector) => format!(
                "[{}][{}]",
                branches.join(", "),
                names.variable(selector.var())
            ),
            Survivors::Unless(_) if branches.is_empty() => "false".into(),
            Survivors::Unless(_) => format!("({})", branches.join(") ∨ (")),
        }
    }

    fn constants(&self) -> Vec<i64> {
        self.branches.iter().flat_map(constants).collect()
    }
}
