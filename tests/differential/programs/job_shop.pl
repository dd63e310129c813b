:- use_module(library(clpfd)).

jobs([job(cut, 3, []), job(drill, 2, [cut]), job(paint, 4, [cut]), job(pack, 1, [drill, paint]), job(label, 2, [])]).

schedule(Starts, End) :-
    jobs(Jobs),
    findall(Name-_, member(job(Name, _, _), Jobs), Starts), pairs_values(Starts, Vars), Vars ins 0..15,
    maplist(constrain(Jobs, Starts), Jobs, Ends),
    foldl([E, M0, M]>>(M #= max(E, M0)), Ends, 0, End),
    memberchk(drill-D, Starts), memberchk(paint-P, Starts),
    D + 2 #=< P #\/ P + 4 #=< D,
    labeling([min(End)], Vars).

constrain(Jobs, Starts, job(Name, Length, Before), End) :-
    memberchk(Name-Start, Starts), End #= Start + Length, maplist(after(Jobs, Starts, Start), Before).

after(Jobs, Starts, Start, Other) :- memberchk(job(Other, L, _), Jobs), memberchk(Other-S, Starts), Start #>= S + L.

main :-
    once(schedule(Starts, End)), print(Starts-End), nl,
    X in 1..10, X #\= 5, X #> 2, fd_dom(X, Dom), fd_size(X, Size), print(Dom/Size), nl,
    B #<==> (X #< 5), X = 7, writeln(B),
    findall(P-Q, ([P, Q] ins 1..12, P * Q #= 12, P #< Q, label([P, Q])), L), writeln(L).
:- initialization(main).
