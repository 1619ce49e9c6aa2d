% The standard library's form is false unless `xs` counts from 1, and takes at most five variables.

predicate fzn_table_int_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) =
  let {
    set of int: rows = index_set_1of2(tuples);
    array[int] of var bool: matches =
      array1d(rows, [forall(i in index_set(xs))(xs[i] = tuples[r, i]) | r in rows]);
  } in
  (b <-> exists(matches)) /\
  % These follow, and remove the values that have no row left.
  forall(i in index_set(xs))(
    let { set of int: column = {tuples[r, i] | r in rows} } in
    (b -> xs[i] in column) /\
    forall(v in column)(b /\ xs[i] = v -> exists(r in rows where tuples[r, i] = v)(matches[r]))
  );
