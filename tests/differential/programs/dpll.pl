:- op(300, fy, ~).
:- op(400, xfy, and).
:- op(500, xfy, or).
:- op(600, xfy, implies).

nnf(A implies B, F) :- !, nnf(~A or B, F).
nnf(~ ~A, F) :- !, nnf(A, F).
nnf(~(A implies B), F) :- !, nnf(A and ~B, F).
nnf(~(A and B), F) :- !, nnf(~A or ~B, F).
nnf(~(A or B), F) :- !, nnf(~A and ~B, F).
nnf(F, G) :- F =.. [Op, A, B], !, nnf(A, X), nnf(B, Y), G =.. [Op, X, Y].
nnf(L, L).

cnf(A and B, Cs) :- !, cnf(A, X), cnf(B, Y), ord_union(X, Y, Cs).
cnf(A or B, Cs) :- !, cnf(A, X), cnf(B, Y), setof(C, P^Q^(member(P, X), member(Q, Y), ord_union(P, Q, C)), Cs).
cnf(L, [[L]]).

negate(~A, A) :- !.
negate(A, ~A).

dpll([], []).
dpll(Cs, [L|Model]) :-
    \+ member([], Cs),
    ( member([L], Cs) -> true ; Cs = [[K|_]|_], ( L = K ; negate(K, L) ) ),
    negate(L, N),
    exclude(memberchk(L), Cs, Open),
    maplist([C, D]>>delete(C, N, D), Open, Rest),
    dpll(Rest, Model).

main :-
    forall(member(F, [(p implies q) and p implies q, p or q implies p, ~(p and q) implies ~p or ~q, (a implies b) implies c or ~ ~a]),
           (   nnf(~F, N), cnf(N, Cs), writeq(F), nl, write_canonical(Cs), nl,
               ( dpll(Cs, M) -> format("  false when ~w~n", [M]) ; writeln('  valid') )
           )).
:- initialization(main).
