% The shortest ruler on which no two pairs of marks are the same distance apart.
include "all_different.mzn";
int: marks;
array[1..marks] of var 0..marks * marks: at;

constraint at[1] = 0 /\ forall(i in 1..marks - 1)(at[i] < at[i + 1]);
constraint all_different([at[j] - at[i] | i, j in 1..marks where i < j]);
constraint at[2] - at[1] < at[marks] - at[marks - 1];

solve :: int_search(at, input_order, indomain_min) minimize at[marks];
