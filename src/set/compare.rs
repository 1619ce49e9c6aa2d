//! Relations between two sets that can be negated and reified.

use super::bounds::{Bounds, Fault};
use super::elements::Elements;
use super::filter::{
    Negated, Outcome, SetCondition, SetFilter, build, build_reified, require, watch,
};
use super::operators::Projectors;
use super::{LIMIT, SetVar, generated};
use crate::engine::{Constraint, Cost, Decomposition, Lit, Names, Parameters, Status, Store};
use crate::int::{Control, text};

/// `x ≠ y`
pub fn not_equal(x: SetVar, y: SetVar) -> Constraint {
    build(Negated("set_not_equal", Pair([x, y], Equal)))
}

/// `x ≠ y` under the control of a literal.
pub fn not_equal_reified(x: SetVar, y: SetVar, control: Control) -> Constraint {
    build_reified(Negated("set_not_equal", Pair([x, y], Equal)), Some(control))
}

/// `x = y` under the control of a literal.
pub fn equal_reified(x: SetVar, y: SetVar, control: Control) -> Constraint {
    build_reified(Pair([x, y], Equal), Some(control))
}

/// `x ⊆ y` under the control of a literal.
pub fn subset_reified(x: SetVar, y: SetVar, control: Control) -> Constraint {
    build_reified(Pair([x, y], Subset), Some(control))
}

/// `x` comes before `y` when their sorted elements are compared as words are in a dictionary, which
/// is MiniZinc's order on sets. It is reified if there is a `control`.
pub fn less(x: SetVar, y: SetVar, control: Option<Control>) -> Constraint {
    build_reified(Pair([x, y], Order { strict: true }), control)
}

/// `x` equals `y` or is [`less`]. It is reified if there is a `control`.
pub fn less_equal(x: SetVar, y: SetVar, control: Option<Control>) -> Constraint {
    build_reified(Pair([x, y], Order { strict: false }), control)
}

trait Relation: Send + Sync + 'static {
    /// Its name, its sign and the sign of its negation.
    fn words(&self) -> [&'static str; 3];
    fn truth<E: Elements>(&self, x: &Bounds<E>, y: &Bounds<E>) -> Option<bool>;
    fn impose<E: Elements>(&self, store: &mut Store, sets: &[SetVar; 2]) -> Outcome;
    fn refute<E: Elements>(&self, x: &mut Bounds<E>, y: &mut Bounds<E>) -> Outcome;
    /// The literal for it, given whether each set has each element, from the least up.
    fn literal(&self, parts: &mut Decomposition, elements: &[[Lit; 2]]) -> Lit;
}

struct Pair<R>([SetVar; 2], R);

impl<R> Pair<R> {
    fn text(&self, names: &dyn Names, sign: &str) -> String {
        let [x, y] = self.0.map(|set| text::operand(names, set));
        format!("{x} {sign} {y}")
    }
}

fn on_both<E: Elements>(
    store: &mut Store,
    sets: &[SetVar; 2],
    narrow: impl FnOnce(&mut Bounds<E>, &mut Bounds<E>) -> Outcome,
) -> Outcome {
    let (mut x, mut y) = (Bounds::load(store, sets[0]), Bounds::load(store, sets[1]));
    let status = narrow(&mut x, &mut y)?;
    x.save(store)?;
    y.save(store)?;
    Ok(status)
}

impl<R: Relation> SetFilter for Pair<R> {
    fn name(&self) -> &'static str {
        self.1.words()[0]
    }

    fn parameters(&self, parameters: &mut Parameters) {
        watch(parameters, self.sets());
    }

    fn cost(&self) -> Cost {
        Cost::Ternary
    }

    fn sets(&self) -> impl Iterator<Item = SetVar> {
        self.0.into_iter()
    }

    fn filter<E: Elements>(&self, store: &mut Store) -> Outcome {
        self.1.impose::<E>(store, &self.0)
    }

    fn decompose(&self, parts: &mut Decomposition) -> Option<()> {
        require(self, parts)
    }

    fn describe(&self, names: &dyn Names) -> String {
        self.text(names, self.1.words()[1])
    }
}

