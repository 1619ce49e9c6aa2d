//! Trying subsets that have a loose item in them.
//!
//! Such an item cannot wait for a selector, so it is compiled in or out. The other constraints keep
//! their guards, and one compilation serves all the subsets with the same loose items.

use std::sync::{Arc, Mutex};

use rustc_hash::FxHashSet;

use super::Variant;
use super::attempt::Attempt;
use super::evidence::Grounds;
use super::fact::tell_by_place;
use super::system::{Ground, Switch, System, set_selectors};
use crate::engine::{Experience, Stop, Var};
use crate::source::Diagnostic;

/// This many variants are kept, the most recently made.
const MOST: usize = 8;

/// A variant, with what search has learned in it.
pub(super) struct Stage {
    pub loose: Vec<usize>,
    pub variant: Variant,
    pub experience: Mutex<Experience>,
}

#[derive(Default)]
pub(super) struct Stages(Vec<Arc<Stage>>);

impl Stages {
    /// Where to try `switch`, unless the system's own model will do.
    pub fn stage_for(
        &mut self,
        system: &System,
        switch: &Switch,
        stop: &Stop,
    ) -> Result<Option<Arc<Stage>>, Diagnostic> {
        let (Ground::Guarded(guarded), Some(compiler)) = (&system.ground, &system.subject.compiler)
        else {
            return Ok(None);
        };
        let mut loose = guarded.loose.clone();
        loose.retain(|item| switch.items.contains(item));
        let known = self.0.iter().find(|stage| stage.loose == loose);
        if loose.is_empty() || known.is_some() {
            return Ok(known.cloned());
        }
        let stage = Arc::new(Stage {
            variant: compiler.variant(guarded, &loose, stop)?,
            loose,
            experience: Mutex::new(Experience::new(0)),
        });
        self.0.truncate(MOST - 1);
        self.0.insert(0, stage.clone());
        Ok(Some(stage))
    }
}

impl Stage {
    pub fn attempt(&self, switch: &Switch) -> Attempt {
        let Variant {
            model, selectors, ..
        } = &self.variant;
        let wanted: FxHashSet<_> = switch.selectors.iter().collect();
        let is_on = |(_, theirs): &&(Var, Vec<Var>)| theirs.iter().all(|it| wanted.contains(it));
        let mut told: Vec<_> = selectors.iter().filter(is_on).map(|it| it.0).collect();
        let mut space = model.space().clone();
        set_selectors(&mut space, &told, selectors.iter().map(|it| &it.0));
        told.extend(tell_by_place(&switch.facts, model, &mut space));
        Attempt::new(model.clone(), space, told)
    }

    /// The selectors and told variables of the system's own model that a refutation here rests on.
    pub fn needed(&self, switch: &Switch, grounds: &Grounds) -> FxHashSet<Var> {
        let Variant {
            model, selectors, ..
        } = &self.variant;
        let is_needed = |var: Var| grounds.vars[var.index()];
        let selectors = selectors.iter().filter(|it| is_needed(it.0));
        let facts = switch.facts.iter().filter(|fact| {
            let here = fact.place.as_ref().and_then(|place| place.var_in(model));
            here.is_some_and(is_needed)
        });
        (selectors.flat_map(|it| it.1.iter().copied()))
            .chain(facts.map(|fact| fact.var))
            .collect()
    }
}
