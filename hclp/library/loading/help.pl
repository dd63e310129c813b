:- module(help, [help/0, help/1, apropos/1]).

:- use_foreign_library(help).

help :- '$help_overview'(Text), format("~N~w", [Text]).

help(Topic) :- '$help_on'(Topic, Text), format("~N~w", [Text]).

apropos(Word) :- '$apropos'(Word, Text), format("~N~w", [Text]).
