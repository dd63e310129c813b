% A* with the Manhattan distance.
goal([1, 2, 3, 4, 5, 6, 7, 8, 0]).

slide(Board, Dir, Next) :-
    nth0(I, Board, 0), member(Dir-D, [up-(-3), down-3, left-(-1), right-1]),
    J is I + D, between(0, 8, J), ( abs(D) =:= 1 -> I // 3 =:= J // 3 ; true ),
    nth0(J, Board, Tile), maplist(swap(Tile), Board, Next).

swap(T, T, 0) :- !.
swap(T, 0, T) :- !.
swap(_, X, X).

manhattan(Board, H) :-
    aggregate_all(sum(abs(I // 3 - (T - 1) // 3) + abs(I mod 3 - (T - 1) mod 3)), (nth0(I, Board, T), T > 0), H).

astar(Open, Closed, Path) :-
    get_from_heap(Open, _, node(B, G, Moves), Rest),
    (   goal(B) -> reverse(Moves, Path)
    ;   add_nb_set(B, Closed, true)
    ->  G1 is G + 1,
        findall(F-node(N, G1, [D|Moves]), (slide(B, D, N), manhattan(N, H), F is G1 + H), Children),
        foldl([P-K, H0, H1]>>add_to_heap(H0, P, K, H1), Children, Rest, Open1),
        astar(Open1, Closed, Path)
    ;   astar(Rest, Closed, Path)
    ).

main :-
    list_to_heap([0-node([8, 1, 3, 4, 0, 2, 7, 6, 5], 0, [])], Open), empty_nb_set(Closed),
    astar(Open, Closed, Path), size_nb_set(Closed, N), format("~w~n~d expanded~n", [Path, N]).
:- initialization(main).
