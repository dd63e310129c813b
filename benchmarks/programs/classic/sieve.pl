% The sieve of Eratosthenes up to 10,000, with the database as its array.
:- dynamic candidate/1, prime/1.

work :-
    retractall(prime(_)),
    forall(between(2, 10000, N), assertz(candidate(N))),
    sift(10000),
    aggregate_all(count, prime(_), 1229).

sift(Limit) :-
    retract(candidate(Prime)),
    !,
    assertz(prime(Prime)),
    Square is Prime * Prime,
    strike(Square, Prime, Limit),
    sift(Limit).
sift(_).

strike(Multiple, _, Limit) :- Multiple > Limit, !.
strike(Multiple, Prime, Limit) :-
    ( retract(candidate(Multiple)) -> true ; true ),
    Next is Multiple + Prime,
    strike(Next, Prime, Limit).
