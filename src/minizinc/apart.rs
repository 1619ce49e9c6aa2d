//! Flattens a project so that explanations can be true of its source.

use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::guard::{blank, constraint_items};
use super::rewriting::{PREFIX, Plan, Site, span_of};
use super::{Flattened, Input, Loaded, Project, Purpose};
use crate::engine::{Decision, Relation, Space, Stop, Var};
use crate::explain::{Compiler, Guard, Guarded, Level, Member, MemberKind, Subject};
use crate::flatzinc::{CUSTOMARY, SELECTOR_PREDICATE};
use crate::int::{self, IntStore, LIMIT};
use crate::model::Model;
use crate::source::{Diagnostic, FrameKind, Origin, Sources, Span};

impl Flattened {
    /// What to explain, given the model that was loaded from this.
    pub fn subject(&self, model: impl Into<Arc<Model>>) -> Subject {
        match self.project() {
            Some(project) => Subject::compiled(model.into(), Arc::new(Apart::new(project.clone()))),
            None => Subject::new(model),
        }
    }
}

impl Loaded {
    /// What to explain. The model must have been loaded for [`Purpose::Debug`].
    pub fn subject(&self) -> Subject {
        let model = self.model.clone();
        match &self.flattened {
            Some(flattened) => flattened.subject(model),
            None => Subject::new(model),
        }
    }
}

impl Input {
    /// Opens the model only to explain it at its root, by items or by instances.
    ///
    /// For MiniZinc, that takes one compilation where [`Loaded::subject`] takes two. The subject's
    /// model then has the user's files and nothing else, and members have no propagators.
    /// Gives `None` for any other model, and for one that does not compile in this way.
    pub(crate) fn load_source(
        &self,
        level: Level,
        stop: &Stop,
    ) -> Result<Option<Subject>, Diagnostic> {
        if level == Level::Propagator || self.example()?.is_some() || self.flatzinc()?.is_some() {
            return Ok(None);
        }
        let apart = Apart::new(Project::read(self)?);
        let mut model = Model::new(apart.project.name());
        model.sources = apart.sources.clone();
        let is_guarded = apart.guarded(level, stop).is_some();
        Ok(is_guarded.then(|| Subject::compiled(Arc::new(model), Arc::new(apart))))
    }
}

struct Apart {
    project: Project,
    /// The user's files, under the ids that every flattening gives them.
    sources: Sources,
    items: Vec<Member>,
    guarded: Mutex<FxHashMap<Level, Option<Arc<Guarded>>>>,
}

/// One pass through a guarded site.
struct Pass<'a> {
    site: &'a Site,
    origin: Origin,
    selectors: Vec<Var>,
}

impl Apart {
    fn new(project: Project) -> Self {
        let mut sources = Sources::new();
        for file in project.files() {
            sources.add_file(&file.name, file.text.clone());
        }
        let items = constraint_items(&project).into_iter().map(|(file, item)| {
            let mut member = Member::new(
                MemberKind::Constraint(Level::Item),
                &project.files()[file].text[item.bytes.clone()],
            );
            member.item = span_of(&sources, file, &item.bytes);
            (member.span, member.name) = (member.item, item.name);
            member
        });
        Self {
            items: items.collect(),
            project,
            sources,
            guarded: Mutex::default(),
        }
    }

    fn compile_guarded(&self, level: Level, stop: &Stop) -> Option<Guarded> {
        let plan = Plan {
            dropped: Vec::new(),
            guarded: None,
            by_instance: level > Level::Item,
        };
        let shelved = self.project.rewritten(plan, stop).ok()?;
        let Loaded {
            model, collapse, ..
        } = shelved.flattened.load().ok()?;
        let sources = &model.sources;
        // Only the declarations can contradict each other here.
        if collapse
            .is_some_and(|origin| sources.frame(sources.item(origin)).kind() == FrameKind::Item)
        {
            return None;
        }
        let guards = self.guards(&model, &shelved.rewriting.sites, level)?;
        let (model, originals) = (Arc::new(model), self.sources.clone());
        let compiled = model.clone();
        let locate = move |span| {
            shelved
                .rewriting
                .original_span(&compiled.sources, &originals, span)
        };
        Some(Guarded {
            model,
            level,
            guards,
            locate: Box::new(locate),
        })
    }

