roll(Sum) :- random_between(1, 6, A), B is random(6) + 1, Sum is A + B.

deck(Cards) :- findall(R-S, (member(S, [clubs, hearts]), member(R, [7, 8, 9, 10, jack, queen, king, ace])), Cards).

main :-
    set_random(seed(2024)),
    length(Rolls, 300), maplist(roll, Rolls), msort(Rolls, Sorted), clumped(Sorted, Counts),
    forall(member(V-C, Counts), ( Bar is C // 2, format("~t~d~2| ~*c~n", [V, Bar, 0'*]) )),
    deck(Deck), random_permutation(Deck, Shuffled), length(Hand, 5), append(Hand, _, Shuffled), print(Hand), nl,
    random_member(Pick, Hand), print(Pick), nl,
    aggregate_all(count, (between(1, 500, _), random(X), Y is random_float, X * X + Y * Y < 1), Hits),
    Pi is 4 * Hits / 500, format("pi is about ~3f~n", [Pi]).
:- initialization(main).
