% STRIPS planning by iterative deepening.
action(move(B, From, To), [clear(B), clear(To), on(B, From)], [clear(From), on(B, To)], [clear(To), on(B, From)]) :-
    block(B), object(To), To \== B, object(From), From \== To, From \== B.

block(a). block(b). block(c).
object(X) :- block(X) ; member(X, [p1, p2, p3]).

plan(State, Goal, _, []) :- ord_subset(Goal, State).
plan(State, Goal, Visited, [A|As]) :-
    action(A, Pre, Add, Del),
    subset(Pre, State),
    subtract(State, Del, S1), union(Add, S1, S2), sort(S2, Next),
    \+ memberchk(Next, Visited),
    plan(Next, Goal, [Next|Visited], As).

main :-
    list_to_ord_set([on(c, a), on(a, p1), on(b, p2), clear(c), clear(b), clear(p3)], Start),
    sort([on(a, b), on(b, c)], Goal),
    length(Plan, N),
    format("trying depth ~w~n", [N]),
    plan(Start, Goal, [Start], Plan), !,
    forall(member(move(B, F, T), Plan), format("move ~a from ~a to ~a~n", [B, F, T])).
:- initialization(main).
