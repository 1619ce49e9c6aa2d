//! The top-level names of a project, with the items that declare them and give them values.

use std::ops::Range;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rustc_hash::FxHashMap;

use super::json;
use super::value::Value;
use crate::minizinc::Project;
use crate::minizinc::syntax::{self, Expr, Item, ItemKind};
use crate::source::{FileId, Sources, Span};

/// A file, and the position of an item in it. Each `-D` counts as a file after the project's own.
type Address = (usize, usize);

/// A project's source, ready to be evaluated. All of it is worked out when it is first needed.
pub(crate) struct Definitions {
    project: Project,
    sources: OnceLock<Sources>,
    /// The items of the data, with their values parsed.
    data: Vec<OnceLock<Vec<Item>>>,
    index: OnceLock<Index>,
    constants: Mutex<FxHashMap<String, Value>>,
    pub(super) members: OnceLock<FxHashMap<String, Value>>,
}

#[derive(Default)]
struct Index {
    /// Declarations, enums and synonyms, each with whether it is data.
    declared: FxHashMap<String, (Address, bool)>,
    assigned: FxHashMap<String, Address>,
    functions: FxHashMap<String, Vec<Address>>,
    enums: Vec<String>,
}

/// A top-level name.
#[derive(Clone, Copy)]
pub(super) struct Declared<'a> {
    pub file: usize,
    pub item: &'a Item,
    pub is_data: bool,
}

impl Definitions {
    pub fn new(project: &Project) -> Arc<Self> {
        let count = project.files().len() + project.definitions.len();
        Arc::new(Self {
            project: project.clone(),
            sources: OnceLock::new(),
            data: (0..count).map(|_| OnceLock::new()).collect(),
            index: OnceLock::new(),
            constants: Mutex::default(),
            members: OnceLock::new(),
        })
    }

    pub(super) fn text(&self, file: usize) -> &str {
        self.project.text_of(file)
    }

    fn items(&self, file: usize) -> &[Item] {
        match self.project.files().get(file).filter(|it| !it.is_data()) {
            Some(model) => model.items(),
            None => self.data[file].get_or_init(|| match self.text(file) {
                text if text.trim_start().starts_with('{') => json::items(text),
                text => syntax::parse(text),
            }),
        }
    }

    fn index(&self) -> &Index {
        self.index.get_or_init(|| {
            let (mut index, globals) = (Index::default(), self.project.globals());
            let models = self
                .project
                .files()
                .iter()
                .enumerate()
                .filter(|it| !it.1.is_data());
            for (file, model) in models {
                for (at, item) in model.items().iter().enumerate() {
                    let Some(name) = item.name.clone() else {
                        continue;
                    };
                    match item.kind {
                        ItemKind::Declaration | ItemKind::Enum | ItemKind::Synonym => {
                            index
                                .enums
                                .extend((item.kind == ItemKind::Enum).then(|| name.clone()));
                            let is_data = globals.scope().type_of_item(item).is_data();
                            index.declared.insert(name, ((file, at), is_data));
                        }
                        ItemKind::Assignment => _ = index.assigned.insert(name, (file, at)),
                        ItemKind::Function => {
                            index.functions.entry(name).or_default().push((file, at))
                        }
                        _ => {}
                    }
                }
            }
            index
        })
    }

    pub(super) fn declared(&self, name: &str) -> Option<Declared<'_>> {
        let &((file, at), is_data) = self.index().declared.get(name)?;
        Some(Declared {
            file,
            item: &self.items(file)[at],
            is_data,
        })
    }

    /// The expression that gives `name` its value, with its file.
    pub(super) fn value_of(&self, name: &str) -> Option<(usize, &Expr)> {
        let own = self.declared(name)?;
        let in_model = || {
            self.index()
                .assigned
                .get(name)
                .map(|&(file, at)| (file, &self.items(file)[at]))
        };
        let in_data = || {
            let is_data =
                |&file: &usize| self.project.files().get(file).is_none_or(|it| it.is_data());
            (0..self.data.len()).filter(is_data).find_map(|file| {
                let item = self
                    .items(file)
                    .iter()
                    .find(|it| it.name.as_deref() == Some(name))?;
                Some((file, item))
            })
        };
        let (file, item) = (Some((own.file, own.item)).filter(|it| it.1.body.is_some()))
            .or_else(in_model)
            .or_else(in_data)?;
        Some((file, item.body.as_ref()?))
    }

    /// Where this name is declared.
    pub fn place_of(&self, name: &str) -> Option<Span> {
        self.declared(name)
            .and_then(|it| self.span(it.file, &it.item.bytes))
    }

    /// Whether a declaration of this name has a value.
    pub fn is_defined(&self, name: &str) -> bool {
        self.value_of(name).is_some()
    }

    pub(super) fn functions(&self, name: &str) -> impl Iterator<Item = (usize, &Item)> {
        let addresses = self.index().functions.get(name).into_iter().flatten();
        addresses.map(|&(file, at)| (file, &self.items(file)[at]))
    }

    pub(super) fn enums(&self) -> &[String] {
        &self.index().enums
    }

    /// The values of the parameters that have been evaluated.
    pub(super) fn constants(&self) -> MutexGuard<'_, FxHashMap<String, Value>> {
        self.constants
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    fn sources(&self) -> &Sources {
        self.sources.get_or_init(|| {
            let mut sources = Sources::new();
            for file in self.project.files() {
                sources.add_file(&file.name, file.text.clone());
            }
            sources
        })
    }

    /// The place of some bytes, unless they were given with `-D`.
    pub fn span(&self, file: usize, bytes: &Range<usize>) -> Option<Span> {
        crate::minizinc::rewriting::span_of(self.sources(), file, bytes)
    }

    /// `line 4` in the model's own file, and `lib.mzn:4` in any other.
    pub(super) fn line(&self, span: Span) -> String {
        let (sources, line) = (self.sources(), span.start.line);
        match sources.files().next().is_some_and(|it| it.0 == span.file) {
            true => format!("line {line}"),
            false => format!(
                "{}:{line}",
                crate::graph::label::file_name(&sources.file(span.file).printable_name())
            ),
        }
    }

    /// The file and the bytes of a place, and the item that it lies in.
    pub(super) fn item_at(&self, span: Span) -> Option<(usize, Range<usize>, &Item)> {
        let is_it = |(id, _): (FileId, _)| id == span.file;
        let file = self.sources().files().position(is_it)?;
        let (bytes, items) = (self.sources().byte_range(span)?, self.items(file));
        let item = items.get(items.partition_point(|it| it.bytes.end <= bytes.start))?;
        (item.bytes.start <= bytes.start).then_some((file, bytes, item))
    }
}
