% What programs call to tune SWI-Prolog's speed, memory or debugger. None of it changes an answer.
:- module(tuning, [
    det/1, mode/1, non_terminal/1, compile_predicates/1, license/1, license/2, set_prolog_stack/2, debug/0, nodebug/0,
    notrace/0, catch_with_backtrace/3, concurrent_maplist/2, concurrent_maplist/3, concurrent_maplist/4,
    concurrent_forall/2, with_mutex/2, predicate_options/3
]).
:- meta_predicate
    catch_with_backtrace(0, ?, 0), concurrent_maplist(1, ?), concurrent_maplist(2, ?, ?),
    concurrent_maplist(3, ?, ?, ?), concurrent_forall(0, 0), with_mutex(+, 0).

det(_).
mode(_).
non_terminal(_).
compile_predicates(_).
predicate_options(_, _, _).
license(_).
license(_, _).
set_prolog_stack(_, _).
debug.
nodebug.
notrace.

catch_with_backtrace(Goal, Catcher, Recovery) :- catch(Goal, Catcher, Recovery).

concurrent_maplist(Goal, As) :- maplist(Goal, As), !.
concurrent_maplist(Goal, As, Bs) :- maplist(Goal, As, Bs), !.
concurrent_maplist(Goal, As, Bs, Cs) :- maplist(Goal, As, Bs, Cs), !.
concurrent_forall(Condition, Action) :- forall(Condition, Action).

with_mutex(_, Goal) :- once(Goal).
