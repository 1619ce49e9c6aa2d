//! Turns the compiler's paths into nodes of the tree of procedures.
//!
//! A path starts at an expression, so the item around that is put above it. Frames that only repeat
//! their parent, or that the compiler made up, are left out. Paths repeat heavily: each starts from
//! the part that it shares with the one before, and each distinct frame is interpreted once.

use rustc_hash::FxHashMap;

use super::enums::{Enums, UNNAMED_FIELD};
use super::path::{PathFrame, frames};
use crate::flatzinc::unescape;
use crate::minizinc::flattened::SourceFile;
use crate::minizinc::syntax::{ItemKind, outline};
use crate::source::{File, FileId, Frame, FrameKind, Origin, Position, Sources, Span};

/// Calls that pass their argument through as a constraint in its own right.
const GROUPING_CALLS: [&str; 5] = [
    "forall",
    "assert",
    "implied_constraint",
    "redundant_constraint",
    "symmetry_breaking_constraint",
];

/// A frame of a path, interpreted.
#[derive(Clone, Copy)]
struct Step {
    frame: u32,
    kind: FrameKind,
    span: Span,
    /// It is the declaration of a variable, or just the name there.
    declares: bool,
}

pub(crate) struct Origins<'a> {
    pub sources: Sources,
    enums: &'a Enums,
    files: FxHashMap<String, FileId>,
    /// The top-level items of the user's files, in order.
    items: Vec<(Span, Frame)>,
    /// The names of constraint items by their first frame, for those that the text does not give.
    names: FxHashMap<&'a str, &'a str>,
    item_nodes: FxHashMap<Span, Origin>,
    steps: FxHashMap<&'a str, Option<Step>>,
    generators: FxHashMap<(FileId, Position), Option<&'a str>>,
    previous: &'a str,
    /// Where each frame of the previous path ends, and the node reached there.
    reached: Vec<(usize, Origin)>,
}

impl<'a> Origins<'a> {
    pub fn new(files: &[SourceFile], enums: &'a Enums) -> Self {
        let mut sources = Sources::new();
        let ids: Vec<_> = files
            .iter()
            .map(|file| sources.add(file.to_file()))
            .collect();
        let models = sources.files().filter(|(_, file)| {
            !file.is_library() && !file.name().to_ascii_lowercase().ends_with("json")
        });
        Self {
            items: models
                .flat_map(|(id, file)| item_frames(id, file))
                .collect(),
            sources,
            enums,
            files: files.iter().map(|file| file.key.clone()).zip(ids).collect(),
            names: FxHashMap::default(),
            item_nodes: FxHashMap::default(),
            steps: FxHashMap::default(),
            generators: FxHashMap::default(),
            previous: "",
            reached: Vec::new(),
        }
    }

    /// Notes that the item in which `path` starts is called `name`. All names must come first.
    pub fn name_item(&mut self, path: &'a str, name: &'a str) {
        if let Some(first) = frames(path).next() {
            self.names.entry(first.text).or_insert(name);
        }
    }

    /// The nodes of the top-level declarations, by their names.
    pub fn declarations(&mut self) -> FxHashMap<String, Origin> {
        let mut nodes = FxHashMap::default();
        for (span, item) in self
            .items
            .iter()
            .filter(|it| it.1.kind() == FrameKind::Declaration)
        {
            // An assignment goes by the same name.
            let is_assignment = || {
                outline(self.sources.text(*span).unwrap_or_default())
                    .iter()
                    .any(|it| it.kind == ItemKind::Assignment)
            };
            if !is_assignment() {
                nodes.insert(
                    item.label().to_owned(),
                    self.sources.child(Origin::ROOT, item.clone()),
                );
            }
        }
        nodes
    }

    /// The span of the solve item, if its text is known.
    pub fn solve_item(&self) -> Option<Span> {
        self.items
            .iter()
            .find(|(_, item)| item.kind() == FrameKind::Solve)
            .map(|&(span, _)| span)
    }

    /// The node for `path`, unless it names no place.
    pub fn of_path(&mut self, path: &'a str) -> Option<Origin> {
        let shared = path
            .bytes()
            .zip(self.previous.bytes())
            .take_while(|(a, b)| a == b)
            .count();
        self.reached
            .truncate(self.reached.partition_point(|&(end, _)| end <= shared));
        self.previous = path;
        let (mut end, mut origin) = self.reached.last().copied().unwrap_or((0, Origin::ROOT));
        for frame in frames(&path[end..]) {
            origin = self.descend(origin, frame);
            end += frame.text.len();
            self.reached.push((end, origin));
        }
        (origin != Origin::ROOT).then_some(origin)
    }

    fn descend(&mut self, mut parent: Origin, frame: PathFrame<'a>) -> Origin {
        let Some(step) = self.step(frame) else {
            return parent;
        };
        if parent == Origin::ROOT {
            parent = self.item(frame, step);
        }
        if step.declares {
            // A declaration is its own item, even if it was flattened on behalf of another.
            let around = self.item_around(step.span);
            let starts_it = |(span, _): &&(Span, Frame)| span.start == step.span.start;
            if let Some((_, item)) = around.filter(starts_it) {
                return self.sources.child(Origin::ROOT, item.clone());
            }
            let above = self.sources.frame(parent).kind();
            if self.sources.item(parent) == parent && above != FrameKind::Item {
                return parent;
            }
        }
        let above = self.sources.frame(parent);
        let repeats = above.span() == Some(step.span)
            && matches!(
                (above.kind(), step.kind),
                (FrameKind::Expression, FrameKind::Call) | (FrameKind::Group, FrameKind::Group)
            );
        if repeats {
            parent
        } else {
            self.sources.interned_child(parent, step.frame)
        }
    }

