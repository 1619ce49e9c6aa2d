//! Constraints too large to enumerate, where filters switch to other algorithms and layouts.
//!
//! Each case starts from values that satisfy a constraint, and sometimes spoils one of them. The
//! variables get wide domains, which are then narrowed towards those values in a random order. The
//! space must fail on the way exactly if they are no solution.

use fastrand::Rng;
use investigator::engine::{Decision, Relation, Space, SpaceStatus};
use investigator::internals::Flattened;
use investigator::minizinc::Purpose;

use super::catalogue::{Entry, Values, dot};
use super::globals::occurrences;
use super::{Parameter, entries, rounds};

/// Draws arguments that satisfy a constraint, with arrays of about the given length.
type Plant = fn(&mut Rng, usize) -> Vec<Values>;

const PLANTS: &[(&str, Plant)] = &[
    ("int_lin_eq", |random, length| sum(random, length, 0)),
    ("int_lin_ne", |random, length| sum(random, length, 1)),
    ("int_lin_le", |random, length| sum(random, length, 0)),
    ("int_times", |random, _| operation(random, |x, y| x * y)),
    ("int_div", |random, _| operation(random, |x, y| x / y)),
    ("int_mod", |random, _| operation(random, |x, y| x % y)),
    ("int_pow", |random, _| {
        let (base, exponent) = (random.i64(-40..40), random.i64(0..9));
        vec![vec![base], vec![exponent], vec![base.pow(exponent as u32)]]
    }),
    ("array_int_maximum", |random, length| {
        let values = numbers(random, length, 5000);
        vec![vec![*values.iter().max().unwrap()], values]
    }),
    ("array_int_element", element),
    ("array_var_int_element", element),
    ("fzn_all_different_int", |random, length| {
        let step = [1, 1, 50][random.usize(..3)];
        let order = permutation(random, length);
        vec![order.iter().map(|value| value * step).collect()]
    }),
    ("fzn_alldifferent_except", |random, length| {
        let order = permutation(random, length);
        let values = order.iter().map(|&value| value * random.i64(0..=1));
        vec![values.collect(), vec![0]]
    }),
    ("investigator_table", |random, length| {
        let end = [4, 100, 3000][random.usize(..3)];
        let cells = numbers(random, 4 * 5 * length, end);
        vec![cells[cells.len() - 4..].to_vec(), cells]
    }),
    ("investigator_regular", |random, length| {
        let (states, symbols) = ([3, 64, 130][random.usize(..3)], [2, 70][random.usize(..2)]);
        let word = numbers(random, length, symbols);
        let mut next = numbers(random, (states * symbols) as usize, states + 1);
        let end = word.iter().fold(1, |state, symbol| {
            let entry = &mut next[((state - 1) * symbols + symbol) as usize];
            *entry = (*entry).max(1);
            *entry
        });
        vec![word, vec![states], vec![0], next, vec![1], vec![end]]
    }),
    ("fzn_cumulative", |random, length| {
        let [starts, durations, demands] =
            [length as i64, 9, 5].map(|end| numbers(random, length, end));
        let load = |time: &i64| {
            let runs = |&at: &usize| (starts[at]..starts[at] + durations[at]).contains(time);
            (0..length).filter(runs).map(|at| demands[at]).sum()
        };
        let peak = starts.iter().map(load).max().unwrap();
        vec![starts, durations, demands, vec![peak]]
    }),
    ("fzn_disjunctive", |random, length| {
        queue(random, length).into()
    }),
    ("fzn_disjunctive_strict", |random, length| {
        queue(random, length).into()
    }),
    ("fzn_diffn", |random, length| {
        let [x, widths] = queue(random, length);
        let [y, heights] = [4, 4].map(|end| numbers(random, length, end));
        vec![x, y, widths, heights]
    }),
    ("investigator_circuit", |random, length| {
        tour(random, length, length)
    }),
    ("investigator_subcircuit", |random, length| {
        tour(random, length, length / 2)
    }),
    ("investigator_inverse", |random, length| {
        let forward = permutation(random, length);
        let mut backward: Values = (0..length as i64).collect();
        backward.sort_by_key(|&index| forward[index as usize]);
        vec![forward, vec![0], backward, vec![0]]
    }),
    ("investigator_cardinality", |random, length| {
        let (values, cover) = (numbers(random, length, 90), permutation(random, 80));
        let counts = cover
            .iter()
            .map(|&value| occurrences(&values, value))
            .collect();
        vec![values, cover, counts, vec![0]]
    }),
    ("fzn_count_eq", |random, length| {
        let values = numbers(random, length, 4);
        let count = occurrences(&values, 2);
        vec![values, vec![2], vec![count]]
    }),
    ("investigator_bin_packing", |random, length| {
        let mut loads = vec![0; length / 3];
        let [bins, weights] = [loads.len() as i64, 50].map(|end| numbers(random, length, end));
        for (&bin, weight) in bins.iter().zip(&weights) {
            loads[bin as usize] += weight;
        }
        vec![loads, vec![0], bins, weights]
    }),
    ("fzn_lex_lesseq_int", |random, length| {
        vec![numbers(random, length, 3); 2]
    }),
];

fn numbers(random: &mut Rng, length: usize, end: i64) -> Values {
    (0..length).map(|_| random.i64(0..end)).collect()
}

