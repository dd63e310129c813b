"""Programs with too many derivations to try. Their optima come from dynamic programming."""

from itertools import islice

import pytest

import hclp
from hclp.hierarchy.replaying import Replaying
from tests.asking import interrupt_during, program_of, run_command
from tests.folding.forcing import outcome

RULES = """\
mass(I, W) :- W is 7 + I * 29 mod 43.
worth(I, V) :- V is 3 + I * I * 5 mod 37.
miss(I) :- worth(I, V), weak fail weight V.

summed([], [], 0).
summed([I|Is], [I|P], L) :- summed(Is, P, R), mass(I, W), L is R + W.
summed([I|Is], P, L) :- miss(I), summed(Is, P, L).

spending([], _, []).
spending([I|Is], Left, [I|P]) :- mass(I, W), W =< Left, Rest is Left - W, spending(Is, Rest, P).
spending([I|Is], Left, P) :- miss(I), spending(Is, Left, P).

stated([], [], 0).
stated([I|Is], [I|P], L) :- mass(I, W), required L = R + W, stated(Is, P, R).
stated([I|Is], P, L) :- miss(I), stated(Is, P, L).

sub([], []).
sub([X|Xs], [X|Ys]) :- sub(Xs, Ys).
sub([_|Xs], Ys) :- sub(Xs, Ys).

either(I, Taken, W) :- ( Taken = 1, mass(I, W) ; Taken = 0, W = 0, miss(I) ).
tenths(I, Taken, W) :- either(I, Taken, Whole), W is Whole * 0.1.

bag(P) :- numlist(1, 40, Is), summed(Is, P, L), L =< 400.
"""
ITEMS = range(1, 41)


def mass(item):
    return 7 + item * 29 % 43


def worth(item):
    return 3 + item * item * 5 % 37


def least_missed(room=400, items=ITEMS):
    most = [0] * (room + 1)
    for item in items:
        for left in range(room, mass(item) - 1, -1):
            most[left] = max(most[left], most[left - mass(item)] + worth(item))
    return sum(map(worth, ITEMS)) - most[room]


@pytest.mark.parametrize(
    "goal",
    [
        "summed(_Is, P, _L), _L =< 400",
        "spending(_Is, 400, P)",
        "required _L =< 400, stated(_Is, P, _L)",
        "maplist(either, _Is, P, _Ws), sum_list(_Ws, _L), _L =< 400",
        "maplist(tenths, _Is, P, _Ws), sum_list(_Ws, _L), _L < 40.05",
        "sub(_Is, P), aggregate_all(sum(_W), (member(_I, P), mass(_I, _W)), _L), _L =< 400,"
        " every((member(_J, _Is), worth(_J, _V)), weak memberchk(_J, P) weight _V)",
        "best(bag(P))",
    ],
)
def test_each_way_to_write_a_knapsack(goal):
    answer = next(program_of(RULES).query(f"numlist(1, 40, _Is), {goal}"))
    assert (answer.score["weak"], answer.proven) == (least_missed(), True)


def test_an_order_and_criteria():
    goal = "numlist(1, 40, _Is), sub(_Is, _P), maplist(mass, _P, _Ws), sum_list(_Ws, L), maplist(worth, _P, _Vs), sum_list(_Vs, V)"
    program, all_worth = program_of(RULES), sum(map(worth, ITEMS))
    answer = next(program.query(f"{goal}, L =< 400, lexicographic([V-max])"))
    assert answer["V"] == all_worth - least_missed()
    front = program.query(f"{goal}, L =< 30, criterion(l, L, min), criterion(v, V, max)")
    lightest = {all_worth - least_missed(room): room for room in range(30, -1, -1)}
    assert {(answer["V"], answer["L"]) for answer in front} == set(lightest.items())


