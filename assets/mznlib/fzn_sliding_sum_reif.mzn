% The standard library's form lacks a pair of parentheses, and so leaves `b` all but free.

predicate fzn_sliding_sum_reif(int: low, int: up, int: window_size, array[int] of var int: xs, var bool: b) =
  let { array[int] of var int: terms = array1d(xs) } in
  b <-> forall(before in 0..length(xs) - window_size)(
    let { var int: total = sum(i in 1..window_size)(terms[before + i]) } in low <= total /\ total <= up
  );
