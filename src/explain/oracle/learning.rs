//! Answers by one learning search under assumptions, which keeps its clauses from subset to subset.
//!
//! Each group gets one Boolean that switches it on. A subset is the assumption that some of those are
//! true. The others are left open and tried last, so a solution also shows which further groups it meets.

use rustc_hash::FxHashMap;

use super::rotation::Rotation;
use super::{Answer, Budget, Method, Presence, Question, Witness};
use crate::engine::{Decision, Relation, Space, Var};
use crate::explain::decide::EASY;
use crate::explain::sets::set_of;
use crate::int::{self, IntStore, IntVar};
use crate::learn::{Finding, Learner, Setup};
use crate::source::Origin;

/// With fewer groups than this, leaving some out is not worth the clauses that it loses.
const FEWEST_CUT: usize = 24;

/// After this much work, a learner is given the lemmas that only help with hard proofs.
const HARD: Budget = 200_000;
/// Guesses are given up this many times at most.
const MOST_ROUNDS: usize = 50;

pub(super) struct Learning {
    wants_witnesses: bool,
    built: Option<Built>,
}

struct Built {
    learner: Learner,
    /// What the learner was made of.
    space: Space,
    /// The Boolean of each group whose presence varied then.
    booleans: Vec<Option<IntVar>>,
    /// What the learner has been told of each group.
    presence: Vec<Presence>,
    has_lemmas: bool,
    /// It is made when it is first needed, if it can be.
    rotation: Option<Option<Rotation>>,
}

fn is(boolean: IntVar, value: bool) -> Decision {
    Decision::new(boolean, Relation::Equal, value.into())
}

impl Learning {
    pub fn new(wants_witnesses: bool) -> Self {
        Self {
            wants_witnesses,
            built: None,
        }
    }

    /// Gives `None` if a stop is requested first.
    fn build(&self, question: &Question) -> Option<Built> {
        let Question {
            flattening,
            groups,
            presence,
            stop,
            ..
        } = *question;
        let with = |wanted: Presence| (0..groups.len()).filter(move |&at| presence[at] == wanted);
        let suspects = |wanted| with(wanted).flat_map(|at| &groups[at]).copied();
        let mut space = flattening.space(suspects(Presence::Always));
        let possible = || suspects(Presence::Always).chain(suspects(Presence::Varies));
        flattening.switch_off_all_but(possible(), &mut space);

        // A selector that only one group has is that group's Boolean. Whatever else it tells, it implies.
        let mut owners = FxHashMap::<Var, Option<usize>>::default();
        for group in with(Presence::Varies) {
            for &selector in groups[group]
                .iter()
                .flat_map(|&it| &flattening.switches[it].selectors)
            {
                owners
                    .entry(selector)
                    .or_insert(Some(group))
                    .take_if(|it| *it != group);
            }
        }
        let (mut booleans, mut implied) = (vec![None; groups.len()], Vec::new());
        for group in with(Presence::Varies) {
            let boolean = *booleans[group].insert(space.new_bool(Origin::ROOT));
            for switch in groups[group].iter().map(|&it| &flattening.switches[it]) {
                for &id in &switch.propagators {
                    space.post(
                        int::guarded(boolean.into(), space.constraint(id)),
                        Origin::ROOT,
                    );
                }
                for decision in switch.decisions() {
                    let is_own = owners.get(&decision.var).is_some_and(Option::is_some);
                    match space
                        .as_int(decision.var)
                        .filter(|&x| is_own && !space.is_fixed(x))
                    {
                        Some(selector) => {
                            _ = space.post(int::equal(boolean, selector, 0), Origin::ROOT)
                        }
                        None => implied.push([is(boolean, false), decision]),
                    }
                }
            }
        }
        let switches = possible().map(|it| &flattening.switches[it]);
        let facts = switches.flat_map(|it| &it.facts).map(|it| it.var);
        let named = flattening.named().filter(|_| self.wants_witnesses);
        let wanted: Vec<_> = facts.chain(named).collect();
        let space = flattening.cut_down(space, &wanted, stop)?;
        let mut optional: Vec<_> = booleans.iter().flatten().map(|it| it.var()).collect();
        optional.extend(
            implied
                .iter()
                .map(|it| it[1].var)
                .filter(|it| owners.contains_key(it)),
        );
        let setup = Setup {
            strategy: flattening.model.problem.strategy.clone(),
            wanted,
            optional,
            ..Setup::default()
        };
        let mut learner = Learner::new(&space, &setup, stop)?;
        implied.iter().for_each(|clause| learner.require(clause));
        Some(Built {
            learner,
            space,
            booleans,
            presence: presence.into(),
            has_lemmas: false,
            rotation: None,
        })
    }
}

