% The standard library limits the sum of the counts even where a value is counted twice.

include "fzn_global_cardinality_low_up.mzn";

predicate fzn_global_cardinality_low_up_closed(array[int] of var int: xs, array[int] of int: cover, array[int] of int: lbound, array[int] of int: ubound) =
  investigator_cardinality_between(xs, cover, lbound, ubound, true) /\
  if card(array2set(cover)) < length(cover) then length(xs) in sum(lbound)..sum(ubound) else true endif;
