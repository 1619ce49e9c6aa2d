//! Prints solutions as the FlatZinc specification asks.

use std::fmt::Write;

use super::program::{Declaration, Kind, Program, Value};
use crate::engine::{Space, Var};

/// A set with more elements than this is written as a union of ranges.
const MOST_LISTED: i128 = 1 << 20;

/// The form of a solution: fixed text, with a variable's value after each piece but the last.
#[derive(Clone, Debug, Default)]
pub(crate) struct SolutionForm {
    text: String,
    /// Where in the text each value goes.
    slots: Vec<(usize, Var, Kind)>,
}

impl SolutionForm {
    /// `vars` has the engine's variable for each of the program's.
    pub(super) fn new(program: &Program, vars: &[Var]) -> Self {
        let mut output = Self::default();
        for declaration in program
            .declarations
            .iter()
            .filter(|declaration| declaration.output)
        {
            output.add_declaration(program, declaration, vars);
        }
        output
    }

    fn add_declaration(&mut self, program: &Program, declaration: &Declaration, vars: &[Var]) {
        let is_array = !declaration.index_sets.is_empty();
        let _ = write!(self.text, "{} = ", program.raw(declaration.name));
        if is_array {
            let _ = write!(self.text, "array{}d(", declaration.index_sets.len());
            for (low, high) in &declaration.index_sets {
                let _ = write!(self.text, "{low}..{high}, ");
            }
            self.text.push('[');
        }
        for (position, &element) in program.elements(&declaration.value).iter().enumerate() {
            if position > 0 {
                self.text.push_str(", ");
            }
            let _ = match element {
                Value::Variable(index) => {
                    self.slots.push((
                        self.text.len(),
                        vars[index as usize],
                        program.variables[index as usize].kind,
                    ));
                    Ok(())
                }
                Value::Bool(value) => write!(self.text, "{value}"),
                Value::Int(value) => write!(self.text, "{value}"),
                Value::Float(value) => write!(self.text, "{value:?}"),
                Value::Set(ranges) => write_set(&mut self.text, program.ranges(ranges)),
                _ => write!(self.text, "_"),
            };
        }
        self.text.push_str(if is_array { "]);\n" } else { ";\n" });
    }

    /// One `name = value;` line for each output variable of `solution`.
    pub fn text(&self, solution: &Space) -> String {
        let mut text = String::with_capacity(self.text.len() + 4 * self.slots.len());
        let mut written = 0;
        for &(end, var, kind) in &self.slots {
            text.push_str(&self.text[written..end]);
            written = end;
            let domain = solution.domain(var);
            let value = || {
                domain
                    .fixed_value(solution, var)
                    .or_else(|| Some(solution.snapshot(var).possible.first()?.0))
                    .unwrap_or(0)
            };
            let _ = match kind {
                Kind::Bool => write!(text, "{}", value() != 0),
                Kind::Int => write!(text, "{}", value()),
                Kind::Float => write!(text, "{:?}", domain.position(value())),
                Kind::Set => write_set(&mut text, &solution.snapshot(var).certain),
            };
        }
        text + &self.text[written..]
    }
}

fn write_set(text: &mut String, ranges: &[(i64, i64)]) -> std::fmt::Result {
    if let [(low, high)] = ranges {
        return write!(text, "{low}..{high}");
    }
    let sizes = ranges
        .iter()
        .map(|&(low, high)| i128::from(high) - i128::from(low) + 1);
    if sizes.sum::<i128>() > MOST_LISTED {
        let parts: Vec<_> = ranges
            .iter()
            .map(|(low, high)| format!("{low}..{high}"))
            .collect();
        return text.write_str(&parts.join(" union "));
    }
    text.push('{');
    for (position, value) in ranges
        .iter()
        .flat_map(|&(low, high)| low..=high)
        .enumerate()
    {
        write!(text, "{}{value}", if position == 0 { "" } else { ", " })?;
    }
    write!(text, "}}")
}
