tokens([]) --> [].
tokens(Ts) --> [C], { char_type(C, space) }, !, tokens(Ts).
tokens([C|Ts]) --> [C], { memberchk(C, ['(', ')', '\'']) }, !, tokens(Ts).
tokens([T|Ts]) --> symbol([C|Cs]), { atom_chars(A, [C|Cs]), ( atom_number(A, T) -> true ; T = A ) }, tokens(Ts).
symbol([C|Cs]) --> [C], { \+ char_type(C, space), \+ memberchk(C, ['(', ')']) }, !, symbol(Cs).
symbol([]) --> [].

sexp(L) --> ['('], !, sexps(L), [')'].
sexp([quote, X]) --> ['\''], !, sexp(X).
sexp(A) --> [A], { A \== ')' }.
sexps([X|Xs]) --> sexp(X), !, sexps(Xs).
sexps([]) --> [].

:- dynamic global/2.
eval(_, N, N) :- number(N), !.
eval(Env, S, V) :- atom(S), !, ( memberchk(S = V, Env) -> true ; global(S, V) -> true ; V = primitive(S) ).
eval(_, [quote, X], X) :- !.
eval(Env, [if, C, A, B], V) :- !, ( eval(Env, C, []) -> eval(Env, B, V) ; eval(Env, A, V) ).
eval(Env, [lambda, Ps, Body], closure(Ps, Body, Env)) :- !.
eval(Env, [define, Name, X], Name) :- !, eval(Env, X, V), asserta(global(Name, V)).
eval(Env, Call, V) :- maplist(eval(Env), Call, [F|Args]), apply(F, Args, V).

apply(closure(Ps, Body, Env), Args, V) :- foldl([P, A, E, [P = A|E]]>>true, Ps, Args, Env, Inner), eval(Inner, Body, V).
apply(primitive(P), Args, V) :- ( primitive(P, Args, R) *-> V = R ; domain_error(primitive, P) ).

primitive(car, [[X|_]], X).
primitive(cdr, [[_|X]], X).
primitive(cons, [X, Y], [X|Y]).
primitive(<, [A, B], V) :- ( A < B -> V = t ; V = [] ).
primitive(Op, [A, B], V) :- memberchk(Op, [+, -, *]), E =.. [Op, A, B], V is E.

main :-
    string_chars("(define fact (lambda (n) (if (< n 1) 1 (* n (fact (- n 1)))))) (fact 25) (cons 1 2) \c
                  (define map (lambda (f l) (if l (cons (f (car l)) (map f (cdr l))) '()))) (map fact '(1 2 3 4)) '(+ - a) (frob 1)", Cs),
    phrase(tokens(Ts), Cs), phrase(sexps(Program), Ts), !,
    forall(member(X, Program), ( catch(eval([], X, V), error(V, _), true) -> writeq(V), nl )).
:- initialization(main).
