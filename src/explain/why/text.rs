//! A chain as text and as data.

use std::fmt::Write;

use serde_json::{Value, json};

use super::{Cause, Chain, Effect, Link, Why};
use crate::engine::{Names, PropagatorId, Snapshot, Var};
use crate::explain::json::{Constraint, Position, to_text};
use crate::explain::member::declaration_around;
use crate::explain::text::Excerpt;
use crate::explain::{Level, Member};
use crate::model::Model;
use crate::source::Span;

const MOST_PREMISES: usize = 12;

impl Effect {
    /// The effect in the model's names, such as `x[3] cannot be 5`.
    pub fn describe(self, model: &Model) -> String {
        match self {
            Self::Failure => "this node fails".into(),
            Self::Lost(var, value) => {
                let verb = if model.space().snapshot(var).cardinality.is_some() {
                    "hold"
                } else {
                    "be"
                };
                format!(
                    "{} cannot {verb} {}",
                    model.variable(var),
                    model.value(var, value)
                )
            }
        }
    }
}

impl Cause {
    /// The cause in the model's names.
    pub fn describe(&self, model: &Model) -> String {
        let list = |ids: &[PropagatorId]| {
            ids.iter()
                .map(|&id| model.space().propagator(id).describe(model))
                .collect::<Vec<_>>()
                .join("; ")
        };
        match self {
            Self::Decision(decision) => format!("the decision {}", decision.describe(model)),
            Self::Bound(bound) => format!(
                "the bound {}, set by the best solution so far",
                bound.describe(model)
            ),
            Self::Propagator(id) => list(&[*id]),
            Self::Rounds(ids, runs) => format!(
                "{} further rounds of {}",
                runs.div_ceil(ids.len()),
                list(ids)
            ),
            Self::Cycle(ids) => format!("the cycle {}", list(ids)),
        }
    }

    fn members(&self, model: &Model) -> Vec<Member> {
        self.propagators()
            .iter()
            .map(|&id| Member::of_propagator(model, id, Level::Propagator))
            .collect()
    }
}

impl Why {
    /// One line about it.
    pub(crate) fn headline(&self, model: &Model, effect: Effect) -> String {
        match (self, effect) {
            (Self::Because(chain), _) if chain.links.is_empty() => format!(
                "{}: its declared domain does not allow that",
                effect.describe(model)
            ),
            (Self::Because(_), _) => effect.describe(model),
            (Self::DoesNotHappen, Effect::Failure) => {
                "propagation does not fail at this node".into()
            }
            (Self::DoesNotHappen, Effect::Lost(var, value)) => format!(
                "{} still has the value {} at this node",
                model.variable(var),
                model.value(var, value)
            ),
            (Self::NeedsHooks, _) => {
                "this takes a symbolic pass or a hook, not propagation alone".into()
            }
            (Self::FailsFirst, _) => "the node fails before that value is lost".into(),
            (Self::Undecided, _) => "propagation was stopped before there was an answer".into(),
        }
    }

