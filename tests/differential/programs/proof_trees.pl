:- dynamic parent/2, ancestor/2, sibling/2.
:- op(700, xfx, because).

parent(tom, bob). parent(tom, liz). parent(bob, ann). parent(bob, pat). parent(pat, jim).
ancestor(X, Y) :- parent(X, Y).
ancestor(X, Y) :- parent(X, Z), ancestor(Z, Y).
sibling(X, Y) :- parent(P, X), parent(P, Y), X \= Y, \+ parent(X, _).

prove(true, true) :- !.
prove((A, B), (PA, PB)) :- !, prove(A, PA), prove(B, PB).
prove(\+ A, not(A)) :- !, \+ prove(A, _).
prove(G, builtin(G)) :- predicate_property(G, built_in), !, call(G).
prove(G, G because P) :- clause(G, Body), prove(Body, P).

explain(true, _).
explain((A, B), D) :- explain(A, D), explain(B, D).
explain(not(G), D) :- \+ \+ (numbervars(G, 0, _), format("~*c~p cannot be proved~n", [D, 0' , G])).
explain(builtin(G), D) :- format("~*c~q holds~n", [D, 32, G]).
explain(G because P, D) :- tab(D), print(G), nl, D1 is D + 2, explain(P, D1).

main :-
    forall(prove(ancestor(tom, jim), P), (print(P), nl, explain(P, 0))),
    forall(prove(sibling(_, _), P), explain(P, 0)).
:- initialization(main).