    /// The innermost passes, each with the selectors of those around it.
    fn guards(&self, model: &Model, sites: &[Site], level: Level) -> Option<Vec<Guard>> {
        let (space, sources) = (model.space(), &model.sources);
        let (mut passes, mut scopes) = (Vec::<Pass>::new(), FxHashMap::default());
        for id in space
            .propagator_ids()
            .filter(|&id| space.propagator(id).name() == SELECTOR_PREDICATE)
        {
            let site =
                sites.get(usize::try_from(*space.propagator(id).constants().first()?).ok()?)?;
            let origin = sources
                .ancestors(space.origin(id))
                .find(|&node| sources.frame(node).label() == "->")?;
            // A loop that repeats a value makes passes that cannot be told apart. They go together.
            let at = *scopes.entry(origin).or_insert_with(|| {
                passes.push(Pass {
                    site,
                    origin,
                    selectors: Vec::new(),
                });
                passes.len() - 1
            });
            passes[at].selectors.push(space.parameters(id).first()?.0);
        }
        let is_false = |pass: &Pass| {
            pass.selectors
                .iter()
                .any(|&var| space.as_int(var).is_some_and(|x| space.max(x) == 0))
        };
        let mut chains = Vec::new();
        let mut is_innermost = vec![true; passes.len()];
        for (at, pass) in passes.iter().enumerate() {
            let chain: Vec<usize> = sources
                .path(pass.origin)
                .iter()
                .filter_map(|node| scopes.get(node).copied())
                .collect();
            let outer = &chain[..chain.len() - 1];
            // What is false whatever its parts are is at fault itself.
            if outer.iter().any(|&outer| is_false(&passes[outer])) {
                is_innermost[at] = false;
            } else {
                outer.iter().for_each(|&outer| is_innermost[outer] = false);
            }
            chains.push(chain);
        }
        let innermost = chains
            .iter()
            .zip(is_innermost)
            .filter(|(_, is_innermost)| *is_innermost);
        let guards = innermost.map(|(chain, _)| {
            self.guard(
                sources,
                &chain.iter().map(|&at| &passes[at]).collect::<Vec<_>>(),
                level,
            )
        });
        let mut guards: Vec<_> = guards.collect::<Option<_>>()?;
        guards.sort_by_key(|guard| guard.item);
        Some(guards)
    }

    fn guard(&self, sources: &Sources, chain: &[&Pass], level: Level) -> Option<Guard> {
        let (item, (last, outer)) = (chain.first()?.site.item?, chain.split_last()?);
        let selectors = chain
            .iter()
            .flat_map(|pass| pass.selectors.clone())
            .collect();
        let whole = self.items.get(item)?;
        if level == Level::Item {
            return Some(Guard {
                member: whole.clone(),
                origin: last.origin,
                item,
                selectors,
            });
        }
        let shown = outer.iter().filter(|pass| pass.site.is_call).chain([last]);
        let mut places =
            shown.filter_map(|pass| span_of(&self.sources, pass.site.file, &pass.site.bytes));
        let span = places.next()?;
        let mut member = Member::new(MemberKind::Constraint(level), self.sources.text(span)?);
        (member.item, member.name) = (whole.item, whole.name.clone());
        (member.span, member.inner) = (Some(span), places.collect());
        member.bindings = sources
            .bindings(last.origin)
            .into_iter()
            .map(|(name, value)| (name.into(), value.into()))
            .collect();
        Some(Guard {
            member,
            origin: last.origin,
            item,
            selectors,
        })
    }
}

impl Compiler for Apart {
    fn items(&self) -> &[Member] {
        &self.items
    }

