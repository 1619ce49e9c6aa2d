//! The members of a conflict by their place, with the values of their loops folded into ranges and sets.

use std::borrow::Cow;
use std::collections::BTreeMap;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use super::system::System;
use super::{Conflict, Level, Member};
use crate::source::Span;

/// Values that take more characters than this to give exactly are given loop by loop.
const LONGEST: usize = 150;
/// A set of values lists this many runs at most.
const MOST_RUNS: usize = 8;

/// The members of a conflict that are passes through one place.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Group {
    /// Their positions in the conflict.
    pub members: Vec<usize>,
    /// How many passes the model has there, or 0 if that is not known.
    pub passes: usize,
    /// Such as `i in 3..9, j = 2`.
    pub values: String,
}

/// Gives the number of a member of an enum.
type Ordinal<'a> = &'a dyn Fn(&str) -> Option<i64>;

pub(super) fn place(member: &Member) -> Option<(Span, &[Span])> {
    Some((
        member.span.filter(|_| member.level().is_some())?,
        &member.inner,
    ))
}

impl Group {
    /// Whether `groups` have each of so many members once.
    pub fn are_of(groups: &[Self], members: usize) -> bool {
        let mut all = Vec::from_iter(groups.iter().flat_map(|it| it.members.iter().copied()));
        all.sort_unstable();
        all.into_iter().eq(0..members) && groups.iter().all(|it| !it.members.is_empty())
    }

    /// Such as `41 of 52 passes: i in 3..9`. For one member, that is its bindings.
    pub fn label(&self) -> String {
        let count = match (self.members.len(), self.passes) {
            (1, _) => return self.values.clone(),
            (count, passes) if count == passes => format!("all {count} passes"),
            (count, passes) if count < passes => format!("{count} of {passes} passes"),
            (count, _) => format!("{count} passes"),
        };
        if self.values.is_empty() {
            count
        } else {
            format!("{count}: {}", self.values)
        }
    }
}

/// The rarest come first, and before them those that are marked as redundant or as breaking symmetry.
fn gather(members: &[Member], passes: impl Fn(&Member) -> usize, ordinal: Ordinal) -> Vec<Group> {
    let (mut groups, mut known) = (Vec::<Group>::new(), FxHashMap::default());
    for (at, member) in members.iter().enumerate() {
        match place(member).map_or(groups.len(), |it| *known.entry(it).or_insert(groups.len())) {
            new if new == groups.len() => groups.push(Group {
                members: vec![at],
                passes: passes(member),
                values: String::new(),
            }),
            old => groups[old].members.push(at),
        }
    }
    for group in &mut groups {
        let own = Vec::from_iter(group.members.iter().map(|&it| &members[it]));
        group.values = match own[..] {
            [only] if only.level() != Some(Level::Propagator) => only.bindings_text(),
            _ => folded_values(&Vec::from_iter(own.iter().map(|it| &*it.bindings)), ordinal),
        };
    }
    groups.sort_by_key(|it| (members[it.members[0]].wrapper.is_none(), it.members.len()));
    groups
}

/// The values of the loops in some `passes` through one place.
pub(crate) fn folded_values(passes: &[&[(String, String)]], ordinal: Ordinal) -> String {
    let names = Vec::from_iter(passes[0].iter().map(|it| &*it.0));
    let rows = passes.iter().filter(|it| it.len() == names.len());
    let rows = Vec::from_iter(rows.map(|it| Vec::from_iter(it.iter().map(|it| &*it.1))));
    let exact = products(
        &names,
        &Vec::from_iter(rows.iter().map(Vec::as_slice)),
        ordinal,
    )
    .join("; ");
    if exact.len() <= LONGEST && rows.len() == passes.len() {
        return exact;
    }
    let each = names
        .iter()
        .enumerate()
        .map(|(at, name)| condition(name, rows.iter().map(|it| it[at]), ordinal));
    format!("among {}", Vec::from_iter(each).join(", "))
}

/// `rows` as a union of products. Values of the first loop go together if the same follows them.
fn products(names: &[&str], rows: &[&[&str]], ordinal: Ordinal) -> Vec<String> {
    let Some((name, inner)) = names.split_first() else {
        return vec![String::new()];
    };
    let (mut firsts, mut rests) = (Vec::new(), FxHashMap::<&str, Vec<&[&str]>>::default());
    for row in rows {
        let rest = rests.entry(row[0]).or_default();
        firsts.extend(rest.is_empty().then_some(row[0]));
        rest.push(&row[1..]);
    }
    let mut by_rest = BTreeMap::<Vec<String>, (usize, Vec<&str>)>::new();
    for (at, first) in firsts.into_iter().enumerate() {
        by_rest
            .entry(products(inner, &rests[first], ordinal))
            .or_insert((at, Vec::new()))
            .1
            .push(first);
    }
    let mut sorted = Vec::from_iter(by_rest);
    sorted.sort_by_key(|it| it.1.0);
    let texts = sorted.into_iter().flat_map(|(rests, (_, values))| {
        let own = condition(name, values.into_iter(), ordinal);
        rests.into_iter().map(move |rest| {
            if rest.is_empty() {
                own.clone()
            } else {
                format!("{own}, {rest}")
            }
        })
    });
    texts.collect()
}

/// `i = 3`, `d in Mon..Thu` or `i in {1, 4..6}`.
fn condition<'a>(name: &str, values: impl Iterator<Item = &'a str>, ordinal: Ordinal) -> String {
    let mut values = Vec::from_iter(values.map(|it| (it.parse().ok().or_else(|| ordinal(it)), it)));
    values.sort_unstable();
    values.dedup();
    let is_next =
        |a: &(Option<i64>, _), b: &(Option<i64>, _)| a.0.zip(b.0).is_some_and(|(a, b)| a + 1 == b);
    let text = |run: &[(_, &str)]| match run {
        [first, _, .., last] => vec![format!("{}..{}", first.1, last.1)],
        _ => run.iter().map(|it| it.1.to_owned()).collect(),
    };
    let runs = Vec::from_iter(values.chunk_by(is_next).flat_map(text));
    match &runs[..] {
        [only] if values.len() == 1 => format!("{name} = {only}"),
        [only] => format!("{name} in {only}"),
        [first @ .., last] if runs.len() > MOST_RUNS => format!(
            "{name} in {{{}, …, {last}}}",
            first[..MOST_RUNS - 2].join(", ")
        ),
        _ => format!("{name} in {{{}}}", runs.join(", ")),
    }
}

impl System {
    pub fn groups(&self, members: &[Member]) -> Vec<Group> {
        let mut passes: FxHashMap<_, usize> = members
            .iter()
            .filter_map(|it| Some((place(it)?, 0)))
            .collect();
        for place in self.suspects.iter().filter_map(|it| place(&it.member)) {
            passes.entry(place).and_modify(|it| *it += 1);
        }
        gather(
            members,
            |it| place(it).map_or(0, |it| passes[&it]),
            &|name| self.reader()?.ordinal(name),
        )
    }
}

impl Conflict {
    /// Its members by their place, the rarest first.
    pub(crate) fn groups(&self) -> Cow<'_, [Group]> {
        match self.groups.is_empty() {
            true => gather(&self.members, |_| 0, &|_| None).into(),
            false => self.groups.as_slice().into(),
        }
    }
}
