:- module(record, [record/1, op(1150, fx, record)]).
:- meta_predicate record(:).

record(Declared) :-
    strip_module(Declared, Module, Shapes), comma_list(Shapes, Each),
    findall(Clause, ( member(Shape, Each), record_clause(Shape, Clause) ), Clauses),
    forall(member((Head :- _), Clauses), ( functor(Head, Name, Arity), functor(Any, Name, Arity), retractall(Module:Any) )),
    forall(member(Clause, Clauses), assertz(Module:Clause)).

record_clause(Shape, (Head :- Body)) :-
    must_be(compound, Shape), Shape =.. [Name|Written], maplist(record_field, Written, Fields),
    record_rule(Name, Fields, Parts, Arguments, Body),
    atomic_list_concat(Parts, '_', Predicate), Head =.. [Predicate|Arguments].

record_field(Written, field(Name, Type, Default)) :-
    must_be(nonvar, Written),
    ( Written = (Typed = Default) -> true ; Typed = Written ),
    ( Typed = Name:Type -> true ; Name = Typed, Type = any ),
    must_be(atom, Name).

% The words of a predicate's name, its arguments and its body.
record_rule(Name, Fields, [default, Name], [Record], true) :-
    maplist(arg(3), Fields, Defaults), Record =.. [Name|Defaults].
record_rule(Name, Fields, [is, Name], [Term], (nonvar(Term), Term = Record, system:fit_fields(Fields, Values))) :-
    same_length(Fields, Values), Record =.. [Name|Values].
record_rule(Name, Fields, [make, Name], [Settings, Record], system:with_fields(Fields, Settings, Default, Record)) :-
    record_rule(Name, Fields, [default, Name], [Default], _).
record_rule(Name, Fields, [set, Name, fields], [Settings, Old, New], system:with_fields(Fields, Settings, Old, New)).
record_rule(Name, Fields, [set, Name, field], [Setting, Old, New], system:with_field(Fields, Setting, Old, New)).
record_rule(Name, Fields, Parts, Arguments, Body) :-
    nth1(Index, Fields, field(Field, Type, _)), length(Fields, Arity), functor(Record, Name, Arity),
    (   Parts = [Name, Field], Arguments = [Record, Value], arg(Index, Record, Value), Body = true
    ;   Parts = [Name, data], Arguments = [Field, Record, Value], arg(Index, Record, Value), Body = true
    ;   Parts = [set, Field, of, Name], Arguments = [Value, Record, New],
        with_argument(Index, Value, Record, New), Body = system:must_be(Type, Value)
    ).

fit_fields(Fields, Values) :- maplist(fits_field, Fields, Values).

fits_field(field(_, Type, _), Value) :- ( var(Value) -> true ; is_of_type(Type, Value) ).

with_fields(Fields, Settings, Old, New) :- foldl(with_field(Fields), Settings, Old, New).

with_field(Fields, Setting, Old, New) :-
    Setting =.. [Field, Value], once(nth1(Index, Fields, field(Field, Type, _))),
    must_be(Type, Value), with_argument(Index, Value, Old, New).

with_argument(Index, Value, Old, New) :-
    Old =.. [Name|Before], nth1(Index, Before, _, Others), nth1(Index, After, Value, Others), New =.. [Name|After].
