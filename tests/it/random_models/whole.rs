//! Whole models, many with no solution. Plain search, learning and the linear relaxation must each give
//! the answer of enumeration, and conflicts and repairs must be exactly those that it finds.
//!
//! Search settles a small question before the relaxation has had a turn. So half of the models also have
//! a real variable, which makes the relaxation go first and have the last word.

use std::collections::BTreeSet;

use fastrand::Rng;
use investigator::engine::{Space, Stop};
use investigator::explain::{Inquiry, Member, Options, Pick, Verdict, Wanted};
use investigator::internals::{
    Flattened, best_by_alternation, best_by_relaxation, rechecked_solutions,
};
use investigator::minizinc::{Loaded, Purpose};
use investigator::search::Search;

use super::{Check, INTS, constraint, entries, rounds, variables};

/// The real `r`, which is the last of an assignment and counts quarters there, and each integer as a real.
const REALS: &str = "var -2.0..2.0: r :: output_var;
var -9.0..9.0: f0; var -9.0..9.0: f1; var -9.0..9.0: f2;\n";
const CONVERSIONS: &str = r#"constraint int2float(v0,f0) :: mzn_constraint_name("given");
constraint int2float(v1,f1) :: mzn_constraint_name("given");
constraint int2float(v2,f2) :: mzn_constraint_name("given");
"#;

/// A set of constraints, with a bit for each.
type Subset = u32;

struct Whole {
    has_real: bool,
    declarations: String,
    constraints: Vec<(String, Check)>,
    /// For each assignment, the constraints that it satisfies and its value of `v1`.
    reached: BTreeSet<(Subset, i64)>,
}

/// A row over `r` and one integer. Its bound on `r` is a multiple of a half, so if any `r` satisfies
/// several such rows, a multiple of a quarter does.
fn real_row(random: &mut Rng) -> (String, Check) {
    let (own, other) = ([-2, -1, 1, 2][random.usize(..4)], random.i64(-2..=2));
    let (at, bound) = (random.usize(..INTS), random.i64(-3..=3));
    let relation = ["le", "le", "lt", "eq"][random.usize(..4)];
    let check = move |values: &[i64]| {
        let slack = 4 * (bound - other * values[at]) - own * values[values.len() - 1];
        match relation {
            "le" => slack >= 0,
            "lt" => slack > 0,
            _ => slack == 0,
        }
    };
    (
        format!("constraint float_lin_{relation}([{own}.0,{other}.0],[r,f{at}],{bound}.0)"),
        Box::new(check),
    )
}

impl Whole {
    fn new(random: &mut Rng) -> Self {
        let (has_real, is_linear) = (random.bool(), random.u8(..3) == 0);
        let (mut declarations, mut assignments) = variables(false, random);
        if has_real {
            declarations = declarations + REALS + CONVERSIONS;
            let with_real = |it: Vec<i64>| (-8..=8).map(move |r| [&it[..], &[r]].concat());
            assignments = assignments.into_iter().flat_map(with_real).collect();
        }
        let kinds = Vec::from_iter(entries().filter(|it| !is_linear || it.name.contains("_lin_")));
        let (count, mut constraints) = (random.usize(3..9), Vec::<(String, Check)>::new());
        while constraints.len() < count {
            let (text, check) = match has_real && random.u8(..3) == 0 {
                true => real_row(random),
                false => constraint(kinds[random.usize(..kinds.len())], random),
            };
            // One that cannot hold by itself makes a dull conflict.
            if random.u8(..10) == 0 || assignments.iter().any(|it| check(it)) {
                constraints.push((text, check));
            }
        }
        let mut whole = Self {
            has_real,
            declarations,
            constraints,
            reached: BTreeSet::new(),
        };
        whole.reached = (assignments.iter().map(|it| (whole.satisfied(it), it[1]))).collect();
        whole
    }

    fn all(&self) -> Subset {
        (1 << self.constraints.len()) - 1
    }

    fn satisfied(&self, values: &[i64]) -> Subset {
        let each = self.constraints.iter().zip(0..);
        each.map(|(it, at)| Subset::from(it.1(values)) << at).sum()
    }

    /// The greatest `v1` that the constraints of `subset` allow.
    fn optimum(&self, subset: Subset) -> Option<i64> {
        let solutions = self.reached.iter().filter(|it| subset & !it.0 == 0);
        solutions.map(|it| it.1).max()
    }

    fn minimal(&self, is_one: impl Fn(Subset) -> bool) -> Vec<Subset> {
        let has_smaller =
            |set: Subset| (0..8).any(|at| set >> at & 1 == 1 && is_one(set ^ 1 << at));
        Vec::from_iter((0..=self.all()).filter(|&set| is_one(set) && !has_smaller(set)))
    }

    /// Each constraint is named by its number.
    fn text(&self, subset: Subset, goal: &str) -> String {
        let chosen = (self.constraints.iter().zip(0..)).filter(|it| subset >> it.1 & 1 == 1);
        let lines = chosen.map(|(it, at)| format!("{} :: mzn_constraint_name(\"{at}\");\n", it.0));
        let lines = String::from_iter(lines);
        format!("{}{lines}solve {goal};", self.declarations)
    }

