% Many constraints and no search, so that the time goes into reading and posting them.
int: constraints;
int: n = constraints div 4;
array[1..n + 2] of var 0..9: x;
array[1..n] of var bool: b;

constraint forall(i in 1..n)(
  x[i] + 2 * x[i + 1] - x[i + 2] <= 12 /\ x[i] <= x[i + 2] + 3
  /\ (b[i] <-> x[i] <= 4) /\ (b[i] \/ b[1 + (i * 7) mod n] \/ b[1 + (i * 13 + 1) mod n]));
% This fails at once, wherever propagation starts.
constraint x[1] + x[2] >= 16 /\ x[1] + x[2] + x[3] <= 14;

solve satisfy;
