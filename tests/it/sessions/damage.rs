//! Sessions that are not as they were written.

use std::io::{Read, Write};

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use super::*;

/// The text of an annotated session, and a path to try others at.
fn saved(file: impl Into<PathBuf>) -> (String, PathBuf, tempfile::TempDir) {
    let (folder, mut driver) = (tempfile::tempdir().unwrap(), Driver::open(file));
    let path = folder.path().join("session.ron");
    driver.annotate();
    driver.apply(Command::Save(path.clone()));
    (std::fs::read_to_string(&path).unwrap(), path, folder)
}

/// The same, with no checksum to give an edit away.
fn unsealed(text: &str) -> String {
    text[..text.rfind(", checksum").unwrap()].to_owned()
}

fn open_text(path: &Path, text: impl AsRef<[u8]>) -> Result<Driver, String> {
    std::fs::write(path, text).unwrap();
    let mut driver = Driver::new();
    let error = driver.attempt(Command::Open(Input::new([path])));
    error.map_or(Ok(driver), Err)
}

/// `text` with another value for the string field `name`.
fn with_field(text: &str, name: &str, change: impl FnOnce(&str) -> String) -> String {
    let field = text.find(&format!(" {name}: ")).unwrap();
    let start = field + text[field..].find('"').unwrap() + 1;
    let end = start + text[start..].find('"').unwrap();
    [&text[..start], &change(&text[start..end]), &text[end..]].concat()
}

fn with_tree(text: &str, change: impl FnOnce(&mut Vec<u8>)) -> String {
    with_field(text, "nodes", |packed| {
        let (compressed, mut bytes) = (
            STANDARD.decode(packed.replace('\n', "")).unwrap(),
            Vec::new(),
        );
        flate2::read::ZlibDecoder::new(&compressed[..])
            .read_to_end(&mut bytes)
            .unwrap();
        change(&mut bytes);
        let mut encoder = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::none());
        encoder.write_all(&bytes).unwrap();
        STANDARD.encode(encoder.finish().unwrap())
    })
}

#[test]
fn each_kind_of_damage_is_named() {
    let (text, path, _folder) = saved("example:money");
    let cases = [
        (text[..text.len() / 2].to_owned(), "it is truncated"),
        (text[..20].to_owned(), "it is truncated"),
        (String::new(), "it is truncated"),
        (text.replace("two", "too"), "checksum does not match"),
        (text.replace("version: 1", "version: 3"), "newer release"),
        ("(name: \"other\")".into(), "not a saved session"),
        (
            unsealed(&text).replace("marks: [", "marks: "),
            "is damaged: line",
        ),
        (
            with_tree(&unsealed(&text), |bytes| bytes.truncate(9)),
            "search tree cannot be read",
        ),
    ];
    for (text, expected) in cases {
        let error = open_text(&path, text).err().unwrap();
        assert!(error.contains(expected), "{expected}: {error}");
    }
    open_text(&path, format!("\u{FEFF}{}", text.replace('\n', "\r\n"))).unwrap();
    let bare = "(version: 1, later: [1], model: Example(\"money\"))\n// end of session";
    assert_eq!(open_text(&path, bare).unwrap().tree().solutions().len(), 1);
}

#[test]
fn a_tree_from_an_engine_that_propagates_otherwise_is_kept_and_said_to_differ() {
    let (text, path, _folder) = saved(model("faulty/packing.mzn"));
    let tree = Driver::open(&path).tree();
    let other = with_field(&unsealed(&text), "probes", |_| "0:00000000".into());
    let mut driver = open_text(&path, other).unwrap();
    assert!(driver.case().exploration.is_foreign && driver.0.saving.file.is_none());
    assert_same(&tree, &driver.tree());
    driver.apply(Command::Save(path.clone()));
    let mut driver = Driver::open(&path);
    assert!(driver.case().exploration.is_foreign);
    driver.apply(Command::Reset);
    assert!(!driver.case().exploration.is_foreign);
}

