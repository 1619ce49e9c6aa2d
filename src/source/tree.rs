//! The tree of procedures, and the questions that it answers.

use std::ops::Range;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{File, FileId, Frame, FrameKind, Language, Place, Position, Span, rust};

/// A node in the tree of procedures: where a variable or a propagator came from.
///
/// A parent always sorts before its children.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Origin(u32);

impl Origin {
    /// The one with this [`index`](Self::index).
    pub(crate) fn at(index: usize) -> Self {
        Self(index as u32)
    }

    /// The model as a whole, for things that have no place in its source.
    pub const ROOT: Self = Self(0);

    /// A dense index, below [`Sources::origin_count`].
    pub(crate) fn index(self) -> usize {
        self.0 as usize
    }
}

/// The root is nobody's child or sibling, so it stands for "none" in the links.
#[derive(Clone, Copy, Debug, Default)]
struct Node {
    frame: u32,
    parent: Origin,
    first_child: Origin,
    last_child: Origin,
    next_sibling: Origin,
}

/// The files of a model and its tree of procedures.
#[derive(Clone, Debug)]
pub struct Sources {
    files: Vec<File>,
    frames: Vec<Frame>,
    frame_ids: FxHashMap<Frame, u32>,
    nodes: Vec<Node>,
    node_ids: FxHashMap<(Origin, u32), Origin>,
}

impl Default for Sources {
    fn default() -> Self {
        Self::new()
    }
}

/// Files and spans.
impl Sources {
    /// No files, and a tree with only its root.
    pub(crate) fn new() -> Self {
        Self {
            files: Vec::new(),
            frames: vec![Frame::new(FrameKind::Root, "model", None)],
            frame_ids: FxHashMap::default(),
            nodes: vec![Node::default()],
            node_ids: FxHashMap::default(),
        }
    }

    /// Adds a file of the user's whose text is known.
    pub(crate) fn add_file(
        &mut self,
        name: impl Into<String>,
        text: impl Into<Arc<str>>,
    ) -> FileId {
        self.add(File::new(name, Some(text.into())))
    }

    /// Adds any file.
    pub(crate) fn add(&mut self, file: File) -> FileId {
        self.files.push(file);
        FileId(self.files.len() as u32 - 1)
    }

    /// The file that `id` stands for.
    pub fn file(&self, id: FileId) -> &File {
        &self.files[id.0 as usize]
    }

    /// All files, in the order in which they were added.
    pub fn files(&self) -> impl Iterator<Item = (FileId, &File)> {
        (0..).map(FileId).zip(&self.files)
    }

    /// The first file that is shown as `name`.
    pub(crate) fn find_file(&self, name: &str) -> Option<FileId> {
        self.files()
            .find(|(_, file)| file.name() == name)
            .map(|(id, _)| id)
    }

    /// The bytes of its file's text that `span` covers.
    pub(crate) fn byte_range(&self, span: Span) -> Option<Range<usize>> {
        self.file(span.file).byte_range(span.start, span.end)
    }

    /// The text that `span` covers.
    pub fn text(&self, span: Span) -> Option<&str> {
        Some(&self.file(span.file).text()?[self.byte_range(span)?])
    }

    /// `span` with its file's name and an excerpt, for a diagnostic.
    pub fn place(&self, span: Span) -> Place {
        Place::new(self.file(span.file), span.start, span.end)
    }

    /// The span of the Rust call that [`std::panic::Location`] reports at `line` and `column`:
    /// from the name called to its closing bracket. Without the text, that one character.
    pub(crate) fn rust_call_span(&self, id: FileId, line: u32, column: u32) -> Span {
        let file = self.file(id);
        let start = Position { line, column };
        let end = file
            .text()
            .zip(file.offset(start))
            .and_then(|(text, offset)| {
                Some(file.position(offset + rust::closing_bracket(&text[offset..])?))
            });
        Span::new(id, start, end.unwrap_or(start))
    }
}

/// Building and walking the tree.
impl Sources {
    /// The child of `parent` with this frame. Asking twice gives the same node.
    pub(crate) fn child(&mut self, parent: Origin, frame: Frame) -> Origin {
        let frame = self.intern(frame);
        self.interned_child(parent, frame)
    }

    /// A new child of `parent`, distinct from any other with the same frame.
    pub(crate) fn new_child(&mut self, parent: Origin, frame: Frame) -> Origin {
        self.frames.push(frame);
        self.append(parent, self.frames.len() as u32 - 1)
    }

    pub(crate) fn intern(&mut self, frame: Frame) -> u32 {
        *self.frame_ids.entry(frame).or_insert_with_key(|frame| {
            self.frames.push(frame.clone());
            self.frames.len() as u32 - 1
        })
    }

