% The standard library has none.

include "investigator_sequences.mzn";

predicate fzn_value_precede_int_reif(int: before, int: after, array[int] of var int: xs, var bool: b) =
  let { array[int] of var int: seen = investigator_maxima([bool2int(x = before) | x in xs]) } in
  b <-> forall(k in 1..length(xs))(array1d(xs)[k] = after -> seen[k - 1] = 1);
