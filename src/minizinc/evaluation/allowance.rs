//! Why a solution gets past a constraint, and which passes of a loop a `where` has left out.

use super::calls::wrapped;
use super::definitions::Definitions;
use super::evaluate::Evaluator;
use super::fill::Filling;
use super::grounds::{Shape, joined};
use super::operators::{apply, is_comparison, is_connective};
use super::scope::{Scope, Site};
use super::value::{Kind, Value};
use crate::explain::{Domains, Member};
use crate::minizinc::syntax::{Expr, Generator, Kind as Syntax};
use crate::model::Model;
use crate::source::Span;

const STEPS: usize = 100_000;
/// All the passes of one item may take this many steps.
const ITEM_STEPS: usize = 2_000_000;

/// A declared variable: the position of its array in the catalog, and its own in that.
pub(crate) type Cell = (usize, usize);

/// Why an instance holds.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Holding {
    pub text: String,
    /// It holds only because a premise is false.
    pub is_vacuous: bool,
}

/// A pass that a `where` has left out: the place of that, and the values of the loops.
pub(crate) type LeftOut = (Span, Vec<(String, String)>);

impl<'a> Evaluator<'a> {
    /// The expression with brackets around each operation that a connective joins.
    fn bracketed(&self, site: &Site<'a>) -> String {
        let operand = |expr: &'a Expr| match expr.bare().kind {
            Syntax::Operation(..) | Syntax::Unary("not", _) => {
                format!("({})", self.bracketed(&site.scope.site(expr)))
            }
            _ => self.fill(&site.scope.site(expr), Filling::Data),
        };
        match &site.expr.bare().kind {
            Syntax::Operation(all, symbols) if is_connective(symbols[0].symbol) => {
                let is_associative = symbols.iter().all(|it| it.symbol == symbols[0].symbol)
                    && matches!(symbols[0].symbol, "/\\" | "\\/");
                symbols.iter().zip(&all[1..]).enumerate().fold(
                    operand(&all[0]),
                    |left, (at, (symbol, right))| match at > 0 && !is_associative {
                        true => format!("({left}) {} {}", symbol.symbol, operand(right)),
                        false => format!("{left} {} {}", symbol.symbol, operand(right)),
                    },
                )
            }
            Syntax::Unary("not", inner) => format!("not {}", operand(inner)),
            _ => self.fill(site, Filling::Data),
        }
    }

    /// Why `site`, which is true, holds.
    fn holding(&self, site: &Site<'a>) -> Holding {
        let said = |text: String| Holding {
            text,
            is_vacuous: false,
        };
        let inner = |site: &Site<'a>| self.nested(|| Some(self.holding(site))).unwrap_or_default();
        let with_reason = |lead: String, reason: String| {
            if reason.is_empty() {
                lead
            } else {
                format!("{lead}: {reason}")
            }
        };
        match (&site.expr.bare().kind, self.shape(site)) {
            (Syntax::Operation(all, symbols), _)
                if is_comparison(symbols[0].symbol) && all.len() == 2 =>
            {
                let [a, b] = [&all[0], &all[1]].map(|it| self.value(it, &site.scope));
                let (symbol, shown) = (symbols[0].symbol, a.show().zip(b.show()));
                let (less, more) = if symbol.starts_with('<') {
                    (&a, &b)
                } else {
                    (&b, &a)
                };
                let is_strict =
                    symbol.len() == 1 && matches!((&a.kind, &b.kind), (Kind::Int(_), Kind::Int(_)));
                let slack = apply(
                    "-",
                    &apply("-", more, less),
                    &Value::int(is_strict.into(), None),
                )
                .show();
                let slack = slack.filter(|_| symbol.starts_with(['<', '>'])).map(|it| {
                    if it == "0" {
                        ", with no slack".into()
                    } else {
                        format!(", with a slack of {it}")
                    }
                });
                said(
                    shown
                        .map(|(a, b)| format!("{a} {symbol} {b}{}", slack.unwrap_or_default()))
                        .unwrap_or_default(),
                )
            }
            (kind, Some(Shape::Any(sides))) => {
                let met =
                    Vec::from_iter(sides.iter().filter(|it| self.truth_of(&it.0) == Some(it.1)));
                let is_implication = matches!(kind, Syntax::Operation(_, symbols) if matches!(symbols[0].symbol, "->" | "<-"));
                match met[..] {
                    [(premise, false)] if is_implication => Holding {
                        text: with_reason(
                            format!(
                                "only because its premise, {}, is false",
                                self.bracketed(premise)
                            ),
                            joined(&self.grounds(premise, false)),
                        ),
                        is_vacuous: true,
                    },
                    [.., (conclusion, true)] if is_implication => {
                        let own = inner(conclusion);
                        let lead = if met.len() == 1 {
                            "its premise is true, and so is its conclusion"
                        } else {
                            "its premise is false, and its conclusion true"
                        };
                        Holding {
                            text: with_reason(lead.into(), own.text),
                            is_vacuous: own.is_vacuous && met.len() == 1,
                        }
                    }
                    [(side, _), ref others @ ..] => {
                        let lead = format!(
                            "{} the side {}",
                            if others.is_empty() { "only by" } else { "by" },
                            self.bracketed(side)
                        );
                        let more =
                            (!others.is_empty()).then(|| format!(" and {} more", others.len()));
                        said(with_reason(
                            lead + &more.unwrap_or_default(),
                            inner(side).text,
                        ))
                    }
                    [] => Holding::default(),
                }
            }
            (Syntax::If(branches, None), _)
                if branches
                    .iter()
                    .all(|it| self.truth_of(&site.scope.site(&it.0)) == Some(false)) =>
            {
                Holding {
                    text: format!(
                        "only because its condition, {}, is false",
                        self.bracketed(&site.scope.site(&branches[0].0))
                    ),
                    is_vacuous: true,
                }
            }
            (Syntax::If(..), Some(Shape::All(taken))) => said(with_reason(
                format!("by the branch {}", self.short(&taken[0].0)),
                inner(&taken[0].0).text,
            )),
            (_, Some(Shape::All(parts))) => match &parts[..] {
                [] => Holding {
                    text: "only because it has no part".into(),
                    is_vacuous: true,
                },
                [(only, true)] => inner(only),
                _ => said(joined(&self.grounds(site, true))),
            },
            _ => said(joined(&self.grounds(site, true))),
        }
    }

    /// Whether evaluating `site` meets a variable that `is_wanted`.
    fn mentions(&self, site: &Site<'a>, is_wanted: &dyn Fn(Cell) -> bool) -> bool {
        self.touched.replace(Some(Vec::new()));
        self.aside(|| self.boolean(site.expr, &site.scope));
        self.touched.take().into_iter().flatten().any(is_wanted)
    }

    /// Goes through the passes of the loops in a constraint, and notes those that a `where` leaves out.
    fn left_out(
        &self,
        site: &Site<'a>,
        is_wanted: &dyn Fn(Cell) -> bool,
        bindings: &mut Vec<(String, String)>,
        found: &mut Vec<LeftOut>,
    ) {
        match &site.expr.bare().kind {
            Syntax::Call(name, arguments)
                if name == "forall"
                    && let [(_, only)] = &arguments[..]
                    && let Syntax::Comprehension(it) = &only.bare().kind =>
            {
                self.in_loops(
                    (&it.generators, 0),
                    &it.body,
                    &site.scope,
                    None,
                    is_wanted,
                    bindings,
                    found,
                );
            }
            Syntax::Call(name, arguments) if let Some(inner) = wrapped(name, arguments) => {
                self.left_out(&site.scope.site(inner), is_wanted, bindings, found)
            }
            _ => {
                if let Some(Shape::All(parts)) = self.aside(|| self.shape(site)) {
                    for (part, _) in parts.iter().filter(|it| it.1) {
                        self.nested(|| {
                            self.left_out(part, is_wanted, bindings, found);
                            Some(())
                        });
                    }
                }
            }
        }
    }

    /// The same from one name of the `generators` on. A `where` that has failed on the way is the `cause`.
    #[expect(clippy::too_many_arguments, reason = "it is the state of one walk")]
    fn in_loops(
        &self,
        (generators, name): (&'a [Generator], usize),
        body: &'a Expr,
        scope: &Scope<'a>,
        cause: Option<&'a Expr>,
        is_wanted: &dyn Fn(Cell) -> bool,
        bindings: &mut Vec<(String, String)>,
        found: &mut Vec<LeftOut>,
    ) -> Option<()> {
        let Some((generator, rest)) = generators.split_first() else {
            match cause {
                Some(cause) if self.mentions(&scope.site(body), is_wanted) => found.push((
                    self.definitions.span(scope.file, &cause.bytes)?,
                    bindings.clone(),
                )),
                Some(_) => {}
                None => self.left_out(&scope.site(body), is_wanted, bindings, found),
            }
            return Some(());
        };
        let Some((own, _)) = generator.names.get(name) else {
            let fails = |it: &&'a Expr| {
                matches!(
                    self.aside(|| self.boolean(it, scope)),
                    Value {
                        kind: Kind::Bool(Some(false)),
                        is_data: true,
                        ..
                    }
                )
            };
            return self.in_loops(
                (rest, 0),
                body,
                scope,
                cause.or(generator.condition.as_ref().filter(fails)),
                is_wanted,
                bindings,
                found,
            );
        };
        let source = self.aside(|| self.value(&generator.source, scope));
        for (value, _) in if generator.is_assignment {
            vec![(source, None)]
        } else {
            self.generated(&source)?
        } {
            bindings.push((own.clone(), value.show().unwrap_or_else(|| "_".into())));
            self.in_loops(
                (generators, name + 1),
                body,
                &scope.with(own, value),
                cause,
                is_wanted,
                bindings,
                found,
            );
            bindings.pop();
        }
        Some(())
    }
}

