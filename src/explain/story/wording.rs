//! Puts the steps of a proof in the words of the source.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::{FxHashMap, FxHashSet};

use super::narrator::{Narrator, Proof, Source};
use super::outline::{Draft, Outline};
use super::{StepKind, Story, StoryStep};
use crate::engine::{Names, Snapshot, Var};
use crate::explain::culprits::{Global, listed};
use crate::explain::member::one_line;
use crate::explain::reading::{Cited, Ground, GroundKind};
use crate::explain::{Member, MemberKind};
use crate::int::{IntStore, ranges};
use crate::learn::{Inference, Rule};
use crate::model::declaration_of;
use crate::source::Span;

/// A proof with more steps than this is given only by its first level.
const MOST_STEPS: usize = 2000;
/// Only so many steps get details, besides the last of each case.
const MOST_DETAILED: usize = 120;
/// Of a proof that was not finished, this many cases are looked at.
const MOST_SAMPLED: usize = 40;
const MOST_LEANED_ON: usize = 4;
/// A step quotes this many of its constraints.
const MOST_QUOTED: usize = 3;

/// The domains, as far as the steps so far have narrowed them.
type Known = FxHashMap<Var, Snapshot>;

struct Writer<'a> {
    narrator: &'a Narrator<'a>,
    proof: &'a [Inference],
    story: Story,
    /// The position in the story of each of the narrator's members that it has.
    cast: BTreeMap<usize, usize>,
    /// The step that states each inference, and the inferences that another step or the end uses.
    steps: FxHashMap<usize, usize>,
    needed: FxHashSet<usize>,
}

impl Narrator<'_> {
    pub(super) fn words_for(
        &self,
        Proof {
            prover,
            end,
            failures,
        }: &Proof,
    ) -> Option<(Story, Vec<usize>)> {
        let proof = &prover.inferences;
        let is_shown = |&it: &usize| {
            proof[it].case.is_none_or(
                |case| matches!(proof[case].rule, Rule::Supposed(it) if self.has_words(it.var)),
            )
        };
        let ends = end.map_or_else(
            || {
                failures
                    .iter()
                    .copied()
                    .filter(is_shown)
                    .take(MOST_SAMPLED)
                    .collect()
            },
            |it| vec![it],
        );
        let outline = self.outline(proof, &ends)?;
        let drafts = || outline.cases.values().flatten();
        let mut writer = Writer::new(self, proof);
        writer.needed.extend(ends);
        writer.needed.extend(drafts().flat_map(|it| {
            let own = FxHashSet::from_iter(&it.inferences);
            it.premises
                .iter()
                .filter(move |premise| !own.contains(premise))
        }));
        let is_complete = end.is_some() && drafts().count() <= MOST_STEPS;
        writer.case(&outline, None, 0, is_complete, &mut Known::default());
        if let Some(Rule::Supposed(decision)) = prover
            .cases
            .first()
            .map(|&it| &proof[it].rule)
            .filter(|_| end.is_none())
        {
            let step = self.has_words(decision.var).then(|| StoryStep {
                kind: StepKind::Supposition,
                text: self.condition(*decision),
                ..StoryStep::default()
            });
            writer.story.steps.extend(step);
        }
        let mut counts = BTreeMap::<Span, usize>::new();
        for place in drafts()
            .flat_map(|it| &it.sources)
            .filter_map(|&it| self.place_of(it))
        {
            *counts.entry(place).or_default() += 1;
        }
        let story = &mut writer.story;
        story.leans_on = counts.into_iter().collect();
        story.leans_on.sort_by_key(|it| std::cmp::Reverse(it.1));
        story.leans_on.truncate(MOST_LEANED_ON);
        (story.is_complete, story.cases) = (
            is_complete,
            if end.is_some() {
                outline.cases.keys().flatten().count()
            } else {
                failures.len()
            },
        );
        Some(writer.finish())
    }

    /// The story if the compiler has found a member, or the declarations, to be false.
    pub(super) fn words_for_failure_at_once(&self) -> (Story, Vec<usize>) {
        let mut writer = Writer::new(self, &[]);
        let draft = Draft {
            sources: self
                .false_member()
                .map(Source::Member)
                .into_iter()
                .collect(),
            ..Draft::default()
        };
        let mut step = writer.citing(&draft);
        (step.fails, step.details) = (true, writer.against(&draft, &Known::default()));
        if step.details.is_empty() {
            step.details = self.system.warnings_about(writer.story.members.iter());
        }
        writer.story.steps.push(step);
        writer.story.is_complete = true;
        writer.finish()
    }

    fn place_of(&self, source: Source) -> Option<Span> {
        match source {
            Source::Member(at) => self.members[at].0.span,
            Source::Declaration(span, _) => Some(span),
        }
    }

    fn cited(&self, source: Source) -> Cited<'_> {
        match source {
            Source::Member(at) => Cited::Member(self.members[at].0),
            Source::Declaration(span, element) => Cited::Declaration(span, element),
        }
    }
}

