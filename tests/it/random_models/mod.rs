//! Small random FlatZinc models over all constraints, with whole solution sets compared against
//! plain enumeration.

mod catalogue;

use fastrand::Rng;
use investigator::minizinc::{Flattened, Purpose};
use investigator::search::Search;

use self::catalogue::{CATALOGUE, Entry, Values};

const INTS: usize = 3;
const BOOLS: usize = 2;
const VARIABLE_CHOICES: &str = "input_order first_fail anti_first_fail smallest largest occurrence most_constrained max_regret dom_w_deg";
const VALUE_CHOICES: &str = "indomain indomain_min indomain_max indomain_middle indomain_median indomain_random indomain_split \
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
    let (count, open, close) = match parameter {
        Parameter::Int | Parameter::Bool | Parameter::Constant => (1, "", ""),
        Parameter::Ints | Parameter::Bools | Parameter::Constants => (length, "[", "]"),
        Parameter::Set => (random.usize(..5), "{", "}"),
    };
    let operand = |_| match parameter {
        Parameter::Int | Parameter::Ints if random.u8(..5) > 0 => {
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
            "constraint {}{suffix}({}){strength};\n",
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

/// A model without its goal, and all its solutions in order.
fn random_model(first: &'static Entry, random: &mut Rng) -> (String, Vec<Vec<i64>>) {
    let mut text = String::new();
    let mut assignments = vec![Vec::new()];
    for index in 0..INTS + BOOLS {
        let low = random.i64(-3..=1);
        let domain: Vec<_> = if index < INTS {
            (low..low + 5).filter(|_| random.u8(..6) > 0).collect()
        } else {
            vec![0, 1]
        };
        let declared = if index < INTS {
            format!("{domain:?}").replace('[', "{").replace(']', "}")
        } else {
            "bool".into()
        };
        text += &format!("var {declared}: v{index} :: output_var;\n");
        assignments = assignments
            .iter()
            .flat_map(|start| {
                domain
                    .iter()
                    .map(|&value| [start.as_slice(), &[value]].concat())
            })
            .collect();
    }
    let others: Vec<_> = (0..random.usize(..3))
        .map(|_| &CATALOGUE[random.usize(..CATALOGUE.len())])
        .collect();
    for entry in [first].into_iter().chain(others) {
        let (line, check) = constraint(entry, random);
        text += &line;
        assignments.retain(|assignment| check(assignment));
    }
    (text + "solve " + &search_annotation(random), assignments)
}

fn solve(text: &str, purpose: Purpose) -> Vec<Vec<i64>> {
    let loaded = Flattened::from_flatzinc("m.fzn", text, purpose)
        .load()
        .unwrap_or_else(|error| panic!("{error}"));
    let value = |line: &str| match line.split([' ', ';']).nth(2).unwrap() {
        "true" => 1,
        "false" => 0,
        number => number.parse().unwrap(),
    };
    let solutions = Search::new(loaded.model.problem.clone());
    solutions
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
    let rounds = std::env::var("RANDOM_MODELS").map_or(25, |count| count.parse().unwrap());
    let mut random = Rng::with_seed(1);
    for entry in CATALOGUE {
        let mut solvable = 0;
        for _ in 0..rounds {
            let (text, expected) = random_model(entry, &mut random);
            let purpose = [Purpose::Debug, Purpose::Solve, Purpose::SolveFreely][random.usize(..3)];
            let mut found = solve(&format!("{text} satisfy;"), purpose);
            found.sort();
            assert_eq!(found, expected, "{text}");
            let best = solve(&format!("{text} maximize v1;"), purpose)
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
