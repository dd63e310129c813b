% The data of ward.hclp: four nurses for a week. Day 0 is a Monday.
horizon(7).

% shift(Name, Minutes)
shift(early, 480).  shift(late, 480).
cannot_follow(late, early).

% staff(Nurse, MaxMinutes, MinMinutes, LongestRun, ShortestRun, ShortestRest, MaxWeekends)
staff(ada, 2400, 1440, 5, 2, 2, 1).
staff(bea, 2400, 1440, 4, 2, 2, 1).
staff(cas, 1920, 1440, 4, 2, 1, 0).
staff(dov, 1440, 960, 3, 1, 2, 1).

% most(Nurse, Shift, Times)
most(ada, early, 5).  most(ada, late, 1).
most(bea, early, 2).  most(bea, late, 4).
most(cas, early, 4).  most(cas, late, 2).
most(dov, early, 0).  most(dov, late, 3).

day_off(ada, 2).  day_off(dov, 0).

% wants(Nurse, Day, Shift, Weight), and the same for what they would avoid
wants(ada, 0, early, 2).  wants(bea, 0, early, 3).  wants(cas, 3, late, 1).  wants(dov, 2, late, 2).
avoids(ada, 6, early, 2).  avoids(bea, 5, late, 1).  avoids(dov, 6, late, 3).

% cover(Day, Shift, Need, CostOfOneTooFew, CostOfOneTooMany)
cover(Day, Shift, 1, 100, 1) :- between(0, 6, Day), shift(Shift, _).
