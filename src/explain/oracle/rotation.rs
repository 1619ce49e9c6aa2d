//! Model rotation: from a solution that fails one group to others that each fail another.
//!
//! One declared variable of the failed group is set free, along with the auxiliary variables around it,
//! and a neighbouring group is switched off. All other variables keep their values. Only the propagators
//! of the free variables can tell the difference, so if a short search satisfies those, there is a
//! solution that fails just the neighbour. That group is needed too, and the next step starts from it.

use rustc_hash::FxHashSet;

use super::runs::Runs;
use super::{Budget, Presence, Question};
use crate::engine::{Decision, Life, PropagatorId, Relation, Space, SpaceStatus, Stop, Var};
use crate::explain::sets::has;
use crate::int::{IntStore, IntVar};
use crate::learn::Learner;
use crate::model::Role;

/// The most propagators in a neighbourhood, and the most runs of filters in its search.
const MOST_PROPAGATORS: usize = 200;
const MOST_RUNS: u64 = 2000;
/// The most work that may go into finding the steps from one solution.
const MOST_LOOKING: Budget = 2_000_000;
/// The work that rotation may do at first, and what each needed group adds to that.
const CREDIT: Budget = 20_000;
const REWARD: Budget = 5_000;

#[derive(Clone, Default)]
struct Node {
    propagators: Vec<PropagatorId>,
    /// It keeps its value unless it is set free by name.
    is_input: bool,
    /// The one group that it switches.
    switches: Option<usize>,
    /// What groups tell it when they are on.
    told: Vec<(usize, Decision)>,
}

pub(super) struct Rotation {
    /// The root, with every propagator inactive.
    space: Space,
    /// The selectors that are always on here.
    shared: Vec<Var>,
    nodes: Vec<Node>,
    /// What each group that can be switched tells, its Boolean first.
    decisions: Vec<Vec<Decision>>,
    /// The integers of the solution at hand.
    values: Vec<Option<i64>>,
    spent: Budget,
    earned: Budget,
}

/// Free variables, all their propagators, and the other variables of those.
#[derive(Default)]
struct Neighbourhood {
    free: Vec<Var>,
    propagators: Vec<PropagatorId>,
    border: Vec<Var>,
}

/// A step from a solution that lacks one group to one that lacks the `next`.
#[derive(Clone, Copy)]
struct Step {
    lacking: usize,
    next: usize,
    input: Var,
}

impl Rotation {
    /// `root` is stable, and each of the `booleans` switches its group on there.
    pub fn new(question: &Question, root: &Space, booleans: &[Option<IntVar>]) -> Option<Self> {
        let (mut space, flattening) = (root.clone(), question.flattening);
        // The selector of a whole loop would tie all its passes into one neighbourhood.
        let mut shared: Vec<_> = (question.subset.iter())
            .flat_map(|&group| {
                let selectors = question.groups[group]
                    .iter()
                    .flat_map(|&it| &flattening.switches[it].selectors);
                FxHashSet::from_iter(selectors.copied())
            })
            .collect();
        shared.sort_unstable();
        let shared: Vec<_> = (shared
            .chunk_by(Var::eq)
            .filter_map(|same| same.get(1).copied()))
        .collect();
        shared
            .iter()
            .for_each(|&it| space.commit(Decision::new(it, Relation::Equal, 1)));
        let runs = MOST_RUNS * 100 + 10 * root.propagator_ids().len() as u64;
        if space.status_traced(question.stop, &mut Runs(runs)) != SpaceStatus::Stable {
            return None;
        }
        let root = &space.clone();

        let mut nodes = vec![Node::default(); space.variables().len()];
        let at = |var| root.representative(var).index();
        match flattening.named().next() {
            Some(_) => (flattening.named()).for_each(|var| nodes[at(var)].is_input = true),
            None => nodes.iter_mut().for_each(|node| node.is_input = true),
        }
        for id in root
            .propagator_ids()
            .filter(|&id| root.life(id) == Life::Active)
        {
            (root.parameters(id).iter()).for_each(|it| nodes[at(it.0)].propagators.push(id));
            if let Role::Definition(var) = flattening.model.role(id) {
                nodes[at(var)].is_input = false;
            }
            space.deactivate(id);
        }
        for var in root.variables() {
            nodes[var.index()].is_input &= root.as_int(var).is_some();
        }
        (flattening.selectors.iter()).for_each(|&var| nodes[at(var)].is_input = true);

        let mut decisions = vec![Vec::new(); booleans.len()];
        for (group, boolean) in booleans.iter().enumerate() {
            let Some(boolean) = *boolean else { continue };
            let switches = question.groups[group]
                .iter()
                .map(|&it| &flattening.switches[it]);
            decisions[group].push(Decision::new(boolean, Relation::Equal, 1));
            decisions[group].extend(switches.flat_map(|it| it.decisions()));
            for decision in &mut decisions[group] {
                decision.var = root.representative(decision.var);
                nodes[decision.var.index()].told.push((group, *decision));
            }
        }
        let switching = booleans.iter().flatten().map(|it| it.var());
        for var in switching.chain(flattening.selectors.iter().copied()) {
            let node = &mut nodes[at(var)];
            let first = node.told.first().map(|it| it.0);
            node.switches = first.filter(|&first| node.told.iter().all(|it| it.0 == first));
            node.is_input = true;
        }
        Some(Self {
            space,
            shared,
            nodes,
            decisions,
            values: Vec::new(),
            spent: 0,
            earned: CREDIT,
        })
    }

