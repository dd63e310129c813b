% Hindley-Milner for a small lambda calculus.
:- op(200, yfx, @).

type(_, N, int) :- integer(N), !.
type(Env, X, T) :- atom(X), !, memberchk(X:Scheme, Env), instance_of(Scheme, T).
type(Env, fun(X, B), (A -> R)) :- type([X:mono(A)|Env], B, R).
type(Env, F @ X, R) :- type(Env, F, TF), type(Env, X, TX), unify_with_occurs_check(TF, (TX -> R)).
type(Env, (A, B), TA * TB) :- type(Env, A, TA), type(Env, B, TB).
type(Env, let(X, V, B), T) :- type(Env, V, TV), term_variables(Env, Fixed), type([X:poly(Fixed, TV)|Env], B, T).

instance_of(mono(T), T).
instance_of(poly(Fixed, T), Fresh) :- copy_term(Fixed-T, Fixed-Fresh).

example(fun(x, x)).
example(fun(f, fun(g, fun(x, f @ (g @ x))))).
example(fun(x, fun(y, fun(z, x @ z @ (y @ z))))).
example(let(id, fun(x, x), (id @ 1, id @ id))).
example(fun(x, x @ x)).
example(fun(f, (f @ 1, f @ f))).

main :-
    forall(example(E),
           (   type([], E, T)
           ->  numbervars(T, 0, _), print(E), write(' : '), write_term(T, [numbervars(true), spacing(next_argument)]), nl
           ;   format("~p has no type~n", [E])
           )).
:- initialization(main).