fn permutation(random: &mut Rng, length: usize) -> Values {
    let mut values: Values = (0..length as i64).collect();
    random.shuffle(&mut values);
    values
}

/// A sum, and a constant that is `excess` above it.
fn sum(random: &mut Rng, length: usize, excess: i64) -> Vec<Values> {
    let coefficient = |_| [1, -1, 1, 2, -7][random.usize(..5)];
    let coefficients: Values = (0..length).map(coefficient).collect();
    let mut arguments = vec![coefficients, numbers(random, length, 100)];
    arguments.push(vec![dot(&arguments) + excess]);
    arguments
}

fn operation(random: &mut Rng, result: fn(i64, i64) -> i64) -> Vec<Values> {
    let (x, y) = (random.i64(-90_000..90_000), random.i64(-300..300) | 1);
    vec![vec![x], vec![y], vec![result(x, y)]]
}

fn element(random: &mut Rng, length: usize) -> Vec<Values> {
    let (items, at) = (numbers(random, length, 5000), random.usize(..length));
    let result = items[at];
    vec![vec![at as i64 + 1], items, vec![result]]
}

/// The starts and durations of tasks that follow each other closely, in any order.
fn queue(random: &mut Rng, length: usize) -> [Values; 2] {
    let (mut starts, durations, mut time) = (vec![0; length], numbers(random, length, 9), 0);
    for task in permutation(random, length) {
        starts[task as usize] = time;
        time += durations[task as usize] + random.i64(0..2);
    }
    [starts, durations]
}

/// Successors that make one cycle of `visited` nodes, and the number of the first node.
fn tour(random: &mut Rng, length: usize, visited: usize) -> Vec<Values> {
    let (order, mut next) = (
        permutation(random, length),
        Vec::from_iter(0..length as i64),
    );
    for at in 0..visited {
        next[order[at] as usize] = order[(at + 1) % visited];
    }
    vec![next, vec![0]]
}

fn is_variable(parameter: Parameter) -> bool {
    matches!(
        parameter,
        Parameter::Int | Parameter::Ints | Parameter::SomeInts(_)
    )
}

/// FlatZinc for the constraint, with a variable around each value that can be one, and those values.
fn model(entry: &Entry, arguments: &[Values], random: &mut Rng) -> (String, Values) {
    let (mut text, mut targets, mut shown) = (String::new(), Vec::new(), Vec::new());
    for (&parameter, values) in entry.parameters.iter().zip(arguments) {
        let reach = [0, 1, 3, 3, 40, 700, 9000][random.usize(..7)];
        let item = |&value: &i64| match parameter {
            Parameter::Flag => (value == 1).to_string(),
            _ if is_variable(parameter) => {
                let [below, above] = [(); 2].map(|()| random.i64(0..=reach));
                let name = format!("v{}", targets.len());
                text += &format!("var {}..{}: {name};\n", value - below, value + above);
                targets.push(value);
                name
            }
            _ => value.to_string(),
        };
        let (open, close) = parameter.brackets();
        let items: Vec<String> = values.iter().map(item).collect();
        shown.push(format!("{open}{}{close}", items.join(",")));
    }
    let strength = ["", ":: domain", ":: value_propagation"][random.usize(..3)];
    let call = format!("{}({}) {strength}", entry.name, shown.join(","));
    (format!("{text}constraint {call};\nsolve satisfy;"), targets)
}

/// Narrows the first variables of `space` to `targets`, and says whether it survives that.
fn reaches(mut space: Space, targets: &[i64], random: &mut Rng) -> bool {
    let mut steps = Vec::new();
    for (var, &target) in space.variables().zip(targets) {
        let distance = random.i64(1..20);
        steps.extend([
            Decision::new(var, Relation::AtMost, target + distance / 4),
            Decision::new(var, Relation::AtLeast, target - distance / 4),
            Decision::new(var, Relation::NotEqual, target + distance),
            Decision::new(var, Relation::Equal, target),
        ]);
    }
    random.shuffle(&mut steps);
    for batch in steps.chunks(steps.len().div_ceil(30)) {
        space.status();
        batch.iter().for_each(|&step| space.commit(step));
    }
    space.status() == SpaceStatus::Stable
}

#[test]
fn large_constraints_accept_exactly_their_solutions() {
    let mut random = Rng::with_seed(3);
    for &(name, plant) in PLANTS {
        let entry = entries().find(|entry| entry.name == name).unwrap();
        for _ in 0..rounds() {
            let length = [6, 6, 20, 70, 70, 140, 270][random.usize(..7)];
            let mut arguments = plant(&mut random, length);
            assert!((entry.holds)(&arguments), "{name}{arguments:?}");
            let spoiled = random.usize(..arguments.len());
            if is_variable(entry.parameters[spoiled]) && random.bool() {
                let at = random.usize(..arguments[spoiled].len());
                arguments[spoiled][at] += 1;
            }
            let (text, targets) = model(entry, &arguments, &mut random);
            let loaded = Flattened::from_flatzinc("m.fzn", &text, Purpose::Debug).load();
            let space = loaded.unwrap().model.space().clone();
            assert_eq!(
                reaches(space, &targets, &mut random),
                (entry.holds)(&arguments),
                "{text}\n{targets:?}"
            );
        }
    }
}
