:- dynamic fib_cache/2, calls/1.

calls(0).
count :- retract(calls(N)), succ(N, M), assertz(calls(M)).

fib(N, F) :- fib_cache(N, F), !.
fib(N, F) :-
    count,
    ( N < 2 -> F = N ; A is N - 1, B is N - 2, fib(A, FA), fib(B, FB), F is FA + FB ),
    asserta(fib_cache(N, F)).

main :-
    fib(200, F), calls(C), format("fib(200) = ~D after ~d calls~n", [F, C]),
    aggregate_all(count, fib_cache(_, _), N), writeln(N),
    forall((fib_cache(I, _), I > 4), retract(fib_cache(I, _))),
    listing(fib_cache/2),
    retractall(fib_cache(_, _)), ( fib_cache(_, _) -> writeln(left) ; writeln(empty) ),
    fib(30, X), fib(29, Y), R is X / Y, format("~10f ~e ~g~n", [R, R, R]).
:- initialization(main).
