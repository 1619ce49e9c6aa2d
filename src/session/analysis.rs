//! What the profiler makes of a whole run, and of two.

use std::sync::Arc;
use std::time::Duration;

use serde::Serialize;

use super::{Case, Derived, Profile, Workers};
use crate::engine::Stop;
use crate::explain::Subject;
use crate::graph::label::{count, number};
use crate::model::Model;
use crate::profiler::{Effort, Merged, Nogoods, Repeat, Timeline, merge};
use crate::search::SharedTree;

/// A tree with the model that it is of.
#[derive(Clone)]
pub struct Run {
    pub model: Arc<Model>,
    pub tree: Arc<SharedTree>,
}

/// Why a search took as long as it did.
#[derive(Clone, Debug, Serialize)]
pub struct Analysis {
    #[serde(flatten)]
    pub effort: Effort,
    #[serde(skip)]
    pub timeline: Timeline,
    pub repeats: Vec<Repeat>,
    pub nogoods: Nogoods,
}

impl Analysis {
    /// Everything but the conflicts of the repeats, unless `stop` is requested first.
    pub fn new(Run { model, tree }: &Run, stop: &Stop) -> Option<Self> {
        // Search and the window get the tree between the steps.
        let effort = Effort::new(model, &tree.read());
        let timeline = Timeline::new(model, &tree.read(), stop)?;
        let repeats = Repeat::find(model, &tree.read(), stop)?;
        let nogoods = Nogoods::new(model, &tree.read());
        Some(Self {
            effort,
            timeline,
            repeats,
            nogoods,
        })
    }

    pub fn explain(&mut self, subject: &Subject, stop: &Stop) {
        self.repeats
            .iter_mut()
            .for_each(|it| it.explain(subject, stop));
    }
}

/// Two runs side by side.
#[derive(Clone, Debug, Serialize)]
pub struct Comparison {
    pub runs: [Effort; 2],
    #[serde(flatten)]
    pub merged: Merged,
    /// The costs of each plain search, from running it again for as many nodes or for a second.
    #[serde(skip)]
    pub profiles: [Option<Profile>; 2],
    #[serde(skip)]
    pub models: [ModelOf; 2],
}

/// The model that a profile's rows refer to.
#[derive(Clone)]
pub struct ModelOf(pub Arc<Model>);

impl std::fmt::Debug for ModelOf {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.name)
    }
}

impl Comparison {
    /// Everything but the profiles. The runs must have different trees.
    pub fn new(runs: [&Run; 2], stop: &Stop) -> Option<Self> {
        let trees = runs.map(|run| run.tree.read());
        let both = [0, 1].map(|side| (&*runs[side].model, &*trees[side]));
        Some(Self {
            merged: merge(both, stop)?,
            runs: both.map(|(model, tree)| Effort::new(model, tree)),
            profiles: [None, None],
            models: runs.map(|run| ModelOf(run.model.clone())),
        })
    }

    /// What the two are compared by, each with its value in both.
    pub fn rows(&self) -> Vec<[String; 3]> {
        let row = |title: &str, value: &dyn Fn(&Effort) -> String| {
            [title.into(), value(&self.runs[0]), value(&self.runs[1])]
        };
        let mut rows = vec![
            row("search", &|it| it.solver.clone()),
            row("complete", &|it| {
                if it.exhausted {
                    "yes"
                } else {
                    "not known to be"
                }
                .into()
            }),
            row("nodes", &|it| number(it.nodes)),
            row("failures", &|it| number(it.failures)),
            row("solutions", &|it| number(it.solutions)),
            row("restarts", &|it| number(it.restarts)),
            row("depth", &|it| number(it.depth)),
        ];
        if self.runs.iter().any(|it| !it.objectives.is_empty()) {
            let latest = |it: &Effort| {
                let values = Vec::from_iter(it.objectives.iter().map(|it| &*it.objective));
                let shown = values[values.len().saturating_sub(4)..].join(", ");
                if values.len() > 4 {
                    format!("…, {shown}")
                } else {
                    shown
                }
            };
            rows.push(row("objectives", &latest));
            rows.push(row("nodes to the best", &|it| {
                it.nodes_to_best.map(number).unwrap_or_default()
            }));
        }
        let mut names = Vec::new();
        for family in self
            .runs
            .iter()
            .flat_map(|it| it.branched_on.iter().take(4))
        {
            if !names.contains(&&family.name) {
                names.push(&family.name);
                let nodes = |it: &Effort| {
                    it.branched_on
                        .iter()
                        .find(|it| it.name == family.name)
                        .map_or(0, |it| it.nodes)
                };
                rows.push(row(&format!("branches on {}", family.name), &|it| {
                    number(nodes(it))
                }));
            }
        }
        rows
    }

