//! The projects (`.mzp`) of the MiniZinc IDE. One lists files, and the IDE asks which of them to run.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::input::{has_extension, is_checker, is_data};
use super::parameters::{Resolved, beside, read_object};
use super::{Input, Project, absolute};
use crate::minizinc::syntax::ItemKind;
use crate::source::Diagnostic;

impl Resolved {
    /// Adds what is still missing: a model, its data and its checker.
    pub(super) fn add_project(&mut self, path: &Path) -> Result<(), Diagnostic> {
        let (project, _) = read_object(path).map_err(|error| {
            error.with_help("open the project in the IDE, 2.5 or later, and save it again")
        })?;
        let listed = |key: &str| -> Vec<PathBuf> {
            let names = project
                .get(key)
                .and_then(Value::as_array)
                .into_iter()
                .flatten();
            names
                .filter_map(Value::as_str)
                .map(|name| beside(path, name))
                .collect()
        };
        let (mut files, open) = (listed("projectFiles"), listed("openFiles"));
        files.extend(
            open.iter()
                .filter(|it| !files.contains(it))
                .cloned()
                .collect::<Vec<_>>(),
        );
        files.retain(|it| it.is_file());
        let shown = project
            .get("openTab")
            .and_then(|tab| open.get(usize::try_from(tab.as_u64()?).ok()?));
        if let Some(configuration) = project
            .get("selectedSolverConfigFile")
            .and_then(Value::as_str)
        {
            self.add(&beside(path, configuration), 0)?;
        }
        if self.input.model().is_none() {
            let models = main_models(&files);
            self.choose(path, &models, shown, "model")?;
        }
        let data: Vec<_> = files.iter().filter(|it| is_data(it)).cloned().collect();
        if self.input.data().next().is_none() && !data.is_empty() && lacks_data(&self.input) {
            self.choose(path, &data, shown, "data file")?;
        }
        let model = self.input.model().map(Path::to_owned).unwrap_or_default();
        let is_its = |it: &&PathBuf| {
            ["mzc", "mzc.mzn"]
                .iter()
                .any(|end| absolute(it) == absolute(&model.with_extension(end)))
        };
        if self.input.checkers().next().is_none() {
            self.input.files.extend(files.iter().find(is_its).cloned());
        }
        Ok(())
    }

    /// Takes the only one of the `candidates`, or the one whose tab is `shown`.
    fn choose(
        &mut self,
        project: &Path,
        candidates: &[PathBuf],
        shown: Option<&PathBuf>,
        noun: &str,
    ) -> Result<(), Diagnostic> {
        let project = project.display();
        let chosen = match (candidates, shown.filter(|it| candidates.contains(it))) {
            ([only], _) => only,
            (_, Some(shown)) => {
                self.choices.push(format!(
                    "{project} has several {noun}s; {} is taken, since its tab was open",
                    shown.display()
                ));
                shown
            }
            ([], _) => {
                return Err(Diagnostic::error(format!(
                    "{project} lists no {noun} that exists"
                )));
            }
            _ => {
                let names: Vec<_> = candidates
                    .iter()
                    .take(20)
                    .map(|it| it.display().to_string())
                    .collect();
                return Err(Diagnostic::error(format!("{project} has several {noun}s"))
                    .with_help(format!("name one of them after it: {}", names.join(", "))));
            }
        };
        self.input.files.push(chosen.clone());
        Ok(())
    }
}

/// The models among `files` that no other includes.
fn main_models(files: &[PathBuf]) -> Vec<PathBuf> {
    let models = || {
        files
            .iter()
            .filter(|it| has_extension(it, &["mzn"]) && !is_checker(it))
    };
    let projects = models().filter_map(|model| Project::read(&Input::new([model])).ok());
    let included: Vec<_> = projects
        .flat_map(|it| it.files.into_iter().skip(1))
        .map(|it| it.path)
        .collect();
    models()
        .filter(|it| !included.contains(&absolute(it)))
        .cloned()
        .collect()
}

/// Whether the model has a parameter with no value, or cannot be read.
fn lacks_data(input: &Input) -> bool {
    let Ok(project) = Project::read(input) else {
        return true;
    };
    let (globals, items) = (project.globals(), || project.items().map(|it| it.1));
    let defined: Vec<_> = input
        .definitions
        .iter()
        .flat_map(|it| crate::minizinc::syntax::outline(it))
        .collect();
    let is_assigned = |name| {
        items()
            .chain(&defined)
            .any(|it| it.kind == ItemKind::Assignment && it.name == name)
    };
    items().any(|item| {
        let is_parameter = matches!(item.kind, ItemKind::Declaration | ItemKind::Enum)
            && globals.scope().type_of_item(item).is_data();
        is_parameter && item.body.is_none() && !is_assigned(item.name.clone())
    })
}
