//! Who is woken by which change.

use std::sync::Arc;

use super::agenda::Agenda;
use super::{Parameters, Propagator, PropagatorId, Var};

/// The changes of a parameter that wake a propagator.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Wake {
    /// The variable becomes fixed.
    Fixed,
    /// Its lower bound rises.
    Lower,
    /// Its upper bound falls.
    Upper,
    /// Either bound moves.
    Bounds,
    /// It changes in any way.
    Any,
    /// This value is decided: it is removed, or the variable takes it.
    Value(i64),
    /// This value or the next one is decided, as happens when a bound passes between them.
    Threshold(i64),
}

/// What happened to a variable. A change with no event set lies inside the bounds: a hole in an
/// integer domain, or a set's cardinality.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Change {
    /// The lower bound rose.
    pub lower: bool,
    /// The upper bound fell.
    pub upper: bool,
    /// The variable became fixed.
    pub fixed: bool,
    /// A range that includes every value that was decided.
    pub values: (i64, i64),
}

impl Wake {
    /// Whether `change` wakes a propagator that waits for this.
    pub fn is_woken_by(self, change: Change) -> bool {
        let (low, high) = change.values;
        match self {
            Self::Fixed => change.fixed,
            Self::Lower => change.lower,
            Self::Upper => change.upper,
            Self::Bounds => change.lower || change.upper,
            Self::Any => true,
            Self::Value(value) => low <= value && value <= high,
            Self::Threshold(value) => low <= value.saturating_add(1) && value <= high,
        }
    }

    /// The events that this waits for, in words.
    pub fn describe(self) -> String {
        match self {
            Self::Fixed => "fixed".into(),
            Self::Lower => "lower bound".into(),
            Self::Upper => "upper bound".into(),
            Self::Bounds => "bounds".into(),
            Self::Any => "any change".into(),
            Self::Value(value) => format!("value {value}"),
            Self::Threshold(value) => format!("bound passes {value}"),
        }
    }

    /// The group that this subscription is kept in, or else the values that it is kept under.
    fn place(self) -> Result<usize, std::ops::RangeInclusive<i64>> {
        match self {
            Self::Fixed => Ok(FIXED),
            Self::Lower => Ok(LOWER),
            Self::Bounds => Ok(BOUNDS),
            Self::Any => Ok(ANY),
            Self::Upper => Ok(UPPER),
            Self::Value(value) => Err(value..=value),
            Self::Threshold(value) => Err(value..=value.saturating_add(1)),
        }
    }
}

// A variable's subscribers lie in this order, so that those of any event are next to each other.
const FIXED: usize = 0;
const LOWER: usize = 1;
const BOUNDS: usize = 2;
const ANY: usize = 3;
const UPPER: usize = 4;
const END: usize = 5;

/// Where one variable's subscribers lie in the shared tables.
#[derive(Clone, Copy, Debug, Default)]
struct Extent {
    groups: [u32; END + 1],
    by_value: [u32; 2],
}

/// A subscription made after the tables were built.
#[derive(Clone, Copy, Debug)]
struct Link {
    var: Var,
    wake: Wake,
    propagator: u32,
    previous: u32,
}

const NO_LINK: u32 = u32::MAX;

#[derive(Clone, Debug, Default)]
pub(super) struct Subscriptions {
    extents: Arc<[Extent]>,
    grouped: Arc<[u32]>,
    by_value: Arc<[(i64, u32)]>,
    links: Vec<Link>,
    last_link: Vec<u32>,
}

