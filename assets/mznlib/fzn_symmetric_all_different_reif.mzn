% The standard library's form accepts values that are not positions.

include "inverse.mzn";

predicate fzn_symmetric_all_different_reif(array[int] of var int: xs, var bool: b) =
  b <-> inverse(xs, xs);
