"""What is upstream of a read-only variable is solved first, by its values."""

import random
from itertools import product

import pytest

from tests.asking import answers, program_of
from tests.oracles.arithmetic import OPERATORS
from tests.oracles.hierarchies import LEVELS

PROGRAM = """
    :- method(shown(A, Text), [Text], atom_number(Text, A)).
    :- method(twice(A, B), [B], B is 2 * A).
    mix(A, B) :- strong A + B = 10, strong A - B = 2, weak A = 0.
    chain(0, X, X).
    chain(N, X, Z) :- N > 0, strong Y = read_only(X) + 1, weak Y = 0, M is N - 1, chain(M, Y, Z).
"""


@pytest.mark.parametrize("comparator", ["weighted_sum", "worst_case", "least_squares", "locally_metric"])
def test_an_inequality_does_not_push_what_it_reads(comparator):
    goal = "required Child =< read_only(Frame), strong Child = 10, weak Frame = 2"
    assert answers(goal, comparator=comparator) == ["Child = 2, Frame = 2."]


@pytest.mark.parametrize(
    ("goal", "expected", "by_planner"),
    [
        ("mix(A, B), required S = read_only(A) + read_only(B)", "A = 6, B = 4, S = 10.", False),
        ("mix(A, B), required twice(A, T)", "A = 6, B = 4, T = 12.", False),
        (
            "weak K = 2, strong A + B = 5 * read_only(K), strong A - B = 2, weak A = 0",
            "K = 2, A = 6, B = 4.",
            False,
        ),
        (
            "mix(A, B), required S = read_only(A) + read_only(C)",
            "A = 6, B = 4, {S = read_only(6)+read_only(C)}.",
            True,
        ),
        ("[X, Y] ins 1..5, required X #< read_only(Y), strong X = 4, weak Y = 2", "X = 1, Y = 2.", False),
        ("[X, Y] ins 1..5, X #< read_only(Y), strong X = 4, weak Y = 2", "X = 1, Y = 2.", False),
        ("[X, Y] ins 1..5, strong X #= read_only(Y) + 1, medium X = 5, weak Y = 2", "X = 3, Y = 2.", False),
        ("required Y = read_only(X), required Y >= 3, medium X = 1, weak X = 4", "Y = 4, X = 4.", False),
        ("required Y = read_only(X) + 1, strong Y = 10", "{Y = read_only(X)+1}.", True),
        ("weak X = 0, chain(300, X, Z)", "X = 0, Z = 300.", False),
    ],
)
def test_the_planner_is_alone_only_where_it_is_needed(goal, expected, by_planner):
    [answer] = program_of(PROGRAM).query(goal)
    assert (str(answer), answer.by_planner_alone) == (expected, by_planner)


def test_an_order_upstream_comes_first():
    goal = "{F >= 5}, lexicographic([F-min]), required C =< read_only(F), strong C = 10"
    assert answers(goal, comparator="weighted_sum") == ["F = 5, C = 5."]


@pytest.mark.parametrize("comparator", ["unsatisfied_weight", "satisfied_weight", "weighted_sum"])
def test_stages_are_compared_upstream_first(comparator):
    for seed in range(25):
        chance, goals, wishes = random.Random(seed), ["[A, B, C] ins 0..3"], []
        for depth, name in [(0, "A"), (0, "A"), (1, "B"), (1, "B"), (2, "C"), (2, "C")]:
            level, test, k = chance.choice(LEVELS), chance.choice(["=", ">=", "=<"]), chance.randint(-1, 3)
            # The first of each stage reads the one before.
            read = "ABC"[depth - 1] if depth and len(wishes) % 2 == 0 else None
            goals.append(f"{level} {name} {test} {k}" + (f" + read_only({read})" if read else ""))
            wishes.append((depth, level, name, test, k, read))

        def cost(values, wishes=wishes):
            totals = dict.fromkeys(product(range(3), LEVELS), 0)
            for depth, level, name, test, k, read in wishes:
                if not OPERATORS[test](values[name], right := k + values.get(read, 0)):
                    totals[depth, level] += abs(values[name] - right) if comparator == "weighted_sum" else 1
            return list(totals.values())

        every = [dict(zip("ABC", own, strict=True)) for own in product(range(4), repeat=3)]
        best = [
            f"A = {v['A']}, B = {v['B']}, C = {v['C']}." for v in every if cost(v) == min(map(cost, every))
        ]
        assert sorted(answers(", ".join(goals), comparator=comparator)) == best, goals
