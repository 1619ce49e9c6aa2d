//! What a saved session costs for a large tree: its size, and the time to save and to open it.
//! Needs `minizinc`.

use std::time::{Duration, Instant};

use investigator::internals::{Command, Reach, Session, TreeCommand};
use investigator::minizinc::Input;

/// Search stops when its tree takes up this many bytes, at 24 a node.
const MEMORY: usize = 120_000_000;

fn timed(session: &mut Session, command: Command) -> Duration {
    let start = Instant::now();
    session.apply(command);
    session.finish(Duration::MAX);
    assert_eq!(session.error, None);
    start.elapsed()
}

fn node_count(session: &Session) -> usize {
    let case = session.case.as_ref().unwrap();
    case.exploration.tree.read().node_count()
}

fn main() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("large.ron");
    for (model, data) in [("queens", "queens-24"), ("even-split", "even-split-27")] {
        let files = [format!("{model}.mzn"), format!("{data}.dzn")]
            .map(|name| format!("{}/benches/models/{name}", env!("CARGO_MANIFEST_DIR")));
        let (mut first, mut second) = (Session::new(|| {}), Session::new(|| {}));
        first.apply(Command::Open(Input::new(files)));
        while first.case.is_none() {
            first.finish(Duration::from_millis(10));
            assert_eq!(first.error, None);
        }
        timed(&mut first, Command::Stop);
        timed(&mut first, Command::SetMemoryLimit(MEMORY));
        timed(&mut first, Command::Tree(TreeCommand::Explore(Reach::All)));
        let saving = timed(&mut first, Command::Save(path.clone()));
        let opening = timed(&mut second, Command::Open(Input::new([&path])));
        let (nodes, bytes) = (node_count(&second), path.metadata().unwrap().len());
        assert_eq!(nodes, node_count(&first));
        println!(
            "{data}: {nodes} nodes in {bytes} bytes ({:.2} a node), saved in {saving:.2?}, opened in {opening:.2?}",
            bytes as f64 / nodes as f64
        );
    }
}
