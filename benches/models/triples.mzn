% A ternary Steiner system of order n: triples of which no two share more than one element.
int: n;
int: count = n * (n - 1) div 6;
array[1..count] of var set of 1..n: triple;

constraint forall(t in triple)(card(t) = 3);
constraint forall(i, j in 1..count where i < j)(card(triple[i] intersect triple[j]) <= 1);

solve :: set_search(triple, input_order, indomain_min) satisfy;
