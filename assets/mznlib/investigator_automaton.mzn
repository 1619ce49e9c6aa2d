% Runs a deterministic automaton without ruling anything out: what it cannot read leads to state 0,
% which it never leaves.

% `cells[q, x]`, or 0 outside the table.
function var int: investigator_entry(array[int, int] of int: cells, var int: q, var int: x) :: promise_total =
  let {
    int: states = max(index_set_1of2(cells));
    set of int: symbols = index_set_2of2(cells);
    int: width = card(symbols) + 1;
    var 0..width - 1: column = if x in symbols then x - min(symbols) + 1 else 0 endif;
    array[int] of int: padded =
      [if r = 0 \/ c = 0 then 0 else cells[r, min(symbols) + c - 1] endif | r in 0..states, c in 0..width - 1];
  } in padded[(q * width + column + 1) :: domain];

% The state after each number of symbols, from none to all.
function array[int] of var int: investigator_run(array[int] of var int: xs, int: Q, array[int, int] of int: d, int: q0) :: promise_total =
  let {
    array[0..length(xs)] of var 0..Q: state;
    constraint state[0] = q0;
    constraint forall(i in 1..length(xs))(state[i] = investigator_entry(d, state[i - 1], array1d(xs)[i]));
  } in state;
