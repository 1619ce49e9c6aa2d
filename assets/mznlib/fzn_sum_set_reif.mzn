% The standard library's form looks for the positions in the set, not for the values.

predicate fzn_sum_set_reif(array[int] of int: values, array[int] of int: weights, var set of int: selected, var int: total, var bool: b) =
  b <-> (total = sum(i in index_set(values))(weights[i] * bool2int(values[i] in selected)));
