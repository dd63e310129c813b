:- use_module(library(clpfd)).
:- use_module(modules/grid).

magic(N, Rows) :-
    Max #= N * N, Sum #= N * (Max + 1) // 2,
    matrix(N, 1..Max, Rows), append(Rows, Cells), all_different(Cells),
    transpose(Rows, Columns), diagonals(Rows, D1, D2),
    append([[D1, D2], Rows, Columns], Lines),
    maplist({Sum}/[Line]>>sum(Line, #=, Sum), Lines),
    label(Cells).

main :- once(magic(3, Rows)), print_rows(Rows), aggregate_all(count, magic(3, _), N), format("~d squares~n", [N]).
:- initialization(main).
