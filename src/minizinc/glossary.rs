//! What the variables of another solver's FlatZinc are in ours.
//!
//! Two flattenings of one model number their variables differently. They agree on the names of what
//! is output, and on the path of each variable that both have made for the same reason.

use std::fmt::Write;
use std::path::Path;

use rustc_hash::FxHashMap;

use super::naming::path::{PathFrame, frames};
use super::{Flattened, UserFile};
use crate::engine::Var;
use crate::flatzinc::{self, MADE_UP, Program, Value, unescape};
use crate::graph::label::shorten;
use crate::source::{Diagnostic, File};

/// What a flat variable stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Meaning {
    Ours(Var),
    /// A Boolean that implies this one of ours, and may be false although ours is true.
    Implying(Var),
    /// We have no such variable, and this is what to call it.
    Theirs(String),
}

/// The variables of one FlatZinc file.
#[derive(Clone, Debug, Default)]
pub(crate) struct Glossary {
    /// The position of each name in `meanings`.
    names: FxHashMap<String, u32>,
    arrays: FxHashMap<String, Vec<Option<u32>>>,
    meanings: Vec<Meaning>,
}

/// The user's files by the names that one compilation has for them.
type Files<'a> = FxHashMap<String, &'a UserFile>;

/// A path without what differs from one compilation to the next: folders, and the numbers in `\12@name`.
fn comparable(path: &str, files: &Files) -> String {
    let mut text = String::new();
    for frame in frames(path) {
        let file = files.get(frame.file).map(|it| &*it.name);
        let file = file.or(frame.file.rsplit(['/', '\\']).next());
        let (kind, name) = match frame.detail.split_once("|\\") {
            Some((kind, rest)) => (kind, rest.split_once('@').map_or(rest, |it| it.1)),
            None => frame.detail.split_once('|').unwrap_or((frame.detail, "")),
        };
        _ = write!(
            text,
            "{file:?}{:?}{:?}{kind}|{name};",
            frame.start, frame.end
        );
    }
    text
}

/// Keeps under each key its value, unless it has several.
fn unique<T>(entries: impl Iterator<Item = (String, T)>) -> FxHashMap<String, Option<T>> {
    let mut table = FxHashMap::default();
    for (key, value) in entries {
        (table.entry(key).and_modify(|known| *known = None)).or_insert(Some(value));
    }
    table
}

impl Glossary {
    /// For `theirs`, which was compiled from copies in `folder` with this file of `paths`.
    pub(super) fn new(
        ours: &Flattened,
        theirs: &Program,
        paths: &str,
        folder: &Path,
    ) -> Result<Self, Diagnostic> {
        let program = ours.read()?;
        let (loaded, vars) = ours.post(&program)?;
        let mut glossary = Self::default();
        for (index, variable) in (0..).zip(&theirs.variables) {
            glossary
                .names
                .insert(theirs.raw(variable.name).into(), index);
        }
        let Some(project) = ours.project() else {
            glossary.meanings = vars.into_iter().map(Meaning::Ours).collect();
            glossary.add_arrays(theirs);
            return Ok(glossary);
        };
        let copy = |file: &UserFile| file.copy_in(folder).to_string_lossy().into_owned();
        let their_files: Files = project.files().iter().map(|it| (copy(it), it)).collect();
        let our_files: Files = (ours.files.iter())
            .filter_map(|it| Some((it.key.clone(), project.file_at(it.path.as_ref()?)?)))
            .collect();
        let by_path = unique(
            program
                .variables
                .iter()
                .zip(&vars)
                .filter_map(|(it, &var)| {
                    let path = unescape(program.texts(it.annotations, "mzn_path").next()?);
                    Some((comparable(&path, &our_files), (var, it.kind)))
                }),
        );
        let mut their_paths = vec![""; theirs.variables.len()];
        for line in paths.lines() {
            if let [name, _, path] = line.splitn(3, '\t').collect::<Vec<_>>()[..]
                && let Some(&index) = glossary.names.get(name)
            {
                their_paths[index as usize] = path;
            }
        }
        let keys = Vec::from_iter(their_paths.iter().map(|it| comparable(it, &their_files)));
        let is_unique = unique(keys.iter().map(|key| (key.clone(), ())));
        let texts: FxHashMap<&str, File> = (their_files.iter())
            .map(|(key, it)| (&**key, File::new(&it.name, Some(it.text.clone()))))
            .collect();
        for ((variable, key), path) in theirs.variables.iter().zip(&keys).zip(their_paths) {
            let same = by_path.get(key).copied().flatten();
            let same = same
                .filter(|it| !key.is_empty() && is_unique[key].is_some() && it.1 == variable.kind);
            glossary.meanings.push(match same {
                Some((var, _)) => Meaning::Ours(var),
                None => Meaning::Theirs(describe(theirs.raw(variable.name), path, &texts)),
            });
        }
        for constraint in theirs
            .constraints
            .iter()
            .filter(|it| it.name.ends_with("_imp"))
        {
            if let Some(&Value::Variable(index)) = theirs.values(constraint.arguments).last()
                && theirs.variables[index as usize].introduced
                && let Meaning::Ours(var) = glossary.meanings[index as usize]
            {
                glossary.meanings[index as usize] = Meaning::Implying(var);
            }
        }
        let arrays = loaded.model.catalog.arrays().iter();
        let arrays: FxHashMap<_, _> = arrays.map(|it| (&*it.name, &it.elements)).collect();
        for declaration in theirs.declarations.iter().rev() {
            let elements = theirs.elements(&declaration.value);
            let same = arrays.get(theirs.raw(declaration.name));
            let same = same.into_iter().filter(|it| it.len() == elements.len());
            for (element, &var) in elements.iter().zip(same.copied().flatten()) {
                if let Value::Variable(index) = element {
                    glossary.meanings[*index as usize] = Meaning::Ours(var);
                }
            }
        }
        if let (flatzinc::Goal::Minimize(value) | flatzinc::Goal::Maximize(value), Some(var)) =
            (theirs.solve.goal, loaded.model.problem.goal.objective())
            && let Value::Variable(index) = value
        {
            glossary.meanings[index as usize] = Meaning::Ours(var);
        }
        glossary.add_arrays(theirs);
        Ok(glossary)
    }

