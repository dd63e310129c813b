% Symbolic derivatives of a polynomial, a long product, a long quotient and nested logarithms.
work :-
    d((x + 1) * ((x ^ 2 + 2) * (x ^ 3 + 3)), x, _),
    d(x * x * x * x * x * x * x * x * x * x, x, _),
    d(x / x / x / x / x / x / x / x / x / x, x, _),
    d(log(log(log(log(log(log(log(log(log(log(x)))))))))), x, _ / _).

d(F + G, X, DF + DG) :- !, d(F, X, DF), d(G, X, DG).
d(F - G, X, DF - DG) :- !, d(F, X, DF), d(G, X, DG).
d(F * G, X, DF * G + F * DG) :- !, d(F, X, DF), d(G, X, DG).
d(F / G, X, (DF * G - F * DG) / G ^ 2) :- !, d(F, X, DF), d(G, X, DG).
d(F ^ N, X, DF * N * F ^ Lower) :- !, integer(N), Lower is N - 1, d(F, X, DF).
d(-F, X, -DF) :- !, d(F, X, DF).
d(exp(F), X, exp(F) * DF) :- !, d(F, X, DF).
d(log(F), X, DF / F) :- !, d(F, X, DF).
d(X, X, 1) :- !.
d(_, _, 0).
