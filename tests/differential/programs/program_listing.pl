% Partial evaluation, with the result printed as source.
:- dynamic power/3, cube/2.

power(_, 0, 1).
power(X, N, Y) :- N > 0, M is N - 1, power(X, M, Z), Y is X * Z.

unfold(true, true) :- !.
unfold((A, B), G) :- !, unfold(A, X), unfold(B, Y), mkconj(X, Y, G).
unfold(X is E, true) :- ground(E), !, X is E.
unfold(A > B, true) :- ground(A > B), !, A > B.
unfold(G, R) :- predicate_property(G, dynamic), !, clause(G, Body), unfold(Body, R).
unfold(G, G).

main :-
    once(unfold(power(X, 3, Y), Body)), assertz((cube(X, Y) :- Body)),
    portray_clause((cube(X, Y) :- Body)), cube(5, C), writeln(C),
    portray_clause((classify(N, Kind) :- ( N < 0 -> Kind = 'Negative' ; N =:= 0 -> Kind = "zero" ; \+ odd(N), Kind = [even|_] ))),
    portray_clause(fact('a b', [1, 2, 3], {x, y}, - 1, 1 - -1, _)),
    term_string(T, "foo(A, B, A, [1|C])"), portray_clause(T),
    term_to_atom(U, 'X = f(Y, \'Q\')'), \+ \+ ( numbervars(U, 0, End), print(U-End), nl ),
    read_term_from_atom('p(First, Second)', V, []), functor(V, Name, Arity), writeln(Name/Arity),
    atom_to_term('q(Left, Right, Left)', W, Names), write_term(W, [variable_names(Names), quoted(true)]), nl.
:- initialization(main).
