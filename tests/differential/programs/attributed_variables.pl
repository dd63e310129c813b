:- use_module(modules/domain).

yes_no(G) :- ( \+ \+ G -> writeln(yes) ; writeln(no) ).

main :-
    domain(X, [a, b, c]), domain(Y, [b, c, d]),
    yes_no(X = d), yes_no(X = a), yes_no(attvar(X)),
    findall(X, member(X, [d, c, a]), L), writeln(L),
    X = Y, domain(X, D), writeln(D),
    copy_term(X, Copy, Goals), Copy = it, print(Goals), nl,
    yes_no((del_attr(X, domain), X = z)),
    yes_no((memberchk(X, [a, c]), X == c)),
    domain(Y, [c, e]), writeln(X).
:- initialization(main).
