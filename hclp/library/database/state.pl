:- module(state, [
    nb_setval/2, nb_linkval/2, nb_getval/2, b_setval/2, b_getval/2, nb_current/2, nb_delete/1,
    flag/3, get_flag/2, set_flag/2, setarg/3, nb_setarg/3, nb_linkarg/3,
    recorda/2, recorda/3, recordz/2, recordz/3, recorded/2, recorded/3, erase/1,
    assert/2, asserta/2, assertz/2, clause/3
]).
:- use_foreign_library(state).
:- use_foreign_library(references).

flag(Key, Old, New) :-
    get_flag(Key, Old),
    (   atom(New)
    ->  Value = New
    ;   Value is New
    ),
    set_flag(Key, Value).

recorda(Key, Term) :- recorda(Key, Term, _).
recordz(Key, Term) :- recordz(Key, Term, _).
recorded(Key, Term) :- recorded(Key, Term, _).
recorded(Key, Term, Reference) :- '$recorded_with'(Key, Term, Constraints, Reference), call(Constraints).
