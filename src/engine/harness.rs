//! Tests any propagator, over any kind of variable, against enumeration (thesis figure 2.1).
//!
//! A test draws small domains and returns a [`Subject`]: a constraint on them, and a ground
//! predicate that says the same. The harness lists all assignments without the propagator. Then it
//! explores a whole random search tree with it, and checks at every node that:
//!
//! - no solution is lost, and no assignment that is not one survives to a leaf;
//! - entailment is claimed only when true, and at the latest when all is fixed;
//! - the fixpoint is one: switching the propagator off and on changes nothing, which also shows
//!   that it slept through no event that mattered;
//! - it is as strong as declared;
//! - restoring gives back the domains that were saved.
//!
//! Then it hands the case to the [harness for learning](crate::learn::harness).

use fastrand::Rng;

use super::{
    Constraint, Decision, PropagatorId, Relation, Snapshot, Space, SpaceStatus, Store, Unnamed, Var,
};
use crate::learn::harness::Enumerated;
use crate::source::Origin;

/// How much a propagator promises to prune. It is not held to it when a variable is repeated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Strength {
    /// Nothing, until all is fixed.
    Check,
    /// While no domain has a hole, every bound is part of a solution.
    Bounds,
    /// Every value is part of a solution. A set's bounds are the union and the intersection of its
    /// values in all solutions.
    Domain,
}

pub(crate) struct Subject {
    constraint: Constraint,
    strength: Strength,
    holds: Box<dyn Fn(&Store) -> bool>,
}

impl Subject {
    /// `holds` is only asked about stores in which every variable is fixed.
    pub fn new(
        constraint: Constraint,
        strength: Strength,
        holds: impl Fn(&Store) -> bool + 'static,
    ) -> Self {
        Self {
            constraint,
            strength,
            holds: Box::new(holds),
        }
    }
}

/// The space that a test declares its variables in, and its source of randomness.
pub(crate) struct Case {
    pub space: Space,
    pub random: Rng,
}

struct Assignment {
    values: Vec<Snapshot>,
    is_solution: bool,
}

/// Cases with more assignments are drawn again, to keep the tests quick.
const MOST_ASSIGNMENTS: usize = 400;

/// Checks the subjects of 120 seeded cases, or as many as `HARNESS_CASES` says.
pub(crate) fn check(draw: impl Fn(&mut Case) -> Subject) {
    let wanted: u64 =
        std::env::var("HARNESS_CASES").map_or(120, |cases| cases.parse().expect("a number"));
    let mut checked = 0;
    for seed in 0..wanted * 30 {
        let mut case = Case {
            space: Space::new(),
            random: Rng::with_seed(seed),
        };
        let subject = draw(&mut case);
        let Case { mut space, random } = case;
        let sizes = space
            .variables()
            .map(|var| space.domain(var).size(&space, var));
        let mut assignments = Vec::new();
        if sizes.fold(1, u64::saturating_mul) > MOST_ASSIGNMENTS as u64
            || !enumerate(&mut space, &subject, &mut assignments)
        {
            continue;
        }
        let context = format!(
            "seed {seed}: {} on {:?}",
            subject.constraint.describe(&Unnamed),
            shown(&space)
        );
        let values = |is_solution| {
            let all = assignments
                .iter()
                .filter(|it| it.is_solution == is_solution);
            all.map(|it| &it.values[..]).collect()
        };
        let bare = space.clone();
        let enumerated = Enumerated {
            space: &bare,
            constraint: subject.constraint.clone(),
            solutions: values(true),
            others: values(false),
            context: &context,
        };
        let id = space.post(subject.constraint, Origin::ROOT);
        let open: Vec<Var> = space
            .parameters(id)
            .iter()
            .map(|it| it.0)
            .filter(|&var| !space.is_determined(var))
            .collect();
        let repeats = space
            .identify_parameters(&open)
            .into_iter()
            .enumerate()
            .any(|(at, first)| at != first);
        let strength = if repeats {
            Strength::Check
        } else {
            subject.strength
        };
        Walk {
            random,
            id,
            strength,
            context: context.clone(),
        }
        .visit(&mut space, &assignments.iter().collect::<Vec<_>>());
        enumerated.check(&mut Rng::with_seed(seed));
        checked += 1;
        if checked == wanted {
            return;
        }
    }
    panic!("only {checked} cases were small enough to enumerate");
}

fn snapshots(space: &Space) -> Vec<Snapshot> {
    space.variables().map(|var| space.snapshot(var)).collect()
}

fn shown(space: &Space) -> Vec<String> {
    let show = |var: Var| {
        space
            .domain(var)
            .describe(&space.snapshot(var), &|value| value.to_string())
    };
    space.variables().map(show).collect()
}

/// Lists every assignment, or returns false if there are too many.
fn enumerate(space: &mut Space, subject: &Subject, found: &mut Vec<Assignment>) -> bool {
    if space.failure().is_some() {
        return true;
    }
    let Some(var) = space.variables().find(|&var| !space.is_determined(var)) else {
        found.push(Assignment {
            values: snapshots(space),
            is_solution: (subject.holds)(space),
        });
        return found.len() <= MOST_ASSIGNMENTS;
    };
    let decision = space.domain(var).split(space, var, None);
    [decision, decision.negated()].into_iter().all(|decision| {
        space.save();
        space.commit(decision);
        let within_limit = enumerate(space, subject, found);
        space.restore();
        within_limit
    })
}

