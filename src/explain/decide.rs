//! Deciding one subset, however long that takes.

use super::By;
use super::oracle::{Aim, Answer, Budget, Oracle};
use crate::engine::Stop;
use crate::source::Diagnostic;

/// A subset that takes more work than this is worth a second thread. All other budgets are in
/// proportion, and in tests they are tiny, so that small models take the ways of hard ones.
pub(super) const EASY: Budget = if cfg!(test) { 60 } else { 300_000 };

/// Asks `oracle` and, if the subset is not easy, one that is made for it on a second thread.
pub(super) fn decide(
    oracle: &mut Oracle,
    subset: &[usize],
    stop: &Stop,
) -> Result<Answer, Diagnostic> {
    let budget = if oracle.system().by == By::Search {
        EASY
    } else {
        Budget::MAX
    };
    match oracle.check(subset, budget, stop)? {
        Answer::NotYet if !stop.is_requested() => {}
        answer => return Ok(answer),
    }
    let (mut single, over) = (oracle.sibling(Aim::Single), stop.child());
    let ask = |oracle: &mut Oracle| {
        let mut answer = oracle.check(subset, 4 * EASY, &over);
        while matches!(answer, Ok(Answer::NotYet)) && !over.is_requested() {
            answer = oracle.check(subset, 4 * EASY, &over);
        }
        over.request();
        answer
    };
    side_by_side(
        || ask(oracle),
        || ask(&mut single),
        |first, second| match first {
            Ok(Answer::NotYet) => second,
            first => first,
        },
    )
}

/// Runs `first` here and `second` on another thread, and combines what they give.
pub(super) fn side_by_side<A, B: Send, R>(
    first: impl FnOnce() -> A,
    second: impl FnOnce() -> B + Send,
    combine: impl FnOnce(A, B) -> R,
) -> R {
    std::thread::scope(|scope| {
        let second = scope.spawn(second);
        let first = first();
        combine(
            first,
            (second.join()).unwrap_or_else(|panic| std::panic::resume_unwind(panic)),
        )
    })
}
