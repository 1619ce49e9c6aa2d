//! From a proof to its steps: trims it, drops the introduced variables, and merges what one constraint does.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use super::narrator::{Narrator, Source};
use crate::engine::PropagatorId;
use crate::learn::{Inference, Rule};

/// Fewer repeated steps than this are left as they are.
const SHORTEST_FOLD: usize = 6;
/// Going back through introduced variables may take this many steps in all.
const MOST_WORK: usize = 3_000_000;

/// A step that has no words yet.
#[derive(Clone, Default)]
pub(super) struct Draft {
    /// The inferences that it states. The first tells its kind.
    pub inferences: Vec<usize>,
    /// The stated inferences that those follow from.
    pub premises: BTreeSet<usize>,
    pub sources: BTreeSet<Source>,
    pub propagators: BTreeSet<PropagatorId>,
    /// How many steps it stands for, if they are rounds of the same constraints.
    pub rounds: Option<usize>,
    /// It takes cases on variables that have no name.
    pub has_cases: bool,
}

impl Draft {
    fn absorb(&mut self, other: Self) {
        self.inferences.extend(other.inferences);
        self.premises.extend(other.premises);
        self.sources.extend(other.sources);
        self.propagators.extend(other.propagators);
        self.has_cases |= other.has_cases;
    }
}

/// The steps of a proof.
#[derive(Default)]
pub(super) struct Outline {
    /// By the supposition of their case, in order. A step that has been merged into a later one is empty.
    pub cases: FxHashMap<Option<usize>, Vec<Draft>>,
    /// The case and the position of the step that states each inference.
    homes: FxHashMap<usize, (Option<usize>, usize)>,
    /// The last step in each case by the same sources, and the steps that others use.
    last: FxHashMap<(Option<usize>, BTreeSet<Source>), usize>,
    used: FxHashSet<(Option<usize>, usize)>,
}

impl Narrator<'_> {
    /// Whether a step states this inference.
    fn is_stated(&self, proof: &[Inference], inference: &Inference) -> bool {
        let has_words = |at: usize| match proof[at].rule {
            Rule::Supposed(decision) | Rule::Refuted(decision) => self.has_words(decision.var),
            _ => true,
        };
        let is_named = match (&inference.rule, &inference.change) {
            (Rule::Supposed(decision) | Rule::Refuted(decision), _) => self.has_words(decision.var),
            (&Rule::Effect(source), _) => has_words(source),
            (_, Some((var, _))) => self.is_named(*var),
            _ => true,
        };
        is_named && inference.case.is_none_or(has_words)
    }

    /// The steps that these `ends` of a proof rest on, unless they are too many to work out.
    pub(super) fn outline(&self, proof: &[Inference], ends: &[usize]) -> Option<Outline> {
        let (mut drafts, mut pending, mut work) = (Vec::new(), ends.to_vec(), 0);
        let (mut is_met, mut stamps) = (vec![false; proof.len()], vec![usize::MAX; proof.len()]);
        while let Some(at) = pending.pop() {
            if std::mem::replace(&mut is_met[at], true) {
                continue;
            }
            let (mut draft, mut behind) = (
                Draft {
                    inferences: vec![at],
                    ..Draft::default()
                },
                vec![at],
            );
            while let Some(own) = behind.pop() {
                match &proof[own].rule {
                    Rule::Filter(id) => _ = draft.propagators.insert(*id),
                    Rule::Cycle(ids) => draft.propagators.extend(ids),
                    Rule::Given(member, _) => _ = draft.sources.insert(Source::Member(*member)),
                    Rule::Refuted(_) => draft.has_cases |= own != at,
                    _ => {}
                }
                for &premise in proof[own]
                    .premises
                    .iter()
                    .filter(|&&it| std::mem::replace(&mut stamps[it], at) != at)
                {
                    match self.is_stated(proof, &proof[premise]) {
                        true => _ = draft.premises.insert(premise),
                        false => behind.push(premise),
                    }
                }
                work += 1 + proof[own].premises.len();
            }
            (work < MOST_WORK).then_some(())?;
            draft.sources.extend(self.sources(&draft.propagators));
            pending.extend(&draft.premises);
            drafts.push(draft);
        }
        drafts.sort_by_key(|it| proof[it.inferences[0]].time);
        let mut outline = Outline::default();
        for draft in drafts {
            // What a condition does once it is supposed or refuted is part of that step.
            let source = match proof[draft.inferences[0]].rule {
                Rule::Effect(source) => Some(source),
                _ => draft.premises.iter().find_map(|&it| {
                    match (&proof[it].rule, &proof[it].change) {
                        (&Rule::Effect(source), Some((var, _)))
                            if self
                                .conditions
                                .get(var)
                                .is_some_and(|it| draft.propagators.iter().eq([&it.1])) =>
                        {
                            Some(source)
                        }
                        _ => None,
                    }
                }),
            };
            outline.add(proof, draft, source);
        }
        for steps in outline.cases.values_mut() {
            *steps = fold_rounds(std::mem::take(steps), proof);
        }
        Some(outline)
    }
}

