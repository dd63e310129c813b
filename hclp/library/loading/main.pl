:- module(main, [main/0, argv_options/3]).

main :-
    (   current_predicate(user:main/1)
    ->  current_prolog_flag(argv, Words), ( Words = [_|Arguments] -> true ; Arguments = [] ), user:main(Arguments)
    ;   throw(error(existence_error(procedure, main/0), main/0))
    ).

argv_options([], [], []).
argv_options([Word|Words], Positional, Options) :-
    (   Word == '--' -> Positional = Words, Options = []
    ;   atom_concat('--', Written, Word) -> long_option(Written, Option), Options = [Option|More], argv_options(Words, Positional, More)
    ;   Positional = [Word|More], argv_options(Words, More, Options)
    ).

long_option(Written, Option) :-
    (   sub_atom(Written, Before, 1, After, =)
    ->  sub_atom(Written, 0, Before, _, Spelled), sub_atom(Written, _, After, 0, Text),
        ( atom_number(Text, Value) -> true ; Value = Text )
    ;   atom_concat('no-', Spelled, Written) -> Value = false
    ;   Spelled = Written, Value = true
    ),
    atomic_list_concat(Parts, -, Spelled), atomic_list_concat(Parts, '_', Name), Option =.. [Name, Value].
