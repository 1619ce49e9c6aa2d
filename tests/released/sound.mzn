include "apart.mzn";
int: n;
array[1..3] of var 1..n: x;
constraint :: "apart" apart(x);
constraint :: "first" x[1] > 1;
solve maximize x[2];
