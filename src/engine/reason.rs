//! Why a constraint cannot hold.

use super::history::{AT_ROOT, EventId, History};
use super::{Parameters, Propagator, Var};

/// A propagator has no short explanation to give. The domains of all its parameters stand in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("the propagator has no explanation of its own")]
pub struct Unexplained;

/// The result of [explaining](Propagator::explain).
pub type Explained = Result<(), Unexplained>;

/// Something that was true of a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fact {
    /// The bound that this event moved had reached this value, in its side's terms.
    Bound(EventId, i64),
    Equal(Var, i64),
    NotEqual(Var, i64),
    /// All that this event did: it made a wide hole, or changed a variable that is not ordered.
    Event(EventId),
}

/// The values that a filter has removed from a variable, taken to be its only ones.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Supposition {
    pub var: Var,
    /// Each end is a value that the variable still had, or else infinite.
    pub low: i64,
    pub high: i64,
}

/// Domains in which a constraint cannot hold, and the facts about them that are to blame.
///
/// The domains are those of the moment when the filter failed. To learn why a filter *narrowed* a
/// variable, search asks the same question: it shows the domains of that moment, with the variable
/// left with just the values that it lost. So a propagator has one thing to explain, however many
/// rules its filter has.
///
/// Read the domains with [`min`](Self::min), [`max`](Self::max) and [`contains`](Self::contains), and
/// state facts with [`at_least`](Self::at_least), [`at_most`](Self::at_most) and their like. The
/// constraint must have no solution in which all the stated facts are true. The fewer and weaker they
/// are, the more search learns. If one of them is not true of the domains, the explanation is set aside.
pub struct Reason<'a> {
    pub(crate) history: &'a History,
    pub(crate) moment: EventId,
    pub(crate) supposed: Option<Supposition>,
    pub(crate) facts: &'a mut Vec<Fact>,
    /// A fact was stated that is not true.
    pub(crate) is_false: bool,
}

impl<'a> Reason<'a> {
    pub(crate) fn new(history: &'a History, moment: EventId, facts: &'a mut Vec<Fact>) -> Self {
        Self {
            history,
            moment,
            supposed: None,
            facts,
            is_false: false,
        }
    }

    /// Gives up unless `holds`.
    #[inline]
    pub fn require(&self, holds: bool) -> Explained {
        if holds { Ok(()) } else { Err(Unexplained) }
    }

    /// Tries one way to explain, and takes its facts back if that gives up.
    #[inline]
    pub fn attempt(&mut self, explain: impl FnOnce(&mut Self) -> Explained) -> Explained {
        let (known, was_false) = (self.facts.len(), std::mem::take(&mut self.is_false));
        let result = explain(self).and(self.require(!self.is_false));
        if result.is_err() {
            self.facts.truncate(known);
        }
        self.is_false = was_false;
        result
    }

    /// Asks `propagator`. If it has no explanation that will do, all its domains are blamed.
    pub(crate) fn ask(&mut self, propagator: &dyn Propagator) {
        let whole = self.attempt(|because| propagator.explain(because));
        let by_values = |_| self.attempt(|because| because.value_by_value(propagator));
        if whole.or_else(by_values).is_err() {
            // The filter has judged the domains as they were, so nothing is supposed here.
            self.supposed = None;
            for &(var, _) in Parameters::default().read(propagator) {
                self.whole_domain(var);
            }
        }
    }

    /// States all that was known of a variable of any kind.
    pub(crate) fn whole_domain(&mut self, var: Var) {
        if self.history.is_ordered(var) {
            return self.ordered_domain(var);
        }
        let event = self.history.last_change(var, self.moment);
        self.facts
            .extend((event != AT_ROOT).then_some(Fact::Event(event)));
    }
}
