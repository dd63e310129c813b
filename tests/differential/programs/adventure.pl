% A text adventure that reads its commands as terms.
:- include(modules/rooms).
:- dynamic here/1, at/2.
:- discontiguous do/1.
:- multifile hint/1.

here(hall).
at(key, study).
at(spade, garden).

opposite(north, south).
opposite(east, west).
exit(A, D, B) :- door(A, D, B) ; door(B, O, A), opposite(O, D).

do(go(D)) :- here(A), exit(A, D, B), !, retract(here(A)), asserta(here(B)), do(look).
do(go(D)) :- format("You can't go ~w.~n", D).
do(look) :- here(R), room(R, Text), format("You are in ~s.~n", [Text]), forall(at(X, R), format("There is a ~w here.~n", X)).
carrying(Xs) :- findall(X, at(X, me), Xs).
do(take(X)) :- here(R), ( retract(at(X, R)) -> assertz(at(X, me)), writeln('Taken.') ; writeln("I don't see it.") ).
do(inventory) :- carrying(Xs), ( Xs == [] -> writeln(nothing) ; atomic_list_concat(Xs, ', ', A), writeln(A) ), ignore(hint(_)).

main :-
    open_string("look. go(west). go(north). take(key). take(key). go(. go(south). go(east). take(X). dance. inventory.", In),
    repeat,
    catch(read(In, Command), error(syntax_error(_), _), Command = mumble),
    (   Command == end_of_file
    ->  !, close(In), writeln('Bye.')
    ;   ( do(Command) -> true ; format("I can't ~w.~n", [Command]) ), fail
    ).
:- initialization(main).
