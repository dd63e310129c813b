:- table lcs/3.

next_row(Bs, A, [First|Row], [Start|New]) :- Start is First + 1, cells(Bs, A, [First|Row], Start, New).

cells([], _, _, _, []).
cells([B|Bs], A, [Diagonal, Up|Row], Left, [D|Ds]) :-
    ( A == B -> Cost = 0 ; Cost = 1 ),
    min_list([Diagonal + Cost, Up + 1, Left + 1], D),
    cells(Bs, A, [Up|Row], D, Ds).

levenshtein(X, Y, D) :-
    atom_chars(X, As), atom_chars(Y, Bs), length(Bs, N), numlist(0, N, Row),
    foldl(next_row(Bs), As, Row, Last), last(Last, D).

lcs([X|Xs], [Y|Ys], L) :- !,
    (   X == Y
    ->  L = [X|T], lcs(Xs, Ys, T)
    ;   lcs(Xs, [Y|Ys], A), lcs([X|Xs], Ys, B), length(A, M), length(B, N), ( M >= N -> L = A ; L = B )
    ).
lcs(_, _, []).

main :-
    Words = [kitten, sitting, mitten, 'fitting in', knitting],
    map_list_to_pairs(levenshtein(sittin), Words, Pairs), keysort(Pairs, Ranked), writeq(Ranked), nl,
    max_member(Worst, Pairs), writeq(Worst), nl,
    lcs(`thisisatest`, `testing123testing`, L), format("~s~n", [L]).
:- initialization(main).
