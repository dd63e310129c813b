"""bb_inf/4 against trying every whole point."""

import operator
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.asking import answers, program_of

RELATIONS = {"=<": operator.le, ">=": operator.ge, "<": operator.lt, "=:=": operator.eq, "=\\=": operator.ne}
COEFFICIENTS = st.tuples(*[st.integers(-5, 5)] * 3)
ROWS = st.tuples(COEFFICIENTS, st.sampled_from(["=<", ">=", *RELATIONS]), st.integers(-9, 9))
PROGRAM = program_of()


def written(coefficients):
    return "({})*_X + ({})*_Y + ({})*_Z".format(*coefficients)


def value(coefficients, point):
    return sum(map(operator.mul, coefficients, point))


@given(st.lists(ROWS, max_size=4), COEFFICIENTS)
def test_the_least_cost_is_that_of_the_best_whole_point(rows, cost):
    points = [
        point
        for point in product(range(-3, 4), repeat=3)
        if all(RELATIONS[name](value(row, point), limit) for row, name, limit in rows)
    ]
    box = [f"{name} >= -3.5, {name} < 4" for name in ("_X", "_Y", "_Z")]
    stated = ", ".join([*box, *(f"{written(row)} {name} {limit}" for row, name, limit in rows)])
    found = list(PROGRAM.query(f"{{{stated}}}, bb_inf([_X, _Y, _Z], {written(cost)}, Least, Vertex)"))
    assert len(found) == bool(points)
    for answer in found:
        assert tuple(answer["Vertex"]) in points
        assert answer["Least"] == value(cost, answer["Vertex"]) == min(value(cost, point) for point in points)


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("{_X =< 3}, bb_inf([_X], _X, L)", []),
        ("{_X >= 1}, bb_inf([_X], _X + _Y, L)", []),
        ("{_X >= 0.5}, bb_inf([_X, _Free], _X, L, V)", ["L = 1, V = [1,0]."]),
        ("{_C >= 2, 2*_X - 2*_Y = _C}, bb_inf([_X, _Y], _C, L)", ["L = 2."]),
        ("{_X >= 0, 2*_Y > 2, 2*_Y < 5}, bb_inf([_X, _Y], _X + _Y, L, V)", ["L = 2, V = [0,2]."]),
        (
            "{_C = 3*_X + 2*_Y, _X + _Y >= 2.5, _X >= 0, _Y >= 0}, bb_inf([_X, _Y], _C, L, V)",
            ["L = 6, V = [0,3]."],
        ),
        ("{_X > 0.5, _Y > _X}, bb_inf([_X], _Y, L, V)", ["L = 1, V = [1]."]),
        ("{_X >= -9}, bb_inf([_X], abs(_X - 2.25), L, V)", ["L = 0.25, V = [2]."]),
        ("{_X >= 0}, bb_inf([2.5], _X, L)", []),
    ],
)
def test_open_and_mixed_programs(goal, expected):
    assert answers(goal) == expected
