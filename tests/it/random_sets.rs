//! Small random FlatZinc models over the set constraints, with whole solution sets compared against
//! plain enumeration.

use std::collections::BTreeSet;

use fastrand::Rng;
use investigator::internals::{Flattened, rechecked_solutions};
use investigator::minizinc::Purpose;
use investigator::search::Search;

/// A value of any kind. A number or a Boolean is a set of one.
type Value = BTreeSet<i64>;

/// A name, its parameters, whether it has `_reif` and `_imp` forms, and its meaning. In the
/// parameters, `s` is a set, `c` a constant set, `i` an integer, and a capital is an array of three.
/// The meaning is given the arguments in order, with arrays spread out.
type Entry = (&'static str, &'static str, bool, fn(&[Value]) -> bool);

fn number(value: &Value) -> i64 {
    *value.first().unwrap()
}

fn are_disjoint(sets: &[Value]) -> bool {
    sets.iter().flatten().collect::<BTreeSet<_>>().len() == sets.iter().flatten().count()
}

fn element(a: &[Value]) -> bool {
    (1..=3).contains(&number(&a[0])) && a[number(&a[0]) as usize] == a[4]
}

const CATALOGUE: &[Entry] = &[
    ("set_in", "is", true, |a| a[0].is_subset(&a[1])),
    ("set_card", "si", false, |a| {
        a[0].len() as i64 == number(&a[1])
    }),
    ("set_subset", "ss", true, |a| a[0].is_subset(&a[1])),
    ("set_superset", "ss", true, |a| a[0].is_superset(&a[1])),
    ("set_eq", "ss", true, |a| a[0] == a[1]),
    ("set_ne", "ss", true, |a| a[0] != a[1]),
    ("set_lt", "ss", true, |a| a[0].iter().lt(&a[1])),
    ("set_le", "ss", true, |a| a[0].iter().le(&a[1])),
    ("set_union", "sss", false, |a| &a[0] | &a[1] == a[2]),
    ("set_intersect", "sss", false, |a| &a[0] & &a[1] == a[2]),
    ("set_diff", "sss", false, |a| &a[0] - &a[1] == a[2]),
    ("set_symdiff", "sss", false, |a| &a[0] ^ &a[1] == a[2]),
    ("array_set_element", "iCs", false, element),
    ("array_var_set_element", "iSs", false, element),
    ("fzn_disjoint", "ss", false, are_disjoint),
    ("fzn_all_disjoint", "S", false, are_disjoint),
    ("fzn_partition_set", "Sc", false, |a| {
        are_disjoint(&a[..3]) && &(&a[0] | &a[1]) | &a[2] == a[3]
    }),
];

/// The variables are three sets, an integer and a Boolean, in that order.
const INT: usize = 3;
const BOOL: usize = 4;

fn set_text(value: &Value) -> String {
    format!("{value:?}")
}

fn some_of(elements: &[i64], random: &mut Rng) -> Value {
    elements.iter().copied().filter(|_| random.bool()).collect()
}

/// A variable's index, or a constant; and its text.
fn operand(kind: char, universe: &[i64], random: &mut Rng) -> (Result<usize, Value>, String) {
    let index = if kind == 'i' {
        INT
    } else {
        random.usize(..INT)
    };
    if kind != 'c' && random.u8(..5) > 0 {
        (Ok(index), format!("v{index}"))
    } else if kind == 'i' {
        let value = random.i64(0..=3);
        (Err([value].into()), value.to_string())
    } else {
        let value = some_of(universe, random);
        (Err(value.clone()), set_text(&value))
    }
}

/// Gives a random use of `entry`, and keeps the assignments that satisfy it.
fn constrain(
    entry: &Entry,
    universe: &[i64],
    assignments: &mut Vec<Vec<Value>>,
    random: &mut Rng,
) -> String {
    let &(name, parameters, reifiable, holds) = entry;
    let (mut operands, mut texts) = (Vec::new(), Vec::new());
    for kind in parameters.chars() {
        let count = if kind.is_uppercase() { 3 } else { 1 };
        let (drawn, shown): (Vec<_>, Vec<_>) = (0..count)
            .map(|_| operand(kind.to_ascii_lowercase(), universe, random))
            .unzip();
        operands.extend(drawn);
        texts.push(if count == 1 {
            shown.concat()
        } else {
            format!("[{}]", shown.join(","))
        });
    }
    let suffix = if reifiable {
        ["", "_reif", "_imp"][random.usize(..3)]
    } else {
        ""
    };
    texts.extend((!suffix.is_empty()).then(|| format!("v{BOOL}")));
    assignments.retain(|assignment| {
        let value = |operand: &Result<usize, Value>| {
            operand
                .clone()
                .map_or_else(|it| it, |at| assignment[at].clone())
        };
        let is_on = suffix.is_empty() || number(&assignment[BOOL]) == 1;
        holds(&operands.iter().map(value).collect::<Vec<_>>()) == is_on
            || (suffix == "_imp" && !is_on)
    });
    format!("constraint {name}{suffix}({});\n", texts.join(","))
}

