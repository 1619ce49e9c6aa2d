//! Gives each flat variable the name that the modeller would use.
//!
//! That is its declared name, such as `roster[N1, Tue]`; or else its definition, if that is short;
//! or else the source text that it stands for, with the values of the loop variables filled in.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Enums;
use super::path::frames;
use crate::engine::Var;
use crate::flatzinc::{MADE_UP, NAMING_PREDICATE, Poster, Program, Value, is_made_up, unescape};
use crate::graph::label::shorten;
use crate::model::by_definition;
use crate::model::{Array, Axis, Catalog, Model, Role};
use crate::model::{OCCURS, declaration_of};
use crate::source::{FrameKind, Language, Origin, Sources};

/// Longer source text is cut short in a name.
const MAX_CHARACTERS: usize = 64;

/// A variable or an array of variables that the user declared.
pub(crate) struct Declared<'p> {
    name: String,
    axes: Vec<Axis>,
    /// With the last index changing fastest.
    elements: &'p [Value],
}

impl Declared<'_> {
    /// The name of the item that declares it.
    pub fn item_name(&self) -> &str {
        whole_of(declaration_of(&self.name))
    }

    pub fn elements(&self) -> &[Value] {
        self.elements
    }

    /// The variables that the user wrote. The compiler defines whether an optional one occurs.
    pub fn written(&self) -> &[Value] {
        if self.name.starts_with(OCCURS) {
            &[]
        } else {
            self.elements
        }
    }
}

/// Enters the declarations into the model's catalog.
pub(crate) fn name_variables(poster: &mut Poster, declared: Vec<Declared>, enums: &Enums) {
    let sources = &poster.model.sources;
    let items = sources
        .children(Origin::ROOT)
        .filter_map(|item| Some((declared_name(sources, item)?.to_owned(), item)));
    let items: FxHashMap<_, _> = items.collect();
    let mut first_holders = FxHashMap::default();
    for (
        at,
        Declared {
            name,
            axes,
            elements,
        },
    ) in declared.into_iter().enumerate()
    {
        let Some(vars) = elements
            .iter()
            .map(|&element| poster.element(element))
            .collect()
        else {
            continue;
        };
        let space = poster.model.space();
        let mut array = Array::new(&name, axes, vars, Origin::ROOT);
        let declaration = declaration_of(&name);
        let item = (items.get(declaration)).or_else(|| items.get(whole_of(declaration)));
        array.origin = item
            .copied()
            .unwrap_or_else(|| space.variable_origin(array.elements[0]));
        array.value_names = enums
            .of_values(declaration)
            .filter(|_| !name.starts_with(OCCURS))
            .and_then(|name| enums.members(name));
        // A variable goes by the declaration that made it, even if an earlier one also holds it.
        for (position, &var) in array.elements.iter().enumerate() {
            let is_home = item == Some(&poster.model.space().variable_origin(var));
            if *first_holders.entry(var).or_insert(at) != at && is_home {
                poster
                    .model
                    .catalog
                    .set_label(var, array.element_name(position));
            }
        }
        poster.model.catalog.add(array);
    }
}

/// Gives a label to every variable that is not declared.
pub(crate) fn label_the_rest(poster: &mut Poster, program: &Program, origins: &[Origin]) {
    let model = &mut poster.model;
    let flat_names = std::cell::LazyCell::new(|| FlatNames::new(program));
    let mut seen = FxHashSet::default();
    let unnamed = poster.vars.iter().enumerate().filter(|&(index, &var)| {
        model.catalog.place(var).is_none()
            && model.problem.space.variable_origin(var) == origins[index]
            && seen.insert(var)
    });
    let mut labels: Vec<_> = unnamed
        .map(|(index, &var)| (var, undeclared_name(program, index, model, origins[index])))
        .collect();
    for (_, label) in labels
        .iter_mut()
        .filter(|(_, label)| label.contains(MADE_UP))
    {
        *label = flat_names.replace(label, &model.catalog, &poster.vars);
    }
    // The compiler makes variables of some constants, such as the 2 of `card(s) = 2`.
    let is_constant = |(var, _): &(Var, String)| model.space().is_determined(*var);
    let (constants, mut labels): (Vec<_>, Vec<_>) = labels.into_iter().partition(is_constant);
    for (var, _) in constants {
        let value = model.describe_domain(model.space(), var);
        model.catalog.set_label(var, value);
    }
    number_repeats(&mut labels);
    for (var, label) in &labels {
        model.catalog.set_label(*var, label.clone());
    }
    let definitions = model
        .space()
        .propagator_ids()
        .filter_map(|id| match model.role(id) {
            Role::Definition(var) => Some((var, id)),
            Role::Constraint => None,
        });
    let definitions: FxHashMap<_, _> = definitions.collect();
    for (var, _) in labels {
        if let Some(label) = definitions
            .get(&var)
            .and_then(|&id| by_definition(model, var, id))
        {
            model.catalog.set_label(var, label);
        }
    }
    model.sources.rewrite_values(|value| {
        value
            .contains(MADE_UP)
            .then(|| flat_names.replace(value, &model.catalog, &poster.vars))
    });
}