impl Built {
    /// Whether most of the groups that it was built with have gone for good.
    fn is_too_large(&self, presence: &[Presence]) -> bool {
        let own = self
            .booleans
            .iter()
            .zip(presence)
            .filter(|it| it.0.is_some());
        let gone = own.clone().filter(|it| *it.1 == Presence::Never).count();
        gone >= FEWEST_CUT && 2 * gone > own.count()
    }

    fn catch_up(&mut self, presence: &[Presence]) {
        for ((known, &now), boolean) in self.presence.iter_mut().zip(presence).zip(&self.booleans) {
            if let Some(boolean) = boolean.filter(|_| std::mem::replace(known, now) != now) {
                self.learner
                    .require(&[is(boolean, now == Presence::Always)]);
            }
        }
        if !self.has_lemmas && self.learner.work() > HARD {
            self.has_lemmas = true;
            self.learner.compare_sums(&self.space);
        }
    }
}

impl Learning {
    /// Asks about the subset under further `guesses`. If a proof uses some of those, it gives their places.
    fn solve(
        &mut self,
        question: &Question,
        guesses: &[Decision],
        spent: &mut Budget,
        limit: Budget,
    ) -> Result<Answer, Vec<usize>> {
        self.built
            .take_if(|built| built.is_too_large(question.presence));
        if self.built.is_none() {
            self.built = self.build(question);
        }
        let Some(built) = &mut self.built else {
            return Ok(Answer::NotYet);
        };
        built.catch_up(question.presence);
        let varies = |&it: &usize| question.presence[it] == Presence::Varies;
        let assumed: Vec<_> = question.subset.iter().copied().filter(varies).collect();
        let assumptions: Vec<_> = assumed
            .iter()
            .filter_map(|&it| Some(is(built.booleans[it]?, true)))
            .chain(guesses.iter().copied())
            .collect();
        let (before, learner) = (built.learner.work(), &mut built.learner);
        let finding = learner.solve(&assumptions, limit - *spent, question.stop);
        *spent += learner.work() - before;
        Ok(match finding {
            Finding::Refuted(core) if core.iter().any(|&at| at >= assumed.len()) => {
                return Err(core
                    .iter()
                    .filter_map(|at| at.checked_sub(assumed.len()))
                    .collect());
            }
            Finding::Paused => Answer::NotYet,
            Finding::Refuted(core) => {
                Answer::Core(core.into_iter().map(|at| assumed[at]).collect())
            }
            Finding::Solved => {
                let holds = |&at: &usize| match built.booleans[at] {
                    Some(boolean) => learner.is_true(boolean),
                    None => question.presence[at] == Presence::Always,
                };
                let witness = self.wants_witnesses.then(|| Witness {
                    model: question.flattening.model.clone(),
                    space: learner.solution().into(),
                });
                Answer::Holds((0..question.groups.len()).filter(holds).collect(), witness)
            }
        })
    }
}

impl Method for Learning {
    fn check(&mut self, question: &Question, spent: &mut Budget, limit: Budget) -> Answer {
        self.solve(question, &[], spent, limit)
            .unwrap_or(Answer::NotYet)
    }

    /// The guesses that lead to a failure are given up, round after round.
    fn check_near(&mut self, question: &Question, mut guesses: Vec<Decision>) -> Option<Answer> {
        let (mut spent, limit) = (0, 2 * EASY + 200 * guesses.len() as Budget);
        for _ in 0..MOST_ROUNDS {
            match self.solve(question, &guesses, &mut spent, limit) {
                Ok(Answer::NotYet) => break,
                Ok(answer) => return Some(answer),
                Err(_) if spent >= limit => break,
                Err(wrong) => set_of(wrong)
                    .into_iter()
                    .rev()
                    .for_each(|at| _ = guesses.swap_remove(at)),
            }
        }
        None
    }

    fn rotate(&mut self, question: &Question, lacking: usize) -> Vec<usize> {
        let Some(built) = &mut self.built else {
            return Vec::new();
        };
        let rotation = (built.rotation)
            .get_or_insert_with(|| Rotation::new(question, &built.space, &built.booleans));
        (rotation.as_mut()).map_or(Vec::new(), |it| {
            it.rotate(question, &built.learner, lacking)
        })
    }
}
