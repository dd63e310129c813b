"""The answers of random programs with several rules, against the definitions."""

from fractions import Fraction
from itertools import product
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hclp.solvers.mixed import solving
from hclp.solvers.store_search import by_values
from tests.asking import answers, in_this_process
from tests.oracles.arithmetic import fixing, holds, parse_answer, relation_text, relations, solution
from tests.oracles.hierarchies import COMPARATORS, LEVELS, best_regions, merit

NAMES = ("X", "Y", "Z")
WEIGHTS = st.sampled_from([1, 1, 2, 3, Fraction(1, 2)])


def soft_constraints(constraints, most):
    return st.lists(st.tuples(st.sampled_from(LEVELS), WEIGHTS, constraints), min_size=1, max_size=most)


HIERARCHIES = st.tuples(st.lists(relations(3), max_size=2), soft_constraints(relations(3), 5))


def program_text(hierarchies, names=NAMES):
    rules = []
    for required, soft in hierarchies:
        goals = [f"{level} {relation_text(c, names)} weight {weight}" for level, weight, c in soft]
        for position, relation in enumerate(required):
            goals.insert(2 * position, f"required {relation_text(relation, names)}")
        rules.append(f"p({', '.join(names)}) :- {', '.join(goals)}.")
    return "\n".join(rules)


def assert_same_valuations(found, regions, shown, size=3):
    """Both describe sets of values of the first `shown` variables; compare them on many points."""
    stated = [parse_answer(answer, NAMES[:shown]) for answer in found]
    expected = [(region, size) for region in regions]
    witnesses = [solution(*region) for region in stated + expected]
    assert None not in witnesses
    points = {witness[:shown] for witness in witnesses} | set(
        product((-1, 0, Fraction(1, 2), 1, 2, 3), repeat=shown)
    )

    def contains(region, point):
        if region[1] == shown:
            return all(holds(relation, point) for relation in region[0])
        return solution(region[0] + fixing(point, region[1]), region[1]) is not None

    for point in points:
        assert any(contains(r, point) for r in stated) == any(contains(r, point) for r in expected), point
    assert len(set(found)) == len(found)


@pytest.mark.parametrize("comparator", COMPARATORS)
@given(hierarchies=st.lists(HIERARCHIES, min_size=1, max_size=3), shown=st.sampled_from([3, 3, 2, 1]))
def test_linear_programs(comparator, hierarchies, shown):
    goal = f"p({', '.join([*NAMES[:shown], '_', '_'][:3])})"
    found = answers(goal, program_text(hierarchies), comparator=comparator)
    assert_same_valuations(found, best_regions(comparator, hierarchies, 3), shown)


@given(
    hierarchy=st.tuples(st.lists(relations(3), max_size=2), soft_constraints(relations(3), 7)),
    comparator=st.sampled_from(COMPARATORS),
    effort=st.sampled_from([1, 10**7]),
)
def test_parts_that_go_to_z3(hierarchy, comparator, effort):
    with (
        patch.multiple(by_values, EFFORT=0, EFFORT_PER_GROUP=0),
        patch.object(solving, "_MAXSAT_EFFORT", effort),
        in_this_process(),
    ):
        found = answers("p(X, Y, Z)", program_text([hierarchy]), comparator=comparator)
    assert_same_valuations(found, best_regions(comparator, [hierarchy], 3), 3)


# Constraints of every kind, with what each means for two values.
KINDS = {
    "X = a": lambda x, y: x == "a",
    "Y = b": lambda x, y: y == "b",
    "X = 1": lambda x, y: x == 1,
    "Y = 2.0": lambda x, y: y == 2,
    "X = Y": lambda x, y: x == y,
    "X \\= Y": lambda x, y: x != y,
    "X \\= a": lambda x, y: x != "a",
    "Y \\= 2": lambda x, y: y != 2,
    "f(X, Y) = f(b, 1)": lambda x, y: (x, y) == ("b", 1),
    "f(X, Y) \\= f(1, 2)": lambda x, y: (x, y) != (1, 2),
    "member(X, [b, 2])": lambda x, y: x in ("b", 2),
    "(X = 2 ; Y = a)": lambda x, y: x == 2 or y == "a",
    "(X = a, Y = 1)": lambda x, y: (x, y) == ("a", 1),
    "dif(Y, b)": lambda x, y: y != "b",
}
VALUES = ("a", "b", 1, 2)


@pytest.mark.parametrize("comparator", COMPARATORS)
@given(rules=st.lists(soft_constraints(st.sampled_from(sorted(KINDS)), 5), min_size=1, max_size=3))
def test_terms_and_goals(comparator, rules):
    # The level above the others makes the solver, and not the derivation, choose the values.
    text = ":- levels([required, sure, strong, medium, weak]).\nvalue(a). value(b). value(1). value(2).\n"
    for soft in rules:
        goals = ", ".join(f"{level} {constraint} weight {weight}" for level, weight, constraint in soft)
        text += f"p(X, Y) :- sure value(X), {goals}, sure value(Y).\n"
    scored = [
        (
            merit(comparator, soft, [KINDS[constraint](x, y) for _, _, constraint in soft]),
            f"X = {x}, Y = {y}.",
        )
        for soft in rules
        for x, y in product(VALUES, repeat=2)
    ]
    expected = {line for value, line in scored if value == max(scored)[0]}
    assert sorted(answers("p(X, Y)", text, comparator=comparator)) == sorted(expected)


PIECEWISE = {
    "abs(X - Y) >= 2": lambda x, y: abs(x - y) >= 2,
    "abs(X - 1) =< 1": lambda x, y: abs(x - 1) <= 1,
    "abs(X) + abs(Y) = 3": lambda x, y: abs(x) + abs(y) == 3,
    "max(X, Y) < 1": lambda x, y: max(x, y) < 1,
    "min(X, Y) =< -1": lambda x, y: min(x, y) <= -1,
    "abs(abs(X) - 2) < 1": lambda x, y: abs(abs(x) - 2) < 1,
    "2 - max(abs(Y), X) =\\= 0": lambda x, y: max(abs(y), x) != 2,
    "X = Y": lambda x, y: x == y,
    "Y > 1": lambda x, y: y > 1,
}


@given(soft=soft_constraints(st.sampled_from(sorted(PIECEWISE)), 5), with_z3=st.booleans())
def test_abs_min_and_max(soft, with_z3):
    # Every vertex, edge and face that these constraints make has a point on this grid.
    grid = list(product([Fraction(n, 4) for n in range(-24, 25)], repeat=2))
    merits = {}
    for point in grid:
        satisfied = tuple(PIECEWISE[constraint](*point) for _, _, constraint in soft)
        merits.setdefault(satisfied, []).append(point)
    values = {satisfied: merit("unsatisfied_weight", soft, satisfied) for satisfied in merits}
    goal = "{X >= -6, X =< 6, Y >= -6, Y =< 6}, " + ", ".join(
        f"{level} {c} weight {w}" for level, w, c in soft
    )
    with patch.multiple(
        by_values, **({"EFFORT": 0, "EFFORT_PER_GROUP": 0} if with_z3 else {"EFFORT": 10**6})
    ):
        stated = [parse_answer(answer, NAMES[:2])[0] for answer in answers(goal)]
    for satisfied, points in merits.items():
        for point in points[:: 1 + len(points) // 25]:
            times = sum(all(holds(relation, point) for relation in region) for region in stated)
            assert times == (values[satisfied] == max(values.values())), point
