//! Damaged input gets an error or a model, and never a panic.

use investigator::engine::{Names, Stop};
use investigator::explain::{Assignment, Options, judge};
use investigator::internals::{Flattened, parse};
use investigator::minizinc::{Input, Purpose};

use crate::model;

const FRAGMENTS: [&str; 24] = [
    "",
    "-",
    "0",
    "9223372036854775807",
    "-9223372036854775808",
    "4611686018427387903",
    "infinity",
    "1.5",
    "..",
    "[",
    "]",
    "{}",
    "(",
    "\"",
    "\\",
    "'",
    ";",
    "|",
    "::",
    "é",
    "true",
    "[]",
    "var int",
    "/*",
];

const VARIED: &str = "array [1..3] of int: c = [2,-3,1];
var int: x :: output_var; var {1,3,7}: y; var -5..5: z :: is_defined_var; var bool: b; var 0..1: i; var 1..2: k = y;
array [1..3] of var int: a :: output_array([0..2]) = [x,y,4];
constraint int_lin_eq(c,[x,y,z],1) :: defines_var(z); constraint int_times(x,y,z); constraint int_pow(x,2,y);
constraint int_div(x,y,z) :: defines_var(z); constraint bool2int(b,i) :: defines_var(i); constraint set_in_reif(x,1..9,b);
constraint array_var_int_element(y,a,z); constraint array_int_maximum(x,a); constraint fzn_all_different_int(a) :: domain;
solve :: seq_search([int_search(a,first_fail,indomain,complete)]) :: restart_geometric(1.5,2) maximize x;";

/// `text` with a few stretches replaced by fragments, or by other stretches of itself.
fn damage(text: &str, random: &mut fastrand::Rng) -> String {
    let mut text = text.to_owned();
    for _ in 0..random.usize(1..4) {
        let mut stretch = |text: &str| {
            let start = text.floor_char_boundary(random.usize(..=text.len()));
            start..text.floor_char_boundary(start + random.usize(..3).pow(3))
        };
        let (target, copied) = (stretch(&text), text[stretch(&text)].to_owned());
        text.replace_range(
            target,
            if random.bool() {
                &copied
            } else {
                FRAGMENTS[random.usize(..FRAGMENTS.len())]
            },
        );
    }
    text
}

/// `MUTATIONS` sets the number of rounds, for a longer run.
fn rounds() -> u64 {
    std::env::var("MUTATIONS").map_or(1500, |count| count.parse().unwrap())
}

#[test]
fn damaged_flatzinc_is_refused_or_loaded() {
    let read = |name| std::fs::read_to_string(model(name)).unwrap();
    let samples = [
        read("flatzinc-2.10/bounds.fzn"),
        read("flatzinc-2.10/bounds.fzn.json"),
        VARIED.to_owned(),
    ];
    let (mut loaded, mut refused) = (0, 0);
    for seed in 0..rounds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = damage(&samples[random.usize(..samples.len())], &mut random);
        let purpose = if random.bool() {
            Purpose::Debug
        } else {
            Purpose::Solve
        };
        match Flattened::from_flatzinc("m.fzn", text, purpose).load() {
            Ok(found) => {
                assert!(
                    found
                        .model
                        .space()
                        .variables()
                        .all(|var| !found.model.variable(var).is_empty()),
                    "seed {seed}"
                );
                found.optimum_warning(0);
                loaded += 1;
            }
            Err(error) => {
                assert!(
                    error.place.is_some() && error.to_string().starts_with("error"),
                    "seed {seed}: {error}"
                );
                refused += 1;
            }
        }
    }
    assert!(
        loaded > 100 && refused > 100,
        "{loaded} loaded, {refused} refused"
    );
}

#[test]
fn the_items_of_damaged_minizinc_lie_in_order_within_it() {
    let sample = std::fs::read_to_string(model("edges/größe & co.mzn")).unwrap()
        + "output [\"\\(f(\"a\"))\"];";
    for seed in 0..rounds() {
        let text = damage(&sample, &mut fastrand::Rng::with_seed(seed));
        let mut end = 0;
        for item in parse(&text) {
            assert!(
                end <= item.bytes.start && text.get(item.bytes.clone()).is_some(),
                "seed {seed}"
            );
            end = item.bytes.end;
        }
    }
}

#[test]
fn damaged_paths_still_give_a_model() {
    let text = std::fs::read_to_string(model("flatzinc-2.10/deadline.fzn")).unwrap();
    let paths: Vec<_> = (text.match_indices("mzn_path(\""))
        .map(|(at, opening)| at + opening.len())
        .map(|start| start..start + text[start..].find("\")").unwrap())
        .collect();
    for seed in 0..rounds() / 10 {
        let (mut random, mut text) = (fastrand::Rng::with_seed(seed), text.clone());
        for path in paths.iter().rev() {
            let damaged = damage(&text[path.clone()], &mut random).replace(['"', '\\'], "");
            text.replace_range(path.clone(), &damaged);
        }
        let model = Flattened::from_flatzinc("m.fzn", text, Purpose::Debug)
            .load()
            .unwrap()
            .model;
        for origin in model.sources.origins() {
            assert!(
                model.sources.is_within(origin, model.sources.item(origin)),
                "seed {seed}"
            );
        }
    }
}

#[test]
fn a_damaged_assignment_is_refused_or_judged() {
    let text = "enum E = {A, B}; array[E, 0..1] of var 1..9: x; var E: e; var set of 1..3: s;
        var bool: b; var 0.0..1.0: f; constraint x[e, 0] < card(s) + b;";
    let (folder, stop) = (crate::folder_with(&[("m.mzn", text)]), Stop::new());
    let loaded = Input::new([folder.path().join("m.mzn")]).load(Purpose::Debug, &stop);
    let subject = investigator::explain::Subject::new(loaded.unwrap().model);
    let samples = [
        "x = [| 1, _ | 3, 4 |]; e = B; s = {1, 3}; b = true; f = 0.5; % done",
        "x = array2d(E, 0..1, [1, 2, 3, 4]); s = 1..2;\n----------\n",
        "x[A, 1] = 5",
        r#"{"x": [[1, null], [3, 4]], "e": {"e": "A"}, "s": {"set": [[1, 2]]}, "b": false}"#,
    ];
    let (mut judged, mut refused) = (0, 0);
    for seed in 0..rounds() {
        let mut random = fastrand::Rng::with_seed(seed);
        let text = damage(random.choice(samples).unwrap(), &mut random);
        let judgement = Assignment::read("values", &text).and_then(|assignment| {
            let _ = assignment.as_lost(subject.model());
            judge(&subject, &assignment, &Options::default(), &stop)
        });
        match judgement {
            Ok(_) => judged += 1,
            Err(error) => refused += u32::from(error.to_string().starts_with("error")),
        }
    }
    assert!(
        judged > 50 && refused > 50,
        "{judged} judged, {refused} refused"
    );
}

#[test]
fn a_solution_with_very_many_names_is_read_in_one_pass() {
    let names = String::from_iter((0..100_000).map(|it| format!("\"k{it}\": 1,\n")));
    let error = Assignment::read("values", &format!("{{{names}\"z\": {{\"set\": 1}}}}"));
    let place = error.err().unwrap().place.unwrap();
    assert_eq!(place.to_string(), "values:100001:1");
}
