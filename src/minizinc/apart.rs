//! Flattens a project so that explanations can be true of its source.

use std::ops::Range;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::FxHashMap;

use super::guard::{Rewritten, Site, constraint_items};
use super::{Flattened, Input, Loaded, Project, Purpose};
use crate::engine::{Stop, Var};
use crate::explain::{Compiler, Guard, Guarded, Level, Member, MemberKind, Subject};
use crate::flatzinc::SELECTOR_PREDICATE;
use crate::int::IntStore;
use crate::model::Model;
use crate::source::{Diagnostic, FileId, FrameKind, Origin, Sources, Span};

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
    /// Opens the model to explain it at `level`. What that needs compiled is compiled side by side.
    pub fn load_subject(&self, level: Level, stop: &Stop) -> Result<(Loaded, Subject), Diagnostic> {
        if self.example()?.is_some() || self.flatzinc()?.is_some() {
            let loaded = self.load(Purpose::Debug, stop)?;
            let subject = loaded.subject();
            return Ok((loaded, subject));
        }
        let (apart, needless) = (Arc::new(Apart::new(Project::read(self)?)), stop.child());
        let loaded = std::thread::scope(|scope| {
            if level < Level::Propagator {
                scope.spawn(|| apart.guarded(level, &needless));
            }
            let loaded = apart
                .project
                .flatten(Purpose::Debug, stop)
                .and_then(|flattened| flattened.load());
            loaded.inspect_err(|_| needless.request())
        })?;
        let subject = Subject::compiled(Arc::new(loaded.model.clone()), apart);
        Ok((loaded, subject))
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

fn file_id(sources: &Sources, index: usize) -> Option<FileId> {
    sources.files().nth(index).map(|(id, _)| id)
}

fn span_of(sources: &Sources, file: usize, bytes: &Range<usize>) -> Option<Span> {
    let id = file_id(sources, file)?;
    let file = sources.file(id);
    Some(Span::new(
        id,
        file.position(bytes.start),
        file.position(bytes.end - 1),
    ))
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
        let rewritten = Rewritten::new(&self.project, level > Level::Item);
        let Loaded {
            model, collapse, ..
        } = rewritten
            .project
            .flatten(Purpose::Debug, stop)
            .ok()?
            .load()
            .ok()?;
        let sources = &model.sources;
        // Only the declarations can contradict each other here.
        if collapse
            .is_some_and(|origin| sources.frame(sources.item(origin)).kind() == FrameKind::Item)
        {
            return None;
        }
        let guards = self.guards(&model, &rewritten.sites, level)?;
        let (model, originals) = (Arc::new(model), self.sources.clone());
        let compiled = model.clone();
        let locate = move |span: Span| {
            let index = originals.files().position(|(id, _)| id == span.file)?;
            let bytes = compiled.sources.byte_range(span)?;
            let (first, last) = (
                rewritten.original_offset(index, bytes.start)?,
                rewritten.original_offset(index, bytes.end.checked_sub(1)?)?,
            );
            span_of(&originals, index, &(first..last + 1))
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
        let whole = &self.items[item];
        if level == Level::Item {
            return Some(Guard {
                member: whole.clone(),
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

    fn with_items(&self, kept: &[usize], stop: &Stop) -> Result<Model, Diagnostic> {
        let mut project = self.project.clone();
        let mut texts: Vec<_> = project
            .files()
            .iter()
            .map(|file| file.text.to_string())
            .collect();
        let items = constraint_items(&project).into_iter().enumerate().rev();
        for (_, (file, item)) in items.filter(|(at, _)| !kept.contains(at)) {
            let blank = texts[file][item.bytes.clone()].replace(|character| character != '\n', " ");
            texts[file].replace_range(item.bytes, &blank);
        }
        texts
            .into_iter()
            .enumerate()
            .for_each(|(file, text)| project.set_text(file, text));
        Ok(project.flatten(Purpose::Debug, stop)?.load()?.model)
    }
}
