leap(Y) :- Y mod 4 =:= 0, ( Y mod 100 =\= 0 ; Y mod 400 =:= 0 ), !.

days(Y, 2, D) :- !, ( leap(Y) -> D = 29 ; D = 28 ).
days(_, M, D) :- ( memberchk(M, [4, 6, 9, 11]) -> D = 30 ; D = 31 ).

% Zeller's congruence; Monday is 0.
weekday(Y0, M0, D, W) :-
    ( M0 < 3 -> M is M0 + 12, Y is Y0 - 1 ; M = M0, Y = Y0 ),
    W is (D + 13 * (M + 1) div 5 + Y + Y div 4 - Y div 100 + Y div 400 + 5) mod 7.

weeks(Cells, [Week|Weeks]) :- length(Week, 7), append(Week, Rest, Cells), Rest \== [], !, weeks(Rest, Weeks).
weeks(Cells, [Cells]).

month(Y, M) :-
    format(atom(Title), "~d-~|~`0t~d~2+", [Y, M]), format("~t~a~t~21|~n Mo Tu We Th Fr Sa Su~n", [Title]),
    weekday(Y, M, 1, Skip), days(Y, M, N), length(Pad, Skip), maplist(=(''), Pad), numlist(1, N, Days),
    append(Pad, Days, Cells), weeks(Cells, Weeks),
    forall(member(Week, Weeks), ( forall(member(C, Week), format("~|~t~w~3+", [C])), nl )).

:- month(2024, 2), month(1900, 2).
:- findall(M, (between(1, 12, M), weekday(2026, M, 13, 4)), Ms), format("Friday the 13th: ~w~n", [Ms]).
