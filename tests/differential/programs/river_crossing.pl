% Missionaries and cannibals, depth first, with every solution counted.
:- initialization main.

safe(M, C) :- between(0, 3, M), between(0, 3, C), ( M =:= 0 ; M >= C ), ( M =:= 3 ; 3 - M >= 3 - C ), !.

cross(s(M, C, Side), boat(DM, DC), s(M1, C1, Other)) :-
    member(DM/DC, [1/0, 2/0, 0/1, 0/2, 1/1]),
    select(Side-Sign, [left-(-1), right-1], [Other-_]),
    M1 is M + Sign * DM, C1 is C + Sign * DC, safe(M1, C1).

solve(s(0, 0, right), _, []) :- !.
solve(S, Seen, [Boat|Boats]) :- cross(S, Boat, T), not(member(T, Seen)), solve(T, [T|Seen], Boats).

main :-
    Start = s(3, 3, left),
    bagof(Plan, solve(Start, [Start], Plan), Plans),
    length(Plans, N), write(N), write(' solutions'), nl,
    predsort([O, A, B]>>compare(O, B, A), Plans, [First|_]),
    forall(nth1(I, First, boat(M, C)),
           ( ( I /\ 1 =:= 1 -> Arrow = '-->' ; Arrow = '<--' ), format('~w ~d missionaries, ~d cannibals~n', [Arrow, M, C]) )).
