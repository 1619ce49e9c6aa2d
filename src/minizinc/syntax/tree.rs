//! The syntax tree. Every node knows its bytes, and names are kept without their quotes.

use std::ops::Range;

/// The functions that pass their last argument on as a constraint, with how many they take.
pub(crate) const WRAPPERS: [(&str, usize); 6] = [
    ("implied_constraint", 1),
    ("redundant_constraint", 1),
    ("symmetry_breaking_constraint", 1),
    ("assert", 3),
    ("trace", 2),
    ("trace_stdout", 2),
];

/// What an [`Item`] is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum ItemKind {
    /// `constraint …`, named by its `:: "name"`.
    Constraint,
    /// Of a variable or a parameter.
    Declaration,
    /// `enum …`
    Enum,
    /// `name = …`
    Assignment,
    /// `include "…"`, named by its file.
    Include,
    /// A predicate, function, test or annotation.
    Function,
    /// `type name = …`
    Synonym,
    /// `solve …`, whose body is the objective.
    Solve,
    /// `output …`
    Output,
    /// Nothing that is known here.
    #[default]
    Unknown,
}

/// An item of a file or of a `let`, or a function's parameter.
#[derive(Clone, Debug, Default)]
pub struct Item {
    /// What it is.
    pub kind: ItemKind,
    /// From its first token on. In a file, its semicolon is included.
    pub bytes: Range<usize>,
    /// What it declares, defines or includes, or the name of a constraint.
    pub name: Option<String>,
    pub(crate) name_bytes: Range<usize>,
    /// For a function, the type of its result.
    pub(crate) declared_type: Option<TypeInst>,
    pub(crate) parameters: Vec<Item>,
    pub(crate) annotations: Vec<Expr>,
    pub(crate) body: Option<Expr>,
}

/// A type as it is written.
#[derive(Clone, Debug, Default)]
pub(crate) struct TypeInst {
    /// Whether it says `var` or `par`, if either.
    pub is_variable: Option<bool>,
    pub is_optional: bool,
    pub form: Form,
}

