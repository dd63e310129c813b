% Kruskal's algorithm with a mutable array and global variables.
edges([4-(1-2), 8-(1-8), 8-(2-3), 11-(2-8), 7-(3-4), 2-(3-9), 4-(3-6), 9-(4-5), 14-(4-6), 10-(5-6), 2-(6-7), 1-(7-8), 6-(7-9), 7-(8-9)]).

find(Parents, X, Root) :-
    arg(X, Parents, P),
    ( P == X -> Root = X ; find(Parents, P, Root), setarg(X, Parents, Root) ).

joins(Parents, W-(A-B)) :-
    find(Parents, A, RA), find(Parents, B, RB), RA \== RB,
    setarg(RA, Parents, RB),
    b_getval(cost, C0), C is C0 + W, b_setval(cost, C).

count_solutions(Goal, N) :-
    State = count(0),
    ( call(Goal), arg(1, State, C0), C is C0 + 1, nb_setarg(1, State, C), fail ; arg(1, State, N) ).

main :-
    numlist(1, 9, Vs), Parents =.. [parents|Vs], b_setval(cost, 0),
    edges(Es), keysort(Es, Sorted), include(joins(Parents), Sorted, Tree),
    b_getval(cost, Cost), print(Tree), nl, print(Parents-Cost), nl,
    count_solutions(member(_, Tree), N), writeln(N),
    nb_setval(heaviest, 0),
    forall(member(W-_, Tree), ( nb_getval(heaviest, H), M is max(H, W), nb_setval(heaviest, M) )),
    nb_getval(heaviest, Max), writeln(Max).
:- initialization(main).
