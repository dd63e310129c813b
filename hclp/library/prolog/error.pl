:- module(error, [
    must_be/2, is_of_type/2, type_error/2, domain_error/2, existence_error/2, instantiation_error/1
]).

type_error(Type, Found) :- throw(error(type_error(Type, Found), _)).
domain_error(Domain, Found) :- throw(error(domain_error(Domain, Found), _)).
existence_error(Kind, Missing) :- throw(error(existence_error(Kind, Missing), _)).
instantiation_error(_) :- throw(error(instantiation_error, _)).

must_be(Type, Term) :- ( is_of_type(Type, Term) -> true ; complain(Type, Term) ).

complain(var, Term) :- !, throw(error(uninstantiation_error(Term), _)).
complain(Type, Term) :- ( var(Term) ; Type == ground ; Type == list, open_list(Term) ), !, instantiation_error(Term).
complain(list(Type), Term) :- !, must_be(list, Term), member(Item, Term), must_be(Type, Item), fail.
complain(Type, Term) :- ( Type = oneof(_) ; Type = between(_, _), number(Term) ), !, domain_error(Type, Term).
complain(Type, Term) :- ( Type = nonneg ; Type = positive_integer ; Type = between(_, _) ), \+ integer(Term), !,
    type_error(integer, Term).
complain(Type, Term) :- type_error(Type, Term).

open_list(Term) :- ( var(Term) -> true ; Term = [_|Rest], open_list(Rest) ).

is_of_type(Type, _) :- var(Type), !, instantiation_error(Type).
is_of_type(any, _) :- !.
is_of_type(var, Term) :- !, var(Term).
is_of_type(nonvar, Term) :- !, nonvar(Term).
is_of_type(atom, Term) :- !, atom(Term).
is_of_type(atomic, Term) :- !, atomic(Term).
is_of_type(callable, Term) :- !, callable(Term).
is_of_type(compound, Term) :- !, compound(Term).
is_of_type(ground, Term) :- !, ground(Term).
is_of_type(number, Term) :- !, number(Term).
is_of_type(integer, Term) :- !, integer(Term).
is_of_type(float, Term) :- !, float(Term).
is_of_type(string, Term) :- !, string(Term).
is_of_type(nonneg, Term) :- !, integer(Term), Term >= 0.
is_of_type(positive_integer, Term) :- !, integer(Term), Term > 0.
is_of_type(boolean, Term) :- !, ( Term == true -> true ; Term == false ).
is_of_type(between(Low, High), Term) :- !, number(Term), Term >= Low, Term =< High.
is_of_type(oneof(Values), Term) :- !, nonvar(Term), \+ \+ memberchk(Term, Values).
is_of_type(list, Term) :- !, is_list(Term).
is_of_type(list(Type), Term) :- !, is_list(Term), \+ ( member(Item, Term), \+ is_of_type(Type, Item) ).
is_of_type(Type, _) :- existence_error(type, Type).
