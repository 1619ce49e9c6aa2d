//! What several targets do with an input that was accepted.

use std::sync::LazyLock;
use std::time::Duration;

use investigator::engine::{Names, Stop};
use investigator::internals::{Analysis, Comparison, Flattened, Replayer, Run};
use investigator::minizinc::{Loaded, Purpose};
use investigator::search::{Outcome, Search};

/// The memory that a recorded tree may take, in bytes.
pub const TREE_LIMIT: usize = 16 << 20;

/// The models of the recorded runs among the seeds.
pub static RECORDED: LazyLock<[Loaded; 3]> = LazyLock::new(|| {
    [
        include_str!("../../tests/models/runs/queens.gecode.fzn"),
        include_str!("../../tests/models/runs/queens.chuffed.fzn"),
        include_str!("../../tests/models/runs/ruler.gecode.fzn"),
    ]
    .map(|text| {
        let flattened = Flattened::from_flatzinc("m.fzn", text, Purpose::Debug);
        flattened.load().unwrap()
    })
});

/// A sound model may be hard. Work that goes on long after this has ignored the request to stop.
pub fn briefly() -> Stop {
    Stop::new().after(Duration::from_millis(20))
}

/// Posts FlatZinc for each purpose, names its variables, and looks for a solution to print.
pub fn load_and_search(text: &str) {
    for purpose in [Purpose::Debug, Purpose::Solve] {
        let loaded = match Flattened::from_flatzinc("m.fzn", text, purpose).load() {
            Ok(loaded) => loaded,
            Err(error) => return assert!(error.to_string().starts_with("error")),
        };
        for var in loaded.model.space().variables().take(100) {
            assert!(!loaded.model.variable(var).is_empty());
        }
        let mut search = Search::new(loaded.model.problem.clone());
        if search.advance(&briefly()) == Outcome::Solution {
            assert!(loaded.flat_solution(search.space()).is_some());
        }
    }
}

/// Analyses a tree, compares it with its copy, and replays its last nodes.
pub fn analyse(run: &Run) {
    if let Some(analysis) = Analysis::new(run, &briefly()) {
        analysis.effort.findings();
    }
    let tree = run.tree.read().clone();
    let copy = Run {
        model: run.model.clone(),
        tree: std::sync::Arc::new(tree.clone().into()),
    };
    Comparison::new([run, &copy], &briefly());
    let mut replayer = Replayer::new(&run.model.problem);
    for node in tree.nodes().rev().take(4) {
        tree.address(node);
        replayer.space(&tree.steps(node), &briefly());
    }
}
