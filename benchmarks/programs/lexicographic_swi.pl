% Labelling from the left, lowest value first, makes the first solution the lexicographically least.
:- use_module(library(clpfd)).

least(Count, Size) :-
    length(Values, Count),
    Last is Size - 1,
    Values ins 0..Last,
    findall(allowed(First, Second, Pairs), allowed(First, Second, Pairs), Tables),
    maplist(relate(Values), Tables),
    ( label(Values) -> writeln(Values) ; writeln([]) ).

relate(Values, allowed(First, Second, Pairs)) :-
    nth0(First, Values, X), nth0(Second, Values, Y), tuples_in([[X, Y]], Pairs).
