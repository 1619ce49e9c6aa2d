% The standard library has none.

include "investigator_sequences.mzn";

predicate fzn_seq_precede_chain_int_reif(array[int] of var int: xs, var bool: b) =
  let { array[int] of var int: most = investigator_maxima(xs) } in
  b <-> forall(k in 1..length(xs))(array1d(xs)[k] <= most[k - 1] + 1);
