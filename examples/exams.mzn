% A day for each exam. Two exams that share students need different days.
enum EXAM = {Algebra, Biology, Chemistry, Drama};
array[EXAM, EXAM] of int: shared = [| 0, 12, 7, 0
                                    | 0,  0, 0, 3
                                    | 0,  9, 0, 0
                                    | 0,  0, 0, 0 |];
array[EXAM] of var 1..4: day;

constraint :: "no clash"
  forall(a, b in EXAM where a < b /\ shared[a, b] > 0)(day[a] != day[b]);
constraint :: "stage is built" day[Drama] >= 3;
constraint :: "hint" redundant_constraint(day[Algebra] < day[Biology]);

solve :: int_search(day, input_order, indomain_min) minimize sum(day);
output ["\(e) on day \(day[e])\n" | e in EXAM];
