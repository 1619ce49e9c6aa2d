//! Relaxations against enumeration and, over reals, against exact elimination.

use fastrand::Rng;

use super::*;
use crate::engine::{Snapshot, Space, Stop};
use crate::int::{self, IntStore};
use crate::learn::harness::Enumerated;
use crate::real::{self, Interval, RealStore};
use crate::search::Goal;
use crate::source::Origin;

fn relaxation_of(space: &Space) -> Relaxation {
    Relaxation::new(space, &Switches::default(), Goal::Satisfy, &Stop::new()).unwrap()
}

/// Every solution of a constraint on integers meets its rows, also behind an open guard.
pub(crate) fn check_rows(case: &Enumerated) {
    if case
        .space
        .variables()
        .any(|var| case.space.as_int(var).is_none())
    {
        return;
    }
    for is_guarded in [false, true] {
        let mut space = case.space.clone();
        let guard = space.new_int((!is_guarded).into(), 1, Origin::ROOT);
        space.post(
            int::guarded(guard.into(), case.constraint.clone()),
            Origin::ROOT,
        );
        // A guard counts only once a row uses it, as the objective does.
        let goal = Goal::Maximize(guard.var());
        let relaxation = Relaxation::new(&space, &Switches::default(), goal, &Stop::new()).unwrap();
        let holding = case.solutions.iter().map(|it| (it, 1));
        for (values, on) in
            holding.chain(case.others.iter().filter(|_| is_guarded).map(|it| (it, 0)))
        {
            let value = |column: &Column| {
                let own = values
                    .get(column.var.index())
                    .map_or(on, |it: &Snapshot| it.possible[0].0);
                Exact::from(column.value.map_or(own, |it| (it == own).into()))
            };
            for row in &relaxation.rows {
                let terms = row
                    .terms
                    .iter()
                    .map(|(at, it)| it * &value(&relaxation.columns[*at]));
                let sum = terms.fold(Exact::ZERO, |sum, it| &sum + &it);
                let holds = sum == row.bound || sum < row.bound && row.sense == Sense::AtMost;
                assert!(
                    holds,
                    "{}\n{values:?} breaks {row:?}\n{:?}",
                    case.context, relaxation.columns
                );
            }
        }
    }
}

/// The last solution, and how the search ended, if it did so soon.
fn solve(space: &Space, goal: Goal) -> (Option<Space>, Option<Progress>) {
    let (mut search, stop) = (BranchAndBound::new(space.clone(), goal), Stop::new());
    let step = |_| search.step(&stop, &stop.after(std::time::Duration::from_millis(100)));
    let end = (0..2000)
        .map(step)
        .find(|it| matches!(it, Progress::Exhausted | Progress::Unbounded));
    (search.solution().cloned(), end)
}

#[test]
fn refutations_and_optima_over_integers_are_those_of_enumeration() {
    let (mut refuted, mut solved) = (0, 0);
    for seed in 0..600 {
        let (mut random, mut space) = (Rng::with_seed(seed), Space::new());
        let vars: Vec<_> = (0..4).map(|_| space.new_int(-1, 2, Origin::ROOT)).collect();
        let mut rows = Vec::new();
        for _ in 0..random.usize(2..7) {
            let size =
                [1, 1, 1_000, 1 << 30, 1 << 54][random.usize(..if seed % 2 == 0 { 2 } else { 5 })];
            let mut number = |most: i64| random.i64(-most..=most) * size + random.i64(-1..=1);
            let (factors, bound) = ([(); 4].map(|()| number(3)), number(4));
            let comparison = if random.u8(..6) == 0 {
                int::Comparison::Equal
            } else {
                int::Comparison::AtMost
            };
            let linear = int::Linear::new(factors.into_iter().zip(vars.clone()), comparison, bound);
            let constraint = linear.constraint(&mut space).unwrap();
            space.post(constraint, Origin::ROOT);
            rows.push((factors, comparison, bound));
        }
        let holds = |point: &[i64; 4]| {
            rows.iter().all(|(factors, comparison, bound)| {
                let sum: i64 = factors.iter().zip(point).map(|(a, x)| a * x).sum();
                sum == *bound || sum < *bound && *comparison == int::Comparison::AtMost
            })
        };
        let points = (0..256).map(|code| [0, 2, 4, 6].map(|shift| (code >> shift & 3) - 1));
        let best = points.filter(holds).map(|point| point[0]).max();
        let (relaxation, stop) = (relaxation_of(&space), Stop::new());
        let is_refuted = matches!(
            Elastic::default().check(&relaxation, &|_| true, &stop),
            Feasibility::Refuted(_)
        );
        let noise: Vec<_> = relaxation
            .rows
            .iter()
            .map(|_| random.f64() * 4.0 - 1.0)
            .collect();
        let by_chance = relaxation
            .refutation(&noise, &stop)
            .or(relaxation.refute_by_families(&|_| None, true, &stop));
        assert!(
            best.is_none() || !is_refuted && by_chance.is_none(),
            "seed {seed}"
        );
        let (solution, end) = solve(&space, Goal::Maximize(vars[0].var()));
        assert_eq!(
            (solution.map(|it| it.min(vars[0])), end),
            (best, Some(Progress::Exhausted)),
            "seed {seed}"
        );
        refuted += usize::from(is_refuted);
        solved += usize::from(best.is_some());
    }
    assert!(refuted > 80 && solved > 200, "{refuted} {solved}");
}

