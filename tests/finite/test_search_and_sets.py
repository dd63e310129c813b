"""Stopped labelling, soft disjunctions, automata with counters, and FD sets."""

import random
from itertools import product

import pytest

from hclp.solvers.labelling import optimal
from hclp.solvers.store_search import disjunctions
from tests.asking import answers, error_of, program_of


def test_a_stopped_labelling_gives_its_best_so_far_as_not_proven(monkeypatch):
    goal = "length(Xs, 14), Xs ins 1..30, all_different(Xs), sum(Xs, #=, S), labeling([min(S), down], Xs)"
    query, improved = program_of().query(goal), optimal._Optimal._improved
    monkeypatch.setattr(optimal._Optimal, "_improved", lambda *own: query.interrupt() or improved(*own))
    [answer] = query
    assert (answer.proven, query.stopped) == (False, "interrupt")
    assert len(set(answer["Xs"])) == 14
    assert 105 < sum(answer["Xs"]) == answer["S"]


def test_labelling_by_an_objective_does_not_catch_errors_or_repeat():
    assert answers("X in 1..3, labeling([max(X), upto_ground], [X])") == ["X = 3.", "X = 2.", "X = 1."]
    assert "oops" in error_of("X in 1..3, freeze(X, (X < 3 ; throw(oops))), labeling([max(X)], [X])")


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "locally_predicate", "weighted_sum"])
def test_a_soft_disjunction_means_the_same_as_a_connective(monkeypatch, comparator):
    parts = [
        "X = 1",
        "X #> Y",
        "X + Y =:= 4",
        "(Y \\= 2, X < 3)",
        "C = red",
        "C \\= X",
        "C #= Y",
        "X = Y",
        "X / 2 = 1",
    ]
    for seed in range(12):
        chance = random.Random(seed)
        wishes = (f"{level} ({' ; '.join(chance.sample(parts, 2))})" for level in ["strong", "weak"] * 2)
        goal = "[X, Y] ins 1..3, C in [red, 2], X #=< Y, C #= red #==> X #= 3, " + ", ".join(wishes)
        found = answers(goal, comparator=comparator)
        with monkeypatch.context() as patch:
            patch.setattr(disjunctions, "with_connectives", lambda machine, problem: problem)
            assert sorted(found) == sorted(answers(goal, comparator=comparator)), goal


def test_soft_disjunctions_propagate():
    text = """ring(Xs) :- length(Xs, 40), Xs ins 1..4, Xs = [First|Rest], append(Rest, [First], Ys), maplist(link, Xs, Ys).
        link(X, Y) :- X #\\= Y, strong (X + Y #= 7 ; X > Y + 2), weak (X = 1 ; Y = 1)."""
    answer = next(program_of(text).query("ring(Xs)", comparator="locally_predicate", time_limit=60))
    assert answer.proven
    assert len(answer["Xs"]) == 40


def test_an_automaton_counts():
    arcs = "[arc(a, 0, a, [0, _M]), arc(a, 1, a, [_Run + 1, max(_M, _Run + 1)])]"
    goal = f"length(Xs, 5), automaton(_, _, Xs, [source(a), sink(a)], {arcs}, [_Run, _M], [0, 0], [_, 2]), label(Xs)"
    longest = {row: max(map(len, "".join(map(str, row)).split("0"))) for row in product((0, 1), repeat=5)}
    assert [tuple(answer["Xs"]) for answer in program_of().query(goal)] == [
        r for r in longest if longest[r] == 2
    ]


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("automaton([p(3, 1), p(4, 2)], p(_T, _U), [x, x], [source(a), sink(a)], [arc(a, x, a, [_C + _T * _U * K])], [_C], [0], [R]), K = 2", ["K = 2, R = 22."]),
        ("automaton(_, _, [1], [source(a), sink(b), sink(c)], [arc(a, 1, b, [_C + 1]), arc(a, 1, c)], [_C], [5], [R]), label([R])", ["R = 5.", "R = 6."]),
        ("automaton(_, _, [1], [source(a), sink(a)], [arc(a, 1, b)], [], [], [])", []),
        ("_X in 1..3 \\/ 5, fd_set(_X, _S), fdset_parts(_S, A, B, _R), fdset_to_list(_R, L), fdset_size(_S, N)", ["A = 1, B = 3, L = [5], N = 4."]),
        ("fdset_interval(_S, 1, sup), fdset_max(_S, A), fdset_complement(_S, _C), fdset_min(_C, B), fdset_to_range(_C, L..H)", ["A = sup, B = inf, L = inf, H = 0."]),
        ("fdset_singleton(_S, 5), fdset_parts(_T, 1, 2, _S), fdset_member(X, _T)", ["X = 1.", "X = 2.", "X = 5."]),
        ("fdset_singleton(_S, 5), fdset_parts(_, 1, 4, _S)", []),
        ("list_to_fdset([3, 1], _A), fdset_add_element(_A, 2, _B), fdset_subset(_A, _B), fdset_del_element(_B, 1, _C), in_set(X, _C)", ["X in 2..3."]),
        ("empty_fdset(_E), fdset_to_range(_E, 1..0), fdset_union([], _E), fdset_disjoint(_E, _E), \\+ fdset_min(_E, _), \\+ is_fdset(a)", ["true."]),
        ("empty_interval(3, 1), \\+ empty_interval(1, 1), range_to_fdset(1..2, _S), fdset_eq(_S, _S), fdset_intersect(_S, _S)", ["true."]),
    ],
)  # fmt: skip
def test_examples(goal, expected):
    assert answers(goal) == expected
