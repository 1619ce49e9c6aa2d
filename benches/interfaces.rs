//! What it costs to be a plug-in (thesis 10.3): `x ≤ y + c` built in, against the same filter written
//! here on the public interface. Both refute a ring of inequalities one step at a time.

use std::sync::Arc;
use std::time::{Duration, Instant};

use investigator::engine::{
    Constraint, Cost, Filtered, Names, Parameters, Propagator, Space, SpaceStatus, Status, Store,
    Wake,
};
use investigator::int::{self, IntStore, IntVar};
use investigator::source::Origin;

struct PlugIn {
    x: IntVar,
    y: IntVar,
    offset: i64,
}

impl Propagator for PlugIn {
    fn name(&self) -> &'static str {
        "less_equal"
    }

    fn parameters(&self, parameters: &mut Parameters) {
        parameters.add(self.x, Wake::Lower);
        parameters.add(self.y, Wake::Upper);
    }

    fn cost(&self) -> Cost {
        Cost::Binary
    }

    fn filter(&self, store: &mut Store) -> Filtered {
        let Self { x, y, offset } = *self;
        store.remove_above(x, store.max(y) + offset)?;
        store.remove_below(y, store.min(x) - offset)?;
        Ok(Status::entailed_if(store.max(x) <= store.min(y) + offset))
    }

    fn describe(&self, names: &dyn Names) -> String {
        format!(
            "{} ≤ {} + {}",
            names.variable(self.x.var()),
            names.variable(self.y.var()),
            self.offset
        )
    }
}

/// The time and the number of runs that it takes to refute the ring.
fn refute(less_equal: fn(IntVar, IntVar, i64) -> Constraint) -> (Duration, u64) {
    let mut space = Space::new();
    let ring: Vec<IntVar> = (0..100)
        .map(|_| space.new_int(0, 20_000_000, Origin::ROOT))
        .collect();
    for (&x, &y) in ring.iter().zip(ring.iter().cycle().skip(1)) {
        space.post(less_equal(x, y, -1), Origin::ROOT);
    }
    let began = Instant::now();
    assert_eq!(space.status(), SpaceStatus::Failed);
    (began.elapsed(), space.propagations())
}

fn main() {
    let (mut built_in, mut plug_in) = (Duration::MAX, Duration::MAX);
    for _ in 0..7 {
        let inside = refute(int::less_equal);
        let outside = refute(|x, y, offset| Arc::new(PlugIn { x, y, offset }));
        assert_eq!(inside.1, outside.1);
        (built_in, plug_in) = (built_in.min(inside.0), plug_in.min(outside.0));
    }
    println!(
        "built in {built_in:.3?}, plug-in {plug_in:.3?}: {:.2} times as long",
        plug_in.div_duration_f64(built_in)
    );
}
