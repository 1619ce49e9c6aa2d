% When to put each dish into the one oven. Times are minutes after five o'clock.
include "disjunctive.mzn";
enum DISH = {Bread, Gratin, Roast, Tart};
array[DISH] of int: bakes = [20, 30, 60, 25];
array[DISH] of int: served = [30, 120, 120, 160];
array[DISH] of int: keeps = [50, 75, 10, 30];
array[DISH] of var 0..160: start;

constraint :: "one oven" disjunctive(start, bakes);
constraint :: "oven is hot" forall(d in DISH where d != Bread)(start[d] >= 15);
constraint :: "ready in time" forall(d in DISH)(start[d] + bakes[d] <= served[d]);
constraint :: "still warm" forall(d in DISH)(start[d] + bakes[d] >= served[d] - keeps[Roast]);

solve :: int_search(start, input_order, indomain_max) satisfy;
output ["\(d) goes in at \(start[d])\n" | d in DISH];
