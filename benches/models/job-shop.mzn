% Each job visits every machine once, in its own order. Finish as early as possible.
include "disjunctive.mzn";
int: jobs;
int: machines;
function int: minutes(int: job, int: step) = 1 + (7 * job * job + 13 * job * step + 5 * step * step) mod 19;
function int: machine(int: job, int: step) = 1 + (job + step * if job mod 2 = 0 then 1 else machines - 1 endif) mod machines;
int: horizon = sum(j in 1..jobs, s in 1..machines)(minutes(j, s));
array[1..jobs, 1..machines] of var 0..horizon: start;
var 0..horizon: finish;

constraint forall(j in 1..jobs, s in 1..machines)(
  start[j, s] + minutes(j, s) <= if s < machines then start[j, s + 1] else finish endif);
constraint forall(m in 1..machines)(disjunctive(
  [start[j, s] | j in 1..jobs, s in 1..machines where machine(j, s) = m],
  [minutes(j, s) | j in 1..jobs, s in 1..machines where machine(j, s) = m]));

solve :: int_search(array1d(start) ++ [finish], smallest, indomain_min) minimize finish;
