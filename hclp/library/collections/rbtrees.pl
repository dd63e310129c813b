% The interface of red-black trees, on the AVL trees of library(assoc).
:- module(rbtrees, [
    rb_new/1, rb_empty/1, is_rbtree/1, rb_lookup/3, rb_in/3, rb_insert/4, rb_insert_new/4, rb_update/4,
    rb_update/5, rb_apply/4, rb_delete/3, rb_delete/4, rb_min/3, rb_max/3, rb_del_min/4, rb_del_max/4,
    rb_next/4, rb_previous/4, rb_visit/2, rb_keys/2, rb_size/2, list_to_rbtree/2, ord_list_to_rbtree/2,
    rb_map/2, rb_map/3, rb_partial_map/4, rb_fold/4, rb_clone/3
]).
:- meta_predicate rb_apply(+, +, 2, -), rb_map(+, 1), rb_map(+, 2, -), rb_partial_map(+, +, 2, -), rb_fold(3, +, +, -).

rb_new(rb(t)).
rb_empty(rb(t)).

is_rbtree(Term) :- nonvar(Term), Term = rb(Tree), is_assoc(Tree).

rb_lookup(Key, Value, rb(Tree)) :- get_assoc(Key, Tree, Value).
rb_in(Key, Value, rb(Tree)) :- gen_assoc(Key, Tree, Value).

rb_insert(rb(Tree), Key, Value, rb(Changed)) :- put_assoc(Key, Tree, Value, Changed).
rb_insert_new(rb(Tree), Key, Value, rb(Changed)) :- \+ get_assoc(Key, Tree, _), put_assoc(Key, Tree, Value, Changed).

rb_update(Tree, Key, New, Changed) :- rb_update(Tree, Key, _, New, Changed).
rb_update(rb(Tree), Key, Old, New, rb(Changed)) :- get_assoc(Key, Tree, Old, Changed, New).

rb_apply(Tree, Key, Goal, Changed) :- rb_update(Tree, Key, Old, New, Changed), call(Goal, Old, New).

rb_delete(Tree, Key, Smaller) :- rb_delete(Tree, Key, _, Smaller).
rb_delete(rb(Tree), Key, Value, rb(Smaller)) :- del_assoc(Key, Tree, Value, Smaller).

rb_min(rb(Tree), Key, Value) :- min_assoc(Tree, Key, Value).
rb_max(rb(Tree), Key, Value) :- max_assoc(Tree, Key, Value).
rb_del_min(rb(Tree), Key, Value, rb(Smaller)) :- del_min_assoc(Tree, Key, Value, Smaller).
rb_del_max(rb(Tree), Key, Value, rb(Smaller)) :- del_max_assoc(Tree, Key, Value, Smaller).

rb_next(rb(Tree), Key, Next, Value) :- get_assoc(Key, Tree, _), rb_beside(Tree, Key, >, none, Next-Value).
rb_previous(rb(Tree), Key, Previous, Value) :- get_assoc(Key, Tree, _), rb_beside(Tree, Key, <, none, Previous-Value).

% The pair whose key is nearest to Key among those that compare with it as Side.
rb_beside(t, _, _, Nearest, Nearest).
rb_beside(t(Own, Value, _, Left, Right), Key, Side, Held, Nearest) :-
    ( Side == (>) -> Inward = Left, Outward = Right ; Inward = Right, Outward = Left ),
    (   compare(Side, Own, Key)
    ->  rb_beside(Inward, Key, Side, Own-Value, Nearest)
    ;   rb_beside(Outward, Key, Side, Held, Nearest)
    ).

rb_visit(rb(Tree), Pairs) :- assoc_to_list(Tree, Pairs).
rb_keys(rb(Tree), Keys) :- assoc_to_keys(Tree, Keys).
rb_size(Tree, Size) :- rb_visit(Tree, Pairs), length(Pairs, Size).

list_to_rbtree(Pairs, Tree) :- sort(Pairs, Sorted), ord_list_to_rbtree(Sorted, Tree).
ord_list_to_rbtree(Pairs, rb(Tree)) :- sort(1, @<, Pairs, Distinct), ord_list_to_assoc(Distinct, Tree).

rb_map(rb(Tree), Goal) :- map_assoc(Goal, Tree).
rb_map(rb(Tree), Goal, rb(Mapped)) :- map_assoc(Goal, Tree, Mapped).

rb_partial_map(Tree, Keys, Goal, Mapped) :- foldl(rb_apply_if_there(Goal), Keys, Tree, Mapped).

rb_apply_if_there(Goal, Key, Tree, Changed) :-
    ( rb_lookup(Key, _, Tree) -> rb_apply(Tree, Key, Goal, Changed) ; Changed = Tree ).

rb_fold(Goal, Tree, Start, End) :- rb_visit(Tree, Pairs), foldl(Goal, Pairs, Start, End).

rb_clone(Tree, Clone, Pairs) :- rb_map(Tree, rb_unrelated, Clone), rb_visit(Clone, Pairs).

rb_unrelated(_, _).
