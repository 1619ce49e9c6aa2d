% Over a long horizon, the standard library's form charges for tasks that take no time.

predicate fzn_cumulative_reif(array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource, var int: capacity, var bool: b) =
  if length(start) = 0 then b
  else
    let {
      bool: is_short = forall(s in start)(has_bounds(s)) /\ ub_array(start) - lb_array(start) <= 5000;
      % Use can rise only when a task starts.
      array[int] of var int: times = if is_short then [t | t in dom_array(start)] else array1d(start) endif;
    } in
    b <-> forall(t in times)(
      sum(i in index_set(start))(resource[i] * bool2int(start[i] <= t /\ t < start[i] + duration[i])) <= capacity
    )
  endif;
