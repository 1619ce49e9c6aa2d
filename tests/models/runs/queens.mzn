% Six queens. The files beside it are runs of this model, for all solutions.
array[1..6] of var 1..6: q;
constraint forall(i, j in 1..6 where i < j)(q[i] != q[j] /\ q[i] + i != q[j] + j /\ q[i] - i != q[j] - j);
solve :: int_search(q, input_order, indomain_min) satisfy;
