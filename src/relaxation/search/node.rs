//! One node of branch and bound: its space, its relaxation, and what follows from those.

use super::BranchAndBound;
use crate::engine::{Decision, Relation, Space, SpaceStatus, Stop, Var};
use crate::int::{IntStore, lemmas};
use crate::real;
use crate::relaxation::point::{fix_discrete, open_discrete, place_reals};
use crate::relaxation::simplex::{Simplex, SimplexError};
use crate::relaxation::{Elastic, Exact, Feasibility, Inequality, Relaxation, Switches};
use crate::source::Origin;

#[derive(Clone)]
pub(super) enum Branch {
    Decision(Decision),
    Inequality(Inequality),
    /// All integers are fixed, by these decisions as far as they go. Other nodes cover this one.
    Guess(std::sync::Arc<[Decision]>),
}

#[derive(Clone, Default)]
pub(super) struct Node {
    path: Vec<Branch>,
    /// No solution here has a lower cost.
    pub bound: Option<Exact>,
    /// The whole point of its relaxation has been tried.
    has_guessed: bool,
}

/// What is to be done with a node.
pub(super) enum Verdict {
    Closed,
    /// The last is searched first.
    Split(Vec<Node>),
    /// Its integers are fixed, and its reals are left to bisection.
    Bisect(Box<Space>),
    Unbounded,
}

/// What the relaxation of a node says, unless that is that there is no solution.
#[derive(Default)]
struct Relaxed {
    point: Option<Vec<f64>>,
    bound: Option<Exact>,
    seems_unbounded: bool,
}

pub(super) struct Stopped;

impl Node {
    pub(super) fn child(&self, branch: Branch) -> Self {
        Self {
            path: self.path.iter().cloned().chain([branch]).collect(),
            bound: self.bound.clone(),
            has_guessed: false,
        }
    }

    /// The children for the negation of `decision`, and for itself.
    fn either(&self, decision: Decision) -> Verdict {
        Verdict::Split(
            [decision.negated(), decision]
                .map(|it| self.child(Branch::Decision(it)))
                .into(),
        )
    }

    fn one_of(&self, inequalities: &[Inequality]) -> Verdict {
        Verdict::Split(
            inequalities
                .iter()
                .rev()
                .map(|it| self.child(Branch::Inequality(it.clone())))
                .collect(),
        )
    }
}

impl BranchAndBound {
    /// The stable space of a node, unless that fails.
    fn space(&mut self, node: &Node, stop: &Stop) -> Result<Option<Space>, Stopped> {
        lemmas::propagate_past_cycles(&mut self.root, stop);
        let (mut space, mut status) = (self.root.clone(), SpaceStatus::Stable);
        for branch in &node.path {
            match branch {
                Branch::Decision(decision) => space.commit(*decision),
                Branch::Inequality((terms, comparison, constant)) => {
                    _ = space.post(
                        real::linear(terms, *comparison, *constant, None),
                        Origin::ROOT,
                    )
                }
                Branch::Guess(decisions) => status = fix_discrete(&mut space, decisions, stop),
            }
        }
        if status == SpaceStatus::Stable {
            status = space.status_until(stop);
        }
        if status == SpaceStatus::Stable {
            status = self.exclude_worse(&mut space, stop);
        }
        self.statistics.propagations += space.propagations();
        self.statistics.peak_depth = self.statistics.peak_depth.max(node.path.len() as u32);
        match status {
            SpaceStatus::Interrupted => Err(Stopped),
            status => Ok((status == SpaceStatus::Stable).then_some(space)),
        }
    }

    /// Fixes the integers as far as a better solution needs that. The bound itself stays out of `space`,
    /// since the duals of a relaxation without it close a node in one go.
    fn exclude_worse(&self, space: &mut Space, stop: &Stop) -> SpaceStatus {
        let Some(better) = self
            .objective_to_beat()
            .and_then(|it| self.goal.better_than(it))
        else {
            return SpaceStatus::Stable;
        };
        let mut trial = space.clone();
        trial.commit(better);
        match trial.status_until(stop) {
            SpaceStatus::Stable => {}
            status => return status,
        }
        for var in Vec::from_iter(open_discrete(space)) {
            if let Some(value) = trial.as_int(var).and_then(|x| trial.value(x)) {
                space.commit(Decision::new(var, Relation::Equal, value));
            }
        }
        space.status_until(stop)
    }

