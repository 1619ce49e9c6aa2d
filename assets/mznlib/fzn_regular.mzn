% Symbols count from `first`. `next` has a row for each state.
predicate investigator_regular(array[int] of var int: xs, int: states, int: first, array[int] of int: next, int: start, set of int: accepting);

predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  investigator_regular(xs, Q, 1, array1d(d), q0, F);
