//! Enough of types to tell data from variables. Where that is in doubt, the answer is "variable".

use super::expression_parser::{CONCATENATION, MEMBERSHIP, RANGE, UNION};
use super::scope::Scope;
use super::tree::{Comprehension, Expr, Form, Item, ItemKind, Kind, Literal, Operator, TypeInst};

/// Declarations are followed through so many others. They may be circular.
const DEEPEST: usize = 12;
/// A type is kept with at most so many parts. Synonyms may double at each step.
const MOST_PARTS: usize = 500;

/// The functions of the standard library that give data, even of variables.
const GIVE_DATA: [&str; 14] = [
    "lb",
    "ub",
    "lb_array",
    "ub_array",
    "fix",
    "is_fixed",
    "has_bounds",
    "has_ub_set",
    "is_same",
    "index_sets_agree",
    "mzn_in_root_context",
    "show",
    "has_index",
    "has_ann",
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Base {
    Bool,
    /// Also an enum.
    Int,
    Float,
    IntSet,
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Type<'a> {
    Single {
        base: Base,
        is_variable: bool,
        is_optional: bool,
    },
    /// With its number of dimensions.
    Array(usize, Box<Self>),
    /// A record, or a tuple, whose fields have no names.
    Fields(Vec<(Option<&'a str>, Self)>),
    /// Data of some kind.
    Data,
    /// Anything.
    Unknown,
}

impl Type<'_> {
    fn of(base: Base, is_variable: bool) -> Self {
        Self::Single {
            base,
            is_variable,
            is_optional: false,
        }
    }

    fn vague(is_variable: bool) -> Self {
        if is_variable {
            Self::Unknown
        } else {
            Self::Data
        }
    }

    /// Whether it is known to hold no variable.
    pub fn is_data(&self) -> bool {
        match self {
            Self::Single { is_variable, .. } => !is_variable,
            Self::Array(_, element) => element.is_data(),
            Self::Fields(fields) => fields.iter().all(|it| it.1.is_data()),
            Self::Data => true,
            Self::Unknown => false,
        }
    }

    /// Its base, if it is a single value that is not optional.
    pub fn base(&self) -> Option<Base> {
        match *self {
            Self::Single {
                base,
                is_optional: false,
                ..
            } => Some(base),
            _ => None,
        }
    }

    /// What a loop over it takes. Over a set variable, that is each element that the set may have.
    pub fn element(self) -> Self {
        match self {
            Self::Single {
                base: Base::IntSet, ..
            } => Self::of(Base::Int, false),
            Self::Array(_, element) => *element,
            other => Self::vague(!other.is_data()),
        }
    }

    /// With `var` or `par`, and `opt`, applied to all that it holds.
    fn with(self, variable: Option<bool>, optional: bool) -> Self {
        match self {
            Self::Single {
                base,
                is_variable,
                is_optional,
            } => Self::Single {
                base,
                is_variable: variable.unwrap_or(is_variable),
                is_optional: is_optional || optional,
            },
            Self::Array(dimensions, element) => {
                Self::Array(dimensions, element.with(variable, optional).into())
            }
            Self::Fields(_) if optional => Self::Data,
            Self::Fields(fields) => Self::Fields(
                fields
                    .into_iter()
                    .map(|it| (it.0, it.1.with(variable, false)))
                    .collect(),
            ),
            other => variable.map_or(other, Self::vague),
        }
    }

    fn chosen_by_variable(self, is_so: bool) -> Self {
        self.with(is_so.then_some(true), false)
    }

    /// A type that values of both have.
    fn join(self, other: Self) -> Self {
        let is_variable = !self.is_data() || !other.is_data();
        match (self, other) {
            (first, second) if first == second => first,
            (Self::Array(dimensions, first), Self::Array(_, second)) => {
                Self::Array(dimensions, first.join(*second).into())
            }
            (first, second) => match first.base().filter(|&it| Some(it) == second.base()) {
                Some(base) => Self::of(base, is_variable),
                None => Self::vague(is_variable),
            },
        }
    }

    fn parts(&self) -> usize {
        1 + match self {
            Self::Array(_, element) => element.parts(),
            Self::Fields(fields) => fields.iter().map(|it| it.1.parts()).sum(),
            _ => 0,
        }
    }

    fn limited(self) -> Self {
        if self.parts() > MOST_PARTS {
            Self::vague(!self.is_data())
        } else {
            self
        }
    }

    fn set_of(element: &Self) -> Self {
        match element.base() {
            Some(Base::Int) => Self::of(Base::IntSet, !element.is_data()),
            _ => Self::vague(!element.is_data()),
        }
    }
}

impl<'a> Scope<'_, 'a> {
    pub fn is_data(&self, expr: &'a Expr) -> bool {
        self.type_of(expr).is_data()
    }

    /// The type of a declaration, or of the result of a function.
    pub fn type_of_item(&self, item: &'a Item) -> Type<'a> {
        match (item.kind, &item.declared_type, &item.body) {
            (ItemKind::Enum, ..) => Type::of(Base::IntSet, false),
            (
                ItemKind::Declaration,
                Some(TypeInst {
                    form: Form::Any, ..
                }),
                Some(value),
            ) => self.type_of(value),
            (_, Some(written), _) => self.resolve(written),
            _ => Type::Unknown,
        }
        .limited()
    }

    /// The type that is `written`, with its synonyms looked up.
    pub fn resolve(&self, written: &'a TypeInst) -> Type<'a> {
        let single = |base| Type::of(base, false);
        let found = match &written.form {
            Form::Bool => single(Base::Bool),
            Form::Int => single(Base::Int),
            Form::Float => single(Base::Float),
            Form::Text => single(Base::Other),
            Form::Generic => Type::Data,
            Form::Any => Type::Unknown,
            Form::Domain(domain) => match self.synonym(domain) {
                Some(name) => self.type_of_global(name),
                None if self.type_of(domain).base() == Some(Base::IntSet) => single(Base::Int),
                None if is_of_floats(domain) => single(Base::Float),
                None => single(Base::Other),
            },
            Form::Set(_, element) => match self.resolve(element).base() {
                Some(Base::Int) => single(Base::IntSet),
                _ => single(Base::Other),
            },
            Form::Array(indices, element) => {
                Type::Array(indices.len(), self.resolve(element).into())
            }
            Form::Fields(fields) => Type::Fields(
                fields
                    .iter()
                    .map(|it| (it.0.as_deref(), self.resolve(&it.1)))
                    .collect(),
            ),
            Form::Joined(parts) => {
                // What the first part says of itself, it says of all.
                let fields = parts.iter().map(|part| {
                    match self.resolve(part).with(parts[0].is_variable, false) {
                        Type::Fields(fields) => Some(fields),
                        _ => None,
                    }
                });
                fields
                    .collect::<Option<Vec<_>>>()
                    .map_or(Type::Unknown, |it| Type::Fields(it.concat()))
            }
        };
        found.with(written.is_variable, written.is_optional)
    }

    fn synonym(&self, domain: &'a Expr) -> Option<&'a str> {
        let Kind::Name(name) = &domain.kind else {
            return None;
        };
        (self.globals.values.get(&**name)?.kind == ItemKind::Synonym).then_some(name)
    }

    /// Whether `written` may allow only some values of a variable's type. An enum allows all.
    pub fn is_restricted(&self, written: &'a TypeInst) -> bool {
        let is_enum = |name: &str| {
            self.globals
                .values
                .get(name)
                .is_some_and(|it| it.kind == ItemKind::Enum)
        };
        match &written.form {
            Form::Domain(domain) => !matches!(&domain.kind, Kind::Name(name) if is_enum(name)),
            Form::Set(size, element) => size.is_some() || self.is_restricted(element),
            Form::Array(_, element) => self.is_restricted(element),
            Form::Fields(_) | Form::Joined(_) => !written.expressions().is_empty(),
            _ => false,
        }
    }

    fn type_of_global(&self, name: &'a str) -> Type<'a> {
        if let Some(known) = self.globals.types.borrow().get(name) {
            return known.clone();
        }
        let Some(item) = self.globals.values.get(name) else {
            // The members of an enum need not be declared in the model.
            let is_member = !self.globals.is_incomplete && self.globals.overloads(name).is_empty();
            return if is_member {
                Type::of(Base::Int, false)
            } else {
                Type::Unknown
            };
        };
        self.globals.types.borrow_mut().insert(name, Type::Unknown);
        let scope = Scope {
            depth: self.depth + 1,
            ..self.globals.scope()
        };
        let found = if self.depth < DEEPEST {
            scope.type_of_item(item)
        } else {
            Type::Unknown
        };
        self.globals.types.borrow_mut().insert(name, found.clone());
        found
    }

    pub fn type_of(&self, expr: &'a Expr) -> Type<'a> {
        stacker::maybe_grow(64 << 10, 1 << 20, || self.infer(expr))
    }

    fn infer(&self, expr: &'a Expr) -> Type<'a> {
        match &expr.kind {
            Kind::Literal(Literal::Bool) => Type::of(Base::Bool, false),
            Kind::Literal(Literal::Int | Literal::Omitted) => Type::of(Base::Int, false),
            Kind::Literal(Literal::Float) => Type::of(Base::Float, false),
            Kind::Literal(Literal::Absent) => Type::Data,
            Kind::Literal(Literal::Anonymous) | Kind::Unknown(_) => Type::Unknown,
            Kind::Text(_) => Type::of(Base::Other, false),
            Kind::Name(name) => (self.locals.iter().rfind(|it| it.0 == name))
                .map_or_else(|| self.type_of_global(name), |it| it.1.clone()),
            Kind::Bracketed(inner) | Kind::Annotated(inner, _) | Kind::Unary("not", inner) => {
                self.type_of(inner)
            }
            Kind::Unary(_, inner) => self.type_of(inner).join(Type::of(Base::Int, false)),
            Kind::Fields(fields) => Type::Fields(
                fields
                    .iter()
                    .map(|it| (it.0.as_deref(), self.type_of(&it.1)))
                    .collect(),
            ),
            Kind::Set(elements) => Type::set_of(&self.join(elements)),
            Kind::Array { rows, is_table, .. } => Type::Array(
                1 + usize::from(*is_table),
                self.join(rows.iter().flatten()).into(),
            ),
            Kind::Comprehension(comprehension) => self.type_of_comprehension(comprehension),
            Kind::Call(name, arguments) => self.type_of_call(
                name,
                arguments.iter().map(|it| self.type_of(&it.1)).collect(),
            ),
            Kind::Access(array, indices) => {
                let indices: Vec<_> = indices.iter().map(|it| self.type_of(it)).collect();
                let element = self
                    .type_of(array)
                    .element()
                    .chosen_by_variable(!indices.iter().all(Type::is_data));
                match indices
                    .iter()
                    .filter(|it| it.base() == Some(Base::IntSet))
                    .count()
                {
                    _ if indices.contains(&Type::Data) => Type::vague(!element.is_data()),
                    0 => element,
                    sliced => Type::Array(sliced, element.into()),
                }
            }
            Kind::Field(whole, name) => match self.type_of(whole) {
                Type::Fields(fields) => {
                    let is_it = |(at, field): &(usize, (Option<&str>, _))| {
                        field.0 == Some(name) || name.parse() == Ok(*at)
                    };
                    (1..)
                        .zip(fields)
                        .find(is_it)
                        .map_or(Type::Unknown, |it| it.1.1)
                }
                other => Type::vague(!other.is_data()),
            },
            Kind::Operation(operands, operators) => self.type_of_operation(operands, operators),
            Kind::If(branches, otherwise) => self
                .join(branches.iter().map(|it| &it.1).chain(otherwise.as_deref()))
                .chosen_by_variable(!branches.iter().all(|it| self.is_data(&it.0))),
            Kind::Let { items, body, .. } => {
                let scope = self.after(items);
                let is_data = |item: &'a Item| match (item.kind, &item.body) {
                    (ItemKind::Constraint, Some(body)) => scope.is_data(body),
                    _ => scope
                        .locals
                        .iter()
                        .rfind(|it| Some(it.0) == item.name.as_deref())
                        .is_some_and(|it| it.1.is_data()),
                };
                scope
                    .type_of(body)
                    .chosen_by_variable(!items.iter().all(is_data))
            }
        }
    }

    fn join(&self, all: impl IntoIterator<Item = &'a Expr>) -> Type<'a> {
        all.into_iter()
            .map(|it| self.type_of(it))
            .reduce(Type::join)
            .unwrap_or(Type::Data)
    }

    fn type_of_comprehension(&self, comprehension: &'a Comprehension) -> Type<'a> {
        let (mut scope, mut is_optional) = (self.clone(), false);
        for generator in &comprehension.generators {
            let source = scope.type_of(&generator.source);
            let found = match source {
                _ if generator.is_assignment => source,
                Type::Array(_, element) => *element,
                _ => {
                    is_optional |= !source.is_data();
                    source.element()
                }
            };
            scope
                .locals
                .extend(generator.names.iter().map(|it| (&*it.0, found.clone())));
            is_optional |= generator
                .condition
                .as_ref()
                .is_some_and(|it| !scope.is_data(it));
        }
        let element = if is_optional {
            Type::Unknown
        } else {
            scope.type_of(&comprehension.body)
        };
        match comprehension.is_set {
            true => Type::set_of(&element),
            false => Type::Array(1, element.into()),
        }
    }

    fn type_of_operation(&self, operands: &'a [Expr], operators: &[Operator]) -> Type<'a> {
        let joined = self.join(operands);
        let is_variable = !joined.is_data();
        match (operators[0].level(), joined.base()) {
            (..=MEMBERSHIP, _) => Type::of(Base::Bool, is_variable),
            // Floats cannot be looped over or index an array, so elsewhere no harm comes of this guess.
            (RANGE, _)
                if !operands.iter().any(is_of_floats) && joined.base() != Some(Base::Float) =>
            {
                Type::of(Base::IntSet, is_variable)
            }
            (RANGE, _) => Type::vague(is_variable),
            (UNION, _) | (_, Some(Base::Int | Base::Float)) if operators[0].symbol != "`" => joined,
            (CONCATENATION, _) if matches!(joined, Type::Array(..)) => joined,
            _ => Type::vague(is_variable),
        }
    }

    fn type_of_call(&self, name: &'a str, mut arguments: Vec<Type<'a>>) -> Type<'a> {
        let is_variable = !arguments.iter().all(Type::is_data);
        if !self.globals.overloads(name).is_empty() {
            let scope = Scope {
                depth: self.depth + 1,
                ..self.globals.scope()
            };
            let own = self
                .globals
                .callable(name, arguments.len())
                .filter(|_| self.depth < DEEPEST);
            let results: Vec<_> = own.map(|it| scope.type_of_item(it)).collect();
            // The standard library may have further overloads, which take variables.
            let takes_data = |it: &'a Item| {
                it.parameters
                    .iter()
                    .all(|it| scope.type_of_item(it).is_data())
            };
            if is_variable && self.globals.callable(name, arguments.len()).all(takes_data) {
                return Type::Unknown;
            }
            let has_data = results.iter().any(Type::is_data);
            let results = results
                .into_iter()
                .filter(|it| is_variable || !has_data || it.is_data());
            return results.reduce(Type::join).unwrap_or(Type::Unknown);
        }
        let int = Type::of(Base::Int, is_variable);
        match (name, arguments.first()) {
            _ if name.starts_with("index_set") && name != "index_sets_agree" => {
                Type::of(Base::IntSet, false)
            }
            ("dom" | "dom_array" | "dom_bounds_array" | "enum_of", _) => {
                Type::of(Base::IntSet, false)
            }
            ("length" | "dom_size", _) => Type::of(Base::Int, false),
            _ if GIVE_DATA.contains(&name) => Type::Data,
            ("card" | "bool2int" | "count", _) => int,
            ("forall" | "exists", _) => Type::of(Base::Bool, is_variable),
            ("sum" | "product" | "min" | "max" | "abs", Some(first))
                if arguments.iter().all(|it| it.base() == Some(Base::Int))
                    || arguments.len() == 1
                        && first.clone().element().base() == Some(Base::Int) =>
            {
                int
            }
            ("row" | "col" | "reverse" | "sort" | "array1d", Some(Type::Array(..))) => {
                let element = arguments.swap_remove(0).element();
                Type::Array(1, element.chosen_by_variable(is_variable).into())
            }
            _ => Type::vague(is_variable),
        }
    }
}

fn is_of_floats(domain: &Expr) -> bool {
    domain
        .find(&|it| matches!(it.kind, Kind::Literal(Literal::Float)))
        .is_some()
}
