//! No signal that ends a command leaves a temporary folder behind.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use tempfile::TempDir;

/// The first solution is immediate, and the proof that it is the best takes for ever.
const ENDLESS: &str = "array[1..20] of var 1..20: hole; var 0..1: outside;
    constraint forall(i in 1..20)(hole[i] < 20 + outside);
    constraint forall(i, j in 1..20 where i < j)(hole[i] != hole[j]);
    solve :: int_search([outside], input_order, indomain_max) minimize outside;
    output [\"outside = \\(outside)\"];";

/// `solve` once it has printed a solution, and the folder that has its temporary ones in `tmp`.
fn solving(launcher: &str) -> (Child, TempDir) {
    let folder = crate::folder_with(&[("m.mzn", ENDLESS)]);
    std::fs::create_dir(folder.path().join("tmp")).unwrap();
    let mut child = Command::new("env")
        .args([launcher, env!("CARGO_BIN_EXE_investigator")])
        .args(["solve", "-a", "m.mzn"])
        .current_dir(&folder)
        .env("TMPDIR", folder.path().join("tmp"))
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut lines = BufReader::new(child.stdout.as_mut().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap() == "----------"));
    assert!(temporary_folders(&folder) > 0);
    (child, folder)
}

fn temporary_folders(folder: &TempDir) -> usize {
    folder.path().join("tmp").read_dir().unwrap().count()
}

fn send(signal: &str, child: &Child) {
    let pid = child.id().to_string();
    let status = Command::new("kill").args([signal, &pid]).status();
    assert!(status.unwrap().success());
}

#[test]
fn a_signal_leaves_no_temporary_folder() {
    for signal in ["-HUP", "-INT", "-TERM"] {
        let (mut child, folder) = solving("--default-signal=HUP");
        send(signal, &child);
        let code = child.wait().unwrap().code();
        assert_eq!((code, temporary_folders(&folder)), (Some(0), 0), "{signal}");
    }
}

#[test]
fn a_hangup_stays_ignored_under_nohup() {
    let (mut child, _folder) = solving("nohup");
    let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
    send("-TERM", &child);
    child.wait().unwrap();
    let ignored = status.lines().find_map(|it| it.strip_prefix("SigIgn:\t"));
    let ignored = u64::from_str_radix(ignored.unwrap(), 16).unwrap();
    assert_eq!(ignored & 1, 1, "the lowest bit is that of SIGHUP");
}
