//! What recording other solvers costs, whether its counts are right, and how long a merge takes.
//!
//! It needs a MiniZinc whose Gecode and Chuffed have `--cp-profiler`, such as the bundle's.

use std::io::{BufReader, Read};
use std::net::TcpStream;
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::time::{Duration, Instant};

use investigator::engine::Stop;
use investigator::internals::{Batch, Comparison, Listener, Run, Searcher};
use investigator::minizinc::{Input, Loaded, Purpose};

const ROUNDS: usize = 5;

fn load(model: &str, data: &str) -> (Input, Loaded) {
    let mut input = Input::new([format!(
        "{}/benches/models/{model}.mzn",
        env!("CARGO_MANIFEST_DIR")
    )]);
    input.definitions.push(data.into());
    let loaded = input.load(Purpose::Debug, &Stop::new()).unwrap();
    (input, loaded)
}

fn record(loaded: &Loaded, searcher: &Searcher, memory_limit: usize) -> Run {
    let batch = Batch {
        loaded,
        wants_all: true,
        wants_profile: false,
        memory_limit,
        on_growth: &|_| {},
    };
    Run {
        tree: batch.run(searcher, &Stop::new()).unwrap().tree,
        model: loaded.model.clone().into(),
    }
}

/// Runs a solver while `take` has its stream. Gives the solver's own time and statistics.
fn solve<T: Send>(
    solver: &str,
    flatzinc: &Path,
    take: impl FnOnce(TcpStream) -> T + Send,
) -> (f64, String, T) {
    let listener = Listener::new(0).unwrap();
    let mut command = Command::new("minizinc");
    command.args([
        "--solver",
        solver,
        "-a",
        "-s",
        "--cp-profiler",
        &format!("1,{}", listener.port()),
    ]);
    command.arg(flatzinc).stderr(Stdio::inherit());
    let start = Instant::now();
    std::thread::scope(|scope| {
        let taken = scope.spawn(|| {
            let stream = listener
                .accept(|| start.elapsed() > Duration::from_secs(60))
                .expect("the solver connects");
            stream.set_nonblocking(false).unwrap();
            take(stream)
        });
        let output = command.output().unwrap().stdout;
        (
            start.elapsed().as_secs_f64(),
            String::from_utf8(output).unwrap(),
            taken.join().unwrap(),
        )
    })
}

/// Nodes, failures, solutions and restarts, counted without the product's reader.
fn count_messages(stream: TcpStream) -> [u64; 4] {
    let (mut stream, mut counts, mut length) = (BufReader::new(stream), [0; 4], [0; 4]);
    while stream.read_exact(&mut length).is_ok() {
        let mut message = vec![0; u32::from_ne_bytes(length) as usize];
        stream.read_exact(&mut message).unwrap();
        let status = (message[0] == 0).then(|| message[33]);
        let kinds = [
            matches!(status, Some(0..3)),
            status == Some(1),
            status == Some(0),
            message[0] == 3,
        ];
        (counts.iter_mut().zip(kinds)).for_each(|(count, is_it)| *count += u64::from(is_it));
    }
    counts
}

fn keeping_up(solver: &str, model: &str, data: &str) {
    let ((input, loaded), folder) = (load(model, data), tempfile::tempdir().unwrap());
    let flatzinc = folder.path().join("model.fzn");
    let mut compiler = Command::new("minizinc");
    compiler.args([
        "-c",
        "--no-output-ozn",
        "--solver",
        solver,
        "-D",
        data,
        "--fzn",
    ]);
    assert!(
        compiler
            .arg(&flatzinc)
            .args(&input.files)
            .status()
            .unwrap()
            .success()
    );
    let (_, output, sent) = solve(solver, &flatzinc, count_messages);
    let mut times = [Vec::new(), Vec::new()];
    for _ in 0..ROUNDS {
        let discard = |mut stream: TcpStream| {
            let mut chunk = vec![0; 1 << 18];
            while stream.read(&mut chunk).is_ok_and(|it| it > 0) {}
        };
        times[0].push(solve(solver, &flatzinc, discard).0);
        let (time, _, run) = solve(solver, &flatzinc, |stream| {
            record(
                &loaded,
                &Searcher::Connection(Arc::new(stream), Some(solver.into())),
                2_000_000_000,
            )
        });
        times[1].push(time);
        let it = run.tree.read().statistics();
        assert_eq!([it.nodes, it.failures, it.solutions, it.restarts], sent);
    }
    let [discarded, recorded] = times.map(|mut it| {
        it.sort_by(f64::total_cmp);
        it[ROUNDS / 2]
    });
    let own = |name: &str| {
        output
            .split_once(&format!(": {name}="))
            .and_then(|it| it.1.lines().next())
    };
    println!(
        "{solver} on {model} ({data}): {discarded:.2} s discarded, {recorded:.2} s recorded, ratio {:.2}; {} nodes and {} failures as sent, {} and {} in its statistics",
        recorded / discarded,
        sent[0],
        sent[1],
        own("nodes").unwrap(),
        own("failures").unwrap(),
    );
}

/// The second tree has a copy of the first's nodes, so the merge has to visit them all.
fn merging() {
    let loaded = load("queens", "n = 14").1;
    let start = Instant::now();
    let first = record(&loaded, &Searcher::Plain, 80_000_000);
    let (searching, tree) = (start.elapsed(), first.tree.read().clone());
    let nodes = tree.node_count();
    let second = Run {
        model: first.model.clone(),
        tree: Arc::new(tree.into()),
    };
    let start = Instant::now();
    let comparison = Comparison::new([&first, &second], &Stop::new()).unwrap();
    assert!(nodes >= 5_000_000 && comparison.merged.shared == nodes as u64);
    println!(
        "merging two trees of {nodes} nodes: {:.2?}, against {searching:.2?} to search one",
        start.elapsed()
    );
}

fn main() {
    merging();
    keeping_up("gecode", "queens", "n = 11");
    keeping_up("gecode", "golomb", "marks = 9");
    keeping_up("chuffed", "queens", "n = 10");
    keeping_up("chuffed", "golomb", "marks = 9");
}
