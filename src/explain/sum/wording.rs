//! Sums of columns in the model's own names: `sum(on[1..9, ..])`, `sum(shift = Night)`, `2·kg[Soy]`.

use std::collections::{BTreeMap, BTreeSet};

use super::{Inequality, SumPart};
use crate::engine::{Names, Var};
use crate::explain::Member;
use crate::int::ranges;
use crate::model::{Array, Model};
use crate::relaxation::{Column, Exact, Row};
use crate::source::Span;

/// An array with more summands than this is only said to have a weighted sum.
const MOST_SUMMANDS: usize = 6;
pub(super) const WEIGHTED: &str = "a weighted sum of";
/// A set of indices or values with more runs than this is not listed.
const MOST_RUNS: usize = 5;

pub(super) struct Wording<'a> {
    pub model: &'a Model,
    pub columns: &'a [Column],
}

/// The elements of an array by their coefficient and the values that count, or none for the value itself.
type Summands = BTreeMap<(Exact, Vec<i64>), Vec<usize>>;

impl Wording<'_> {
    pub fn is_named(&self, column: usize) -> bool {
        self.model.catalog.place(self.columns[column].var).is_some()
    }

    /// `inequality`, turned so that most of its coefficients are positive.
    pub fn part(&self, inequality: &Inequality, span: Option<Span>, source: String) -> SumPart {
        let is_demand = inequality
            .terms
            .iter()
            .map(|term| term.1.sign())
            .sum::<i64>()
            < 0;
        let sign = Exact::from(if is_demand { -1 } else { 1 });
        SumPart {
            span,
            source,
            sum: self.sum(
                inequality
                    .terms
                    .iter()
                    .map(|(column, it)| (*column, it * &sign)),
            ),
            relation: [["≤", "<"], ["≥", ">"]][usize::from(is_demand)]
                [usize::from(inequality.is_strict)]
            .into(),
            bound: (&inequality.bound * &sign).to_string(),
            detail: String::new(),
        }
    }

    fn sum(&self, terms: impl Iterator<Item = (usize, Exact)>) -> String {
        let mut values = BTreeMap::<(Var, Exact, bool), Vec<i64>>::new();
        for (column, factor) in terms {
            let Column { var, value, .. } = self.columns[column];
            values
                .entry((var, factor, value.is_some()))
                .or_default()
                .extend(value);
        }
        let (mut arrays, mut introduced) =
            (BTreeMap::<&str, (&Array, Summands)>::new(), Vec::new());
        for ((var, factor, _), mut values) in values {
            values.sort_unstable();
            match self.model.catalog.place(var) {
                Some((array, at)) => arrays
                    .entry(&array.name)
                    .or_insert((array, Summands::new()))
                    .1
                    .entry((factor, values))
                    .or_default()
                    .push(at),
                None => introduced.push((
                    factor,
                    format!(
                        "({}{})",
                        self.model.variable(var),
                        self.condition(var, &values)
                    ),
                )),
            }
        }
        let mut summands = Vec::new();
        for (array, own) in arrays.into_values() {
            let mut own = Vec::from_iter(own);
            own.iter_mut().for_each(|it| it.1.sort_unstable());
            own.sort_by_key(|it| it.1[0]);
            let is_scattered = own.len() > 1 && own.iter().any(|it| slices(array, &it.1).is_none());
            if own.len() > MOST_SUMMANDS || is_scattered {
                let all = BTreeSet::from_iter(own.into_iter().flat_map(|it| it.1));
                summands.push((
                    Exact::ONE,
                    format!("{WEIGHTED} {}", elements(array, &Vec::from_iter(all))),
                ));
                continue;
            }
            for ((factor, values), places) in own {
                let text =
                    elements(array, &places) + &self.condition(array.elements[places[0]], &values);
                summands.push((
                    factor,
                    match (places.len(), values.len()) {
                        (1, 0) => text,
                        (1, _) => format!("({text})"),
                        _ => format!("sum({text})"),
                    },
                ));
            }
        }
        match introduced.len() {
            count if count > MOST_SUMMANDS => {
                summands.push((Exact::ONE, format!("{WEIGHTED} {count} subexpressions")))
            }
            _ => summands.extend(introduced),
        }
        summands.sort_by_key(|it| it.0.sign() < 0);
        let more = summands.len().saturating_sub(3 * MOST_SUMMANDS);
        summands.truncate(3 * MOST_SUMMANDS);
        summands.extend((more > 0).then(|| (Exact::ONE, format!("{more} further terms"))));
        let texts = summands.iter().enumerate().map(|(at, (factor, text))| {
            let sign =
                [["", "−"], [" + ", " − "]][usize::from(at > 0)][usize::from(factor.sign() < 0)];
            match factor.abs() {
                Exact::Whole(1) => format!("{sign}{text}"),
                size => format!("{sign}{size}·{text}"),
            }
        });
        Some(texts.collect::<String>())
            .filter(|it| !it.is_empty())
            .unwrap_or("0".into())
    }

    /// ` = Off` or ` in Early..Night`, and nothing for no `values`.
    fn condition(&self, var: Var, values: &[i64]) -> String {
        let name = |value| self.model.value(var, value);
        match values {
            [] => String::new(),
            &[value] => format!(" = {}", name(value)),
            _ => format!(
                " in {}",
                set(values, name).unwrap_or_else(|| format!("{} values", values.len()))
            ),
        }
    }
}

