:- module(mutable_tables, [
    empty_nb_set/1, add_nb_set/2, add_nb_set/3, gen_nb_set/2, size_nb_set/2, nb_set_to_list/2,
    ht_new/1, ht_is_hashtable/1, ht_get/3, ht_put/3, ht_put/5, ht_put_new/3, ht_update/4, ht_del/3, ht_gen/3,
    ht_size/2, ht_keys/2, ht_pairs/2, '$ht_of_pairs'/2,
    gensym/2, reset_gensym/0, reset_gensym/1
]).
:- use_foreign_library(mutable_tables).

add_nb_set(Member, Set) :- add_nb_set(Member, Set, _).
gen_nb_set(Set, Member) :- nb_set_to_list(Set, Members), member(Member, Members).

ht_put(Table, Key, New, IfAbsent, Old) :- ( ht_get(Table, Key, Held) -> Old = Held ; Old = IfAbsent ), ht_put(Table, Key, New).
ht_put_new(Table, Key, Value) :- \+ ht_get(Table, Key, _), ht_put(Table, Key, Value).
ht_update(Table, Key, Old, New) :- ht_get(Table, Key, Old), ht_put(Table, Key, New).
ht_gen(Table, Key, Value) :- must_be(nonvar, Table), ht_pairs(Table, Pairs), member(Key-Value, Pairs).
ht_keys(Table, Keys) :- must_be(nonvar, Table), ht_pairs(Table, Pairs), pairs_keys(Pairs, Keys).

'$ht_of_pairs'(Pairs, Table) :-
    must_be(list, Pairs), ht_new(Table), pairs_keys_values(Pairs, Keys, Values),
    maplist(ht_put(Table), Keys, Values).
