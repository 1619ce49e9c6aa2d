% Every kind of variable, for the `solution` target to judge values against.
enum E = {A, B, 'c d'};
enum F = {None} ++ Some(E);
array[E, 0..1] of var 1..9: x;
var E: e;
var F: g;
var set of 1..3: s;
var set of E: t;
var bool: b;
var 0.0..1.0: f;
var opt 1..3: o;
array[1..2] of var bool: flags;
constraint x[e, 0] < card(s) + b;
constraint f >= 0.25 \/ flags[1] \/ e in t \/ g = None \/ absent(o);
