//! A solver's labels, nogoods and domains in the model's names.
//!
//! Gecode writes `q[3] != 4`, where 3 is a position in a flat array, and sends domains. Chuffed
//! writes `X_INTRODUCED_2_!=4`, and sends nogoods. Each text is read once, and then only looked up.

use std::borrow::Cow;
use std::cell::OnceCell;

use rustc_hash::FxHashMap;

use super::protocol::{Header, Message};
use crate::engine::{Decision, Names, Relation, Var};
use crate::flatzinc::is_made_up;
use crate::graph::label::shorten;
use crate::int::IntStore;
use crate::minizinc::{Glossary, Meaning};
use crate::model::Model;
use crate::search::NodeKind;
use crate::search::tree::{Domain, Label, Log, Nogood, Reported};
use crate::set::SetStore;

/// Each with any that ends in it before it.
pub(super) const OPERATORS: [(&str, Relation); 9] = [
    ("!=", Relation::NotEqual),
    ("<=", Relation::AtMost),
    (">=", Relation::AtLeast),
    ("==", Relation::Equal),
    ("=", Relation::Equal),
    ("<", Relation::Below),
    (">", Relation::Above),
    ("∋", Relation::Contains),
    ("∌", Relation::Excludes),
];
/// A text that cannot be read is shown with at most this many characters.
const LONGEST: usize = 200;
const GREATEST: i64 = (1 << 62) - 1;

/// Whose names the labels have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Naming {
    Flat,
    Model,
    /// CP-Profiler may have renamed them.
    Either,
}

pub(super) struct Translation<'a> {
    model: &'a Model,
    pub glossary: Option<Glossary>,
    pub naming: Naming,
    /// Our variables by their names without blanks, unless several have one.
    own: OnceCell<FxHashMap<String, Option<Var>>>,
    /// The position in the log, and whether it only [implies](Meaning::Implying) ours.
    variables: FxHashMap<String, (u32, bool)>,
    labels: FxHashMap<Box<[u8]>, u32>,
    /// Whether the first alternative of a choice on a set takes the element.
    takes_first: FxHashMap<Var, bool>,
    domains: FxHashMap<Box<[u8]>, Option<u32>>,
}

pub(super) fn squeezed(text: &str) -> String {
    text.split_whitespace().collect()
}

/// The two sides of the last operator in `text`.
fn sides(text: &str) -> Option<(&str, Relation, &str)> {
    let found = OPERATORS.iter().rev().filter_map(|&(sign, relation)| {
        let at = text.rfind(sign)?;
        Some((at + sign.len(), at, relation))
    });
    let (end, at, relation) = found.max_by_key(|it| it.0)?;
    Some((text[..at].trim(), relation, text[end..].trim()))
}

fn integer(text: &str) -> Option<i64> {
    match text.trim() {
        "true" => Some(1),
        "false" => Some(0),
        text => text
            .parse()
            .ok()
            .filter(|it| (-GREATEST..=GREATEST).contains(it)),
    }
}

/// The ranges of `3`, `1..6`, `bool` or `array_union([1..1,3..6])`.
fn ranges(text: &str) -> Option<Vec<(i64, i64)>> {
    let list = text
        .strip_prefix("array_union([")
        .and_then(|it| it.strip_suffix("])"));
    let range = |text: &str| match text.split_once("..") {
        _ if text == "bool" => Some((0, 1)),
        Some((low, high)) => integer(low).zip(integer(high)),
        None => integer(text).map(|it| (it, it)),
    };
    list.unwrap_or(text).split(',').map(range).collect()
}

/// Whether a set with a domain such as `{1,3..4}..{1..6}#(3,6)` is sure to have `element`.
fn is_certain(element: i64, domain: &str) -> Option<bool> {
    let (certain, _) = domain.strip_prefix('{')?.split_once('}')?;
    let certain = if certain.is_empty() {
        Vec::new()
    } else {
        ranges(certain)?
    };
    Some(certain.iter().any(|it| (it.0..=it.1).contains(&element)))
}

/// What follows `"key":` in something like JSON. Neither Gecode nor Chuffed always writes the real thing.
fn field<'t>(info: &'t [u8], key: &str) -> Option<&'t [u8]> {
    let at = memchr::memmem::find(info, key.as_bytes())?;
    let rest = info[at + key.len()..]
        .trim_ascii_start()
        .strip_prefix(b":")?;
    Some(rest.trim_ascii_start())
}

fn until<'t>(bytes: &'t [u8], ends: &[u8]) -> Cow<'t, str> {
    String::from_utf8_lossy(
        bytes
            .split(|it| ends.contains(it))
            .next()
            .unwrap_or_default(),
    )
}

/// The string under `key`, which is given with its quotes.
pub(super) fn text_field(info: &[u8], key: &str) -> Option<String> {
    Some(until(field(info, key)?.strip_prefix(b"\"")?, b"\"").into_owned())
}

