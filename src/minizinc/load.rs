//! Makes a model of flattened text.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::evaluation::Definitions;
use super::flattened::{Flattened, Purpose};
use super::naming::{Origins, names};
use super::printing::OutputItem;
use super::rewriting::Marks;
use crate::engine::{Names, Space, Var};
use crate::flatzinc::{
    self, Bounds, NAMING_PREDICATE, Part, Poster, Program, Provenance, Refusal, Slice,
    SolutionForm, Value,
};
use crate::model::{Model, Output, Wording};
use crate::source::{Diagnostic, File, FileId, Frame, FrameKind, Origin, Place, Sources, Span};

/// A model that has been opened.
#[derive(Clone)]
#[non_exhaustive]
pub struct Loaded {
    /// The model.
    pub model: Model,
    /// What it was loaded from, unless it was written in Rust.
    pub(crate) flattened: Option<Flattened>,
    /// Where the compiler met a contradiction. If it did, the model is just one constraint that
    /// always fails, with this origin.
    pub collapse: Option<Origin>,
    /// The variables that have no bounds of their own, and that the constraints are not known to
    /// keep within the artificial ones.
    pub(crate) unconfined: Vec<Var>,
    /// What to tell the user along with a claim that there is no solution, or no further one, if
    /// that may rest on an artificial bound.
    pub bound_warning: Option<Diagnostic>,
    form: Option<Arc<SolutionForm>>,
}

impl From<Model> for Loaded {
    fn from(model: Model) -> Self {
        Self {
            model,
            flattened: None,
            collapse: None,
            unconfined: Vec::new(),
            bound_warning: None,
            form: None,
        }
    }
}

impl Loaded {
    /// A solution in FlatZinc's own form: a line such as `x = 3;` for each output variable.
    /// A model that was written in Rust has none.
    pub fn flat_solution(&self, solution: &Space) -> Option<String> {
        self.form.as_ref().map(|form| form.text(solution))
    }

    /// What the model's calls of `trace` and its kin wrote while it was compiled.
    #[cfg(any(feature = "cli", feature = "gui"))]
    pub(crate) fn traces(&self) -> &[super::driver::Trace] {
        self.flattened.as_ref().map_or(&[], |it| &it.traces)
    }

    /// What to tell the user along with a claim that `best` is the optimum, if that may rest on an
    /// artificial bound.
    pub fn optimum_warning(&self, best: i64) -> Option<Diagnostic> {
        self.bound_warning.as_ref()?;
        self.flattened.as_ref()?.optimum_warning(best)
    }
}

#[cfg(feature = "cli")]
impl super::Input {
    /// Opens MiniZinc in order to print its solutions.
    pub(crate) fn load_printing(
        &self,
        purpose: Purpose,
        printing: super::Printing,
        stop: &crate::engine::Stop,
    ) -> Result<Loaded, Diagnostic> {
        let flattened =
            super::Project::read(self)?.flatten_printing(purpose, Some(printing), stop)?;
        // Plain loading can place a fault in the source.
        flattened
            .load()
            .map_err(|error| self.load(purpose, stop).err().unwrap_or(error))
    }
}

/// A program's parts in the tree of procedures.
struct Traced {
    sources: Sources,
    provenance: Provenance,
    collapse: Option<Origin>,
}

impl Traced {
    /// Without paths, gives each declared variable and its definition the origin of its item.
    fn place_declared(
        &mut self,
        program: &Program,
        declared: &[names::Declared],
        items: &FxHashMap<String, Origin>,
    ) {
        let Provenance {
            variables,
            constraints,
            ..
        } = &mut self.provenance;
        for declared in declared.iter().rev() {
            let origin = items
                .get(declared.item_name())
                .copied()
                .unwrap_or(Origin::ROOT);
            for element in declared.elements() {
                if let Value::Variable(index) = element {
                    variables[*index as usize] = origin;
                }
            }
        }
        for (constraint, origin) in program.constraints.iter().zip(constraints) {
            if let Some(index) = constraint.defines.filter(|_| self.collapse.is_none()) {
                *origin = variables[index as usize];
            }
        }
    }
}

impl Flattened {
    /// Reads the FlatZinc and posts it.
    pub fn load(&self) -> Result<Loaded, Diagnostic> {
        self.post(&self.read()?).map(|it| it.0)
    }

    /// The model of a rewritten text, with what its selectors say of themselves.
    pub(super) fn load_marked(&self) -> Result<(Loaded, Marks), Diagnostic> {
        let program = self.read()?;
        let (loaded, vars) = self.post(&program)?;
        Ok((loaded, Marks::new(&program, &vars)))
    }

