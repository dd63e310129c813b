:- module(tracing, [call_traced/1, call_traced/2]).

:- meta_predicate call_traced(0), call_traced(0, +).

call_traced(Goal) :- system:call_traced(Goal, []).

% The names are kept out of the goals, where bagof/3 and lambdas would see their variables.
call_traced(Goal, Options) :-
    must_be(list, Options),
    ( memberchk(variable_names(Names), Options) -> true ; Names = [] ),
    b_setval('$traced_names', Names),
    traced_call(0, Goal).

traced_call(Depth, Goal) :-
    must_be(callable, Goal),
    traced_body(Goal, Depth, Body),
    call(Body).

% Control constructs stay as they are, so that a cut means what it did.
traced_body(Goal, Depth, system:traced_call(Depth, Goal)) :- var(Goal), !.
traced_body(!, _, !) :- !.
traced_body(true, _, true) :- !.
traced_body(Module:Goal, Depth, Body) :- Module == user, !, traced_body(Goal, Depth, Body).
traced_body(Goal, Depth, Body) :-
    Goal =.. [Control, A, B], memberchk(Control, [',', ;, ->, *->]), !,
    traced_body(A, Depth, TracedA),
    traced_body(B, Depth, TracedB),
    Body =.. [Control, TracedA, TracedB].
traced_body(Goal, Depth, system:traced_ports(Depth, Goal)).

traced_ports(Depth, Goal) :-
    traced_port(call, Depth, Goal),
    Deeper is Depth + 1,
    traced_resolvent(Goal, Deeper, Resolvent),
    call_cleanup(Resolvent, Done = true),
    (   Done == true
    ->  !, traced_port(exit, Depth, Goal)
    ;   ( traced_port(exit, Depth, Goal) ; traced_port(redo, Depth, Goal), fail )
    ).
traced_ports(Depth, Goal) :- traced_port(fail, Depth, Goal), fail.

traced_port(Port, Depth, Goal) :-
    b_getval('$traced_names', Names),
    Indent is 2 * min(Depth, 20),
    format(user_output, "~N% ~*c~w ", [Indent, 32, Port]),
    write_term(user_output, Goal, [quoted(true), max_depth(12), spacing(next_argument), variable_names(Names)]),
    nl(user_output).

% A predicate of the program becomes the disjunction of its matching clauses. Any other is called, with
% the goals among its arguments traced.
traced_resolvent(Goal, Depth, Resolvent) :-
    traced_is_own(Goal), !,
    (   traced_is_opaque(Goal)
    ->  Resolvent = Goal
    ;   copy_term_nat(Goal, Pattern),
        findall(Pattern-Body, clause(Pattern, Body), Clauses),
        traced_clauses(Clauses, Goal, Depth, Resolvent)
    ).
traced_resolvent(Goal, Depth, Resolvent) :-
    Goal =.. [Name|Arguments],
    length(Arguments, Arity),
    traced_arguments(Name, Arity, Positions), !,
    foldl(system:traced_argument(Positions, Depth), Arguments, Traced, 1, _),
    Resolvent =.. [Name|Traced].
traced_resolvent(Goal, _, Goal).

traced_is_own(Goal) :- functor(Goal, Name, Arity), current_predicate(Name/Arity).

% Facts have no steps to show, and the clauses of a table or of another module do not mean the same here.
traced_is_opaque(Goal) :- predicate_property(Goal, tabled).
traced_is_opaque(Goal) :- predicate_property(Goal, imported_from(_)).
traced_is_opaque(Goal) :-
    copy_term_nat(Goal, Pattern),
    \+ ( catch(clause(Pattern, Body), error(permission_error(_, _, _), _), fail), Body \== true ).

traced_clauses([], _, _, fail).
traced_clauses([Head-Body|Clauses], Goal, Depth, Resolvent) :-
    traced_body(Body, Depth, Traced),
    (   Clauses == []
    ->  Resolvent = (Goal = Head, Traced)
    ;   Resolvent = (Goal = Head, Traced ; Rest),
        traced_clauses(Clauses, Goal, Depth, Rest)
    ).

traced_arguments(Name, Arity, [1]) :-
    Arity =< 6,
    memberchk(Name, [\+, not, once, ignore, call, best, maplist, foldl, include, exclude, partition]).
traced_arguments(Name, Arity, [2]) :-
    memberchk(Name/Arity, [findall/3, findall/4, bagof/3, setof/3, aggregate_all/3, limit/2]).
traced_arguments(forall, 2, [1, 2]).
traced_arguments(catch, 3, [1, 3]).

traced_argument(Positions, Depth, Argument, Traced, Position, Next) :-
    Next is Position + 1,
    ( memberchk(Position, Positions) -> traced_closure_of(Argument, Depth, Traced) ; Traced = Argument ).

traced_closure_of(Closure, Depth, Variable^Traced) :-
    nonvar(Closure), Closure = Variable^Goal, !,
    traced_closure_of(Goal, Depth, Traced).
traced_closure_of(Closure, Depth, system:traced_call(Depth, Closure)).

traced_call(Depth, Closure, A) :- traced_apply(Depth, Closure, [A]).
traced_call(Depth, Closure, A, B) :- traced_apply(Depth, Closure, [A, B]).
traced_call(Depth, Closure, A, B, C) :- traced_apply(Depth, Closure, [A, B, C]).
traced_call(Depth, Closure, A, B, C, D) :- traced_apply(Depth, Closure, [A, B, C, D]).
traced_call(Depth, Closure, A, B, C, D, E) :- traced_apply(Depth, Closure, [A, B, C, D, E]).

traced_apply(Depth, Closure, More) :-
    must_be(callable, Closure),
    (   Closure = _:_
    ->  Goal =.. [call, Closure|More], call(Goal)
    ;   Closure =.. Parts, append(Parts, More, All), Goal =.. All, traced_call(Depth, Goal)
    ).
