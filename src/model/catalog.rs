//! The names of variables and of their values.

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::engine::Var;
use crate::source::Origin;

/// One dimension of an array.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Axis {
    /// The least index.
    pub first: i64,
    /// The number of indices.
    pub length: usize,
    /// For an enumerated type, the names of the indices 1, 2 and so on.
    pub names: Option<Arc<[String]>>,
}

pub(super) fn name_of(names: Option<&Arc<[String]>>, value: i64) -> Option<&str> {
    names?
        .get(usize::try_from(value).ok()?.checked_sub(1)?)
        .map(String::as_str)
}

impl Axis {
    /// The `length` indices from `first` on.
    pub fn new(first: i64, length: usize) -> Self {
        Self {
            first,
            length,
            names: None,
        }
    }

    /// One index for each name.
    pub fn named(names: impl IntoIterator<Item = impl ToString>) -> Self {
        let names: Arc<[String]> = names.into_iter().map(|name| name.to_string()).collect();
        Self {
            first: 1,
            length: names.len(),
            names: Some(names),
        }
    }

    /// The index at `position`, counted from 0, as text.
    pub fn label(&self, position: usize) -> String {
        let index = self.first + position as i64;
        name_of(self.names.as_ref(), index).map_or_else(|| index.to_string(), String::from)
    }
}

/// A named array of variables. With no axes, it is a single variable.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Array {
    /// Its name.
    pub name: String,
    /// Its dimensions.
    pub axes: Vec<Axis>,
    /// Its elements, with the last index changing fastest.
    pub elements: Vec<Var>,
    /// For an enumerated type, the names of the values 1, 2 and so on.
    pub value_names: Option<Arc<[String]>>,
    /// Its declaration.
    pub origin: Origin,
}

impl Array {
    /// An array whose values are shown as their kind shows them.
    pub(crate) fn new(
        name: impl Into<String>,
        axes: Vec<Axis>,
        elements: Vec<Var>,
        origin: Origin,
    ) -> Self {
        Self {
            name: name.into(),
            axes,
            elements,
            value_names: None,
            origin,
        }
    }

    /// The name of the element at `position`, such as `roster[N1, Tue]`.
    pub fn element_name(&self, mut position: usize) -> String {
        let mut labels = Vec::new();
        for axis in self.axes.iter().rev() {
            labels.insert(0, axis.label(position % axis.length.max(1)));
            position /= axis.length.max(1);
        }
        if labels.is_empty() {
            self.name.clone()
        } else {
            format!("{}[{}]", self.name, labels.join(", "))
        }
    }
}

/// The named variables and arrays of a model. A variable with several names goes by the first.
#[derive(Clone, Debug, Default)]
pub struct Catalog {
    arrays: Vec<Array>,
    labels: FxHashMap<Var, String>,
    /// Each variable's array and position. Plain solving never needs it.
    places: OnceLock<FxHashMap<Var, (u32, u32)>>,
}

impl Catalog {
    /// Adds a name.
    pub(crate) fn add(&mut self, array: Array) {
        self.places.take();
        self.arrays.push(array);
    }

    /// Calls `var` by `label`, whichever arrays hold it.
    pub(crate) fn set_label(&mut self, var: Var, label: String) {
        self.labels.insert(var, label);
    }

    /// All named variables and arrays, in order.
    pub fn arrays(&self) -> &[Array] {
        &self.arrays
    }

    /// The first array that holds `var`, and its position there.
    pub(crate) fn place(&self, var: Var) -> Option<(&Array, usize)> {
        let places = self.places.get_or_init(|| {
            let mut places = FxHashMap::default();
            for (array, index) in self.arrays.iter().zip(0..) {
                for (&var, position) in array.elements.iter().zip(0..) {
                    places.entry(var).or_insert((index, position));
                }
            }
            places
        });
        places
            .get(&var)
            .map(|&(array, position)| (&self.arrays[array as usize], position as usize))
    }

    /// The element at `position` of the array called `name`.
    pub(crate) fn element(&self, name: &str, position: usize) -> Option<Var> {
        let array = self.arrays.iter().find(|array| array.name == name)?;
        array.elements.get(position).copied()
    }

    /// The name of `var`, if it has one.
    pub fn name(&self, var: Var) -> Option<String> {
        let element = || {
            self.place(var)
                .map(|(array, position)| array.element_name(position))
        };
        self.labels.get(&var).cloned().or_else(element)
    }

    /// The name of one of the values of `var`, if it is of an enumerated type.
    pub fn value_name(&self, var: Var, value: i64) -> Option<&str> {
        name_of(self.place(var)?.0.value_names.as_ref(), value)
    }
}
