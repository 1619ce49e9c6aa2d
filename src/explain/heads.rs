//! Keeps a part of a `let` from taking the blame for its declarations.
//!
//! A part cannot be on without the declarations, so it makes a minimal conflict with whatever they
//! contradict, however harmless it is itself.

use rustc_hash::FxHashMap;

use super::decide::EASY;
use super::oracle::{Answer, Oracle};
use super::sets::without;
use crate::engine::{Stop, Var};
use crate::source::Diagnostic;

pub(super) const NOTE: &str = "the declarations of a `let` are in a conflict, which may hide further conflicts of the constraints within it";

/// A core of the minimal `set` with some member exchanged for the declarations around it.
pub(super) fn blame_declarations(
    oracle: &mut Oracle,
    set: &[usize],
    stop: &Stop,
) -> Result<Option<Vec<usize>>, Diagnostic> {
    let suspects = &oracle.system().suspects;
    let mut users = FxHashMap::<Var, Vec<usize>>::default();
    for &member in set {
        for &selector in &suspects[member].switch.selectors {
            users.entry(selector).or_default().push(member);
        }
    }
    // If two members bring the declarations, the set is known to hold without either.
    let exchanges = suspects.iter().enumerate().filter_map(|(head, suspect)| {
        match users.get(&suspect.switch.declares_for?)?[..] {
            [member] if member != head => Some((member, head)),
            _ => None,
        }
    });
    for (member, head) in exchanges.collect::<Vec<_>>() {
        let mut other = without(set, &[member]);
        other.insert(other.partition_point(|&it| it < head), head);
        if let Answer::Core(core) = oracle.check(&other, 4 * EASY, stop)? {
            return Ok(Some(core));
        }
    }
    Ok(None)
}
