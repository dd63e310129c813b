% Both Prologs run this. It prints the CPU seconds that a goal takes, or that one of many runs of it takes.
cpu_seconds(Goal, Seconds) :-
    statistics(process_cputime, Start),
    once(Goal),
    statistics(process_cputime, End),
    Seconds is End - Start.

print_once(Goal) :- cpu_seconds(Goal, Seconds), format("~e~n", [Seconds]).

print_each(Goal) :- once(Goal), print_each(Goal, 1).

print_each(Goal, Runs) :-
    cpu_seconds(forall(between(1, Runs, _), Goal), Seconds),
    (   Seconds < 0.3
    ->  More is 2 * Runs, print_each(Goal, More)
    ;   Each is Seconds / Runs, format("~e~n", [Each])
    ).

% A thousand look-ups on each argument of the table that the benchmark writes.
look_up :-
    forall(between(1, 1000, N), item(N, _, _, _)),
    forall(between(1, 1000, N), (atom_concat('Item ', N, Name), item(_, Name, _, _))),
    forall(between(1, 1000, N), (Price is N + 0.5, item(_, _, Price, _))),
    forall(between(1, 1000, N), (atom_concat(code, N, Code), item(_, _, _, Code))).
