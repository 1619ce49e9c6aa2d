% Turning an aircraft round at the gate, in minutes after it parks.
include "cumulative.mzn";

enum JOB = {Deboard, Unload, Refuel, Clean, Cater, Load, Board};
array[JOB] of int: takes = [10, 12, 15, 14, 9, 13, 18];
array[JOB] of int: needs = [1, 2, 1, 3, 2, 2, 1];  % people
set of JOB: no_passengers = {Refuel, Clean, Cater};
int: crew = 4;
int: departure = 45;

array[JOB] of var 0..60: start;

constraint :: "on time"
  forall(j in JOB)(start[j] + takes[j] <= departure);
constraint :: "passengers are off"
  forall(j in no_passengers)(start[j] >= start[Deboard] + takes[Deboard]);
constraint :: "done before boarding"
  forall(j in no_passengers)(start[j] + takes[j] <= start[Board]);
constraint :: "bags off first" start[Load] >= start[Unload] + takes[Unload];
constraint :: "ground crew" cumulative(start, takes, needs, crew);

solve satisfy;
output ["\(j) at \(start[j])\n" | j in JOB];
