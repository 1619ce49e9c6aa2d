//! The flat models in which subsets of the suspects are tried.
//!
//! Most often one serves them all, since each suspect has a switch in it. An item that no switch can
//! hold back must be compiled in or out, and then each choice of such items has a flattening of its own.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::fact::Fact;
use super::oracle::Record;
use super::system::{Separation, Switch, System};
use super::{Locate, Variant};
use crate::engine::{Decision, Relation, Space, Stop, Var};
use crate::int::{self, Control, IntStore};
use crate::model::Model;
use crate::source::{Diagnostic, Origin};

/// This many flattenings are kept, the most recently made.
const MOST: usize = 8;

pub(super) struct Flattening {
    pub model: Arc<Model>,
    /// The way back from its places, if it is of a rewritten text.
    pub locate: Option<Locate>,
    /// The space in which only what is kept or compiled in holds, before any propagation.
    pub base: Space,
    /// What makes each suspect hold here.
    pub switches: Vec<Switch>,
    /// The same for each suspect that is kept, which holds already.
    pub kept: Vec<Switch>,
    /// All its selectors, whether or not they are of suspects.
    pub selectors: Vec<Var>,
    /// The variables that were narrowed for what is kept.
    pub told: Vec<Var>,
    /// The items that are compiled in, in order.
    pub items: Vec<usize>,
    pub record: Record,
}

#[derive(Default)]
pub(super) struct Flattenings(Mutex<Vec<Arc<Flattening>>>);

impl Switch {
    /// What it tells the variables.
    pub fn decisions(&self) -> impl Iterator<Item = Decision> {
        let selectors = self.selectors.iter();
        (selectors.map(|&it| Decision::new(it, Relation::Equal, 1)))
            .chain(self.facts.iter().flat_map(Fact::decisions))
    }

    /// Makes it hold in `space`.
    pub fn turn_on(&self, space: &mut Space) {
        self.propagators.iter().for_each(|&id| space.activate(id));
        self.decisions().for_each(|it| space.commit(it));
    }
}

impl Flattening {
    /// `translate` gives a switch of the system's own model in the terms of this `model`.
    fn new(
        system: &System,
        model: Arc<Model>,
        mut base: Space,
        translate: impl Fn(&Switch) -> Switch,
    ) -> Self {
        let kept = translate(&system.kept);
        kept.turn_on(&mut base);
        Self {
            model,
            locate: None,
            base,
            switches: system
                .suspects
                .iter()
                .map(|it| translate(&it.switch))
                .collect(),
            kept: system
                .kept_suspects
                .iter()
                .map(|it| translate(&it.switch))
                .collect(),
            selectors: Vec::new(),
            told: kept.decisions().map(|it| it.var).collect(),
            items: Vec::new(),
            record: Record::default(),
        }
    }

    /// The system's own model.
    fn own(system: &System, locate: Option<Locate>) -> Self {
        Self {
            locate,
            selectors: system.selectors.clone(),
            ..Self::new(
                system,
                system.model.clone(),
                system.base.clone(),
                Switch::clone,
            )
        }
    }

    /// One in which the constraints are all compiled in, so that only facts are left to switch.
    fn plain(system: &System, model: Arc<Model>) -> Self {
        Self::new(system, model.clone(), model.space().clone(), |switch| {
            Switch {
                facts: switch
                    .facts
                    .iter()
                    .filter_map(|it| it.moved_to(&model))
                    .collect(),
                ..Switch::default()
            }
        })
    }

    /// The selectors of the system's own model get stand-ins here, which decide the variant's.
    fn of_variant(system: &System, variant: Variant) -> Self {
        let (model, mut base) = (&variant.model, variant.model.space().clone());
        let mut stand_ins = FxHashMap::default();
        for (own, theirs) in &variant.selectors {
            let mut stand_in = |&it| {
                *stand_ins
                    .entry(it)
                    .or_insert_with(|| base.new_bool(Origin::ROOT))
            };
            let any_off: Vec<_> = theirs.iter().map(|it| !stand_in(it)).collect();
            if let Some(own) = base.as_int(*own) {
                base.post(
                    int::clause_reified(&any_off, Control::Iff(!own)),
                    Origin::ROOT,
                );
            }
        }
        let stand_ins = |selectors: &[Var]| {
            selectors
                .iter()
                .filter_map(|it| Some(stand_ins.get(it)?.var()))
                .collect()
        };
        let translate = |switch: &Switch| Switch {
            selectors: stand_ins(&switch.selectors),
            facts: switch
                .facts
                .iter()
                .filter_map(|it| it.moved_to(model))
                .collect(),
            ..Switch::default()
        };
        Self {
            locate: Some(variant.locate.clone()),
            selectors: stand_ins(&system.selectors),
            ..Self::new(system, model.clone(), base, translate)
        }
    }

    /// The space in which `suspects` hold as well, before any propagation.
    pub fn space(&self, suspects: impl IntoIterator<Item = usize>) -> Space {
        let mut space = self.base.clone();
        (suspects.into_iter()).for_each(|it| self.switches[it].turn_on(&mut space));
        space
    }
}

impl System {
    /// Whether only the compiler can switch an item.
    pub fn is_loose(&self, item: usize) -> bool {
        match &self.separation {
            Separation::Propagators => false,
            Separation::Guards(guarded) => guarded.loose.contains(&item),
            Separation::Compilations => true,
        }
    }

    /// The items to compile in for `suspects` and those that are kept, in order.
    pub fn loose_items(&self, suspects: impl Iterator<Item = usize>) -> Vec<usize> {
        let switches = suspects
            .map(|it| &self.suspects[it].switch)
            .chain([&self.kept]);
        let items = switches.flat_map(|it| it.items.iter().copied());
        super::sets::set_of(items.filter(|&item| self.is_loose(item)))
    }

    /// The flattening with just these [loose items](Self::loose_items).
    pub fn flattening(&self, items: &[usize], stop: &Stop) -> Result<Arc<Flattening>, Diagnostic> {
        let known = || {
            self.flattenings
                .0
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
        };
        if let Some(known) = known().iter().find(|it| it.items == items) {
            return Ok(known.clone());
        }
        let made = match (&self.separation, &self.subject.compiler) {
            (Separation::Guards(guarded), Some(compiler)) if !items.is_empty() => {
                Flattening::of_variant(self, compiler.variant(guarded, items, stop)?)
            }
            (Separation::Guards(guarded), _) => Flattening::own(self, Some(guarded.locate.clone())),
            (Separation::Compilations, _) => {
                Flattening::plain(self, self.plain_model(items, stop)?)
            }
            (Separation::Propagators, _) => Flattening::own(self, None),
        };
        let made = Arc::new(Flattening {
            items: items.into(),
            ..made
        });
        let mut known = known();
        known.truncate(MOST - 1);
        known.insert(0, made.clone());
        Ok(made)
    }

    /// The model as the compiler makes it of just these `items`, with no guards.
    pub fn plain_model(&self, items: &[usize], stop: &Stop) -> Result<Arc<Model>, Diagnostic> {
        let own = self.subject.model();
        let is_whole = |count| {
            self.is_complete && items.len() == count && own.space().propagator_ids().len() > 0
        };
        match &self.subject.compiler {
            Some(compiler) if !is_whole(compiler.items().len()) => compiler.with_items(items, stop),
            _ => Ok(own.clone()),
        }
    }
}
