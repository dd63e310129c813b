:- module(attributes, [
    put_attr/3, get_attr/3, del_attr/2, get_attrs/2, del_attrs/1, attvar/1, term_attvars/2,
    copy_term/3, when/2, frozen/2
]).
:- use_foreign_library(attributes).

% A module that has attribute_goals//1 says what its attribute means; it is asked on a copy.
copy_term(Term, Copy, Goals) :-
    '$copy_with_goals'(Term, Plain, Raw),
    (   memberchk(put_attr(_, _, _), Raw)
    ->  findall(Plain-Described, once(attribute_descriptions(Raw, Described)), [Attributed]),
        copy_term_nat(Attributed, Copy-Goals)
    ;   Copy = Plain,
        Goals = Raw
    ).

attribute_descriptions(Raw, Described) :-
    maplist(restore_attribute, Raw),
    foldl(describe_attribute, Raw, Described, []).

restore_attribute(put_attr(Variable, Module, Value)) :- !, put_attr(Variable, Module, Value).
restore_attribute(_).

describe_attribute(put_attr(Variable, Module, _), Goals, Rest) :-
    current_predicate(Module:attribute_goals/3),
    Module:attribute_goals(Variable, Goals, Rest),
    !.
describe_attribute(Goal, [Goal|Rest], Rest).
