% Small loops around one built-in each. Both Prologs run them.
:- use_module(library(clpfd)).

known(0) :- !.
known(I) :- X #= 3 * I + 1, X #> I, J is I - 1, known(J).

:- numlist(1, 1000, List), nb_setval(long_list, List).
positions :- nb_getval(long_list, List), positions(1000, List).
positions(0, _) :- !.
positions(I, List) :- nth1(I, List, _), J is I - 1, positions(J, List).

% Its cells are joined by bound variables, and each look-up is undone.
undone_positions :- nb_getval(long_list, Plain), linked(Plain, List), forall(between(1, 1000, I), nth1(I, List, _)).
linked([], []).
linked([X|Xs], [X|Ys]) :- linked(Xs, Ys).

functors(0, _) :- !.
functors(I, Term) :- functor(Term, Name, Arity), functor(Copy, Name, Arity), J is I - 1, functors(J, Copy).

numerals(0) :- !.
numerals(I) :- number_codes(I, Codes), number_codes(N, Codes), J is N - 1, numerals(J).

:- table square/2.
square(N, Square) :- Square is N * N.
look_ups(0) :- !.
look_ups(I) :- square(I, _), J is I - 1, look_ups(J).

arguments(0, _, _) :- !.
arguments(I, Term, Sum) :- At is I mod 8 + 1, arg(At, Term, N), Next is Sum + N, J is I - 1, arguments(J, Term, Next).
