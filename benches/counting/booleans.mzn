% Who works on which day. The days want about 1% more shifts than the staff may work.
int: size;
int: staff = size;
int: days = 28;
int: most = 18;
int: wanted = staff * most * 101 div 100;
array[1..days] of int: need = [(wanted + d - 1) div days | d in 1..days];
array[1..staff, 1..days] of var bool: on;
constraint forall(s in 1..staff)(sum(on[s, ..]) <= most);
constraint forall(d in 1..days)(sum(on[.., d]) >= need[d]);
