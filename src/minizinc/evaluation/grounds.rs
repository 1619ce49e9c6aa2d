//! Says why a Boolean expression has the value that it has, in some domains.

use super::calls::wrapped;
use super::evaluate::Evaluator;
use super::fill::Filling;
use super::operators::is_comparison;
use super::scope::Site;
use super::value::{Kind, Value};
use crate::explain::{Ground, GroundKind};
use crate::graph::label::shorten;
use crate::minizinc::syntax::Kind as Syntax;

/// Of a long disjunction, this many sides are gone through.
const MOST_SIDES: usize = 4;
/// An expression within a reason is cut off after this many characters.
const LONGEST: usize = 64;

/// An operand of a connective, with the truth that would make the whole true.
type Side<'a> = (Site<'a>, bool);

pub(super) enum Shape<'a> {
    /// It is true if any side has its truth.
    Any(Vec<Side<'a>>),
    /// It is true if all sides have theirs.
    All(Vec<Side<'a>>),
    /// It has the truth of these, and says no more than they do.
    Both(Vec<Site<'a>>),
    Other,
}

pub(super) fn joined(grounds: &[Ground]) -> String {
    Vec::from_iter(grounds.iter().map(|it| it.text())).join("; ")
}

impl<'a> Evaluator<'a> {
    pub fn short(&self, site: &Site<'a>) -> String {
        shorten(&self.fill(site, Filling::Loops), LONGEST)
    }

    pub fn truth_of(&self, site: &Site<'a>) -> Option<bool> {
        self.aside(|| self.boolean(site.expr, &site.scope).truth())
    }

    pub fn shape(&self, Site { expr, scope }: &Site<'a>) -> Option<Shape<'a>> {
        let side = |expr, truth| (scope.site(expr), truth);
        Some(match &expr.bare().kind {
            Syntax::Unary("not", inner) => Shape::All(vec![side(inner, false)]),
            Syntax::Operation(all, symbols)
                if symbols.iter().all(|it| it.symbol == symbols[0].symbol) =>
            {
                match (symbols[0].symbol, &all[..]) {
                    ("/\\", _) => Shape::All(all.iter().map(|it| side(it, true)).collect()),
                    ("\\/", _) => Shape::Any(all.iter().map(|it| side(it, true)).collect()),
                    ("->", [premise, conclusion]) | ("<-", [conclusion, premise]) => {
                        Shape::Any(vec![side(premise, false), side(conclusion, true)])
                    }
                    ("<->" | "xor", [a, b]) => Shape::Both(vec![scope.site(a), scope.site(b)]),
                    _ => Shape::Other,
                }
            }
            Syntax::Let { items, body, .. } => {
                Shape::All(vec![(self.after(items, scope).site(body), true)])
            }
            Syntax::If(branches, otherwise) => {
                let taken = branches
                    .iter()
                    .find(|it| self.truth_of(&scope.site(&it.0)) != Some(false));
                match taken {
                    Some((condition, branch)) => self
                        .truth_of(&scope.site(condition))
                        .map(|_| Shape::All(vec![side(branch, true)]))?,
                    None => Shape::All(vec![side(otherwise.as_deref()?, true)]),
                }
            }
            Syntax::Call(name, arguments) if self.definitions.functions(name).next().is_some() => {
                Shape::All(vec![(self.enter(name, arguments, scope)?.1, true)])
            }
            Syntax::Call(name, arguments) => {
                match (&**name, wrapped(name, arguments), &arguments[..]) {
                    (_, Some(inner), _) => Shape::All(vec![side(inner, true)]),
                    ("forall" | "exists", _, [(_, array)]) => {
                        let elements = self.written_elements(array, scope)?.into_iter();
                        let sides = elements
                            .filter(|it| it.1 == Some(true))
                            .map(|it| (it.0, true))
                            .collect();
                        if name == "forall" {
                            Shape::All(sides)
                        } else {
                            Shape::Any(sides)
                        }
                    }
                    _ => Shape::Other,
                }
            }
            Syntax::Name(name) => Shape::All(vec![(scope.find(name)?.argument.clone()?, true)]),
            _ => Shape::Other,
        })
    }

    /// The hidden constraints from `start` on that make the nearest Boolean false.
    pub fn broken(&self, start: usize) -> Vec<Ground> {
        let first = self.conditions.borrow()[start..]
            .iter()
            .find(|it| it.is_pending && it.is_broken)
            .cloned();
        Vec::from_iter(first.map(|it| Ground {
            breach: self.breach(&it),
            ..Ground::new(GroundKind::Hidden, self.demand(&it))
        }))
    }

    /// Why the Boolean at `site` has this `truth`, which it must have. There is nothing to say if that is plain.
    pub fn grounds(&self, site: &Site<'a>, truth: bool) -> Vec<Ground> {
        let grounds = self.nested(|| {
            self.aside(|| {
                let start = self.conditions_so_far();
                self.unsettled(site.expr, &site.scope);
                let hidden = Some(self.broken(start)).filter(|it| !it.is_empty());
                hidden.or_else(|| Some(self.by_shape(site, truth)))
            })
        });
        grounds.unwrap_or_default()
    }

    fn by_shape(&self, site: &Site<'a>, truth: bool) -> Vec<Ground> {
        match (self.shape(site), truth) {
            (Some(Shape::All(sides)), false) | (Some(Shape::Any(sides)), true) => {
                let decisive = sides
                    .iter()
                    .find(|it| self.truth_of(&it.0) == Some(it.1 == truth));
                decisive.map_or_else(Vec::new, |(side, own)| self.grounds(side, *own == truth))
            }
            (Some(Shape::All(sides)), true) if sides.len() == 1 => {
                self.grounds(&sides[0].0, sides[0].1)
            }
            (Some(Shape::All(sides)), true) => sides
                .iter()
                .take(MOST_SIDES)
                .flat_map(|it| self.grounds(&it.0, it.1))
                .collect(),
            (Some(Shape::Any(sides)), false) if sides.is_empty() => {
                vec![Ground::new(
                    GroundKind::Hidden,
                    "exists needs at least one element, and there is none".into(),
                )]
            }
            (Some(Shape::Any(sides)), false) => self.failed_sides(&sides),
            (Some(Shape::Both(sides)), _) => sides
                .iter()
                .filter_map(|it| Some(self.side(it, self.truth_of(it)?)))
                .collect(),
            _ => self.of_atom(site, truth),
        }
    }

    fn side(&self, site: &Site<'a>, truth: bool) -> Ground {
        let (text, grounds) = (self.short(site), joined(&self.grounds(site, truth)));
        let verdict = format!("{text} is {truth}");
        Ground::new(
            GroundKind::Side,
            if grounds.is_empty() || grounds == verdict {
                verdict
            } else {
                format!("{verdict}: {grounds}")
            },
        )
    }

    /// A line for each of the `sides` that lacks its truth.
    fn failed_sides(&self, sides: &[Side<'a>]) -> Vec<Ground> {
        let failed = Vec::from_iter(
            sides
                .iter()
                .filter(|it| self.truth_of(&it.0) == Some(!it.1)),
        );
        let shown = if failed.len() > MOST_SIDES {
            MOST_SIDES - 1
        } else {
            failed.len()
        };
        let more = (shown < failed.len()).then(|| {
            Ground::new(
                GroundKind::Side,
                format!("{} further alternatives are false", failed.len() - shown),
            )
        });
        failed[..shown]
            .iter()
            .map(|it| self.side(&it.0, !it.1))
            .chain(more)
            .collect()
    }

    /// The alternatives that are gone, if the expression at `site` is a disjunction that may still hold.
    pub fn lost_sides(&self, site: &Site<'a>) -> Vec<Ground> {
        let sides = self.nested(|| match self.aside(|| self.shape(site))? {
            Shape::Any(sides) => Some(self.failed_sides(&sides)),
            Shape::All(sides) if sides.len() == 1 && sides[0].1 => {
                Some(self.lost_sides(&sides[0].0))
            }
            _ => None,
        });
        sides.unwrap_or_default()
    }

    /// `x is at least 3`, unless the text of `site` says that already.
    pub fn state(&self, site: &Site<'a>, predicate: Option<String>) -> Option<String> {
        let (text, predicate) = (self.short(site), predicate?);
        let is_literal = site
            .expr
            .find(&|it| matches!(it.kind, Syntax::Name(_)))
            .is_none();
        (!is_literal && predicate.strip_prefix("is ") != Some(&text))
            .then(|| format!("{text} {predicate}"))
    }

    fn of_atom(&self, site: &Site<'a>, truth: bool) -> Vec<Ground> {
        let value = |expr| self.value(expr, &site.scope);
        let said = match &site.expr.bare().kind {
            Syntax::Operation(operands, symbols)
                if operands.len() == 2 && is_comparison(symbols[0].symbol) =>
            {
                let values = [value(&operands[0]), value(&operands[1])];
                let predicates = predicates(symbols[0].symbol, &values, truth);
                let said = operands
                    .iter()
                    .zip(predicates)
                    .filter_map(|(it, predicate)| self.state(&site.scope.site(it), predicate));
                let is_fraction = |it: &Value| matches!(it.kind, Kind::Float(low, high) if low == high && low.fract() != 0.0);
                let is_whole = values
                    .iter()
                    .any(|it| matches!(it.kind, Kind::Int(_)) && !it.is_data);
                let rounding = (is_whole
                    && values.iter().any(is_fraction)
                    && symbols[0].symbol.starts_with('='))
                .then(|| "only a whole number will do".into());
                said.chain(rounding).collect()
            }
            Syntax::Call(name, arguments) => {
                let values = Vec::from_iter(arguments.iter().map(|it| value(&it.1)));
                if let Some(culprits) = self.culprits(name, &values) {
                    return vec![Ground::new(GroundKind::Culprits, culprits)];
                }
                if truth
                    && values
                        .iter()
                        .any(|it| !it.is_data && it.predicate().is_none())
                {
                    // The other arguments alone are no reason.
                    return Vec::new();
                }
                let said = arguments.iter().zip(&values).filter_map(|(it, value)| {
                    self.state(&site.scope.site(&it.1), value.predicate())
                });
                said.collect()
            }
            _ => Vec::from_iter(self.state(site, Some(format!("is {truth}")))),
        };
        Vec::from_iter(
            (!said.is_empty()).then(|| Ground::new(GroundKind::Values, said.join(", and "))),
        )
    }
}

/// What to say of the operands of a comparison that has this `truth`.
pub(super) fn predicates(symbol: &str, [a, b]: &[Value; 2], truth: bool) -> [Option<String>; 2] {
    let is_above = match symbol {
        "<" | "<=" => Some(!truth),
        ">" | ">=" => Some(truth),
        "in" | "subset" | "superset" => None,
        _ => super::operators::compare(">", a, b)
            .filter(|&it| it || super::operators::compare("<", a, b) == Some(true)),
    };
    match is_above {
        Some(is_above) => [a.bound(is_above), b.bound(!is_above)],
        None => [a.predicate(), b.predicate()],
    }
}