impl<'a> Translation<'a> {
    pub fn new(model: &'a Model, glossary: Option<Glossary>, naming: Naming) -> Self {
        Self {
            model,
            glossary,
            naming,
            own: OnceCell::new(),
            variables: FxHashMap::default(),
            labels: FxHashMap::default(),
            takes_first: FxHashMap::default(),
            domains: FxHashMap::default(),
        }
    }

    fn own(&self, name: &str) -> Option<Var> {
        let names = self.own.get_or_init(|| {
            let (mut names, space) = (FxHashMap::default(), self.model.space());
            for var in space.variables().filter(|&var| !space.is_determined(var)) {
                let entry = names.entry(squeezed(&self.model.variable(var)));
                entry.and_modify(|known| *known = None).or_insert(Some(var));
            }
            for array in self.model.catalog.arrays() {
                let mut by_numbers = array.clone();
                by_numbers
                    .axes
                    .iter_mut()
                    .for_each(|axis| axis.names = None);
                for (position, &var) in array.elements.iter().enumerate() {
                    let spellings = [array, &by_numbers].map(|it| it.element_name(position));
                    names.extend(spellings.map(|name| (squeezed(&name), Some(var))));
                }
            }
            names
        });
        *names.get(&squeezed(name))?
    }

    fn meaning(&self, name: &str) -> Option<Meaning> {
        let flat = self
            .glossary
            .as_ref()
            .and_then(|it| it.meaning(name))
            .cloned();
        let own = || self.own(name).map(Meaning::Ours);
        // Without the FlatZinc, a position is the model's index only in an array that starts at 1.
        let is_position = || {
            let array = name.split_once('[').map(|it| it.0);
            let mut arrays = self.model.catalog.arrays().iter();
            let array = arrays.find(|it| Some(&*it.name) == array);
            array.is_some_and(|it| matches!(&it.axes[..], [axis] if axis.first != 1))
        };
        match self.naming {
            Naming::Model => own(),
            Naming::Flat if self.glossary.is_some() => flat,
            _ if is_made_up(name) => flat,
            _ if is_position() => None,
            _ => flat.or_else(own),
        }
    }

    fn variable(&mut self, name: &str, log: &mut Log) -> (u32, bool) {
        if let Some(&known) = self.variables.get(name) {
            return known;
        }
        let meaning = self.meaning(name);
        let only_implies = matches!(meaning, Some(Meaning::Implying(_)));
        let position = match meaning {
            Some(Meaning::Ours(var) | Meaning::Implying(var)) => {
                log.add_variable(self.model.variable(var), Some(var))
            }
            Some(Meaning::Theirs(name)) => log.add_variable(name, None),
            None if name.is_empty() => log.add_variable("an unnamed variable".into(), None),
            None => log.add_variable(shorten(&Glossary::unknown(name), LONGEST), None),
        };
        self.variables.insert(name.into(), (position, only_implies));
        (position, only_implies)
    }

    fn read_label(&mut self, text: &str, log: &mut Log) -> Label {
        let unsaid = || text.split_once("  ").map(|it| (it.0, None, it.1));
        let Some((name, relation, said)) = sides(text)
            .map(|it| (it.0, Some(it.1), it.2))
            .or_else(unsaid)
        else {
            let words: Vec<_> = text.split(' ').map(Glossary::unknown).collect();
            return Label {
                text: match text {
                    "" => "an unnamed literal".into(),
                    _ => shorten(&words.join(" "), LONGEST),
                },
                ..Label::default()
            };
        };
        let ((variable, only_implies), said) = (self.variable(name, log), shorten(said, LONGEST));
        let (named, space) = (&log.variables[variable as usize], self.model.space());
        let decision = named.var.zip(relation).and_then(|(var, relation)| {
            let fits = match relation {
                Relation::Contains | Relation::Excludes => space.as_set(var).is_some(),
                _ => space.as_int(var).is_some(),
            };
            Some(Decision::new(
                var,
                relation,
                integer(&said).filter(|_| fits)?,
            ))
        });
        let says_true = |it: &Decision| {
            use Relation::*;
            matches!(
                (it.relation, it.value),
                (Equal | AtLeast, 1) | (NotEqual | Above, 0)
            )
        };
        let decision = decision.filter(|it| !only_implies || says_true(it));
        let text = match (decision, relation) {
            (Some(decision), _) => decision.describe(self.model),
            (None, Some(_)) if only_implies => format!("{} is not required", named.name),
            (None, Some(relation)) => relation.describe(&named.name, &said),
            (None, None) => format!("{said} ∈ or ∉ {}", named.name),
        };
        Label {
            text,
            variable: Some(variable),
            relation,
            value: decision.map(|it| it.value),
        }
    }

    fn label(&mut self, text: &[u8], log: &mut Log) -> u32 {
        if let Some(&known) = self.labels.get(text) {
            return known;
        }
        let label = self.read_label(String::from_utf8_lossy(text).trim(), log);
        *self
            .labels
            .entry(text.into())
            .or_insert(log.add_label(label))
    }

