use std::path::Path;

use super::*;

/// An expression with brackets around each operation.
fn bracketed(text: &str, expr: &Expr) -> String {
    match &expr.kind {
        Kind::Operation(operands, operators) => {
            let rest = operators.iter().zip(&operands[1..]);
            let rest = rest.map(|(operator, operand)| {
                format!(" {} {}", operator.name(), bracketed(text, operand))
            });
            format!(
                "({}{})",
                bracketed(text, &operands[0]),
                rest.collect::<String>()
            )
        }
        Kind::Unary(symbol, operand) => format!("({symbol} {})", bracketed(text, operand)),
        Kind::Let { body, .. } => format!("(let {})", bracketed(text, body)),
        _ => text[expr.bytes.clone()].to_owned(),
    }
}

#[test]
fn operators_bind_as_in_minizinc() {
    for (text, expected) in [
        (
            r"a <-> b -> c \/ d /\ e = f",
            r"(a <-> (b -> (c \/ (d /\ (e = f)))))",
        ),
        (
            "x in A union 1..n + 2 * k ^ 2",
            "(x in (A union (1 .. (n + (2 * (k ^ 2))))))",
        ),
        ("not a = b", "((not a) = b)"),
        (
            "-a ++ b default c `max` d",
            "(- (a ++ (b default (c max d))))",
        ),
        (r"a ∧ let { int: k = 1 } in b → c", r"(a /\ (let (b -> c)))"),
        ("1.5..<t.1.2 - 0x1.8p1", "(1.5 ..< (t.1.2 - 0x1.8p1))"),
        (
            r#"a < b :: "n\(f(")"))" xor c"#,
            r#"((a < b :: "n\(f(")"))") xor c)"#,
        ),
    ] {
        let expr = parse_expression(text, &Vec::from_iter(tokens(text))).expect(text);
        assert_eq!(bracketed(text, &expr), expected);
    }
}

#[test]
fn the_newest_syntax_is_known() {
    let text = r#"
        type P = record(var 1..3: a) ++ tuple(list of opt int);
        enum E = {A, 'b c'} ++ F(1..2) ++ _(1..3);
        array[c in 1..n, _] of var set(1..2) of 1..f(c): x :: output :: doc("é");
        any: y = [(i, j): x[i, ..<j] | i, j in S where i < j, k = i + j, _ in 1..2,];
        z = [| a: b: | r: 1, 2, | s: 3, 4 |] ++ [| |1, 2|3, 4|, |5, 6|7, 8| |] ++ [| |];
        function any $T: g(any $T: v, int: w = 2, var $$E) ann: more :: promise_total = F^-1(F⁻¹(v));
        var int: h(int: i) = g(v: (i,), w: (a: 1).a);
        constraint :: "c\(1)" if a then b endif /\ '+'(1, 2) > 0 /\ x[1..] = <>;
        output :: "s" ["a"]; annotation mine; solve :: mine minimize y"#;
    let items = parse(text);
    for item in &items {
        assert!(
            !item.has_unknown_syntax()
                && item
                    .annotations
                    .iter()
                    .all(|it| !matches!(it.kind, Kind::Unknown(_))),
            "{}",
            &text[item.bytes.clone()]
        );
    }
    assert_eq!(items.len(), 11);
}

#[test]
fn what_is_not_known_spoils_only_its_own_item() {
    let deep = format!("{}1{}", "(".repeat(100_000), ")".repeat(100_000));
    let text = format!(
        r#"include "a;b.mzn"; /* ; */ var int: 'x;' = a @ b; constraint :: "zu groß; \"ä\"" f(1 1; 2);
        n = {deep}; weird [ ; ] ; constraint x{}; solve satisfy"#,
        " + x".repeat(100_000)
    );
    let items = parse(&text);
    let summary: Vec<_> = items
        .iter()
        .map(|it| (it.kind, it.name.as_deref(), it.has_unknown_syntax()))
        .collect();
    let expected = [
        (ItemKind::Include, Some("a;b.mzn"), false),
        (ItemKind::Declaration, Some("x;"), true),
        (ItemKind::Constraint, Some("zu groß; \"ä\""), true),
        (ItemKind::Assignment, Some("n"), true),
        (ItemKind::Unknown, None, true),
        (ItemKind::Constraint, None, false),
        (ItemKind::Solve, None, false),
    ];
    assert_eq!(summary, expected);
    assert_eq!(
        &text[items[2].body.as_ref().unwrap().bytes.clone()],
        "f(1 1; 2)"
    );
    assert!(
        outline(&text)
            .iter()
            .map(|it| &it.bytes)
            .eq(items.iter().map(|it| &it.bytes))
    );
}

#[test]
fn data_is_told_from_variables() {
    let head = "type Small = var 1..3; type Span = record(1..9: from, Small: to); type Loop = tuple(Loop, Loop);
        enum E; array[E] of Span: s; par Small: k; var set of E: chosen; any: again = again; Loop: l;
        function int: f(int: i) = i; function var int: f(var int: i) = i; test ok(var int: i) = true;";
    let data = [
        "k",
        "s[A].from",
        "f(k)",
        "ok(s[A].to)",
        "ub(s[A].to)",
        "[i | i in E where i > k]",
        "let { int: s = 1 } in s",
        "sum(s in E)(s)",
    ];
    let variables = [
        "s[A].to",
        "s",
        "f(s[A].to)",
        "[1, 2][s[A].to]",
        "[1 | i in chosen]",
        "again",
        "l.1",
        "let { var int: k } in 1",
        "if A in chosen then 1 else 2 endif",
    ];
    for text in data.into_iter().chain(variables) {
        let items = parse(&format!("{head} x = {text};"));
        let value = items.last().unwrap().body.as_ref().unwrap();
        assert_eq!(
            Globals::new(&items).scope().is_data(value),
            data.contains(&text),
            "{text}"
        );
    }
}

fn unparsed_under(folder: &Path, count: &mut usize, found: &mut Vec<String>) {
    for path in std::fs::read_dir(folder)
        .unwrap()
        .map(|it| it.unwrap().path())
    {
        if path.is_dir() {
            unparsed_under(&path, count, found);
        } else if path
            .extension()
            .is_some_and(|it| it == "mzn" || it == "dzn")
        {
            let text = crate::source::read_text(&path).unwrap();
            let is_unknown = |it: &Item| it.has(&|it| matches!(it.kind, Kind::Unknown(_)));
            let unknown = parse(&text).into_iter().filter(is_unknown);
            found.extend(unknown.map(|it| format!("{}: {:.200}", path.display(), &text[it.bytes])));
            *count += 1;
        }
    }
}

/// `FURTHER_MODELS` may name a further folder to parse.
#[test]
fn the_whole_standard_library_is_parsed() {
    let standard = crate::minizinc::driver::standard_library().unwrap();
    let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("assets");
    let further = std::env::var_os("FURTHER_MODELS").map(Into::into);
    let (mut count, mut found) = (0, Vec::new());
    for folder in [standard.parent().unwrap().into(), own]
        .into_iter()
        .chain::<Option<std::path::PathBuf>>(further)
    {
        unparsed_under(&folder, &mut count, &mut found);
    }
    assert!(
        count > 500 && found.is_empty(),
        "of {count} files: {found:#?}"
    );
}
