% Goods go from depots to shops, which need about 1% more than is in stock.
int: size;
int: depots = size;
int: shops = 28;
array[1..depots] of float: stock = [40.5 + d * 7 mod 23 | d in 1..depots];
array[1..shops] of float: share = [10.0 + s * 5 mod 11 | s in 1..shops];
array[1..shops] of float: need = [round(1.01 * sum(stock) * share[s] / sum(share)) | s in 1..shops];
array[1..depots, 1..shops] of var 0.0..100.0: ship;
constraint forall(d in 1..depots)(sum(ship[d, ..]) <= stock[d]);
constraint forall(s in 1..shops)(sum(ship[.., s]) >= need[s]);
solve minimize sum(d in 1..depots, s in 1..shops)((1 + (d * 3 + s * 5) mod 9) * ship[d, s]);