impl Definitions {
    /// The variables that a member mentions, and the work that it took to find them.
    pub fn mentioned(&self, member: &Member, model: &Model) -> (Vec<Cell>, usize) {
        let declared = |var| model.space().snapshot(var);
        let evaluator = Evaluator::new(self, Some((model, &declared)), STEPS);
        evaluator.touched.replace(Some(Vec::new()));
        let instance = evaluator.of_member(member);
        evaluator.touched.replace(Some(Vec::new()));
        for site in instance
            .iter()
            .flat_map(|it| it.premises.iter().chain(it.sites.last()))
        {
            evaluator.boolean(site.expr, &site.scope);
            // A variable that a loop or a caller has passed in was looked up there.
            let mut pending = vec![site.expr];
            while let Some(expr) = pending.pop() {
                let local = if let Syntax::Name(name) = &expr.kind {
                    site.scope.find(name)
                } else {
                    None
                };
                let place = local.and_then(|it| model.catalog.place(it.value.var?));
                let cell = place.and_then(|(array, at)| {
                    Some((
                        model
                            .catalog
                            .arrays()
                            .iter()
                            .position(|it| std::ptr::eq(it, array))?,
                        at,
                    ))
                });
                evaluator
                    .touched
                    .borrow_mut()
                    .iter_mut()
                    .for_each(|it| it.extend(cell));
                local
                    .and_then(|it| it.argument.as_ref())
                    .filter(|_| cell.is_none())
                    .inspect(|it| _ = evaluator.value(it.expr, &it.scope));
                pending.extend(expr.children());
            }
        }
        let mut cells = evaluator.touched.take().unwrap_or_default();
        cells.sort_unstable();
        cells.dedup();
        (cells, STEPS - evaluator.steps.get())
    }