/// `Σ factor · x ≤ bound`, or `<` if it is strict.
type Halfspace = (Vec<Exact>, Exact, bool);

/// What Fourier–Motzkin elimination leaves of `rows` without the variable `at`.
fn eliminate(rows: Vec<Halfspace>, at: usize) -> Vec<Halfspace> {
    let with = |sign| rows.iter().filter(move |row| row.0[at].sign() == sign);
    let add = |a: &Halfspace, b: &Halfspace| {
        let mix = |x: &Exact, y: &Exact| &(x / &a.0[at]) - &(y / &b.0[at]);
        (
            a.0.iter().zip(&b.0).map(|(x, y)| mix(x, y)).collect(),
            mix(&a.1, &b.1),
            a.2 || b.2,
        )
    };
    with(1)
        .flat_map(|a| with(-1).map(move |b| add(a, b)))
        .chain(with(0).cloned())
        .collect()
}

#[test]
fn answers_over_reals_are_those_of_exact_elimination() {
    let mut seen = [0; 3];
    for seed in 0..600 {
        let (mut random, mut space) = (Rng::with_seed(seed), Space::new());
        let vars: Vec<_> = (0..3)
            .map(|_| space.new_real(Interval::ALL, Origin::ROOT))
            .collect();
        let mut rows = Vec::<Halfspace>::new();
        for _ in 0..random.usize(2..8) {
            let exponent = [0, 0, -1, -2, -9, 12][random.usize(..6)];
            let most = if seed % 2 == 0 { 3 } else { 997 };
            let mut number = || {
                format!("{}e{exponent}", random.i64(-most..=most))
                    .parse::<f64>()
                    .unwrap()
            };
            let (factors, bound) = ([(); 3].map(|()| number()), number());
            let comparison = [Comparison::Equal, Comparison::Below, Comparison::AtMost]
                [random.usize(..7).min(2)];
            let terms: Vec<_> = factors.into_iter().zip(vars.clone()).collect();
            space.post(real::linear(&terms, comparison, bound, None), Origin::ROOT);
            for sign in [1.0, -1.0]
                .into_iter()
                .take(1 + usize::from(comparison == Comparison::Equal))
            {
                let exact = |it: f64| Exact::decimal(sign * it);
                rows.push((
                    factors.map(exact).into(),
                    exact(bound),
                    comparison == Comparison::Below,
                ));
            }
        }
        let of_first = eliminate(eliminate(rows, 2), 1);
        let ceilings = of_first.iter().filter(|row| row.0[0].sign() > 0);
        let best = ceilings.map(|row| &row.1 / &row.0[0]).min();
        let is_feasible = eliminate(of_first, 0)
            .iter()
            .all(|row| row.1.sign() >= i64::from(row.2));
        let (solution, end) = solve(&space, Goal::Maximize(vars[0].var()));
        match (is_feasible, best) {
            (false, _) => {
                assert!(
                    solution.is_none() && end == Some(Progress::Exhausted),
                    "seed {seed}"
                );
                seen[0] += 1;
            }
            (true, None) => {
                assert_eq!(end, Some(Progress::Unbounded), "seed {seed}");
                seen[1] += 1;
            }
            (true, Some(best)) => {
                assert_eq!(end, Some(Progress::Exhausted), "seed {seed}");
                let (found, best) = (solution.unwrap().roundest(vars[0]), best.to_f64());
                assert!(
                    (found - best).abs() < 1e-3 * best.abs().max(1.0),
                    "seed {seed}: {found} {best}"
                );
                seen[2] += 1;
            }
        }
    }
    assert!(seen.iter().all(|&it| it > 50), "{seen:?}");
}

#[test]
fn a_shortage_that_rounding_may_have_caused_is_no_refutation() {
    for (wanted, is_refuted) in [(0.1 + 0.2, false), (0.3, false), (0.300_000_001, true)] {
        let mut space = Space::new();
        let terms =
            [0.1, 0.2].map(|high| (1.0, space.new_real(Interval::new(0.0, high), Origin::ROOT)));
        space.post(
            real::linear(&terms, Comparison::AtLeast, wanted, None),
            Origin::ROOT,
        );
        assert_eq!(
            relaxation_of(&space)
                .refutation(&[1.0], &Stop::new())
                .is_some(),
            is_refuted,
            "{wanted}"
        );
    }
}

#[test]
fn floats_are_read_as_decimals_and_simple_fractions() {
    let fraction = |a: i64, b: i64| &Exact::from(a) / &Exact::from(b);
    assert_eq!(Exact::decimal(-0.125), fraction(-1, 8));
    assert_eq!(Exact::decimal(0.1), fraction(1, 10));
    assert_eq!(Exact::decimal(3e20), Exact::wide(3 * 10_i128.pow(20)));
    assert_eq!(Exact::guess(-2.0 / 7.0), fraction(-2, 7));
    assert_eq!(
        &Exact::from(i64::MIN) / &Exact::from(-1),
        Exact::wide(1 << 63)
    );
    assert_eq!(fraction(2, 3).to_string(), "0.6666666667");
}
