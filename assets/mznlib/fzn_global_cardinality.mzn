% The standard library limits the sum of the counts even where a value is counted twice.

predicate investigator_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: counts, bool: closed);

predicate fzn_global_cardinality(array[int] of var int: xs, array[int] of int: cover, array[int] of var int: count) =
  investigator_cardinality(xs, cover, count, false) /\
  if card(array2set(cover)) < length(cover) then sum(count) <= length(xs) else true endif;
