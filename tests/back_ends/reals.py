"""Seeded programs over the reals, each with its best by brute force."""

import random
from fractions import Fraction
from itertools import combinations, compress, product
from typing import NamedTuple

from tests.back_ends.finite import WEIGHTS, exact
from tests.oracles.arithmetic import holds, relation_text, solution
from tests.oracles.hierarchies import COMPARATORS, LEVELS, merit


def _rule(goals):
    return "p(X, Y, Z) :-\n    " + ",\n    ".join(goals) + ".\n"


def _unit(position):
    return tuple(int(n == position) for n in range(3))


class Sets(NamedTuple):
    """`expected` has the wishes that are given up in some best valuation, by their lines."""

    text: str
    comparator: str
    expected: list

    goal = "p(X, Y, Z)"

    def found(self, answers):
        return sorted({tuple(own.line for own in answer.given_up) for answer in answers})


def under_budgets(seed):
    chance = random.Random(seed)
    weights, pick = WEIGHTS[chance.choice(list(WEIGHTS))], chance.choice
    # Under the fourth, a wish that does not count may hold or not.
    comparator = pick([name for name in COMPARATORS if name != "satisfied_best_case"])
    required = [(_unit(n), pick([">=", ">=", ">"]), pick([0, 0, -1])) for n in range(pick([0, 0, 1]), 3)]
    for _ in range(pick([1, 1, 1, 2])):
        required.append(
            (tuple(pick([1, 1, 2, 3]) for _ in range(3)), pick(["=", "=", "=<", "<"]), chance.randint(5, 12))
        )
    stated = []
    for _ in range(chance.randint(3, 6)):
        left = _unit(chance.randrange(3)) if seed % 3 else (1, pick([-1, 0, 1]), pick([-1, 0]))
        relation = (left, pick(["=", "=", ">=", ">=", ">", "=<"]), chance.randint(0, 6))
        stated.append((pick(LEVELS[1:]), pick(weights), relation))
    goals = [f"{level} {relation_text(own, 'XYZ')} weight {weight}" for level, weight, own in stated]
    goals += (f"required {relation_text(own, 'XYZ')}" for own in required)
    soft = [(level, exact(weight), own) for level, weight, own in stated]
    best, expected = None, []
    choices = product((True, False), repeat=len(soft))
    for value, met in sorted(((merit(comparator, soft, own), own) for own in choices), reverse=True):
        if best is not None and value < best:
            break
        if solution([*required, *(own for _, _, own in compress(soft, met))], 3) is not None:
            best = value
            expected.append(tuple(line for line, is_met in enumerate(met, 2) if not is_met))
    return Sets(_rule(goals), comparator, sorted(expected))


class Least(NamedTuple):
    """`expected` has the least total at each level, or nothing if the required constraints cannot hold."""

    text: str
    expected: list

    comparator = "weighted_sum"
    goal = "p(X, Y, Z)"

    def found(self, answers):
        return sorted({tuple(Fraction(str(answer.score[level])) for level in LEVELS) for answer in answers})


def _distance(relation, point):
    left, _, right = relation
    return 0 if holds(relation, point) else abs(sum(k * x for k, x in zip(left, point, strict=True)) - right)


def by_distance(seed):
    """Z is an integer. For each of its values, a best point in the plane is where two of the lines cross."""
    chance = random.Random(seed)
    weights, pick = WEIGHTS[chance.choice(list(WEIGHTS))], chance.choice
    lefts = [(1, 0, 0), (0, 1, 0), (1, -1, 0)] + [(1, 1, 0), (2, 1, 0), (1, 0, -1), (3, 1, 2)] * (seed % 2)

    def relation(names=("=", ">=", "=<")):
        return (pick(lefts), pick(names), chance.randint(-3, 5))

    box = [(_unit(n), name, bound) for n in (0, 1) for name, bound in ((">=", -6), ("=<", 8))]
    required = [[own] for own in box]
    required += ([relation((">=", "=<")) for _ in range(pick([1, 2, 2]))] for _ in range(pick([0, 1, 2, 3])))
    stated = [(pick(LEVELS), pick(weights), relation()) for _ in range(chance.randint(2, 5))]
    integers = range(pick([1, 1, 3]))
    goals = [f"Z in 0..{integers[-1]}"]
    goals += (f"{level} {relation_text(own, 'XYZ')} weight {weight}" for level, weight, own in stated)
    goals += (f"required ({' ; '.join(relation_text(own, 'XYZ') for own in either)})" for either in required)
    lines = {
        (left, right)
        for left, _, right in (*(r for either in required for r in either), *(s[2] for s in stated))
    }
    scores = []
    for z, (((a, b, c), k), ((d, e, f), m)) in product(integers, combinations(lines, 2)):
        if determinant := a * e - b * d:
            u, v = k - c * z, m - f * z
            point = (Fraction(u * e - b * v, determinant), Fraction(a * v - u * d, determinant), z)
            if all(any(holds(own, point) for own in either) for either in required):
                costs = [(level, exact(weight) * _distance(own, point)) for level, weight, own in stated]
                scores.append(tuple(sum(cost for own, cost in costs if own == level) for level in LEVELS))
    return Least(_rule(goals), sorted(scores)[:1])
