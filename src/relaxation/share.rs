//! How much time a relaxation gets beside a search: a share that follows its success.

use std::time::Duration;

/// The share halves whenever this much time has been used without success.
const HALF_LIFE: f64 = 0.1;

#[derive(Clone, Debug)]
pub(crate) struct Share {
    /// Seconds for each second of the search, and the least that this falls to.
    rate: f64,
    least_rate: f64,
    /// The seconds that are due, which may be less than none.
    credit: f64,
    /// A turn begins once so many are.
    shortest_turn: f64,
}

impl Default for Share {
    fn default() -> Self {
        Self {
            rate: 0.05,
            least_rate: 0.01,
            credit: 0.0,
            shortest_turn: 0.005,
        }
    }
}

impl Share {
    /// One whose first turn is due at once.
    pub fn due() -> Self {
        Self {
            credit: 0.02,
            ..Self::default()
        }
    }

    /// One whose first turn waits until it has earned the time to relax so many `propagators`.
    pub fn after_earning(propagators: usize) -> Self {
        const SECONDS_EACH: f64 = 5e-6;
        Self {
            credit: -SECONDS_EACH * propagators as f64,
            ..Self::default()
        }
    }

    /// How long the relaxation may work now, if it is its turn.
    pub fn turn(&self) -> Option<Duration> {
        (self.credit >= self.shortest_turn).then(|| Duration::from_secs_f64(self.credit))
    }

    /// The search has worked for so long.
    pub fn earn(&mut self, time: Duration) {
        self.credit += self.rate * time.as_secs_f64();
    }

    /// The relaxation has worked for so long.
    pub fn spend(&mut self, time: Duration) {
        self.credit -= time.as_secs_f64();
        self.rate = self
            .least_rate
            .max(self.rate * 0.5_f64.powf(time.as_secs_f64() / HALF_LIFE));
    }

    /// The last turn was too short for work that must start again.
    pub fn lengthen(&mut self) {
        self.shortest_turn *= 2.0;
    }

    /// The relaxation has found something, so its debt is forgiven and its share grows.
    pub fn reward(&mut self) {
        (self.rate, self.credit) = (
            (4.0 * self.rate).min(1.0),
            self.credit.max(self.shortest_turn),
        );
    }

    /// The relaxation is at least as likely to decide the matter as the search is.
    pub fn favour(&mut self) {
        (self.rate, self.least_rate) = (1.0, 1.0);
    }
}
