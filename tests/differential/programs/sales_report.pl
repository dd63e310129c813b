sale(north, tea, 2023, 1200.5). sale(north, coffee, 2023, 15300). sale(south, tea, 2023, 830.25).
sale(south, tea, 2024, 990). sale(north, coffee, 2024, 1804000). sale(west, cocoa, 2024, 75.125).

rule_off :- format("+~`-t~12|+~`-t~8++~`-t~16++~n").

main :-
    rule_off, format("|~t~w~t~12||~t~w~t~8+|~t~w ~16+|~n", ['Region', 'Sales', 'Total']), rule_off,
    forall(aggregate(r(count, sum(A)), P^Y^sale(R, P, Y, A), r(N, Sum)),
           ( upcase_atom(R, U), format("| ~w~t~12||~t~d ~8+|~t~2f ~16+|~n", [U, N, Sum]) )),
    rule_off,
    aggregate_all(max(A, R-P), sale(R, P, _, A), max(Most, Who)), format("best: ~w with ~D~n", [Who, Most]),
    forall(bagof(P-A, R^sale(R, P, Y, A), L), format("~d: ~w~n", [Y, L])),
    setof(P-Rs, setof(R, Y^A^sale(R, P, Y, A), Rs), Nested), print(Nested), nl,
    findall(P, distinct(P, sale(_, P, _, _)), Ps), print(Ps), nl,
    forall(limit(2, order_by([desc(Y), asc(A)], sale(R, _, Y, A))), format("~w~30|~`.t~1f~45|~n", [R, A])),
    format("~2d ~8|~a~t~20|~8r ~16r ~16R ~c~c~n", [123456, x, 64, 255, 255, 104, 105]),
    format("~`0t~d~5|~n~ta~t~11|~n", [42]).
:- initialization(main).