    fn relax(&self, relaxation: &Relaxation, turn: &Stop) -> Result<Option<Relaxed>, Stopped> {
        let mut simplex = Simplex::new(relaxation, &relaxation.objective.terms, &[]);
        let trouble = match simplex.finish(turn) {
            Ok(cost) => {
                let hoped = cost + relaxation.objective.constant.to_f64();
                let bound = relaxation.bound(
                    &simplex.multipliers(),
                    hoped,
                    self.real_objective().is_some(),
                    turn,
                );
                return Ok(Some(Relaxed {
                    point: Some(simplex.point()),
                    bound,
                    seems_unbounded: false,
                }));
            }
            Err(SimplexError::Stopped) => return Err(Stopped),
            Err(trouble) => trouble,
        };
        match Elastic::default().check(relaxation, &|_| true, turn) {
            Feasibility::Refuted(_) => Ok(None),
            Feasibility::Point(point) => Ok(Some(Relaxed {
                point: Some(point),
                bound: None,
                seems_unbounded: trouble == SimplexError::Unbounded,
            })),
            Feasibility::Stopped => Err(Stopped),
            Feasibility::Failed => Ok(Some(Relaxed::default())),
        }
    }

    pub(super) fn examine(
        &mut self,
        node: &mut Node,
        stop: &Stop,
        turn: &Stop,
    ) -> Result<Verdict, Stopped> {
        let Some(space) = self.space(node, stop)? else {
            return Ok(Verdict::Closed);
        };
        let Some(relaxation) = Relaxation::new(&space, &Switches::default(), self.goal, stop)
        else {
            return if stop.is_requested() {
                Err(Stopped)
            } else {
                Ok(Verdict::Bisect(space.into()))
            };
        };
        if node.path.is_empty() {
            self.is_tight = relaxation.is_tight;
            if relaxation
                .refute_by_families(&|_| Some(0), true, stop)
                .is_some()
            {
                return Ok(Verdict::Closed);
            }
        }
        let Some(relaxed) = self.relax(&relaxation, turn)? else {
            return Ok(Verdict::Closed);
        };
        node.bound = node.bound.take().max(relaxed.bound.clone());
        if node
            .bound
            .as_ref()
            .is_some_and(|bound| self.is_cut_off(bound))
        {
            return Ok(Verdict::Closed);
        }
        let open = open_discrete(&space).next();
        match open {
            Some(open) => Ok(split(
                node,
                &space,
                &relaxation,
                relaxed.point.as_deref(),
                open,
            )),
            None => match self.settle(node, space, &relaxation, relaxed, turn) {
                // The proof that would have closed it may have been cut short.
                Verdict::Bisect(_) if turn.is_requested() => Err(Stopped),
                verdict => Ok(verdict),
            },
        }
    }

    /// Decides a node in which only reals are open.
    fn settle(
        &mut self,
        node: &Node,
        space: Space,
        relaxation: &Relaxation,
        relaxed: Relaxed,
        turn: &Stop,
    ) -> Verdict {
        let mut solution = space.clone();
        let placed = relaxed
            .point
            .and_then(|point| place_reals(&mut solution, &relaxation.reals(&point), self.is_sharp));
        if placed.is_none() || !relaxation.admits(&solution) {
            return Verdict::Bisect(space.into());
        }
        let ray = relaxed
            .seems_unbounded
            .then(|| relaxation.ray(turn))
            .flatten();
        let is_unbounded = ray.is_some();
        if let Some(inequalities) =
            relaxation.broken_disjunction(&solution, &ray.unwrap_or_default())
        {
            return node.one_of(inequalities);
        } else if is_unbounded {
            return Verdict::Unbounded;
        }
        if self.accept(&solution) {
            (self.is_news, self.has_bisected) = (true, false);
        }
        match &node.bound {
            _ if self.real_objective().is_none() => Verdict::Closed,
            Some(bound) if self.is_cut_off(bound) => Verdict::Closed,
            _ => Verdict::Bisect(space.into()),
        }
    }
}

/// Branches on the column that is furthest from whole. If all are whole, it tries their values, and on
/// coming back branches on an `open` variable.
fn split(
    node: &Node,
    space: &Space,
    relaxation: &Relaxation,
    point: Option<&[f64]>,
    open: Var,
) -> Verdict {
    let Some(point) = point else {
        return node.either(space.domain(open).split(space, open, None));
    };
    if let Some((at, _)) = relaxation
        .fractions(point)
        .max_by(|a, b| a.1.total_cmp(&b.1))
        && let column = &relaxation.columns[at]
        && let Some(x) = space.as_int(column.var)
    {
        let below = (point[at].floor() as i64).clamp(space.min(x), space.max(x) - 1);
        return node.either(match column.value {
            Some(value) => Decision::new(x, Relation::Equal, value),
            None if point[at].round() > point[at] => Decision::new(x, Relation::Above, below),
            None => Decision::new(x, Relation::AtMost, below),
        });
    }
    let decisions = relaxation.decisions(point);
    if !node.has_guessed {
        return Verdict::Split(vec![
            Node {
                has_guessed: true,
                ..node.clone()
            },
            node.child(Branch::Guess(decisions.into())),
        ]);
    }
    let hint = decisions
        .iter()
        .find(|it| it.var == open && it.relation == Relation::Equal);
    node.either(
        space
            .domain(open)
            .split(space, open, hint.map(|it| it.value)),
    )
}
