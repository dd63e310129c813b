:- module(domain, [domain/2]).

domain(X, Values) :- var(Values), !, get_attr(X, domain, Values).
domain(X, List) :- list_to_ord_set(List, Values), put_attr(Y, domain, Values), X = Y.

attr_unify_hook(Values, Other) :-
    (   get_attr(Other, domain, More)
    ->  ord_intersection(Values, More, Common),
        ( Common = [Only] -> Other = Only ; Common \== [], put_attr(Other, domain, Common) )
    ;   var(Other)
    ->  put_attr(Other, domain, Values)
    ;   ord_memberchk(Other, Values)
    ).

attribute_goals(X) --> { get_attr(X, domain, Values) }, [domain(X, Values)].
