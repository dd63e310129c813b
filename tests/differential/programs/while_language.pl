% A big-step interpreter for a small imperative language.
:- op(990, xfx, :=).
:- op(980, fx, [if, while]).
:- op(985, xfx, [then, do]).
:- op(987, xfx, else).

eval(N, _, N) :- number(N), !.
eval(V, Env, X) :- atom(V), !, ( get_assoc(V, Env, X) -> true ; throw(unbound(V)) ).
eval(E, Env, X) :- E =.. [Op|Args], maplist({Env}/[A, R]>>eval(A, Env, R), Args, Vs), G =.. [Op|Vs], X is G.

test(C, Env) :- C =.. [Op, A, B], eval(A, Env, X), eval(B, Env, Y), call(Op, X, Y).

exec([], E, E).
exec([S|Ss], E0, E) :- exec(S, E0, E1), exec(Ss, E1, E).
exec(V := X, E0, E) :- eval(X, E0, R), put_assoc(V, E0, R, E).
exec(print(X), E, E) :- eval(X, E, R), write(R), write(' ').
exec(if C then A else B, E0, E) :- ( test(C, E0) -> exec(A, E0, E) ; exec(B, E0, E) ).
exec(while C do B, E0, E) :- ( test(C, E0) -> exec(B, E0, E1), exec(while C do B, E1, E) ; E = E0 ).

program([n := 27, steps := 0,
         while n > 1 do [if n mod 2 =:= 0 then [n := n // 2] else [n := 3 * n + 1], steps := steps + 1],
         print(steps)]).
program([f := 1, i := 1, while i =< 22 do [f := f * i, i := i + 1], print(f), print(f / 7), print(sqrt(i))]).
program([print(1), print(oops + 1)]).

main :-
    program(P), writeq(P), nl,
    empty_assoc(E0),
    catch((exec(P, E0, E), assoc_to_list(E, L), writeln(L)), unbound(V), format("unbound variable ~w~n", V)),
    fail.
main.
:- initialization(main).
