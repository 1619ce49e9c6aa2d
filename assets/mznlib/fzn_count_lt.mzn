include "fzn_count_leq.mzn";

predicate fzn_count_lt(array[int] of var int: xs, var int: y, var int: c) =
  fzn_count_leq(xs, y, c + 1);