impl<R: Relation> SetCondition for Pair<R> {
    fn truth<E: Elements>(&self, store: &Store) -> Option<bool> {
        let [x, y] = self.0;
        self.1
            .truth::<E>(&Bounds::load(store, x), &Bounds::load(store, y))
    }

    fn refute<E: Elements>(&self, store: &mut Store) -> Outcome {
        on_both::<E>(store, &self.0, |x, y| self.1.refute(x, y))
    }

    fn describe_negation(&self, names: &dyn Names) -> String {
        self.text(names, self.1.words()[2])
    }

    fn literal(&self, parts: &mut Decomposition) -> Option<Lit> {
        let elements = parts.elements(&self.0)?.into_iter();
        let elements: Vec<_> = elements
            .map(|it| self.0.map(|set| parts.has(set, it)))
            .collect();
        Some(self.1.literal(parts, &elements))
    }
}

struct Equal;

impl Relation for Equal {
    fn words(&self) -> [&'static str; 3] {
        ["set_equal", "=", "≠"]
    }

    fn truth<E: Elements>(&self, x: &Bounds<E>, y: &Bounds<E>) -> Option<bool> {
        if x.can_equal(y) {
            (x.is_fixed() && y.is_fixed()).then_some(true)
        } else {
            Some(false)
        }
    }

    fn impose<E: Elements>(&self, store: &mut Store, sets: &[SetVar; 2]) -> Outcome {
        generated::Equal::filter::<E>(store, sets)
    }

    fn refute<E: Elements>(&self, x: &mut Bounds<E>, y: &mut Bounds<E>) -> Outcome {
        let (fixed, other) = if x.is_fixed() { (x, y) } else { (y, x) };
        if fixed.is_fixed() {
            // The only value of its size that `other` can take must go, and so must that size.
            if other.lower == fixed.lower {
                other.at_least(fixed.least + 1)?;
            } else if other.upper == fixed.lower {
                other.at_most(fixed.least - 1)?;
            }
        }
        Ok(Status::entailed_if(!fixed.can_equal(other)))
    }

    fn literal(&self, parts: &mut Decomposition, elements: &[[Lit; 2]]) -> Lit {
        let differences: Vec<_> = elements.iter().map(|&[x, y]| parts.xor(x, y)).collect();
        !parts.any(&differences)
    }
}

struct Subset;

impl Relation for Subset {
    fn words(&self) -> [&'static str; 3] {
        ["set_subset", "⊆", "⊈"]
    }

    fn truth<E: Elements>(&self, x: &Bounds<E>, y: &Bounds<E>) -> Option<bool> {
        if x.upper.is_subset(&y.lower) {
            Some(true)
        } else {
            (x.least > y.most || !x.lower.is_subset(&y.upper)).then_some(false)
        }
    }

    fn impose<E: Elements>(&self, store: &mut Store, sets: &[SetVar; 2]) -> Outcome {
        generated::Subset::filter::<E>(store, sets)
    }

    fn refute<E: Elements>(&self, x: &mut Bounds<E>, y: &mut Bounds<E>) -> Outcome {
        let witnesses = x.upper.difference(&y.lower);
        match witnesses.first() {
            None => return Err(Fault::Failed),
            Some(only) if witnesses.last() == Some(only) => {
                x.decide(only, true)?;
                y.decide(only, false)?;
            }
            Some(_) => {}
        }
        Ok(Status::entailed_if(self.truth(x, y) == Some(false)))
    }

    fn literal(&self, parts: &mut Decomposition, elements: &[[Lit; 2]]) -> Lit {
        let extras: Vec<_> = elements.iter().map(|&[x, y]| parts.all(&[x, !y])).collect();
        !parts.any(&extras)
    }
}

