//! The things that an explanation names.

use std::collections::BTreeMap;

use super::{Datum, Level, Pick, Subject};
use crate::engine::{Decision, Life, PropagatorId};
use crate::model::{Model, Role};
use crate::source::{FrameKind, Language, Origin, Sources, Span};

/// What a [`Member`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum MemberKind {
    /// A constraint of the model.
    Constraint(Level),
    /// A branch on the way to the node.
    Decision(Decision),
    /// The demand for a better solution than the best so far.
    Bound(Decision),
    /// A value of an assignment that the user gave.
    Given,
}

/// One part of a conflict or a repair.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Member {
    /// What it is.
    pub kind: MemberKind,
    /// Its node in the model's tree of procedures: the nearest one, if flattening left it none.
    pub origin: Origin,
    /// Its propagators in the model, definitions included. Flattening may have left it none.
    pub propagators: Vec<PropagatorId>,
    /// The item that it is part of.
    pub item: Option<Span>,
    /// Its place within that item.
    pub span: Option<Span>,
    /// The calls that lead on from `span` and then the constraint itself, if a predicate posts it.
    pub inner: Vec<Span>,
    /// The name of its item, or else that of its expression.
    pub name: Option<String>,
    /// The `:: "name"` of the innermost expression around it that has one.
    pub expression_name: Option<String>,
    /// The variables and values of the loops around it, outermost first.
    pub bindings: Vec<(String, String)>,
    /// The source text at `span`, on one line. For a propagator or a decision, what it says.
    pub text: String,
    /// What it says, if it is one propagator of a Rust model. That tells a plain loop's passes apart.
    pub meaning: Option<String>,
    /// The innermost part of it as the source has it, with the values of its loops and its data filled in.
    pub filled: Option<String>,
    /// The data that it reads, and the values of its constant parts.
    pub data: Vec<Datum>,
    /// The function such as `redundant_constraint` that it stands in.
    pub wrapper: Option<String>,
    /// The heads of the loops around it.
    pub(crate) loops: Vec<Span>,
    /// Its bindings as the compiler gives them, if that is not how they are shown.
    pub(crate) flat_bindings: Option<Vec<(String, String)>>,
}

/// A declared domain or a definition that a conflict leans on.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Declaration {
    /// Where it is.
    pub span: Span,
    /// Its source text, on one line.
    pub text: String,
}

/// `text` with each run of white space as one blank.
pub(super) fn one_line(text: &str) -> String {
    text.split_whitespace().collect::<Vec<_>>().join(" ")
}

impl Member {
    /// A member with no place yet.
    pub(crate) fn new(kind: MemberKind, text: &str) -> Self {
        Self {
            kind,
            origin: Origin::ROOT,
            propagators: Vec::new(),
            item: None,
            span: None,
            inner: Vec::new(),
            name: None,
            expression_name: None,
            bindings: Vec::new(),
            text: one_line(text),
            meaning: None,
            filled: None,
            data: Vec::new(),
            wrapper: None,
            loops: Vec::new(),
            flat_bindings: None,
        }
    }

    /// The bindings by which every flattening knows it.
    pub(crate) fn key(&self) -> &[(String, String)] {
        self.flat_bindings.as_ref().unwrap_or(&self.bindings)
    }

    /// Has it shown with other `bindings`, and keeps its [`key`](Self::key).
    pub(super) fn show_bindings(&mut self, bindings: Vec<(String, String)>) {
        if bindings != self.bindings {
            let before = std::mem::replace(&mut self.bindings, bindings);
            self.flat_bindings.get_or_insert(before);
        }
    }

    /// The constraint at `level` that a propagator of `model` is part of.
    pub(crate) fn of_propagator(model: &Model, id: PropagatorId, level: Level) -> Self {
        let own = node(model, id, level);
        let propagators = match own {
            (_, Some(_)) => vec![id],
            _ => model
                .space()
                .propagator_ids()
                .filter(|&other| node(model, other, level) == own)
                .collect(),
        };
        Self::of_node(model, own.0, level, propagators)
    }

