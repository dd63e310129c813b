% Exact Gaussian elimination, and matrix powers.
:- use_module(library(clpfd), [transpose/2]).

dot(U, V, D) :- foldl([A, B, S0, S]>>(S is S0 + A * B), U, V, 0, D).
product(A, B, C) :- transpose(B, T), maplist({T}/[Row, Out]>>maplist(dot(Row), T, Out), A, C).

power(M, 1, M) :- !.
power(M, N, P) :- H is N >> 1, power(M, H, Q), product(Q, Q, S), ( N /\ 1 =:= 1 -> product(S, M, P) ; P = S ).

solve([], []).
solve(Rows, [X|Xs]) :-
    select([P|Ps], Rows, Others), P =\= 0, !,
    maplist(eliminate([P|Ps]), Others, Smaller), solve(Smaller, Xs),
    once(append(Coefficients, [B], Ps)), dot(Coefficients, Xs, Known), X is (B - Known) rdiv P.

eliminate([P|Ps], [Q|Qs], Row) :- F is Q rdiv P, maplist(minus_times(F), Qs, Ps, Row).
minus_times(F, A, B, C) :- C is A - F * B.

main :-
    power([[1, 1], [1, 0]], 90, M), print(M), nl,
    findall(Row, (between(1, 4, I), findall(X, (between(1, 4, J), X is 1 rdiv (I + J - 1) ; X = I), Row)), Hilbert),
    forall(member(R, Hilbert), (print(R), nl)),
    solve(Hilbert, Xs), print(Xs), nl,
    solve([[3, 1, 1], [1, -4, 2]], Ys), forall(member(Y, Ys), ( rational(Y, N, D), format("~w/~w = ~6f~n", [N, D, Y]) )).
:- initialization(main).
