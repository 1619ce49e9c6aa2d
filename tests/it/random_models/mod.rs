//! Small random FlatZinc models over all constraints, with whole solution sets compared against
//! plain enumeration. A third are solved with the symbolic passes, and a third by learning.

mod catalogue;
mod fixpoints;
mod globals;
mod planted;
mod whole;

use std::collections::BTreeSet;

use fastrand::Rng;
use investigator::internals::{Flattened, rechecked_solutions};
use investigator::minizinc::Purpose;
use investigator::model::Role;
use investigator::search::Search;
use investigator::symbolic::Pass;

use self::catalogue::{CATALOGUE, Entry, Values};
use self::globals::GLOBALS;

const INTS: usize = 3;
const BOOLS: usize = 2;
const VARIABLE_CHOICES: &str = "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg";
const VALUE_CHOICES: &str = "indomain indomain_min indomain_max indomain_middle indomain_median indomain_random indomain_split indomain_split_random \
    indomain_reverse_split indomain_interval outdomain_min outdomain_max outdomain_median outdomain_random";

/// What a constraint takes at one position. All its arrays have the same length.
#[derive(Clone, Copy)]
pub enum Parameter {
    Int,
    Ints,
    Bool,
    Bools,
    Constant,
    Constants,
    Set,
    /// Exactly these constants, as an array.
    Given(&'static [i64]),
    /// Exactly these constants, as a set.
    Members(&'static [i64]),
    /// Exactly this constant.
    Number(i64),
    /// Constants that are not negative.
    Weights,
    /// An array with a length of its own.
    SomeInts(usize),
    /// A constant Boolean.
    Flag,
}

impl Parameter {
    fn brackets(self) -> (&'static str, &'static str) {
        match self {
            Self::Int | Self::Bool | Self::Constant | Self::Number(_) | Self::Flag => ("", ""),
            Self::Set | Self::Members(_) => ("{", "}"),
            _ => ("[", "]"),
        }
    }
}

#[derive(Clone, Copy)]
enum Operand {
    Variable(usize),
    Int(i64),
    Bool(bool),
}

impl Operand {
    fn value(self, assignment: &[i64]) -> i64 {
        match self {
            Self::Variable(index) => assignment[index],
            Self::Int(value) => value,
            Self::Bool(value) => value.into(),
        }
    }

    fn text(self) -> String {
        match self {
            Self::Variable(index) => format!("v{index}"),
            Self::Int(value) => value.to_string(),
            Self::Bool(value) => value.to_string(),
        }
    }
}

fn boolean(random: &mut Rng) -> Operand {
    if random.u8(..6) == 0 {
        Operand::Bool(random.bool())
    } else {
        Operand::Variable(INTS + random.usize(..BOOLS))
    }
}

fn argument(parameter: Parameter, length: usize, random: &mut Rng) -> (Vec<Operand>, String) {
    let count = match parameter {
        Parameter::Ints | Parameter::Bools | Parameter::Constants | Parameter::Weights => length,
        Parameter::Given(values) | Parameter::Members(values) => values.len(),
        Parameter::SomeInts(count) => count,
        Parameter::Set => random.usize(..5),
        _ => 1,
    };
    let (open, close) = parameter.brackets();
    let operand = |at: usize| match parameter {
        Parameter::Given(values) | Parameter::Members(values) => Operand::Int(values[at]),
        Parameter::Number(value) => Operand::Int(value),
        Parameter::Weights => Operand::Int(random.i64(0..=2)),
        Parameter::Flag => Operand::Bool(random.bool()),
        Parameter::Int | Parameter::Ints | Parameter::SomeInts(_) if random.u8(..5) > 0 => {
            Operand::Variable(random.usize(..INTS))
        }
        Parameter::Bool | Parameter::Bools => boolean(random),
        _ => Operand::Int(random.i64(-3..=4)),
    };
    let operands: Vec<_> = (0..count).map(operand).collect();
    let texts: Vec<_> = operands.iter().map(|operand| operand.text()).collect();
    (operands, format!("{open}{}{close}", texts.join(",")))
}

type Check = Box<dyn Fn(&[i64]) -> bool>;

/// A random use of `entry`: its text, and whether an assignment satisfies it.
fn constraint(entry: &'static Entry, random: &mut Rng) -> (String, Check) {
    let length = random.usize(usize::from(entry.name.ends_with("imum"))..5);
    let (arguments, mut texts): (Vec<_>, Vec<_>) = entry
        .parameters
        .iter()
        .map(|&parameter| argument(parameter, length, random))
        .unzip();
    let suffix = if entry.reifiable {
        ["", "_reif", "_imp"][random.usize(..3)]
    } else {
        ""
    };
    let control = if suffix.is_empty() {
        Operand::Bool(true)
    } else {
        boolean(random)
    };
    texts.extend((!suffix.is_empty()).then(|| control.text()));
    let strength = ["", " :: domain", " :: bounds", " :: value_propagation"][random.usize(..4)];
    let check = move |assignment: &[i64]| {
        let values: Vec<Values> = arguments
            .iter()
            .map(|operands| {
                operands
                    .iter()
                    .map(|operand| operand.value(assignment))
                    .collect()
            })
            .collect();
        let (holds, is_on) = ((entry.holds)(&values), control.value(assignment) == 1);
        holds == is_on || (suffix == "_imp" && !is_on)
    };
    (
        format!(
            "constraint {}{suffix}({}){strength}",
            entry.name,
            texts.join(",")
        ),
        Box::new(check),
    )
}

fn search_annotation(random: &mut Rng) -> String {
    let mut pick = |words: &'static str| {
        random
            .choice(words.split_whitespace().collect::<Vec<_>>())
            .unwrap()
    };
    let search = format!(
        ":: int_search([v2,v0],{},{},complete)",
        pick(VARIABLE_CHOICES),
        pick(VALUE_CHOICES)
    );
    let extra = pick(
        "restart_none restart_luby(1) restart_constant(2) restart_linear(1) restart_geometric(1.5,1) warm_start([v0,v1],[2,0])",
    );
    if random.bool() {
        format!("{search} :: {extra}")
    } else {
        String::new()
    }
}

fn entries() -> impl Iterator<Item = &'static Entry> {
    CATALOGUE.iter().chain(GLOBALS)
}