    /// Why a member holds in a `solution`.
    pub fn holding(&self, member: &Member, model: &Model, solution: Domains) -> Holding {
        let evaluator = Evaluator::new(self, Some((model, solution)), STEPS);
        let Some(instance) = evaluator.of_member(member).filter(|it| !it.is_head) else {
            return Holding::default();
        };
        match instance
            .premises
            .iter()
            .find(|it| evaluator.truth_of(it) == Some(false))
        {
            Some(premise) => Holding {
                text: format!(
                    "only because its condition, {}, is false",
                    evaluator.bracketed(premise)
                ),
                is_vacuous: true,
            },
            None => instance
                .sites
                .last()
                .map(|it| evaluator.holding(it))
                .unwrap_or_default(),
        }
    }

    /// The passes of an `item` that a `where` leaves out, and that would mention a variable which `is_wanted`.
    pub fn left_out(
        &self,
        item: Span,
        model: &Model,
        is_wanted: &dyn Fn(Cell) -> bool,
    ) -> Vec<LeftOut> {
        let (declared, mut found) = (|var| model.space().snapshot(var), Vec::new());
        if let Some((file, body)) = self
            .item_at(item)
            .and_then(|it| Some((it.0, it.2.body.as_ref()?)))
        {
            Evaluator::new(self, Some((model, &declared)), ITEM_STEPS).left_out(
                &Scope::of(file).site(body),
                is_wanted,
                &mut Vec::new(),
                &mut found,
            );
        }
        found
    }
}
