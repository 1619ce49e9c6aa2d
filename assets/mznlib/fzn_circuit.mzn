% Nodes count from `first`.
predicate investigator_circuit(array[int] of var int: xs, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else investigator_circuit(xs, min(index_set(xs))) endif;