impl<'a> Writer<'a> {
    fn new(narrator: &'a Narrator<'a>, proof: &'a [Inference]) -> Self {
        let mut writer = Self {
            narrator,
            proof,
            story: Story::default(),
            cast: BTreeMap::new(),
            steps: FxHashMap::default(),
            needed: FxHashSet::default(),
        };
        if !narrator.by_item.is_empty() {
            let draft = Draft {
                sources: narrator
                    .by_item
                    .iter()
                    .map(|it| Source::Member(it.1))
                    .collect(),
                ..Draft::default()
            };
            let step = writer.citing(&draft);
            let details =
                vec!["what the compiler has concluded from this is taken as given".into()];
            writer.story.steps.push(StoryStep { details, ..step });
        }
        writer
    }

    fn finish(self) -> (Story, Vec<usize>) {
        (self.story, self.cast.into_keys().collect())
    }

    fn domain(&self, known: &Known, var: Var) -> Snapshot {
        known
            .get(&var)
            .cloned()
            .unwrap_or_else(|| self.narrator.space.snapshot(var))
    }

    /// Writes the steps of a case, and of those within it if it `goes_deeper`.
    fn case(
        &mut self,
        outline: &Outline,
        case: Option<usize>,
        depth: usize,
        goes_deeper: bool,
        known: &mut Known,
    ) {
        for draft in outline
            .cases
            .get(&case)
            .into_iter()
            .flatten()
            .take(MOST_STEPS)
        {
            let first = &self.proof[draft.inferences[0]];
            if let Rule::Refuted(_) = first.rule {
                let inner = self.proof[first.premises[0]].case;
                match goes_deeper {
                    true => self.case(outline, inner, depth + 1, true, &mut known.clone()),
                    false => self.step(&outline.cases[&inner][0], depth, &mut known.clone()),
                }
            }
            self.step(
                draft,
                depth - usize::from(matches!(first.rule, Rule::Supposed(_))),
                known,
            );
        }
    }

    fn member(&mut self, at: usize) -> usize {
        *self.cast.entry(at).or_insert_with(|| {
            let mut member = [self.narrator.members[at].0.clone()];
            self.narrator.system.read_members(&mut member);
            self.story.members.extend(member);
            self.story.members.len() - 1
        })
    }

    /// A step with the sources of `draft`, and their text.
    fn citing(&mut self, draft: &Draft) -> StoryStep {
        let (mut step, mut texts) = (StoryStep::default(), Vec::new());
        let (narrator, sources) = (self.narrator, &self.narrator.system.subject.model().sources);
        for &source in &draft.sources {
            match source {
                Source::Member(at) => {
                    let at = self.member(at);
                    let Member {
                        filled, meaning, ..
                    } = &self.story.members[at];
                    texts.push(
                        filled
                            .clone()
                            .or(meaning.clone())
                            .unwrap_or_else(|| self.story.members[at].full_text(sources)),
                    );
                    step.members.push(at);
                }
                Source::Declaration(span, _) => {
                    let reader = narrator
                        .system
                        .reader()
                        .filter(|_| texts.len() < MOST_QUOTED);
                    let text = reader
                        .and_then(|it| it.read(narrator.cited(source), narrator.model()).text);
                    texts.push(text.unwrap_or_else(|| {
                        one_line(sources.text(span).unwrap_or("a declaration"))
                            .trim_end_matches(';')
                            .into()
                    }));
                    step.declarations
                        .extend((!step.declarations.contains(&span)).then_some(span));
                }
            }
        }
        texts.dedup();
        step.text = match texts.len() {
            0 => "what is declared".into(),
            1..=MOST_QUOTED => texts.join("; "),
            count => format!(
                "{}; and {} more",
                texts[..MOST_QUOTED - 1].join("; "),
                count - MOST_QUOTED + 1
            ),
        };
        step
    }

