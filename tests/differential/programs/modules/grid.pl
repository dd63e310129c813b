:- module(grid, [matrix/3, diagonals/3, print_rows/1]).
:- use_module(library(clpfd)).

matrix(N, Domain, Rows) :- length(Rows, N), maplist(row(N, Domain), Rows).

row(N, Domain, Row) :- length(Row, N), Row ins Domain.

diagonals(Rows, Down, Up) :- diagonal(Rows, Down), reverse(Rows, Reversed), diagonal(Reversed, Up).

diagonal(Rows, Cells) :- foldl(pick, Rows, Cells, 1, _).

pick(Row, Cell, I, J) :- nth1(I, Row, Cell), J #= I + 1.

print_rows(Rows) :- forall(member(Row, Rows), (forall(member(X, Row), format("~|~t~d~3+", [X])), nl)).