/// A loop may range over variables, and the compiler then gives its values by their flat names.
struct FlatNames<'p>(FxHashMap<&'p str, Value>);

impl<'p> FlatNames<'p> {
    fn new(program: &Program<'p>) -> Self {
        let variables = program
            .variables
            .iter()
            .map(|variable| variable.name)
            .zip((0..).map(Value::Variable));
        let all = variables.chain(program.aliases.iter().copied());
        Self(
            all.map(|(name, value)| (program.raw(name), value))
                .collect(),
        )
    }

    /// `text` with the present name, or `_`, for each made-up one.
    fn replace(&self, text: &str, catalog: &Catalog, vars: &[Var]) -> String {
        let mut pieces = text.split(MADE_UP);
        let mut replaced = pieces.next().unwrap_or_default().to_owned();
        for piece in pieces {
            let (number, rest) = piece.split_once('_').unwrap_or((piece, ""));
            let name = match self.0.get(format!("{MADE_UP}{number}_").as_str()) {
                Some(&Value::Variable(index)) => catalog.name(vars[index as usize]),
                Some(Value::Bool(value)) => Some(value.to_string()),
                Some(Value::Int(value)) => Some(value.to_string()),
                _ => None,
            };
            replaced += name.as_deref().unwrap_or("_");
            replaced += rest;
        }
        replaced
    }
}

/// The tuple or record that `name` is a field of, or else `name`.
fn whole_of(name: &str) -> &str {
    name.split(['.', '[']).next().unwrap_or(name)
}

/// The name of the declaration that `origin` is.
fn declared_name(sources: &Sources, origin: Origin) -> Option<&str> {
    let frame = sources.frame(origin);
    (frame.kind() == FrameKind::Declaration && !frame.label().is_empty()).then(|| frame.label())
}

