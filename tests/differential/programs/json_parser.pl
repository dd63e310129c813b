:- set_prolog_flag(double_quotes, codes).

ws --> [C], { code_type(C, space) }, !, ws.
ws --> [].

value(V) --> ws, bare(V), ws.
bare(null) --> "null".
bare(true) --> "true".
bare(false) --> "false".
bare(N) --> numeral(Cs), { Cs \== [], number_codes(N, Cs) }.
bare(S) --> "\"", chars(Cs), "\"", { string_codes(S, Cs) }.
bare(L) --> "[", ( items(L) -> [] ; ws, { L = [] } ), "]".
bare(obj(Ps)) --> "{", ( members(Ps) -> [] ; ws, { Ps = [] } ), "}".

numeral([C|Cs]) --> [C], { code_type(C, digit) ; memberchk(C, "-.eE") }, !, numeral(Cs).
numeral([]) --> [].
chars([C|Cs]) --> "\\", [E], !, { escape(E, C) }, chars(Cs).
chars([C|Cs]) --> [C], { C =\= 0'" }, !, chars(Cs).
chars([]) --> [].
escape(0'n, 0'\n).
escape(0'", 0'").
escape(0'\\, 0'\\).
items([V|Vs]) --> value(V), ( "," -> items(Vs) ; { Vs = [] } ).
members([K-V|Ps]) --> value(S), { string(S), atom_string(K, S) }, ":", value(V), ( "," -> members(Ps) ; { Ps = [] } ).

show(obj(Ps), In) :- !, nl, In2 is In + 2, forall(member(K-V, Ps), (tab(In), write(K), write(': '), show(V, In2))).
show(V, _) :- writeq(V), nl.

main :-
    phrase(value(V), "{\"name\": \"A \\\"b\\\"\\n\", \"Tags\": [1, -2.5, 1.0e3, [], true], \"in\": {\"x\": null}}"),
    print(V), show(V, 0),
    ( phrase(value(_), "[1, 2") -> true ; writeln(rejected) ).
:- initialization(main).
