:- table path/2, expr//1, fib/2.

edge(a, b). edge(b, c). edge(c, a). edge(c, d). edge(e, f).

path(X, Y) :- path(X, Z), edge(Z, Y).
path(X, Y) :- edge(X, Y).

expr(V) --> expr(A), [-], [B], { number(B), V is A - B }.
expr(N) --> [N], { number(N) }.

fib(0, 0).
fib(1, 1).
fib(N, F) :- N > 1, A is N - 1, B is N - 2, fib(A, X), fib(B, Y), F is X + Y.

main :-
    forall(setof(Y, path(X, Y), Ys), format("~w reaches ~w~n", [X, Ys])),
    phrase(expr(V), [10, -, 3, -, 2]), writeln(V),
    fib(300, F), writeln(F),
    abolish_all_tables,
    aggregate_all(count, path(_, _), N), writeln(N).
:- initialization(main).
