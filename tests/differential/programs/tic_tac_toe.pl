% Negamax with alpha-beta pruning.
line(1, 2, 3). line(4, 5, 6). line(7, 8, 9). line(1, 4, 7). line(2, 5, 8). line(3, 6, 9). line(1, 5, 9). line(3, 5, 7).
other(x, o). other(o, x).

wins(P, B) :- line(I, J, K), nth1(I, B, P), nth1(J, B, P), nth1(K, B, P).

negamax(P, B, _, _, none, -1) :- other(P, Q), wins(Q, B), !.
negamax(_, B, _, _, none, 0) :- \+ memberchk(-, B), !.
negamax(P, B, Alpha, Beta, Best, Value) :-
    flag(nodes, N, N + 1),
    findall(B1, select(-, B, P, B1), Moves),
    best(Moves, P, Alpha, Beta, none, Best, Value).

best([], _, Alpha, _, Best, Best, Alpha).
best([M|Ms], P, Alpha, Beta, Best0, Best, Value) :-
    other(P, Q), A is -Beta, B is -Alpha,
    negamax(Q, M, A, B, _, V0), V is -V0,
    (   V >= Beta -> Best = M, Value = V
    ;   V > Alpha -> best(Ms, P, V, Beta, M, Best, Value)
    ;   best(Ms, P, Alpha, Beta, Best0, Best, Value)
    ).

play(P, B) :-
    negamax(P, B, -2, 2, Next, V),
    (   Next == none
    ->  flag(nodes, N, N), format("result ~d after ~D nodes~n", [V, N])
    ;   format("~w~w~w/~w~w~w/~w~w~w~n", Next), other(P, Q), play(Q, Next)
    ).

:- initialization(play(x, [x, o, -, -, -, -, -, -, -])).
