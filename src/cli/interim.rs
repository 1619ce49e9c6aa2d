//! Answers that are not final. They are held back for a while, since a better one is often close behind.

use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::Duration;

const PATIENCE: Duration = Duration::from_secs(2);

/// Does the `work`, and now and then has another thread `show` the best so far. That says whether there
/// was anything new, and after each time that there was, the wait is longer.
pub(super) fn showing<R>(mut show: impl FnMut() -> bool + Send, work: impl FnOnce() -> R) -> R {
    std::thread::scope(|scope| {
        let (_working, over) = channel::<()>();
        scope.spawn(move || {
            let mut patience = PATIENCE;
            while over.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
                patience *= if show() { 3 } else { 1 };
            }
        });
        work()
    })
}
