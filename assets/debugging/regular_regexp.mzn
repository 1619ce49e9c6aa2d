% The compiler shifts the symbols so that they count from 1. MiniZinc 2.6 gives every shifted symbol
% the same path, and with `--keep-paths` it then takes them for one variable. Shifting them here
% first gives each a path of its own, and the compiler reuses these.

include "fzn_regular_regexp.mzn";
include "regular.mzn";

predicate regular(array[int] of var int: xs, string: regexp) =
  let {
    int: shift = if length(xs) = 0 then 0 else 1 - lb_array(xs) endif;
    array[int] of var int: shifted = [xs[i] + shift | i in index_set(xs)];
  } in fzn_regular(xs, regexp);
