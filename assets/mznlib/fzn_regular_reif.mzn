% MiniZinc 2.6 has no such form, and that of 2.10 rules out unknown symbols even when `b` is false.

include "investigator_automaton.mzn";

predicate fzn_regular_reif(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F, var bool: b) =
  b <-> (investigator_run(xs, Q, d, q0)[length(xs)] in F);