#[derive(Clone, Debug, Default)]
pub(crate) enum Form {
    Bool,
    /// Also `$$E`.
    Int,
    Float,
    /// `string` or `ann`
    Text,
    /// `$T`
    Generic,
    #[default]
    Any,
    /// A set of values, or the name of an enum or a synonym.
    Domain(Box<Expr>),
    /// With its cardinality, if that is given.
    Set(Option<Box<Expr>>, Box<TypeInst>),
    /// Each index set may bind a name in the type of the elements.
    Array(Vec<(Option<String>, TypeInst)>, Box<TypeInst>),
    /// A record, or a tuple, whose fields have no names.
    Fields(Vec<(Option<String>, TypeInst)>),
    /// Tuples or records joined by `++`.
    Joined(Vec<TypeInst>),
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: Kind,
    pub bytes: Range<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Literal {
    Bool,
    Int,
    Float,
    /// `<>`
    Absent,
    /// `_`
    Anonymous,
    /// The end that an open range leaves out.
    Omitted,
}

#[derive(Clone, Debug)]
pub(crate) enum Kind {
    Literal(Literal),
    /// A string, with the code that it holds.
    Text(Vec<Expr>),
    Name(String),
    Bracketed(Box<Expr>),
    /// A record, or a tuple, whose fields have no names.
    Fields(Vec<(Option<String>, Expr)>),
    Set(Vec<Expr>),
    /// `[…]` has one row, and `[| … |]` any number.
    Array {
        rows: Vec<Vec<Expr>>,
        indices: Vec<Expr>,
        is_table: bool,
    },
    Comprehension(Box<Comprehension>),
    /// `f(i in S)(e)` has one argument, a comprehension. An argument may name its parameter.
    Call(String, Vec<(Option<String>, Expr)>),
    Access(Box<Expr>, Vec<Expr>),
    Field(Box<Expr>, String),
    Unary(&'static str, Box<Expr>),
    /// Operands, and between them operators of one precedence. A long sum is thus no deep tree.
    Operation(Vec<Expr>, Vec<Operator>),
    /// Conditions with their branches, and what follows `else`.
    If(Vec<(Expr, Expr)>, Option<Box<Expr>>),
    /// `head` is the bytes of `let { … }`.
    Let {
        items: Vec<Item>,
        head: Range<usize>,
        body: Box<Expr>,
    },
    Annotated(Box<Expr>, Vec<Expr>),
    /// What did not parse, with every name that occurs in it.
    Unknown(Vec<String>),
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    /// `` ` `` for a function between backticks.
    pub symbol: &'static str,
    pub function: Option<Box<str>>,
}

impl Operator {
    /// The name of the function that it calls.
    pub fn name(&self) -> &str {
        self.function.as_deref().unwrap_or(self.symbol)
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Comprehension {
    pub is_set: bool,
    pub index: Option<Expr>,
    pub body: Expr,
    pub generators: Vec<Generator>,
}

/// `i, j in S where c`, or `i = e`.
#[derive(Clone, Debug)]
pub(crate) struct Generator {
    pub names: Vec<(String, Range<usize>)>,
    pub is_assignment: bool,
    pub source: Expr,
    pub condition: Option<Expr>,
}

impl Item {
    /// The expressions in its type, parameters, annotations and body.
    pub(crate) fn expressions(&self) -> Vec<&Expr> {
        let mut all: Vec<_> = self
            .declared_type
            .iter()
            .flat_map(TypeInst::expressions)
            .collect();
        all.extend(self.parameters.iter().flat_map(Self::expressions));
        all.extend(self.annotations.iter().chain(&self.body));
        all
    }

    /// Whether any expression in it passes `test`.
    pub(crate) fn has(&self, test: &impl Fn(&Expr) -> bool) -> bool {
        self.expressions().iter().any(|it| it.find(test).is_some())
    }

    /// Whether it is annotated with one of these names.
    pub(crate) fn is_marked(&self, marks: &[&str]) -> bool {
        self.annotations.iter().any(|it| match &it.kind {
            Kind::Name(name) => marks.contains(&&**name),
            Kind::Unknown(names) => names.iter().any(|name| marks.contains(&&**name)),
            _ => false,
        })
    }

    /// Whether some of it did not parse.
    pub fn has_unknown_syntax(&self) -> bool {
        matches!(
            self.body,
            Some(Expr {
                kind: Kind::Unknown(_),
                ..
            })
        )
    }
}

impl TypeInst {
    /// The domains, index sets and cardinalities in it.
    pub fn expressions(&self) -> Vec<&Expr> {
        match &self.form {
            Form::Domain(domain) => vec![domain],
            Form::Set(size, element) => size
                .as_deref()
                .into_iter()
                .chain(element.expressions())
                .collect(),
            Form::Array(indices, element) => {
                let all = indices.iter().map(|it| &it.1).chain([&**element]);
                all.flat_map(Self::expressions).collect()
            }
            Form::Fields(fields) => fields.iter().flat_map(|it| it.1.expressions()).collect(),
            Form::Joined(parts) => parts.iter().flat_map(Self::expressions).collect(),
            _ => Vec::new(),
        }
    }
}

impl Expr {
    /// The expressions directly within it.
    pub fn children(&self) -> Vec<&Self> {
        match &self.kind {
            Kind::Literal(_) | Kind::Name(_) | Kind::Unknown(_) => Vec::new(),
            Kind::Text(all) | Kind::Set(all) | Kind::Operation(all, _) => all.iter().collect(),
            Kind::Bracketed(inner) | Kind::Field(inner, _) | Kind::Unary(_, inner) => vec![inner],
            Kind::Fields(all) | Kind::Call(_, all) => all.iter().map(|it| &it.1).collect(),
            Kind::Array { rows, indices, .. } => rows.iter().flatten().chain(indices).collect(),
            Kind::Access(first, rest) | Kind::Annotated(first, rest) => {
                [&**first].into_iter().chain(rest).collect()
            }
            Kind::Comprehension(it) => {
                let heads = (it.generators.iter())
                    .flat_map(|it| [&it.source].into_iter().chain(&it.condition));
                heads.chain(&it.index).chain([&it.body]).collect()
            }
            Kind::If(branches, otherwise) => {
                let all = branches.iter().flat_map(|it| [&it.0, &it.1]);
                all.chain(otherwise.as_deref()).collect()
            }
            Kind::Let { items, body, .. } => items
                .iter()
                .flat_map(Item::expressions)
                .chain([&**body])
                .collect(),
        }
    }

    /// The first expression that passes `test`: this one, or one at any depth within it.
    pub fn find(&self, test: &impl Fn(&Self) -> bool) -> Option<&Self> {
        if test(self) {
            return Some(self);
        }
        self.children().into_iter().find_map(|it| it.find(test))
    }

    /// The functions that this very expression may call.
    pub fn callees(&self) -> &[String] {
        match &self.kind {
            // A function with no parameters needs no brackets.
            Kind::Call(name, _) | Kind::Name(name) => std::slice::from_ref(name),
            Kind::Unknown(names) => names,
            _ => &[],
        }
    }

    /// What is left without its brackets and annotations.
    pub fn bare(&self) -> &Self {
        match &self.kind {
            Kind::Bracketed(inner) | Kind::Annotated(inner, _) => inner.bare(),
            _ => self,
        }
    }

    /// The string of its `:: "name"`.
    pub fn own_label(&self) -> Option<&Self> {
        let Kind::Annotated(_, annotations) = &self.kind else {
            return None;
        };
        annotations
            .iter()
            .find(|it| matches!(it.kind, Kind::Text(_)))
    }

    /// The same, within any brackets.
    pub fn label(&self) -> Option<&Self> {
        match &self.kind {
            Kind::Bracketed(inner) => inner.label(),
            _ => self.own_label(),
        }
    }

    /// Its value, if it is a string of `text` with no code in it.
    pub fn plain_text(&self, text: &str) -> Option<String> {
        matches!(&self.kind, Kind::Text(code) if code.is_empty()).then(|| {
            crate::flatzinc::unescape(&text[self.bytes.start + 1..self.bytes.end - 1]).into_owned()
        })
    }
}
