% A long multiplication in which only the parity of each digit is shown:
% OEE * EE gives the rows EOEE and EOE, and the total OOEE. Digits are least significant first.
work :- findall([A, B, C, D, E], product(A, B, C, D, E), [[3, 4, 8, 2, 8]]).

product(A, B, C, D, E) :-
    odd(A), even(B), even(C), even(E),
    times([C, B, A], E, 0, [I, H, G, F]),
    leading(F), odd(G), even(H), even(I),
    leading(D),
    times([C, B, A], D, 0, [L, K, J]),
    leading(J), odd(K), even(L),
    add([I, H, G, F], [0, L, K, J], 0, [P, O, N, M]),
    odd(M), odd(N), even(O), even(P).

times([], _, 0, []) :- !.
times([], _, Carry, [Carry]).
times([Digit|Digits], Factor, Carry, [Unit|Units]) :-
    Value is Digit * Factor + Carry,
    Unit is Value mod 10,
    Next is Value // 10,
    times(Digits, Factor, Next, Units).

add([], [], 0, []).
add([X|Xs], [Y|Ys], Carry, [Unit|Units]) :-
    Value is X + Y + Carry,
    Unit is Value mod 10,
    Next is Value // 10,
    add(Xs, Ys, Next, Units).

odd(1). odd(3). odd(5). odd(7). odd(9).
even(0). even(2). even(4). even(6). even(8).
leading(2). leading(4). leading(6). leading(8).
