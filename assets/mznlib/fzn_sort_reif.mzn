% The standard library's form needs `ys` to count from 1.

include "sort_fn.mzn";

predicate fzn_sort_reif(array[int] of var int: xs, array[int] of var int: ys, var bool: b) =
  b <-> (sort(xs) = array1d(ys));
