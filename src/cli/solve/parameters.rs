//! The options of `solve` that a parameter file can give.

use serde_json::Value;

use super::Solve;
use crate::source::Diagnostic;

impl Solve {
    /// Takes from the parameter files what the command line has left open.
    pub(super) fn adopt_parameters(&mut self) -> Result<(), Diagnostic> {
        let (options, mut used) = (self.model.input().resolve()?.options, Vec::new());
        for (name, value) in &options {
            let refusal =
                |kind| Diagnostic::error(format!("in the parameter file, `{name}` takes {kind}"));
            let flag = || value.as_bool().ok_or_else(|| refusal("true or false"));
            let number = || {
                value
                    .as_u64()
                    .or_else(|| value.as_str()?.parse().ok())
                    .ok_or_else(|| refusal("a whole number"))
            };
            match &**name {
                "a" | "all" | "all-solutions" | "all-solns" | "all-satisfaction" => {
                    self.all |= flag()?
                }
                "i" | "intermediate" | "intermediate-solutions" => self.intermediate |= flag()?,
                "f" | "free-search" => self.free |= flag()?,
                "s" | "statistics" | "solver-statistics" => self.statistics |= flag()?,
                "non-unique" => self.non_unique |= flag()?,
                "n" | "num-solutions" => self.count = self.count.or(Some(number()?)),
                "t" | "time-limit" | "solver-time-limit" => {
                    self.time_limit = self.time_limit.or(Some(number()?))
                }
                "p" | "parallel" if self.threads == 1 => self.threads = number()? as usize,
                "r" | "seed" | "random-seed" if self.seed == 0 => self.seed = number()?.into(),
                "output-mode" if self.output_mode == "item" => match value {
                    Value::String(mode) if ["item", "dzn", "json"].contains(&&**mode) => {
                        self.output_mode.clone_from(mode)
                    }
                    _ => return Err(refusal("item, dzn or json")),
                },
                _ => continue,
            }
            used.push(&**name);
        }
        self.model.announce(&used);
        Ok(())
    }
}
