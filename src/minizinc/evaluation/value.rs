//! What is known of the value of an expression: all of it for data, and else what it can be.

use std::sync::Arc;

use crate::engine::Var;
use crate::int::{LIMIT, ranges};

pub(super) type Ranges = Vec<(i64, i64)>;

/// An array or a set is shown with this many elements at most.
const MOST_SHOWN: usize = 12;

/// The names of the values 1, 2 and so on. An anonymous enum has none.
pub(super) type Members = Option<Arc<[String]>>;

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub kind: Kind,
    /// It depends on no variable.
    pub is_data: bool,
    /// The variable that it is, if it is one.
    pub var: Option<Var>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Bool(Option<bool>),
    Int(Ints),
    /// Its least and greatest value.
    Float(f64, f64),
    Set(Arc<Set>),
    FloatRange(f64, f64),
    Text(Arc<str>),
    /// A value that may be absent or, with no value, one that is.
    Optional(Option<Arc<Value>>),
    Array(Arc<Array>),
    /// A tuple, or a record with its fields in the order of their names.
    Fields(Arc<[(Option<String>, Value)]>),
    Unknown,
}

/// The values that an integer can have. A bound at [`LIMIT`] stands for none.
#[derive(Clone, Debug)]
pub(super) struct Ints {
    pub low: i64,
    pub high: i64,
    /// All of them, if there are holes.
    pub pieces: Option<Arc<[(i64, i64)]>>,
    pub members: Members,
}

#[derive(Clone, Debug)]
pub(super) struct Set {
    pub certain: Ranges,
    pub possible: Ranges,
    pub members: Members,
}

#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub first: i64,
    pub length: usize,
    pub members: Members,
}

#[derive(Clone, Debug)]
pub(super) struct Array {
    pub axes: Vec<Axis>,
    pub elements: Elements,
    /// The parameter that it is, if it is one.
    pub parameter: Option<String>,
}

#[derive(Clone, Debug)]
pub(super) enum Elements {
    Listed(Vec<Value>),
    /// Nothing tells them apart.
    Alike(Value),
    /// Variables of the model, by the places of their arrays in its catalog.
    Declared {
        values: usize,
        occurs: Option<usize>,
    },
}

pub(super) fn show_int(value: i64, members: &Members) -> String {
    let name = || members.as_ref()?.get(usize::try_from(value - 1).ok()?);
    match value {
        LIMIT.. => "infinity".into(),
        _ if value <= -LIMIT => "-infinity".into(),
        _ => name().cloned().unwrap_or_else(|| value.to_string()),
    }
}

pub(super) fn show_ranges(ranges: &[(i64, i64)], members: &Members) -> String {
    if let &[(low, high)] = ranges
        && low < high
    {
        return format!("{}..{}", show_int(low, members), show_int(high, members));
    }
    let shown = &ranges[..ranges.len().min(MOST_SHOWN)];
    let text = crate::int::text::set(shown, &|it| show_int(it, members));
    match shown.len() < ranges.len() {
        true => format!("{}, …}}", &text[..text.len() - 1]),
        false => text,
    }
}

impl Ints {
    pub fn between(low: i128, high: i128) -> Self {
        let [low, high] = [low, high].map(|it| it.clamp((-LIMIT).into(), LIMIT.into()) as i64);
        Self {
            low,
            high,
            pieces: None,
            members: None,
        }
    }

    pub fn any() -> Self {
        Self::between(i128::MIN, i128::MAX)
    }

    /// With no `ranges`, there is no such integer, and it is taken to be any.
    pub fn among(ranges: &[(i64, i64)], members: Members) -> Self {
        let ends = ranges.first().zip(ranges.last());
        Self {
            pieces: (ranges.len() > 1).then(|| ranges.into()),
            members,
            ..ends.map_or_else(Self::any, |(first, last)| {
                Self::between(first.0.into(), last.1.into())
            })
        }
    }

    pub fn ranges(&self) -> Ranges {
        (self.pieces.as_ref()).map_or_else(|| vec![(self.low, self.high)], |it| it.to_vec())
    }

    pub fn fixed(&self) -> Option<i64> {
        (self.low == self.high && self.low.abs() < LIMIT).then_some(self.low)
    }