    fn add_arrays(&mut self, program: &Program) {
        let index = |value: &Value| match value {
            Value::Variable(index) => Some(*index),
            _ => None,
        };
        let declared = program.declarations.iter().map(|it| (it.name, it.value));
        let made_up = program.aliases.iter().chain(&program.made_up_arrays);
        for (name, value) in declared.chain(made_up.copied()) {
            let name = program.raw(name).to_owned();
            match value {
                Value::Array(elements) => {
                    let elements = program.values(elements).iter().map(index);
                    self.arrays.insert(name, elements.collect());
                }
                value => self.names.extend(index(&value).map(|index| (name, index))),
            }
        }
    }

    /// The variable with this flat name, or at this position of a flat array, as in `q[3]`.
    pub fn meaning(&self, name: &str) -> Option<&Meaning> {
        let element = || {
            let (array, position) = name.strip_suffix(']')?.split_once('[')?;
            *(self.arrays.get(array)?).get(position.parse::<usize>().ok()?.checked_sub(1)?)?
        };
        let index = self.names.get(name).copied().or_else(element)?;
        self.meanings.get(index as usize)
    }

    /// A flat name of which nothing is known, as it is shown.
    pub fn unknown(name: &str) -> String {
        match name.strip_prefix(MADE_UP).and_then(|it| it.split_once('_')) {
            Some((number, rest)) => format!("auxiliary #{number}{rest}"),
            None => name.to_owned(),
        }
    }
}

/// A name for a variable that only the other solver has: the innermost source text that led to it,
/// with the values of its loops.
fn describe(name: &str, path: &str, files: &FxHashMap<&str, File>) -> String {
    let own = frames(path).filter(|frame| files.contains_key(frame.file));
    let is_binding = |frame: &PathFrame| !frame.detail.contains('|') && frame.detail.contains('=');
    let (bindings, places): (Vec<_>, Vec<_>) = own.partition(is_binding);
    let text = |frame: &PathFrame| {
        let file = &files[frame.file];
        let line = &file.text()?[file.line_range(frame.start.line)?];
        let first = (frame.start.column as usize).saturating_sub(1);
        let end = (frame.end.line == frame.start.line).then_some(frame.end.column as usize);
        let text: String = line
            .chars()
            .take(end.unwrap_or(usize::MAX))
            .skip(first)
            .collect();
        Some(shorten(text.trim(), 40))
    };
    let name = Glossary::unknown(name);
    let bindings = bindings
        .iter()
        .map(|it| it.detail)
        .filter(|it| !it.contains(MADE_UP));
    match (
        places.last().and_then(text),
        Vec::from_iter(bindings).join(", "),
    ) {
        (None, _) => name,
        (Some(text), bindings) if bindings.is_empty() => format!("{name} of `{text}`"),
        (Some(text), bindings) => format!("{name} of `{text}` {{{bindings}}}"),
    }
}

impl Flattened {
    /// The FlatZinc's own name of each variable, if FlatZinc is what was opened.
    #[cfg(feature = "cli")]
    pub(crate) fn flat_names(&self) -> Option<FxHashMap<Var, String>> {
        let program = self.project.is_none().then(|| self.read().ok())??;
        let vars = self.post(&program).ok()?.1;
        let names = program
            .variables
            .iter()
            .map(|it| program.raw(it.name).into());
        Some(vars.into_iter().zip(names).rev().collect())
    }
}
