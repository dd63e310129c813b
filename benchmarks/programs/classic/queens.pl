% All 92 placings of eight queens.
work :- numlist(1, 8, Rows), findall(Board, place(Rows, [], Board), Boards), length(Boards, 92).

place([], Board, Board).
place(Free, Placed, Board) :-
    take(Free, Row, Others),
    unattacked(Placed, Row, 1),
    place(Others, [Row|Placed], Board).

take([Item|Rest], Item, Rest).
take([Other|Rest], Item, [Other|Others]) :- take(Rest, Item, Others).

unattacked([], _, _).
unattacked([Other|Placed], Row, Distance) :-
    Row =\= Other + Distance,
    Row =\= Other - Distance,
    Further is Distance + 1,
    unattacked(Placed, Row, Further).