    /// The `learner` has just found a solution of all the subset but `lacking`. This gives other groups
    /// of the subset without any one of which it has a solution.
    pub fn rotate(&mut self, question: &Question, learner: &Learner, lacking: usize) -> Vec<usize> {
        let allowed = |own: &Self| own.spent <= own.earned + learner.work() / 16;
        if !allowed(self) || self.decisions[lacking].is_empty() {
            return Vec::new();
        }
        let solution = learner.solution();
        let value = |var| solution.value(solution.as_int(var)?);
        self.values = self.space.variables().map(value).collect();
        self.spent += self.values.len() as Budget / 8;
        if self
            .shared
            .iter()
            .any(|it| self.values[it.index()] != Some(1))
        {
            return Vec::new();
        }

        let (mut needed, mut is_needed) = (Vec::new(), FxHashSet::from_iter([lacking]));
        // Depth first: the steps to try from each solution, and the values that lead back from it.
        let mut path = vec![(self.steps(question, lacking), Vec::new())];
        while let Some((steps, _)) = path.last_mut()
            && allowed(self)
            && !question.stop.is_requested()
        {
            match steps.pop() {
                Some(step) if is_needed.contains(&step.next) => {}
                Some(step) => {
                    if let Some(former) = self.take(question, step) {
                        self.earned += REWARD;
                        needed.push(step.next);
                        is_needed.insert(step.next);
                        path.push((self.steps(question, step.next), former));
                    }
                }
                None => {
                    for (var, value) in path.pop().into_iter().flat_map(|it| it.1) {
                        self.values[var.index()] = value;
                    }
                }
            }
        }
        needed
    }

    /// The variables that switch `group` and no other.
    fn switching(&self, group: usize) -> impl Iterator<Item = Var> {
        let vars = self.decisions[group].iter().map(|it| it.var);
        vars.filter(move |var| self.nodes[var.index()].switches == Some(group))
    }

    fn steps(&mut self, question: &Question, lacking: usize) -> Vec<Step> {
        let own: Vec<_> = self.switching(lacking).collect();
        let Some(Neighbourhood { mut border, .. }) = self.around(&own) else {
            return Vec::new();
        };
        border.extend(self.decisions[lacking].iter().map(|it| it.var));
        border.retain(|var| {
            let node = &self.nodes[var.index()];
            node.switches.is_none() && node.told.len() <= MOST_PROPAGATORS
        });
        let (mut steps, limit) = (Vec::new(), self.spent + MOST_LOOKING);
        for input in border {
            if self.spent > limit {
                break;
            }
            let border = self.around(&[input]).map_or(Vec::new(), |it| it.border);
            let switched = border
                .iter()
                .filter_map(|var| self.nodes[var.index()].switches);
            let telling = self.nodes[input.index()].told.iter().map(|it| it.0);
            let is_open = |&group: &usize| {
                question.presence[group] == Presence::Varies && has(question.subset, group)
            };
            let nexts = switched.chain(telling).filter(is_open);
            steps.extend(nexts.map(|next| Step {
                lacking,
                next,
                input,
            }));
        }
        steps
    }

