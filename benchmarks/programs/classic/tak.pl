% Takeuchi's function, with no cut: the guards decide.
work :- tak(18, 12, 6, 7).

tak(X, Y, Z, Result) :- X =< Y, Result = Z.
tak(X, Y, Z, Result) :-
    X > Y,
    X1 is X - 1, Y1 is Y - 1, Z1 is Z - 1,
    tak(X1, Y, Z, A), tak(Y1, Z, X, B), tak(Z1, X, Y, C),
    tak(A, B, C, Result).