#[derive(Clone, Copy)]
struct Order {
    strict: bool,
}

impl Order {
    /// The order in which `y` and `x` are exactly when `x` and `y` are not in this one.
    fn opposite(self) -> Self {
        Self {
            strict: !self.strict,
        }
    }

    /// Whether the bounds leave a way for `x` to come before `y`.
    ///
    /// The least element that only one of them has decides. If it is in `x`, then `y` must go on
    /// beyond it. If it is in `y`, then `x` must end before it.
    fn is_possible<E: Elements>(self, x: &Bounds<E>, y: &Bounds<E>) -> bool {
        let latest = x
            .lower
            .difference(&y.upper)
            .union(&y.lower.difference(&x.upper))
            .first();
        let in_time = E::range(-LIMIT, latest.unwrap_or(LIMIT));
        let only_in_x = x.upper.difference(&y.lower).intersection(&in_time).first();
        let only_in_y = y.upper.difference(&x.lower).intersection(&in_time).last();
        (!self.strict && latest.is_none())
            || (only_in_x.is_some() && only_in_x < y.upper.last())
            || only_in_y > x.lower.last()
    }

    /// Tries the least undecided element of each set both ways.
    fn narrow<E: Elements>(self, x: &mut Bounds<E>, y: &mut Bounds<E>) -> Outcome {
        if !self.is_possible(x, y) {
            return Err(Fault::Failed);
        }
        let changed = probe(x, |x| self.is_possible(x, y))? | probe(y, |y| self.is_possible(x, y))?;
        Ok(if changed {
            Status::Unfinished
        } else {
            Status::entailed_if(!self.opposite().is_possible(y, x))
        })
    }
}

/// Decides the least undecided element of `set` if one way is not `viable`.
fn probe<E: Elements>(
    set: &mut Bounds<E>,
    viable: impl Fn(&Bounds<E>) -> bool,
) -> Result<bool, Fault> {
    let Some(element) = set.undecided().first() else {
        return Ok(false);
    };
    for member in [true, false] {
        let mut trial = set.clone();
        if trial.decide(element, member).is_err() || !viable(&trial) {
            return set.decide(element, !member);
        }
    }
    Ok(false)
}

impl Relation for Order {
    fn words(&self) -> [&'static str; 3] {
        if self.strict {
            ["set_less", "<", "≥"]
        } else {
            ["set_less_equal", "≤", ">"]
        }
    }

    fn truth<E: Elements>(&self, x: &Bounds<E>, y: &Bounds<E>) -> Option<bool> {
        let can_hold = self.is_possible(x, y);
        (can_hold != self.opposite().is_possible(y, x)).then_some(can_hold)
    }

    fn impose<E: Elements>(&self, store: &mut Store, sets: &[SetVar; 2]) -> Outcome {
        on_both::<E>(store, sets, |x, y| self.narrow(x, y))
    }

    fn refute<E: Elements>(&self, x: &mut Bounds<E>, y: &mut Bounds<E>) -> Outcome {
        self.opposite().narrow(y, x)
    }

    /// Goes down from the greatest element, with what is known of all the greater ones.
    fn literal(&self, parts: &mut Decomposition, elements: &[[Lit; 2]]) -> Lit {
        let (mut is_before, mut goes_on) = (Lit::constant(!self.strict), [Lit::FALSE; 2]);
        for &[x, y] in elements.iter().rev() {
            let here = parts.fresh();
            let cases = [
                ([x, y], is_before),
                ([!x, !y], is_before),
                ([x, !y], goes_on[1]),
                ([!x, y], !goes_on[0]),
            ];
            for ([x, y], outcome) in cases {
                parts.always(|parts| {
                    parts.clause([!x, !y, !here, outcome]);
                    parts.clause([!x, !y, here, !outcome]);
                });
            }
            is_before = here;
            goes_on = [parts.any(&[goes_on[0], x]), parts.any(&[goes_on[1], y])];
        }
        is_before
    }
}
