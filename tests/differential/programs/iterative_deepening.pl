% A left-recursive program, searched with a depth limit, with its unit tests.
step(a, b). step(b, c). step(c, d).

connected(X, Y) :- connected(X, Z), step(Z, Y).
connected(X, Y) :- step(X, Y).

deepen(Goal, Depth) :-
    between(1, 6, Limit),
    call_with_depth_limit(Goal, Limit, Depth),
    integer(Depth), !.

:- begin_tests(deepening).
far(d).
test(finds, [setup(writeln(before)), cleanup(writeln(after))]) :- far(X), deepen(connected(a, X), _).
test(nearest, X == b) :- deepen(connected(a, X), _).
test(backwards, fail) :- deepen(connected(d, a), _).
test(steps, all(X == [a, b, c])) :- step(X, _).
test(each, [forall(step(X, Y))]) :- writeln(X-Y), deepen(connected(X, Y), _).
test(bad_limit, error(type_error(_, _))) :- call_with_depth_limit(true, none, _).
:- end_tests(deepening).

main :-
    findall(Y-R, call_with_depth_limit(connected(a, Y), 3, R), L), numbervars(L, 0, _), print(L), nl,
    ( run_tests -> writeln(passed) ; writeln(failed) ).
:- initialization(main).