/// Declarations, the constraints that belong to them, and every assignment that they allow.
/// With `unbounded`, some domains are given by those constraints alone.
fn variables(unbounded: bool, random: &mut Rng) -> (String, Vec<Vec<i64>>) {
    let (mut declarations, mut constraints) = (String::new(), String::new());
    let mut assignments = vec![Vec::new()];
    for index in 0..INTS + BOOLS {
        let low = random.i64(-3..=1);
        let mut domain: Vec<_> = (low..low + 5).filter(|_| random.u8(..6) > 0).collect();
        let mut declared = format!("{domain:?}").replace('[', "{").replace(']', "}");
        if index >= INTS {
            (domain, declared) = (vec![0, 1], "bool".into());
        } else if unbounded && random.bool() {
            constraints += &format!("constraint set_in(v{index},{declared});\n");
            declared = "int".into();
        }
        declarations += &format!("var {declared}: v{index} :: output_var;\n");
        let extend = |start: &Vec<i64>| {
            domain
                .iter()
                .map(|&value| [start, &[value][..]].concat())
                .collect::<Vec<_>>()
        };
        assignments = assignments.iter().flat_map(extend).collect();
    }
    (declarations + &constraints, assignments)
}

/// A model without its goal, and all its solutions in order.
fn random_model(first: &'static Entry, random: &mut Rng) -> (String, Vec<Vec<i64>>) {
    let (mut text, mut assignments) = variables(random.bool(), random);
    let others: Vec<_> = (0..random.usize(..3))
        .map(|_| entries().nth(random.usize(..entries().count())).unwrap())
        .collect();
    for entry in [first].into_iter().chain(others) {
        let (line, check) = constraint(entry, random);
        text += &format!("{line};\n");
        assignments.retain(|assignment| check(assignment));
    }
    (text + "solve " + &search_annotation(random), assignments)
}

