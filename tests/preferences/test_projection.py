"""Projected preferences, seen in the first solution that the subsearch meets."""

import pytest

from hclp.hierarchy.trade_offs import TradeOffs
from tests.asking import answers


@pytest.mark.parametrize(
    ("goal", "best"),
    [
        ("sum([X, Y], #=, T), criterion(c, T, max)", -8),
        ("T #= min(X, Y), criterion(c, T, max)", -4),
        ("T #= max(5 - X, 5 - Y), criterion(c, T, min)", 1),
        ("scalar_product([-3, 2], [X, Y], #=, T), criterion(c, T, min)", -10),
        ("element(X, [7, 9, 2, 5], P), element(Y, [3, 1, 8, 4], Q), criterion(c, P + 2 * Q, min)", 4),
        ("tuples_in([[X, P]], [[1, 5], [2, 9], [3, 7]]), criterion(c, P + Y, max)", -13),
    ],
)
def test_the_first_solution_is_the_best_when_decisions_are_independent(goal, best, monkeypatch):
    met = []
    monkeypatch.setattr(TradeOffs, "_progress", lambda self, winner, vector, regions: met.append(vector))
    answers(f"[X, Y] ins 1..4, {goal}", search="branch_and_bound")
    assert met == [(best,)]
