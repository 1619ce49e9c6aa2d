% A short Golomb ruler. The files beside it are runs of this model.
include "all_different.mzn";
enum Finish = {Matt, Gloss};
var Finish: finish;
var set of 1..2: spares;
array[0..4] of var 0..25: at;

constraint at[0] = 0 /\ forall(i in 0..3)(at[i] < at[i + 1]);
constraint all_different([at[j] - at[i] | i, j in 0..4 where i < j]);
constraint card(spares) = 1 /\ (finish = Gloss -> 1 in spares);

solve :: seq_search([
  int_search([finish], input_order, indomain_min),
  int_search(at, input_order, indomain_min),
  set_search([spares], input_order, indomain_min)
]) minimize at[4];
