//! A propagator of one's own, `x ≤ y + c`. It takes part in search, conflicts and every view.

use std::sync::Arc;

use investigator::engine::{
    Cost, Explained, Filtered, Names, Parameters, Propagator, Reason, Status, Stop, Store, Wake,
};
use investigator::int::{IntStore, IntVar};
use investigator::model::{Int, Model, Proposition};
use investigator::source::Diagnostic;

struct LessEqual {
    x: IntVar,
    y: IntVar,
    offset: i64,
}

impl Propagator for LessEqual {
    fn name(&self) -> &'static str {
        "my_less_equal"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Lower);
        parameters.add(self.y, Wake::Upper);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        store.remove_above(self.x, store.max(self.y) + self.offset)?;
        store.remove_below(self.y, store.min(self.x) - self.offset)?;
        Ok(Status::entailed_if(
            store.max(self.x) <= store.min(self.y) + self.offset,
        ))
    }

    /// This is optional. It tells a learning search which two bounds clash.
    fn explain(&self, because: &mut Reason) -> Explained {
        let least = because.min(self.x);
        because.at_least(self.x, least);
        because.at_most(self.y, least - self.offset - 1);
        Ok(())
    }

    fn describe(&self, names: &dyn Names) -> String {
        let [x, y] = [self.x, self.y].map(|var| names.variable(var.into()));
        format!("{x} ≤ {y} + {}", self.offset)
    }
}

fn less_equal(x: Int, y: Int, offset: i32) -> Proposition {
    Proposition::imposed_by("my_less_equal", move |model| {
        let (x, y, offset) = (x.var_in(model)?, y.var_in(model)?, offset.into());
        Ok(Arc::new(LessEqual { x, y, offset }))
    })
}

fn main() -> Result<(), Diagnostic> {
    let mut model = Model::new("custom propagator");
    let [x, y] = ["x", "y"].map(|name| model.int(name, 1..=4));
    model.post(less_equal(x, y, -2));
    for solution in model.solutions()? {
        println!("{}", model.show(&solution, &Stop::new())?);
    }
    Ok(())
}
