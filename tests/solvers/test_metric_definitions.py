"""The metric and local comparators against their definitions, over all real values of two variables."""

from fractions import Fraction
from unittest.mock import patch

import pytest
import z3
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import hclp
from hclp.solvers.linear import least_squares, programs
from tests.asking import answers
from tests.oracles import distances
from tests.oracles.arithmetic import parse_answer
from tests.oracles.hierarchies import COMPARATORS, LEVELS

METRIC_AND_LOCAL = ("weighted_sum", "worst_case", "least_squares", "locally_predicate", "locally_metric")
LINEAR = ["X", "Y", "X", "Y", "X + Y", "X - Y", "2*X - Y"]
PIECEWISE = ["abs(X)", "abs(X - Y)", "max(X, Y)", "min(X, 1) + Y"]
OPERATORS = st.sampled_from(["=", "=", "=", ">=", "=<", ">=", "=<", "<", ">", "=\\="])
PLAIN = st.tuples(st.sampled_from(LINEAR), OPERATORS, st.integers(-2, 3))
RELATIONS = PLAIN | st.tuples(st.sampled_from(LINEAR + PIECEWISE), OPERATORS, st.integers(-2, 3))
CONSTRAINTS = st.one_of(
    RELATIONS, RELATIONS, RELATIONS, RELATIONS, st.tuples(st.sampled_from(["or", "and"]), PLAIN, PLAIN)
)
SOFT = st.lists(
    st.tuples(st.sampled_from(LEVELS), st.sampled_from([1, 1, 2, Fraction(1, 2)]), CONSTRAINTS),
    min_size=1,
    max_size=5,
)
HIERARCHIES = st.tuples(st.lists(RELATIONS | st.tuples(st.just("or"), PLAIN, PLAIN), max_size=2), SOFT)
FEWER = settings(max_examples=settings().max_examples * 2 // 5)


def regions_of(comparator, hierarchies):
    """None if the answer is that there is no best."""
    rules = [
        ", ".join(
            [
                *(f"required {distances.text(c)}" for c in required),
                *(f"{level} {distances.text(c)} weight {w}" for level, w, c in soft),
            ]
        )
        for required, soft in hierarchies
    ]
    try:
        found = answers("p(X, Y)", "".join(f"p(X, Y) :- {rule}.\n" for rule in rules), comparator=comparator)
    except hclp.QueryError as error:
        assert "no best" in str(error)
        return None
    assert len(set(found)) == len(found)
    parsed = [parse_answer(answer, "XY") for answer in found]
    assume(all(size == 2 for _, size in parsed))
    return [region for region, _ in parsed]


def assert_none(formula, is_linear=True):
    found = distances.counterexample(formula, is_linear)
    assume(not isinstance(found, str))
    assert found is None


def assert_as_defined(comparator, hierarchies):
    point, regions = z3.Reals("X Y"), regions_of(comparator, hierarchies)
    is_linear = comparator != "least_squares"
    if regions is None:
        assert (
            distances.counterexample(z3.Or(*(distances.feasible(r, point) for r, _ in hierarchies)))
            is not None
        )
        assert_none(distances.is_best(comparator, hierarchies, point), is_linear)
    elif is_linear or not regions:
        assert_none(
            distances.in_regions(regions, point) != distances.is_best(comparator, hierarchies, point),
            is_linear,
        )
    else:
        # Quantifiers are too slow with squares: the answers must be just the points as good as one of them.
        model = distances.counterexample(distances.in_regions(regions, point))
        witness = [model.eval(x, model_completion=True) for x in point]
        scores = [
            distances.score(comparator, soft, witness)
            for required, soft in hierarchies
            if z3.is_true(z3.simplify(distances.feasible(required, witness)))
        ]
        best = [
            z3.RealVal(part)
            for part in min([z3.simplify(part).as_fraction() for part in own] for own in scores)
        ]
        each = [
            (distances.feasible(required, point), distances.score(comparator, soft, point))
            for required, soft in hierarchies
        ]
        assert_none(
            z3.Or(*(z3.And(is_feasible, distances.less(own, best)) for is_feasible, own in each)), is_linear
        )
        as_good = z3.Or(
            *(z3.And(is_feasible, z3.Not(distances.less(best, own))) for is_feasible, own in each)
        )
        assert_none(distances.in_regions(regions, point) != as_good, is_linear)


@pytest.mark.parametrize("comparator", METRIC_AND_LOCAL)
@FEWER
@given(hierarchies=st.lists(HIERARCHIES, min_size=1, max_size=2))
def test_the_answers_are_the_best_valuations(comparator, hierarchies):
    assert_as_defined(comparator, hierarchies[:1] if comparator == "locally_metric" else hierarchies)


@FEWER
@given(HIERARCHIES, st.sampled_from(METRIC_AND_LOCAL[:3]))
def test_the_paths_that_large_parts_take(hierarchy, comparator):
    with patch.object(programs, "MOST_EXACT_ROWS", 0), patch.object(least_squares, "_MOST_GUESSES", 0):
        assert_as_defined(comparator, [hierarchy])


@given(st.data(), HIERARCHIES, st.sampled_from(COMPARATORS + METRIC_AND_LOCAL))
def test_the_order_of_the_constraints_changes_no_answer_set(data, hierarchy, comparator):
    shuffled = tuple(data.draw(st.permutations(constraints)) for constraints in hierarchy)
    first, second = regions_of(comparator, [hierarchy]), regions_of(comparator, [shuffled])
    assert (first is None) == (second is None)
    point = z3.Reals("X Y")
    assert_none(distances.in_regions(first or [], point) != distances.in_regions(second or [], point))
