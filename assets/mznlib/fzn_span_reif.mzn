% The standard library's form is false whenever all the tasks are absent.

predicate fzn_span_reif(var opt int: span_start, var int: span_duration, array[int] of var opt int: start, array[int] of var int: duration, var bool: b) =
  let {
    var opt int: first = min_weak(start);
    var opt int: last = max_weak([start[i] ~+ duration[i] | i in index_set(start)]);
  } in
  b <-> (span_start = first /\ (absent(span_start) -> span_duration = 0) /\ span_start ~+ span_duration = last);