    /// Every search finds a solution of `subset` if there is one, and the best.
    fn check_answers(&self, subset: Subset) {
        let text = self.text(subset, "maximize v1");
        let loaded = load(&text, Purpose::Solve);
        let problem = || loaded.model.problem.clone();
        let mut answers = vec![
            ("relaxation", best_by_relaxation(problem())),
            ("alternation", best_by_alternation(problem())),
        ];
        // These would give boxes of reals, which need not hold a solution.
        if !self.has_real {
            answers.extend([
                ("plain search", Search::new(problem()).last()),
                ("learning", rechecked_solutions(problem(), false).pop()),
                ("free learning", rechecked_solutions(problem(), true).pop()),
            ]);
        }
        for (method, best) in answers {
            let values = best.map(|it| values_of(&loaded, &it));
            let optimum = values.as_ref().map(|it| it[1]);
            assert_eq!(optimum, self.optimum(subset), "{method}:\n{text}");
            let is_solution = |it: Vec<i64>| self.has_solution_at(&it, subset);
            assert!(values.is_none_or(is_solution), "{method}:\n{text}");
        }
    }

    /// Whether `subset` holds for these integers and Booleans, with some value of any real.
    fn has_solution_at(&self, values: &[i64], subset: Subset) -> bool {
        (-8..=8).any(|r| subset & !self.satisfied(&[values, &[r]].concat()) == 0)
    }

    /// Gives the minimal conflicts.
    fn check_explanations(&self) -> Vec<Subset> {
        let (text, stop) = (self.text(self.all(), "satisfy"), Stop::new());
        let (subject, mut options) = (load(&text, Purpose::Debug).subject(), Options::default());
        options.keep = Vec::from_iter(self.has_real.then(|| Pick::parse("given")));
        let inquiry = || Inquiry::new(&subject, &options, &stop).unwrap();
        let sorted = |mut sets: Vec<Subset>| {
            sets.sort_unstable();
            sets
        };

        let conflicts = self.minimal(|set| self.optimum(set).is_none());
        let report = inquiry().conflicts(Wanted::All, &stop, &mut |_| {});
        let report = report.unwrap();
        let found = report.conflicts.iter().map(|it| subset_of(&it.members));
        assert_eq!(sorted(found.collect()), conflicts, "{text}");
        assert!(report.exhausted && report.conflicts.iter().all(|it| it.minimal));
        assert_eq!(report.verdict == Verdict::Satisfiable, conflicts.is_empty());
        if conflicts.is_empty() {
            return conflicts;
        }

        let report = inquiry().conflicts(Wanted::Smallest, &stop, &mut |_| {});
        let smallest = subset_of(&report.unwrap().conflicts[0].members);
        let is_no_smaller = |it: &Subset| it.count_ones() >= smallest.count_ones();
        assert!(conflicts.contains(&smallest), "{text}");
        assert!(conflicts.iter().all(is_no_smaller), "{text}");

        let repairs = self.minimal(|set| self.optimum(self.all() & !set).is_some());
        let report = inquiry().repairs(Wanted::All, &stop, &mut |_| {}).unwrap();
        let found = report.repairs.iter().map(|it| subset_of(&it.members));
        assert_eq!(sorted(found.collect()), repairs, "{text}");
        for repair in &report.repairs {
            let own = repair.solution.iter().filter(|it| it.0.starts_with('v'));
            let values = Vec::from_iter(own.map(|it| number(&it.1)));
            let rest = self.all() & !subset_of(&repair.members);
            assert!(self.has_solution_at(&values, rest), "{repair:?}\n{text}");
        }
        conflicts
    }
}

fn load(text: &str, purpose: Purpose) -> Loaded {
    let loaded = Flattened::from_flatzinc("m.fzn", text, purpose).load();
    loaded.unwrap_or_else(|error| panic!("{error}"))
}

fn number(text: &str) -> i64 {
    text.parse()
        .unwrap_or_else(|_| text.parse::<bool>().unwrap().into())
}

/// The integers and Booleans of a solution.
fn values_of(loaded: &Loaded, solution: &Space) -> Vec<i64> {
    let text = loaded.flat_solution(solution).unwrap();
    let own = text.lines().filter(|it| it.starts_with('v'));
    Vec::from_iter(own.map(|it| number(it.split([' ', ';']).nth(2).unwrap())))
}

fn subset_of(members: &[Member]) -> Subset {
    let numbers = members.iter().map(|it| number(it.name.as_ref().unwrap()));
    numbers.map(|at| 1 << at).sum()
}

#[test]
fn every_method_agrees_with_enumeration_on_answers_conflicts_and_repairs() {
    // How many models, without a real and with one, have a conflict of several constraints.
    let mut telling = [0, 0];
    for seed in 0..2 * rounds() {
        let whole = Whole::new(&mut Rng::with_seed(seed as u64));
        // A domain may have come out empty.
        if whole.reached.is_empty() {
            continue;
        }
        whole.check_answers(whole.all());
        let conflicts = whole.check_explanations();
        // What only just fails, and what only just holds, is where methods would part.
        if let Some(&largest) = conflicts.iter().max_by_key(|it| it.count_ones()) {
            whole.check_answers(largest);
            whole.check_answers(largest & (largest - 1));
            telling[usize::from(whole.has_real)] += usize::from(largest.count_ones() > 1);
        }
    }
    assert!(telling.iter().all(|&it| it > rounds() / 4), "{telling:?}");
}
