import math
import random
from fractions import Fraction

import pytest

from hclp.houria import Planner, Strength


def solved_for_x(equation, **known):
    planner = Planner()
    variables = {name: planner.variable(name, value) for name, value in known.items()}
    x = planner.variable("x", "unset")
    planner.add(equation(x, **variables), read_only=variables.values())
    return x.value


@pytest.mark.parametrize(
    ("equation", "expected"),
    [
        (lambda x, a, b: a == x * b, 3),
        (lambda x, a, b: b == x * a, Fraction(1, 3)),
        (lambda x, a, b: a / x == b, 3),
        (lambda x, a, b: x / a == b, 48),
        (lambda x, a, b: a - x == -b, 16),
        (lambda x, a, b: 1 / x == 1 / a + 1 / b, Fraction(3)),
        (lambda x, a, b: x**2 == a + b, 4),
        (lambda x, a, b: x**2 == b / 9, Fraction(2, 3)),
        (lambda x, a, b: x**3 == b - a, -2),
        (lambda x, a, b: 2**x == a + b, 4),
        (lambda x, a, b: x == b**-1, Fraction(1, 4)),
        (lambda x, a, b: x + x * b == a - 2, 2),
        (lambda x, a, b: x == a - x * 2, 4),
        (lambda x, a, b: b == a * x / (a + x), 6),
        (lambda x, a, b: (x + x) ** 2 == b, 1),
        (lambda x, a, b: x == "any value", "any value"),
        (lambda x, a, b: x == "{0} __import__", "{0} __import__"),
    ],
)
def test_isolation_is_exact(equation, expected):
    value = solved_for_x(equation, a=12, b=4)
    assert (value, type(value)) == (expected, type(expected))


def test_irrational_results_are_floats():
    assert solved_for_x(lambda x: x**2 == 2) == math.sqrt(2)
    assert solved_for_x(lambda x: 10**x == 2) == pytest.approx(math.log10(2))


@pytest.mark.parametrize(
    ("equation", "error"),
    [
        (lambda x, zero: x * zero == 1, ZeroDivisionError),
        (lambda x, zero: x / zero == 1, ZeroDivisionError),
        (lambda x, zero: zero / x == 1, ZeroDivisionError),
        (lambda x, zero: (x + zero) / x == 2, ZeroDivisionError),
        (lambda x, zero: x**2 == zero - 1, ValueError),
        (lambda x, zero: x**0.5 == zero - 2, ValueError),
        (lambda x, zero: x == (zero - 1) ** 0.5, ValueError),
    ],
)
def test_an_equation_without_a_solution_raises(equation, error):
    with pytest.raises(error):
        solved_for_x(equation, zero=0)


@pytest.mark.parametrize(
    "equation",
    [
        lambda x, a: x * x + x == a,
        lambda x, a: x + a == x + 1,
        lambda x, a: 0 * x == a,
        lambda x, a: x**x == a,
    ],
)
def test_a_variable_that_cannot_be_isolated_is_never_written(equation):
    with pytest.raises(ValueError, match="no variable that can be computed"):
        solved_for_x(equation, a=1)


def random_term(rng, depth):
    if depth == 0 or rng.random() < 0.2:
        leaf = rng.choice([0, 1, 2, Fraction(rng.randint(1, 5))])
        return (lambda values: values[leaf]) if type(leaf) is int else (lambda values: leaf)
    left, right = random_term(rng, depth - 1), random_term(rng, depth - 1)
    operator = rng.choice([lambda a, b: a + b, lambda a, b: a - b, lambda a, b: a * b, lambda a, b: a / b])
    return lambda values: operator(left(values), right(values))


def test_whatever_a_derived_method_computes_satisfies_its_equation():
    solved = 0
    for seed in range(1500):
        rng = random.Random(seed)
        left, right = random_term(rng, 3), random_term(rng, 2)
        planner = Planner()
        variables = [planner.variable(name, Fraction(rng.randint(-3, 3))) for name in "xyz"]
        try:
            equation = left(variables) == right(variables)
            if isinstance(equation, bool):
                continue
            planner.add(equation, read_only=variables[1:])
        except (ValueError, ZeroDivisionError):
            continue
        values = [Fraction(variable.value) for variable in variables]
        assert left(values) == right(values), seed
        solved += 1
    assert solved > 400


def test_a_sum_of_thousands():
    planner = Planner()
    parts = [planner.variable(f"part{i}", i) for i in range(3000)]
    total = planner.variable("total")
    constraint = planner.add(total == sum(parts))
    assert total.value == sum(range(3000))
    with planner.edit(total) as edit:
        edit.set(7)
    assert sum(part.value for part in parts) == 7
    assert len(repr(constraint)) < 300


def test_printing():
    planner = Planner()
    x, y = planner.variable("x"), planner.variable("y", 1)
    assert repr(planner.add(x == 2 - (y - 1) * y, Strength.WEAK, 2)) == "<weak x == 2 - (y - 1) * y weight 2>"
    assert repr(planner.stay(y, 7)) == "<level 7 stay y>"


def test_an_equation_is_no_test_of_values():
    planner = Planner()
    x, y = planner.variable("x"), planner.variable("y")
    assert x in [y, None, x] and x not in [y]
    with pytest.raises(TypeError, match="no truth value"):
        bool(x == 0)


def test_a_chained_comparison_is_refused():
    planner = Planner()
    x, y, z = (planner.variable(0) for _ in range(3))
    with pytest.raises(TypeError, match="chain"):
        planner.add(x == y == z)
