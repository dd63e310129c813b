:- use_module(library(clpfd)).
:- use_module(modules/grid).

sudoku(Rows) :-
    matrix(9, 1..9, Rows),
    maplist(all_distinct, Rows), transpose(Rows, Columns), maplist(all_distinct, Columns),
    bands(Rows), maplist(labeling([ff]), Rows).

bands([]).
bands([A, B, C|Rows]) :- boxes(A, B, C), bands(Rows).

boxes([], [], []).
boxes([A, B, C|R1], [D, E, F|R2], [G, H, I|R3]) :- all_distinct([A, B, C, D, E, F, G, H, I]), boxes(R1, R2, R3).

cell('.', _) :- !.
cell(Char, N) :- atom_number(Char, N).

main :-
    maplist([Line, Row]>>(atom_chars(Line, Cs), maplist(cell, Cs, Row)),
            ['53..7....', '6..195...', '.98....6.', '8...6...3', '4..8.3..1', '7...2...6', '.6....28.', '...419..5', '....8..79'],
            Rows),
    sudoku(Rows), print_rows(Rows).
:- initialization(main).
