% A meta-interpreter, running an insertion sort that is held as facts.
work :- solve(sorted([27, 4, 91, 13, 55, 8, 72, 39, 60, 2, 84, 21, 47, 66, 10, 33, 98, 17, 5, 78], [2|_])).

solve(true) :- !.
solve((A, B)) :- !, solve(A), solve(B).
solve((If -> Then ; Else)) :- !, ( solve(If) -> solve(Then) ; solve(Else) ).
solve(Goal) :- primitive(Goal), !, call(Goal).
solve(Goal) :- rule(Goal, Body), solve(Body).

primitive(_ =< _).
primitive(_ = _).

rule(sorted([], []), true).
rule(sorted([X|Xs], Sorted), (sorted(Xs, Rest), insert(Rest, X, Sorted))).
rule(insert([], X, [X]), true).
rule(insert([Y|Ys], X, Zs), (X =< Y -> Zs = [X, Y|Ys] ; Zs = [Y|Ws], insert(Ys, X, Ws))).
