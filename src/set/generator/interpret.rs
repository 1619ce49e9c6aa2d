//! Runs a program that was generated at run time.

use std::sync::Arc;

use super::projector::Projector;
use super::schedule::Program;
use super::term::{Operator, Part, Term};
use crate::engine::{Cost, Names, Parameters, Status, Store};
use crate::set::SetVar;
use crate::set::bounds::{Bounds, Changed};
use crate::set::elements::Elements;
use crate::set::filter::{Outcome, SetFilter};

pub(super) struct Interpreted {
    pub program: Arc<Program>,
    pub sets: Box<[SetVar]>,
}

fn elements<E: Elements>(term: &Term, sets: &[Bounds<E>]) -> E {
    match term {
        Term::Empty => E::empty(),
        Term::Everything => E::empty().complement(),
        Term::Read(bound) if bound.part == Part::Lower => sets[bound.parameter].lower.clone(),
        Term::Read(bound) => sets[bound.parameter].upper.clone(),
        Term::Complement(inner) => elements(inner, sets).complement(),
        Term::Apply(operator, operands) => {
            let (left, right) = (elements(&operands[0], sets), elements(&operands[1], sets));
            if *operator == Operator::Union {
                left.union(&right)
            } else {
                left.intersection(&right)
            }
        }
        Term::Zero | Term::Count(_) => unreachable!("a number stands where a set should"),
    }
}

fn number<E: Elements>(term: &Term, sets: &[Bounds<E>]) -> i64 {
    match term {
        Term::Zero => 0,
        Term::Read(bound) if bound.part == Part::Least => sets[bound.parameter].least,
        Term::Read(bound) => sets[bound.parameter].most,
        Term::Count(inner) => elements(inner, sets).count(),
        Term::Apply(operator, operands) => {
            let (left, right) = (number(&operands[0], sets), number(&operands[1], sets));
            match operator {
                Operator::Plus => left + right,
                Operator::Minus => left - right,
                Operator::Min | Operator::Intersection => left.min(right),
                Operator::Max | Operator::Union => left.max(right),
            }
        }
        Term::Empty | Term::Everything | Term::Complement(_) => {
            unreachable!("a set stands where a number should")
        }
    }
}

fn project<E: Elements>(Projector { target, term }: &Projector, sets: &mut [Bounds<E>]) -> Changed {
    if matches!(target.part, Part::Lower | Part::Upper) {
        let (elements, set) = (elements(term, sets), &mut sets[target.parameter]);
        if target.part.grows() {
            set.include(&elements)
        } else {
            set.restrict(&elements)
        }
    } else {
        let (count, set) = (number(term, sets), &mut sets[target.parameter]);
        if target.part.grows() {
            set.at_least(count)
        } else {
            set.at_most(count)
        }
    }
}

impl Interpreted {
    fn narrow<E: Elements>(&self, sets: &mut [Bounds<E>]) -> Outcome {
        /// Cardinalities of huge sets can creep, and the engine must get the chance to stop that.
        const MOST_PASSES: usize = 256;
        for stage in &self.program.stages {
            for pass in 1.. {
                let mut again = false;
                for step in &stage.0 {
                    again |= project(&step.projector, sets)? && step.repeats;
                }
                if !again {
                    break;
                } else if pass == MOST_PASSES {
                    return Ok(Status::Unfinished);
                }
            }
        }
        Ok(Status::entailed_if(
            elements(&self.program.doubtful, sets).is_empty(),
        ))
    }
}

impl SetFilter for Interpreted {
    fn name(&self) -> &'static str {
        self.program.name
    }

    fn parameters(&self, parameters: &mut Parameters) {
        self.sets()
            .zip(&self.program.wakes)
            .for_each(|(set, &wake)| parameters.add(set, wake));
    }

    fn cost(&self) -> Cost {
        Cost::Linear
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.sets.iter().copied()
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        store.with_scratch(|store, sets: &mut Vec<Bounds<E>>| {
            sets.clear();
            sets.extend(self.sets().map(|set| Bounds::load(store, set)));
            let status = self.narrow(sets)?;
            sets.drain(..).try_for_each(|set| set.save(store))?;
            Ok(status)
        })
    }

    fn describe(&self, names: &dyn Names) -> String {
        let sets: Vec<String> = self.sets().map(|set| names.variable(set.var())).collect();
        format!("{}({})", self.program.name, sets.join(", "))
    }

    /// Two definitions may share a name, but not a program.
    fn constants(&self) -> Vec<i64> {
        self.program.to_string().bytes().map(i64::from).collect()
    }
}
