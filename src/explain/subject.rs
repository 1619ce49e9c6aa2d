//! A model, and the way back to its source.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::member::{constraints, is_suspect};
use super::{Compiler, Level, Member, Pick};
use crate::engine::{PropagatorId, Stop};
use crate::model::Model;
use crate::source::{Diagnostic, Origin, Span};

/// What is to be explained: a model and, if it was compiled, its compiler.
///
/// A compiler uses each constraint to simplify the others, so part of a flattened model need not mean
/// what the same part of the source does. Questions about a compiled model's items and instances are
/// therefore put to a second flattening, in which each constraint waits for a Boolean of its own.
///
/// Clones are cheap, and share what has been compiled.
#[derive(Clone)]
pub struct Subject {
    model: Arc<Model>,
    pub(super) compiler: Option<Arc<dyn Compiler>>,
    /// What the source has, and the model leaves out.
    pub(super) off: Vec<Pick>,
}

impl Subject {
    /// A model whose propagators are its constraints: one written in Rust, or FlatZinc.
    pub fn new(model: impl Into<Arc<Model>>) -> Self {
        Self {
            model: model.into(),
            compiler: None,
            off: Vec::new(),
        }
    }

    pub(crate) fn compiled(model: Arc<Model>, compiler: Arc<dyn Compiler>) -> Self {
        Self {
            model,
            compiler: Some(compiler),
            off: Vec::new(),
        }
    }

    /// The same model with some constraints switched off, as if they had never been written. A
    /// compiled model is compiled again, so its origins and propagators are new; its spans are not.
    pub fn without(&self, picks: &[Pick], stop: &Stop) -> Result<Self, Diagnostic> {
        let off = [&self.off[..], picks].concat();
        let level = |pick: &Pick| match pick {
            Pick::Member(member) => member.level(),
            _ => Some(Level::Item),
        };
        let is_off = |member: &Member| off.iter().any(|pick| self.covers(pick, member));
        let mut model = match &self.compiler {
            Some(compiler) if off.iter().any(|pick| level(pick) < Some(Level::Propagator)) => {
                let instances = off.iter().filter_map(|pick| match pick {
                    Pick::Member(member) if member.level() == Some(Level::Instance) => {
                        Some(&**member)
                    }
                    _ => None,
                });
                compiler.without(&is_off, &instances.collect::<Vec<_>>(), stop)?
            }
            _ => Model::clone(&self.model),
        };
        let in_model: Vec<_> = off
            .iter()
            .filter(|pick| self.compiler.is_none() || level(pick) == Some(Level::Propagator))
            .collect();
        if !in_model.is_empty() {
            let members = constraints(&model, Level::Propagator)
                .into_iter()
                .filter(|member| in_model.iter().any(|pick| self.covers(pick, member)));
            let ids: Vec<_> = members
                .flat_map(|member| member.propagators)
                .filter(|&id| is_suspect(&model, id))
                .collect();
            ids.into_iter()
                .for_each(|id| model.problem.space.deactivate(id));
        }
        Ok(Self {
            model: Arc::new(model),
            compiler: self.compiler.clone(),
            off,
        })
    }

    /// The model. All origins, spans and propagators in answers are its own.
    pub fn model(&self) -> &Arc<Model> {
        &self.model
    }
}

/// Finds what the plain flattening made of constraints that are known by their place.
pub(super) struct Linker<'a> {
    model: &'a Model,
    items: FxHashMap<Span, (Origin, Vec<PropagatorId>)>,
    passes: FxHashMap<(Span, Vec<&'a str>), Vec<PropagatorId>>,
}

impl<'a> Linker<'a> {
    pub fn new(model: &'a Model) -> Self {
        let sources = &model.sources;
        let mut linker = Self {
            model,
            items: FxHashMap::default(),
            passes: FxHashMap::default(),
        };
        for id in model.space().propagator_ids() {
            let origin = model.space().origin(id);
            let item = sources.item(origin);
            let Some(span) = sources.frame(item).span() else {
                continue;
            };
            linker
                .items
                .entry(span)
                .or_insert((item, Vec::new()))
                .1
                .push(id);
            let values: Vec<_> = sources
                .bindings(origin)
                .iter()
                .map(|binding| binding.1)
                .collect();
            for known in 0..=values.len() {
                linker
                    .passes
                    .entry((span, values[..known].to_vec()))
                    .or_default()
                    .push(id);
            }
        }
        linker
    }

    /// `member`, with its origin and its propagators.
    pub fn link(&self, member: &Member) -> Member {
        let (sources, space) = (&self.model.sources, self.model.space());
        let mut linked = member.clone();
        let Some((span, (item, all))) =
            member.item.and_then(|span| self.items.get_key_value(&span))
        else {
            return linked;
        };
        linked.origin = *item;
        if member.level() == Some(Level::Item) {
            linked.propagators.clone_from(all);
            return linked;
        }
        let node_in = |place: Span, id: PropagatorId| {
            let mut path = sources.path(space.origin(id)).into_iter();
            path.find(|&node| {
                sources
                    .frame(node)
                    .span()
                    .is_some_and(|span| place.contains(span))
            })
        };
        let values = member
            .bindings
            .iter()
            .map(|binding| binding.1.as_str())
            .collect();
        let candidates = self
            .passes
            .get(&(*span, values))
            .into_iter()
            .flatten()
            .copied();
        let places = || member.span.iter().chain(&member.inner);
        linked.propagators = candidates
            .filter(|&id| places().all(|&place| node_in(place, id).is_some()))
            .collect();
        let first = linked.propagators.first().zip(member.innermost());
        linked.origin = first
            .and_then(|(&id, place)| node_in(place, id))
            .unwrap_or(*item);
        linked
    }
}