#[test]
fn a_node_that_no_probe_covers_is_checked_when_it_is_shown() {
    let folder = tempfile::tempdir().unwrap();
    let (path, mut driver) = (folder.path().join("s.ron"), Driver::open("example:money"));
    driver.apply(Command::Reset);
    driver.apply(Command::Save(path.clone()));
    // One node, no decisions, one root, and no solutions: the root is said to have failed.
    let text = unsealed(&std::fs::read_to_string(&path).unwrap());
    let driver = open_text(
        &path,
        with_tree(&text, |bytes| *bytes = vec![1, 0, 1, 0, 2, 0]),
    )
    .unwrap();
    assert!(driver.case().exploration.is_foreign);
}

#[test]
fn an_engine_that_numbers_otherwise_finds_everything_by_name() {
    let (text, path, _folder) = saved(model("faulty/roster.mzn"));
    let first = Driver::open(&path);
    let shifted = (unsealed(&text).replace("number: ", "number: 1"))
        .replace("numbering: ", "numbering: 1, was: ")
        .replacen("was: ", "once: ", 1);
    let second = open_text(&path, shifted).unwrap();
    assert!(second.0.news().is_empty() && !second.case().exploration.is_foreign);
    assert_same(&first.tree(), &second.tree());
    assert_eq!(first.case().notes, second.case().notes);
    assert_eq!(
        first.case().conflicts.report,
        second.case().conflicts.report
    );
}

#[test]
fn mutated_sessions_are_refused_or_usable() {
    const NUMBERS: [&str; 6] = ["0", "1", "7", "99", "4294967295", "18446744073709551615"];
    let rounds = std::env::var("MUTATIONS").map_or(60, |it| it.parse().unwrap());
    let (mut opened, mut refused) = (0, 0);
    for file in ["example:money".into(), model("faulty/cycles.mzn")] {
        let (text, path, _folder) = saved(file);
        let text = unsealed(&text);
        let numbers: Vec<usize> = (1..text.len())
            .filter(|&at| {
                text.as_bytes()[at].is_ascii_digit() && b" ([".contains(&text.as_bytes()[at - 1])
            })
            .collect();
        for seed in 0..rounds {
            let mut random = fastrand::Rng::with_seed(seed);
            let mutant = match seed % 4 {
                0 => with_tree(&text, |bytes| {
                    let at = random.usize(..bytes.len());
                    bytes[at] ^= 1 << random.u8(..8);
                }),
                1 => {
                    let mut lines: Vec<_> = text.lines().collect();
                    lines.remove(random.usize(..lines.len()));
                    lines.join("\n")
                }
                _ => {
                    let at = numbers[random.usize(..numbers.len())];
                    let rest = text[at..].trim_start_matches(|it: char| it.is_ascii_digit());
                    [&text[..at], random.choice(NUMBERS).unwrap(), rest].concat()
                }
            };
            match open_text(&path, mutant) {
                Ok(mut driver) => {
                    opened += 1;
                    driver.marks();
                    driver.explore(Reach::OneNode);
                    driver.apply(Command::Forward);
                }
                Err(error) => {
                    refused += 1;
                    assert!(!error.contains("panicked"), "seed {seed}: {error}");
                }
            }
        }
    }
    assert!(opened > 0 && refused > 0);
}

#[test]
fn a_part_over_the_limit_is_not_called_damaged() {
    // After a full flush, the same bytes stand for a further mebibyte of zeros.
    let (mut compress, mut block) = (
        flate2::Compress::new(flate2::Compression::best(), false),
        Vec::with_capacity(1 << 12),
    );
    (compress.compress_vec(&vec![0; 1 << 20], &mut block, flate2::FlushCompress::Full)).unwrap();
    let large = STANDARD.encode([&[0x78, 0x9c], &block.repeat(2049)[..]].concat());
    let (text, path, _folder) = saved("example:money");
    let error = open_text(&path, with_field(&unsealed(&text), "nodes", |_| large));
    let error = error.err().unwrap();
    assert!(
        error.contains("search tree is larger than the limit of 2 GiB")
            && !error.contains("damaged"),
        "{error}"
    );
}