    /// Also gives the engine's variable for each of the program's.
    pub(super) fn post(&self, program: &Program) -> Result<(Loaded, Vec<Var>), Diagnostic> {
        let mut model = Model::new(&self.name);
        let variables: Vec<_> = (0..program.variables.len() as u32)
            .map(Value::Variable)
            .collect();
        let (mut provenance, mut declared, mut collapse) = (None, Vec::new(), None);
        if self.purpose == Purpose::Debug {
            let mut origins = Origins::new(&self.files, &self.enums);
            let declarations = self.is_hidden.then(|| origins.declarations());
            let mut traced = self.trace(program, origins);
            declared = names::declarations(
                program,
                &variables,
                &traced.sources,
                &traced.provenance.variables,
                &self.enums,
            );
            if let Some(declarations) = declarations {
                traced.place_declared(program, &declared, &declarations);
            }
            for element in declared.iter().flat_map(names::Declared::written) {
                if let Value::Variable(index) = element {
                    traced.provenance.named[*index as usize] = true;
                }
            }
            (model.sources, provenance, collapse) =
                (traced.sources, Some(traced.provenance), traced.collapse);
            model.wording =
                (self.project.as_ref()).map(|it| Definitions::new(it) as Arc<dyn Wording>);
        }

        let bounds = Bounds::infer(program);
        let mut poster = Poster::new(program, model, provenance.as_ref());
        let posted = bounds
            .as_ref()
            .map_or(Ok(()), Bounds::check_fit)
            .and_then(|()| poster.post(bounds.as_ref(), self.purpose == Purpose::SolveFreely));
        let form = Arc::new(posted.map_err(|refusal| self.locate(program, refusal))?);
        if let Some(provenance) = &provenance {
            names::name_variables(&mut poster, declared, &self.enums);
            if !self.is_hidden {
                names::label_the_rest(&mut poster, program, &provenance.variables);
            }
        }
        let Poster {
            mut model,
            warnings,
            vars,
            ..
        } = poster;
        model.problem.space.share();
        model.warnings.clone_from(&self.warnings);
        model.warnings.extend(
            warnings
                .into_iter()
                .map(|warning| self.locate(program, warning)),
        );
        model.output = (self.output_model.clone())
            .map(|it| Arc::new(OutputItem::new(it, form.clone())) as Arc<dyn Output>);
        let unconfined = bounds
            .iter()
            .flat_map(Bounds::unconfined)
            .map(|index| vars[index])
            .collect();
        let name = |index: usize| provenance.is_some().then(|| model.variable(vars[index]));
        let bound_warning = bounds.and_then(|bounds| self.bound_warning(program, &bounds, name));
        let loaded = Loaded {
            model,
            flattened: Some(self.clone()),
            collapse,
            unconfined,
            bound_warning,
            form: Some(form),
        };
        Ok((loaded, vars))
    }

    fn optimum_warning(&self, best: i64) -> Option<Diagnostic> {
        let program = self.read().ok()?;
        let mut bounds = Bounds::infer(&program)?;
        bounds.improve_on(best);
        self.bound_warning(&program, &bounds, |_| None)
    }

    fn flat_name(&self) -> String {
        if self.project.is_some() {
            format!("{} (flattened).fzn", self.name)
        } else {
            self.name.clone()
        }
    }

    fn flat_file(&self) -> File {
        let file = File::new(self.flat_name(), Some(self.flatzinc.as_str().into()));
        if self.project.is_some() {
            file.in_library()
        } else {
            file.at_path(&self.name)
        }
    }

