//! Reports as data.

use serde::Serialize;
use serde::ser::SerializeMap;
use serde_json::Number;

use super::story::StoryData;
use super::{Conflict, Datum, Member, MemberKind, Report, Sum, Verdict};
use crate::source::{Sources, Span};

/// An object that keeps its keys in order.
pub(super) struct Pairs(pub Vec<(String, String)>);

impl Serialize for Pairs {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(Some(self.0.len()))?;
        self.0
            .iter()
            .try_for_each(|(key, value)| map.serialize_entry(key, value))?;
        map.end()
    }
}

#[derive(Serialize)]
pub(super) struct Position<'a> {
    file: Option<&'a str>,
    line: Option<u32>,
    column: Option<u32>,
}

impl<'a> Position<'a> {
    pub fn new(sources: &'a Sources, span: Option<Span>) -> Self {
        Self {
            file: span.map(|span| sources.file(span.file).name()),
            line: span.map(|span| span.start.line),
            column: span.map(|span| span.start.column),
        }
    }
}

#[derive(Serialize)]
pub(super) struct Constraint<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    name: Option<&'a str>,
    bindings: Pairs,
    text: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    inner: Option<Quoted<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    instance: Option<&'a str>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<DatumData<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    wrapper: Option<&'a str>,
}

#[derive(Serialize)]
struct DatumData<'a> {
    name: &'a str,
    value: &'a str,
    #[serde(flatten)]
    position: Position<'a>,
}

fn data<'a>(sources: &'a Sources, all: &'a [Datum]) -> Vec<DatumData<'a>> {
    let each = |it: &'a Datum| DatumData {
        name: &it.name,
        value: &it.value,
        position: Position::new(sources, it.span),
    };
    all.iter().map(each).collect()
}

impl<'a> Constraint<'a> {
    pub fn new(sources: &'a Sources, member: &'a Member) -> Self {
        // A predicate may use the name of a loop variable again.
        let mut bindings: Vec<(String, String)> = Vec::new();
        for (mut name, value) in member.bindings.iter().cloned() {
            while bindings.iter().any(|known| known.0 == name) {
                name.push('\'');
            }
            bindings.push((name, value));
        }
        let inner = member.inner.last().map(|&span| Quoted {
            position: Position::new(sources, Some(span)),
            text: super::member::one_line(sources.text(span).unwrap_or_default()),
        });
        Self {
            position: Position::new(sources, member.span),
            name: member.name.as_deref(),
            bindings: Pairs(bindings),
            text: &member.text,
            inner,
            instance: member.filled.as_deref(),
            data: data(sources, &member.data),
            wrapper: member.wrapper.as_deref(),
        }
    }
}

#[derive(Serialize)]
struct Quoted<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    text: String,
}

#[derive(Serialize)]
struct Assumption<'a> {
    kind: &'static str,
    text: &'a str,
}

/// Constraints have a place in the source. The other members are listed apart.
#[derive(Serialize)]
struct Members<'a> {
    constraints: Vec<Constraint<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    decisions: Vec<Assumption<'a>>,
}

impl<'a> Members<'a> {
    fn new(sources: &'a Sources, members: impl IntoIterator<Item = &'a Member>) -> Self {
        let mut all = Self {
            constraints: Vec::new(),
            decisions: Vec::new(),
        };
        for member in members {
            let kind = match member.kind {
                MemberKind::Constraint(_) => {
                    all.constraints.push(Constraint::new(sources, member));
                    continue;
                }
                MemberKind::Decision(_) => "decision",
                MemberKind::Bound(_) => "bound",
                MemberKind::Given => "given",
            };
            all.decisions.push(Assumption {
                kind,
                text: &member.text,
            });
        }
        all
    }
}

#[derive(Serialize)]
pub(super) struct ConflictData<'a> {
    minimal: bool,
    #[serde(flatten)]
    members: Members<'a>,
    declarations: Vec<Quoted<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    sum: Option<SumData<'a>>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    data: Vec<DatumData<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    story: Option<StoryData<'a>>,
}

#[derive(Serialize)]
struct SumData<'a> {
    parts: Vec<PartData<'a>>,
    short_by: Option<Number>,
    scaled: bool,
}

