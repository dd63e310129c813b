neighbour(X-Y, A-B) :- between(-1, 1, DX), between(-1, 1, DY), \+ (DX =:= 0, DY =:= 0), A is X + DX, B is Y + DY.

step(Alive, Next) :-
    findall(N, (member(C, Alive), neighbour(C, N)), Ns),
    msort(Ns, Sorted), clumped(Sorted, Counts),
    convlist(survives(Alive), Counts, Next).

survives(_, C-3, C).
survives(Alive, C-2, C) :- ord_memberchk(C, Alive).

draw(Alive) :-
    aggregate_all(r(min(X), max(X), min(Y), max(Y)), member(X-Y, Alive), r(X0, X1, Y0, Y1)),
    forall(between(Y0, Y1, Y),
           ( forall(between(X0, X1, X), ( memberchk(X-Y, Alive) -> put_char(#) ; put_char('.') )), nl )).

main :-
    sort([1-0, 2-0, 0-1, 1-1, 1-2], Start),
    numlist(1, 12, Generations),
    foldl([G, A, B]>>(step(A, B), ( G mod 4 =:= 0 -> format("generation ~d~n", G), draw(B) ; true )), Generations, Start, End),
    print(End), nl.
:- initialization(main).