fn random_model(first: &Entry, random: &mut Rng) -> (String, Vec<Vec<Value>>) {
    let universe = [1, 2, [3, 3, 0, -1, 64, 300][random.usize(..6)]];
    let (mut text, mut assignments) = (String::new(), vec![Vec::new()]);
    for index in 0..=BOOL {
        let (declared, values): (String, Vec<Value>) = match index {
            INT => ("0..3".into(), (0..=3).map(|it| [it].into()).collect()),
            BOOL => ("bool".into(), vec![[0].into(), [1].into()]),
            _ => {
                let upper = &some_of(&universe, random) | &some_of(&universe, random);
                let subset = |bits: u8| {
                    upper
                        .iter()
                        .zip(0..)
                        .filter(|it| bits >> it.1 & 1 == 1)
                        .map(|it| *it.0)
                        .collect()
                };
                (
                    format!("set of {}", set_text(&upper)),
                    (0..1 << upper.len()).map(subset).collect(),
                )
            }
        };
        text += &format!("var {declared}: v{index} :: output_var;\n");
        let extend = |start: &Vec<Value>| -> Vec<_> {
            values
                .iter()
                .map(|it| [&start[..], std::slice::from_ref(it)].concat())
                .collect()
        };
        assignments = assignments.iter().flat_map(extend).collect();
    }
    for entry in [first, &CATALOGUE[random.usize(..CATALOGUE.len())]] {
        text += &constrain(entry, &universe, &mut assignments, random);
    }
    let variable = [
        "input_order",
        "first_fail",
        "anti_first_fail",
        "smallest",
        "largest",
        "dom_w_deg",
    ][random.usize(..6)];
    let side = ["in", "out"][random.usize(..2)];
    let element = ["min", "max", "median", "random"][random.usize(..4)];
    assignments.sort();
    (
        format!(
            "{text}solve :: set_search([v2,{{1}},v0],{variable},{side}domain_{element},complete) satisfy;"
        ),
        assignments,
    )
}

fn parse_value(line: &str) -> Value {
    let text = line
        .split_once(" = ")
        .unwrap()
        .1
        .replace("true", "1")
        .replace("false", "0");
    let pieces = text
        .split(['{', '}', ',', ' ', ';'])
        .filter(|piece| !piece.is_empty());
    let range = |piece: &str| {
        let (low, high) = piece.split_once("..").unwrap_or((piece, piece));
        low.parse().unwrap()..=high.parse().unwrap()
    };
    pieces.flat_map(range).collect()
}

fn solve(text: &str, purpose: Purpose, learns: bool) -> Vec<Vec<Value>> {
    let loaded = Flattened::from_flatzinc("m.fzn", text, purpose)
        .load()
        .unwrap_or_else(|error| panic!("{error}"));
    let problem = loaded.model.problem.clone();
    let solutions = match learns {
        true => rechecked_solutions(problem, purpose == Purpose::SolveFreely),
        false => Search::new(problem).collect(),
    };
    let mut found: Vec<Vec<Value>> = solutions
        .into_iter()
        .map(|it| {
            loaded
                .flat_solution(&it)
                .unwrap()
                .lines()
                .map(parse_value)
                .collect()
        })
        .collect();
    found.sort();
    found
}

#[test]
fn solutions_agree_with_enumeration() {
    let rounds = std::env::var("RANDOM_MODELS").map_or(12, |count| count.parse().unwrap());
    let mut random = Rng::with_seed(1);
    for entry in CATALOGUE {
        let mut solvable = 0;
        for _ in 0..rounds {
            let (text, expected) = random_model(entry, &mut random);
            let purpose = [Purpose::Debug, Purpose::Solve, Purpose::SolveFreely][random.usize(..3)];
            assert_eq!(solve(&text, purpose, false), expected, "{text}");
            // Each solution is a clause, and each clause is rechecked.
            if expected.len() < 300 {
                assert_eq!(solve(&text, purpose, true), expected, "{text}");
            }
            solvable += usize::from(!expected.is_empty());
        }
        assert!(solvable > 0, "no model with {} had a solution", entry.0);
    }
}

#[test]
fn a_set_without_a_domain_needs_a_constraint_that_bounds_it() {
    let declarations = "var set of int: x :: output_var;\nvar set of int: y;\nconstraint set_card(x,1);\nconstraint set_union(x,{7},y);\n";
    let bounded = format!("{declarations}constraint set_subset(y,{{2,7}});\nsolve satisfy;");
    assert_eq!(
        solve(&bounded, Purpose::Solve, false),
        [[Value::from([2])], [Value::from([7])]]
    );
    let unbounded = Flattened::from_flatzinc(
        "m.fzn",
        format!("{declarations}solve satisfy;"),
        Purpose::Solve,
    );
    assert!(
        unbounded
            .load()
            .err()
            .unwrap()
            .to_string()
            .contains("nothing bounds the elements")
    );
}
