% Products are made week by week and may be stored. Their orders take about 1% more hours than there are.
int: size;
int: products = size;
int: weeks = 28;
array[1..products] of int: hours = [1 + p mod 3 | p in 1..products];
array[1..products, 1..weeks] of int: order =
  array2d(1..products, 1..weeks, [w div 2 + (p * 3 + w * 7) mod 5 | p in 1..products, w in 1..weeks]);
int: capacity = sum(p in 1..products, w in 1..weeks)(hours[p] * order[p, w]) * 99 div (100 * weeks);
array[1..products, 1..weeks] of var 0..200: make;
array[1..products, 0..weeks] of var 0..500: stored;
constraint forall(p in 1..products)(stored[p, 0] = 0);
constraint forall(p in 1..products, w in 1..weeks)(
  stored[p, w] = stored[p, w - 1] + make[p, w] - order[p, w]);
constraint forall(w in 1..weeks)(sum(p in 1..products)(hours[p] * make[p, w]) <= capacity);
