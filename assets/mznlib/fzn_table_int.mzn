% The rows follow one another.
predicate investigator_table(array[int] of var int: xs, array[int] of int: cells);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  else investigator_table(xs, array1d(tuples))
  endif;