    pub(super) fn read(&self) -> Result<Program<'_>, Diagnostic> {
        flatzinc::read(&self.flat_name(), &self.flatzinc)
    }

    fn bound_warning(
        &self,
        program: &Program,
        bounds: &Bounds,
        name: impl Fn(usize) -> Option<String>,
    ) -> Option<Diagnostic> {
        let index = bounds.unconfined().min_by_key(|&index| {
            (
                program.variables[index].introduced,
                program.variables[index].defined,
            )
        })?;
        let declared = Some(program.raw(program.variables[index].name))
            .filter(|name| !flatzinc::is_made_up(name));
        let as_element = || {
            let variable = Value::Variable(index as u32);
            let mut holders = program.declarations.iter();
            let array = holders.find(|it| program.elements(&it.value).contains(&variable))?;
            let part = if array.index_sets.is_empty() {
                ""
            } else {
                "an element of "
            };
            Some(format!("{part}`{}`", program.raw(array.name)))
        };
        let subject = name(index)
            .or(declared.map(str::to_owned))
            .map(|name| format!("`{name}`"))
            .or_else(as_element)
            .unwrap_or_else(|| "a variable".to_owned());
        let message = format!(
            "this answer may rest on an artificial bound: {subject} is unbounded, and was kept within ±{}",
            bounds.limit
        );
        let warning = Diagnostic::warning(message).with_help("declare it with a range");
        Some(self.locate(program, Refusal::from(warning).of(Part::Variable(index))))
    }

    /// Finds the origin of every part. One that has no path is placed in the FlatZinc itself.
    fn trace<'a>(&'a self, program: &Program<'a>, mut origins: Origins<'a>) -> Traced {
        let path = |annotations: Slice| program.texts(annotations, "mzn_path").next();
        let name = |annotations: Slice| program.texts(annotations, "mzn_constraint_name").next();
        for constraint in &program.constraints {
            if let (Some(path), Some(name)) =
                (path(constraint.annotations), name(constraint.annotations))
            {
                origins.name_item(path, name);
            }
        }
        let collapse = self
            .collapse
            .as_deref()
            .and_then(|path| origins.of_path(path));
        let mut flat = None;
        let mut in_flatzinc = |sources: &mut Sources, kind, label: &str, place: Slice| {
            if self.is_hidden {
                return Origin::ROOT;
            }
            let file = *flat.get_or_insert_with(|| sources.add(self.flat_file()));
            let span = span_of(sources, file, place);
            sources.new_child(
                Origin::ROOT,
                Frame::new(kind, &flatzinc::unescape(label), span),
            )
        };

        let mut variables = Vec::with_capacity(program.variables.len());
        for variable in &program.variables {
            let label = Some(program.raw(variable.name))
                .filter(|name| !flatzinc::is_made_up(name))
                .unwrap_or_default();
            let traced = path(variable.annotations).and_then(|path| origins.of_path(path));
            variables.push(traced.unwrap_or_else(|| {
                in_flatzinc(
                    &mut origins.sources,
                    FrameKind::Declaration,
                    label,
                    variable.name,
                )
            }));
        }
        let mut constraints = Vec::with_capacity(program.constraints.len());
        for constraint in &program.constraints {
            let traced = match path(constraint.annotations) {
                _ if constraint.name == NAMING_PREDICATE => Some(Origin::ROOT),
                Some(path) => origins.of_path(path),
                None if self.project.is_some() => {
                    collapse.or(constraint.defines.map(|index| variables[index as usize]))
                }
                None => None,
            };
            let kind = if constraint.declared {
                FrameKind::Declaration
            } else {
                FrameKind::Item
            };
            let label = name(constraint.annotations).unwrap_or_default();
            constraints.push(traced.unwrap_or_else(|| {
                in_flatzinc(&mut origins.sources, kind, label, constraint.place)
            }));
        }
        let provenance = Provenance {
            named: vec![false; variables.len()],
            variables,
            constraints,
        };
        Traced {
            sources: origins.sources,
            provenance,
            collapse,
        }
    }

    /// Puts a refusal at its place in the user's source, or else in the FlatZinc.
    fn locate(&self, program: &Program, refusal: Refusal) -> Diagnostic {
        let (annotations, place) = match refusal.part {
            Part::Variable(index) => (
                program.variables[index].annotations,
                program.variables[index].name,
            ),
            Part::Constraint(index) => (
                program.constraints[index].annotations,
                program.constraints[index].place,
            ),
            Part::Solve => (program.solve.annotations, program.solve.place),
        };
        let mut origins = Origins::new(&self.files, &self.enums);
        let origin = program
            .texts(annotations, "mzn_path")
            .next()
            .and_then(|path| origins.of_path(path));
        let span = match refusal.part {
            Part::Solve => origins.solve_item(),
            _ => origin.and_then(|origin| origins.sources.user_span(origin)),
        };
        let in_flatzinc = || {
            self.project
                .is_none()
                .then(|| Place::of_bytes(&self.flat_file(), place.range()))
        };
        refusal.diagnostic.at(span
            .map(|span| origins.sources.place(span))
            .or_else(in_flatzinc))
    }
}

fn span_of(sources: &Sources, id: FileId, place: Slice) -> Span {
    let (file, bytes) = (sources.file(id), place.range());
    Span::new(
        id,
        file.position(bytes.start),
        file.position(bytes.end.saturating_sub(1).max(bytes.start)),
    )
}
