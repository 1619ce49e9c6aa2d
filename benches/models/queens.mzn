% Queens that do not attack each other, as binary constraints and with naive branching.
int: n;
array[1..n] of var 1..n: row;

constraint forall(i, j in 1..n where i < j)(
  row[i] != row[j] /\ row[i] + i != row[j] + j /\ row[i] - i != row[j] - j);

solve :: int_search(row, input_order, indomain_min) satisfy;
