:- module(aggregate, [
    aggregate/3, aggregate/4, aggregate_all/3, aggregate_all/4, foreach/2, free_variables/4, '$instances'/3
]).
:- use_foreign_library(aggregates).
:- meta_predicate
    aggregate(?, ^, -), aggregate(?, ?, ^, -), aggregate_all(?, 0, -), aggregate_all(?, ?, 0, -), foreach(0, 0).

aggregate_all(Template, Goal, Result) :-
    '$aggregate_template'(Template),
    (   running_aggregate(Template, Name, Term)
    ->  '$aggregate_running'(Name, Term, Goal, Result)
    ;   findall(Template, Goal, Instances), '$aggregate_instances'(Template, Instances, Result)
    ).

running_aggregate(count, sum, 1).
running_aggregate(sum(Term), sum, Term).
running_aggregate(max(Term), max, Term).
running_aggregate(min(Term), min, Term).

aggregate_all(Template, Discriminator, Goal, Result) :-
    '$aggregate_template'(Template),
    findall(Discriminator-Template, Goal, Found), sort(Found, Pairs), pairs_values(Pairs, Instances),
    '$aggregate_instances'(Template, Instances, Result).

aggregate(Template, Goal, Result) :-
    '$aggregate_template'(Template),
    bagof(Template, Goal, Instances),
    '$aggregate_instances'(Template, Instances, Result).

aggregate(Template, Discriminator, Goal, Result) :-
    '$aggregate_template'(Template),
    setof(Discriminator-Template, Goal, Pairs), pairs_values(Pairs, Instances),
    '$aggregate_instances'(Template, Instances, Result).

foreach(Generator, Goal) :-
    '$instances'(Generator, Goal, Goals),
    '$watch_copies'(Goal, Goals, Outer), maplist(call, Goals), '$watch_as_before'(Outer).

% A copy of Term for each solution of Generator. The variables that are not Generator's stay shared.
'$instances'(Generator, Term, Copies) :-
    term_variables(Generator, Own), term_variables(Own-Term, All), append(Own, Shared, All),
    copy_term_nat(Own-Shared-Term, Values-Slots-Pattern),
    findall(Slots-Pattern, (Generator, Values = Own), Found),
    maplist(sharing(Shared), Found, Copies).

sharing(Shared, Shared-Copy, Copy).

free_variables(Goal, Bound, Known, Free) :-
    free_in(Goal, Bound-Known, [], Newest), reverse(Newest, New), append(New, Known, Free).

free_in(Term, Bound, Known, Free) :-
    (   var(Term) -> ( sub_var(Term, Bound-Known) -> Free = Known ; Free = [Term|Known] )
    ;   quantified(Term, Own, Inside) -> free_in(Inside, Own-Bound, Known, Free)
    ;   Term =.. [_|Arguments], foldl(free_in_argument(Bound), Arguments, Known, Free)
    ).

free_in_argument(Bound, Term, Known, Free) :- free_in(Term, Bound, Known, Free).

quantified(\+ _, [], true).
quantified(not(_), [], true).
quantified(Own^Goal, Own, Goal).
quantified(setof(Own, Goal, Set), Own, Goal-Set).
quantified(bagof(Own, Goal, Bag), Own, Goal-Bag).
