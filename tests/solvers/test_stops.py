"""A stop at any moment gives the best that had been found, in time, with a bound that is true."""

import json
import random
import threading
import time
from itertools import count

import psutil
import pytest

import hclp
from hclp.engine.limits import Limits
from hclp.solvers import worker
from tests.asking import program_of, run_command

PROGRAM = """
    colours(N, K, Seed, L) :-
        length(L, N), L ins 1..K, T =.. [t|L],
        findall(I-J-W, (between(1, N, I), between(1, N, J), I < J, W is (I * J * Seed + I) mod 17 - 7, W > 0), Es),
        maplist(edge(T), Es).
    edge(T, I-J-W) :- arg(I, T, X), arg(J, T, Y), ( W > 7 -> strong X #\\= Y weight W ; weak abs(X - Y) #> 1 weight W ).
    spread(N, Seed, L) :- numlist(1, N, Is), maplist(point(Seed), Is, L), clear(L).
    point(Seed, I, X) :- Wish is I * Seed mod 23, weak X = Wish weight I.
    clear([]).
    clear([X|Xs]) :- maplist(apart(X), Xs), clear(Xs).
    apart(X, Y) :- required (X + 6 =< Y ; Y + 6 =< X).
    ruler(N, L, End) :-
        length(L, N), L ins 0..900, chain(L, #<), last(L, End), gaps(L, Gaps), all_different(Gaps), lexicographic([End-min]).
    gaps([], []).
    gaps([X|Xs], Gaps) :- maplist(gap(X), Xs, Own), gaps(Xs, Rest), append(Own, Rest, Gaps).
    gap(X, Y, Gap) :- Gap #= Y - X.
"""
HARD = [
    ("colours(45, 5, {seed}, L)", "unsatisfied_weight"),
    ("colours(45, 5, {seed}, L)", "weighted_sum"),
    ("colours(45, 5, {seed}, L)", "satisfied_count"),
    ("colours(30, 4, {seed}, L), colours(30, 4, 3, M), weak Z = 1", "least_squares"),
    ("best(colours(45, 5, {seed}, L))", "unsatisfied_weight"),
    ("spread(16, {seed}, L)", "weighted_sum"),
    ("ruler(13, L, End)", None),
]


def standing(answer):
    sign = -1 if answer.score.comparator.startswith("satisfied") else 1
    return [sign * amount for amount in answer.score.values()], answer.values.get("End", 0)


@pytest.mark.parametrize(("goal", "comparator"), HARD)
def test_a_stop_by_the_clock(goal, comparator):
    chance, program = random.Random(goal), program_of(PROGRAM)
    for seed, is_interrupt in ((5, True), (6, False), (7, True)):
        found, moment = [], chance.uniform(0.05, 1.5)
        options = {"comparator": comparator, "time_limit": None if is_interrupt else moment}
        query = program.query(goal.format(seed=seed), on_improvement=found.append, **options)
        timer = threading.Timer(moment, query.interrupt if is_interrupt else lambda: None)
        started = time.monotonic()
        timer.start()
        given = list(query)
        assert time.monotonic() - started < moment + 2
        assert query.stopped == ("interrupt" if is_interrupt else "time_limit")
        assert sorted(map(standing, found), reverse=True) == list(map(standing, found))
        if found:
            assert [answer.proven for answer in given] == [False]
            assert standing(given[0]) <= standing(found[-1])


@pytest.mark.parametrize(
    "comparator", [name for name in hclp.OPTIONS["comparator"] if name != "locally_metric"]
)
@pytest.mark.parametrize(
    "goal", ["colours(7, 3, 5, L)", "(colours(4, 3, 5, L) ; colours(6, 3, 2, L)), weak Z = 1"]
)
def test_a_stop_at_each_look_at_the_limits(goal, comparator, monkeypatch):
    program = program_of(PROGRAM)
    reached, looks, last = Limits.reached, count(), [float("inf")]

    def looking(limits):
        limits.interrupted |= next(looks) >= last[0]
        return reached(limits)

    monkeypatch.setattr(Limits, "reached", looking)
    best = next(program.query(goal, comparator=comparator))
    every = next(looks)
    for last[0] in sorted({*range(every - 6, every), *random.Random(1).sample(range(every), 6)}):
        found, looks = [], count()
        answer = next(program.query(goal, comparator=comparator, on_improvement=found.append), None)
        assert answer is not None or not found
        if answer is not None and not comparator.startswith("locally"):
            assert standing(best) <= standing(answer) <= standing((found or [answer])[-1])
            assert not answer.proven or standing(answer) == standing(best)
            if (bound := answer.bound) is not None:
                assert answer.score[bound.level] == bound.found
                assert (
                    min(bound.found, bound.limit) <= best.score[bound.level] <= max(bound.found, bound.limit)
                )