impl Subscriptions {
    /// Builds the shared tables, in two passes so as to need no memory beyond them.
    pub fn build<'a>(
        variables: usize,
        propagators: impl Iterator<Item = (PropagatorId, &'a dyn Propagator)> + Clone,
    ) -> Self {
        let mut extents = vec![Extent::default(); variables];
        let mut parameters = Parameters::default();
        for (_, propagator) in propagators.clone() {
            for &(var, wake) in parameters.read(propagator) {
                let extent = &mut extents[var.index()];
                match wake.place() {
                    Ok(group) => extent.groups[group + 1] += 1,
                    Err(values) => extent.by_value[1] += values.count() as u32,
                }
            }
        }
        // Each count becomes the start of its group, one place to the right, where filling the
        // group turns it into the start of the next.
        let (mut grouped_length, mut by_value_length) = (0, 0);
        for extent in &mut extents {
            for entry in &mut extent.groups {
                grouped_length += std::mem::replace(entry, grouped_length);
            }
            for entry in &mut extent.by_value {
                by_value_length += std::mem::replace(entry, by_value_length);
            }
        }
        let mut grouped = vec![0; grouped_length as usize];
        let mut by_value = vec![(0, 0); by_value_length as usize];
        for (id, propagator) in propagators {
            for &(var, wake) in parameters.read(propagator) {
                let extent = &mut extents[var.index()];
                match wake.place() {
                    Ok(group) => {
                        grouped[extent.groups[group + 1] as usize] = id.0;
                        extent.groups[group + 1] += 1;
                    }
                    Err(values) => values.for_each(|value| {
                        by_value[extent.by_value[1] as usize] = (value, id.0);
                        extent.by_value[1] += 1;
                    }),
                }
            }
        }
        for extent in &extents {
            by_value[extent.by_value[0] as usize..extent.by_value[1] as usize].sort_unstable();
        }
        Self {
            extents: extents.into(),
            grouped: grouped.into(),
            by_value: by_value.into(),
            ..Self::default()
        }
    }

    pub fn link(&mut self, var: Var, wake: Wake, propagator: PropagatorId) {
        if self.last_link.len() <= var.index() {
            self.last_link.resize(var.index() + 1, NO_LINK);
        }
        let previous = std::mem::replace(&mut self.last_link[var.index()], self.links.len() as u32);
        self.links.push(Link {
            var,
            wake,
            propagator: propagator.0,
            previous,
        });
    }

    pub fn link_count(&self) -> usize {
        self.links.len()
    }

    pub fn truncate_links(&mut self, count: usize) {
        for link in self.links.drain(count..).rev() {
            self.last_link[link.var.index()] = link.previous;
        }
    }

    /// Schedules the subscribers of `var` that `change` concerns.
    #[inline(always)]
    pub fn wake(&self, var: Var, change: Change, agenda: &mut Agenda) {
        if let Some(extent) = self.extents.get(var.index()) {
            let mut schedule = |from: usize, to: usize| {
                for &id in &self.grouped[extent.groups[from] as usize..extent.groups[to] as usize] {
                    agenda.schedule(id);
                }
            };
            let to = if change.upper { END } else { UPPER };
            if change.lower {
                schedule(if change.fixed { FIXED } else { LOWER }, to);
            } else {
                if change.fixed {
                    schedule(FIXED, LOWER);
                }
                schedule(if change.upper { BOUNDS } else { ANY }, to);
            }
            if extent.by_value[0] != extent.by_value[1] {
                self.wake_by_value(extent, change.values, agenda);
            }
        }
        if !self.links.is_empty() {
            self.wake_linked(var, change, agenda);
        }
    }

    #[inline(never)]
    fn wake_by_value(&self, extent: &Extent, (low, high): (i64, i64), agenda: &mut Agenda) {
        let entries = &self.by_value[extent.by_value[0] as usize..extent.by_value[1] as usize];
        let first = entries.partition_point(|entry| entry.0 < low);
        for entry in entries[first..].iter().take_while(|entry| entry.0 <= high) {
            agenda.schedule(entry.1);
        }
    }

    #[cold]
    fn wake_linked(&self, var: Var, change: Change, agenda: &mut Agenda) {
        for link in self
            .links_of(var)
            .filter(|link| link.wake.is_woken_by(change))
        {
            agenda.schedule(link.propagator);
        }
    }

    fn links_of(&self, var: Var) -> impl Iterator<Item = &Link> {
        let last = self
            .last_link
            .get(var.index())
            .and_then(|&last| self.links.get(last as usize));
        std::iter::successors(last, |link| self.links.get(link.previous as usize))
    }

    /// Every subscriber of `var`, once for each subscription and in no useful order.
    pub fn subscribers(&self, var: Var) -> impl Iterator<Item = PropagatorId> {
        let extent = self.extents.get(var.index()).copied().unwrap_or_default();
        let grouped = &self.grouped[extent.groups[FIXED] as usize..extent.groups[END] as usize];
        let by_value = &self.by_value[extent.by_value[0] as usize..extent.by_value[1] as usize];
        (grouped.iter().copied())
            .chain(by_value.iter().map(|entry| entry.1))
            .chain(self.links_of(var).map(|link| link.propagator))
            .map(PropagatorId)
    }
}
