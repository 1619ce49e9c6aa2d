//! What was asked about conflicts and repairs, and what was answered, as a session holds it.

use serde::{Deserialize, Serialize};

use super::anchor::{Anchor, Directory};
use super::report::{SavedMember, SavedReport, members, save_members};
use crate::engine::{Decision, Relation};
use crate::explain::{By, Level, Member, Options, Pick, Report};
use crate::search::Step;
use crate::session::Terms;
use crate::session::conflicts::Findings;

type SavedDecision = Option<(Anchor, Relation, i64)>;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedInquiry {
    terms: SavedTerms,
    /// The terms that drilling down has left behind.
    coarser: Vec<SavedTerms>,
    refutes_model: bool,
    shown: usize,
    conflicts: Option<SavedReport>,
    repairs: Option<SavedReport>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedTerms {
    level: Level,
    by: By,
    keep: Vec<SavedMember>,
    within: Vec<SavedMember>,
    node: Option<String>,
    /// The decision and the bound of each step to that node.
    steps: Vec<(SavedDecision, SavedDecision)>,
}

impl SavedInquiry {
    /// An inquiry about something that was made during search cannot be saved, and is left out.
    pub fn new(findings: &Findings, directory: &Directory) -> Self {
        let terms = |terms| SavedTerms::new(terms, directory);
        let report = |report: &Option<Report>| SavedReport::new(report.as_ref()?, directory);
        let saved = || {
            Some(Self {
                terms: terms(&findings.terms)?,
                coarser: findings.coarser.iter().map(terms).collect::<Option<_>>()?,
                refutes_model: findings.refutes_model,
                shown: findings.shown,
                conflicts: report(&findings.conflicts),
                repairs: report(&findings.repairs),
            })
        };
        saved().unwrap_or_default()
    }

    /// Keeps only what makes sense for the whole of an edited model.
    pub fn forget_answers(&mut self) {
        let level = self.coarser.first().unwrap_or(&self.terms).level;
        let SavedTerms { by, keep, .. } = std::mem::take(&mut self.terms);
        *self = Self::default();
        (self.terms.level, self.terms.by, self.terms.keep) = (level, by, keep);
    }

    pub fn restore(&self, directory: &Directory) -> Option<Findings> {
        let terms = |saved: &SavedTerms| saved.restore(directory);
        let report = |saved: &Option<SavedReport>| match saved {
            Some(saved) => saved.restore(directory).map(Some),
            None => Some(None),
        };
        Some(Findings {
            terms: terms(&self.terms)?,
            coarser: self.coarser.iter().map(terms).collect::<Option<_>>()?,
            refutes_model: self.refutes_model,
            shown: self.shown,
            conflicts: report(&self.conflicts)?,
            repairs: report(&self.repairs)?,
        })
    }
}

impl SavedTerms {
    fn new(Terms { options, node }: &Terms, directory: &Directory) -> Option<Self> {
        let picked = |picks: &[Pick]| {
            let members = picks.iter().filter_map(|pick| match pick {
                Pick::Member(member) => Some(Member::clone(member)),
                _ => None,
            });
            save_members(&members.collect::<Vec<_>>(), directory)
        };
        let decision = |decision: Option<Decision>| match decision {
            Some(it) => Some(Some((
                directory.save_variable(it.var)?,
                it.relation,
                it.value,
            ))),
            None => Some(None),
        };
        let step = |step: &Step| decision(step.decision).zip(decision(step.bound));
        Some(Self {
            level: options.level,
            by: options.by,
            keep: picked(&options.keep)?,
            within: picked(&options.within)?,
            node: node.clone(),
            steps: options.steps.iter().map(step).collect::<Option<_>>()?,
        })
    }

    fn restore(&self, directory: &Directory) -> Option<Terms> {
        let picks = |saved| {
            Some(
                members(saved, directory)?
                    .into_iter()
                    .map(Pick::from)
                    .collect(),
            )
        };
        let decision = |saved: &SavedDecision| match saved {
            Some((var, relation, value)) => Some(Some(Decision::new(
                directory.variable(var)?,
                *relation,
                *value,
            ))),
            None => Some(None),
        };
        let step = |(branch, bound): &(SavedDecision, SavedDecision)| {
            Some(Step {
                decision: decision(branch)?,
                bound: decision(bound)?,
            })
        };
        let options = Options {
            level: self.level,
            by: self.by,
            keep: picks(&self.keep)?,
            within: picks(&self.within)?,
            steps: self.steps.iter().map(step).collect::<Option<_>>()?,
            ..Options::default()
        };
        let node = self.node.clone();
        Some(Terms { options, node })
    }
}
