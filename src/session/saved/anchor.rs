//! Naming the parts of a model so that they can be found again in another.
//!
//! Ids are positions, and both an edit of the model and a later engine shift them. So each is saved
//! with what it is called. The position is trusted only in a model with the same [`numbering`].

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};

use crate::engine::{Names, PropagatorId, Snapshot, Var};
use crate::graph::Item;
use crate::model::Model;
use crate::source::{Checksum, FileId, Origin, Span};

/// So many characters of a source text go into a name.
const LONGEST: usize = 160;

pub(super) fn is_default<T: Default + PartialEq>(value: &T) -> bool {
    *value == T::default()
}

/// A variable, a propagator, a procedure or a line.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Anchor {
    number: usize,
    name: String,
    /// How many others with this name come before it, and how many after.
    #[serde(skip_serializing_if = "is_default")]
    namesakes: (usize, usize),
}

/// An [`Item`].
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) enum SavedItem {
    Propagator(Anchor),
    Variable(Anchor),
    Procedure(Anchor),
    OwnPosts(Anchor),
    Introduced(Anchor),
    Line { file: String, line: Anchor },
    Array(String),
    Box(usize),
    Event(usize),
}

/// A [`Span`].
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SavedSpan {
    file: String,
    line: Anchor,
    #[serde(skip_serializing_if = "is_default")]
    last_line: Option<Anchor>,
    columns: (u32, u32),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    Variable,
    Propagator,
    Origin,
    Line(FileId),
}

/// Makes anchors for the parts of one model, and finds the parts that anchors stand for.
pub(super) struct Directory<'a> {
    pub model: &'a Model,
    /// The anchors were made for a model with the same numbering.
    pub is_numbered_alike: bool,
    /// For each kind that has been asked about, the numbers that go by each name.
    numbers: RefCell<FxHashMap<Kind, FxHashMap<String, Vec<usize>>>>,
}

pub(super) fn add_domain(checksum: &mut Checksum, domain: &Snapshot) {
    let sizes = domain.cardinality.map(|it| (it.0 as i64, it.1 as i64));
    checksum.number(domain.possible.len() as i64);
    for &(low, high) in domain.possible.iter().chain(&domain.certain).chain(&sizes) {
        checksum.number(low);
        checksum.number(high);
    }
}

/// A checksum of what each id of a model stands for.
pub(super) fn numbering(model: &Model) -> u32 {
    let (mut checksum, space, sources) = (Checksum::default(), model.space(), &model.sources);
    for var in space.variables() {
        checksum.number(space.variable_origin(var).index() as i64);
        add_domain(&mut checksum, &space.snapshot(var));
    }
    for id in space.propagator_ids() {
        checksum.text(space.propagator(id).name());
        checksum.number(space.origin(id).index() as i64);
        let parameters = space.parameters(id).into_iter();
        (parameters.map(|parameter| parameter.0.index() as i64))
            .chain(space.propagator(id).constants())
            .for_each(|number| checksum.number(number));
    }
    for origin in sources.origins() {
        checksum.number(sources.parent(origin).map_or(0, Origin::index) as i64);
        checksum.text(sources.frame(origin).label());
        checksum.text(sources.frame(origin).value().unwrap_or_default());
    }
    checksum.value()
}

fn squeezed(text: &str) -> String {
    let words = text.split_whitespace();
    let letters = words.flat_map(|word| [' '].into_iter().chain(word.chars()));
    letters.skip(1).take(LONGEST).collect()
}

impl<'a> Directory<'a> {
    pub fn new(model: &'a Model, is_numbered_alike: bool) -> Self {
        Self {
            model,
            is_numbered_alike,
            numbers: RefCell::default(),
        }
    }

    /// The name of the part with this number, if there is such a part.
    fn name(&self, kind: Kind, number: usize) -> Option<String> {
        let (model, space, sources) = (self.model, self.model.space(), &self.model.sources);
        match kind {
            Kind::Variable => {
                (number < space.variables().len()).then(|| model.variable(Var::at(number)))
            }
            Kind::Propagator => (number < space.propagator_ids().len())
                .then(|| squeezed(&space.propagator(PropagatorId::at(number)).describe(model))),
            Kind::Origin => (number < sources.origin_count()).then(|| {
                let origin = Origin::at(number);
                let text = squeezed(sources.user_text(origin).unwrap_or_default());
                let name = format!("{}: {text}", sources.frame(origin).label());
                (sources.bindings(origin).into_iter()).fold(name, |name, (variable, value)| {
                    format!("{name}, {variable}={value}")
                })
            }),
            Kind::Line(file) => {
                let file = sources.file(file);
                let line = file.line_range(u32::try_from(number).ok()?.max(1))?;
                Some(squeezed(&file.text()?[line]))
            }
        }
    }

    fn with_namesakes<T>(&self, kind: Kind, name: &str, read: impl FnOnce(&[usize]) -> T) -> T {
        let mut numbers = self.numbers.borrow_mut();
        let table = numbers.entry(kind).or_insert_with(|| {
            let mut table = FxHashMap::<_, Vec<_>>::default();
            let first = usize::from(matches!(kind, Kind::Line(_)));
            for (name, number) in (first..).map_while(|at| Some((self.name(kind, at)?, at))) {
                table.entry(name).or_default().push(number);
            }
            table
        });
        read(table.get(name).map_or(&[], Vec::as_slice))
    }

    /// What was posted during search is no part of the model, and has no anchor.
    fn anchor(&self, kind: Kind, number: usize) -> Option<Anchor> {
        let name = self.name(kind, number)?;
        let namesakes = self.with_namesakes(kind, &name, |numbers| {
            let before = numbers.binary_search(&number).ok()?;
            Some((before, numbers.len() - 1 - before))
        })?;
        Some(Anchor {
            number,
            name,
            namesakes,
        })
    }

