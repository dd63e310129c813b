"""The front of a part that is all sums, against the definition."""

import operator
from itertools import product
from unittest.mock import Mock, patch

from hypothesis import given
from hypothesis import strategies as st

from hclp.hierarchy import trade_offs
from tests.asking import answers
from tests.finite.oracle import ORDERS
from tests.preferences.definitions import pareto_optimal

DOMAINS = [[0, 1], [-1, 0, 1], [0, 2, 3], [0, 1, 2]]
factors = st.lists(st.integers(-3, 3), min_size=4, max_size=4)


def dot(first, second):
    return sum(map(operator.mul, first, second))


@given(
    st.lists(st.tuples(factors, st.sampled_from(list(ORDERS)), st.integers(-3, 5)), max_size=3),
    st.lists(st.tuples(factors, st.sampled_from([1, -1]), st.integers(-9, 0)), min_size=1, max_size=3),
)
def test_fronts(constraints, criteria):
    goals = [
        "L = [_A, _B, _C, _D]",
        *(f"_{name} in {own}" for name, own in zip("ABCD", DOMAINS, strict=True)),
    ]
    goals += [f"scalar_product({own}, L, {name}, {limit})" for own, name, limit in constraints]
    for n, (own, sign, least) in enumerate(criteria):
        goals += [
            f"scalar_product({own}, L, #=, _T{n}), _T{n} #>= {least}, criterion(c{n}, _T{n} / 2, {'min' if sign > 0 else 'max'})"
        ]
    vectors = {
        point: tuple(sign * dot(own, point) for own, sign, _ in criteria)
        for point in product(*DOMAINS)
        if all(ORDERS[name](dot(own, point), limit) for own, name, limit in constraints)
        and all(dot(own, point) >= least for own, _, least in criteria)
    }
    front = pareto_optimal(set(vectors.values()), [operator.lt] * 3)
    with (
        patch.object(trade_offs, "MOST_ENUMERATED", 0),
        patch.object(trade_offs.TradeOffs, "_searched", Mock(return_value=None)),
    ):
        found = answers(", ".join(goals))
    assert sorted(found) == sorted(
        f"L = [{','.join(map(str, p))}]." for p, vector in vectors.items() if vector in front
    )
