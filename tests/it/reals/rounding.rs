//! Interval arithmetic against exact arithmetic.

use fastrand::Rng;
use investigator::real::Interval;

use super::moderate;

/// `value · 2^shift`, which must be whole.
fn exact(value: f64, shift: i32) -> i128 {
    let scaled = value * 2f64.powi(shift);
    assert_eq!(scaled.fract(), 0.0);
    scaled as i128
}

#[test]
fn arithmetic_gives_the_narrowest_interval_around_the_exact_result() {
    let mut random = Rng::with_seed(1);
    for _ in 0..5000 {
        let (a, b) = (moderate(&mut random), moderate(&mut random));
        let (x, y) = (Interval::point(a), Interval::point(b));
        // `scale` makes of a bound what `wanted` is of the result.
        let check = |result: Interval, wanted: i128, scale: &dyn Fn(f64) -> i128| {
            let (low, high) = (scale(result.low), scale(result.high));
            let is_tight = if result.is_point() {
                low == wanted
            } else {
                low < wanted && wanted < high
            };
            assert!(
                is_tight && result.high <= result.low.next_up(),
                "{a:?}, {b:?}: {result:?}"
            );
        };
        check(x + y, exact(a, 58) + exact(b, 58), &|bound| {
            exact(bound, 58)
        });
        check(x * y, exact(a, 58) * exact(b, 58), &|bound| {
            exact(bound, 116)
        });
        check(
            x.divide_within(y.abs(), Interval::ALL),
            exact(a, 116),
            &|bound| exact(bound, 58) * exact(b.abs(), 58),
        );
        check(x.abs().sqrt(), exact(a.abs(), 116), &|bound| {
            exact(bound, 58).pow(2)
        });
    }
}

#[test]
fn overflow_and_underflow_round_outwards() {
    let [huge, tiny] = [f64::MAX, 1e-200].map(Interval::point);
    assert_eq!(huge + huge, Interval::new(f64::MAX, f64::INFINITY));
    assert_eq!(-huge * huge, Interval::new(f64::NEG_INFINITY, f64::MIN));
    assert!((tiny * tiny).low <= 0.0 && (tiny * tiny).high > 0.0);
    assert_eq!(Interval::ALL * Interval::point(0.0), Interval::point(0.0));
    let by_zero = |within| Interval::point(1.0).divide_within(Interval::new(-2.0, 4.0), within);
    assert_eq!(by_zero(Interval::new(-0.25, 9.0)), Interval::new(0.25, 9.0));
    assert!(by_zero(Interval::new(-0.25, 0.125)).is_empty());
    let odd = (1 << 60) + 1;
    assert_eq!(
        Interval::of_integers(odd, odd),
        Interval::new(2f64.powi(60), 2f64.powi(60).next_up())
    );
}