    fn guarded(&self, level: Level, stop: &Stop) -> Option<Arc<Guarded>> {
        let known = || self.guarded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(guarded) = known().get(&level) {
            return guarded.clone();
        }
        let guarded = self.compile_guarded(level, stop).map(Arc::new);
        if guarded.is_some() || !stop.is_requested() {
            known().insert(level, guarded.clone());
        }
        guarded
    }

    fn is_artificial(&self, bound: i64) -> bool {
        [CUSTOMARY, LIMIT].contains(&bound.abs())
    }

    fn with_items(&self, kept: &[usize], stop: &Stop) -> Result<Model, Diagnostic> {
        let files = self.project.files().iter();
        let mut texts: Vec<_> = files.map(|file| file.text.to_string()).collect();
        let items = constraint_items(&self.project)
            .into_iter()
            .enumerate()
            .rev();
        for (_, (file, item)) in items.filter(|(number, _)| !kept.contains(number)) {
            let blank = blank(&texts[file][item.bytes.clone()]);
            texts[file].replace_range(item.bytes, &blank);
        }
        let project = self.project.with_texts(texts);
        Ok(project.flatten(Purpose::Debug, stop)?.load()?.model)
    }

    fn without(
        &self,
        is_off: &dyn Fn(&Member) -> bool,
        divided: &[Span],
        stop: &Stop,
    ) -> Result<Model, Diagnostic> {
        let (dropped, mut guarded): (Vec<_>, Vec<_>) =
            (0..self.items.len()).partition(|&number| is_off(&self.items[number]));
        guarded.retain(|&number| {
            (self.items[number].item).is_some_and(|span| divided.contains(&span))
        });
        let is_divided = !guarded.is_empty();
        let refusal = || {
            Diagnostic::error("the compiler cannot leave out single instances of this constraint")
                .with_help("switch off its whole item")
        };
        let plan = Plan {
            dropped,
            guarded: Some(guarded),
            by_instance: true,
        };
        let compiled = (self.project.rewritten(plan, stop))
            .and_then(|shelved| Ok((shelved.flattened.load()?.model, shelved)));
        let (mut model, shelved) = match compiled {
            Err(error) if is_divided => return Err(refusal().with_note(error.message)),
            compiled => compiled?,
        };
        let mut guards = self
            .guards(&model, &shelved.rewriting.sites, Level::Instance)
            .ok_or_else(refusal)?;
        guards.sort_by_key(|guard| is_off(&guard.member));
        set_selectors(&mut model.problem.space, &guards, is_off);
        model.sources = shelved
            .rewriting
            .original_sources(&model.sources, &self.sources);
        model.warnings.clear();
        label_selectors(&mut model);
        Ok(model)
    }
}

/// Fixes every selector for good. One that several guards share goes by the first of them.
fn set_selectors(space: &mut Space, guards: &[Guard], is_off: &dyn Fn(&Member) -> bool) {
    for guard in guards {
        let is_on = !is_off(&guard.member);
        for &selector in &guard.selectors {
            match space.as_int(selector) {
                Some(x) if !space.is_fixed(x) => {
                    space.commit(Decision::new(x, Relation::Equal, is_on.into()));
                }
                // What is false on its own must still fail the model.
                Some(x) if space.max(x) == 0 && is_on => {
                    space.post(int::member(x, &[]), guard.origin);
                }
                _ => {}
            }
        }
    }
    let markers: Vec<_> = space
        .propagator_ids()
        .filter(|&id| space.propagator(id).name() == SELECTOR_PREDICATE)
        .collect();
    markers.into_iter().for_each(|id| space.discard(id));
    space.share();
}

/// Calls the variables that a rewriting has added after the user's text.
fn label_selectors(model: &mut Model) {
    for var in model.space().variables() {
        if (model.catalog.name(var)).is_some_and(|name| name.contains(PREFIX)) {
            let origin = model.space().variable_origin(var);
            let text = model.sources.user_text(origin).unwrap_or_default();
            let words: Vec<_> = text.split_whitespace().take(8).collect();
            let label = format!("holds({})", words.join(" "));
            model.catalog.set_label(var, label);
        }
    }
}
