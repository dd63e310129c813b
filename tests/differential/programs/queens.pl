:- use_module(library(clpfd)).

by_selection(N, Qs) :- numlist(1, N, Rows), place(Rows, [], Qs).

place([], Qs, Qs).
place(Rows, Placed, Qs) :- select(Q, Rows, Rest), \+ ( nth1(D, Placed, P), abs(P - Q) =:= D ), place(Rest, [Q|Placed], Qs).

by_constraints(N, Qs) :- length(Qs, N), Qs ins 1..N, safe(Qs), labeling([ff], Qs).

safe([]).
safe([Q|Qs]) :- foldl(no_attack(Q), Qs, 1, _), safe(Qs).
no_attack(Q, R, D, E) :- Q #\= R, abs(Q - R) #\= D, E #= D + 1.

draw(Qs) :-
    length(Qs, N),
    forall(member(Q, Qs), ( forall(between(1, N, I), ( I =:= Q -> write(' Q') ; write(' .') )), nl )).

main :-
    forall(between(1, 6, N), ( aggregate_all(count, by_selection(N, _), C), format("~d: ~d~n", [N, C]) )),
    findnsols(3, Qs, by_selection(7, Qs), Some), !, print(Some), nl,
    once(by_constraints(8, Board)), draw(Board).
:- initialization(main).
