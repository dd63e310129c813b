frequencies(Text, Pairs) :-
    string_chars(Text, Chars),
    findall(N-leaf(C), aggregate(count, member(C, Chars), N), Found),
    keysort(Found, Pairs).

tree([_-T], T) :- !.
tree([A-L, B-R|Rest], T) :- W is A + B, keysort([W-node(L, R)|Rest], Next), tree(Next, T).

code(leaf(C), C) --> [].
code(node(L, _), C) --> [0], code(L, C).
code(node(_, R), C) --> [1], code(R, C).

message([], _) --> [].
message([C|Cs], T) --> code(T, C), !, message(Cs, T).

main :-
    Text = "abracadabra, said the bard",
    frequencies(Text, Fs), tree(Fs, T),
    forall(order_by([asc(C)], phrase(code(T, C), Bits)), ( atomic_list_concat(Bits, A), format("~q~t~6|~w~n", [C, A]) )),
    string_chars(Text, Chars), phrase(message(Chars, T), Encoded), length(Encoded, N),
    once(phrase(message(Decoded, T), Encoded)), string_chars(Back, Decoded),
    format("~d bits: ~p~n", [N, Back]).
:- initialization(main).