def test_choices_after_a_side_effect_fold_and_it_happens_once_each(capsys):
    goal = "member(Room, [300, 400, 350]), write(Room), nl, numlist(1, 40, _Is), spending(_Is, Room, _)"
    [answer] = program_of(RULES).query(goal)
    assert (answer["Room"], answer.score["weak"]) == (400, least_missed())
    assert capsys.readouterr().out == "300\n400\n350\n"


@pytest.mark.parametrize("before", ["true", "member(R, [1, 2, 0]), write(R), weak R > 0"])
def test_countless_ties_come_one_at_a_time(before):
    goal = f"{before}, numlist(1, 60, _Is), sub(_Is, P), length(P, N), weak N = 30, strong N < 21"
    found = list(islice(program_of(RULES).query(goal), 8))
    assert len(set(map(str, found))) == 8
    assert all(answer.proven and answer["N"] < 21 and answer.score["weak"] == 1 for answer in found)


@pytest.mark.parametrize("limit", ["L < 0", "L =:= 3", "required L = 3"])
def test_no_derivation_at_all(limit):
    query = program_of(RULES).query(f"numlist(1, 40, _Is), summed(_Is, _, L), {limit}")
    assert list(query) == [] and query.stopped is None
    assert not query.explain_failure().complete


def test_improvements_are_derivations_of_the_program():
    heard = []
    answer = next(program_of(RULES).query("bag(P)", on_improvement=heard.append))
    scores = [own.score["weak"] for own in heard]
    assert scores == sorted(set(scores), reverse=True) and scores[-1] == answer.score["weak"]
    for own in heard:
        assert not own.proven and sum(map(mass, own["P"])) <= 400
        assert own.score["weak"] == sum(worth(item) for item in ITEMS if item not in own["P"])


def test_a_stop_keeps_the_best_so_far():
    query = program_of(RULES).query("bag(P)", on_improvement=lambda answer: query.interrupt())
    answer = next(query)
    assert query.stopped == "interrupt" and not answer.proven and sum(map(mass, answer["P"])) <= 400
    assert (answer.bound.limit if answer.bound else 0) <= least_missed() <= answer.score["weak"]


def test_a_stop_before_the_solver_has_answered_is_not_a_failure(monkeypatch):
    query = program_of(RULES).query("bag(P)")
    interrupt_during(monkeypatch, query)
    assert not any(answer.proven for answer in query) and query.stopped == "interrupt"


def test_explanations_speak_of_the_clauses():
    answer = next(program_of(RULES).query("bag(P)"))
    left_out = min(set(ITEMS) - set(answer["P"]))
    explanation = str(answer.explain())
    assert f" at text:3 in miss({left_out})" in explanation and "second: P = [" in explanation
    others = [item for item in ITEMS if item != left_out]
    with_it = least_missed(400 - mass(left_out), others) - worth(left_out)
    for goal in (f"memberchk({left_out}, P)", f"member(X, P), X =:= {left_out}"):
        why = answer.why_not(goal)
        assert (why.verdict, why.answer.score["weak"], why.answer.proven) == ("worse", with_it, True)


@pytest.mark.parametrize(
    ("goal", "named"),
    [
        ("summed(_Is, P, _L), _L =< 400, assertz(seen(P))", "assertz/1"),
        ("maplist(either, _Is, _Ts, _Ws), msort(_Ws, [_, _W|_]), weak _W = 1", "msort/2"),
    ],
)
def test_what_prevents_folding_is_named(goal, named):
    program = program_of(RULES + "\n:- dynamic seen/1.")
    query = program.query(f"numlist(1, 40, _Is), {goal}", time_limit=1)
    printed = "".join(answer.report() for answer in query) + query.report()
    assert "tried one by one" in printed and named in printed
    assert named in str(query.progress)


def test_an_error_in_some_derivation_is_still_raised():
    goal = "numlist(1, 12, _Is), maplist(either, _Is, _Ts, _), sum_list(_Ts, _N), _ is 1 // (_N - 1), weak _N = 99"
    with pytest.raises(hclp.QueryError, match="zero"):
        list(program_of(RULES).query(goal, comparator="satisfied_count"))


