//! Compiles a project with as much debugging information as the compiler can give of it.

use super::{Compilation, Printing, Settings};
use crate::engine::Stop;
use crate::minizinc::{Flattened, Project, Purpose};
use crate::source::Diagnostic;

impl Project {
    /// Compiles the project to FlatZinc. Requesting `stop` ends the compiler and gives an error.
    pub fn flatten(&self, purpose: Purpose, stop: &Stop) -> Result<Flattened, Diagnostic> {
        self.flatten_printing(purpose, None, stop)
    }

    /// As [`flatten`](Self::flatten), for a caller that may know how it will print solutions.
    pub(crate) fn flatten_printing(
        &self,
        purpose: Purpose,
        printing: Option<Printing>,
        stop: &Stop,
    ) -> Result<Flattened, Diagnostic> {
        let is_debugging = purpose == Purpose::Debug;
        let wanted = Settings {
            purpose,
            keeps_domains: is_debugging && self.reflection().is_none(),
            keeps_paths: is_debugging,
            is_probed: is_debugging,
            warns: true,
            implies_globals: false,
            printing,
        };
        let mut attempts = wanted.lesser().into_iter();
        let (mut settings, mut first) = (wanted.clone(), None);
        let mut flattened = loop {
            let rejection = match Compilation::run(self, &settings, stop) {
                Ok(flattened) => break flattened,
                Err(rejection) => rejection,
            };
            // A library predicate may insist on bounds that only an earlier constraint gives.
            let is_users =
                rejection.is_final || rejection.within.is_some() && !settings.keeps_domains;
            match attempts
                .next()
                .filter(|_| !is_users && !stop.is_requested())
            {
                Some(next) => settings = next,
                // An old compiler does not know the option that silences it.
                None if !settings.warns => return Err(first.unwrap_or(rejection.error)),
                None => return Err(rejection.error),
            }
            first.get_or_insert(rejection.error);
        };
        flattened
            .warnings
            .extend(first.and_then(|error| wanted.loss(&settings, &error)));
        Ok(self
            .without_merged_variables(&flattened, &settings, stop)?
            .unwrap_or(flattened))
    }

    /// A compilation without paths, if they have made the compiler merge variables of `flattened`.
    pub(crate) fn without_merged_variables(
        &self,
        flattened: &Flattened,
        settings: &Settings,
        stop: &Stop,
    ) -> Result<Option<Flattened>, Diagnostic> {
        let Some(warning) = settings.keeps_paths.then(|| self.suspect_loop()).flatten() else {
            return Ok(None);
        };
        let settings = Settings {
            keeps_paths: false,
            ..settings.clone()
        };
        let mut pathless = Compilation::run(self, &settings, stop).map_err(|it| it.error)?;
        pathless.warnings.push(warning);
        Ok(Some(pathless).filter(|it| outline(it) != outline(flattened)))
    }
}

impl Settings {
    /// What to try in turn if the compiler fails with these.
    fn lesser(&self) -> Vec<Self> {
        let mut all = vec![self.clone()];
        for [domains, paths, probe] in [
            [false, true, true],
            [true, false, true],
            [false, false, true],
            [false; 3],
        ] {
            let lesser = Self {
                keeps_domains: self.keeps_domains && domains,
                keeps_paths: self.keeps_paths && paths,
                is_probed: self.is_probed && probe,
                ..self.clone()
            };
            if !all.contains(&lesser) {
                all.push(lesser);
            }
        }
        let quiet = [0, all.len() - 1].map(|at| Self {
            warns: false,
            ..all[at].clone()
        });
        all.extend(quiet);
        all.dedup();
        all.split_off(1)
    }

    /// What the user loses by the settings that were `used`, because these gave an `error`.
    fn loss(&self, used: &Self, error: &Diagnostic) -> Option<Diagnostic> {
        let losses = [
            (
                self.keeps_paths && !used.keeps_paths,
                "`--keep-paths`",
                "in the graphs and in `why`, constraints have no places in the source",
            ),
            (
                self.keeps_domains && !used.keeps_domains,
                "`-g`",
                "a constraint that only narrows a domain has no node in the graphs",
            ),
            (
                self.is_probed && !used.is_probed,
                "the items that ask for names",
                "only the variables that it prints have names",
            ),
            (
                !used.warns,
                "warnings",
                "what it would warn of is not shown",
            ),
        ];
        let losses = losses.iter().filter(|it| it.0);
        let options: Vec<_> = losses.clone().map(|it| it.1).collect();
        let mut warning = Diagnostic::warning(format!(
            "the compiler fails on this model unless it does without {}",
            options.join(" and ")
        ));
        warning.notes.extend(losses.map(|it| it.2.to_owned()));
        let said = error
            .notes
            .first()
            .filter(|_| error.place.is_none())
            .unwrap_or(&error.message);
        (!options.is_empty()).then(|| warning.with_note(format!("it says: {said}")))
    }
}

/// What changes if variables are merged: how many there are, and whether the model has collapsed.
fn outline(flattened: &Flattened) -> (usize, bool) {
    let lines = flattened.flatzinc.lines();
    let variables = lines.filter(|line| line.starts_with("var ")).count();
    (variables, flattened.collapse.is_some())
}