    fn step(&mut self, draft: &Draft, depth: usize, known: &mut Known) {
        let (narrator, proof, number) = (self.narrator, self.proof, self.story.steps.len());
        let mut step = StoryStep {
            depth,
            ..self.citing(draft)
        };
        let inferences = || draft.inferences.iter().map(|&it| &proof[it]);
        step.fails = inferences().any(|it| {
            it.change.is_none()
                && matches!(it.rule, Rule::Filter(_) | Rule::Cycle(_) | Rule::Effect(_))
        });
        match (&proof[draft.inferences[0]].rule, draft.rounds) {
            (_, Some(rounds)) => {
                (step.kind, step.text) = (
                    StepKind::Rounds,
                    format!("{rounds} further rounds of {}", step.text),
                )
            }
            (Rule::Cycle(_), _) => {
                (step.kind, step.text) = (StepKind::Cycle, format!("the cycle {}", step.text))
            }
            (&Rule::Given(at, _), _) if narrator.is_decision(at) => {
                (step.kind, step.text) = match narrator.members[at].0.kind {
                    MemberKind::Bound(_) => (
                        StepKind::Bound,
                        format!("the bound {}, set by the best solution so far", step.text),
                    ),
                    MemberKind::Given => {
                        (StepKind::Decision, format!("the given value {}", step.text))
                    }
                    _ => (StepKind::Decision, format!("the decision {}", step.text)),
                }
            }
            (&Rule::Supposed(it), _) => {
                (step.kind, step.text) = (StepKind::Supposition, narrator.condition(it))
            }
            (&Rule::Refuted(it), _) => {
                (step.kind, step.text) = (StepKind::Refutation, narrator.condition(it))
            }
            _ => {}
        }
        let premises: BTreeSet<_> = draft
            .premises
            .iter()
            .filter_map(|it| self.steps.get(it).copied())
            .collect();
        step.premises = premises.into_iter().collect();
        self.steps
            .extend(draft.inferences.iter().map(|&it| (it, number)));
        let mut changed = Vec::<(Var, Snapshot)>::new();
        let stated = draft
            .inferences
            .iter()
            .filter(|it| self.needed.contains(it));
        for (var, change) in stated
            .filter_map(|&it| proof[it].change.as_ref())
            .filter(|it| narrator.is_named(it.0))
        {
            let at = changed
                .iter()
                .rposition(|it| it.0 == *var)
                .unwrap_or(changed.len());
            changed.extend((at == changed.len()).then(|| (*var, self.domain(known, *var))));
            change.apply(&mut changed[at].1);
        }
        changed.retain(|it| it.1 != self.domain(known, it.0));
        step.changes = changed
            .iter()
            .map(|(var, after)| narrator.change(*var, &self.domain(known, *var), after))
            .collect();
        step.details = match step.kind {
            StepKind::Supposition | StepKind::Refutation if !step.fails => Vec::new(),
            _ if step.fails => Some(self.against(draft, known))
                .filter(|it| !it.is_empty())
                .unwrap_or_else(|| self.givens(draft, known)),
            StepKind::Constraint if number < MOST_DETAILED => {
                self.against_others(draft, known, &changed)
            }
            _ => Vec::new(),
        };
        step.details.extend(
            (draft.has_cases && step.details.is_empty())
                .then(|| "whichever way its parts are met".into()),
        );
        let is_optional = |var: Var| {
            (narrator.model().catalog.place(var))
                .is_some_and(|it| declaration_of(&it.0.name) != it.0.name)
        };
        if draft.sources.is_empty()
            && step.kind == StepKind::Constraint
            && changed.iter().any(|it| is_optional(it.0))
        {
            step.details
                .push("the compiler keeps deopt of an absent variable at 0".into());
        }
        step.variables = self.variables(draft, &changed, &step.details);
        known.extend(changed);
        self.story.steps.push(step);
    }

    fn grounds(&self, draft: &Draft, known: &Known, supposed: Option<(Var, i64)>) -> Vec<Ground> {
        let narrator = self.narrator;
        let domains = |var| match supposed {
            Some((own, value)) if own == var => Snapshot {
                possible: vec![(value, value)],
                ..Snapshot::default()
            },
            _ => self.domain(known, var),
        };
        let mut grounds = Vec::new();
        if let Some(reader) = narrator.system.reader() {
            let cited = draft
                .sources
                .iter()
                .take(MOST_QUOTED)
                .map(|&it| narrator.cited(it));
            grounds.extend(cited.flat_map(|it| reader.grounds(it, narrator.model(), &domains)));
        }
        let has_names = |id| {
            narrator
                .space
                .parameters(id)
                .iter()
                .all(|it| narrator.is_named(it.0) || narrator.space.is_determined(it.0))
        };
        let globals = draft
            .propagators
            .iter()
            .filter(|&&id| !grounds.iter().any(|it| it.kind != GroundKind::Open) && has_names(id));
        let culprits = globals
            .filter_map(|&id| Global::of(narrator.space.propagator(id), narrator.model(), &domains))
            .find_map(|it| it.culprits());
        grounds.extend(culprits.map(|it| Ground::new(GroundKind::Culprits, it)));
        grounds
    }

