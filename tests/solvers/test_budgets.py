"""Wishes under budgets, against the exact search, which shares none of their translation."""

import random

import pytest

from hclp.solvers.store_search import budgets, by_values
from tests.asking import answers, program_of


def random_goal(chance):
    names = ["A", "B", "C", "D"]
    goals = [
        f"{{{name} {chance.choice(['>=', '>'])} {chance.randint(-1, 1)}}}"
        for name in names[chance.randrange(2) :]
    ]
    total = " + ".join(f"{chance.choice([1, 1, 2, 0.5])} * {name}" for name in names)
    most = chance.randint(8, 12)
    goals.append(
        chance.choice(
            [
                f"{{{total} =< {most}}}",
                f"{{{total} < {most}, A + 2 * B =< 7}}",
                f"{{{total} = {most}}}",
                f"{{_T = {total}, _T =< {most}, _T > {most - 2}}}",
                f"{{A + B - C + D =< {most - 6}, C =< 4}}",
            ]
        )
    )
    for _ in range(8):
        relation = chance.choice(["=", "=", ">=", ">=", ">", "=<", "<"])
        wish = f"{chance.choice(names)} {relation} {chance.randint(0, 5)}"
        goals.append(f"{chance.choice(['strong', 'weak'])} {wish} weight {chance.randint(1, 2)}")
    return ", ".join(goals)


def outcomes(goal):
    return sorted((str(answer.score), str(answer.given_up)) for answer in program_of().query(goal))


def test_the_same_best_sets_as_the_exact_search(monkeypatch):
    uses, exclude = [], budgets._Knapsack._exclude_rivals
    monkeypatch.setattr(budgets._Knapsack, "_exclude_rivals", lambda *own: uses.append(exclude(*own)))
    monkeypatch.setattr(by_values, "EFFORT_PER_GROUP", 0)
    for seed in range(60):
        goal = random_goal(random.Random(seed))
        monkeypatch.setattr(by_values, "EFFORT", 10**9)
        expected = outcomes(goal)
        monkeypatch.setattr(by_values, "EFFORT", 0)
        assert outcomes(goal) == expected, goal
    assert len(uses) > 40


def test_a_hundred_wishes_under_one_budget():
    wishes = [(10 + (37 * n * n + 11 * n) % 83, 1 + (n * n + 7 * n) % 9) for n in range(100)]
    goals = [f"{{X{n} >= 0}}, weak X{n} = {cost} weight {worth}" for n, (cost, worth) in enumerate(wishes)]
    goal = "{" + " + ".join(f"X{n}" for n in range(100)) + " =< 2500}, " + ", ".join(goals)
    best = [0] * 2501
    for cost, worth in wishes:
        best = [max(own, best[room - cost] + worth) if room >= cost else own for room, own in enumerate(best)]
    answer = next(program_of().query(goal))
    assert answer.proven
    assert answer.score["weak"] == sum(worth for _, worth in wishes) - best[-1]


@pytest.mark.parametrize("budget", ["A + B =< 5, A - B >= 2", "A + B =< 5, A =\\= 3"])
def test_other_problems_are_left_to_z3(monkeypatch, budget):
    goal = f"{{{budget}}}, strong A = 3, weak B = 2, weak A = 4, weak B = 1"
    expected = answers(goal)
    monkeypatch.setattr(by_values, "EFFORT", 0)
    monkeypatch.setattr(by_values, "EFFORT_PER_GROUP", 0)
    monkeypatch.delattr(budgets._Knapsack, "_exclude_rivals")
    assert answers(goal) == expected