    pub fn is_bounded(&self) -> bool {
        -LIMIT < self.low && self.high < LIMIT
    }

    /// Whether it is sure to lie in `set`, or sure not to.
    pub fn lies_in(&self, set: &[(i64, i64)]) -> Option<bool> {
        let own = self.ranges();
        match ranges::intersection(&own, set) {
            common if common.is_empty() => Some(false),
            common => (common == own).then_some(true),
        }
    }
}

impl Axis {
    pub fn plain(length: usize) -> Self {
        Self {
            first: 1,
            length,
            members: None,
        }
    }

    /// The axis with this index set, if that is a range.
    pub fn of(set: &Value) -> Option<Self> {
        let (ranges, members) = set.fixed_set()?;
        let (first, last) = ranges.first().copied().unwrap_or((1, 0));
        let length = usize::try_from(last - first + 1).ok()?;
        (ranges.len() <= 1).then(|| Self {
            first,
            length,
            members: members.clone(),
        })
    }

    pub fn index_set(&self) -> Value {
        let last = self.first + self.length as i64 - 1;
        Value::set(
            ranges::normalized([(self.first, last)]),
            self.members.clone(),
        )
    }
}

pub(super) fn size(axes: &[Axis]) -> usize {
    axes.iter()
        .fold(1, |size, it| size.saturating_mul(it.length))
}

impl Array {
    pub fn length(&self) -> usize {
        size(&self.axes)
    }

    /// The indices of the element at `position`, such as `N1, Tue`.
    pub fn indices(&self, mut position: usize) -> String {
        let mut labels = Vec::new();
        for axis in self.axes.iter().rev() {
            labels.insert(
                0,
                show_int(axis.first + (position % axis.length) as i64, &axis.members),
            );
            position /= axis.length;
        }
        labels.join(", ")
    }
}

impl Value {
    pub const UNKNOWN: Self = Self {
        kind: Kind::Unknown,
        is_data: false,
        var: None,
    };

    pub fn new(kind: Kind, is_data: bool) -> Self {
        let is_data = is_data
            && match &kind {
                Kind::Bool(truth) => truth.is_some(),
                Kind::Int(ints) => ints.low == ints.high,
                Kind::Float(low, high) => low == high,
                Kind::Set(set) => set.certain == set.possible,
                Kind::Unknown => false,
                _ => true,
            };
        Self {
            kind,
            is_data,
            var: None,
        }
    }

    pub fn int(value: i64, members: Members) -> Self {
        Self::new(Kind::Int(Ints::among(&[(value, value)], members)), true)
    }

    pub fn float(value: f64) -> Self {
        Self::new(Kind::Float(value, value), true)
    }

    pub fn set(ranges: Ranges, members: Members) -> Self {
        let set = Set {
            certain: ranges.clone(),
            possible: ranges,
            members,
        };
        Self::new(Kind::Set(set.into()), true)
    }

    /// It is unknown if the `axes` do not fit the `elements`.
    pub fn array(axes: Vec<Axis>, elements: Vec<Self>) -> Self {
        if size(&axes) != elements.len() {
            return Self::UNKNOWN;
        }
        let is_data = elements.iter().all(|it| it.is_data);
        let array = Array {
            axes,
            elements: Elements::Listed(elements),
            parameter: None,
        };
        Self::new(Kind::Array(array.into()), is_data)
    }

    pub fn list(elements: Vec<Self>) -> Self {
        Self::array(vec![Axis::plain(elements.len())], elements)
    }

    pub fn fields(mut fields: Vec<(Option<String>, Self)>) -> Self {
        fields.sort_by(|a, b| a.0.cmp(&b.0));
        let is_data = fields.iter().all(|it| it.1.is_data);
        Self::new(Kind::Fields(fields.into()), is_data)
    }

    /// This value, which is there only if it `occurs`.
    pub fn if_it(self, occurs: Option<bool>) -> Self {
        match (occurs, &self.kind) {
            (Some(false), _) => Self::new(Kind::Optional(None), false),
            (Some(true), _) | (_, Kind::Optional(_)) => Self {
                is_data: false,
                ..self
            },
            (None, _) => Self::new(Kind::Optional(Some(self.into())), false),
        }
    }