    /// The constraint at `level` that a node of the tree of procedures is, or is part of. For a loop
    /// or a procedure, that is all of its instances. A declaration is none.
    pub(crate) fn of_origin(model: &Model, origin: Origin, level: Level) -> Option<Self> {
        let (sources, space) = (&model.sources, model.space());
        let origin = if level == Level::Item {
            sources.item(origin)
        } else {
            sources.instance(origin)
        };
        let is_constraint = !matches!(
            sources.frame(sources.item(origin)).kind(),
            FrameKind::Root | FrameKind::Declaration | FrameKind::Solve
        );
        let propagators = space
            .propagator_ids()
            .filter(|&id| sources.is_within(space.origin(id), origin));
        is_constraint.then(|| {
            Self::of_node(
                model,
                origin,
                level.min(Level::Instance),
                propagators.collect(),
            )
        })
    }

    fn of_node(
        model: &Model,
        origin: Origin,
        level: Level,
        propagators: Vec<PropagatorId>,
    ) -> Self {
        let sources = &model.sources;
        let span = sources.span_in_item(origin);
        let source = span
            .and_then(|span| sources.text(span))
            .filter(|_| level < Level::Propagator);
        let text = match (
            source,
            propagators
                .iter()
                .rfind(|&&id| model.role(id) == Role::Constraint)
                .or(propagators.first()),
        ) {
            (Some(text), _) => text.to_owned(),
            (None, Some(&id)) => model.space().propagator(id).describe(model),
            (None, None) => String::new(),
        };
        let bindings = sources.bindings(origin).into_iter();
        let is_rust = source.is_some()
            && span.is_some_and(|span| sources.file(span.file).language() == Language::Rust);
        let mut own = propagators.iter().filter(|&&id| {
            is_rust && level == Level::Instance && model.role(id) == Role::Constraint
        });
        Self {
            meaning: own
                .next()
                .filter(|_| own.next().is_none())
                .map(|&id| model.space().propagator(id).describe(model)),
            origin,
            propagators,
            item: sources.frame(sources.item(origin)).span(),
            span,
            inner: sources
                .user_span(origin)
                .filter(|&inner| Some(inner) != span)
                .into_iter()
                .collect(),
            name: sources.constraint_name(origin).map(str::to_owned),
            bindings: bindings
                .map(|(name, value)| (name.into(), value.into()))
                .collect(),
            ..Self::new(MemberKind::Constraint(level), &text)
        }
    }

    /// Its level, if it is a constraint.
    pub fn level(&self) -> Option<Level> {
        match self.kind {
            MemberKind::Constraint(level) => Some(level),
            _ => None,
        }
    }

    /// The innermost place of it.
    pub(crate) fn innermost(&self) -> Option<Span> {
        self.inner.last().copied().or(self.span)
    }

    /// Its text and, if it is one part of a predicate, that part's.
    pub(crate) fn full_text(&self, sources: &Sources) -> String {
        let inner = self
            .inner
            .last()
            .filter(|_| self.level() == Some(Level::Instance));
        match inner.and_then(|&span| sources.text(span)) {
            Some(part) => format!("{} › {}", self.text, one_line(part)),
            None => self.text.clone(),
        }
    }

    /// Its bindings as text, such as `n = N1, d = Tue`.
    pub(crate) fn bindings_text(&self) -> String {
        let pairs = self
            .bindings
            .iter()
            .map(|(name, value)| format!("{name} = {value}"));
        pairs.collect::<Vec<_>>().join(", ")
    }

    /// Whether `other` is this member or a part of it, judging by their propagators.
    fn holds(&self, other: &Self) -> bool {
        other
            .propagators
            .iter()
            .all(|id| self.propagators.binary_search(id).is_ok())
    }

