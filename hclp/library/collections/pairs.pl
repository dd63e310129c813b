:- module(pairs, [
    pairs_keys_values/3, pairs_keys/2, pairs_values/2, transpose_pairs/2, map_list_to_pairs/3,
    group_pairs_by_key/2
]).
:- meta_predicate map_list_to_pairs(2, +, -).

pairs_keys_values(Pairs, Keys, Values) :-
    (   nonvar(Pairs) -> unzip(Pairs, Keys, Values)
    ;   var(Keys), is_list(Values) -> same_length(Values, Keys), zip(Keys, Values, Pairs)
    ;   zip(Keys, Values, Pairs)
    ).

zip([], [], []).
zip([Key|Keys], [Value|Values], [Key-Value|Pairs]) :- zip(Keys, Values, Pairs).

unzip([], [], []).
unzip([Key-Value|Pairs], [Key|Keys], [Value|Values]) :- unzip(Pairs, Keys, Values).

pairs_keys(Pairs, Keys) :- pairs_keys_values(Pairs, Keys, _).
pairs_values(Pairs, Values) :- pairs_keys_values(Pairs, _, Values).

transpose_pairs(Pairs, Sorted) :- unzip(Pairs, Keys, Values), zip(Values, Keys, Flipped), keysort(Flipped, Sorted).

map_list_to_pairs(Goal, Values, Pairs) :- maplist(Goal, Values, Keys), zip(Keys, Values, Pairs).

group_pairs_by_key([], []).
group_pairs_by_key([Key-Value|Pairs], [Key-[Value|Values]|Groups]) :-
    with_key(Pairs, Key, Values, Rest), group_pairs_by_key(Rest, Groups).

with_key([Other-Value|Pairs], Key, [Value|Values], Rest) :- Other == Key, !, with_key(Pairs, Key, Values, Rest).
with_key(Rest, _, [], Rest).
