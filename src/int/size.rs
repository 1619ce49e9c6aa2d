//! The limit on constraints whose memory grows with the product of two sizes.

/// The most pairs that one constraint tracks.
pub(super) const MOST_PAIRS: usize = 1 << 30;

/// A constraint would have to remember more than 2³⁰ pairs, at a bit each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("this `{name}` is too large: it would track {} × {} pairs, and the limit is 2^30", sizes[0], sizes[1])]
pub struct TooManyPairs {
    name: &'static str,
    sizes: [usize; 2],
}

pub(super) fn check_pairs(name: &'static str, sizes: [usize; 2]) -> Result<(), TooManyPairs> {
    if sizes[0].saturating_mul(sizes[1]) <= MOST_PAIRS {
        Ok(())
    } else {
        Err(TooManyPairs { name, sizes })
    }
}
