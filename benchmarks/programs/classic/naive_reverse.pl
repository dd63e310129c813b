% 496 inferences: a list of 30, reversed the quadratic way.
work :- numlist(1, 30, List), nrev(List, [30|_]).

nrev([], []).
nrev([First|Rest], Reversed) :- nrev(Rest, Front), app(Front, [First], Reversed).

app([], Back, Back).
app([First|Front], Back, [First|Whole]) :- app(Front, Back, Whole).
