array[1..3] of var 1..4: x;
predicate before(var int: a, var int: b) = a < b;
constraint :: "order" forall(i in 1..2)(before(x[i], x[i + 1]));
constraint :: "late" x[1] >= 3;
constraint :: "early" x[2] <= 3;
