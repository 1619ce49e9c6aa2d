//! The files in `sessions/`. They are never saved again: every release must open them as they are.

use super::*;

/// A file with its nodes and solutions, its bookmarks, marks, boxes and breakpoints, and the sizes of
/// its conflicts.
type Contents = (&'static str, [usize; 2], [usize; 4], &'static [usize]);

const EXAMPLES: [Contents; 8] = [
    ("chuffed.ron", [77, 2], [0; 4], &[]),
    ("gecode.ron", [73, 2], [0; 4], &[]),
    ("learning.ron", [73, 2], [0; 4], &[]),
    ("dinner.ron", [5, 1], [1, 0, 0, 0], &[]),
    ("packing.ron", [97, 0], [1, 1, 1, 0], &[6]),
    ("roster.ron", [169, 0], [0, 1, 0, 0], &[8]),
    ("golomb.ron", [705, 6], [2, 0, 0, 1], &[]),
    ("money.ron", [7, 1], [1, 1, 0, 0], &[]),
];

#[test]
fn every_worked_example_opens_whole() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sessions");
    let names = folder.read_dir().unwrap().map(|it| it.unwrap().file_name());
    assert_eq!(
        names.filter(|name| name != "README.md").count(),
        EXAMPLES.len()
    );
    for (name, counts, noted, conflicts) in EXAMPLES {
        let driver = Driver::open(folder.join(name));
        let (tree, case) = (driver.tree(), driver.case());
        assert_eq!(
            [tree.node_count(), tree.solutions().len()],
            counts,
            "{name}"
        );
        assert!(!case.exploration.is_foreign, "{name}");
        let off = case.switches.off.len();
        assert_eq!(off, usize::from(name == "dinner.ron"), "{name}");
        let notes = &case.notes;
        let found = [
            notes.bookmarks.len(),
            notes.marks.len(),
            notes.folding.boxes.len(),
            notes.breakpoints.len(),
        ];
        assert_eq!(found, noted, "{name}");
        let sizes: Vec<_> = case
            .conflicts
            .all()
            .iter()
            .map(|it| it.members.len())
            .collect();
        assert_eq!(sizes, conflicts, "{name}");
        assert!(
            case.diagram()
                .is_some_and(|shown| shown.1.graph.node_count() > 0),
            "{name}"
        );
    }
}

#[test]
fn the_logs_of_format_2_keep_their_domains_nogoods_and_graphs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("sessions");
    for (name, domains, nogoods, has_constraints) in [
        ("gecode.ron", 6, 0, false),
        ("chuffed.ron", 0, 19, false),
        ("learning.ron", 0, 19, true),
    ] {
        let driver = Driver::open(folder.join(name));
        let account = driver
            .case()
            .inspection()
            .unwrap()
            .account
            .as_ref()
            .unwrap();
        assert_eq!(
            (account.domains.len(), account.objective),
            (domains, Some(11)),
            "{name}"
        );
        assert!(
            account
                .domains
                .iter()
                .all(|it| it.var.is_some() && it.ours.is_none())
        );
        let stop = investigator::engine::Stop::new();
        let analysis = investigator::internals::Analysis::new(&driver.case().run(), &stop).unwrap();
        assert_eq!(analysis.nogoods.count, nogoods, "{name}");
        let mut shapes = analysis.nogoods.shapes.iter();
        assert_eq!(shapes.any(|it| !it.constraints.is_empty()), has_constraints);
    }
}
