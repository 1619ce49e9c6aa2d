//! Flattens a project so that explanations can be true of its source.

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::{Selection, extract};
use super::guarded::{GuardedCopy, Paths, not_apart};
use super::obstacles::obstacles;
use super::passes::Passes;
use super::switched::settle;
use super::text::{Aim, Plan, span_of};
use crate::engine::{Stop, Var};
use crate::explain::{
    Compiler, Guarded, Level, Locate, Member, MemberKind, Reader, Subject, Variant,
};
use crate::flatzinc::CUSTOMARY;
use crate::int::LIMIT;
use crate::minizinc::evaluation::Definitions;
use crate::minizinc::files::blank;
use crate::minizinc::syntax::ItemKind;
use crate::minizinc::{Flattened, Loaded, Project, Purpose};
use crate::model::Model;
use crate::source::{Diagnostic, Sources, Span};

/// The guarded copy of a model with more propagators than this is compiled without paths.
const LARGE: usize = 10_000;

impl Flattened {
    /// What to explain, given the model that was loaded from this.
    pub fn subject(&self, model: impl Into<Arc<Model>>) -> Subject {
        let model = model.into();
        let paths = if model.space().propagator_ids().len() > LARGE {
            Paths::Unwanted
        } else {
            Paths::Wanted
        };
        match self.project() {
            Some(project) => {
                Subject::compiled(model, Arc::new(MiniZinc::new(project.clone(), paths)))
            }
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

#[cfg(feature = "cli")]
impl crate::minizinc::Input {
    /// Opens the model only to explain it at its root, by items or by instances.
    ///
    /// For MiniZinc, that takes one compilation where [`Loaded::subject`] takes two. The subject's
    /// model then has the user's files and nothing else, and members have no propagators.
    /// Gives `None` for any other model, for one that does not compile in this way, and for one
    /// with traces, which must be those of the text as it was written.
    pub(crate) fn load_source(
        &self,
        level: Level,
        stop: &Stop,
    ) -> Result<Option<(Subject, Project)>, Diagnostic> {
        if level == Level::Propagator
            || self.example()?.is_some()
            || self.resolved()?.flatzinc()?.is_some()
        {
            return Ok(None);
        }
        let project = Project::read(self)?;
        if project.has_traces() {
            return Ok(None);
        }
        let compiler = MiniZinc::new(project.clone(), Paths::IfWorthwhile);
        let mut model = Model::new(compiler.project.name());
        model.sources = compiler.sources.clone();
        let is_guarded = std::thread::scope(|scope| {
            // The answer will be held against the plain model, which the other core can compile now.
            if compiler.reflection().is_some() {
                scope.spawn(|| {
                    compiler
                        .with_items(&Vec::from_iter(0..compiler.items.len()), stop)
                        .ok()
                });
            }
            compiler.guarded(level, stop).is_some()
        });
        Ok(is_guarded.then(|| {
            (
                Subject::compiled(Arc::new(model), Arc::new(compiler)),
                project,
            )
        }))
    }
}

type Known = (Arc<Guarded>, Arc<Passes>);

/// The compiler of one project, as explaining uses it.
struct MiniZinc {
    project: Project,
    /// The user's files, under the ids that every flattening gives them.
    sources: Sources,
    items: Vec<Member>,
    definitions: Arc<Definitions>,
    paths: Paths,
    guarded: Mutex<FxHashMap<Level, Option<Known>>>,
    /// The plain model with all its items, once that has been compiled here.
    whole: OnceLock<Arc<Model>>,
}

impl MiniZinc {
    fn new(project: Project, paths: Paths) -> Self {
        let mut sources = Sources::new();
        for file in project.files() {
            sources.add_file(&file.name, file.text.clone());
        }
        let items = project.constraint_items().into_iter().map(|(file, item)| {
            let mut member = Member::new(
                MemberKind::Constraint(Level::Item),
                &project.files()[file].text[item.bytes.clone()],
            );
            member.item = span_of(&sources, file, &item.bytes);
            let label = item.body.as_ref().and_then(|it| it.label());
            member.expression_name =
                label.and_then(|it| it.plain_text(&project.files()[file].text));
            (member.span, member.name) = (
                member.item,
                item.name.clone().or_else(|| member.expression_name.clone()),
            );
            member
        });
        Self {
            items: items.collect(),
            definitions: Definitions::new(&project),
            project,
            sources,
            paths,
            guarded: Mutex::default(),
            whole: OnceLock::new(),
        }
    }

    fn locator(&self, passes: &Passes) -> Locate {
        let (users, rewritten, compiled) = (
            self.sources.clone(),
            passes.rewritten.clone(),
            passes.model.clone(),
        );
        Arc::new(move |span| {
            rewritten
                .rewriting
                .original_span(&compiled.sources, &users, span)
        })
    }

    fn known(&self) -> MutexGuard<'_, FxHashMap<Level, Option<Known>>> {
        self.guarded.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn passes_of(&self, guarded: &Guarded) -> Result<Arc<Passes>, Diagnostic> {
        self.known()
            .get(&guarded.level)
            .and_then(|it| Some(it.as_ref()?.1.clone()))
            .ok_or_else(not_apart)
    }

    fn compile_guarded(&self, level: Level, stop: &Stop) -> Option<Known> {
        let GuardedCopy {
            passes,
            loose,
            is_foreseen,
        } = self
            .project
            .guarded_copy(level > Level::Item, self.paths, stop)?;
        let items = self.project.constraint_items().into_iter().enumerate();
        let unparsed = items
            .filter(|it| it.1.1.has_unknown_syntax())
            .map(|it| (it.0, "its syntax is not known here".to_owned()));
        let guarded = Guarded {
            guards: passes.guards(level, &self.items, &self.sources, stop)?,
            warnings: passes.rewritten.flattened.warnings.clone(),
            locate: self.locator(&passes),
            model: passes.model.clone(),
            level,
            loose: loose.keys().copied().collect(),
            undivided: unparsed
                .chain(loose)
                .filter_map(|(item, reason)| Some((self.items[item].item?, reason)))
                .collect(),
        };
        // A loose item may need bounds that only a guarded one gives.
        if !guarded.loose.is_empty() && self.variant_of(&passes, &guarded.loose, stop).is_err() {
            if is_foreseen && !stop.is_requested() && !self.project.is_compiler_barred() {
                self.known().entry(Level::Item).or_default();
            }
            return None;
        }
        (!stop.is_requested()).then(|| (guarded.into(), passes.into()))
    }

    fn load(&self, plan: Plan, stop: &Stop) -> Result<Passes, Diagnostic> {
        let rewritten = self.project.rewritten(plan, stop).map_err(|it| it.error)?;
        let (loaded, marks) = rewritten.flattened.load_marked()?;
        Passes::new(
            &self.project,
            rewritten,
            loaded.model.into(),
            marks,
            loaded.collapse.is_some(),
        )
        .ok_or_else(not_apart)
    }

    fn variant_of(
        &self,
        original: &Passes,
        items: &[usize],
        stop: &Stop,
    ) -> Result<Variant, Diagnostic> {
        let guarded = &original.rewritten.rewriting.plan;
        let (plain, dropped) = guarded
            .dropped
            .iter()
            .partition(|item| items.contains(item));
        // The same items are guarded, so the sites are the same.
        let own = self.load(
            Plan {
                aim: Aim::Variant,
                dropped,
                plain,
                ..*guarded
            },
            stop,
        )?;
        Ok(Variant {
            selectors: own.selectors_in(original),
            locate: self.locator(&own),
            model: own.model,
        })
    }
}

impl Compiler for MiniZinc {
    fn items(&self) -> &[Member] {
        &self.items
    }

    fn reader(&self) -> &dyn Reader {
        &*self.definitions
    }

    fn guarded(&self, level: Level, stop: &Stop) -> Option<Arc<Guarded>> {
        if let Some(known) = self.known().get(&level) {
            return known.as_ref().map(|it| it.0.clone());
        }
        let compiled = self.compile_guarded(level, stop);
        if compiled.is_none() && stop.is_requested() {
            return None;
        }
        // Another thread may have been quicker, and its variables are the ones in use.
        let mut known = self.known();
        known
            .entry(level)
            .or_insert(compiled)
            .as_ref()
            .map(|it| it.0.clone())
    }

    fn variant(
        &self,
        guarded: &Guarded,
        items: &[usize],
        stop: &Stop,
    ) -> Result<Variant, Diagnostic> {
        self.variant_of(&*self.passes_of(guarded)?, items, stop)
    }

    fn assignments(&self, name: &str) -> Vec<Span> {
        let (mut spans, globals) = (Vec::new(), self.project.globals());
        for (index, file) in self.project.files().iter().enumerate() {
            let assigning = file.items().iter().filter(|item| {
                let is_variable = || {
                    item.kind == ItemKind::Declaration
                        && !globals.scope().type_of_item(item).is_data()
                };
                item.name.as_deref() == Some(name)
                    && item.body.is_some()
                    && (item.kind == ItemKind::Assignment || is_variable())
            });
            spans.extend(assigning.filter_map(|item| span_of(&self.sources, index, &item.bytes)));
        }
        spans
    }

    fn has_output_item(&self) -> bool {
        self.project.has_output_item()
    }

    fn reflection(&self) -> Option<&'static str> {
        self.project.reflection()
    }

    fn computes_with_reflection(&self) -> bool {
        self.project.computes_with_reflection()
    }

    fn is_artificial(&self, bound: i64) -> bool {
        [CUSTOMARY, LIMIT].contains(&bound.abs())
    }

    fn with_items(&self, kept: &[usize], stop: &Stop) -> Result<Arc<Model>, Diagnostic> {
        let is_whole = kept.len() == self.items.len();
        if let Some(whole) = self.whole.get().filter(|_| is_whole) {
            return Ok(whole.clone());
        }
        let kept: FxHashSet<_> = kept.iter().collect();
        let files = self.project.files().iter();
        let mut texts: Vec<_> = files.map(|file| file.text.to_string()).collect();
        let items = self
            .project
            .constraint_items()
            .into_iter()
            .enumerate()
            .rev();
        for (_, (file, item)) in items.filter(|(number, _)| !kept.contains(number)) {
            let blank = blank(&texts[file][item.bytes.clone()]);
            texts[file].replace_range(item.bytes.clone(), &blank);
        }
        let project = self.project.with_texts(texts);
        let model = Arc::new(project.flatten(Purpose::Debug, stop)?.load()?.model);
        if is_whole {
            self.whole.get_or_init(|| model.clone());
        }
        Ok(model)
    }

    fn extract(
        &self,
        items: &[usize],
        parts: Option<(&Guarded, &[Var])>,
    ) -> Result<(String, bool), Diagnostic> {
        let Some((guarded, on)) = parts else {
            return Ok((extract(&self.project, items, None), true));
        };
        let passes = self.passes_of(guarded)?;
        let selection = Selection::new(&self.project, &passes, on);
        Ok((
            extract(&self.project, items, Some(&selection)),
            selection.is_exact,
        ))
    }

    fn with_text(&self, text: &str, stop: &Stop) -> Result<Model, Diagnostic> {
        let texts = self
            .project
            .files()
            .iter()
            .enumerate()
            .map(|(at, file)| match at {
                0 => text.to_owned(),
                _ if file.is_data() => file.text.to_string(),
                _ => String::new(),
            });
        Ok(self
            .project
            .with_texts(texts)
            .flatten(Purpose::Solve, stop)?
            .load()?
            .model)
    }

    fn without(
        &self,
        is_off: &dyn Fn(&Member) -> bool,
        instances: &[&Member],
        stop: &Stop,
    ) -> Result<Model, Diagnostic> {
        let items = self.project.constraint_items();
        let is_dropped = |&number: &usize| {
            let (file, item) = &items[number];
            let body =
                (item.body.as_ref()).and_then(|body| span_of(&self.sources, *file, &body.bytes));
            let is_whole =
                |it: &&Member| it.span == body && it.inner.is_empty() && it.bindings.is_empty();
            is_off(&self.items[number]) || instances.iter().any(is_whole)
        };
        let (dropped, mut plain): (Vec<_>, Vec<_>) = (0..items.len()).partition(is_dropped);
        plain.retain(|&number| {
            instances
                .iter()
                .all(|it| it.item != self.items[number].item)
        });
        let is_divided = dropped.len() + plain.len() < self.items.len();
        let refusal = || {
            Diagnostic::error("the compiler cannot leave out single instances of this constraint")
                .with_help("switch off its whole item")
        };
        let plan = Plan {
            aim: Aim::SwitchedOff,
            dropped,
            plain,
            by_instance: true,
            has_paths: true,
        };
        // A session's copy is used as it was saved.
        let obstacles = if is_divided && !self.project.cache.has(&plan) {
            obstacles(&self.project, false)
        } else {
            Vec::new()
        };
        if let Some(reason) = (0..)
            .zip(obstacles)
            .find_map(|(item, reason)| reason.filter(|_| plan.guards(item)))
        {
            return Err(refusal().with_note(reason));
        }
        let passes = match self.load(plan, stop) {
            Err(error) if is_divided => return Err(refusal().with_note(error.message)),
            passes => passes?,
        };
        let guards = passes
            .guards(Level::Instance, &self.items, &self.sources, stop)
            .ok_or_else(refusal)?;
        let (mut model, rewritten) = (Arc::unwrap_or_clone(passes.model), passes.rewritten);
        let (off, on): (Vec<_>, Vec<_>) =
            guards.into_iter().partition(|guard| is_off(&guard.member));
        model.sources = rewritten
            .rewriting
            .original_sources(&model.sources, &self.sources);
        model.warnings.clear();
        model.wording = Some(self.definitions.clone());
        settle(&mut model, &on, &off);
        Ok(model)
    }
}
