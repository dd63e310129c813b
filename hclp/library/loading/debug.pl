:- module(debug, [assertion/1, debug/1, debug/3, nodebug/1, debugging/1]).
:- use_foreign_library(debug_topics).
:- meta_predicate assertion(0).

assertion(Goal) :-
    (   \+ \+ catch(Goal, Raised, assertion_broken(Raised, Goal))
    ->  true
    ;   assertion_broken(fail, Goal)
    ).

assertion_broken(Reason, Goal) :-
    (   Reason = time_limit_exceeded
    ->  throw(Reason)
    ;   ( nonvar(Goal), Goal = _:_ -> Named = Goal ; Named = user:Goal ),
        throw(error(assertion_error(Reason, Named), _))
    ).

debugging(Topic) :- '$debug_topics'(Topics), member(Topic, Topics).

debug(Topic) :- '$debug_topics'(Topics), ( memberchk(Topic, Topics) -> true ; '$set_debug_topics'([Topic|Topics]) ).

nodebug(Topic) :- '$debug_topics'(Topics), delete(Topics, Topic, Others), '$set_debug_topics'(Others).

debug(Topic, Format, Arguments) :-
    (   \+ debugging(Topic)
    ->  true
    ;   format(string(Line), Format, Arguments), format(user_error, '% ~w~n', [Line])
    ).