    pub(crate) fn interned_child(&mut self, parent: Origin, frame: u32) -> Origin {
        if let Some(&known) = self.node_ids.get(&(parent, frame)) {
            return known;
        }
        let child = self.append(parent, frame);
        self.node_ids.insert((parent, frame), child);
        child
    }

    fn append(&mut self, parent: Origin, frame: u32) -> Origin {
        let child = Origin(self.nodes.len() as u32);
        self.nodes.push(Node {
            frame,
            parent,
            ..Node::default()
        });
        match std::mem::replace(&mut self.nodes[parent.index()].last_child, child) {
            Origin::ROOT => self.nodes[parent.index()].first_child = child,
            previous => self.nodes[previous.index()].next_sibling = child,
        }
        child
    }

    /// Replaces the value of each binding for which `rewrite` gives another.
    pub(crate) fn rewrite_values(&mut self, rewrite: impl Fn(&str) -> Option<String>) {
        for frame in &mut self.frames {
            if let Some(value) = frame.value().and_then(&rewrite) {
                *frame = Frame::binding(frame.label(), &value, frame.span());
            }
        }
    }

    /// The number of nodes, the root included.
    pub(crate) fn origin_count(&self) -> usize {
        self.nodes.len()
    }

    /// All nodes, parents before their children.
    pub fn origins(&self) -> impl DoubleEndedIterator<Item = Origin> + use<> {
        (0..self.nodes.len() as u32).map(Origin)
    }

    /// What `origin` adds to its parent.
    pub(crate) fn frame(&self, origin: Origin) -> &Frame {
        &self.frames[self.nodes[origin.index()].frame as usize]
    }

    /// The parent of any node but the root.
    pub fn parent(&self, origin: Origin) -> Option<Origin> {
        (origin != Origin::ROOT).then(|| self.nodes[origin.index()].parent)
    }

    /// The children of `origin`, oldest first.
    pub(crate) fn children(&self, origin: Origin) -> impl Iterator<Item = Origin> {
        let link = |to: Origin| (to != Origin::ROOT).then_some(to);
        let first = link(self.nodes[origin.index()].first_child);
        std::iter::successors(first, move |child| {
            link(self.nodes[child.index()].next_sibling)
        })
    }

    /// `origin` itself, its parent, and so on up to its item. The root is left out.
    pub fn ancestors(&self, origin: Origin) -> impl Iterator<Item = Origin> {
        std::iter::successors(Some(origin), |&node| self.parent(node))
            .take_while(|&node| node != Origin::ROOT)
    }

    /// The nodes from the item of `origin` down to `origin`.
    pub(crate) fn path(&self, origin: Origin) -> Vec<Origin> {
        let mut path: Vec<_> = self.ancestors(origin).collect();
        path.reverse();
        path
    }

    /// Whether `origin` is `ancestor` or lies below it.
    pub fn is_within(&self, origin: Origin, ancestor: Origin) -> bool {
        ancestor == Origin::ROOT || self.ancestors(origin).any(|node| node == ancestor)
    }
}

/// The model as its author sees it.
impl Sources {
    /// The top-level item that `origin` belongs to: a constraint item, a declaration, the solve
    /// item, or in Rust an outermost procedure or a lone post.
    pub fn item(&self, origin: Origin) -> Origin {
        self.ancestors(origin).last().unwrap_or(Origin::ROOT)
    }

    /// The instance that `origin` belongs to: one pass through the user's own loops, conjunctions
    /// and predicates, down to the first expression or the first call into a library.
    pub fn instance(&self, origin: Origin) -> Origin {
        let path = self.path(origin);
        let last = path
            .windows(2)
            .find(|pair| !self.leads_into(pair[0], pair[1]));
        last.map_or(origin, |pair| pair[0])
    }

    /// Whether `inner` is a constraint in its own right, rather than a detail of `outer`.
    fn leads_into(&self, outer: Origin, inner: Origin) -> bool {
        let Some(inner_span) = self.own_user_span(inner) else {
            return self.frame(inner).kind() == FrameKind::Binding
                && self.frame(inner).span().is_none();
        };
        let outer = self.frame(outer);
        match outer.kind() {
            FrameKind::Root | FrameKind::Item | FrameKind::Binding | FrameKind::Group => true,
            // What lies inside a MiniZinc call is an argument; the predicate's body lies elsewhere.
            FrameKind::Call => {
                self.file(inner_span.file).language() == Language::Rust
                    || outer.span().is_none_or(|call| !call.contains(inner_span))
            }
            FrameKind::Declaration | FrameKind::Solve | FrameKind::Expression => false,
        }
    }

    fn own_user_span(&self, origin: Origin) -> Option<Span> {
        self.frame(origin)
            .span()
            .filter(|span| !self.file(span.file).is_library())
    }

