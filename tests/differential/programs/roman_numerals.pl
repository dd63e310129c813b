numeral(1000, 'M'). numeral(900, 'CM'). numeral(500, 'D'). numeral(400, 'CD'). numeral(100, 'C'). numeral(90, 'XC').
numeral(50, 'L'). numeral(40, 'XL'). numeral(10, 'X'). numeral(9, 'IX'). numeral(5, 'V'). numeral(4, 'IV'). numeral(1, 'I').

roman(0, '') :- !.
roman(N, R) :- numeral(V, S), V =< N, !, M is N - V, roman(M, Rest), atom_concat(S, Rest, R).

arabic('', 0) :- !.
arabic(R, N) :- numeral(V, S), atom_concat(S, Rest, R), !, arabic(Rest, M), N is M + V.

main :-
    forall(member(N, [4, 49, 1994, 2024, 3888]),
           ( roman(N, R), downcase_atom(R, Small), atom_length(R, L), format("~t~d~5| ~a ~q (~d)~n", [N, R, Small, L]) )),
    ( forall(between(1, 400, N), (roman(N, R), arabic(R, N))) -> writeln('round trip ok') ; writeln(broken) ),
    findall(B-S, (sub_atom('MCMXCIV', B, 2, _, S), numeral(_, S)), Pairs), writeq(Pairs), nl,
    ( arabic('MXQ', _) -> true ; writeln('not a numeral') ).
:- initialization(main).
