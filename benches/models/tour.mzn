% The shortest round trip through some points.
include "circuit.mzn";
int: n;
array[1..n] of int: x = [(31 * i * i + 7) mod 97 | i in 1..n];
array[1..n] of int: y = [(17 * i * i * i + 3) mod 89 | i in 1..n];
array[1..n, 1..n] of int: distance = array2d(1..n, 1..n, [abs(x[i] - x[j]) + abs(y[i] - y[j]) | i, j in 1..n]);
array[1..n] of var 1..n: next;

constraint circuit(next);

solve :: int_search(next, first_fail, indomain_min) minimize sum(i in 1..n)(distance[i, next[i]]);