/// What the probe reported, and then whatever else the FlatZinc itself names.
/// `variables` has each of the program's variables as a value.
pub(crate) fn declarations<'p>(
    program: &'p Program,
    variables: &'p [Value],
    sources: &Sources,
    origins: &[Origin],
    enums: &Enums,
) -> Vec<Declared<'p>> {
    let probed = program
        .constraints
        .iter()
        .filter(|constraint| constraint.name == NAMING_PREDICATE)
        .filter_map(|constraint| {
            let [Value::Text(name), index_sets, elements] = program.values(constraint.arguments)
            else {
                return None;
            };
            let range = |set: &Value| match set {
                Value::Set(ranges) => program.ranges(*ranges).first().copied(),
                _ => None,
            };
            let index_sets = program
                .elements(index_sets)
                .iter()
                .map(range)
                .collect::<Option<_>>()?;
            Some((
                unescape(program.raw(*name)).into_owned(),
                index_sets,
                program.elements(elements),
            ))
        });
    let own_name = |name, elements: &[Value]| match (program.raw(name), elements) {
        (name, _) if !is_made_up(name) => Some(unescape(name).trim_matches('\'').to_owned()),
        (_, [Value::Variable(first), ..]) => {
            let origin = origins[*first as usize];
            declared_name(sources, origin)
                .filter(|_| sources.item(origin) == origin)
                .map(str::to_owned)
        }
        _ => None,
    };
    let single = program
        .variables
        .iter()
        .zip(variables)
        .filter(|(variable, _)| !is_made_up(program.raw(variable.name)));
    let single = single.filter(|(variable, _)| !variable.introduced);
    let single = single.filter_map(|(variable, value)| {
        Some((
            own_name(variable.name, &[])?,
            Vec::new(),
            std::slice::from_ref(value),
        ))
    });
    let listed = program.declarations.iter().filter_map(|declaration| {
        let elements = program.elements(&declaration.value);
        let name = own_name(declaration.name, elements)?;
        let is_made_up = is_made_up(program.raw(declaration.name));
        Some((is_made_up, (name, declaration.index_sets.clone(), elements)))
    });
    // Each field of a tuple or record is listed under a made-up name, at the place of the whole.
    let mut claims: FxHashMap<String, usize> = FxHashMap::default();
    for (name, _, _) in probed.clone().chain(listed.clone().map(|(_, found)| found)) {
        *claims
            .entry(whole_of(declaration_of(&name)).to_owned())
            .or_default() += 1;
    }
    let listed = listed.filter_map(|(is_made_up, found)| {
        let is_shared = claims.get(&found.0).is_some_and(|&count| count > 1);
        (!(is_made_up && is_shared)).then_some(found)
    });

    let mut seen = FxHashSet::default();
    let all = probed
        .chain(single)
        .chain(listed)
        .filter(|(name, _, _)| seen.insert(name.clone()));
    let labelled = all.filter_map(
        |(name, index_sets, elements): (String, Vec<(i64, i64)>, &[Value])| {
            let lengths = index_sets
                .iter()
                .map(|&(low, high)| usize::try_from(i128::from(high) - i128::from(low) + 1).ok());
            let size = lengths
                .into_iter()
                .try_fold(1_usize, |size, length| size.checked_mul(length?))?;
            if size != elements.len() || size == 0 {
                return None;
            }
            let axis = |(dimension, (low, high)): (usize, (i64, i64))| {
                let mut axis = Axis::new(low, (high - low) as usize + 1);
                axis.names = enums
                    .of_index(declaration_of(&name), dimension)
                    .and_then(|name| enums.members(name));
                axis
            };
            let axes = index_sets.into_iter().enumerate().map(axis).collect();
            Some(Declared {
                name,
                axes,
                elements,
            })
        },
    );
    labelled.collect()
}

fn undeclared_name(program: &Program, variable: usize, model: &Model, origin: Origin) -> String {
    let sources = &model.sources;
    let annotations = program.variables[variable].annotations;
    let last_frame = program
        .texts(annotations, "mzn_path")
        .next()
        .and_then(|path| frames(path).last());
    let position =
        last_frame.and_then(|frame| frame.detail.strip_prefix("il|")?.parse::<u32>().ok());
    let in_minizinc = sources
        .user_span(origin)
        .filter(|span| sources.file(span.file).language() == Language::MiniZinc);
    let Some(span) = in_minizinc else {
        return format!("aux{}", variable + 1);
    };
    let is_users = sources.frame(origin).span() == Some(span);
    match (
        declared_name(sources, origin).filter(|_| is_users),
        position,
    ) {
        (Some(name), Some(position)) => with_context(
            format!("{name}[{}]", u64::from(position) + 1),
            &sources.bindings(origin),
        ),
        (Some(name), None) => with_context(name.to_owned(), &sources.bindings(origin)),
        (None, _) if sources.frame(origin).kind() == FrameKind::Solve => "objective".to_owned(),
        (None, _) => match sources.text(span) {
            Some(text) => match model
                .wording
                .as_ref()
                .and_then(|it| it.text(sources, origin))
            {
                Some(filled) => shorten(&filled, MAX_CHARACTERS),
                None => with_context(shorten(text, MAX_CHARACTERS), &sources.bindings(origin)),
            },
            None => with_context(
                format!("value at line {}:{}", span.start.line, span.start.column),
                &sources.bindings(origin),
            ),
        },
    }
}

fn with_context(name: String, bindings: &[(&str, &str)]) -> String {
    let context: Vec<_> = bindings
        .iter()
        .map(|(variable, value)| format!("{variable} = {value}"))
        .collect();
    if context.is_empty() {
        name
    } else {
        format!("{name} {{{}}}", context.join(", "))
    }
}

/// One call into the library may make many variables. They are told apart by number.
fn number_repeats(labels: &mut [(Var, String)]) {
    let mut counts: FxHashMap<String, (u32, u32)> = FxHashMap::default();
    for (_, label) in labels.iter() {
        counts.entry(label.clone()).or_default().0 += 1;
    }
    for (_, label) in labels {
        if let Some((2.., used)) = counts.get_mut(label.as_str()) {
            *used += 1;
            *label = format!("{label} #{used}");
        }
    }
}
