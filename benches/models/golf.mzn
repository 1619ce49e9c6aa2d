% Each week the players make up foursomes, and no two of them ever meet again.
include "partition_set.mzn";
int: weeks;
int: groups;
set of int: PLAYER = 1..4 * groups;
array[1..weeks, 1..groups] of var set of PLAYER: foursome;

constraint forall(f in foursome)(card(f) = 4);
constraint forall(w in 1..weeks)(partition_set(foursome[w, ..], PLAYER));
constraint forall(v, w in 1..weeks where v < w, g, h in 1..groups)(
  card(foursome[v, g] intersect foursome[w, h]) <= 1
);

% Player by player: the least undecided player joins the first foursome that can take them.
solve :: set_search(array1d(foursome), smallest, indomain_min) satisfy;
