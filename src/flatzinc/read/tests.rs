use super::read;
use crate::flatzinc::program::{Goal, Program, Value, unescape};

const TEXT: &str = r#"% every kind of item
predicate p(array [int] of var int: xs, set of int: s);
array [1..2] of int: weights = [-4,0x10];
var {5,1,2}: x :: output_var :: mzn_path("a\\b");
var bool: X_INTRODUCED_0_ ::var_is_introduced :: is_defined_var;
var 1..2: y = x;
var set of 1..3: s;
var -1.5..2e1: f;
array [1..2] of var int: both :: output_array([0..1,3..3]) = [y,7];
constraint int_lin_le_reif(weights,[x,both[2]],-9223372036854775808,X_INTRODUCED_0_):: defines_var(X_INTRODUCED_0_);
constraint set_in(x,-infinity..0 union {2} union 3..infinity);
solve :: seq_search([int_search(both,first_fail,indomain_min,complete)]) maximize x;
"#;

const JSON: &str = r#"{ "arrays": { "weights": { "a": [-4, 16] }, "both": { "a": ["y", 7] } },
  "constraints": [ { "args": ["weights", ["x", 7], { "set": [[1, 2]] }], "id": "c", "defines": "x",
                     "ann": ["domain", { "args": [{ "string": "gr\u00f6\"" }], "id": "mzn_path" }] } ],
  "output": ["both"], "solve": { "method": "minimize", "objective": "y" }, "version": "1.0",
  "variables": { "y": { "type": "int", "rhs": "x" }, "x": { "domain": [[1, 2], [5, 5]], "type": "int" } } }"#;

fn ranges<'p>(program: &'p Program, set: Value) -> &'p [(i64, i64)] {
    let Value::Set(ranges) = set else {
        panic!("{set:?} is not a set")
    };
    program.ranges(ranges)
}

#[test]
fn text_is_read_with_names_resolved() {
    let program = read("m.fzn", TEXT).unwrap();
    assert_eq!(program.variables.len(), 4);
    assert_eq!(
        ranges(&program, program.variables[0].domain.unwrap()),
        [(1, 2), (5, 5)]
    );
    let [alias, linear, member] = program.constraints[..] else {
        panic!("three constraints")
    };
    assert!(alias.declared && alias.name == "set_in");
    let arguments = program.values(linear.arguments);
    assert_eq!(
        program.elements(&arguments[0]),
        [Value::Int(-4), Value::Int(16)]
    );
    assert_eq!(
        program.elements(&arguments[1]),
        [Value::Variable(0), Value::Int(7)]
    );
    assert_eq!(
        (arguments[2], linear.defines),
        (Value::Int(i64::MIN), Some(1))
    );
    assert_eq!(
        ranges(&program, program.values(member.arguments)[1]),
        [(i64::MIN, 0), (2, i64::MAX)]
    );
    assert_eq!(
        program.declarations.last().unwrap().index_sets,
        [(0, 1), (3, 3)]
    );
    assert_eq!(program.solve.goal, Goal::Maximize(Value::Variable(0)));
}

#[test]
fn json_is_read_whatever_the_order_of_its_members() {
    let program = read("m.fzn.json", JSON).unwrap();
    let constraint = program.constraints[0];
    assert_eq!((constraint.name, constraint.defines), ("c", Some(0)));
    assert_eq!(
        program
            .annotations(constraint.annotations, "domain")
            .count(),
        1
    );
    assert_eq!(
        unescape(
            program
                .texts(constraint.annotations, "mzn_path")
                .next()
                .unwrap()
        ),
        "grö\""
    );
    let output = program
        .declarations
        .iter()
        .find(|declaration| declaration.output)
        .unwrap();
    assert_eq!(
        program.elements(&output.value),
        [Value::Variable(0), Value::Int(7)]
    );
    assert_eq!(program.solve.goal, Goal::Minimize(Value::Variable(0)));
}

#[test]
fn faults_are_named_with_their_place() {
    let deep = format!("solve :: a({}", "[".repeat(100_000));
    let cases = [
        (
            "var 1..3: x;\nconstraint int_le(x,y);",
            "`y` is not declared",
            (2, 21),
        ),
        (
            "var 1..3: x;\nvar bool: x;",
            "`x` is declared twice",
            (2, 11),
        ),
        (
            "var 1..9223372036854775808: x;",
            "does not fit in 64 bits",
            (1, 8),
        ),
        (
            "var 1..3: x;\n",
            "expected a solve item, but the file ends",
            (1, 12),
        ),
        ("var bool: b = 3;", "a value of another type", (1, 11)),
        (
            "array [1..3] of int: a = [1];",
            "declared with 3 elements",
            (1, 22),
        ),
        (
            "array [1..99999999999] of var int: a;",
            "pass the limit",
            (1, 36),
        ),
        ("{ \"n\": 3 }", "this is not FlatZinc", (1, 1)),
        (&deep, "nested deeper than the limit", (1, 211)),
    ];
    for (text, message, position) in cases {
        let error = read("m.fzn", text).unwrap_err();
        assert!(error.message.contains(message), "{error}");
        assert_eq!(error.place.unwrap().start, position.into(), "{message}");
    }
}
