% The standard library has none.

predicate fzn_table_bool_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: b) =
  b <-> exists(r in index_set_1of2(tuples))(
    forall(k in 1..length(xs))(array1d(xs)[k] = tuples[r, min(index_set_2of2(tuples)) + k - 1])
  );