def test_the_statistics_count_what_was_folded(tmp_path):
    (path := tmp_path / "bag.hclp").write_text(RULES)
    run = run_command("run", path, "--stats", "-g", "bag(_)")
    assert f"up to {2**40:,} derivations folded" in run.stdout + run.stderr


GRAPH = """
edge(A, B, C) :- between(1, 3, D), B is A + D, C is 1 + (A * 7 + B * B * 3) mod 17.
wished(N, N, [N]).
wished(N, A, [A|P]) :- A < N, edge(A, B, C), weak fail weight C, wished(N, B, P).
added(N, N, 0).
added(N, A, D) :- A < N, edge(A, B, C), added(N, B, Rest), D is Rest + C.
"""


@pytest.mark.parametrize("goal", ["wished(150, 0, _)", "added(150, 0, D), weak fail weight D"])
def test_a_shortest_path(goal):
    least = [0]
    for b in range(1, 151):
        least.append(min(least[a] + 1 + (a * 7 + b * b * 3) % 17 for a in range(max(0, b - 3), b)))
    answer = next(program_of(GRAPH).query(goal))
    assert (answer.score["weak"], answer.proven) == (least[150], True)


@pytest.mark.parametrize(
    ("rules", "goal"),
    [
        ("g([]) --> []. g([I|Is]) --> {either(I, _, W)}, [W], g(Is).", "phrase(g(_Is), _Ws)"),
        (
            "put(I, A, B) :- either(I, _, W), put_assoc(I, A, W, B).",
            "foldl(put, _Is, t, _A), assoc_to_values(_A, _Ws)",
        ),
        (
            'named(I, N, W) :- either(I, T, W), format(atom(N), "~w-~w", [I, T]).',
            "maplist(named, _Is, _, _Ws)",
        ),
        (
            "guarded(I, W) :- member(T, [0, 1]), mass(I, M), worth(I, V), W is T * M, Lost is V - 2 * T * V,"
            " ( Lost > 0 -> weak fail weight Lost ; true ).",
            "maplist(guarded, _Is, _Ws)",
        ),
    ],
)
def test_grammars_assocs_names_and_guarded_weights(rules, goal):
    query = program_of(RULES + rules).query(f"numlist(1, 40, _Is), {goal}, sum_list(_Ws, _L), _L =< 400")
    answer = next(query)
    assert (answer.score["weak"], answer.proven) == (least_missed(), True)


def test_a_weight_that_is_negative_in_some_derivation_is_still_an_error():
    goal = "numlist(1, 9, _Is), maplist(either, _Is, _Ts, _), sum_list(_Ts, _N), weak fail weight _N - 1"
    (found, _), _ = outcome(RULES, goal, is_forced=True, comparator="satisfied_weight")
    assert "at least 0" in found[-1]


@pytest.mark.parametrize(
    ("goal", "printed"),
    [
        ("member(X, [1, 2, 3]), write(X), (X > 1 -> ! ; true), weak X = 3", "12"),
        ("member(X, [1, 2, 3]), weak X = 1, shown(X)", "123"),
        ("write(0), member(X, [1, 2, 3]), weak X = 1, G = shown(X), G", "0123"),
    ],
)
def test_the_points_where_folding_may_start_hide_no_cut_or_side_effect(goal, printed, capsys):
    list(program_of("shown(X) :- write(X), X > 0.").query(goal))
    assert capsys.readouterr().out == printed


def test_a_stop_while_ties_are_listed_keeps_the_optimum(monkeypatch):
    query, each_tie = program_of(RULES).query("bag(P)"), Replaying._each_tie

    def interrupted(*arguments):
        for tie in each_tie(*arguments):
            query.interrupt()
            yield tie

    monkeypatch.setattr(Replaying, "_each_tie", interrupted)
    assert next(query).score["weak"] == least_missed()
