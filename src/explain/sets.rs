//! Sets of suspects, as sorted lists of their indices.

/// Whether all of `part` is in `whole`.
pub(super) fn is_subset(part: &[usize], whole: &[usize]) -> bool {
    let mut whole = whole.iter();
    part.iter()
        .all(|wanted| whole.find(|&found| found >= wanted) == Some(wanted))
}

pub(super) fn has(set: &[usize], element: usize) -> bool {
    set.binary_search(&element).is_ok()
}

/// The elements of `whole` that are not in `part`.
pub(super) fn without(whole: &[usize], part: &[usize]) -> Vec<usize> {
    let mut part = part.iter().peekable();
    let is_kept = |element: &usize| {
        while part.next_if(|&other| other < element).is_some() {}
        part.peek() != Some(&element)
    };
    whole.iter().copied().filter(is_kept).collect()
}

/// The set of any `elements`.
pub(super) fn set_of(elements: impl IntoIterator<Item = usize>) -> Vec<usize> {
    let mut set = Vec::from_iter(elements);
    set.sort();
    set.dedup();
    set
}

pub(super) fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    set_of(a.iter().chain(b).copied())
}