    /// Gecode leaves out whether a set takes an element or refuses it. The set's domain tells, and a
    /// branching does the same with each element, so that it is then known at failures too.
    fn set_label(
        &mut self,
        header: Header,
        message: &Message,
        reported: &Reported,
        log: &mut Log,
    ) -> Option<u32> {
        let (name, element) = str::from_utf8(message.label).ok()?.split_once("  ")?;
        let variable = log.labels[reported.label as usize].variable?;
        let (var, is_first) = (log.variables[variable as usize].var?, header.parent?.1 == 0);
        let mut domains = reported.domains.iter().map(|&it| &log.domains[it as usize]);
        let domain = domains.find(|it| log.variables[it.variable as usize].var == Some(var));
        if let Some(is_taken) = domain.and_then(|it| is_certain(integer(element)?, &it.text)) {
            self.takes_first.insert(var, is_taken == is_first);
        }
        let sign = if *self.takes_first.get(&var)? == is_first {
            "∋"
        } else {
            "∌"
        };
        Some(self.label(format!("{name}{sign}{element}").as_bytes(), log))
    }

    /// Reads `var 1..6: x` or `var int: x = 3`.
    fn read_domain(&mut self, line: &str, log: &mut Log) -> Option<u32> {
        let (kind, rest) = line
            .strip_prefix("var ")?
            .trim_end_matches(';')
            .split_once(": ")?;
        let (name, text) = rest.split_once(" = ").unwrap_or((rest, kind));
        // Gecode lists the constants of an array under the array's name.
        let mut arrays = self.model.catalog.arrays().iter();
        let is_array = arrays.any(|it| it.name == name && !it.axes.is_empty());
        if is_array
            || self
                .glossary
                .as_ref()
                .is_some_and(|it| it.meaning(name).is_none())
        {
            return None;
        }
        let (variable, only_implies) = self.variable(name, log);
        let domain = Domain {
            variable,
            text: shorten(text, LONGEST),
            ranges: ranges(text).filter(|_| kind != "float" && !only_implies),
        };
        Some(log.add_domain(domain))
    }

    fn domains(&mut self, info: &[u8], log: &mut Log) -> Vec<u32> {
        let text = field(info, "\"domains\"").and_then(|it| it.strip_prefix(b"\""));
        let (mut rest, mut domains) = (text.unwrap_or_default(), Vec::new());
        while let Some(end) = memchr::memchr(b'\n', rest) {
            let line = &rest[..end];
            rest = &rest[end + 1..];
            domains.extend(match self.domains.get(line) {
                Some(&known) => known,
                None if !line.starts_with(b"var ") => None,
                None => {
                    let domain = self.read_domain(&String::from_utf8_lossy(line), log);
                    *self.domains.entry(line.into()).or_insert(domain)
                }
            });
        }
        domains
    }

    fn objective(&self, info: &[u8], domains: &[u32], log: &Log) -> Option<i64> {
        let objective = self.model.problem.goal.objective()?;
        self.model.space().as_int(objective)?;
        let mut domains = domains.iter().map(|&it| &log.domains[it as usize]);
        let domain = domains.find(|it| log.variables[it.variable as usize].var == Some(objective));
        match domain.and_then(|it| it.ranges.as_deref()) {
            Some(&[(low, high)]) if low == high => Some(low),
            _ => integer(&until(field(info, "\"objective\"")?, b",}")),
        }
    }

    /// What `message` says of its node. `nogoods` has the positions of those so far by their nodes' numbers.
    pub fn node(
        &mut self,
        header: Header,
        message: &Message,
        nogoods: &FxHashMap<i32, u32>,
        keeps_domains: bool,
        log: &mut Log,
    ) -> Reported {
        let mut reported = Reported::new(header.kind, header.children, Log::NO_LABEL);
        // The domains of a failed space are whatever propagation had come to.
        if header.kind == NodeKind::Solution || header.kind == NodeKind::Choice && keeps_domains {
            reported.domains = self.domains(message.info, log);
        }
        if !message.label.is_empty() {
            reported.label = self.label(message.label, log);
            if log.labels[reported.label as usize].relation.is_none() {
                reported.label =
                    (self.set_label(header, message, &reported, log)).unwrap_or(reported.label);
            }
        }
        if header.kind == NodeKind::Solution {
            reported.objective = self.objective(message.info, &reported.domains, log);
        }
        if !message.nogood.trim_ascii().is_empty() {
            // A literal with no name is an empty word, and the clause would be false without it.
            let words = message.nogood.strip_prefix(b" ").unwrap_or(message.nogood);
            let literals = words.split(|&it| it == b' ').map(|it| self.label(it, log));
            let literals = literals.collect();
            let used = field(message.info, "\"nogoods\"").and_then(|it| it.strip_prefix(b"["));
            let used = until(used.unwrap_or_default(), b"]");
            let uses = used
                .split(',')
                .filter_map(|it| nogoods.get(&it.trim().parse().ok()?));
            reported.nogood = Some(Nogood {
                literals,
                uses: uses.copied().collect(),
                ..Nogood::default()
            });
        }
        reported
    }
}
