% Bins count from `first`.
predicate investigator_bin_packing(array[int] of var int: load, int: first, array[int] of var int: bin, array[int] of int: weight);

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight) =
  if length(load) = 0 then length(bin) = 0
  else investigator_bin_packing(load, min(index_set(load)), bin, weight)
  endif;