    /// How much of their trees the two share.
    pub fn summary(&self) -> String {
        let shared = count(self.merged.shared, "node");
        match self.merged.count {
            0 => format!("the trees are the same, with {shared}"),
            partings => format!(
                "the trees share {shared}, and part at {}",
                count(partings, "place")
            ),
        }
    }

    pub fn add_profiles(&mut self, runs: [&Run; 2], stop: &Stop) {
        self.profiles = runs.map(|Run { model, tree }| {
            let nodes = Some(tree.read())
                .filter(|it| it.log().is_none())
                .map(|it| it.statistics().nodes);
            nodes.map(|nodes| Profile::of_first(model, nodes, &stop.after(Duration::from_secs(1))))
        });
    }
}

/// The analyses of a case. Each is worked out once it is wanted, whenever search rests.
#[derive(Default)]
pub struct Analyses {
    /// The run before the present one.
    pub earlier: Option<Run>,
    pub wants_analysis: bool,
    pub wants_comparison: bool,
    analysis: Derived<u64, Analysis>,
    explained: Derived<u64, Analysis>,
    comparison: Derived<u64, Comparison>,
}

impl Analyses {
    pub fn analysis(&self) -> Option<&Arc<Analysis>> {
        self.explained.get().or(self.analysis.get())
    }

    /// Whether the conflicts of the repeats have been looked for.
    pub fn is_explained(&self) -> bool {
        self.explained.get().is_some()
    }

    pub fn comparison(&self) -> Option<&Arc<Comparison>> {
        self.comparison.get()
    }

    pub fn is_busy(&self) -> bool {
        self.analysis.is_busy() || self.explained.is_busy() || self.comparison.is_busy()
    }

    /// Drops the work under way, so that search can have the tree.
    fn give_way(&mut self) {
        self.analysis.abandon();
        self.explained.abandon();
        self.comparison.abandon();
    }

    fn update(&mut self, run: Run, revision: u64, subject: Option<&Subject>, workers: &Workers) {
        if self.analysis.collect() {
            self.explained.clear();
        }
        self.explained.collect();
        self.comparison.collect();
        if self.wants_analysis {
            let run = run.clone();
            (self.analysis).want(workers, revision, |_| {
                move |stop: &Stop| Analysis::new(&run, stop)
            });
        }
        if let Some((analysis, subject)) = self
            .analysis
            .get()
            .zip(subject)
            .filter(|_| !self.analysis.is_busy())
        {
            self.explained.want(workers, self.analysis.revision(), |_| {
                let (analysis, subject) = (analysis.clone(), subject.clone());
                move |stop: &Stop| {
                    let mut analysis = Analysis::clone(&analysis);
                    analysis.explain(&subject, stop);
                    Some(analysis)
                }
            });
        }
        if let Some(earlier) = self.earlier.clone().filter(|_| self.wants_comparison) {
            self.comparison.want(workers, revision, |_| {
                move |stop: &Stop| {
                    let mut comparison = Comparison::new([&earlier, &run], stop)?;
                    comparison.add_profiles([&earlier, &run], stop);
                    Some(comparison)
                }
            });
        }
    }
}

impl Case {
    /// Its tree as it is now, and will be.
    pub fn run(&self) -> Run {
        Run {
            model: self.model.clone(),
            tree: self.exploration.tree.clone(),
        }
    }

    pub(super) fn update_analyses(&mut self) {
        // A pane asks again at each frame for as long as it is in sight.
        if self.exploration.is_running() {
            let analyses = &mut self.analyses;
            (analyses.wants_analysis, analyses.wants_comparison) = (false, false);
            return analyses.give_way();
        }
        let subject = (!self.avoids_compiler).then_some(&self.conflicts.subject);
        let (run, revision) = (self.run(), self.exploration.revision);
        self.analyses.update(run, revision, subject, &self.workers);
    }
}
