% Sequences that any values define, so that a constraint on them can also be negated.

% The greatest of 0 and the first k elements, for k from 0 on.
function array[int] of var int: investigator_maxima(array[int] of var int: xs) :: promise_total =
  let {
    array[0..length(xs)] of var 0..max([0] ++ [ub(x) | x in xs]): most;
    constraint most[0] = 0;
    constraint forall(k in 1..length(xs))(most[k] = max(most[k - 1], array1d(xs)[k]));
  } in most;

% The nodes that are visited in as many steps as there are nodes, from `first` on. A successor that
% is no node counts as the nearest one that is.
function array[int] of var int: investigator_walk(array[int] of var int: xs, var int: first) :: promise_total =
  let {
    set of int: nodes = index_set(xs);
    array[nodes] of var nodes: next;
    array[0..length(xs)] of var nodes: node;
    constraint forall(i in nodes)(next[i] = max(min(nodes), min(max(nodes), xs[i])));
    constraint node[0] = max(min(nodes), min(max(nodes), first));
    constraint forall(k in 1..length(xs))(node[k] = next[node[k - 1]]);
  } in node[1..length(xs)];
