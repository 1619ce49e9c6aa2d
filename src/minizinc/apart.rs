//! Flattens a project so that explanations can be true of its source.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::extract::{Selection, extract};
use super::guard::{blank, constraint_items};
use super::items::{ItemKind, items};
use super::passes::Passes;
use super::rewriting::{Aim, Plan, Rewriting, span_of};
use super::shelf::Shelved;
use super::switched::settle;
use super::trials::{Findings, try_values};
use super::{Flattened, Input, Loaded, Project, Purpose};
use crate::engine::{Stop, Var};
use crate::explain::{Compiler, Guarded, Level, Locate, Member, MemberKind, Subject, Variant};
use crate::flatzinc::CUSTOMARY;
use crate::int::LIMIT;
use crate::model::Model;
use crate::source::{Diagnostic, FrameKind, Sources, Span};

/// A guarded copy is compiled at most this often, each time without further items.
const MOST_TRIES: usize = 8;
/// With more items than this that do not compile with a guard, none is guarded.
const MOST_LOOSE: usize = 16;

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
        let is_guarded = std::thread::scope(|scope| {
            // The answer will be held against the plain model, which the other core can compile now.
            if apart.reflection().is_some() {
                scope.spawn(|| {
                    apart
                        .with_items(&Vec::from_iter(0..apart.items.len()), stop)
                        .ok()
                });
            }
            apart.guarded(level, stop).is_some()
        });
        Ok(is_guarded.then(|| Subject::compiled(Arc::new(model), Arc::new(apart))))
    }
}

struct Apart {
    project: Project,
    /// The user's files, under the ids that every flattening gives them.
    sources: Sources,
    items: Vec<Member>,
    guarded: Mutex<FxHashMap<Level, Option<Arc<Guarded>>>>,
    /// The plain model with all its items, once that has been compiled here.
    whole: OnceLock<Arc<Model>>,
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
            whole: OnceLock::new(),
        }
    }

    fn locator(&self, shelved: Arc<Shelved>, compiled: Arc<Model>) -> Locate {
        let users = self.sources.clone();
        Arc::new(move |span| {
            shelved
                .rewriting
                .original_span(&compiled.sources, &users, span)
        })
    }

    /// Drops the items that a guard cannot hold back, until there is none such left.
    fn compile_guarded(&self, level: Level, stop: &Stop) -> Option<Guarded> {
        let by_instance = level > Level::Item;
        let mut loose = self.project.shelf.loose_items(by_instance);
        loose.retain(|&item| item < self.items.len());
        for _ in 0..MOST_TRIES {
            let shelved = self
                .project
                .rewritten(Plan::guarded(&loose, by_instance), stop)
                .ok();
            let further = match shelved
                .and_then(|shelved| Some((load_intact(&shelved.flattened)?, shelved)))
            {
                None => self.unguardable(&loose, by_instance, stop)?,
                Some((model, shelved)) => {
                    let passes = Passes::new(&model, &shelved.rewriting.sites)?;
                    let Findings { leaking, is_whole } = try_values(&passes, stop);
                    if leaking.is_empty() && !stop.is_requested() {
                        return Some(Guarded {
                            guards: passes.guards(&is_whole, level, &self.items, &self.sources)?,
                            warnings: shelved.flattened.warnings.clone(),
                            locate: self.locator(shelved, model.clone()),
                            model,
                            level,
                            loose,
                        });
                    }
                    leaking
                }
            };
            if further.is_empty() {
                break;
            }
            loose.extend(further);
            loose.sort_unstable();
        }
        None
    }

    /// The items besides the `loose` ones that do not compile with a guard, found by halving. The
    /// compiler's errors do not say which item it was at.
    fn unguardable(&self, loose: &[usize], by_instance: bool, stop: &Stop) -> Option<Vec<usize>> {
        // An error in the model itself is no fault of the guards.
        self.project
            .flatten(Purpose::Debug, stop)
            .ok()?
            .load()
            .ok()?;
        let all = || 0..self.items.len();
        let compiles = |guarded: &[usize]| {
            let dropped: Vec<_> = all().filter(|item| !guarded.contains(item)).collect();
            let rewriting = Rewriting::new(&self.project, Plan::guarded(&dropped, by_instance));
            (rewriting.flatten(&self.project, stop)).is_ok_and(|it| load_intact(&it).is_some())
        };
        let suspects: Vec<_> = all().filter(|item| !loose.contains(item)).collect();
        let (mut failing, mut found) = (vec![&suspects[..]], Vec::new());
        while let Some(items) = failing.pop() {
            let (first, second) = items.split_at(items.len() / 2);
            match items {
                _ if stop.is_requested() || found.len() > MOST_LOOSE => return None,
                [] | [_] => found.extend(items),
                _ if compiles(first) => failing.push(second),
                _ if compiles(second) => failing.push(first),
                _ => failing.extend([first, second]),
            }
        }
        Some(found)
    }
}

