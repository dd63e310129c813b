:- module(clpfd_sets, [
    fd_set/2, (in_set)/2, is_fdset/1, empty_fdset/1, empty_interval/2, range_to_fdset/2, fdset_to_range/2,
    list_to_fdset/2, fdset_to_list/2, fdset_interval/3, fdset_singleton/2, fdset_parts/4, fdset_min/2,
    fdset_max/2, fdset_size/2, fdset_member/2, fdset_eq/2, fdset_subset/2, fdset_disjoint/2,
    fdset_intersect/2, fdset_add_element/3, fdset_del_element/3, fdset_union/2, fdset_union/3,
    fdset_intersection/3, fdset_subtract/3, fdset_complement/2]).

:- use_foreign_library(clpfd_sets).

fd_set(X, Set) :- fd_dom(X, Range), range_to_fdset(Range, Set).
in_set(X, Set) :- fdset_to_range(Set, Range), X in Range.

empty_fdset(Set) :- list_to_fdset([], Set).
empty_interval(Min, Max) :- range_to_fdset(Min..Max, Set), empty_fdset(Set).

fdset_interval(Set, Min, Max) :- empty_fdset(Rest), fdset_parts(Set, Min, Max, Rest).
fdset_singleton(Set, Value) :- fdset_interval(Set, Value, Value).
fdset_min(Set, Min) :- must_be(nonvar, Set), fdset_parts(Set, Min, _, _).

fdset_member(Value, Set) :- var(Value), !, in_set(Value, Set), indomain(Value).
fdset_member(Value, Set) :- in_set(Value, Set).

fdset_eq(A, B) :- fdset_subset(A, B), fdset_subset(B, A).
fdset_subset(A, B) :- fdset_subtract(A, B, Rest), empty_fdset(Rest).
fdset_disjoint(A, B) :- fdset_intersection(A, B, Common), empty_fdset(Common).
fdset_intersect(A, B) :- \+ fdset_disjoint(A, B).

fdset_add_element(Set, Value, More) :- list_to_fdset([Value], One), fdset_union(Set, One, More).
fdset_del_element(Set, Value, Less) :- list_to_fdset([Value], One), fdset_subtract(Set, One, Less).
fdset_union(A, B, Union) :- fdset_union([A, B], Union).
fdset_complement(Set, Others) :- range_to_fdset(inf..sup, All), fdset_subtract(All, Set, Others).
