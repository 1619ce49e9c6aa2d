//! What explaining needs in order to speak in the words of a model's source.

use rustc_hash::FxHashMap;

use super::system::System;
use super::{Level, Member, Options, Subject};
use crate::engine::{Snapshot, Stop, Var};
use crate::model::Model;
use crate::source::{Diagnostic, Span};

/// The members of one answer are read for this many steps in all, which is under a second.
const MOST_STEPS: usize = 3_000_000;

/// Gives the domain of each variable.
pub(crate) type Domains<'a> = &'a dyn Fn(Var) -> Snapshot;

/// Evaluates parts of a model's source. The `model` in each call is a flattening that has its variables.
pub(crate) trait Reader: Send + Sync {
    fn read(&self, cited: Cited, model: &Model) -> Reading;

    /// Why `cited` cannot hold in `domains`. If that does not show, what there is to say of it there.
    fn grounds(&self, cited: Cited, model: &Model, domains: Domains) -> Vec<Ground>;

    /// The place of a member of an enum in that.
    fn ordinal(&self, member: &str) -> Option<i64>;
}

/// A part of the source that says something of variables.
#[derive(Clone, Copy)]
pub(crate) enum Cited<'a> {
    Member(&'a Member),
    /// With the position of the one element that matters, if that is known.
    Declaration(Span, Option<usize>),
}

#[derive(Default)]
pub(crate) struct Reading {
    /// Its text, with the values of its loops and its data filled in.
    pub text: Option<String>,
    /// For each of a member's bindings, its value with the names of enums.
    pub loop_values: Vec<Option<String>>,
    pub data: Vec<Datum>,
    /// The ranges of parameters, results, local variables and synonyms that restrict it.
    pub ranges: Vec<Span>,
    /// The function such as `redundant_constraint` that it stands in.
    pub wrapper: Option<String>,
    /// The heads of the loops around it.
    pub loops: Vec<Span>,
    /// The work that this took.
    pub steps: usize,
}

/// A value that a constraint takes from the data.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Datum {
    /// A parameter, one of its elements, or an expression over such: `keeps[Roast]`, `eggs / 2`.
    pub name: String,
    /// Its value. A long array or set is cut short.
    pub value: String,
    /// Where the value is given, unless it is computed or comes from the command line.
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum GroundKind {
    /// A constraint that the language adds is broken.
    Hidden,
    /// Such a constraint is not sure to hold.
    Open,
    /// What a global constraint fails on.
    Culprits,
    /// An alternative of a disjunction is false.
    Side,
    /// What the operands can be.
    Values,
}

/// One line of a reason.
#[derive(Clone, Debug)]
pub(crate) struct Ground {
    pub kind: GroundKind,
    pub claim: String,
    /// How a hidden constraint is broken, such as `but it is 5`.
    pub breach: Option<String>,
}

impl Ground {
    pub fn new(kind: GroundKind, claim: String) -> Self {
        Self {
            kind,
            claim,
            breach: None,
        }
    }

    pub fn text(&self) -> String {
        (self.breach.as_ref()).map_or_else(
            || self.claim.clone(),
            |breach| format!("{}, {breach}", self.claim),
        )
    }
}

/// Gives a further binding to each of those `members` that would look alike.
pub(super) fn tell_apart<'a>(members: impl Iterator<Item = &'a mut Member>) {
    let mut members = Vec::from_iter(
        members.filter(|it| it.level() == Some(Level::Instance) && it.meaning.is_none()),
    );
    let mut alike = FxHashMap::<_, Vec<usize>>::default();
    for (at, member) in members.iter().enumerate().filter(|it| it.1.span.is_some()) {
        alike
            .entry((member.span, &member.inner, &member.bindings))
            .or_default()
            .push(at);
    }
    for repeats in Vec::from_iter(alike.into_values().filter(|it| it.len() > 1)) {
        for (number, at) in (1_usize..).zip(repeats) {
            let mut bindings = members[at].bindings.clone();
            bindings.push(("pass".into(), number.to_string()));
            members[at].show_bindings(bindings);
        }
    }
}

impl Member {
    /// Takes in what its source says. Gives the rest of that.
    fn read(&mut self, reader: &dyn Reader, model: &Model) -> Reading {
        let (mut reading, mut bindings) = (
            reader.read(Cited::Member(self), model),
            self.bindings.clone(),
        );
        for (binding, value) in bindings
            .iter_mut()
            .zip(std::mem::take(&mut reading.loop_values))
        {
            binding.1 = value
                .filter(|it| !it.contains('…'))
                .unwrap_or(std::mem::take(&mut binding.1));
        }
        self.show_bindings(bindings);
        (self.filled, self.wrapper) = (reading.text.take(), reading.wrapper.take());
        (self.data, self.loops) = (
            std::mem::take(&mut reading.data),
            std::mem::take(&mut reading.loops),
        );
        reading
    }
}

/// Tells whether anything restricts the element at a position of the array with a name.
pub(crate) type IsTied = Box<dyn Fn(&str, usize) -> bool>;

impl Subject {
    /// Adds to a `member` what its source says.
    pub(crate) fn read(&self, member: &mut Member) {
        self.compiler
            .as_ref()
            .inspect(|it| _ = member.read(it.reader(), self.model()));
    }

    /// All instances, and which variables they or the definitions restrict where the compiler has used none to drop another.
    pub(crate) fn instances(&self, stop: &Stop) -> Result<(Vec<Member>, IsTied), Diagnostic> {
        let system = System::new(self, &Options::default(), stop)?;
        let model = system
            .flattening(&system.loose_items(0..system.suspects.len()), stop)?
            .model
            .clone();
        let mut holders = FxHashMap::<Var, usize>::default();
        model
            .catalog
            .arrays()
            .iter()
            .flat_map(|it| &it.elements)
            .for_each(|&it| *holders.entry(it).or_default() += 1);
        let is_tied = move |name: &str, at| {
            model.catalog.element(name, at).is_none_or(|it| {
                model.space().degree(it) > 0 || holders[&it] > 1 || model.space().is_determined(it)
            })
        };
        Ok((
            system.suspects.into_iter().map(|it| it.member).collect(),
            Box::new(is_tied),
        ))
    }

    pub(crate) fn has_parts_off(&self) -> bool {
        !self.off.is_empty()
    }
}

impl System {
    pub fn reader(&self) -> Option<&dyn Reader> {
        self.subject.compiler.as_ref().map(|it| it.reader())
    }

    /// Gives enums their names in those loop values of `members` that are tuples, records or sets.
    pub fn name_loop_values(&self, members: &mut [Member]) {
        if members
            .iter()
            .flat_map(|it| &it.bindings)
            .any(|it| it.1.contains(['(', '{', '[', '.']))
        {
            self.read_members(members);
        }
    }

    /// Adds to `members` what their source says: their values and their data. Gives the places of the
    /// ranges that restrict them.
    pub fn read_members(&self, members: &mut [Member]) -> Vec<Span> {
        let (mut ranges, mut steps) = (Vec::new(), 0);
        let Some(reader) = self.reader() else {
            return ranges;
        };
        for member in members
            .iter_mut()
            .filter(|it| it.level().is_some_and(|it| it < Level::Propagator))
        {
            if steps > MOST_STEPS {
                break;
            }
            let reading = member.read(reader, &self.model);
            ranges.extend(reading.ranges);
            steps += reading.steps + 100;
        }
        ranges
    }
}
