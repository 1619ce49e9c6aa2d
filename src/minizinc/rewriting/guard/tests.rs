use super::*;

const HEAD: &str = "array[1..3] of var 0..3: x; var bool: a; var bool: b; var bool: c; var bool: d;
    bool: strict; set of int: S; record(int: n, var int: v): r; any: y = x[1] + 1;
    predicate p(var int: v) = v > 0 /\\ v < 3;
    function var bool: 'f g'(var int: v) = v > 1 /\\ v < 4;
    predicate narrow(var 1..2: v) = v > 0 /\\ v < 5;";

/// The guarded expressions of a constraint and of the predicates that it calls, besides the whole.
fn instances(body: &str) -> Vec<String> {
    let (text, mut project) = (format!("constraint {body}; {HEAD}"), Project::default());
    project.add_items("m.mzn", &*text);
    let rewriting = Rewriting::new(&project, Plan::guarded(&[], true, false));
    let rewritten = rewriting.apply_to(&project);
    assert!(
        !rewritten.items().any(|it| it.1.has_unknown_syntax()),
        "{}",
        rewritten.files()[0].text
    );
    rewriting.sites[1..]
        .iter()
        .map(|site| text[site.bytes.clone()].to_owned())
        .collect()
}

#[test]
fn conjunctions_are_taken_apart() {
    #[rustfmt::skip]
    let cases: &[(&str, &[&str])] = &[
        (r"a /\ (b \/ c) /\ not d", &["a", r"b \/ c", "not d"]),
        (r"forall(i in S where a /\ b)(p(i) ∧ x[i] > 0)", &["p(i)", "x[i] > 0", "v > 0", "v < 3"]),
        ("forall([x[i] = 0 | i in S] ++ [a, b])", &["x[i] = 0", "a", "b"]),
        ("forall(i in S)(x[i] = 0) :: domain", &["x[i] = 0"]),
        ("'f g'(x[1] + 1)", &["v > 1", "v < 4"]),
        (r"strict -> forall(i in S)(a)", &["a"]),
        (r"a /\ b <- r.n > ub(y)", &["a", "b"]),
        (r"not strict \/ (a /\ b)", &["a", "b"]),
        (r"assert(strict, name, a /\ b)", &["a", "b"]),
        (r"if strict then c elseif r.n > 1 then if 1 in S then a endif else b endif", &["c", "a", "b"]),
        (r"forall(x in S)(if x > 1 then a else b endif)", &["a", "b"]),
        (r"a /\ let { int: k = 1 } in b /\ c -> d", &["a", r"let { int: k = 1 } in b /\ c -> d", r"b /\ c -> d"]),
        (r"let { var 1..2: h } in a /\ b", &["let { var 1..2: h }", "a", "b"]),
    ];
    for (body, expected) in cases {
        assert_eq!(instances(body), *expected, "{body}");
    }
}

#[test]
fn nothing_else_is() {
    for whole in [
        "let { var 1..2: h } in a",
        r"a /\ b \/ c",
        r"a -> b /\ c",
        r"a /\ b -> strict",
        r"strict <- a /\ b",
        r"strict <-> a /\ b",
        r"strict xor a /\ b",
        "strict -> a",
        "forall(i in S)(a) = b",
        "exists(i in S)(a)",
        r"a = let { int: k = 1 } in b /\ c",
        "if strict then b elseif y > 0 then c endif",
        "if r.v > 0 then b else c endif",
        "p(x[y])",
        "p(4 div y)",
        "narrow(y)",
        "x[1] = 0 :: domain",
    ] {
        assert_eq!(instances(whole), [""; 0], "{whole}");
    }
}
