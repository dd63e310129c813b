:- table distance(_, _, min), best_value(_, _, max), route(_, _, lattice(shorter/3)).

arc(a, b, 4). arc(a, c, 1). arc(c, b, 2). arc(b, d, 5). arc(d, a, 3). arc(c, d, 9).

distance(X, Y, D) :- arc(X, Y, D).
distance(X, Y, D) :- distance(X, Z, A), arc(Z, Y, B), D is A + B.

shorter(P, Q, R) :- length(P, M), length(Q, N), ( M-P @=< N-Q -> R = P ; R = Q ).
route(X, Y, [X, Y]) :- arc(X, Y, _).
route(X, Y, P) :- route(X, Z, Q), arc(Z, Y, _), append(Q, [Y], P).

best_value([], _, 0).
best_value([_|Items], Room, V) :- best_value(Items, Room, V).
best_value([W-P|Items], Room, V) :- W =< Room, Left is Room - W, best_value(Items, Left, V0), V is V0 + P.

main :-
    findall(Y-D, distance(a, Y, D), L), msort(L, S), print(S), nl,
    route(c, a, P), print(P), nl,
    best_value([12-4, 2-2, 1-1, 4-10, 1-2, 7-9, 5-6], 15, V), writeln(V).
:- initialization(main).
