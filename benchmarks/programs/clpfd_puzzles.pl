% Plain library(clpfd) programs. SWI-Prolog runs this file unchanged.
:- use_module(library(clpfd)).

money([S,E,N,D,M,O,R,Y]) :-
    Letters = [S,E,N,D,M,O,R,Y], Letters ins 0..9, all_different(Letters), S #\= 0, M #\= 0,
    1000*S + 100*E + 10*N + D + 1000*M + 100*O + 10*R + E #= 10000*M + 1000*O + 100*N + 10*E + Y,
    label(Letters).

queens(Size, Queens) :- length(Queens, Size), Queens ins 1..Size, safe(Queens), labeling([ff], Queens).

safe([]).
safe([Queen|Queens]) :- foldl(apart(Queen), Queens, 1, _), safe(Queens).

apart(Queen, Other, Distance, Next) :- Queen #\= Other, abs(Queen - Other) #\= Distance, Next is Distance + 1.

% Arto Inkala's puzzle of 2012.
sudoku(Rows) :-
    Rows = [[8,_,_,_,_,_,_,_,_], [_,_,3,6,_,_,_,_,_], [_,7,_,_,9,_,2,_,_],
            [_,5,_,_,_,7,_,_,_], [_,_,_,_,4,5,7,_,_], [_,_,_,1,_,_,_,3,_],
            [_,_,1,_,_,_,_,6,8], [_,_,8,5,_,_,_,1,_], [_,9,_,_,_,_,4,_,_]],
    append(Rows, Squares), Squares ins 1..9,
    transpose(Rows, Columns), bands(Rows, Boxes),
    maplist(maplist(all_distinct), [Rows, Columns, Boxes]),
    labeling([ff], Squares).

bands([], []).
bands([Top, Middle, Bottom|Rows], Boxes) :- boxes(Top, Middle, Bottom, Boxes, Rest), bands(Rows, Rest).

boxes([], [], [], Rest, Rest).
boxes([A,B,C|Top], [D,E,F|Middle], [G,H,I|Bottom], [[A,B,C,D,E,F,G,H,I]|Boxes], Rest) :-
    boxes(Top, Middle, Bottom, Boxes, Rest).

% A chain of 100 table constraints over 30 values. Each reads its 500 pairs anew.
tables(Size) :-
    findall([A, B], (between(1, 500, N), Code is N * 7 mod 900, A is Code // 30, B is Code mod 30), Pairs),
    length(Links, 100), foldl(linked(Pairs), Links, _, Last), fd_size(Last, Size).

linked(Pairs, _, X, Y) :- tuples_in([[X, Y]], Pairs).

first(Closure) :- call(Closure, Solution), !, write(Solution), nl.
