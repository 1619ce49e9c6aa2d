% A model may call these builtins itself, and the compiler has no reified form of them.

predicate int_abs_imp(var int: a, var int: b, var bool: implier);
predicate int_plus_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_times_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_div_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_mod_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_pow_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_max_imp(var int: a, var int: b, var int: c, var bool: implier);
predicate int_min_imp(var int: a, var int: b, var int: c, var bool: implier);

predicate bool2int_imp(var bool: a, var int: b, var bool: implier);
predicate bool_lin_eq_imp(array[int] of int: as, array[int] of var bool: bs, var int: c, var bool: implier);
predicate bool_lin_le_imp(array[int] of int: as, array[int] of var bool: bs, int: c, var bool: implier);
predicate array_bool_xor_imp(array[int] of var bool: as, var bool: implier);

predicate set_card_imp(var set of int: a, var int: b, var bool: implier);
predicate set_union_imp(var set of int: a, var set of int: b, var set of int: c, var bool: implier);
predicate set_intersect_imp(var set of int: a, var set of int: b, var set of int: c, var bool: implier);
predicate set_diff_imp(var set of int: a, var set of int: b, var set of int: c, var bool: implier);
predicate set_symdiff_imp(var set of int: a, var set of int: b, var set of int: c, var bool: implier);

predicate array_int_element_imp(var int: i, array[int] of int: as, var int: c, var bool: implier);
predicate array_var_int_element_imp(var int: i, array[int] of var int: as, var int: c, var bool: implier);
predicate array_bool_element_imp(var int: i, array[int] of bool: as, var bool: c, var bool: implier);
predicate array_var_bool_element_imp(var int: i, array[int] of var bool: as, var bool: c, var bool: implier);
predicate array_set_element_imp(var int: i, array[int] of set of int: as, var set of int: c, var bool: implier);
predicate array_var_set_element_imp(var int: i, array[int] of var set of int: as, var set of int: c, var bool: implier);
