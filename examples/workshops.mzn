% Six workshops run at once. Hire rooms for them, and choose which to film.
int: n = 6;
var 5..8: hired;
array[1..n] of var 0..1: filmed;
array[1..n] of var 1..8: room;

constraint forall(w in 1..n)(room[w] <= hired);
constraint forall(v, w in 1..n where v < w)(room[v] != room[w]);
constraint sum(filmed) >= 2;

solve :: int_search([hired] ++ filmed ++ room, input_order, indomain_min) satisfy;
