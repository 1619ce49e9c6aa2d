predicate investigator_cardinality_between(array[int] of var int: xs, array[int] of int: cover, array[int] of int: least, array[int] of int: most, bool: closed);

predicate fzn_global_cardinality_low_up(array[int] of var int: xs, array[int] of int: cover, array[int] of int: lbound, array[int] of int: ubound) =
  investigator_cardinality_between(xs, cover, lbound, ubound, false);