    /// Any value of the same type.
    pub fn loosened(&self) -> Self {
        let kind = match &self.kind {
            Kind::Bool(_) => Kind::Bool(None),
            Kind::Int(_) => Kind::Int(Ints::any()),
            Kind::Float(..) => Kind::Float(f64::NEG_INFINITY, f64::INFINITY),
            Kind::Set(_) => Kind::Set(
                Set {
                    certain: Vec::new(),
                    possible: Ints::any().ranges(),
                    members: None,
                }
                .into(),
            ),
            _ => Kind::Unknown,
        };
        Self::new(kind, false)
    }

    /// A value that is this one or the `other`.
    pub fn or(&self, other: &Self) -> Self {
        let kind = match (&self.kind, &other.kind) {
            (Kind::Bool(a), Kind::Bool(b)) => Kind::Bool(a.filter(|_| a == b)),
            (Kind::Int(a), Kind::Int(b)) => {
                let all = ranges::normalized([a.ranges(), b.ranges()].concat());
                Kind::Int(Ints::among(&all, a.members.clone()))
            }
            (Kind::Set(a), Kind::Set(b)) => Kind::Set(
                Set {
                    certain: ranges::intersection(&a.certain, &b.certain),
                    possible: ranges::normalized([&a.possible[..], &b.possible].concat()),
                    members: a.members.clone(),
                }
                .into(),
            ),
            (Kind::Float(..), _) | (_, Kind::Float(..)) => (self.as_float().zip(other.as_float()))
                .map_or(Kind::Unknown, |(a, b)| {
                    Kind::Float(a.0.min(b.0), a.1.max(b.1))
                }),
            _ => Kind::Unknown,
        };
        Self::new(kind, false)
    }

    pub fn truth(&self) -> Option<bool> {
        match self.kind {
            Kind::Bool(truth) => truth,
            _ => None,
        }
    }

    /// A Boolean counts as 0 or 1.
    pub fn as_int(&self) -> Option<Ints> {
        match &self.kind {
            Kind::Int(ints) => Some(ints.clone()),
            Kind::Bool(truth) => Some(Ints::between(
                (*truth == Some(true)).into(),
                (*truth != Some(false)).into(),
            )),
            _ => None,
        }
    }

    pub fn as_float(&self) -> Option<(f64, f64)> {
        let end = |it: i64| {
            if it.abs() < LIMIT {
                it as f64
            } else {
                it as f64 * f64::INFINITY
            }
        };
        match self.kind {
            Kind::Float(low, high) => Some((low, high)),
            _ => self.as_int().map(|it| (end(it.low), end(it.high))),
        }
    }

    pub fn fixed_int(&self) -> Option<i64> {
        self.as_int()?.fixed()
    }

    pub fn fixed_set(&self) -> Option<(&Ranges, &Members)> {
        match &self.kind {
            Kind::Set(set) if set.certain == set.possible => Some((&set.certain, &set.members)),
            _ => None,
        }
    }

    /// The value as MiniZinc writes it, if there is only one. A long array or set is cut short.
    pub fn show(&self) -> Option<String> {
        self.write(true)
    }

    /// As [`show`](Self::show), with numbers for the members of enums unless it `has_names`.
    pub fn write(&self, has_names: bool) -> Option<String> {
        let names = |members: &Members| members.clone().filter(|_| has_names);
        Some(match &self.kind {
            Kind::Bool(truth) => (*truth)?.to_string(),
            Kind::Int(ints) if ints.low == ints.high => show_int(ints.low, &names(&ints.members)),
            Kind::Float(low, high) if low == high => format!("{low:?}"),
            Kind::Set(set) => show_ranges(self.fixed_set()?.0, &names(&set.members)),
            Kind::FloatRange(low, high) => format!("{low:?}..{high:?}"),
            Kind::Text(text) => format!("{text:?}"),
            Kind::Optional(None) => "<>".into(),
            Kind::Array(array) => {
                let Elements::Listed(all) = &array.elements else {
                    return None;
                };
                let shown = all.iter().take(MOST_SHOWN).map(|it| it.write(has_names));
                let more = if all.len() > MOST_SHOWN { ", …" } else { "" };
                let shown = shown.collect::<Option<Vec<_>>>()?;
                match &array.axes[..] {
                    [_, columns] if columns.length > 0 => {
                        let rows =
                            Vec::from_iter(shown.chunks(columns.length).map(|it| it.join(", ")));
                        format!("[| {}{more} |]", rows.join(" | "))
                    }
                    _ => format!("[{}{more}]", shown.join(", ")),
                }
            }
            Kind::Fields(fields) => {
                let shown = fields.iter().map(|(name, value)| {
                    let name = name.as_ref().map(|it| format!("{it}: "));
                    Some(name.unwrap_or_default() + &value.write(has_names)?)
                });
                format!("({})", shown.collect::<Option<Vec<_>>>()?.join(", "))
            }
            _ => return None,
        })
    }

