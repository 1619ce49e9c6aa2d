//! Culprits that are too many for their values or their bins.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Operand, listed};
use crate::explain::text::counted;
use crate::int::ranges;

/// With more operands than this, no matching is looked for.
const MOST: usize = 2000;

/// Operands that must differ, and have fewer values between them than they are.
pub(super) fn too_few_values(operands: &[Operand], except: &[(i64, i64)]) -> Option<String> {
    let is_bound = |it: &&Operand| ranges::intersection(&it.values, except).is_empty();
    let mut names = FxHashSet::default();
    if let Some(twice) = operands
        .iter()
        .filter(is_bound)
        .find(|it| it.fixed().is_none() && !names.insert(&it.name))
    {
        return Some(format!(
            "{} is in the list twice, and cannot differ from itself",
            twice.name
        ));
    }
    let is_narrow = |it: &&Operand| ranges::size(&it.values) < operands.len().min(MOST) as u64;
    let mut order = Vec::from_iter(
        operands
            .iter()
            .filter(is_bound)
            .filter(is_narrow)
            .take(MOST),
    );
    order.sort_by_key(|it| ranges::size(&it.values));
    let mut holders = FxHashMap::<i64, usize>::default();
    for start in 0..order.len() {
        // Those that it could take a value from, each with that value and who would take it.
        let (mut reached, mut next, mut free) = (vec![(start, 0, 0)], 0, None);
        let mut seen = FxHashSet::default();
        while free.is_none() && next < reached.len() {
            for value in order[reached[next].0]
                .values
                .iter()
                .flat_map(|it| it.0..=it.1)
                .filter(|&it| seen.insert(it))
            {
                match holders.get(&value) {
                    Some(&holder) => reached.push((holder, value, next)),
                    None => free = free.or(Some((value, next))),
                }
            }
            next += 1;
        }
        let Some((mut value, mut taker)) = free else {
            let mut crowd = Vec::from_iter(reached.iter().map(|it| order[it.0]));
            crowd.sort_by_key(|&it| std::ptr::from_ref(it));
            let (names, values) = (
                listed(crowd.iter().map(|it| &it.name)),
                ranges::of_values(seen),
            );
            return Some(match crowd[..] {
                [first, _] => format!("{names} are both {}", (first.show)(first.low())),
                _ => format!(
                    "{names} are {} variables, and share only the {} values {}",
                    crowd.len(),
                    crowd.len() - 1,
                    crowd[0].set(&values)
                ),
            });
        };
        while taker > 0 {
            holders.insert(value, reached[taker].0);
            (value, taker) = (reached[taker].1, reached[taker].2);
        }
        holders.insert(value, start);
    }
    None
}

pub(super) fn wrong_count(operands: &[Operand], counts: &[(i64, i64, i64)]) -> Option<String> {
    let show = &operands.first()?.show;
    let of_one = |&(value, least, most): &(i64, i64, i64)| {
        let able = Vec::from_iter(operands.iter().filter(|it| it.can_be(value)));
        let sure = Vec::from_iter(
            able.iter()
                .filter(|it| it.fixed().is_some())
                .map(|it| &it.name),
        );
        let times = |count: i64| counted(count.max(0) as usize, "time");
        match able.len() as i64 {
            _ if most < 0 => None,
            _ if sure.len() as i64 > most => Some(format!(
                "{} may occur at most {}, and is the value of {}",
                show(value),
                times(most),
                listed(sure)
            )),
            0 if least > 0 => Some(format!(
                "{} must occur {}, and no variable can take it",
                show(value),
                times(least)
            )),
            count if count < least => Some(format!(
                "{} must occur {}, and only {} can take it",
                show(value),
                times(least),
                listed(able.iter().map(|it| &it.name))
            )),
            _ => None,
        }
    };
    let cover = ranges::of_values(counts.iter().map(|it| it.0));
    let in_all = || {
        (ranges::size(&cover) == counts.len() as u64).then_some(())?;
        let least: i128 = counts.iter().map(|it| i128::from(it.1.max(0))).sum();
        let most: i128 = counts.iter().map(|it| i128::from(it.2)).sum();
        let within = operands
            .iter()
            .filter(|it| ranges::difference(&it.values, &cover).is_empty())
            .count();
        match () {
            () if least > operands.len() as i128 => Some(format!(
                "the counts add up to at least {least}, and there are only {} variables",
                operands.len()
            )),
            () if most < within as i128 => Some(format!(
                "the counts add up to at most {most}, and {within} variables must take these values"
            )),
            () => None,
        }
    };
    counts.iter().find_map(of_one).or_else(in_all)
}

/// Items that weigh more than all the bins hold which they can go in.
pub(super) fn overfull_bins(items: &[(Operand, i64)], rooms: &[(i64, i64)]) -> Option<String> {
    items.iter().all(|it| it.1 >= 0).then_some(())?;
    let rooms_in = |bins: &[(i64, i64)]| {
        Vec::from_iter(
            rooms
                .iter()
                .filter(|it| ranges::contains(bins, it.0))
                .map(|it| i128::from(it.1)),
        )
    };
    let too_heavy = items.iter().find_map(|(bin, weight)| {
        let most = rooms_in(&bin.values)
            .into_iter()
            .max()
            .filter(|&it| it < i128::from(*weight))?;
        Some(format!(
            "the item of {} weighs {weight}, and no bin that it can go in holds more than {most}",
            bin.name
        ))
    });
    let mut sets = Vec::from_iter(items.iter().take(MOST).map(|it| it.0.values.clone()));
    sets.push(ranges::normalized(sets.concat()));
    sets.sort_by_key(|it| (ranges::size(it), it.clone()));
    sets.dedup();
    too_heavy.or_else(|| {
        sets.iter().find_map(|bins| {
            let inside = Vec::from_iter(
                items
                    .iter()
                    .filter(|it| ranges::difference(&it.0.values, bins).is_empty()),
            );
            let (weight, room): (i128, i128) = (
                inside.iter().map(|it| i128::from(it.1)).sum(),
                rooms_in(bins).iter().sum(),
            );
            let first = &inside.first().filter(|_| weight > room)?.0;
            let place = match bins[..] {
                [(low, high)] if low == high => format!("bin {}, which holds", (first.show)(low)),
                _ => format!("the bins {}, which hold", first.set(bins)),
            };
            Some(format!(
                "the items of {} weigh {weight} in all, and must go in {place} {room}",
                listed(inside.iter().map(|it| &it.0.name))
            ))
        })
    })
}
