:- module(assoc, [
    empty_assoc/1, is_assoc/1, get_assoc/3, get_assoc/5, put_assoc/4, del_assoc/4, gen_assoc/3,
    list_to_assoc/2, ord_list_to_assoc/2, assoc_to_list/2, assoc_to_keys/2, assoc_to_values/2,
    min_assoc/3, max_assoc/3, del_min_assoc/4, del_max_assoc/4, map_assoc/2, map_assoc/3
]).
:- use_foreign_library(avl_trees).
:- meta_predicate map_assoc(1, ?), map_assoc(2, ?, ?).

empty_assoc(t).

is_assoc(Tree) :- avl_height(Tree, _), assoc_to_keys(Tree, Keys), ground(Keys), is_ordset(Keys).

avl_height(Tree, _) :- var(Tree), !, fail.
avl_height(t, 0).
avl_height(t(_, _, Balance, Left, Right), Height) :-
    avl_height(Left, L), avl_height(Right, R), Lean is R - L,
    memberchk(Lean-Mark, [-1-(<), 0-(-), 1-(>)]), Mark == Balance, Height is max(L, R) + 1.

get_assoc(Key, Tree, Old, Changed, New) :- get_assoc(Key, Tree, Old), put_assoc(Key, Tree, New, Changed).

gen_assoc(Key, Tree, Value) :-
    ( ground(Key) -> get_assoc(Key, Tree, Value) ; must_be(nonvar, Tree), avl_entry(Tree, Key, Value) ).

avl_entry(t(Own, Held, _, Left, Right), Key, Value) :-
    ( avl_entry(Left, Key, Value) ; Key = Own, Value = Held ; avl_entry(Right, Key, Value) ).

assoc_to_list(Tree, Pairs) :- must_be(nonvar, Tree), avl_pairs(Tree, Pairs, []).
assoc_to_keys(Tree, Keys) :- assoc_to_list(Tree, Pairs), pairs_keys(Pairs, Keys).
assoc_to_values(Tree, Values) :- assoc_to_list(Tree, Pairs), pairs_values(Pairs, Values).

avl_pairs(t, Rest, Rest).
avl_pairs(t(Key, Value, _, Left, Right), Pairs, Rest) :-
    avl_pairs(Left, Pairs, [Key-Value|Later]), avl_pairs(Right, Later, Rest).

map_assoc(Goal, Tree) :- assoc_to_values(Tree, Values), maplist(Goal, Values).
map_assoc(Goal, Tree, Mapped) :- avl_map(Tree, Goal, Mapped).

avl_map(t, _, t).
avl_map(t(Key, Old, Balance, Left, Right), Goal, t(Key, New, Balance, NewLeft, NewRight)) :-
    avl_map(Left, Goal, NewLeft), call(Goal, Old, New), avl_map(Right, Goal, NewRight).
