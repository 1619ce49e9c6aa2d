//! Conflicts and repairs as a session holds them.

use serde::{Deserialize, Serialize};

use super::anchor::{Anchor, Directory, SavedSpan, is_default};
use super::story::{SavedDatum, SavedStory, data, save_data};
use crate::engine::{Decision, PropagatorId, Relation};
use crate::explain::{
    By, Conflict, Declaration, Group, Level, Member, MemberKind, Repair, Report, Sum, SumPart,
    Verdict,
};
use crate::source::Origin;

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedReport {
    /// `None` if that is not known.
    satisfiable: Option<bool>,
    by: By,
    exhausted: bool,
    smallest: bool,
    stopped: bool,
    notes: Vec<String>,
    conflicts: Vec<SavedConflict>,
    repairs: Vec<SavedRepair>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedConflict {
    minimal: bool,
    members: Vec<SavedMember>,
    declarations: Vec<(String, SavedSpan)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sum: Option<SavedSum>,
    #[serde(skip_serializing_if = "Option::is_none")]
    story: Option<SavedStory>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<SavedDatum>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    groups: Vec<Group>,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedSum {
    parts: Vec<SavedPart>,
    short_by: String,
    is_scaled: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedPart {
    span: Option<SavedSpan>,
    source: String,
    sum: String,
    relation: String,
    bound: String,
    detail: String,
}

impl SavedSum {
    fn new(sum: &Sum, directory: &Directory) -> Self {
        let parts = sum.parts.iter().cloned().map(|part| SavedPart {
            span: part.span.map(|it| directory.save_span(it)),
            source: part.source,
            sum: part.sum,
            relation: part.relation,
            bound: part.bound,
            detail: part.detail,
        });
        Self {
            parts: parts.collect(),
            short_by: sum.short_by.clone(),
            is_scaled: sum.is_scaled,
        }
    }

    fn restore(&self, directory: &Directory) -> Option<Sum> {
        let parts = self.parts.iter().map(|part| {
            Some(SumPart {
                span: match &part.span {
                    Some(span) => Some(directory.span(span)?),
                    None => None,
                },
                source: part.source.clone(),
                sum: part.sum.clone(),
                relation: part.relation.clone(),
                bound: part.bound.clone(),
                detail: part.detail.clone(),
            })
        });
        Some(Sum {
            parts: parts.collect::<Option<_>>()?,
            short_by: self.short_by.clone(),
            is_scaled: self.is_scaled,
        })
    }
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
struct SavedRepair {
    members: Vec<SavedMember>,
    solution: Vec<(String, String)>,
    #[serde(skip_serializing_if = "is_default")]
    output: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    provisional: bool,
}

#[derive(Debug, Default, Serialize, Deserialize)]
enum SavedKind {
    Item,
    #[default]
    Instance,
    Propagator(Anchor),
    Decision(Anchor, Relation, i64),
    Bound(Anchor, Relation, i64),
    Given,
}

#[derive(Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedMember {
    text: String,
    #[serde(skip_serializing_if = "is_default")]
    name: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    expression_name: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    bindings: Vec<(String, String)>,
    #[serde(skip_serializing_if = "is_default")]
    meaning: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    filled: Option<String>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<SavedDatum>,
    #[serde(skip_serializing_if = "is_default")]
    wrapper: Option<String>,
    #[serde(skip_serializing_if = "is_default")]
    flat_bindings: Option<Vec<(String, String)>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    loops: Vec<SavedSpan>,

    kind: SavedKind,
    item: Option<SavedSpan>,
    span: Option<SavedSpan>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    inner: Vec<SavedSpan>,
    origin: Option<Anchor>,
    /// Their numbers, which hold only under the same numbering.
    propagators: Vec<usize>,
}

pub(super) fn save_members(members: &[Member], directory: &Directory) -> Option<Vec<SavedMember>> {
    let saved = members.iter().map(|it| SavedMember::new(it, directory));
    saved.collect()
}

pub(super) fn members(saved: &[SavedMember], directory: &Directory) -> Option<Vec<Member>> {
    saved.iter().map(|it| it.restore(directory)).collect()
}

impl SavedReport {
    pub fn new(report: &Report, directory: &Directory) -> Option<Self> {
        let conflict = |conflict: &Conflict| {
            Some(SavedConflict {
                minimal: conflict.minimal,
                sum: conflict
                    .sum
                    .as_ref()
                    .map(|sum| SavedSum::new(sum, directory)),
                members: save_members(&conflict.members, directory)?,
                story: conflict
                    .story
                    .as_ref()
                    .and_then(|it| SavedStory::new(it, directory)),
                data: save_data(&conflict.data, directory),
                groups: conflict.groups.clone(),
                declarations: (conflict.declarations.iter())
                    .map(|it| (it.text.clone(), directory.save_span(it.span)))
                    .collect(),
            })
        };
        let repair = |repair: &Repair| {
            Some(SavedRepair {
                members: save_members(&repair.members, directory)?,
                solution: repair.solution.clone(),
                output: repair.output.clone(),
                provisional: repair.provisional,
            })
        };
        Some(Self {
            satisfiable: (report.verdict != Verdict::Unknown)
                .then_some(report.verdict == Verdict::Satisfiable),
            by: report.by,
            exhausted: report.exhausted,
            smallest: report.smallest,
            stopped: report.stopped,
            notes: report.notes.clone(),
            conflicts: report
                .conflicts
                .iter()
                .map(conflict)
                .collect::<Option<_>>()?,
            repairs: report.repairs.iter().map(repair).collect::<Option<_>>()?,
        })
    }

    /// The report, if the model has all that it names. Part of a conflict would be a lie.
    pub fn restore(&self, directory: &Directory) -> Option<Report> {
        let declaration = |(text, span): &(String, SavedSpan)| {
            Some(Declaration {
                span: directory.span(span)?,
                text: text.clone(),
            })
        };
        let conflict = |saved: &SavedConflict| {
            Some(Conflict {
                members: members(&saved.members, directory)?,
                declarations: saved
                    .declarations
                    .iter()
                    .map(declaration)
                    .collect::<Option<_>>()?,
                minimal: saved.minimal,
                story: saved.story.as_ref().and_then(|it| it.restore(directory)),
                data: data(&saved.data, directory),
                groups: Some(saved.groups.clone())
                    .filter(|it| Group::are_of(it, saved.members.len()))
                    .unwrap_or_default(),
                sum: saved.sum.as_ref().and_then(|sum| sum.restore(directory)),
            })
        };
        let repair = |saved: &SavedRepair| {
            Some(Repair {
                members: members(&saved.members, directory)?,
                solution: saved.solution.clone(),
                output: saved.output.clone(),
                provisional: saved.provisional,
            })
        };
        Some(Report {
            verdict: match self.satisfiable {
                Some(true) => Verdict::Satisfiable,
                Some(false) => Verdict::Unsatisfiable,
                None => Verdict::Unknown,
            },
            by: self.by,
            conflicts: self.conflicts.iter().map(conflict).collect::<Option<_>>()?,
            repairs: self.repairs.iter().map(repair).collect::<Option<_>>()?,
            exhausted: self.exhausted,
            smallest: self.smallest,
            stopped: self.stopped,
            notes: self.notes.clone(),
        })
    }
}

impl SavedMember {
    pub fn new(member: &Member, directory: &Directory) -> Option<Self> {
        let kind = match member.kind {
            MemberKind::Constraint(Level::Item) => SavedKind::Item,
            MemberKind::Constraint(Level::Instance) => SavedKind::Instance,
            MemberKind::Constraint(Level::Propagator) => {
                let first = member.propagators.first();
                SavedKind::Propagator(
                    first
                        .and_then(|&id| directory.save_propagator(id))
                        .unwrap_or_default(),
                )
            }
            MemberKind::Decision(it) => {
                SavedKind::Decision(directory.save_variable(it.var)?, it.relation, it.value)
            }
            MemberKind::Bound(it) => {
                SavedKind::Bound(directory.save_variable(it.var)?, it.relation, it.value)
            }
            MemberKind::Given => SavedKind::Given,
        };
        let span = |span| directory.save_span(span);
        Some(Self {
            text: member.text.clone(),
            meaning: member.meaning.clone(),
            filled: member.filled.clone(),
            data: save_data(&member.data, directory),
            wrapper: member.wrapper.clone(),
            flat_bindings: member.flat_bindings.clone(),
            loops: member.loops.iter().copied().map(span).collect(),
            name: member.name.clone(),
            expression_name: member.expression_name.clone(),
            bindings: member.bindings.clone(),
            kind,
            item: member.item.map(span),
            span: member.span.map(span),
            inner: member.inner.iter().copied().map(span).collect(),
            origin: directory.save_origin(member.origin),
            propagators: member.propagators.iter().map(|id| id.index()).collect(),
        })
    }

    pub fn restore(&self, directory: &Directory) -> Option<Member> {
        let (model, space) = (directory.model, directory.model.space());
        let decision = |var, relation: &Relation, value: &i64| {
            Some(Decision::new(directory.variable(var)?, *relation, *value))
        };
        let kind = match &self.kind {
            SavedKind::Item => MemberKind::Constraint(Level::Item),
            SavedKind::Instance => MemberKind::Constraint(Level::Instance),
            SavedKind::Propagator(_) => MemberKind::Constraint(Level::Propagator),
            SavedKind::Decision(var, relation, value) => {
                MemberKind::Decision(decision(var, relation, value)?)
            }
            SavedKind::Bound(var, relation, value) => {
                MemberKind::Bound(decision(var, relation, value)?)
            }
            SavedKind::Given => MemberKind::Given,
        };
        let origin = (self.origin.as_ref())
            .and_then(|anchor| directory.origin(anchor))
            .filter(|&origin| origin != Origin::ROOT);
        let propagators = match &self.kind {
            _ if directory.is_numbered_alike => (self.propagators.iter())
                .filter(|&&at| at < space.propagator_ids().len())
                .map(|&at| PropagatorId::at(at))
                .collect(),
            SavedKind::Propagator(anchor) => directory.propagator(anchor).into_iter().collect(),
            _ if self.propagators.is_empty() => Vec::new(),
            _ => (space.propagator_ids())
                .filter(|&id| {
                    origin.is_some_and(|it| model.sources.is_within(space.origin(id), it))
                })
                .collect(),
        };
        let span = |saved: &Option<SavedSpan>| match saved {
            Some(saved) => directory.span(saved).map(Some),
            None => Some(None),
        };
        Some(Member {
            kind,
            origin: origin.unwrap_or(Origin::ROOT),
            propagators,
            item: span(&self.item)?,
            span: span(&self.span)?,
            inner: self
                .inner
                .iter()
                .map(|it| directory.span(it))
                .collect::<Option<_>>()?,
            name: self.name.clone(),
            expression_name: self.expression_name.clone(),
            bindings: self.bindings.clone(),
            text: self.text.clone(),
            meaning: self.meaning.clone(),
            filled: self.filled.clone(),
            data: data(&self.data, directory),
            wrapper: self.wrapper.clone(),
            flat_bindings: self.flat_bindings.clone(),
            loops: self
                .loops
                .iter()
                .filter_map(|it| directory.span(it))
                .collect(),
        })
    }
}
