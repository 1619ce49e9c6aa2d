% A series in which the number at each position counts how often that position occurs.
int: n;
array[0..n - 1] of var 0..n - 1: series;

constraint forall(i in 0..n - 1)(series[i] = sum(j in 0..n - 1)(series[j] = i));

solve :: int_search(series, input_order, indomain_min) satisfy;
