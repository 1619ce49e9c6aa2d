% The standard library has none.

include "value_precede.mzn";

predicate fzn_value_precede_chain_set_reif(array[int] of int: order, array[int] of var set of int: xs, var bool: b) =
  b <-> forall(k in 2..length(order))(value_precede(array1d(order)[k - 1], array1d(order)[k], xs));
