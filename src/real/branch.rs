//! Bisection to a precision.

use super::{Interval, RealStore, RealVar, encode};
use crate::engine::{Branching, Choice, Decision, Experience, Relation, Space};

/// Which variable to bisect, of those that are wider than their precision. Ties go to the first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum RealChoice {
    /// The widest. Boxes then shrink evenly, which refutes them soonest.
    #[default]
    Widest,
    /// The narrowest.
    Narrowest,
    /// The first.
    InputOrder,
    /// The one with the least lower bound.
    Smallest,
    /// The one with the greatest upper bound.
    Largest,
}

/// Which half to try first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Half {
    /// The one with the variable's [hint](Experience::hint), or else the one nearer to 0.
    #[default]
    Inner,
    /// The lower.
    Lower,
    /// The upper.
    Upper,
}

/// Halves real variables until each is no wider than its [precision](RealStore::precision).
#[derive(Clone, Debug)]
pub struct Bisection {
    vars: Vec<RealVar>,
    variable: RealChoice,
    half: Half,
}

impl Bisection {
    /// Picks among `vars` by `variable`.
    pub fn new(vars: impl Into<Vec<RealVar>>, variable: RealChoice, half: Half) -> Self {
        Self {
            vars: vars.into(),
            variable,
            half,
        }
    }
}

/// Where to cut an interval that has a double between its bounds. One that spans many orders of
/// magnitude is cut by those, so that an unbounded variable takes a dozen steps more and not 1,000.
pub(super) fn middle(Interval { low, high }: Interval) -> f64 {
    const VAST: f64 = 1e6;
    if -low > high {
        return -middle(Interval::new(-high, -low));
    }
    let cut = match low.max(1.0) {
        _ if low < 0.0 && high > VAST => 0.0,
        near if high > near * VAST => near.sqrt() * high.sqrt(),
        _ => near_middle(low, high),
    };
    cut.max(low.next_up()).min(high.next_down())
}

/// A number with few digits, so that decisions are easy to read, within 5% of the width from the middle.
fn near_middle(low: f64, high: f64) -> f64 {
    let (middle, mut scale) = (low.midpoint(high), 1.0);
    while scale < 1e15 && (high - low) * scale < 10.0 {
        scale *= 10.0;
    }
    if (high - low) * scale < 10.0 {
        middle
    } else {
        (middle * scale).round() / scale
    }
}

impl Branching for Bisection {
    fn choose(&self, space: &Space, done: &mut u32, experience: &mut Experience) -> Option<Choice> {
        let is_open = |x: &&RealVar| !space.is_determined(x.var());
        *done += self.vars[*done as usize..]
            .iter()
            .position(|x| is_open(&x))? as u32;
        let rank = |x: &&RealVar| {
            let bounds = space.interval(**x);
            encode(match self.variable {
                RealChoice::Widest => -bounds.width(),
                RealChoice::Narrowest => bounds.width(),
                RealChoice::InputOrder => 0.0,
                RealChoice::Smallest => bounds.low,
                RealChoice::Largest => -bounds.high,
            })
        };
        let x = *self.vars[*done as usize..]
            .iter()
            .filter(is_open)
            .min_by_key(rank)?;
        let cut = |relation| Decision::new(x, relation, encode(middle(space.interval(x))));
        Some(Choice::either(match self.half {
            Half::Inner => space
                .domain(x.var())
                .split(space, x.var(), experience.hint(x.var())),
            Half::Lower => cut(Relation::AtMost),
            Half::Upper => cut(Relation::AtLeast),
        }))
    }
}
