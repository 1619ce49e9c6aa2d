//! What explaining needs of the compiler of a model's source.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::{Level, Member, Reader};
use crate::engine::{Stop, Var};
use crate::model::Model;
use crate::source::{Diagnostic, Origin, Span};

/// Gives the place in the user's text for one in a text that was compiled.
pub(crate) type Locate = Arc<dyn Fn(Span) -> Option<Span> + Send + Sync>;

/// Flattens a model's source in ways that keep its constraints apart.
pub(crate) trait Compiler: Send + Sync {
    /// The constraint items, in order.
    fn items(&self) -> &[Member];

    fn has_output_item(&self) -> bool;

    /// What evaluates the source.
    fn reader(&self) -> &dyn Reader;

    /// The model with a guard on each constraint of `level`, unless the compiler cannot do that.
    fn guarded(&self, level: Level, stop: &Stop) -> Option<Arc<Guarded>>;

    /// `guarded` with these of its loose items.
    fn variant(
        &self,
        guarded: &Guarded,
        items: &[usize],
        stop: &Stop,
    ) -> Result<Variant, Diagnostic>;

    /// The items that give a value to the variable or array of this name.
    fn assignments(&self, name: &str) -> Vec<Span>;

    /// The model without what is off: whole items, and these `instances` with all their parts.
    fn without(
        &self,
        is_off: &dyn Fn(&Member) -> bool,
        instances: &[&Member],
        stop: &Stop,
    ) -> Result<Model, Diagnostic>;

    /// A function by which the source asks the compiler about domains, if it calls one. A guarded
    /// constraint narrows none, so a guarded model may then mean something else.
    fn reflection(&self) -> Option<&'static str>;

    /// Whether it uses the answers for more than the domains of declarations and the ranges of loops.
    fn computes_with_reflection(&self) -> bool;

    /// Whether this is a bound that variables get when they are declared without one.
    fn is_artificial(&self, bound: i64) -> bool;

    /// The model with only these of its [`items`](Self::items). Places stay as they are.
    fn with_items(&self, items: &[usize], stop: &Stop) -> Result<Arc<Model>, Diagnostic>;

    /// The source as one text, with only these `items` and, if `parts` are given, only the instances
    /// that have those selectors. It says whether it could leave out all the others.
    fn extract(
        &self,
        items: &[usize],
        parts: Option<(&Guarded, &[Var])>,
    ) -> Result<(String, bool), Diagnostic>;

    /// The model that such a text makes of the same data.
    fn with_text(&self, text: &str, stop: &Stop) -> Result<Model, Diagnostic>;
}

/// A model in which no constraint holds until its selectors are made true.
pub(crate) struct Guarded {
    pub model: Arc<Model>,
    pub level: Level,
    pub guards: Vec<Guard>,
    /// The items that no guard can hold back. They are left out, and hold only in a [`Variant`].
    pub loose: Vec<usize>,
    /// The items that are one constraint although they may have parts, each with the reason.
    pub undivided: FxHashMap<Span, String>,
    /// What the compiler said, at places in the user's text.
    pub warnings: Vec<Diagnostic>,
    pub locate: Locate,
}

/// One constraint of a [`Guarded`] model.
pub(crate) struct Guard {
    pub member: Member,
    /// Its node in the guarded model.
    pub origin: Origin,
    /// Its index in [`Compiler::items`].
    pub item: usize,
    /// Its own selectors, and those of everything around it.
    pub selectors: Vec<Var>,
    /// If it is the declarations of a `let`, a selector that all the parts of that have. None of
    /// them can be on without the declarations.
    pub declares_for: Option<Var>,
}

/// A [`Guarded`] model in which some of the loose items hold.
pub(crate) struct Variant {
    pub model: Arc<Model>,
    /// Each of its selectors, with those of the guarded model that must all be on for it to be.
    pub selectors: Vec<(Var, Vec<Var>)>,
    pub locate: Locate,
}