fn within<'a>(domains: &[Snapshot], assignments: &[&'a Assignment]) -> Vec<&'a Assignment> {
    let fits = |it: &&Assignment| {
        domains
            .iter()
            .zip(&it.values)
            .all(|(domain, value)| domain.includes(value))
    };
    assignments.iter().copied().filter(fits).collect()
}

fn values(ranges: &[(i64, i64)]) -> impl Iterator<Item = i64> {
    ranges.iter().flat_map(|&(low, high)| low..=high)
}

struct Walk {
    random: Rng,
    id: PropagatorId,
    strength: Strength,
    context: String,
}

impl Walk {
    #[track_caller]
    fn require(&self, holds: bool, space: &Space, fault: &str) {
        assert!(holds, "{fault}\n{}\nnow {:?}", self.context, shown(space));
    }

    /// `before` holds the assignments within the domains of `space`, which is not yet propagated.
    fn visit(&mut self, space: &mut Space, before: &[&Assignment]) {
        let count_solutions =
            |list: &[&Assignment]| list.iter().filter(|it| it.is_solution).count();
        if space.status() == SpaceStatus::Failed {
            return self.require(
                count_solutions(before) == 0,
                space,
                "failed, but there is a solution",
            );
        }
        let domains = snapshots(space);
        let after = within(&domains, before);
        self.require(
            count_solutions(&after) == count_solutions(before),
            space,
            "lost a solution",
        );

        let mut again = space.clone();
        for id in again.propagator_ids() {
            again.deactivate(id);
            again.activate(id);
        }
        let stable = again.status() == SpaceStatus::Stable && snapshots(&again) == domains;
        self.require(stable, space, "not a fixpoint: a second run prunes more");
        let entailed = again
            .propagator_ids()
            .skip(self.id.index())
            .all(|id| again.is_entailed(id));
        self.require(
            !entailed || count_solutions(&after) == after.len(),
            space,
            "entailed too early",
        );
        self.check_strength(space, &domains, &after);

        let open: Vec<Var> = space
            .variables()
            .filter(|&var| !space.is_determined(var))
            .collect();
        let Some(&var) = self.random.choice(&open) else {
            self.require(
                count_solutions(&after) == 1,
                space,
                "accepted an assignment that is no solution",
            );
            return self.require(entailed, space, "all is fixed, but it is not entailed");
        };
        if entailed {
            return;
        }
        let decision = self.draw_decision(var, &domains[var.index()]);
        for decision in [decision, decision.negated()] {
            space.save();
            space.commit(decision);
            // Two changes at once reach the states that one at a time never does.
            let other = self
                .random
                .choice(&open)
                .copied()
                .filter(|&other| !space.is_determined(other));
            let second = other
                .filter(|_| self.random.u8(..4) == 0)
                .map(|other| self.draw_decision(other, &space.snapshot(other)));
            for second in second.map_or(vec![None], |second| {
                vec![Some(second), Some(second.negated())]
            }) {
                space.save();
                second.into_iter().for_each(|second| space.commit(second));
                if space.failure().is_none() {
                    self.visit(space, &within(&snapshots(space), &after));
                }
                space.restore();
            }
            space.restore();
            self.require(
                snapshots(space) == domains,
                space,
                "restoring changed the domains",
            );
        }
    }

    fn draw_decision(&mut self, var: Var, domain: &Snapshot) -> Decision {
        let certain: Vec<i64> = values(&domain.certain).collect();
        let open: Vec<i64> = values(&domain.possible)
            .filter(|value| !certain.contains(value))
            .collect();
        let at = self.random.usize(..open.len());
        let relation = match domain.cardinality {
            Some(_) => Relation::Contains,
            None if at + 1 < open.len() && self.random.bool() => Relation::AtMost,
            None => Relation::Equal,
        };
        Decision::new(var, relation, open[at])
    }

    fn check_strength(&self, space: &Space, domains: &[Snapshot], assignments: &[&Assignment]) {
        let has_holes = domains
            .iter()
            .any(|domain| domain.cardinality.is_none() && domain.possible.len() > 1);
        if self.strength == Strength::Check || (self.strength == Strength::Bounds && has_holes) {
            return;
        }
        let solutions = || assignments.iter().filter(|it| it.is_solution);
        self.require(
            solutions().next().is_some(),
            space,
            "too weak: no solution is left",
        );
        for (index, domain) in domains.iter().enumerate() {
            let is_set = domain.cardinality.is_some();
            for value in values(&domain.possible) {
                let is_bound = value == domain.possible[0].0 || value == domain.possible[0].1;
                let supported = solutions().any(|it| it.values[index].allows(value));
                let exempt = self.strength == Strength::Bounds && !is_set && !is_bound;
                self.require(
                    supported || exempt,
                    space,
                    &format!("too weak: v{index} keeps {value}"),
                );
                let forced = is_set && solutions().all(|it| it.values[index].allows(value));
                let known = values(&domain.certain).any(|certain| certain == value);
                self.require(
                    !forced || known,
                    space,
                    &format!("too weak: v{index} must hold {value}"),
                );
            }
        }
    }
}
