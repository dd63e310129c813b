:- dynamic composite/1.

sieve(Max, Primes) :-
    Root is truncate(sqrt(Max)),
    forall((between(2, Root, I), \+ composite(I), Top is Max // I, between(I, Top, J), K is I * J, \+ composite(K)),
           assertz(composite(K))),
    findall(P, (between(2, Max, P), \+ composite(P)), Primes).

factors(1, _, []) :- !.
factors(N, F, [N]) :- F * F > N, !.
factors(N, F, Fs) :- divmod(N, F, Q, R), ( R =:= 0 -> Fs = [F|T], factors(Q, F, T) ; G is F + 1, factors(N, G, Fs) ).

main :-
    sieve(2000, Ps), length(Ps, N), last(Ps, Last), sum_list(Ps, Sum), writeln([N, Last, Sum]),
    findall(A-B, (nextto(A, B, Ps), B - A >= 24), Gaps), writeln(Gaps),
    forall(member(X, [360, 9973, 600851475143]),
           ( factors(X, 2, Fs), clumped(Fs, Cs), findall(P^E, member(P-E, Cs), Powers), writeln(X = Powers) )),
    Big is 2 ** 127 - 1, Witness is powm(3, Big - 1, Big), Bits is msb(Big) + 1, writeln(Big/Witness/Bits),
    numlist(1, 20, L), foldl([K, S0, S]>>(S is S0 + 1 rdiv K), L, 0, H), F is float(H), writeln(H = F),
    forall(member(E, [7 / 2, 8 / 2, -7 // 2, -7 mod 2, 2 ** -1, 2 ** 0.5, 1.0e10, 1.0e22, 10 ** 20 / 3, cos(pi), max(1, 1.0), round(-2.5), 1 / 3.0e5]),
           ( V is E, writeq(E = V), nl )).
:- initialization(main).
