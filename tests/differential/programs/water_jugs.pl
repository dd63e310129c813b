:- use_module(library(assoc)).
:- initialization(main, main).

capacity(5, 3).

move(_-B, CA-B, fill(a)) :- capacity(CA, _).
move(A-_, A-CB, fill(b)) :- capacity(_, CB).
move(_-B, 0-B, empty(a)).
move(A-_, A-0, empty(b)).
move(A-B, A1-B1, pour(a, b)) :- capacity(_, CB), T is min(A, CB - B), A1 is A - T, B1 is B + T.
move(A-B, A1-B1, pour(b, a)) :- capacity(CA, _), T is min(B, CA - A), A1 is A + T, B1 is B - T.

bfs([State-Path|_], _, Goal, Plan) :- subsumes_term(Goal, State), !, reverse(Path, Plan).
bfs([State-Path|Queue], Seen, Goal, Plan) :-
    findall(Next-[M-Next|Path], (move(State, Next, M), \+ get_assoc(Next, Seen, _)), New),
    foldl([S-_, In, Out]>>put_assoc(S, In, true, Out), New, Seen, Seen1),
    append(Queue, New, Queue1),
    bfs(Queue1, Seen1, Goal, Plan).

main :-
    list_to_assoc([(0-0)-true], Seen),
    forall(between(1, 6, Litres),
           (   bfs([(0-0)-[]], Seen, Litres-_, Plan)
           ->  length(Plan, N), format("~d litres in ~d moves: ~p~n", [Litres, N, Plan])
           ;   format("~d litres: impossible~n", Litres)
           )).
