% Who works which shift, counted by sums. About 1% more shifts are wanted than may be worked.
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
