//! An expression as its author wrote it, on one line and with values filled in.

use std::ops::Range;

use super::evaluate::Evaluator;
use super::scope::{Scope, Site};
use super::value::{Kind, Value};
use crate::engine::Names;
use crate::minizinc::syntax::{Expr, Kind as Syntax, tokens};

/// A set or a record that is longer than this keeps its name.
const LONGEST_VALUE: usize = 32;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Filling {
    Nothing,
    /// The values of loop variables, arguments and indices: `start[Cut] + hours[Cut]`.
    Loops,
    /// The data as well: `start[Cut] + 2`.
    Data,
}

/// What is to be written in place of some parts of an expression.
#[derive(Default)]
pub(super) struct Edits<'a> {
    texts: Vec<(Range<usize>, String)>,
    /// The parts that were computed from data, with their values.
    pub computed: Vec<(Site<'a>, String)>,
}

/// Whether an expression can stand as an operand without brackets.
fn is_tight(expr: &Expr) -> bool {
    !matches!(
        expr.kind,
        Syntax::Operation(..) | Syntax::Let { .. } | Syntax::Unary(..)
    )
}

impl<'a> Evaluator<'a> {
    pub fn fill(&self, site: &Site<'a>, filling: Filling) -> String {
        self.filled(site, filling).0
    }

    pub fn filled(&self, site: &Site<'a>, filling: Filling) -> (String, Edits<'a>) {
        let (expr, mut edits) = (site.expr.bare(), Edits::default());
        self.aside(|| self.edit(expr, &site.scope, filling, false, &mut edits));
        edits.texts.sort_by_key(|it| it.0.start);
        let source = &self.definitions.text(site.scope.file)[expr.bytes.clone()];
        let (mut text, mut end, mut pending) = (String::new(), 0, edits.texts.iter().peekable());
        for token in tokens(source) {
            if token.bytes.start < end {
                continue;
            }
            let edit = pending.next_if(|it| it.0.start <= expr.bytes.start + token.bytes.start);
            let word = edit.map_or(&source[token.bytes.clone()], |it| &it.1);
            let is_apart = token.bytes.start > end
                && !text.ends_with(['(', '['])
                && !word.starts_with([')', ']']);
            text.extend((is_apart && !word.is_empty()).then_some(' '));
            text += word;
            end = edit.map_or(token.bytes.end, |it| it.0.end - expr.bytes.start);
        }
        (text, edits)
    }

    /// Whether `expr` names only data, and whether some of that is a parameter of the model.
    fn names_data(&self, expr: &'a Expr, scope: &Scope<'a>) -> (bool, bool) {
        let kind = |it: &Expr| match &it.kind {
            Syntax::Name(name) => match scope.find(name) {
                Some(local) => Some((local.value.is_data, false)),
                None => self.definitions.declared(name).map(|it| (it.is_data, true)),
            },
            _ => None,
        };
        (
            expr.find(&|it| kind(it).is_some_and(|it| !it.0)).is_none(),
            expr.find(&|it| kind(it).is_some_and(|it| it.1)).is_some(),
        )
    }

    /// The value to write for `expr`, if it is a short one of data.
    fn constant(&self, expr: &'a Expr, scope: &Scope<'a>, is_local: bool) -> Option<String> {
        let start = self.conditions_so_far();
        let value = Some(self.value(expr, scope))
            .filter(|it| it.is_data && self.conditions_so_far() == start)?;
        let is_looked_up = matches!(
            expr.kind,
            Syntax::Name(_) | Syntax::Access(..) | Syntax::Field(..)
        );
        match value.kind {
            Kind::Int(_) | Kind::Float(..) => value.show(),
            Kind::Bool(_) | Kind::Optional(_) if is_looked_up => value.show(),
            Kind::Set(_) | Kind::Fields(_) | Kind::Text(_)
                if is_local || matches!(expr.kind, Syntax::Access(..)) =>
            {
                value
                    .show()
                    .filter(|it| it.len() <= LONGEST_VALUE && !it.contains('…'))
            }
            _ => None,
        }
    }