    /// Among namesakes, it is found only if they are as many as they were.
    fn find(&self, kind: Kind, anchor: &Anchor) -> Option<usize> {
        let is_line = matches!(kind, Kind::Line(_));
        if self.is_numbered_alike && !is_line {
            return self.name(kind, anchor.number).map(|_| anchor.number);
        }
        // A variable with no name is called by its number, which says nothing here.
        if kind == Kind::Variable && anchor.name == format!("_{}", anchor.number) {
            return None;
        }
        let (before, after) = anchor.namesakes;
        self.with_namesakes(kind, &anchor.name, |numbers| {
            let rest = numbers.get(before..)?.split_first()?;
            (rest.1.len() == after).then_some(*rest.0)
        })
    }

    pub fn save_variable(&self, var: Var) -> Option<Anchor> {
        self.anchor(Kind::Variable, var.index())
    }

    pub fn variable(&self, anchor: &Anchor) -> Option<Var> {
        self.find(Kind::Variable, anchor).map(Var::at)
    }

    pub fn save_propagator(&self, id: PropagatorId) -> Option<Anchor> {
        self.anchor(Kind::Propagator, id.index())
    }

    pub fn propagator(&self, anchor: &Anchor) -> Option<PropagatorId> {
        self.find(Kind::Propagator, anchor).map(PropagatorId::at)
    }

    pub fn save_origin(&self, origin: Origin) -> Option<Anchor> {
        self.anchor(Kind::Origin, origin.index())
    }

    pub fn origin(&self, anchor: &Anchor) -> Option<Origin> {
        self.find(Kind::Origin, anchor).map(Origin::at)
    }

    /// A line of a file whose text is unknown has only its number.
    fn save_line(&self, file: FileId, line: u32) -> Anchor {
        let number = line as usize;
        self.anchor(Kind::Line(file), number).unwrap_or(Anchor {
            number,
            ..Anchor::default()
        })
    }

    fn line(&self, file: FileId, anchor: &Anchor) -> Option<u32> {
        let number = match self.model.sources.file(file).text() {
            Some(_) => self.find(Kind::Line(file), anchor)?,
            None => anchor.number,
        };
        number.try_into().ok()
    }

    fn file_name(&self, file: FileId) -> String {
        self.model.sources.file(file).name().to_owned()
    }

    /// The file of this name or, as a model can be opened by more than one path, the only one whose
    /// name ends alike.
    fn file(&self, name: &str) -> Option<FileId> {
        let (sources, last) = (&self.model.sources, crate::graph::label::file_name);
        let mut alike = (sources.files()).filter(|(_, file)| last(file.name()) == last(name));
        (sources.find_file(name))
            .or_else(|| Some(alike.next().filter(|_| alike.next().is_none())?.0))
    }

    pub fn save_span(&self, Span { file, start, end }: Span) -> SavedSpan {
        SavedSpan {
            file: self.file_name(file),
            line: self.save_line(file, start.line),
            last_line: (end.line != start.line).then(|| self.save_line(file, end.line)),
            columns: (start.column, end.column),
        }
    }

    pub fn span(&self, saved: &SavedSpan) -> Option<Span> {
        let file = self.file(&saved.file)?;
        let start = (self.line(file, &saved.line)?, saved.columns.0);
        let last_line = saved.last_line.as_ref().unwrap_or(&saved.line);
        let end = (self.line(file, last_line)?, saved.columns.1);
        (start <= end).then(|| Span::new(file, start, end))
    }

    pub fn save_item(&self, item: Item) -> Option<SavedItem> {
        Some(match item {
            Item::Propagator(id) => SavedItem::Propagator(self.save_propagator(id)?),
            Item::Variable(var) => SavedItem::Variable(self.save_variable(var)?),
            Item::Procedure(origin) => SavedItem::Procedure(self.save_origin(origin)?),
            Item::OwnPosts(origin) => SavedItem::OwnPosts(self.save_origin(origin)?),
            Item::Introduced(origin) => SavedItem::Introduced(self.save_origin(origin)?),
            Item::Line(file, line) => SavedItem::Line {
                file: self.file_name(file),
                line: self.save_line(file, line),
            },
            Item::Array(index) => {
                SavedItem::Array(self.model.catalog.arrays().get(index)?.name.clone())
            }
            Item::Box(index) => SavedItem::Box(index),
            Item::Event(index) => SavedItem::Event(index),
        })
    }

    /// `boxes` is the number of the user's boxes.
    pub fn item(&self, saved: &SavedItem, boxes: usize) -> Option<Item> {
        Some(match saved {
            SavedItem::Propagator(anchor) => Item::Propagator(self.propagator(anchor)?),
            SavedItem::Variable(anchor) => Item::Variable(self.variable(anchor)?),
            SavedItem::Procedure(anchor) => Item::Procedure(self.origin(anchor)?),
            SavedItem::OwnPosts(anchor) => Item::OwnPosts(self.origin(anchor)?),
            SavedItem::Introduced(anchor) => Item::Introduced(self.origin(anchor)?),
            SavedItem::Line { file, line } => {
                let file = self.file(file)?;
                Item::Line(file, self.line(file, line)?)
            }
            SavedItem::Array(name) => {
                let mut arrays = self.model.catalog.arrays().iter();
                Item::Array(arrays.position(|array| array.name == *name)?)
            }
            SavedItem::Box(index) => (*index < boxes).then_some(Item::Box(*index))?,
            SavedItem::Event(index) => Item::Event(*index),
        })
    }
}
