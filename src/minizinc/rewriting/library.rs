//! The files of MiniZinc's library that a model includes, as a guarded copy of it sees them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::minizinc::Project;
use crate::minizinc::driver::{guarded_library, standard_library};
use crate::minizinc::syntax::{Item, ItemKind, parse};
use crate::source::read_text;

/// Their functions. Those that every model has, such as `sum`, are not among them.
pub(super) fn included_functions(project: &Project) -> Vec<Item> {
    let name = |item: &Item| item.name.clone().filter(|_| item.kind == ItemKind::Include);
    let mut pending: Vec<_> = project.items().filter_map(|it| name(it.1)).collect();
    let Some(standard) = (!pending.is_empty() && !project.is_compiler_barred())
        .then(standard_library)
        .flatten()
    else {
        return Vec::new();
    };
    let mut own: FxHashMap<_, _> = guarded_library().collect();
    let (mut functions, mut seen) = (Vec::new(), FxHashSet::default());
    while let Some(file) = pending.pop() {
        if !seen.insert(file.clone()) || project.files().iter().any(|it| it.path.ends_with(&file)) {
            continue;
        }
        let text = own
            .remove(&file)
            .or_else(|| read_text(&standard.join(&file)).ok());
        let items = parse(&text.unwrap_or_default());
        pending.extend(items.iter().filter_map(name));
        functions.extend(items.into_iter().filter(|it| it.kind == ItemKind::Function));
    }
    functions
}
