"""The required store against Fourier-Motzkin."""

from fractions import Fraction
from itertools import product
from unittest.mock import patch

from hypothesis import given
from hypothesis import strategies as st

from hclp.stores import projection
from tests.asking import answers, program_of
from tests.oracles.arithmetic import fixing, parse_answer, relation_text, relations, solution

NAMES = ("X", "Y", "_Z", "_W")
OPERATORS = ("=", "=\\=", "<", "=<", "=<", ">", ">=", ">=")
SYSTEMS = st.lists(relations(4, OPERATORS), min_size=1, max_size=7)


def goal_of(system):
    return ", ".join(f"{{{relation_text(relation, NAMES)}}}" for relation in system)


def along(position, name, constant):
    return tuple(int(i == position) for i in range(4)), name, constant


@given(SYSTEMS)
def test_the_store_fails_or_binds_exactly_when_it_should(system):
    point = solution(system, 4)
    flags = ", ".join(f"(var({name}) -> B{i} = free ; B{i} = bound)" for i, name in enumerate(NAMES))
    found = answers(f"findall([B0,B1,B2,B3], ({goal_of(system)}, {flags}), _L), member(Flags, _L)")
    if point is None:
        assert found == []
    else:
        is_free = [solution([*system, along(i, "=\\=", point[i])], 4) is not None for i in range(4)]
        assert found == [f"Flags = [{','.join('free' if free else 'bound' for free in is_free)}]."]


BOUNDS = st.lists(
    st.builds(along, st.integers(2, 3), st.sampled_from(["<", "=<", ">", ">="]), st.integers(-2, 3))
)


@given(
    SYSTEMS | st.builds(list.__add__, st.lists(relations(4, OPERATORS), min_size=1, max_size=2), BOUNDS),
    st.integers(1, 3),
)
def test_projection_keeps_the_solutions_of_the_shown_variables(system, long):
    with patch.object(projection, "_LONG", long):
        found = answers(f"_ = [X, Y], {goal_of(system)}")
    for answer in found:
        stated, size = parse_answer(answer, NAMES[:2])
        for point in product((-1, 0, Fraction(1, 2), 1, 3), repeat=2):
            is_stated = solution(stated + fixing(point, size), size) is not None
            assert is_stated == (solution(system + fixing(point, 4), 4) is not None), point
        # An answer can be pasted back, and then says the same.
        if size == 2:
            assert answers(f"_ = [X, Y], {answer}") == [answer] or "=\\=" in answer


@given(SYSTEMS, SYSTEMS, SYSTEMS)
def test_backtracking_restores_the_store(common, undone, kept):
    start = f"_ = [X, Y], {goal_of(common)}"
    assert answers(f"{start}, ({goal_of(undone)}, fail ; {goal_of(kept)})") == answers(
        f"{start}, {goal_of(kept)}"
    )


@given(SYSTEMS)
def test_sup_is_the_least_upper_bound(system):
    if solution(system, 4) is None:
        return
    found = list(
        program_of().query(
            f"findall(_S, ({goal_of(system).replace('X', '_X').replace('Y', '_Y')}, sup(_X, _S)), [Top])"
        )
    )
    if not found:
        assert solution([*system, along(0, ">", 10**6)], 4) is not None
    else:
        top = parse_answer(str(found[0]), ["Top"])[0][0][2]
        assert solution([*system, along(0, ">", top)], 4) is None
        assert solution([*system, along(0, ">", top - Fraction(1, 10**6))], 4) is not None
