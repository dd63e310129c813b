% The four-state busy beaver, on a zipper.
rule(a, 0, 1, r, b). rule(a, 1, 1, l, b). rule(b, 0, 1, l, a). rule(b, 1, 0, l, c).
rule(c, 0, 1, r, halt). rule(c, 1, 1, l, d). rule(d, 0, 1, r, d). rule(d, 1, 0, r, a).

run(halt, Tape, N, Tape, N) :- !.
run(Q, tape(L, S, R), N0, Final, N) :-
    rule(Q, S, W, Dir, Q1), move(Dir, tape(L, W, R), T),
    ( N0 mod 25 =:= 0 -> show(N0, Q1, T) ; true ),
    succ(N0, N1), run(Q1, T, N1, Final, N).

move(l, tape([], S, R), tape([], 0, [S|R])) :- !.
move(l, tape([X|L], S, R), tape(L, X, [S|R])).
move(r, tape(L, S, []), tape([S|L], 0, [])) :- !.
move(r, tape(L, S, [X|R]), tape([S|L], X, R)).

show(N, Q, tape(L, S, R)) :-
    reverse(L, Left), flatten([Left, '[', S, ']', R], Cells), atomic_list_concat(Cells, Text),
    format("~t~d~4| ~w~t~10|~w~n", [N, Q, Text]).

main(_) :- run(a, tape([], 0, []), 0, T, N), show(N, halt, T).
:- initialization(main, main).
