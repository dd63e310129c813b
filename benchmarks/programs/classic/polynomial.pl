% (1 + x + y + z)^8, on nested lists of coefficients.
work :- raised(8, p(x, [p(y, [p(z, [1, 1]), 1]), 1]), p(x, _)).

raised(1, P, P) :- !.
raised(N, P, R) :- M is N - 1, raised(M, P, Q), times(P, Q, R).

add(A, B, C) :- integer(A), integer(B), !, C is A + B.
add(p(V, As), p(V, Bs), p(V, Cs)) :- !, add_each(As, Bs, Cs).
add(p(V, [A|As]), B, p(V, [C|As])) :- outer(V, B), !, add(A, B, C).
add(A, B, C) :- add(B, A, C).

add_each([], Bs, Bs).
add_each([A|As], Bs, Cs) :- ( Bs = [B|Rest] -> Cs = [C|More], add(A, B, C), add_each(As, Rest, More) ; Cs = [A|As] ).

times(A, B, C) :- integer(A), integer(B), !, C is A * B.
times(p(V, As), p(V, Bs), p(V, Cs)) :- !, convolve(As, Bs, Cs).
times(p(V, As), B, p(V, Cs)) :- outer(V, B), !, scale(As, B, Cs).
times(A, B, C) :- times(B, A, C).

convolve([], _, []).
convolve([A|As], Bs, Cs) :- scale(Bs, A, Low), convolve(As, Bs, High), add_each(Low, [0|High], Cs).

scale([], _, []).
scale([A|As], K, [B|Bs]) :- times(A, K, B), scale(As, K, Bs).

outer(_, N) :- integer(N), !.
outer(V, p(W, _)) :- V @< W.
