% One reversal of 30 items is 496 logical inferences.
app([], Back, Back).
app([Item|Front], Back, [Item|Whole]) :- app(Front, Back, Whole).

nrev([], []).
nrev([Item|Items], Reversed) :- nrev(Items, Rest), app(Rest, [Item], Reversed).

% Prints inferences per second of CPU time.
rate(Times) :-
    numlist(1, 30, List),
    Start is cputime,
    ( between(1, Times, _), nrev(List, _), fail ; true ),
    Rate is 496 * Times / (cputime - Start),
    write(Rate), nl.
