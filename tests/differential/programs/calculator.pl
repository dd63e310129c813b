:- use_module(library(dcg/basics)).

expr(V) --> term(T), expr_rest(T, V).
expr_rest(Acc, V) --> blanks, "+", !, term(T), expr_rest(Acc + T, V).
expr_rest(Acc, V) --> blanks, "-", !, term(T), expr_rest(Acc - T, V).
expr_rest(V, V) --> blanks.
term(V) --> power(F), term_rest(F, V).
term_rest(Acc, V) --> blanks, [C], { memberchk(C-Op, [0'*-(*), 0'/-(/), 0'%-mod]) }, !,
    power(F), { T =.. [Op, Acc, F] }, term_rest(T, V).
term_rest(V, V) --> [].
power(V) --> factor(B), ( blanks, "^" -> power(E), { V = B ** E } ; { V = B } ).
factor(V) --> blanks, ( "(" -> expr(V), ")" ; "-" -> factor(F), { V = -F } ; number(V) ).

calc(Text) :-
    string_codes(Text, Codes),
    (   phrase(expr(Tree), Codes)
    ->  catch(Value is Tree, error(Value, _), true),
        format("~s => ~q = ~q~n", [Codes, Tree, Value])
    ;   format("~w => syntax error~n", [Text])
    ).

:- maplist(calc, ["1 + 2 * 3", "(1+2)*3", "2^3^2", "10 - 4 - 3", "7 / 2", "-(3 - 5) % 3", "1/0", "2 +", "1.5e2 * -2", "2^100", "1 - (2 - 3)"]).
