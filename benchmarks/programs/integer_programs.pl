% Small integer programs for bb_inf/4. Both Prologs run them.
:- use_module(library(clpq)).

work :- knapsack(-92), covering(38), blend(155).

knapsack(Least) :-
    length(Xs, 10), maplist(within(0, 1), Xs),
    weighted([12, 7, 11, 8, 9, 6, 14, 5, 10, 13], Xs, Weight), {Weight =< 47},
    weighted([24, 13, 23, 15, 16, 11, 25, 8, 19, 22], Xs, Value),
    bb_inf(Xs, -Value, Least, _).

covering(Least) :-
    length(Xs, 7), maplist(within(0, 30), Xs),
    append(Xs, Xs, Twice), foldl(staffed, [31, 23, 27, 30, 22, 26, 19], Twice, _),
    weighted([1, 1, 1, 1, 1, 1, 1], Xs, Total),
    bb_inf(Xs, Total, Least, _).

blend(Least) :-
    Xs = [A, B, C, D], maplist(within(0, 20), [Spare|Xs]),
    {7*A + 3*B + 5*C + 2*D + Spare >= 61, 2*A + 9*B + 4*C + 7*D >= 73, 5*A + 4*B + 8*C + 3*D =< 90, A - D =< 3},
    bb_inf(Xs, 13*A + 11*B + 12*C + 9*D + 5/2*Spare, Least, _).

within(Low, High, X) :- {X >= Low, X =< High}.
staffed(Need, [A|Rest], Rest) :- Rest = [B, C, D, E|_], {A + B + C + D + E >= Need}.
weighted(Ks, Xs, Sum) :- foldl(plus_product, Ks, Xs, 0, Sum).
plus_product(K, X, Sum, Sum + K * X).