    /// What changes with the `seeds`, unless that is too much.
    fn around(&mut self, seeds: &[Var]) -> Option<Neighbourhood> {
        let mut found = Neighbourhood {
            free: seeds.into(),
            ..Neighbourhood::default()
        };
        let mut seen_vars: FxHashSet<_> = seeds.iter().copied().collect();
        let (mut seen, mut next) = (FxHashSet::default(), 0);
        while let Some(var) = found.free.get(next) {
            next += 1;
            for &id in self.nodes[var.index()]
                .propagators
                .iter()
                .filter(|&&id| seen.insert(id))
            {
                if found.propagators.len() == MOST_PROPAGATORS {
                    return None;
                }
                found.propagators.push(id);
                for (var, _) in self.space.parameters(id) {
                    let var = self.space.representative(var);
                    self.spent += 1;
                    if !self.space.is_determined(var) && seen_vars.insert(var) {
                        match self.nodes[var.index()].is_input {
                            true => found.border.push(var),
                            false => found.free.push(var),
                        }
                    }
                }
            }
        }
        Some(found)
    }

    /// Makes the step, if it leads to a solution, and gives the values that it has replaced.
    fn take(&mut self, question: &Question, step: Step) -> Option<Vec<(Var, Option<i64>)>> {
        let switching = self
            .switching(step.lacking)
            .chain(self.switching(step.next));
        let seeds: Vec<_> = switching.chain([step.input]).collect();
        let Neighbourhood {
            free,
            propagators,
            mut border,
        } = self.around(&seeds)?;
        border.extend(self.decisions[step.lacking].iter().map(|it| it.var));
        border.retain(|var| !free.contains(var));

        let pin = |&var: &Var| {
            Some(Decision::new(
                var,
                Relation::Equal,
                self.values[var.index()]?,
            ))
        };
        let mut decisions: Vec<_> = border.iter().map(pin).collect::<Option<_>>()?;
        let told = free.iter().flat_map(|var| &self.nodes[var.index()].told);
        let kept = told.filter(|it| it.0 != step.next && has(question.subset, it.0));
        decisions.extend(kept.map(|it| it.1));
        decisions.extend(&self.decisions[step.lacking]);
        decisions.push(Decision {
            value: 0,
            ..self.decisions[step.next][0]
        });

        self.space.save();
        decisions.into_iter().for_each(|it| self.space.commit(it));
        propagators.iter().for_each(|&id| self.space.activate(id));
        let before = self.space.propagations();
        let found = self.search(&free, &mut Runs(MOST_RUNS), question.stop);
        self.spent += self.space.propagations() - before;
        self.space.restore();

        let replace =
            |(var, value): (Var, _)| (var, std::mem::replace(&mut self.values[var.index()], value));
        Some(free.into_iter().zip(found?).map(replace).collect())
    }

    /// Values for the `free` variables, as near to their present ones as may be.
    fn search(&mut self, free: &[Var], runs: &mut Runs, stop: &Stop) -> Option<Vec<Option<i64>>> {
        let (space, mut others) = (&mut self.space, Vec::<Decision>::new());
        let found = loop {
            runs.0 = runs.0.saturating_sub(1);
            match space.status_traced(stop, runs) {
                _ if runs.0 == 0 => break None,
                SpaceStatus::Interrupted => break None,
                SpaceStatus::Failed => {
                    let Some(other) = others.pop() else {
                        break None;
                    };
                    space.restore();
                    space.commit(other);
                }
                SpaceStatus::Stable => {
                    let Some(&var) = free.iter().find(|&&var| !space.is_determined(var)) else {
                        let value = |&var: &Var| space.value(space.as_int(var)?);
                        break Some(free.iter().map(value).collect());
                    };
                    let near = (space.as_int(var).zip(self.values[var.index()]))
                        .map(|(x, value)| value.clamp(space.min(x), space.max(x)));
                    let decision = space.domain(var).split(space, var, near);
                    others.push(decision.negated());
                    space.save();
                    space.commit(decision);
                }
            }
        };
        others.iter().for_each(|_| space.restore());
        found
    }
}
