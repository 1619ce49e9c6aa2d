include "fzn_count_geq.mzn";

predicate fzn_count_gt(array[int] of var int: xs, var int: y, var int: c) =
  fzn_count_geq(xs, y, c - 1);
