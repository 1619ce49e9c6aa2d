% The lamps have nothing to do with the rooms, so search refutes those once for each way to set them.
array[1..3] of var 0..1: lamp;
array[1..4] of var 1..3: room;
constraint forall(i, j in 1..4 where i < j)(room[i] != room[j]);
constraint sum(lamp) <= 3;
solve :: seq_search([int_search(lamp, input_order, indomain_min), int_search(room, input_order, indomain_min)]) satisfy;
