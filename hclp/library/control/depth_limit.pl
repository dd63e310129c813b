% Compiled clauses do not count their depth, so the program's predicates are interpreted here.
:- module(depth_limit, [call_with_depth_limit/3]).
:- meta_predicate call_with_depth_limit(0, +, -).

call_with_depth_limit(Goal, Limit, Result) :-
    must_be(nonneg, Limit), duplicate_term(depth(Limit, 1), State),
    (   call_at_depth(user, Goal, 1, State),
        arg(2, State, Reached), nb_setarg(2, State, 1), Result = Reached
    ;   arg(2, State, Reached), Reached > Limit, Result = depth_limit_exceeded
    ).

call_at_depth(Module, Goal, Depth, State) :-
    must_be(callable, Goal), depth_counted(Goal, Module, Depth, State, Counted), call(Counted).

% The same body, with each goal in it made to count. Its cuts stay where they were.
depth_counted(Goal, Module, Depth, State, Counted) :-
    (   var(Goal) -> Counted = system:call_at_depth(Module, Goal, Depth, State)
    ;   Goal = Inner:Plain -> depth_counted(Plain, Inner, Depth, State, Counted)
    ;   ( Goal == ! ; Goal == true ) -> Counted = Goal
    ;   functor(Goal, Name, Arity), memberchk(Name/Arity, [(',')/2, (;)/2, (->)/2, (*->)/2, (\+)/1])
    ->  mapargs(part_counted(Module, Depth, State), Goal, Counted)
    ;   Counted = system:counted_call(Module, Goal, Depth, State)
    ).

part_counted(Module, Depth, State, Part, Counted) :- depth_counted(Part, Module, Depth, State, Counted).

counted_call(Module, Goal, Depth, State) :-
    State = depth(Limit, Reached), ( Depth > Reached -> nb_setarg(2, State, Depth) ; true ), Depth =< Limit,
    (   Goal =.. [call, Closure|Extra]
    ->  extend_goal(Closure, Extra, Extended), call_at_depth(Module, Extended, Depth, State)
    ;   predicate_property(Module:Goal, number_of_clauses(_)), \+ predicate_property(Module:Goal, built_in)
    ->  ( predicate_property(Module:Goal, imported_from(Home)) -> true ; Home = Module ),
        copy_term_nat(Goal, Head), findall(Head-Body, clause(Home:Head, Body), Clauses), Deeper is Depth + 1,
        counted_clauses(Clauses, Goal, Home, Deeper, State, Choice), call(Choice)
    ;   call(Module:Goal)
    ).

counted_clauses([], _, _, _, _, fail).
counted_clauses([Head-Body|Clauses], Goal, Module, Depth, State, (Goal = Head, Counted ; Others)) :-
    depth_counted(Body, Module, Depth, State, Counted), counted_clauses(Clauses, Goal, Module, Depth, State, Others).
