% The standard library's form rules out values even when `b` is false.

predicate fzn_mdd_nondet_reif(array[int] of var int: xs, int: N, array[int] of int: level, int: E, array[int] of int: from, array[int] of set of int: label, array[int] of int: to, var bool: b) =
  % Whether `xs` leads from a node to the end, which is node 0.
  let { array[0..N] of var bool: leads } in
  leads[0] /\ (b <-> leads[1]) /\
  forall(n in 1..N)(
    leads[n] <-> exists(e in 1..E where from[e] = n)(xs[level[n]] in label[e] /\ leads[to[e]])
  );