    /// What there is to say of it after its name, such as `is 3` or `lies in 1..4`.
    pub fn predicate(&self) -> Option<String> {
        if let Kind::Optional(None) = self.kind {
            return Some("is absent".into());
        }
        let open = || match &self.kind {
            Kind::Int(ints) if ints.is_bounded() => Some(format!(
                "lies in {}",
                show_ranges(&ints.ranges(), &ints.members)
            )),
            Kind::Float(low, high) if (high - low).is_finite() => {
                Some(format!("lies in {low:?}..{high:?}"))
            }
            Kind::Set(set) => {
                let [certain, possible] =
                    [&set.certain, &set.possible].map(|it| show_ranges(it, &set.members));
                Some(match set.certain.is_empty() {
                    true => format!("lies within {possible}"),
                    false => format!("has {certain} and lies within {possible}"),
                })
            }
            Kind::Bool(_) => None,
            _ => self.bound(true).or_else(|| self.bound(false)),
        };
        self.show().map(|it| format!("is {it}")).or_else(open)
    }

    /// `is at least 3` if the bound `is_lower`, and else `is at most 3`.
    pub fn bound(&self, is_lower: bool) -> Option<String> {
        if let Some(value) = self.show() {
            return Some(format!("is {value}"));
        }
        let (low, high) = self.as_float()?;
        let bound = Some(if is_lower { low } else { high }).filter(|it| it.is_finite())?;
        let text = match self.as_int() {
            Some(ints) => show_int(if is_lower { ints.low } else { ints.high }, &ints.members),
            None => format!("{bound:?}"),
        };
        Some(format!(
            "is at {} {text}",
            if is_lower { "least" } else { "most" }
        ))
    }
}

/// The array that has each of `elements` at its index, which may be a tuple, if they fill one.
pub(super) fn indexed(indices: &[Value], elements: Vec<Value>) -> Option<Value> {
    let coordinates = |index: &Value| match &index.kind {
        Kind::Fields(fields) => fields.iter().map(|it| it.1.as_int()).collect(),
        _ => index.as_int().map(|it| vec![it]),
    };
    let indices: Vec<Vec<Ints>> = indices.iter().map(coordinates).collect::<Option<_>>()?;
    let fixed = |index: &Vec<Ints>| index.iter().map(Ints::fixed).collect::<Option<Vec<_>>>();
    let keys: Vec<_> = indices.iter().map(fixed).collect::<Option<_>>()?;
    let axis = |(at, own): (usize, &Ints)| {
        let all = || keys.iter().filter_map(|it| it.get(at).copied());
        let (first, last) = (all().min()?, all().max()?);
        Some(Axis {
            first,
            length: usize::try_from(last.checked_sub(first)?).ok()? + 1,
            members: own.members.clone(),
        })
    };
    let Some(first) = indices.first() else {
        return Some(Value::list(elements));
    };
    let axes: Vec<_> = first.iter().enumerate().map(axis).collect::<Option<_>>()?;
    let sorted = std::collections::BTreeMap::from_iter(keys.iter().zip(elements));
    let size = (axes.iter()).try_fold(1_usize, |size, it| size.checked_mul(it.length))?;
    (sorted.len() == size && size == keys.len())
        .then(|| Value::array(axes, sorted.into_values().collect()))
}
