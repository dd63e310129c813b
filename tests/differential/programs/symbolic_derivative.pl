d(X, X, 1) :- !.
d(C, _, 0) :- atomic(C).
d(-U, X, -A) :- d(U, X, A).
d(U + V, X, A + B) :- d(U, X, A), d(V, X, B).
d(U - V, X, A - B) :- d(U, X, A), d(V, X, B).
d(U * V, X, A * V + U * B) :- d(U, X, A), d(V, X, B).
d(U / V, X, (A * V - U * B) / V ^ 2) :- d(U, X, A), d(V, X, B).
d(U ^ N, X, N * U ^ M * A) :- integer(N), M is N - 1, d(U, X, A).
d(sin(U), X, cos(U) * A) :- d(U, X, A).
d(cos(U), X, -(sin(U)) * A) :- d(U, X, A).
d(log(U), X, A / U) :- d(U, X, A).

simplify(E, S) :- compound(E), !, mapargs(simplify, E, E1), ( rule(E1, S) -> true ; S = E1 ).
simplify(E, E).

rule(E, V) :- E =.. [Op, A, B], Op \== (/), number(A), number(B), V is E.
rule(0 + X, X). rule(X + 0, X). rule(X - 0, X). rule(0 - X, -X).
rule(0 * _, 0). rule(_ * 0, 0). rule(1 * X, X). rule(X * 1, X). rule(X ^ 1, X).

main :-
    forall(member(E, [x ^ 3 - 2 * x, sin(x) * cos(x), 1 / x, log(x ^ 2 + 1), x ^ -2, -(-x), 3 - x, (x + 1) * (x - -1)]),
           (   d(E, x, D), simplify(D, S),
               mapsubterms([x, 2.0]>>true, S, At), V is At,
               format("d/dx ~w = ~w = ~4f at 2~n    ~k~n", [E, S, V, S])
           )).
:- initialization(main).
