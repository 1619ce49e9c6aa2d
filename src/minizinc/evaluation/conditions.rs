//! The constraints that the language adds by itself, such as that an index lies in its index set.
//!
//! An expression that breaks one is undefined, which makes the nearest Boolean around it false.

use super::evaluate::Evaluator;
use super::fill::Filling;
use super::operators::compare;
use super::scope::Site;
use super::value::{Kind, Value};
use crate::source::Span;

#[derive(Clone)]
pub(super) enum Rule<'a> {
    /// It lies in this index set of this array, which is that of this dimension if there are several.
    Index(Site<'a>, Option<usize>, Value),
    /// It is not zero.
    Divisor,
    /// It has an element, as this function needs.
    HasElement(&'a str),
    /// It is not absent.
    Occurs,
    /// It lies in the range that is declared at this place for what has this name.
    Range(String, Value, Option<Span>),
    /// It holds, being a constraint in a `let`.
    Holds,
}

/// A rule that an expression breaks, or may break.
#[derive(Clone)]
pub(super) struct Condition<'a> {
    pub rule: Rule<'a>,
    pub subject: Site<'a>,
    pub found: Value,
    pub is_broken: bool,
    /// No Boolean has taken it in yet.
    pub is_pending: bool,
}

impl<'a> Evaluator<'a> {
    /// Notes that the value `found` for `subject` must obey a rule, which it does if `truth` says so.
    pub fn require(
        &self,
        truth: Option<bool>,
        rule: impl FnOnce() -> Rule<'a>,
        subject: Site<'a>,
        found: &Value,
    ) {
        if truth != Some(true) {
            self.conditions.borrow_mut().push(Condition {
                rule: rule(),
                subject,
                found: found.clone(),
                is_broken: truth.is_some(),
                is_pending: true,
            });
        }
    }

    /// Notes that `found` must lie in the `range` that is declared for it, or all its elements must.
    pub fn require_range(
        &self,
        name: &str,
        (range, span): (Value, Option<Span>),
        subject: Site<'a>,
        found: &Value,
    ) {
        let truth = |it: &Value| {
            compare(
                if let Kind::Set(_) = it.kind {
                    "subset"
                } else {
                    "in"
                },
                it,
                &range,
            )
        };
        let elements = self.elements(found).unwrap_or_else(|| vec![found.clone()]);
        let worst = elements
            .iter()
            .filter(|it| !matches!(it.kind, Kind::Unknown))
            .min_by_key(|it| truth(it).map_or(1, |it| 2 * u8::from(it)));
        if let Some(worst) = worst {
            let rule = || Rule::Range(name.into(), range.clone(), span);
            self.require(truth(worst), rule, subject, worst);
        }
    }

    pub fn conditions_so_far(&self) -> usize {
        self.conditions.borrow().len()
    }

    /// Takes in the conditions from `start` on, and says whether they all hold.
    pub fn settle(&self, start: usize) -> Option<bool> {
        let mut conditions = self.conditions.borrow_mut();
        let pending = conditions[start..].iter_mut().filter(|it| it.is_pending);
        super::operators::all(pending.map(|it| {
            it.is_pending = false;
            it.is_broken.then_some(false)
        }))
    }

    /// The conditions from `start` on apply only if their branch is taken, which is not known.
    pub fn doubt(&self, start: usize) {
        let mut conditions = self.conditions.borrow_mut();
        conditions[start..]
            .iter_mut()
            .for_each(|it| it.is_broken &= !it.is_pending);
    }

    /// What a condition is about. If that is data, its value follows, and its own words say more.
    fn subject(&self, condition: &Condition<'a>) -> String {
        self.fill(
            &condition.subject,
            if condition.found.is_data {
                Filling::Nothing
            } else {
                Filling::Loops
            },
        )
    }

    /// What a condition demands, such as `i + 1 must be an index of x, 1..4`.
    pub fn demand(&self, condition: &Condition<'a>) -> String {
        let text = self.subject(condition);
        match &condition.rule {
            Rule::Index(array, dimension, set) => format!(
                "{text} must be an index of {}{}, {}",
                self.fill(array, Filling::Loops),
                dimension
                    .map(|it| format!(" in dimension {}", it + 1))
                    .unwrap_or_default(),
                set.show().unwrap_or_default()
            ),
            Rule::Divisor => format!("{text} is a divisor, so it cannot be zero"),
            Rule::HasElement(function) => format!("{function} needs at least one element"),
            Rule::Occurs => format!("deopt needs a value, so {text} cannot be absent"),
            Rule::Range(name, range, span) => format!(
                "{text} must lie in {}, the range of {name}{}",
                range.show().unwrap_or_default(),
                span.map(|it| format!(" ({})", self.definitions.line(it)))
                    .unwrap_or_default()
            ),
            Rule::Holds => format!("the let demands {text}"),
        }
    }

    /// How a condition is broken, such as `but it is 5`.
    pub fn breach(&self, condition: &Condition<'a>) -> Option<String> {
        let is_said = condition
            .found
            .show()
            .is_some_and(|it| it == self.subject(condition));
        match condition.rule {
            Rule::HasElement(_) => Some("but there is none".into()),
            Rule::Holds => Some("which is false".into()),
            Rule::Occurs | Rule::Divisor => Some("but it is".into()),
            _ if is_said => None,
            _ => Some(format!("but it {}", condition.found.predicate()?)),
        }
    }
}
