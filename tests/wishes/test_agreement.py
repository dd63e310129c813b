"""Objectives, distances, counts, conditions and the N best against the oracle, under each comparator."""

from unittest.mock import patch

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hclp.solvers import possible
from tests.asking import in_this_process, program_of
from tests.wishes.checks import CHECKS, COMPARATORS, WAYS, check_best, check_top
from tests.wishes.programs import Program


@pytest.mark.parametrize("check", CHECKS)
@pytest.mark.parametrize("comparator", COMPARATORS)
def test_each_way_to_solve(check, comparator):
    for number, way in enumerate(WAYS):
        check(200 + 4 * COMPARATORS.index(comparator) + number, comparator, way)


@settings(max_examples=max(settings().max_examples // 5, 1))
@given(st.integers(0, 10**6), st.sampled_from(COMPARATORS), st.sampled_from([check_best, check_top]))
def test_any_program(seed, comparator, check):
    check(seed, comparator, "cp_sat")


@pytest.mark.parametrize("patience", [possible.MOST_FAILURES, -1])
@pytest.mark.parametrize("has_real", [False, True])
def test_possible_values(patience, has_real):
    for seed in range(25):
        program = Program(seed, "unsatisfied_count", has_real=has_real, most_derivations=1)
        rows = [values for values, _ in program.valuations()]
        goal = f"{program.goal}, possible_values([A, B, C, S, T], Menus), throw(Menus)"
        with in_this_process(), patch.object(possible, "MOST_FAILURES", patience):
            found = [each["M"] for each in program_of(program.text).query(f"catch(({goal}), M, true)")]
        assert found == [[sorted({row[name] for row in rows}) for name in "ABCST"]] * bool(rows), seed
