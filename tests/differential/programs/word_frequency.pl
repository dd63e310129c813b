text("It was the best of times, it was the worst of times; it was the age of wisdom,
it was the age of foolishness. It was the epoch of belief -- it was the epoch of incredulity!").

words(Text, Words) :-
    string_lower(Text, Lower),
    split_string(Lower, " \n", ",.;!-", Parts),
    exclude(==(""), Parts, Strings),
    maplist([S, A]>>atom_string(A, S), Strings, Words).

main :-
    text(T), words(T, Ws), length(Ws, Total),
    msort(Ws, Sorted), clumped(Sorted, Counts),
    sort(2, @>=, Counts, Ranked),
    format("~w~t~14|~t~w~6+~t~w~9+~n~`=t~29|~n", [word, count, share]),
    forall(limit(8, member(W-C, Ranked)),
           ( Share is 100 * C / Total, format("~w~t~14|~t~d~6+~t~2f%~9+ ~*c~n", [W, C, Share, C, 0'#]) )),
    map_list_to_pairs(atom_length, Ws, ByLength), sort(ByLength, Unique), group_pairs_by_key(Unique, Groups),
    forall(member(L-G, Groups), format("~t~d~3|: ~w~n", [L, G])).
:- initialization(main).
