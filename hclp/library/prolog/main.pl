:- module(main, [main/0]).

main :-
    (   current_predicate(user:main/1)
    ->  current_prolog_flag(argv, Words), ( Words = [_|Arguments] -> true ; Arguments = [] ), user:main(Arguments)
    ;   throw(error(existence_error(procedure, main/0), main/0))
    ).
