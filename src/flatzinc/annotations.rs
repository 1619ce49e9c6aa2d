//! The solve item: its goal and its search annotations.

use super::post::Poster;
use super::program::{self, Value};
use super::reals::number;
use super::refusal::Refusal;
use crate::engine::Var;
use crate::int::{IntBranching, IntVar, ValueChoice, VariableChoice};
use crate::real::{self, RealStore};
use crate::search::{Goal, Restarts};
use crate::source::Diagnostic;

/// Annotations that the compiler leaves on the solve item, and that say nothing about search.
const NOT_FOR_SEARCH: [&str; 3] = ["mzn_path", "empty_annotation", "mzn_expression_name"];

impl Poster<'_> {
    pub(super) fn post_solve(&mut self, free: bool) -> Result<(), Refusal> {
        let program = self.program;
        self.model.problem.goal = match program.solve.goal {
            program::Goal::Satisfy => Goal::Satisfy,
            program::Goal::Minimize(objective) => Goal::Minimize(self.objective(objective)?),
            program::Goal::Maximize(objective) => Goal::Maximize(self.objective(objective)?),
        };
        let warned = self.warnings.len();
        for &annotation in program.values(program.solve.annotations) {
            self.follow(annotation, free);
        }
        if free {
            self.warnings.truncate(warned);
            self.model.problem.strategy.set_free();
        }
        let declared = program
            .variables
            .iter()
            .zip(&self.vars)
            .filter(|(variable, _)| !variable.introduced && !variable.defined);
        let outputs = program
            .declarations
            .iter()
            .filter(|declaration| declaration.output);
        let outputs = outputs
            .flat_map(|output| program.elements(&output.value))
            .filter_map(|&value| self.variable(value));
        let distinct: Vec<_> = declared.map(|(_, &var)| var).chain(outputs).collect();
        self.model.problem.branch_on_the_rest(distinct);
        Ok(())
    }

    fn variable(&self, value: Value) -> Option<Var> {
        let Value::Variable(index) = value else {
            return None;
        };
        Some(self.vars[index as usize])
    }

    fn objective(&mut self, value: Value) -> Result<Var, Refusal> {
        match value {
            Value::Variable(index)
                if self.program.variables[index as usize].kind != program::Kind::Set =>
            {
                Ok(self.vars[index as usize])
            }
            // Every solution is as good as any other, whatever the constant.
            Value::Float(_) => Ok(self.constant(0)?.var()),
            _ => Ok(self
                .int(value)?
                .ok_or_else(|| Refusal::new("the objective must be a number"))?
                .var()),
        }
    }

    pub(super) fn warn(&mut self, message: String) {
        if self.warnings.len() < 20
            && self
                .warnings
                .iter()
                .all(|earlier| earlier.diagnostic.message != message)
        {
            self.warnings.push(Diagnostic::warning(message).into());
        }
    }

    /// Nesting is limited when the program is read.
    fn follow(&mut self, annotation: Value, free: bool) {
        let program = self.program;
        let (name, arguments) = program
            .annotation(annotation)
            .unwrap_or(("this value", &[]));
        let understood = match (name, arguments) {
            ("seq_search" | "warm_start_array", [Value::Array(parts)]) => {
                program
                    .values(*parts)
                    .iter()
                    .for_each(|&part| self.follow(part, free));
                Some(())
            }
            ("warm_start", [vars, values]) => self.warm_start(vars, values),
            // It would set the precision of its variables.
            ("float_search", _) if free => Some(()),
            _ if NOT_FOR_SEARCH.contains(&name) => Some(()),
            ("int_search" | "bool_search", &[vars, variable, value, ..]) => {
                self.int_search(vars, variable, value)
            }
            ("set_search", &[sets, variable, element, ..]) => {
                self.set_search(sets, variable, element)
            }
            ("float_search", &[vars, precision, variable, half, ..]) => {
                self.float_search(vars, precision, variable, half)
            }
            _ => restarts(name, arguments)
                .map(|restarts| self.model.problem.strategy.restarts = restarts),
        };
        if understood.is_none() {
            self.warn(format!(
                "the search annotation `{name}` is not supported in this form, and is ignored"
            ));
        }
    }

    fn warm_start(&mut self, vars: &Value, values: &Value) -> Option<()> {
        let program = self.program;
        for (&var, &value) in program.elements(vars).iter().zip(program.elements(values)) {
            let Some(var) = self.variable(var) else {
                continue;
            };
            let code = match self.model.space().as_real(var) {
                Some(_) => real::encode(number(value)?),
                None => value.constant()?,
            };
            self.model
                .problem
                .strategy
                .warm_starts
                .extend([(var, code)]);
        }
        Some(())
    }

    fn int_search(&mut self, vars: Value, variable: Value, value: Value) -> Option<()> {
        let open = self
            .program
            .elements(&vars)
            .iter()
            .filter(|element| element.constant().is_none());
        let vars: Vec<IntVar> = open
            .map(|&element| self.int(element).ok()?)
            .collect::<Option<_>>()?;
        let variable = self.choice(variable, variable_choice, "dom_w_deg")?;
        let value = self.choice(value, value_choice, "indomain_min")?;
        self.model
            .problem
            .strategy
            .branch(IntBranching::new(vars, variable, value));
        Some(())
    }

    /// The choice that `annotation` names or, with a warning, the one called `fallback`.
    pub(super) fn choice<T>(
        &mut self,
        annotation: Value,
        named: fn(&str) -> Option<T>,
        fallback: &str,
    ) -> Option<T> {
        let (name, _) = self.program.annotation(annotation)?;
        named(name).or_else(|| {
            self.warn(format!(
                "the search annotation `{name}` is not supported, so `{fallback}` is used"
            ));
            named(fallback)
        })
    }
}

