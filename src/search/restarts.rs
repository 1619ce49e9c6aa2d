//! When to start again from the root.

/// How many failures each run may take.
///
/// Every schedule grows without limit, so search stays complete. Without an objective, the run that
/// finds the first solution goes on to its end, so that no solution is found twice.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub enum Restarts {
    /// There is one run.
    #[default]
    Never,
    /// This many, doubled after every thousand runs.
    Constant(u64),
    /// This many times 1, 2, 3 and so on.
    Linear(u64),
    /// This many times 1, 1, 2, 1, 1, 2, 4 and so on.
    Luby(u64),
    /// `scale` times the powers of `base`.
    Geometric {
        /// The factor from one run to the next.
        base: f64,
        /// The failures of the first run.
        scale: u64,
    },
}

impl Restarts {
    /// The failures allowed to run number `run`, counted from 0.
    pub(crate) fn allowance(self, run: u64) -> u64 {
        match self {
            Self::Never => u64::MAX,
            Self::Constant(scale) => scale.max(1).saturating_mul(1 << (run / 1000).min(63)),
            Self::Linear(scale) => scale.max(1).saturating_mul(run + 1),
            Self::Luby(scale) => scale.max(1).saturating_mul(luby(run + 1)),
            Self::Geometric { base, scale } if base > 1.0 => {
                (scale.max(1) as f64 * base.powf(run as f64)) as u64
            }
            Self::Geometric { scale, .. } => Self::Constant(scale).allowance(run),
        }
    }
}

/// The term at `position`, counted from 1.
fn luby(mut position: u64) -> u64 {
    while !(position + 1).is_power_of_two() {
        position -= (1 << position.ilog2()) - 1;
    }
    position.div_ceil(2)
}

#[test]
fn schedules_follow_their_sequences() {
    let first = |restarts: Restarts| {
        (0..8)
            .map(|run| restarts.allowance(run))
            .collect::<Vec<_>>()
    };
    assert_eq!(first(Restarts::Luby(3)), [3, 3, 6, 3, 3, 6, 12, 3]);
    assert_eq!(first(Restarts::Linear(2)), [2, 4, 6, 8, 10, 12, 14, 16]);
    assert_eq!(
        first(Restarts::Geometric {
            base: 1.5,
            scale: 4
        }),
        [4, 6, 9, 13, 20, 30, 45, 68]
    );
    assert_eq!(
        [0, 999, 1000].map(|run| Restarts::Constant(5).allowance(run)),
        [5, 5, 10]
    );
}