    /// `is_operand` tells whether an operator stands next to `expr`.
    fn edit(
        &self,
        expr: &'a Expr,
        scope: &Scope<'a>,
        filling: Filling,
        is_operand: bool,
        edits: &mut Edits<'a>,
    ) {
        let mut replace = |text: String, is_tight: bool| {
            edits.texts.push((
                expr.bytes.clone(),
                if is_tight || !is_operand {
                    text
                } else {
                    format!("({text})")
                },
            ));
        };
        let local = match &expr.kind {
            _ if filling == Filling::Nothing => return,
            Syntax::Literal(_) | Syntax::Text(_) => return,
            Syntax::Name(name) => scope.find(name),
            _ => None,
        };
        let (is_data, has_parameter) = self.names_data(expr, scope);
        let is_plain = matches!(
            expr.bare().kind,
            Syntax::Name(_) | Syntax::Access(..) | Syntax::Field(..)
        );
        if is_data
            && (filling == Filling::Data || !has_parameter && is_plain)
            && let Some(text) = self.constant(expr, scope, local.is_some())
        {
            replace(
                text.clone(),
                !text.starts_with('-') && !text.contains("..")
                    || text.starts_with(['{', '('])
                    || matches!(expr.kind, Syntax::Unary(..)),
            );
            return edits.computed.extend(
                (has_parameter && !is_plain || local.is_some_and(|it| it.argument.is_none()))
                    .then(|| (scope.site(expr), text)),
            );
        }
        match (local, &expr.kind) {
            (Some(local), _) => match (&local.argument, local.value.var.zip(self.variables)) {
                (Some(argument), _) => {
                    let text = self.nested(|| Some(self.fill(argument, filling)));
                    text.inspect(|it| replace(it.clone(), is_tight(argument.expr.bare())));
                }
                (None, Some((var, (model, _)))) => replace(model.variable(var), true),
                _ => {}
            },
            (_, Syntax::Annotated(inner, _)) => {
                edits
                    .texts
                    .push((inner.bytes.end..expr.bytes.end, String::new()));
                self.edit(inner, scope, filling, is_operand, edits);
            }
            (_, Syntax::If(branches, otherwise))
                if let Some(branch) =
                    self.branch_by_data(branches, otherwise.as_deref(), scope) =>
            {
                replace(
                    self.fill(&scope.site(branch), filling),
                    is_tight(branch.bare()),
                )
            }
            (_, Syntax::Access(array, indices)) => {
                self.edit(array, scope, Filling::Loops, true, edits);
                let computed = edits.computed.len();
                indices
                    .iter()
                    .for_each(|it| self.edit(it, scope, Filling::Data, false, edits));
                edits.computed.truncate(computed);
            }
            (_, kind) => {
                // The names that it binds itself have no one value.
                let names = match kind {
                    Syntax::Comprehension(it) => it
                        .generators
                        .iter()
                        .flat_map(|it| &it.names)
                        .map(|it| &it.0)
                        .collect(),
                    Syntax::Let { items, .. } => {
                        items.iter().filter_map(|it| it.name.as_ref()).collect()
                    }
                    _ => Vec::new(),
                };
                let scope = names.into_iter().fold(scope.clone(), |scope, name| {
                    scope.with(name, Value::UNKNOWN)
                });
                let is_operation = matches!(kind, Syntax::Operation(all, symbols) if all.len() > 2 || !super::operators::is_comparison(symbols[0].symbol))
                    || matches!(kind, Syntax::Unary(..) | Syntax::Field(..));
                for child in expr.children() {
                    self.nested(|| {
                        self.edit(child, &scope, filling, is_operation, edits);
                        Some(())
                    });
                }
            }
        }
    }

    /// The branch of an `if` that the data takes.
    fn branch_by_data(
        &self,
        branches: &'a [(Expr, Expr)],
        otherwise: Option<&'a Expr>,
        scope: &Scope<'a>,
    ) -> Option<&'a Expr> {
        for (condition, branch) in branches {
            self.names_data(condition, scope).0.then_some(())?;
            if self.boolean(condition, scope).truth()? {
                return Some(branch);
            }
        }
        otherwise
    }
}
