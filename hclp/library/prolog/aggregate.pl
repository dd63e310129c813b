:- module(aggregate, [aggregate_all/3]).

aggregate_all(Operation, Goal, Result) :- must_be(callable, Operation), aggregated(Operation, Goal, Result).

aggregated(count, Goal, Count) :- !, findall(x, Goal, Found), length(Found, Count).
aggregated(sum(Term), Goal, Sum) :- !, findall(Term, Goal, Found), sum_list(Found, Sum).
aggregated(bag(Term), Goal, Bag) :- !, findall(Term, Goal, Bag).
aggregated(set(Term), Goal, Set) :- !, findall(Term, Goal, Bag), sort(Bag, Set).
aggregated(max(Term), Goal, Most) :- !, extreme(@>=, Term, x, Goal, Most, _).
aggregated(min(Term), Goal, Least) :- !, extreme(@=<, Term, x, Goal, Least, _).
aggregated(max(Term, Of), Goal, max(Most, Witness)) :- !, extreme(@>=, Term, Of, Goal, Most, Witness).
aggregated(min(Term, Of), Goal, min(Least, Witness)) :- !, extreme(@=<, Term, Of, Goal, Least, Witness).
aggregated(Operation, _, _) :- domain_error(aggregate_operation, Operation).

% Expressions are compared by value, and anything else by the standard order.
extreme(Order, Term, Of, Goal, Value, Witness) :-
    findall(Term-Of, Goal, Found),
    catch(findall(Number-Own, (system:member(Each-Own, Found), Number is Each), Pairs), error(type_error(_, _), _), Pairs = Found),
    sort(1, Order, Pairs, [Value-Witness|_]).
