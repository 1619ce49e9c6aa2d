% As shifts-sum.mzn, with rules on the order of shifts that have no part in the shortage.
include "globals.mzn";
int: size;
int: staff = size;
int: days = 28;
enum SHIFT = {Off, Early, Late, Night};
set of SHIFT: WORK = Early..Night;
int: most = 18;
int: wanted = staff * most * 101 div 100;
array[1..days, WORK] of int: need =
  array2d(1..days, WORK, [(wanted + k - 1) div (3 * days) | k in 1..3 * days]);
array[1..staff, 1..days] of var SHIFT: shift;
constraint forall(s in 1..staff)(sum(d in 1..days)(shift[s, d] != Off) <= most);
constraint forall(d in 1..days, w in WORK)(sum(s in 1..staff)(shift[s, d] = w) >= need[d, w]);
% No more than three nights in a row.
constraint forall(s in 1..staff)(
  regular(shift[s, ..], 4, 4, [| 1, 1, 1, 2 | 1, 1, 1, 3 | 1, 1, 1, 4 | 1, 1, 1, 0 |], 1, 1..4));
constraint forall(s in 1..staff, d in 1..days - 1)(shift[s, d] = Night -> shift[s, d + 1] != Early);
