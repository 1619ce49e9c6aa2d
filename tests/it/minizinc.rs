//! Opening models: places, names and roles.

use std::path::PathBuf;

use investigator::engine::{Names, PropagatorId, Stop};
use investigator::minizinc::{Input, Loaded, Purpose};
use investigator::model::{Model, Role};
use investigator::search::Search;

use crate::{folder_with, model};

fn open(files: impl IntoIterator<Item = PathBuf>) -> Loaded {
    Input::new(files)
        .load(Purpose::Debug, &Stop::new())
        .unwrap_or_else(|error| panic!("{error}"))
}

fn open_text(text: &str) -> Model {
    let folder = folder_with(&[("m.mzn", text)]);
    open([folder.path().join("m.mzn")]).model
}

fn suspects(model: &Model) -> impl Iterator<Item = PropagatorId> {
    model
        .space()
        .propagator_ids()
        .filter(|&id| model.role(id) == Role::Constraint)
}

/// The text of the instance of each propagator that can be at fault, without repeats.
fn suspect_texts(model: &Model) -> Vec<&str> {
    let sources = &model.sources;
    let spans = suspects(model).map(|id| {
        sources
            .span_in_item(sources.instance(model.space().origin(id)))
            .unwrap()
    });
    let mut spans: Vec<_> = spans.collect();
    spans.sort();
    spans.dedup();
    spans
        .into_iter()
        .map(|span| sources.text(span).unwrap())
        .collect()
}

fn variable_names(model: &Model) -> Vec<String> {
    model
        .space()
        .variables()
        .map(|var| model.variable(var))
        .collect()
}

fn first_solution(model: &Model) -> Option<String> {
    let solution = Search::new(model.problem.clone()).next()?;
    Some(model.show(&solution, &Stop::new()).unwrap())
}

#[test]
fn constraints_know_their_item_instance_and_enum_bindings() {
    let model = open([model("faulty/roster.mzn")]).model;
    let sources = &model.sources;
    let instances = model
        .space()
        .propagator_ids()
        .map(|id| sources.instance(model.space().origin(id)));
    let mut early: Vec<_> = instances
        .filter(|&origin| sources.constraint_name(origin) == Some("early cover"))
        .collect();
    early.sort();
    early.dedup();
    assert_eq!(early.len(), 7);
    let tuesday = *early
        .iter()
        .find(|&&origin| sources.bindings(origin) == [("d", "Tue")])
        .unwrap();
    let span = sources.span_in_item(tuesday).unwrap();
    assert_eq!(
        (span.start, sources.text(span)),
        ((12, 46).into(), Some("staffed(d, Early, 1)"))
    );
    assert_eq!(variable_names(&model)[1], "roster[N1, Tue]");
}

#[test]
fn variables_are_named_by_declaration_definition_or_source_text() {
    let model = open_text(
        "enum C = {R, G}; array[C, 0..1] of var 1..5: x :: no_output; var C: 'größe'; var bool: b;
        array[1..2] of var int: copy = [x[G, 1], x[R, 0] + 1];
        constraint forall(c in C)(x[c, 0] = 2 -> x[c, 1] * x[c, 0] > 3);
        constraint x['größe', 1] > 2 \\/ b;",
    );
    let names = variable_names(&model);
    for expected in [
        "x[G, 1]",
        "größe",
        "copy[2]",
        "x[G, 1] · x[G, 0]",
        "x['größe', 1]",
    ] {
        assert!(
            names.iter().any(|name| name == expected),
            "{expected} in {names:?}"
        );
    }
    assert!(!names.iter().any(|name| name.contains("INTRODUCED")));
}

#[test]
fn loop_variables_get_enum_names_only_where_they_are_enums() {
    let model = open_text(
        "enum C = {R, G}; set of C: S = {G}; array[C] of var 1..9: x;
        constraint forall([x[c] != i | c in S, i in 2..card(C)]);
        constraint forall(c in index_set(x), d in G..G where c < d)(x[c] < x[d]);",
    );
    let bindings = suspects(&model).map(|id| model.sources.bindings(model.space().origin(id)));
    assert_eq!(
        bindings.collect::<Vec<_>>(),
        [[("c", "G"), ("i", "2")], [("c", "R"), ("d", "G")]]
    );
}

#[test]
fn a_loop_over_variables_binds_their_names() {
    let model = open_text(
        "array[1..2] of var 1..9: x; constraint forall(v in [x[2], x[1] * x[2]])(v != x[1]);",
    );
    let bindings = suspects(&model).map(|id| model.sources.bindings(model.space().origin(id)));
    assert_eq!(
        bindings.collect::<Vec<_>>(),
        [[("v", "x[2]")], [("v", "x[1] · x[2]")]]
    );
}