    /// The same, judging by their places, which are alike in every flattening of one source.
    fn encloses(&self, other: &Self) -> bool {
        let nested = |own: Option<Span>, theirs: Option<Span>| {
            own.zip(theirs)
                .is_none_or(|(own, theirs)| own.contains(theirs) || theirs.contains(own))
        };
        self.item == other.item
            && match self.level() {
                Some(Level::Item) => true,
                Some(Level::Propagator) => {
                    (self.span, &self.bindings, &self.text)
                        == (other.span, &other.bindings, &other.text)
                }
                _ => {
                    other.key().starts_with(self.key())
                        && nested(self.span, other.span)
                        && nested(self.inner.last().copied(), other.inner.last().copied())
                }
            }
    }
}

impl Subject {
    /// Whether `pick` names `member`, or something that `member` is part of.
    pub(super) fn covers(&self, pick: &Pick, member: &Member) -> bool {
        match pick {
            Pick::Name(name) => member
                .name
                .iter()
                .chain(&member.expression_name)
                .any(|it| it == name),
            Pick::Line(file, line) => member.item.is_some_and(|item| {
                let name = std::path::Path::new(self.model().sources.file(item.file).name());
                item.touches_line(*line) && file.as_ref().is_none_or(|file| name.ends_with(file))
            }),
            Pick::Member(whole) => self.is_part(member, whole),
        }
    }

    /// Whether `part` is `whole`, or a part of it.
    pub(crate) fn is_part(&self, part: &Member, whole: &Member) -> bool {
        match (whole.level(), part.level()) {
            (Some(outer), Some(inner)) if self.compiler.is_some() => {
                outer <= inner && whole.encloses(part)
            }
            (Some(outer), Some(inner)) => outer <= inner && whole.holds(part),
            _ => whole.kind == part.kind && whole.text == part.text,
        }
    }

    /// The constraint items, in the order of the source.
    pub fn items(&self) -> Vec<Member> {
        self.compiler.as_ref().map_or_else(
            || constraints(self.model(), Level::Item),
            |compiler| compiler.items().to_vec(),
        )
    }
}

/// What the propagators of one member have in common. One with no origin stands alone.
pub(super) fn node(
    model: &Model,
    id: PropagatorId,
    level: Level,
) -> (Origin, Option<PropagatorId>) {
    let origin = model.space().origin(id);
    match level {
        Level::Item if origin != Origin::ROOT => (model.sources.item(origin), None),
        Level::Instance if origin != Origin::ROOT => (model.sources.instance(origin), None),
        _ => (origin, Some(id)),
    }
}

/// Whether a propagator belongs to a declaration or to the objective, rather than to a constraint.
pub(super) fn is_declared(model: &Model, id: PropagatorId) -> bool {
    let item = model.sources.item(model.space().origin(id));
    matches!(
        model.sources.frame(item).kind(),
        FrameKind::Declaration | FrameKind::Solve
    )
}

/// Whether a propagator can be at fault.
pub(super) fn is_suspect(model: &Model, id: PropagatorId) -> bool {
    model.role(id) == Role::Constraint
        && !is_declared(model, id)
        && model.space().life(id) == Life::Active
}

/// The constraints that the propagators of `model` make up, in the order of the source.
pub(super) fn constraints(model: &Model, level: Level) -> Vec<Member> {
    let mut groups = BTreeMap::<_, Vec<_>>::new();
    for id in model.space().propagator_ids() {
        groups.entry(node(model, id, level)).or_default().push(id);
    }
    let suspects = groups
        .into_iter()
        .filter(|(_, ids)| ids.iter().any(|&id| is_suspect(model, id)));
    let mut members: Vec<_> = suspects
        .map(|((origin, _), ids)| Member::of_node(model, origin, level, ids))
        .collect();
    members.sort_by_key(|member| member.item);
    members
}

/// The place of the innermost declaration of the user's around `origin`.
pub(super) fn declaration_around(sources: &Sources, origin: Origin) -> Option<Span> {
    let frames = sources.ancestors(origin).map(|node| sources.frame(node));
    let declarations =
        frames.filter(|frame| matches!(frame.kind(), FrameKind::Declaration | FrameKind::Solve));
    declarations
        .filter_map(|frame| frame.span())
        .find(|span| !sources.file(span.file).is_library())
}