def stopped_with_a_bound(goal, **options):
    """The answer once the progress line has a bound that took some proof."""
    query = program_of(PROGRAM).query(goal, workers=2, **options)

    def watch():
        while not query.finished and not (query.progress.bound and query.progress.bound.limit):
            time.sleep(0.01)
        lines.append(str(query.progress))
        query.interrupt()

    lines = []
    threading.Thread(target=watch, daemon=True).start()
    [answer] = query
    return answer, lines[0]


def test_an_unproven_answer_shows_its_score_and_bound():
    answer, line = stopped_with_a_bound(
        "colours(45, 5, 5, L), L = [_F|_], strong _F = 9 ; fail", comparator="weighted_sum"
    )
    bound = answer.bound
    assert 0 < bound.limit < bound.found == answer.score[bound.level]
    assert answer.report().endswith(f"% score: {answer.score}; {bound.level} cannot be below {bound.limit}\n")
    assert json.loads(answer.to_json())["bound"] == {
        "level": bound.level,
        "order": None,
        "found": bound.found,
        "limit": bound.limit,
    }
    assert "best so far: strong" in line
    assert "cannot be below" in line


def test_an_order_has_a_bound_too():
    answer, _ = stopped_with_a_bound("ruler(11, L, End)")
    assert (answer.bound.order, answer.bound.found) == (1, answer["End"])
    assert 10 <= answer.bound.limit <= 72 <= answer["End"]


def test_a_derivation_that_was_not_reached_might_violate_nothing():
    answer, _ = stopped_with_a_bound(
        "colours(45, 5, 5, L), L = [_F|_], strong _F = 9 ; L = [], strong 1 = 2", comparator="weighted_sum"
    )
    assert answer.bound.limit == 0


def deaf(tell, seconds):
    tell("found")
    time.sleep(seconds)


def greedy(tell):
    held = []
    while True:
        held.append(bytes(range(256)) * 40_000)
        time.sleep(0.01)


def workers():
    return {child.pid for child in psutil.Process().children() if child.status() != psutil.STATUS_ZOMBIE}


def test_a_solver_that_will_not_stop_is_ended_and_loses_nothing():
    worker._end_all()
    limits, heard, before = Limits(), [], workers()
    with pytest.raises(hclp.engine.errors.Stopped):
        worker.call(limits, lambda news: heard.append(news) or setattr(limits, "interrupted", True), deaf, 60)
    assert (heard, workers()) == (["found"], before)


def test_a_solver_cannot_escape_the_memory_limit():
    limits = Limits()
    limits.spare_bytes = 100 << 20
    with pytest.raises(worker.OutOfMemory):
        worker.call(limits, print, greedy)


def test_the_memory_limit_gives_the_best_so_far(monkeypatch):
    found = []
    monkeypatch.setattr(worker, "resident", lambda process: 2**40 if found else 0)
    query = program_of(PROGRAM).query("colours(45, 5, 5, L)", on_improvement=found.append)
    assert [answer.proven for answer in query] == [False]
    assert (query.stopped, query.report()) == (
        "memory_limit",
        "% stopped by the memory limit; there may be other answers\n",
    )


def test_a_solver_that_crashes_is_an_error_and_the_next_query_works():
    program = program_of(PROGRAM)

    def crash(answer):
        for child in psutil.Process().children():
            child.kill()

    with pytest.raises(hclp.QueryError, match="could not prove"):
        next(program.query("colours(45, 5, 5, L)", on_improvement=crash))
    assert next(program.query("colours(7, 3, 5, L)")).proven


def test_stats_name_the_solver_and_the_reason(tmp_path):
    (tmp_path / "p.hclp").write_text(PROGRAM)
    lines = run_command(
        "run", tmp_path / "p.hclp", "-g", "colours(7, 3, 5, _), weak X = 1", "--stats", "--workers", 2
    ).stdout
    assert "; 1 part by CP-SAT, as " in lines
    assert "; 1 part by the stores' search, and not by an outside solver, as it has no finite domain" in lines


def test_an_answer_of_racing_solvers_is_explained():
    answer = next(program_of(PROGRAM).query("colours(12, 3, 5, L)", workers=2))
    assert not any("found again" in remark for remark in answer.explain(time_limit=1).remarks)


@pytest.mark.parametrize("workers", [0, 1.5, "many"])
def test_a_bad_number_of_workers(workers):
    with pytest.raises(hclp.QueryError, match="expected a number of workers from 1 to 256"):
        hclp.Program().query("true", workers=workers)


@pytest.mark.parametrize("name", ["on_improvement", "trace"])
def test_a_listener_that_is_no_function(name):
    with pytest.raises(hclp.ConversionError, match="a function"):
        hclp.Program().query("true", **{name: 3})