#[test]
fn only_total_definitions_are_background() {
    let shared = open([model("faulty/shared-subexpression.mzn")]).model;
    assert_eq!(suspects(&shared).count(), 3);
    let model = open_text(
        "var 0..9: i; var 0..3: d; var bool: b; array[1..3] of var 1..9: x;
        constraint b <-> i < d; constraint x[i] + x[1] * x[2] > 4;",
    );
    assert_eq!(
        suspect_texts(&model),
        ["b <-> i < d", "x[i] + x[1] * x[2] > 4"]
    );
    let role = |name| {
        model
            .space()
            .propagator_ids()
            .find(|&id| model.space().propagator(id).name() == name)
            .map(|id| model.role(id))
    };
    assert_eq!(role("element"), Some(Role::Constraint));
    assert!(matches!(role("times"), Some(Role::Definition(_))));
}

#[test]
fn a_collapsed_model_keeps_the_place_and_bindings_of_its_contradiction() {
    let loaded = open([model("faulty/self-pair.mzn")]);
    let (sources, origin) = (&loaded.model.sources, loaded.collapse.unwrap());
    assert_eq!(sources.user_text(origin), Some("pitch[a] != pitch[b]"));
    assert_eq!(sources.bindings(origin), [("a", "Red"), ("b", "Red")]);
    assert_eq!(loaded.model.warnings[0].notes, ["with a = Red, b = Red"]);
}

#[test]
fn spans_are_exact_beyond_ascii() {
    let model = open([model("edges/größe & co.mzn")]).model;
    assert_eq!(suspect_texts(&model), ["'größe' > 6", "'größe' < 3"]);
    let first = model.space().origin(suspects(&model).next().unwrap());
    assert_eq!(
        model.sources.constraint_name(first),
        Some("zu groß; <b>|\"ä\"")
    );
}

#[test]
fn flatzinc_opens_without_its_source_and_json_agrees_with_text() {
    for name in ["bounds", "deadline"] {
        let [text, json] = ["fzn", "fzn.json"]
            .map(|extension| open([model(&format!("flatzinc-2.10/{name}.{extension}"))]).model);
        let summary = |model: &Model| {
            let place = |id| {
                model
                    .sources
                    .span_in_item(model.space().origin(id))
                    .unwrap()
                    .start
            };
            let mut places: Vec<_> = suspects(model).map(place).collect();
            places.sort();
            places
        };
        assert_eq!(summary(&text), summary(&json));
        assert!(summary(&text).iter().all(|place| place.line < 20));
        assert_eq!((first_solution(&text), first_solution(&json)), (None, None));
    }
}

#[test]
fn files_as_people_save_them_give_the_same_model() {
    let text = "% größe\r\ninclude \"../parts/rule.mzn\";\r\nint: n;\tvar 1..n: x;\r\n\tconstraint x > 2;\r\noutput [\"x is \\(x)\"];";
    let utf16 = |text: &str| {
        format!("\u{FEFF}{text}")
            .encode_utf16()
            .flat_map(u16::to_le_bytes)
            .collect()
    };
    let latin1 = |text: &str| text.chars().map(|character| character as u8).collect();
    let marked = |text: &str| format!("\u{FEFF}{text}").into_bytes();
    let encodings: [fn(&str) -> Vec<u8>; 3] = [utf16, latin1, marked];
    for encode in encodings {
        let files = [
            ("mé dir/M.MZN", text),
            ("parts/rule.mzn", "/* é */ constraint x != 3;"),
            ("N.DZN", "n = 4;"),
        ];
        let folder = folder_with(&files.map(|(name, text)| (name, encode(text))));
        let model = open(["N.DZN", "mé dir/M.MZN"].map(|name| folder.path().join(name))).model;
        assert_eq!(suspect_texts(&model), ["x > 2", "x != 3"]);
        assert_eq!(first_solution(&model).as_deref(), Some("x is 4"));
        assert_eq!(
            std::fs::read_dir(folder.path().join("mé dir"))
                .unwrap()
                .count(),
            1
        );
    }
}

#[test]
fn includes_are_found_by_folder_and_by_absolute_path() {
    let folder = folder_with(&[
        ("lib/rule.mzn", "constraint x > 5;"),
        ("far.mzn", "constraint x != 1;"),
    ]);
    let main = format!(
        "include \"rule.mzn\"; include {:?}; var 1..n: x; int: n;",
        folder.path().join("far.mzn")
    );
    std::fs::write(folder.path().join("m.mzn"), main).unwrap();
    let mut input = Input::new([folder.path().join("m.mzn")]);
    input.include_folders.push(folder.path().join("lib"));
    input.definitions.push("n = 3".into());
    let loaded = input.load(Purpose::Debug, &Stop::new()).unwrap();
    assert_eq!(first_solution(&loaded.model), None);

    std::fs::write(folder.path().join("lib/rule.mzn"), "constraint x < 3;").unwrap();
    let again = input.load(Purpose::Debug, &Stop::new()).unwrap();
    assert_eq!(first_solution(&again.model).as_deref(), Some("x = 2;\n"));
}

