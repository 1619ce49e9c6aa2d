% The standard library has none.

include "investigator_sequences.mzn";

predicate fzn_circuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let { array[int] of var int: walk = investigator_walk(xs, min(index_set(xs))) } in
    b <-> forall(i in index_set(xs))(xs[i] in index_set(xs) diff {i} /\ exists(node in walk)(node = i))
  endif;
