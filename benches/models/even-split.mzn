% Split items into two halves that weigh the same in each of several measures. There is no way.
int: measures;
int: items;
function int: weight(int: measure, int: item) = (37 * item * item + 59 * measure * item * (item + measure) + 11) mod 101;
array[1..items] of var 0..1: left;

constraint forall(m in 1..measures)(
  sum(i in 1..items)(weight(m, i) * left[i]) = sum(i in 1..items)(weight(m, i)) div 2);

solve :: int_search(left, input_order, indomain_min) satisfy;