impl Outline {
    /// Adds the latest step, as a part of an earlier one if it can be: that which states its `source`,
    /// or the last by the same constraints.
    fn add(&mut self, proof: &[Inference], mut draft: Draft, source: Option<usize>) {
        let first = &proof[draft.inferences[0]];
        let needed = Vec::from_iter(draft.premises.iter().map(|it| self.homes[it]));
        let steps = self.cases.entry(first.case).or_default();
        let same = match first.rule {
            Rule::Filter(_) => self.last.get(&(first.case, draft.sources.clone())).copied(),
            _ => None,
        };
        let is_ready = |&at: &usize| needed.iter().all(|it| it.0 != first.case || it.1 <= at);
        let of_source = source
            .map(|it| self.homes[&it])
            .filter(|it| it.0 == first.case)
            .map(|it| it.1);
        let home = match of_source.filter(is_ready).or(same.filter(is_ready)) {
            Some(earlier) => (first.case, earlier),
            _ => {
                if let Some(earlier) = same.filter(|&it| !self.used.contains(&(first.case, it))) {
                    let later = std::mem::replace(&mut draft, std::mem::take(&mut steps[earlier]));
                    draft.absorb(later);
                }
                if let Rule::Filter(_) = first.rule {
                    self.last
                        .insert((first.case, draft.sources.clone()), steps.len());
                }
                steps.push(Draft::default());
                (first.case, steps.len() - 1)
            }
        };
        self.used
            .extend(needed.into_iter().filter(|&it| it != home));
        self.homes
            .extend(draft.inferences.iter().map(|&it| (it, home)));
        steps[home.1].absorb(draft);
    }
}

/// Makes one step of each long stretch of steps whose sources have all been cited before.
fn fold_rounds(mut steps: Vec<Draft>, proof: &[Inference]) -> Vec<Draft> {
    steps.retain(|it| !it.inferences.is_empty());
    // Steps that do not use each other go in the order of the source.
    let mut start = 0;
    let mut stated = FxHashSet::<usize>::default();
    for at in 0..steps.len() {
        let is_free = |it: &Draft| matches!(proof[it.inferences[0]].rule, Rule::Filter(_));
        if at + 1 == steps.len()
            || !is_free(&steps[at])
            || !is_free(&steps[start])
            || steps[at].premises.iter().any(|it| stated.contains(it))
        {
            steps[start..at].sort_by(|a, b| a.sources.cmp(&b.sources));
            start = at;
            stated.clear();
        }
        stated.extend(&steps[at].inferences);
    }
    let (mut seen, count) = (FxHashSet::default(), steps.len());
    let is_repeat = |(at, it): (usize, &Draft)| {
        matches!(proof[it.inferences[0]].rule, Rule::Filter(_))
            && !seen.insert(it.sources.clone())
            && at + 1 < count
    };
    let repeats = Vec::from_iter(steps.iter().enumerate().map(is_repeat));
    let (mut folded, mut steps) = (Vec::new(), steps.into_iter());
    for length in repeats.chunk_by(|a, b| *a && *b).map(<[_]>::len) {
        let stretch = Vec::from_iter(steps.by_ref().take(length));
        let distinct = FxHashSet::from_iter(stretch.iter().map(|it| &it.sources)).len();
        if length < SHORTEST_FOLD.max(2 * distinct) {
            folded.extend(stretch);
        } else {
            let mut rounds = Draft {
                rounds: Some(length.div_ceil(distinct)),
                ..Draft::default()
            };
            stretch.into_iter().for_each(|it| rounds.absorb(it));
            folded.push(rounds);
        }
    }
    folded
}
