:- module(clpfd, [transpose/2]).

transpose(Rows, Columns) :-
    must_be(list, Rows),
    maplist(must_be(list), Rows),
    (   Rows = [First|_]
    ->  maplist(same_length(First), Rows), columns_of(First, Rows, Columns)
    ;   Columns = []
    ).

columns_of([], _, []).
columns_of([_|Width], Rows, [Column|Columns]) :-
    heads_and_tails(Rows, Column, Rests), columns_of(Width, Rests, Columns).

heads_and_tails([], [], []).
heads_and_tails([[Head|Tail]|Rows], [Head|Heads], [Tail|Tails]) :- heads_and_tails(Rows, Heads, Tails).