/// `3`, `1..9` or `{1, 4..6}`, unless that would be long.
fn set(values: &[i64], name: impl Fn(i64) -> String) -> Option<String> {
    let runs =
        Some(ranges::of_values(values.iter().copied())).filter(|it| it.len() <= MOST_RUNS)?;
    let text = |&(low, high): &(i64, i64)| {
        if low == high {
            name(low)
        } else {
            format!("{}..{}", name(low), name(high))
        }
    };
    let texts = Vec::from_iter(runs.iter().map(text)).join(", ");
    Some(if runs.len() == 1 {
        texts
    } else {
        format!("{{{texts}}}")
    })
}

/// The elements of `array` at these `places`, which are in order: the whole, some slices, or a count.
fn elements(array: &Array, places: &[usize]) -> String {
    slices(array, places).unwrap_or_else(|| format!("{} of {}", places.len(), array.name))
}

fn slices(array: &Array, places: &[usize]) -> Option<String> {
    if places.len() == array.elements.len() {
        return Some(array.name.clone());
    }
    // Rows that have the same elements make one slice.
    let row_length = array.elements.len() / array.axes.first().map_or(1, |it| it.length);
    let mut slices = BTreeMap::<Vec<usize>, Vec<usize>>::new();
    for row in places.chunk_by(|a, b| a / row_length == b / row_length) {
        slices
            .entry(row.iter().map(|it| it % row_length).collect())
            .or_default()
            .extend(row);
    }
    let mut slices = Vec::from_iter(slices.into_values());
    slices.sort();
    let texts: Option<Vec<_>> = (slices.len() <= 3)
        .then(|| slices.iter().map(|it| slice(array, it)).collect())
        .flatten();
    Some(texts?.join(" ++ "))
}

/// `on[1..9, ..]`, if `places` are all the combinations of some indices.
fn slice(array: &Array, places: &[usize]) -> Option<String> {
    let (mut stride, mut combinations, mut texts) = (array.elements.len(), 1, Vec::new());
    for axis in &array.axes {
        stride /= axis.length;
        let indices = Vec::from_iter(BTreeSet::from_iter(
            places.iter().map(|it| (it / stride % axis.length) as i64),
        ));
        combinations *= indices.len();
        texts.push(match indices.len() == axis.length && places.len() > 1 {
            true => "..".into(),
            false => set(&indices, |it| axis.label(it as usize))?,
        });
    }
    (combinations == places.len()).then(|| format!("{}[{}]", array.name, texts.join(", ")))
}

/// How the `members` at one place, with these `rows` each, come to their `total` bound.
pub(super) fn detail(
    members: &[&Member],
    rows: &[Vec<(&Row, &Exact)>],
    is_demand: bool,
    total: &Exact,
) -> String {
    let mut said = Vec::from_iter((members.len() > 1).then(|| format!("{} passes", members.len())));
    for (at, (name, _)) in members[0].bindings.iter().enumerate() {
        let mut seen = BTreeSet::new();
        let values: Vec<_> = members
            .iter()
            .filter_map(|it| Some(it.bindings.get(at)?.1.as_str()))
            .filter(|it| seen.insert(*it))
            .collect();
        let numbers: Option<Vec<i64>> = values.iter().map(|it| it.parse().ok()).collect();
        let text = match numbers {
            Some(numbers) => set(&numbers, |it| it.to_string()),
            None => (values.len() <= 7).then(|| format!("{{{}}}", values.join(", "))),
        };
        said.push(match (&values[..], text) {
            ([value], _) => format!("{name} = {value}"),
            (_, Some(text)) => format!("{name} in {text}"),
            (_, None) => format!("{} values of {name}", values.len()),
        });
    }
    let multipliers = BTreeSet::from_iter(rows.iter().flatten().map(|it| it.1.abs()));
    let own = |rows: &Vec<(&Row, &Exact)>| {
        rows.iter()
            .fold(Exact::ZERO, |sum, it| &sum + &(&it.0.bound * it.1))
    };
    // Putting definitions in may have changed the total.
    let shown = rows.iter().fold(Exact::ZERO, |sum, it| &sum + &own(it));
    let bounds = rows
        .iter()
        .map(own)
        .map(|it| if is_demand { -&it } else { it });
    let bounds = Vec::from_iter(BTreeSet::from_iter(bounds));
    match Vec::from_iter(&multipliers)[..] {
        [Exact::Whole(1)] => match &bounds[..] {
            _ if members.len() == 1 || shown != *total => {}
            [each] => said.push(format!("{each} each")),
            [least, .., greatest] => said.push(format!("{least} to {greatest} each")),
            [] => {}
        },
        [multiplier] => said.push(format!("times {multiplier}")),
        [least, .., greatest] => said.push(format!("times {least} to {greatest}")),
        [] => {}
    }
    said.join(", ")
}