#[cfg(target_os = "linux")]
#[test]
fn a_file_whose_name_is_not_utf8_keeps_its_source() {
    use std::os::unix::ffi::OsStrExt;

    let folder = tempfile::tempdir().unwrap();
    let path = folder
        .path()
        .join(std::ffi::OsStr::from_bytes(b"caf\xE9.mzn"));
    std::fs::write(&path, "var 1..9: x; constraint x != 3;").unwrap();
    let model = open([path]).model;
    let origin = model.space().origin(suspects(&model).next().unwrap());
    let span = model.sources.user_span(origin).unwrap();
    assert!(
        model
            .sources
            .file(span.file)
            .name()
            .ends_with("caf\u{FFFD}.mzn")
    );
}

#[test]
fn an_optional_variable_is_named_by_its_two_parts() {
    let model = open_text(
        "enum C = {R, G}; array[C] of var opt C: x; var opt bool: b; var opt 0.5..1.0: f;
        array[1..3] of var opt int: some = [<>, 4, x[R]]; var opt bool: never = <>;
        constraint occurs(x[R]) /\\ x[R] > R /\\ absent(x[G]) /\\ absent(b) /\\ absent(f);",
    );
    let solution = Search::new(model.problem.clone()).next().unwrap();
    let value = |name: &str, position: usize| {
        let mut arrays = model.catalog.arrays().iter();
        let array = arrays.find(|array| array.name == name).unwrap();
        model.describe_domain(&solution, array.elements[position])
    };
    assert_eq!(
        [
            value("deopt(x)", 0),
            value("occurs(x)", 0),
            value("occurs(x)", 1)
        ],
        ["G", "true", "false"]
    );
    assert_eq!(
        [
            value("occurs(some)", 0),
            value("deopt(some)", 1),
            value("occurs(never)", 0)
        ],
        ["false", "4", "false"]
    );
    assert!(variable_names(&model).contains(&"deopt(x)[R]".to_owned()));
}

#[test]
fn a_constant_that_the_compiler_made_a_variable_goes_by_its_value() {
    let model = open_text("var set of 1..3: s; constraint card(s) = 2;");
    // MiniZinc 2.6 does that, and 2.10 does not.
    let names = variable_names(&model);
    assert!(names == ["s", "2"] || names == ["s"], "{names:?}");
}

#[test]
fn a_field_never_goes_by_the_name_of_its_whole_record() {
    // What MiniZinc 2.10 makes of `var record(1..3: a, 1..3: b): r`, without and with the probe.
    let fields = r#"
        var 1..3: X_INTRODUCED_0_ :: output_var :: mzn_path("m.mzn|1|31|1|31|id|r;m.mzn|1|1|1|31|vd;");
        var 1..3: X_INTRODUCED_1_ :: output_var :: mzn_path("m.mzn|1|31|1|31|id|r;m.mzn|1|1|1|31|vd;");"#;
    let asked = r#"
        constraint investigator_declares("r.a", [], [X_INTRODUCED_0_]);
        constraint investigator_declares("r.b", [], [X_INTRODUCED_1_]);"#;
    for (items, expected, declared) in [("", ["r #1", "r #2"], 0), (asked, ["r.a", "r.b"], 2)] {
        let folder = folder_with(&[("m.fzn", format!("{fields}{items} solve satisfy;"))]);
        let model = open([folder.path().join("m.fzn")]).model;
        assert_eq!(variable_names(&model), expected);
        assert_eq!(model.catalog.arrays().len(), declared);
    }
}

#[test]
fn a_warning_gives_no_value_for_a_loop_that_the_compiler_has_left() {
    let model = open_text(
        "array[1..2] of var 1..3: x; constraint forall(i in 1..3)(x[i] > 1 \\/ x[1] = 1);",
    );
    let warning = model.warnings[0].to_string();
    assert!(
        warning.contains("out of bounds") && !warning.contains("<expression>"),
        "{warning}"
    );
}

#[test]
fn the_library_prints_an_enum_by_name_however_it_is_formatted() {
    let model = open_text(
        r#"enum E = {A, B}; var E: x; constraint x > A;
        output [format(x), format([x]), show(x), "\(x)"];"#,
    );
    let solution = Search::new(model.problem.clone()).next().unwrap();
    let text = model.show(&solution, &Stop::new()).unwrap();
    assert_eq!(text.trim_end(), "B[B]BB");
}
