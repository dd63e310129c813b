% A producer and consumers that wait for its values.
squares(In, Out) :- freeze(In, squares_(In, Out)).
squares_([], []).
squares_([X|Xs], [Y|Ys]) :- Y is X * X, format("square ~d~n", [X]), squares(Xs, Ys).

produce(N, N, []) :- !.
produce(I, N, List) :- format("produce ~d~n", [I]), List = [I|Rest], J is I + 1, produce(J, N, Rest).

add(A, B, C) :- when((ground(A-B) ; ground(A-C) ; ground(B-C)), plus(A, B, C)).

all_dif([]).
all_dif([X|Xs]) :- maplist(dif(X), Xs), all_dif(Xs).

main :-
    squares(In, Out), produce(1, 4, In), writeln(Out),
    add(A, B, 10), add(B, 2, C), C = 9, writeln(A/B),
    when(?=(P, Q), writeln(decided)), P = f(R), Q = f(2), writeln(waiting), R = 1,
    length(Vs, 3), all_dif(Vs), findall(Vs, maplist([V]>>member(V, [r, g, b]), Vs), All), writeln(All),
    freeze(Z, Z > 2), ( member(Z, [1, 2, 3, 4]) -> writeln(Z) ; true ).
:- initialization(main).