    fn item_around(&self, span: Span) -> Option<&(Span, Frame)> {
        let after = self
            .items
            .partition_point(|(item, _)| (item.file, item.start) <= (span.file, span.start));
        self.items[..after]
            .last()
            .filter(|(item, _)| item.file == span.file && span.start <= item.end)
    }

    /// The item in which a path starts. Without the text, its first frame must stand in for it.
    fn item(&mut self, first: PathFrame<'a>, step: Step) -> Origin {
        let name = unescape(self.names.get(first.text).copied().unwrap_or_default());
        let frame = match (
            self.item_around(step.span),
            first.detail.strip_prefix("id|"),
        ) {
            (Some((span, item)), _)
                if item.kind() == FrameKind::Item && self.has_computed_name(*span, item) =>
            {
                Frame::item(&name, *span)
            }
            (Some((_, item)), _) => item.clone(),
            (None, Some("_objective")) => Frame::new(FrameKind::Solve, "", step.span),
            (None, Some(name)) => Frame::declaration(unescape(name).trim_matches('\''), step.span),
            (None, None) if step.declares => Frame::declaration("", step.span),
            (None, None) => Frame::item(&name, step.span),
        };
        // All paths in one item must meet in one node, whichever name each of them carries.
        let known = frame
            .span()
            .and_then(|span| self.item_nodes.get(&span).copied());
        known.unwrap_or_else(|| {
            let span = frame.span().unwrap_or(step.span);
            let node = self.sources.child(Origin::ROOT, frame);
            self.item_nodes.insert(span, node);
            node
        })
    }

    fn has_computed_name(&self, span: Span, item: &Frame) -> bool {
        item.label().is_empty()
            && self
                .sources
                .text(span)
                .is_some_and(|text| text.contains("::"))
    }

    fn step(&mut self, frame: PathFrame<'a>) -> Option<Step> {
        if let Some(&known) = self.steps.get(frame.text) {
            return known;
        }
        let step = self.interpret(frame);
        self.steps.insert(frame.text, step);
        step
    }

    fn interpret(&mut self, frame: PathFrame<'a>) -> Option<Step> {
        if frame.file.is_empty() || frame.start.line == 0 {
            return None;
        }
        let file = *self
            .files
            .entry(unescape(frame.file).into_owned())
            .or_insert_with_key(|key| self.sources.add(SourceFile::named(key).to_file()));
        let span = Span::new(file, frame.start, frame.end);
        let detail = unescape(frame.detail);
        let (kind, label) = detail.split_once('|').unwrap_or((&detail, ""));
        // An overload is written `\95@name`.
        let label = label.rsplit('@').next().unwrap_or(label).trim_matches('\'');
        let made = match (kind, label) {
            ("ca", "lin_exp") => return None,
            ("ca", _) if GROUPING_CALLS.contains(&label) => {
                Frame::new(FrameKind::Group, label, span)
            }
            ("ca", _) => Frame::call(label, span),
            ("bin", "/\\") => Frame::new(FrameKind::Group, label, span),
            ("l", _) => Frame::new(FrameKind::Group, "let", span),
            ("ite", _) => Frame::new(FrameKind::Group, "if", span),
            ("ac" | "al", _) => Frame::new(FrameKind::Group, "[…]", span),
            ("vd", _) => Frame::declaration(
                self.declared_name(span).as_deref().unwrap_or_default(),
                span,
            ),
            _ => match detail.split_once('=').filter(|_| kind.contains('=')) {
                Some((variable, value))
                    if value.starts_with('(') && value.contains(UNNAMED_FIELD) =>
                {
                    let file = self.sources.file(file);
                    let text = (file.text().zip(file.offset(span.start)))
                        .map_or("", |(text, at)| &text[at..]);
                    Frame::binding(
                        variable,
                        &self.enums.with_field_names(variable, value, text),
                        span,
                    )
                }
                Some((variable, value)) => Frame::binding(
                    variable,
                    self.member(span, variable, value).unwrap_or(value),
                    span,
                ),
                None => Frame::expression(label, span),
            },
        };
        Some(Step {
            kind: made.kind(),
            frame: self.sources.intern(made),
            span,
            declares: matches!(kind, "vd" | "id"),
        })
    }

    fn declared_name(&self, span: Span) -> Option<String> {
        outline(self.sources.text(span)?).into_iter().next()?.name
    }

    /// The enum member that the loop variable at `span` stands for when it is `value`.
    fn member(&mut self, span: Span, variable: &str, value: &str) -> Option<&'a str> {
        let file = self.sources.file(span.file);
        let found = self
            .generators
            .entry((span.file, span.start))
            .or_insert_with(|| {
                let text = file.text().filter(|_| !file.is_library())?;
                self.enums
                    .of_generator(variable, &text[file.offset(span.start)?..])
            });
        self.enums.member((*found)?, value.parse().ok()?)
    }
}

fn item_frames(id: FileId, file: &File) -> Vec<(Span, Frame)> {
    let found = outline(file.text().unwrap_or_default())
        .into_iter()
        .filter_map(|item| {
            let kind = match item.kind {
                ItemKind::Constraint => FrameKind::Item,
                ItemKind::Solve => FrameKind::Solve,
                ItemKind::Declaration
                | ItemKind::Unknown
                | ItemKind::Enum
                | ItemKind::Assignment => FrameKind::Declaration,
                ItemKind::Include | ItemKind::Function | ItemKind::Synonym | ItemKind::Output => {
                    return None;
                }
            };
            let span = Span::new(
                id,
                file.position(item.bytes.start),
                file.position(item.bytes.end - 1),
            );
            Some((span, Frame::new(kind, &item.name.unwrap_or_default(), span)))
        });
    found.collect()
}