fn rounds() -> usize {
    std::env::var("RANDOM_MODELS").map_or(36, |count| count.parse().unwrap())
}

fn solve(text: &str, purpose: Purpose, passes: &[Pass], learns: bool) -> Vec<Vec<i64>> {
    let loaded = Flattened::from_flatzinc("m.fzn", text, purpose)
        .load()
        .unwrap_or_else(|error| panic!("{error}"));
    let value = |line: &str| match line.split([' ', ';']).nth(2).unwrap() {
        "true" => 1,
        "false" => 0,
        number => number.parse().unwrap(),
    };
    let mut problem = loaded.model.problem.clone();
    for pass in passes {
        pass.add_to(&mut problem);
    }
    let solutions = match learns {
        true => rechecked_solutions(problem, purpose == Purpose::SolveFreely),
        false => Search::new(problem).collect(),
    };
    solutions
        .into_iter()
        .map(|solution| {
            loaded
                .flat_solution(&solution)
                .unwrap()
                .lines()
                .map(value)
                .collect()
        })
        .collect()
}

#[test]
fn solutions_and_optima_agree_with_enumeration() {
    let mut random = Rng::with_seed(1);
    for entry in entries() {
        let mut solvable = 0;
        // A tight constraint gets more rounds, until some models have had solutions.
        for round in 0..40 * rounds() {
            if round >= rounds() && solvable >= 3 {
                break;
            }
            let (text, expected) = random_model(entry, &mut random);
            let purpose = [Purpose::Debug, Purpose::Solve, Purpose::SolveFreely][random.usize(..3)];
            let passes = if round % 3 == 1 { &Pass::ALL } else { &[][..] };
            let learns = round % 3 == 2;
            let mut found = solve(&format!("{text} satisfy;"), purpose, passes, learns);
            found.sort();
            assert_eq!(found, expected, "{text}");
            let best = solve(&format!("{text} maximize v1;"), purpose, passes, learns)
                .pop()
                .map(|solution| solution[1]);
            assert_eq!(
                best,
                expected.iter().map(|solution| solution[1]).max(),
                "{text}"
            );
            solvable += usize::from(!expected.is_empty());
        }
        assert!(solvable > 0, "no model with {} had a solution", entry.name);
    }
}

#[test]
fn a_definition_has_a_result_for_all_values_of_its_operands() {
    let mut random = Rng::with_seed(2);
    let mut definitions = 0;
    for entry in entries().flat_map(|entry| vec![entry; rounds()]) {
        let (declarations, assignments) = variables(false, &mut random);
        let (line, check) = constraint(entry, &mut random);
        let result = random.usize(..INTS + BOOLS);
        let text = format!("{declarations}{line} :: defines_var(v{result}); solve satisfy;");
        let text = text.replace(
            &format!("v{result} :: output_var"),
            &format!("v{result} :: var_is_introduced"),
        );
        let model = Flattened::from_flatzinc("m.fzn", &text, Purpose::Debug)
            .load()
            .unwrap()
            .model;
        if model
            .space()
            .propagator_ids()
            .all(|id| model.role(id) == Role::Constraint)
        {
            continue;
        }
        let operands =
            |assignment: &Vec<i64>| [&assignment[..result], &assignment[result + 1..]].concat();
        let served: BTreeSet<_> = assignments
            .iter()
            .filter(|assignment| check(assignment))
            .map(operands)
            .collect();
        assert_eq!(served, assignments.iter().map(operands).collect(), "{text}");
        definitions += 1;
    }
    assert!(definitions > 20, "only {definitions} definitions");
}
