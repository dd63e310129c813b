:- module(clocks, [
    time/1, call_time/2, statistics/0, statistics/2, sleep/1, call_with_time_limit/2,
    garbage_collect/0, garbage_collect_atoms/0, trim_stacks/0
]).
:- use_foreign_library(clocks).
:- meta_predicate time(0), call_time(0, -).

time(Goal) :-
    '$clocks'(Start),
    (   catch(Goal, Ball, ('$report_time'(Start), throw(Ball)))
    *-> '$report_time'(Start)
    ;   '$report_time'(Start), fail
    ).

call_time(Goal, time(Cpu, Wall)) :-
    '$clocks'(clocks(Cpu0, Wall0)),
    call(Goal),
    '$clocks'(clocks(Cpu1, Wall1)),
    Cpu is Cpu1 - Cpu0,
    Wall is Wall1 - Wall0.

statistics :- '$clocks_at_start'(Start), '$report_time'(Start).

garbage_collect.
garbage_collect_atoms.
trim_stacks.