    /// The spans in the user's files on the way to `origin`, innermost first. A loop variable
    /// is no place to show, so bindings are passed over.
    fn user_spans(&self, origin: Origin) -> impl Iterator<Item = Span> {
        self.ancestors(origin)
            .filter(|&node| self.frame(node).kind() != FrameKind::Binding)
            .filter_map(|node| self.own_user_span(node))
    }

    /// The innermost span in one of the user's files. It may lie in the body of a predicate.
    pub fn user_span(&self, origin: Origin) -> Option<Span> {
        self.user_spans(origin).next()
    }

    /// The text of [`user_span`](Self::user_span).
    pub fn user_text(&self, origin: Origin) -> Option<&str> {
        self.text(self.user_span(origin)?)
    }

    /// The innermost span that lies within the item itself: for a constraint that a predicate
    /// posts, the call of that predicate. This is the place that reports give.
    pub fn span_in_item(&self, origin: Origin) -> Option<Span> {
        let item = self.frame(self.item(origin)).span();
        let within = self
            .user_spans(origin)
            .find(|&span| item.is_some_and(|i| i.contains(span)));
        within.or_else(|| self.user_span(origin)).or(item)
    }

    /// The variables and values of the user's loops around `origin`, outermost first.
    pub fn bindings(&self, origin: Origin) -> Vec<(&str, &str)> {
        let frames = self.path(origin).into_iter().map(|node| self.frame(node));
        frames
            .filter(|frame| {
                frame
                    .span()
                    .is_none_or(|span| !self.file(span.file).is_library())
            })
            .filter_map(|frame| Some((frame.label(), frame.value()?)))
            .collect()
    }

    /// The name that the user gave to the item of `origin`: `constraint :: "name"`, or the name
    /// of an outermost Rust procedure.
    pub fn constraint_name(&self, origin: Origin) -> Option<&str> {
        let item = self.frame(self.item(origin));
        let named = matches!(item.kind(), FrameKind::Item | FrameKind::Call);
        (named && !item.label().is_empty()).then(|| item.label())
    }

    /// The calls that lead to `origin` and then its item, innermost first, libraries included.
    pub(crate) fn callers(&self, origin: Origin) -> Vec<Origin> {
        self.ancestors(origin)
            .filter(|&node| {
                let frame = self.frame(node);
                let is_call = frame.kind() == FrameKind::Call && frame.span().is_some();
                is_call || self.parent(node) == Some(Origin::ROOT)
            })
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_instance_ends_at_the_first_expression_or_library_call() {
        let mut sources = Sources::new();
        let text = "predicate p(int: i) = x[i] < 3 \\/ b;\nconstraint forall(i in S)(p(i));";
        let user = sources.add_file("m.mzn", text);
        let library = sources.add(File::new("std.mzn", None).in_library());
        let at = |line, from, to| Span::new(user, (line, from), (line, to));
        let item = sources.child(Origin::ROOT, Frame::item("", at(2, 1, 32)));
        let pass = sources.child(item, Frame::binding("i", "1", at(2, 19, 19)));
        let call = sources.child(pass, Frame::call("p", at(2, 27, 30)));
        let either = sources.child(call, Frame::expression("\\/", at(1, 23, 35)));
        let less = sources.child(either, Frame::expression("<", at(1, 23, 30)));
        let inside = Span::new(library, (1, 1), (1, 1));
        let hidden = sources.child(less, Frame::binding("j", "7", inside));

        assert_eq!(sources.instance(hidden), either);
        assert_eq!(sources.instance(either), either);
        assert_eq!(sources.item(hidden), item);
        assert_eq!(sources.bindings(hidden), [("i", "1")]);
        assert_eq!(sources.user_text(hidden), Some("x[i] < 3"));
        assert_eq!(
            sources.text(sources.span_in_item(hidden).unwrap()),
            Some("p(i)")
        );
        assert_eq!(sources.callers(hidden), [call, item]);
        assert_eq!(sources.constraint_name(hidden), None);
    }

    #[test]
    fn equal_frames_share_a_node_unless_a_new_one_is_asked_for() {
        let mut sources = Sources::new();
        let first = sources.child(Origin::ROOT, Frame::call("p", None));
        assert_eq!(sources.child(Origin::ROOT, Frame::call("p", None)), first);
        let second = sources.new_child(Origin::ROOT, Frame::call("p", None));
        assert_eq!(
            sources.children(Origin::ROOT).collect::<Vec<_>>(),
            [first, second]
        );
    }

    #[test]
    fn a_rust_location_widens_to_its_call() {
        let mut sources = Sources::new();
        let file = sources.add_file("m.rs", "m.post(f(\")\", ')', // )\n  x)); g();");
        let span = sources.rust_call_span(file, 1, 3);
        assert_eq!(sources.text(span), Some("post(f(\")\", ')', // )\n  x))"));
    }
}
