//! Reads the arguments of a global constraint, so that its culprits can be named.

use std::rc::Rc;

use super::evaluate::Evaluator;
use super::pattern;
use super::value::{Kind, Value, show_int};
use crate::engine::Names;
use crate::explain::{Global, Machine, Operand};

impl Evaluator<'_> {
    fn operand(&self, value: &Value, position: String) -> Option<Operand> {
        let ints = value.as_int()?;
        let name = value
            .var
            .zip(self.variables)
            .map(|(var, (model, _))| model.variable(var));
        let members = ints.members.clone();
        Some(Operand {
            name: name.unwrap_or(position),
            values: ints.ranges(),
            show: Rc::new(move |it| show_int(it, &members)),
        })
    }

    fn operands(&self, value: &Value) -> Option<Vec<Operand>> {
        let Kind::Array(array) = &value.kind else {
            return None;
        };
        let elements = self.elements(value)?.into_iter().enumerate();
        elements
            .map(|(at, it)| self.operand(&it, format!("element {}", array.indices(at))))
            .collect()
    }

    /// Tasks, each with its start, duration and demand. One that may be absent is left out.
    fn tasks(
        &self,
        starts: &Value,
        durations: &Value,
        demands: Option<&Value>,
    ) -> Option<Vec<[Operand; 3]>> {
        let Kind::Array(array) = &starts.kind else {
            return None;
        };
        let demands = demands.map_or_else(
            || Some(vec![Value::int(1, None); array.length()]),
            |it| self.elements(it),
        )?;
        let all = self
            .elements(starts)?
            .into_iter()
            .zip(self.elements(durations)?)
            .zip(demands)
            .enumerate();
        let present = all.filter(|(_, ((start, _), _))| !matches!(start.kind, Kind::Optional(_)));
        let task = |(at, ((start, duration), demand)): (usize, _)| {
            let [start, duration, demand] = [start, duration, demand]
                .map(|it| self.operand(&it, format!("task {}", array.indices(at))));
            Some([start?, duration?, demand?])
        };
        present.map(task).collect()
    }

    fn numbers(&self, value: &Value) -> Option<Vec<i64>> {
        self.listed(value)?.iter().map(Value::fixed_int).collect()
    }

    fn global_of(&self, name: &str, arguments: &[Value]) -> Option<Global> {
        let axes = |value: &Value| match &value.kind {
            Kind::Array(array) => Some(array.axes.clone()),
            _ => None,
        };
        let one = |value: &Value| self.operand(value, "the capacity".into());
        Some(
            match (&*name.replace("alldifferent", "all_different"), arguments) {
                ("all_different", [list]) => Global::AllDifferent(self.operands(list)?, Vec::new()),
                ("all_different_except_0", [list]) => {
                    Global::AllDifferent(self.operands(list)?, vec![(0, 0)])
                }
                ("all_different_except", [list, set]) => {
                    Global::AllDifferent(self.operands(list)?, set.fixed_set()?.0.clone())
                }
                ("inverse", [list, _]) => Global::AllDifferent(self.operands(list)?, Vec::new()),
                ("cumulative", [starts, durations, demands, capacity]) => Global::Cumulative(
                    self.tasks(starts, durations, Some(demands))?,
                    Some(one(capacity)?),
                ),
                ("disjunctive" | "disjunctive_strict", [starts, durations]) => {
                    Global::Cumulative(self.tasks(starts, durations, None)?, None)
                }
                ("circuit" | "subcircuit", [list]) => Global::Circuit {
                    successors: self.operands(list)?,
                    first: axes(list)?.first()?.first,
                    visits_all: name == "circuit",
                },
                ("diffn", [x, y, width, height]) => {
                    let [x, y, width, height] = [x, y, width, height].map(|it| self.operands(it));
                    let sides = x?.into_iter().zip(y?).zip(width?).zip(height?);
                    Global::NoOverlap(
                        sides
                            .map(|(((x, y), width), height)| [x, y, width, height])
                            .collect(),
                    )
                }
                (
                    "bin_packing" | "bin_packing_capa" | "bin_packing_load",
                    [room, bins, weights],
                ) => {
                    let items = Vec::from_iter(
                        self.operands(bins)?.into_iter().zip(self.numbers(weights)?),
                    );
                    let rooms = match axes(room) {
                        Some(axes) => (axes.first()?.first..)
                            .zip(self.operands(room)?.iter().map(Operand::high))
                            .collect(),
                        None => {
                            let bins = crate::int::ranges::normalized(
                                items.iter().flat_map(|it| it.0.values.clone()),
                            );
                            let room = room.fixed_int()?;
                            self.generated(&Value::set(bins, None))?
                                .iter()
                                .map(|it| Some((it.0.fixed_int()?, room)))
                                .collect::<Option<_>>()?
                        }
                    };
                    Global::BinPacking(items, rooms)
                }
                (
                    "global_cardinality"
                    | "global_cardinality_closed"
                    | "global_cardinality_low_up"
                    | "global_cardinality_low_up_closed",
                    [list, cover, low, rest @ ..],
                ) => {
                    let (low, high) = (
                        self.operands(low)?,
                        self.operands(rest.first().unwrap_or(low))?,
                    );
                    let counts = self.numbers(cover)?.into_iter().zip(low.iter().zip(&high));
                    Global::Cardinality(
                        self.operands(list)?,
                        counts
                            .map(|(value, (low, high))| (value, low.low(), high.high()))
                            .collect(),
                    )
                }
                ("table", [list, rows]) => Global::Table(self.operands(list)?, self.numbers(rows)?),
                (
                    "regular",
                    [
                        list,
                        Value {
                            kind: Kind::Text(text),
                            ..
                        },
                    ],
                ) => {
                    let machine = pattern::machine(text, &|name| self.member(name)?.fixed_int())?;
                    Global::Regular(self.operands(list)?, machine)
                }
                ("regular", [list, .., table, start, accepting]) => {
                    let [states, symbols] = <[_; 2]>::try_from(axes(table)?).ok()?;
                    let state = |it: i64| {
                        usize::try_from(it - states.first)
                            .ok()
                            .filter(|&it| it < states.length)
                    };
                    let mut machine = Machine::new(states.length, state(start.fixed_int()?)?);
                    for (at, next) in self.elements(table)?.iter().enumerate() {
                        let symbol = symbols.first + (at % symbols.length) as i64;
                        let next = next.fixed_int().and_then(state);
                        machine.moves[at / symbols.length]
                            .extend(next.map(|it| (vec![(symbol, symbol)], it)));
                    }
                    machine.accepting = self
                        .numbers(accepting)?
                        .into_iter()
                        .filter_map(state)
                        .collect();
                    Global::Regular(self.operands(list)?, machine)
                }
                _ => return None,
            },
        )
    }

    /// What keeps a call of a global constraint from holding, if that can be told.
    pub fn culprits(&self, name: &str, arguments: &[Value]) -> Option<String> {
        self.global_of(name, arguments)?.culprits()
    }
}
