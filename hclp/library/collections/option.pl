:- module(option, [option/2, option/3, select_option/3, select_option/4, merge_options/3]).

option(Option, Options) :- option_found(Option, Options, Found, _), Option = Found.

option(Option, Options, Default) :- select_option(Option, Options, _, Default).

select_option(Option, Options, Rest) :- option_found(Option, Options, Found, Others), Option-Rest = Found-Others.

select_option(Option, Options, Rest, Default) :-
    (   option_found(Option, Options, Found, Others)
    ->  Option-Rest = Found-Others
    ;   arg(1, Option, Default), Rest = Options
    ).

% The first option of that name, whatever its value. Name(Value) comes before any Name = Value.
option_found(Option, Options, Found, Rest) :-
    must_be(list, Options), functor(Option, Name, Arity), functor(Found, Name, Arity),
    (   selectchk(Found, Options, Rest)
    ->  true
    ;   Found =.. [Name, Value], selectchk(Name = Value, Options, Rest)
    ).

merge_options(New, Old, Merged) :-
    append(New, Old, Both), maplist(named_option, Both, Pairs),
    ( ( New == [] ; Old == [] ) -> Kept = Pairs ; sort(1, @<, Pairs, Kept) ),
    pairs_values(Kept, Merged).

named_option(Written, Name-Option) :-
    ( Written = (Name = Value) -> Option =.. [Name, Value] ; Option = Written, functor(Option, Name, _) ).