/// The model, unless it cannot be loaded or an item has made it collapse. Only the declarations may
/// contradict each other where every item is guarded.
fn load_intact(flattened: &Flattened) -> Option<Arc<Model>> {
    let Loaded {
        model, collapse, ..
    } = flattened.load().ok()?;
    let kind = collapse.map(|origin| model.sources.frame(model.sources.item(origin)).kind());
    (kind != Some(FrameKind::Item)).then(|| model.into())
}

fn not_apart() -> Diagnostic {
    Diagnostic::error("the compiler has not kept the constraints apart")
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
        // A loose item may need bounds that only a guarded one gives.
        let is_usable =
            |it: &Guarded| it.loose.is_empty() || self.variant(it, &it.loose, stop).is_ok();
        let guarded = self
            .compile_guarded(level, stop)
            .filter(is_usable)
            .map(Arc::new);
        if guarded.is_some() || !stop.is_requested() {
            known().insert(level, guarded.clone());
        }
        guarded
    }

    fn variant(
        &self,
        guarded: &Guarded,
        items: &[usize],
        stop: &Stop,
    ) -> Result<Variant, Diagnostic> {
        let (plain, dropped) = guarded.loose.iter().partition(|item| items.contains(item));
        let plan = Plan {
            aim: Aim::Variant,
            dropped,
            plain,
            by_instance: guarded.level > Level::Item,
        };
        let shelved = self.project.rewritten(plan, stop)?;
        let model = Arc::new(shelved.flattened.load()?.model);
        // The same items are guarded, so the sites are the same.
        let passes = |model| Passes::new(model, &shelved.rewriting.sites);
        let (own, original) = (passes(&model).zip(passes(&guarded.model))).ok_or_else(not_apart)?;
        Ok(Variant {
            selectors: own.selectors_in(&original),
            locate: self.locator(shelved.clone(), model.clone()),
            model: model.clone(),
        })
    }

    fn assignments(&self, name: &str) -> Vec<Span> {
        let mut spans = Vec::new();
        for (index, file) in self.project.files().iter().enumerate() {
            let assigning = items(&file.text).into_iter().filter(|item| {
                let assigned = item.name.as_deref().map(|name| name.trim_matches('\''));
                matches!(item.kind, ItemKind::Assignment | ItemKind::Variable)
                    && item.body.is_some()
                    && assigned == Some(name)
            });
            spans.extend(assigning.filter_map(|item| span_of(&self.sources, index, &item.bytes)));
        }
        spans
    }

    fn reflection(&self) -> Option<&'static str> {
        self.project.reflection()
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
        let items = constraint_items(&self.project)
            .into_iter()
            .enumerate()
            .rev();
        for (_, (file, item)) in items.filter(|(number, _)| !kept.contains(number)) {
            let blank = blank(&texts[file][item.bytes.clone()]);
            texts[file].replace_range(item.bytes, &blank);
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
        stop: &Stop,
    ) -> Result<(String, bool), Diagnostic> {
        let Some((guarded, on)) = parts else {
            return Ok((extract(&self.project, items, None), true));
        };
        let shelved = self
            .project
            .rewritten(Plan::guarded(&guarded.loose, true), stop)?;
        let passes = Passes::new(&guarded.model, &shelved.rewriting.sites).ok_or_else(not_apart)?;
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
        let items = constraint_items(&self.project);
        let is_dropped = |&number: &usize| {
            let (file, item) = &items[number];
            let body = (item.body.as_ref()).and_then(|body| span_of(&self.sources, *file, body));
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
        };
        let compiled = (self.project.rewritten(plan, stop))
            .and_then(|shelved| Ok((shelved.flattened.load()?.model, shelved)));
        let (mut model, shelved) = match compiled {
            Err(error) if is_divided => return Err(refusal().with_note(error.message)),
            compiled => compiled?,
        };
        let guards = Passes::new(&model, &shelved.rewriting.sites)
            .and_then(|passes| {
                let found = Some(try_values(&passes, stop)).filter(|it| it.leaking.is_empty())?;
                passes.guards(&found.is_whole, Level::Instance, &self.items, &self.sources)
            })
            .ok_or_else(refusal)?;
        let (off, on): (Vec<_>, Vec<_>) =
            guards.into_iter().partition(|guard| is_off(&guard.member));
        model.sources = shelved
            .rewriting
            .original_sources(&model.sources, &self.sources);
        model.warnings.clear();
        settle(&mut model, &on, &off);
        Ok(model)
    }
}
