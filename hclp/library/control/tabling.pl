:- module(tabling, [(table)/1, untable/1, abolish_all_tables/0, tnot/1]).
:- use_foreign_library(tabling).
:- meta_predicate tnot(0).

tnot(Goal) :-
    (   call(Goal)
    ->  '$table_is_complete'(Goal), fail
    ;   '$table_is_complete'(Goal)
    ).
