% The standard library has none. Each value stands for its position in `order`, or for 0.

include "fzn_seq_precede_chain_int_reif.mzn";

predicate fzn_value_precede_chain_int_reif(array[int] of int: order, array[int] of var int: xs, var bool: b) =
  if length(xs) = 0 then b
  else
    let {
      int: least = lb_array(xs);
      array[int] of int: rank = [sum(k in 1..length(order) where array1d(order)[k] = v)(k) | v in least..ub_array(xs)];
    } in fzn_seq_precede_chain_int_reif([rank[x - least + 1] | x in xs], b)
  endif;