#[derive(Serialize)]
struct PartData<'a> {
    #[serde(flatten)]
    position: Position<'a>,
    source: &'a str,
    sum: &'a str,
    relation: String,
    bound: Option<Number>,
    detail: &'a str,
}

impl<'a> SumData<'a> {
    fn new(sources: &'a Sources, sum: &'a Sum) -> Self {
        let parts = sum.parts.iter().map(|part| PartData {
            position: Position::new(sources, part.span),
            source: &part.source,
            sum: &part.sum,
            relation: part.relation.replace('≤', "<=").replace('≥', ">="),
            bound: part.bound.parse().ok(),
            detail: &part.detail,
        });
        Self {
            parts: parts.collect(),
            short_by: sum.short_by.parse().ok(),
            scaled: sum.is_scaled,
        }
    }
}

impl<'a> ConflictData<'a> {
    pub fn new(sources: &'a Sources, conflict: &'a Conflict) -> Self {
        let declarations = conflict.declarations.iter().map(|it| Quoted {
            position: Position::new(sources, Some(it.span)),
            text: it.text.clone(),
        });
        Self {
            minimal: conflict.minimal,
            members: Members::new(sources, &conflict.members),
            declarations: declarations.collect(),
            sum: conflict.sum.as_ref().map(|sum| SumData::new(sources, sum)),
            data: data(sources, &conflict.data),
            story: conflict
                .story
                .as_ref()
                .map(|it| StoryData::new(sources, it)),
        }
    }
}

#[derive(Serialize)]
struct RepairData<'a> {
    #[serde(flatten)]
    members: Members<'a>,
    solution: Pairs,
    #[serde(skip_serializing_if = "Option::is_none")]
    output: Option<&'a str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    provisional: bool,
}

#[derive(Serialize)]
struct ReportData<'a> {
    status: &'static str,
    exhausted: bool,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    smallest: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    conflicts: Option<Vec<ConflictData<'a>>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    shared: Option<Members<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    repairs: Option<Vec<RepairData<'a>>>,
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    notes: &'a [String],
}

/// The `file`, `line` and `column` of a place.
pub(crate) fn position(sources: &Sources, span: Option<Span>) -> serde_json::Value {
    serde_json::json!(Position::new(sources, span))
}

pub(crate) fn constraint_data(sources: &Sources, member: &Member) -> serde_json::Value {
    serde_json::json!(Constraint::new(sources, member))
}

pub(crate) fn conflict_data(sources: &Sources, conflict: &Conflict) -> serde_json::Value {
    serde_json::json!(ConflictData::new(sources, conflict))
}

pub(crate) fn to_text(data: &impl Serialize) -> String {
    serde_json::to_string_pretty(data).unwrap_or_default() + "\n"
}

impl Verdict {
    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Unsatisfiable => "unsatisfiable",
            Self::Satisfiable => "satisfiable",
            Self::Unknown => "unknown",
        }
    }
}

impl Report {
    fn data(&self) -> ReportData<'_> {
        ReportData {
            status: self.verdict.word(),
            exhausted: self.exhausted,
            smallest: self.smallest,
            conflicts: None,
            shared: None,
            repairs: None,
            notes: &self.notes,
        }
    }

    /// The conflicts as JSON. `sources` are those of the subject's model.
    pub fn conflicts_json(&self, sources: &Sources) -> String {
        let conflicts = self
            .conflicts
            .iter()
            .map(|conflict| ConflictData::new(sources, conflict));
        let shared = (self.conflicts.len() > 1).then(|| Members::new(sources, self.shared()));
        to_text(&ReportData {
            conflicts: Some(conflicts.collect()),
            shared,
            ..self.data()
        })
    }

    /// The repairs as JSON.
    pub fn repairs_json(&self, sources: &Sources) -> String {
        let repairs = self.repairs.iter().map(|repair| RepairData {
            members: Members::new(sources, &repair.members),
            solution: Pairs(repair.solution.clone()),
            output: repair.output.as_deref(),
            provisional: repair.provisional,
        });
        to_text(&ReportData {
            repairs: Some(repairs.collect()),
            ..self.data()
        })
    }
}
