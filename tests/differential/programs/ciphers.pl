shift(K, C, D) :-
    (   char_type(C, alpha), \+ char_type(C, digit(_)), C \== '_'
    ->  ( char_type(C, upper(_)) -> Base = 0'A ; Base = 0'a ),
        char_code(C, X), Y is Base + (X - Base + K) mod 26, char_code(D, Y)
    ;   D = C
    ).

caesar(K, Plain, Secret) :- atom_chars(Plain, Cs), maplist(shift(K), Cs, Ds), atom_chars(Secret, Ds).

rle([], []).
rle([X|Xs], [Item|Items]) :- span(X, Xs, 1, N, Rest), ( N =:= 1 -> Item = X ; Item = N * X ), rle(Rest, Items).
span(X, [X|Xs], N0, N, Rest) :- !, succ(N0, N1), span(X, Xs, N1, N, Rest).
span(_, Rest, N, N, Rest).

palindrome(S) :- string_upper(S, U), string_codes(U, Cs), include([C]>>code_type(C, alnum), Cs, L), reverse(L, L).

capitalise(Word, Cap) :-
    sub_string(Word, 0, 1, _, H), sub_string(Word, 1, _, 0, T), string_upper(H, U), string_concat(U, T, Cap).

main :-
    caesar(13, 'Hello, World_1!', S), writeq(S), nl, caesar(-13, S, P), writeq(P), nl,
    atom_chars('aaab  ccc11', Cs), rle(Cs, R), writeq(R), nl,
    include(palindrome, ["A man, a plan, a canal: Panama", "hello", ""], Ps), writeq(Ps), nl,
    normalize_space(atom(Tidy), "  the   quick brown  fox "), split_string(Tidy, " ", "", Ws),
    maplist(capitalise, Ws, Caps), atomic_list_concat(Caps, '_', Joined), writeq(Joined), nl,
    term_to_atom(point(X, Y, X), A), term_to_atom(T, A), ( T =@= point(X, Y, X) -> writeln(same) ; writeln(different) ),
    atom_codes(abc, Codes), foldl([C, H0, H]>>(H is ((H0 << 5) + H0) xor C /\ 0xffffffff), Codes, 5381, Hash), writeln(Hash).
:- initialization(main).
