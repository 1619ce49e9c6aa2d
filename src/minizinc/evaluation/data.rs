//! The data that an expression has read, each with the place where it is given.

use rustc_hash::FxHashSet;

use super::evaluate::{Evaluator, Read};
use super::value::Kind;
use crate::explain::Datum;
use crate::minizinc::syntax::{Expr, Kind as Syntax};

/// The expression for the element at `position`, if an array of `length` elements is written out.
pub(super) fn element_at(array: &Expr, position: usize, length: usize) -> Option<&Expr> {
    match &array.bare().kind {
        Syntax::Call(name, arguments) if name.starts_with("array") => {
            element_at(&arguments.last()?.1, position, length)
        }
        Syntax::Array { rows, .. } => {
            let (width, count) = (rows.first()?.len(), rows.len() * rows.first()?.len());
            // In JSON, each row is an array of its own.
            let each = length.checked_div(count).filter(|&it| it > 0)?;
            let at = position / each;
            let found = rows.get(at / width)?.get(at % width)?;
            if each == 1 {
                Some(found)
            } else {
                element_at(found, position % each, each)
            }
        }
        _ => None,
    }
}

/// The expression for a field of a record, or the one `at` this position of a tuple, if that is written out.
pub(super) fn field_of<'a>(whole: &'a Expr, name: Option<&str>, at: usize) -> Option<&'a Expr> {
    match (&whole.bare().kind, name) {
        (Syntax::Fields(fields), None) => Some(&fields.get(at)?.1),
        (Syntax::Fields(fields), _) => Some(&fields.iter().find(|it| it.0.as_deref() == name)?.1),
        // In JSON, a tuple is an array.
        (Syntax::Array { rows, .. }, None) => rows.first()?.get(at),
        _ => None,
    }
}

impl Evaluator<'_> {
    /// What has been read, each once. An array goes by its elements, if single ones were read.
    pub fn data(&self, most: usize) -> Vec<Datum> {
        let reads = self.reads.take();
        let in_parts: FxHashSet<_> = reads
            .iter()
            .filter(|it| it.element.is_some())
            .map(|it| &it.parameter)
            .collect();
        let mut seen = FxHashSet::default();
        let reads = reads.iter().filter(|it| {
            (it.element.is_some() || !in_parts.contains(&it.parameter))
                && seen.insert((&it.parameter, &it.element))
        });
        reads.filter_map(|it| self.datum(it)).take(most).collect()
    }

    fn datum(
        &self,
        Read {
            parameter,
            element,
            value,
        }: &Read,
    ) -> Option<Datum> {
        let (file, whole) = self.definitions.value_of(parameter)?;
        let own = element.as_ref().and_then(|(position, _)| {
            match &self.definitions.constants().get(parameter)?.kind {
                Kind::Array(array) => element_at(whole, *position, array.length()),
                _ => None,
            }
        });
        Some(Datum {
            name: element.as_ref().map_or(parameter.clone(), |(_, indices)| {
                format!("{parameter}[{indices}]")
            }),
            value: value.show()?,
            span: self.definitions.span(file, &own.unwrap_or(whole).bytes),
        })
    }
}
