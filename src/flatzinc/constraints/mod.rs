//! The constraints that FlatZinc may name, one table for each family.
//!
//! To add a constraint, add a [`Builtin`] to its family's table. To have MiniZinc leave a global
//! whole, also declare it without a body in `assets/mznlib`.

mod boolean;
mod global;
mod guards;
mod integer;
mod real;
mod set;

use rustc_hash::FxHashMap;

use super::call::Call;
use super::refusal::Refusal;
use crate::engine::Constraint;

const FAMILIES: &[&[Builtin]] = &[
    integer::BUILTINS,
    boolean::BUILTINS,
    global::BUILTINS,
    set::BUILTINS,
    real::BUILTINS,
    guards::BUILTINS,
];

/// The propagator for one flat constraint.
pub(super) type Built = Result<Constraint, Refusal>;

/// How to post the constraints of one name.
#[derive(Clone, Copy)]
pub(super) struct Builtin {
    name: &'static str,
    pub arity: usize,
    /// It heeds [`Call::control`], and so also stands for `NAME_reif` and `NAME_imp`.
    reifiable: bool,
    pub build: fn(&mut Call) -> Built,
}

/// A constraint with `arity` arguments. One name may have several arities.
const fn builtin(name: &'static str, arity: usize, build: fn(&mut Call) -> Built) -> Builtin {
    Builtin {
        name,
        arity,
        reifiable: false,
        build,
    }
}

/// A constraint that also comes with a controlling Boolean, which `arity` does not count.
const fn reifiable(name: &'static str, arity: usize, build: fn(&mut Call) -> Built) -> Builtin {
    Builtin {
        name,
        arity,
        reifiable: true,
        build,
    }
}

/// What the suffix of a name makes of the last argument.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Form {
    Plain,
    /// `_reif`: it is true exactly when the constraint holds.
    Reified,
    /// `_imp`: if it is true, the constraint holds.
    Implied,
    /// `_imp`, for a constraint that cannot test itself: it is imposed once that is true.
    Guarded,
}

/// Finds builtins by name and number of arguments, each only once.
#[derive(Default)]
pub(super) struct Table<'a>(FxHashMap<(&'a str, usize), (Builtin, Form)>);

impl<'a> Table<'a> {
    pub fn find(&mut self, name: &'a str, arity: usize) -> Result<(Builtin, Form), Refusal> {
        if let Some(&known) = self.0.get(&(name, arity)) {
            return Ok(known);
        }
        let takes =
            |(builtin, form): &(Builtin, Form)| builtin.arity + usize::from(*form != Form::Plain);
        let Some(found) = named(name).find(|candidate| takes(candidate) == arity) else {
            return Err(match named(name).next() {
                Some(other) => Refusal::new(format!(
                    "`{name}` takes {} arguments, not {arity}",
                    takes(&other)
                )),
                None => Refusal::unsupported(&format!("the constraint `{name}`")),
            });
        };
        self.0.insert((name, arity), found);
        Ok(found)
    }
}

fn named(name: &str) -> impl Iterator<Item = (Builtin, Form)> {
    FAMILIES
        .iter()
        .copied()
        .flatten()
        .filter_map(move |&builtin| match name.strip_prefix(builtin.name)? {
            "" => Some((builtin, Form::Plain)),
            "_reif" if builtin.reifiable => Some((builtin, Form::Reified)),
            "_imp" if builtin.reifiable => Some((builtin, Form::Implied)),
            "_imp" => Some((builtin, Form::Guarded)),
            _ => None,
        })
}
