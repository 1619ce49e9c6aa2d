//! Makes variables of some numbers, and minimises how far they move. One search then finds the least
//! change, and proves it.

use std::collections::BTreeMap;
use std::fmt::Write;

use super::{Trial, Witness, reach};
use crate::advice::Source;
use crate::advice::solving::search;
use crate::engine::Stop;
use crate::int::IntStore;
use crate::minizinc::syntax::{ItemKind, tokens};
use crate::minizinc::{Edit, Number, NumberRole, blank};

const CHANGE: &str = "investigator_change_";
const VARIED: &str = "investigator_varied_";

/// What is added to the number that comes `at` this position.
fn change(at: usize, number: &Number) -> String {
    match number.decimals {
        Some(_) => format!("{} * {CHANGE}{at}", number.write(1)),
        None => format!("{CHANGE}{at}"),
    }
}

/// `value` with its change added or, if it has fields, with those of the `numbers` among them.
fn changed(value: &str, numbers: &[(usize, &Number)]) -> String {
    let (first, number) = numbers[0];
    let NumberRole::Field { fields, .. } = &number.role else {
        return format!("{value} + {}", change(first, number));
    };
    let fields = fields.iter().enumerate().map(|(position, name)| {
        let is_it = |it: &&(usize, &Number)| matches!(it.1.role, NumberRole::Field { field, .. } if field == position);
        let added = numbers.iter().find(is_it).map(|it| format!(" + {}", change(it.0, it.1)));
        let added = added.unwrap_or_default();
        match name {
            Some(name) => format!("'{name}': ({value}).'{name}'{added}, "),
            None => format!("({value}).{}{added}, ", position + 1),
        }
    });
    format!("({})", String::from_iter(fields))
}

impl Source {
    /// The edits that make the constraints read a variable in place of the parameter `name`. There are
    /// none if it also goes into a type or another parameter, where no variable can.
    fn renaming(&self, name: &str) -> Option<Vec<Edit>> {
        let (mut edits, globals) = (Vec::new(), self.project.globals());
        for (file, item) in self.project.items().filter(|it| {
            !matches!(
                it.1.kind,
                ItemKind::Output | ItemKind::Solve | ItemKind::Include
            )
        }) {
            let words = Vec::from_iter(tokens(&self.project.text_of(file)[item.bytes.clone()]));
            let is_data = item.kind != ItemKind::Constraint
                && item.kind != ItemKind::Function
                && (item.kind != ItemKind::Declaration
                    || globals.scope().type_of_item(item).is_data());
            for (at, word) in words.iter().enumerate().filter(|it| it.1.name() == name) {
                let bytes = item.bytes.start + word.bytes.start..item.bytes.start + word.bytes.end;
                let before = |count| at.checked_sub(count).map_or("", |it| words[it].text);
                if bytes == item.name_bytes
                    || before(1) == "."
                    || before(1) == "("
                        && (before(2).starts_with("index_set") || before(2) == "length")
                {
                    continue;
                }
                let is_in_type = item.kind != ItemKind::Function
                    && item
                        .body
                        .as_ref()
                        .is_none_or(|it| bytes.start < it.bytes.start);
                (!is_data && !is_in_type).then_some(())?;
                edits.push(Edit {
                    file,
                    bytes,
                    text: format!("'{VARIED}{name}'"),
                });
            }
        }
        Some(edits)
    }

    fn as_variables(&self, numbers: &[Number]) -> Option<Vec<Edit>> {
        let (mut edits, mut items, mut parameters) = (
            Vec::new(),
            String::new(),
            BTreeMap::<_, BTreeMap<_, Vec<_>>>::new(),
        );
        for (at, number) in numbers.iter().enumerate() {
            let far = reach(number.units);
            let [low, high] = [number.allowed.start(), number.allowed.end()]
                .map(|it| it.saturating_sub(number.units).clamp(-far, far));
            let _ = write!(items, "var {low}..{high}: {CHANGE}{at}; ");
            match &number.role {
                NumberRole::Literal => edits.push(Edit {
                    file: number.file,
                    bytes: number.bytes.clone(),
                    text: format!("({} + {})", number.write(number.units), change(at, number)),
                }),
                NumberRole::Parameter(parameter, position)
                | NumberRole::Field {
                    parameter,
                    position,
                    ..
                } => {
                    let elements = parameters.entry(parameter).or_default();
                    elements.entry(*position).or_default().push((at, number));
                }
                NumberRole::Bound(_) | NumberRole::Shape => return None,
            }
        }
        for (name, changes) in parameters {
            edits.extend(self.renaming(name)?);
            let _ = match changes.get(&None) {
                Some(own) => write!(
                    items,
                    "any: '{VARIED}{name}' = {}; ",
                    changed(&format!("'{name}'"), own)
                ),
                None => {
                    let element = format!("array1d('{name}')[investigator_at]");
                    let cases = changes.iter().map(|(at, own)| {
                        format!(
                            "if investigator_at = {} then {} else",
                            at.unwrap_or(0) + 1,
                            changed(&element, own)
                        )
                    });
                    write!(
                        items,
                        "any: '{VARIED}{name}' = arrayXd('{name}', [{} {element} endif | investigator_at in 1..length('{name}')]); ",
                        String::from_iter(cases)
                    )
                }
            };
        }
        // All count in the units of the one with the most decimal places. That no change will do is known.
        let finest = numbers
            .iter()
            .filter_map(|it| it.decimals)
            .max()
            .unwrap_or(0);
        let sizes = numbers.iter().enumerate().map(|(at, it)| {
            format!(
                "{} * abs({CHANGE}{at})",
                10_u64.pow(finest - it.decimals.unwrap_or(0))
            )
        });
        let _ = write!(
            items,
            "var int: {CHANGE}size = {}; constraint {CHANGE}size >= 1; ",
            Vec::from_iter(sizes).join(" + ")
        );
        match self.project.goal() {
            Some((file, bytes, _)) => edits.push(Edit {
                file,
                bytes,
                text: format!("minimize {CHANGE}size"),
            }),
            None => items += &format!("solve minimize {CHANGE}size;"),
        }
        for (file, item) in self
            .project
            .items()
            .filter(|it| it.1.kind == ItemKind::Output)
        {
            let text = blank(&self.project.text_of(file)[item.bytes.clone()]);
            let is_last = tokens(&self.project.text_of(file)[item.bytes.clone()])
                .last()
                .is_some_and(|it| it.text != ";");
            edits.push(Edit {
                file,
                bytes: item.bytes.clone(),
                text: if is_last { "output []".into() } else { text },
            });
        }
        edits.push(self.project.addition(&items));
        Some(edits)
    }

    /// Gives `None` if the numbers cannot be variables.
    pub(super) fn vary(&self, numbers: &[Number], stop: &Stop) -> Option<Trial> {
        let model = self.compile(&self.as_variables(numbers)?, stop).ok()?.model;
        let found = search(model.problem.clone(), stop);
        let Some(best) = found.best else {
            return Some(if found.is_proved {
                Trial::Useless
            } else {
                Trial::Undecided
            });
        };
        let value = |(at, number): (usize, &Number)| {
            Some(
                number.units
                    + best.min(best.as_int(model.catalog.element(&format!("{CHANGE}{at}"), 0)?)?),
            )
        };
        let values = numbers
            .iter()
            .enumerate()
            .map(value)
            .collect::<Option<_>>()?;
        Some(Trial::Changed(
            values,
            found.is_proved,
            Witness::Varied((model, best).into()),
        ))
    }
}