    /// Why a step fails.
    fn against(&self, draft: &Draft, known: &Known) -> Vec<String> {
        let mut grounds = self.grounds(draft, known, None);
        if grounds
            .iter()
            .any(|it| !matches!(it.kind, GroundKind::Open | GroundKind::Side))
        {
            grounds.retain(|it| it.kind != GroundKind::Open);
        }
        let is_vague = !grounds.is_empty() && grounds.iter().all(|it| it.kind == GroundKind::Open);
        let givens = if is_vague {
            self.givens(draft, known)
        } else {
            Vec::new()
        };
        givens
            .into_iter()
            .chain(grounds.iter().map(Ground::text))
            .collect()
    }

    /// What a step that fails starts from.
    fn givens(&self, draft: &Draft, known: &Known) -> Vec<String> {
        let narrator = self.narrator;
        let premises = draft
            .premises
            .iter()
            .filter(|it| !draft.inferences.contains(it));
        let vars: BTreeSet<_> = premises
            .filter_map(|&it| self.proof[it].change.as_ref())
            .map(|it| it.0)
            .collect();
        let facts = vars.iter().filter_map(|&var| {
            Some(
                narrator
                    .change(var, &narrator.space.snapshot(var), known.get(&var)?)
                    .fact,
            )
        });
        let facts = Vec::from_iter(facts);
        match facts.is_empty() {
            true => Vec::from_iter(
                draft
                    .premises
                    .iter()
                    .all(|it| draft.inferences.contains(it))
                    .then(|| "whatever values its variables take".into()),
            ),
            false => vec![format!("given {}", listed(facts))],
        }
    }

    /// Why the values that a step removes would not do, where that is not plain from its text.
    fn against_others(
        &self,
        draft: &Draft,
        known: &Known,
        changed: &[(Var, Snapshot)],
    ) -> Vec<String> {
        let sides = self
            .grounds(draft, known, None)
            .into_iter()
            .filter(|it| it.kind == GroundKind::Side);
        let mut details = Vec::from_iter(sides.map(|it| it.text()));
        for (var, after) in changed
            .iter()
            .filter(|it| self.narrator.space.as_int(it.0).is_some())
            .take(2)
        {
            let lost = ranges::difference(&self.domain(known, *var).possible, &after.possible);
            // The values next to those that are left say most.
            let mut values = Vec::from_iter(lost.iter().flat_map(|it| [it.0, it.1]));
            values.sort_by_key(|&it| {
                !after.allows(it.saturating_sub(1)) && !after.allows(it.saturating_add(1))
            });
            values.dedup();
            let detail = values.into_iter().take(3).find_map(|value| {
                self.grounds(draft, known, Some((*var, value)))
                    .into_iter()
                    .find_map(|it| match it.kind {
                        GroundKind::Hidden => Some(it.claim),
                        GroundKind::Culprits if !it.claim.contains(" are both ") => Some(format!(
                            "with {} = {}: {}",
                            self.narrator.variable(*var),
                            self.narrator.value(*var, value),
                            it.claim
                        )),
                        _ => None,
                    })
            });
            details.extend(detail.filter(|it| !details.contains(it)));
        }
        details
    }

    /// What a step changes, and what it reads. Of a long constraint that is what its `details` name, if they do.
    fn variables(
        &self,
        draft: &Draft,
        changed: &[(Var, Snapshot)],
        details: &[String],
    ) -> Vec<(String, usize)> {
        let (narrator, catalog) = (self.narrator, &self.narrator.model().catalog);
        let parameters = draft
            .propagators
            .iter()
            .flat_map(|&id| narrator.space.parameters(id))
            .map(|it| it.0);
        let mut vars: BTreeSet<_> = parameters
            .filter(|&it| catalog.place(it).is_some() && !narrator.space.is_determined(it))
            .collect();
        let premises = draft
            .premises
            .iter()
            .filter_map(|&it| self.proof[it].change.as_ref())
            .map(|it| it.0);
        let own: BTreeSet<_> = changed.iter().map(|it| it.0).chain(premises).collect();
        let is_mentioned = |var: &Var| {
            details
                .iter()
                .any(|it| it.contains(&narrator.variable(*var)))
        };
        if vars.len() > 4 && (!own.is_empty() || vars.iter().any(is_mentioned)) {
            vars.retain(is_mentioned);
        }
        vars.union(&own)
            .filter_map(|&it| catalog.place(it))
            .map(|(array, at)| (array.name.clone(), at))
            .collect()
    }
}
