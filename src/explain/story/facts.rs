//! Suppositions and changes of domains, in a few words.

use super::DomainChange;
use super::narrator::Narrator;
use crate::engine::{Decision, Names, Relation, Snapshot, Var};
use crate::int::{self, IntStore, ranges};

impl Narrator<'_> {
    /// What it means to suppose `decision`.
    pub(super) fn condition(&self, decision: Decision) -> String {
        match self
            .conditions
            .get(&decision.var)
            .and_then(|it| self.space.propagator(it.1).controlled())
        {
            Some((inner, ..)) => inner.describe(self),
            None if decision.relation == Relation::NotEqual
                && self.space.domain(decision.var).name() == "bool" =>
            {
                Decision::new(decision.var, Relation::Equal, 1 - decision.value).describe(self)
            }
            None => decision.describe(self),
        }
    }

    pub(super) fn change(&self, var: Var, before: &Snapshot, after: &Snapshot) -> DomainChange {
        let (name, show) = (self.variable(var), |value| self.value(var, value));
        let domain = |it| self.space.domain(var).describe(it, &show);
        let ends = |it: &Snapshot| {
            it.possible
                .first()
                .map(|it| it.0)
                .zip(it.possible.last().map(|it| it.1))
        };
        let lost = ranges::difference(&before.possible, &after.possible);
        let is_int = self.space.as_int(var).is_some();
        let fact = match (ends(before), ends(after)) {
            _ if after.cardinality.is_some() => {
                let gained = ranges::difference(&after.certain, &before.certain);
                let parts = [("has", gained), ("lacks", lost)]
                    .into_iter()
                    .filter(|it| !it.1.is_empty());
                let parts =
                    Vec::from_iter(parts.map(|(verb, values)| {
                        format!("{verb} {}", int::text::set(&values, &show))
                    }));
                match after.cardinality.filter(|_| parts.is_empty()) {
                    Some((least, most)) if least == most => format!("card({name}) = {most}"),
                    Some((least, most)) => format!("card({name}) in {least}..{most}"),
                    None => format!("{name} {}", parts.join(" and ")),
                }
            }
            (_, Some((low, high))) if low == high => format!("{name} = {}", show(low)),
            _ if is_int
                && ranges::size(&lost) == 1
                && self.model().catalog.value_name(var, lost[0].0).is_some() =>
            {
                format!("{name} ≠ {}", show(lost[0].0))
            }
            (Some((_, old)), Some((low, high)))
                if old == high && (!is_int || lost.iter().all(|it| it.1 < low)) =>
            {
                format!("{name} ≥ {}", show(low))
            }
            (Some((old, _)), Some((low, high)))
                if old == low && (!is_int || lost.iter().all(|it| it.0 > high)) =>
            {
                format!("{name} ≤ {}", show(high))
            }
            _ if is_int && ranges::size(&lost) == 1 => format!("{name} ≠ {}", show(lost[0].0)),
            _ if is_int && lost.len() < after.possible.len() => {
                format!("{name} not in {}", int::text::set(&lost, &show))
            }
            _ => format!("{name} in {}", domain(after)),
        };
        DomainChange {
            before: domain(before),
            after: domain(after),
            variable: name,
            fact,
        }
    }
}