pub(super) fn variable_choice(name: &str) -> Option<VariableChoice> {
    Some(match name {
        "input_order" => VariableChoice::InputOrder,
        "first_fail" => VariableChoice::FirstFail,
        "anti_first_fail" => VariableChoice::AntiFirstFail,
        "smallest" => VariableChoice::Smallest,
        "largest" => VariableChoice::Largest,
        "occurrence" => VariableChoice::Occurrence,
        "most_constrained" => VariableChoice::MostConstrained,
        "max_regret" => VariableChoice::MaxRegret,
        "dom_w_deg" => VariableChoice::DomWDeg,
        "random" | "random_order" => VariableChoice::Random,
        _ => return None,
    })
}

fn value_choice(name: &str) -> Option<ValueChoice> {
    Some(match name {
        "indomain" => ValueChoice::Each,
        "indomain_min" => ValueChoice::Min,
        "indomain_max" => ValueChoice::Max,
        "indomain_middle" => ValueChoice::Middle,
        "indomain_median" => ValueChoice::Median,
        "indomain_random" => ValueChoice::Random,
        "indomain_split" => ValueChoice::Split,
        "indomain_reverse_split" => ValueChoice::ReverseSplit,
        "indomain_split_random" => ValueChoice::RandomSplit,
        "indomain_interval" => ValueChoice::Interval,
        "outdomain_min" => ValueChoice::ExcludeMin,
        "outdomain_max" => ValueChoice::ExcludeMax,
        "outdomain_median" => ValueChoice::ExcludeMedian,
        "outdomain_random" => ValueChoice::ExcludeRandom,
        _ => return None,
    })
}

fn restarts(name: &str, arguments: &[Value]) -> Option<Restarts> {
    let scale = || u64::try_from(arguments.last()?.constant()?).ok();
    Some(match (name, arguments) {
        ("restart_none", []) => Restarts::Never,
        ("restart_constant", [_]) => Restarts::Constant(scale()?),
        ("restart_linear", [_]) => Restarts::Linear(scale()?),
        ("restart_luby", [_]) => Restarts::Luby(scale()?),
        ("restart_geometric", &[Value::Float(base), _]) => Restarts::Geometric {
            base,
            scale: scale()?,
        },
        ("restart_geometric", &[Value::Int(base), _]) => Restarts::Geometric {
            base: base as f64,
            scale: scale()?,
        },
        _ => return None,
    })
}