    /// The answer with its source, in terminal colours if `colour` is set.
    pub fn render(&self, model: &Model, effect: Effect, colour: bool) -> String {
        let headline = self.headline(model, effect);
        let Self::Because(chain) = self else {
            return format!("why: {headline}\n");
        };
        let (mut excerpt, mut text) = (Excerpt::default(), String::new());
        let shown = || chain.premises.iter().copied().take(MOST_PREMISES);
        excerpt
            .notes
            .extend(shown().filter_map(|var| merger(model, var)));
        for var in shown() {
            let _ = writeln!(
                text,
                "     declared: {} ∈ {}",
                model.variable(var),
                model.describe_domain(model.space(), var)
            );
            declaration(model, var)
                .filter(|_| chain.links.is_empty())
                .inspect(|&span| excerpt.mark(span, String::new(), true));
        }
        if chain.premises.len() > MOST_PREMISES {
            let _ = writeln!(
                text,
                "     and {} more",
                chain.premises.len() - MOST_PREMISES
            );
        }
        for (number, link) in (1..).zip(&chain.links) {
            let _ = write!(text, "{number:>3}. {}", link.cause.describe(model));
            for member in link.cause.members(model) {
                let Some(span) = member.span else { continue };
                excerpt.mark(span, format!("step {number}"), true);
                if let Cause::Propagator(_) = link.cause {
                    let bindings = Some(member.bindings_text())
                        .filter(|text| !text.is_empty())
                        .map(|text| format!(", {text}"));
                    let _ = write!(
                        text,
                        "    ({}{})",
                        model.sources.place(span),
                        bindings.unwrap_or_default()
                    );
                }
            }
            for narrowing in &link.narrowings {
                let _ = write!(
                    text,
                    "\n       {}",
                    narrowing.describe(model.space(), model)
                );
            }
            text.push_str(if link.fails { "\n       fails\n" } else { "\n" });
        }
        excerpt.render(&model.sources, "why", &headline, colour) + &text
    }

    /// The answer as JSON.
    pub fn to_json(&self, model: &Model, effect: Effect) -> String {
        let (status, Chain { premises, links }) = match self {
            Self::Because(chain) => ("explained", chain.clone()),
            Self::DoesNotHappen | Self::FailsFirst => (
                "untrue",
                Chain {
                    premises: Vec::new(),
                    links: Vec::new(),
                },
            ),
            Self::Undecided | Self::NeedsHooks => (
                "unknown",
                Chain {
                    premises: Vec::new(),
                    links: Vec::new(),
                },
            ),
        };
        let premise = |&var: &Var| {
            let mut data = json!(Position::new(&model.sources, declaration(model, var)));
            data["variable"] = model.variable(var).into();
            data["domain"] = model.describe_domain(model.space(), var).into();
            data
        };
        to_text(&json!({
            "status": status,
            "conclusion": self.headline(model, effect),
            "declarations": premises.iter().map(premise).collect::<Vec<_>>(),
            "steps": links.iter().map(|link| link.data(model)).collect::<Vec<_>>(),
        }))
    }
}

impl Link {
    fn data(&self, model: &Model) -> Value {
        let kind = match self.cause {
            Cause::Decision(_) => "decision",
            Cause::Bound(_) => "bound",
            Cause::Propagator(_) => "constraint",
            Cause::Rounds(..) => "rounds",
            Cause::Cycle(_) => "cycle",
        };
        let show = |var: Var, snapshot: &Snapshot| {
            model
                .space()
                .domain(var)
                .describe(snapshot, &|value| model.value(var, value))
        };
        let changes = self.narrowings.iter().map(|it| json!({ "variable": model.variable(it.var), "before": show(it.var, &it.before), "after": show(it.var, &it.after) }));
        let members = self.cause.members(model);
        json!({
            "kind": kind,
            "text": self.cause.describe(model),
            "constraints": members.iter().map(|member| Constraint::new(&model.sources, member)).collect::<Vec<_>>(),
            "changes": changes.collect::<Vec<_>>(),
            "fails": self.fails,
        })
    }
}

/// Says that `var` goes by several declared names, if it does.
fn merger(model: &Model, var: Var) -> Option<String> {
    let mut names = Vec::new();
    for array in model.catalog.arrays() {
        let positions = (0..).zip(&array.elements).filter(|it| *it.1 == var);
        names.extend(positions.map(|(position, _)| array.element_name(position)));
    }
    let is_merged = names.len() > 1 && !model.space().is_determined(var);
    names.truncate(MOST_PREMISES);
    is_merged.then(|| {
        format!(
            "these are one variable here, called {}: {}",
            model.variable(var),
            names.join(", ")
        )
    })
}

fn declaration(model: &Model, var: Var) -> Option<Span> {
    declaration_around(&model.sources, model.catalog.place(var)?.0.origin)
}
