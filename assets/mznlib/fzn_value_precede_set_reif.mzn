% The standard library has none.

include "investigator_sequences.mzn";

predicate fzn_value_precede_set_reif(int: before, int: after, array[int] of var set of int: xs, var bool: b) =
  let {
    array[int] of var int: seen = investigator_maxima([bool2int(before in x /\ not (after in x)) | x in xs]);
    array[int] of var bool: needs = [after in x /\ not (before in x) | x in xs];
  } in b <-> forall(k in 1..length(xs))(needs[k] -> seen[k - 1] = 1);
