:- module(loops, [times/2, count_if/3, ticks/1]).
:- meta_predicate times(+, 1), count_if(1, +, -).
:- dynamic tick/1.

times(N, Goal) :- forall(between(1, N, I), helper(Goal, I)).

helper(Goal, I) :- assertz(tick(I)), call(Goal, I).

count_if(Test, List, N) :- include(Test, List, Passed), length(Passed, N).

ticks(Ts) :- findall(T, tick(T), Ts).
