:- module(ordsets, [
    is_ordset/1, list_to_ord_set/2, ord_empty/1, ord_memberchk/2, ord_add_element/3, ord_insert/3,
    ord_del_element/3, ord_selectchk/3, ord_union/2, ord_union/3, ord_union/4, ord_intersection/2,
    ord_intersection/3, ord_intersection/4, ord_intersect/2, ord_intersect/3, ord_disjoint/2, ord_subtract/3,
    ord_symdiff/3, ord_subset/2, ord_seteq/2
]).
:- use_foreign_library(ordered_sets).

is_ordset(Set) :- is_list(Set), sort(Set, Sorted), Sorted == Set.

list_to_ord_set(List, Set) :- sort(List, Set).

ord_empty([]).

ord_add_element(Set, Item, Larger) :- ord_union(Set, [Item], Larger).
ord_insert(Set, Item, Larger) :- ord_union(Set, [Item], Larger).
ord_del_element(Set, Item, Smaller) :- ord_subtract(Set, [Item], Smaller).

ord_selectchk(Item, Set, Others) :-
    (   is_list(Set)
    ->  ord_memberchk(Item, Set), ord_subtract(Set, [Item], Others)
    ;   \+ ord_memberchk(Item, Others), ord_union(Others, [Item], Set)
    ).

ord_union(Sets, Union) :- append(Sets, Items), sort(Items, Union).
ord_union(Set, Other, Union, New) :- ord_union(Set, Other, Union), ord_subtract(Other, Set, New).

ord_intersection([Set|Sets], Common) :- foldl(ord_intersection, Sets, Set, Common).
ord_intersection(Set, Other, Common, New) :- ord_intersection(Set, Other, Common), ord_subtract(Other, Set, New).

ord_intersect(Set, Other) :- ord_intersection(Set, Other, [_|_]).
ord_intersect(Set, Other, Common) :- ord_intersection(Set, Other, Common).
ord_disjoint(Set, Other) :- ord_intersection(Set, Other, []).
ord_subset(Set, Other) :- ord_subtract(Set, Other, []).
ord_seteq(Set, Other) :- Set == Other.
