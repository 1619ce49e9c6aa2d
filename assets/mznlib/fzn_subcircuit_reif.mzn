% The standard library has none.

include "investigator_sequences.mzn";

predicate fzn_subcircuit_reif(array[int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      set of int: nodes = index_set(xs);
      var int: first = max(i in nodes)(min(nodes) + (i - min(nodes)) * bool2int(xs[i] != i));
      array[int] of var int: walk = investigator_walk(xs, first);
    } in b <-> forall(i in nodes)(xs[i] in nodes /\ (xs[i] = i \/ exists(node in walk)(node = i)))
  endif;
