"""Every search, consistency, heuristic and encoding against the definitions."""

from itertools import pairwise
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from hclp import lexicographic
from hclp.lexicographic import (
    CONSISTENCIES,
    SEARCHES,
    VALUE_ORDERS,
    VARIABLE_ORDERS,
    TableNetwork,
    automatic,
    key_of,
    optimum,
    preferences,
    solutions_with_key,
    tables,
)

from .problems import GenerateAndTest, Problem, Refuting, domains_of, problems

NETWORKS = [*CONSISTENCIES, "generate_and_test"]


def network_of(problem, kind):
    if kind == "generate_and_test":
        return GenerateAndTest(problem.sizes, problem.allows)
    return TableNetwork(problem.sizes, problem.tables, kind)


def check_optimum(problem, kind, search, **options):
    network, solutions, improvements = network_of(problem, kind), problem.solutions(), []
    before = domains_of(network)
    result = optimum(
        network,
        problem.preferences(),
        search,
        on_improvement=lambda *pair: improvements.append(pair),
        **options,
    )
    assert result.proven
    assert result.key == min(map(problem.key, solutions), default=None)
    assert improvements[-1:] == ([(result.solution, result.key)] if solutions else [])
    assert all(solution in solutions and key == problem.key(solution) for solution, key in improvements)
    assert all(later < earlier for (_, earlier), (_, later) in pairwise(improvements))
    assert domains_of(network) == before


@pytest.mark.parametrize("kind", NETWORKS)
@pytest.mark.parametrize("search", SEARCHES)
@given(problems, st.sampled_from(VARIABLE_ORDERS), st.sampled_from(VALUE_ORDERS))
def test_the_optimum(search, kind, problem, variable_order, value_order):
    check_optimum(problem, kind, search, variable_order=variable_order, value_order=value_order)


@pytest.mark.parametrize("kind", NETWORKS)
@given(problems, st.integers(0, 1), st.integers(1, 4), st.sampled_from([0.1, 1]))
def test_restarts_and_probes(kind, problem, lexical, stage, share):
    with patch.multiple(
        automatic, LEXICAL_PATIENCE=lexical, STAGE_PATIENCE=stage, RANGE_PATIENCE=stage, PROBE_SHARE=share
    ):
        check_optimum(problem, kind, "auto")


@given(st.randoms(use_true_random=True))
def test_ranges_of_ranks_in_wide_domains(random):
    possible = [random.sample(range(60), 12) for _ in range(2)]
    allowed = {(random.choice(possible[0]), random.choice(possible[1])) for _ in range(random.randrange(9))}
    orders = [
        (variable, (), {(): random.choices(range(random.choice([5, 99])), k=60)}) for variable in (0, 1)
    ]
    problem = Problem([60, 60], [((0, 1), allowed)], orders)
    network = Refuting(
        problem.sizes, problem.allows, [sum(1 << value for value in each) for each in possible]
    )
    with patch.multiple(automatic, LEXICAL_PATIENCE=0, RANGE_PATIENCE=random.choice([1, 4, 500])):
        assert optimum(network, problem.preferences()).key == min(map(problem.key, allowed), default=None)


@pytest.mark.parametrize("search", SEARCHES)
@given(problems, st.sampled_from(CONSISTENCIES))
def test_the_paths_of_large_problems(search, problem, kind):
    with (
        patch.multiple(tables, WORD_BITS=8, CACHE_BITS=0),
        patch.multiple(preferences, PARENT_ASSIGNMENTS=1, REMEMBERED=1),
        patch.multiple(automatic, LEXICAL_PATIENCE=0, STAGE_PATIENCE=2),
    ):
        check_optimum(problem, kind, search)


@pytest.mark.parametrize("kind", NETWORKS)
@given(problems, st.integers(0, 10**6))
def test_the_solutions_of_any_key(kind, problem, pick):
    network, assignments = network_of(problem, kind), problem.assignments()
    key, before, found = problem.key(assignments[pick % len(assignments)]), domains_of(network), []
    for solution in solutions_with_key(network, problem.preferences(), key):
        assert domains_of(network) == before
        found.append(solution)
    assert sorted(found) == [solution for solution in problem.solutions() if problem.key(solution) == key]
    assert next(solutions_with_key(network, problem.preferences(), key), None) == next(iter(found), None)


@given(problems, st.sampled_from(SEARCHES), st.sampled_from(NETWORKS), st.integers(0, 12))
def test_a_node_limit_never_claims_too_much(problem, search, kind, limit):
    result = optimum(network_of(problem, kind), problem.preferences(), search, node_limit=limit)
    if result.proven:
        assert result.key == min(map(problem.key, problem.solutions()), default=None)
    assert result.solution is None or problem.allows(result.solution)


@given(problems)
def test_arc_consistency_leaves_only_supported_values(problem):
    domains = domains_of(TableNetwork(problem.sizes, problem.tables, "arc"))
    for solution in problem.solutions():
        assert all(domain >> value & 1 for domain, value in zip(domains, solution, strict=True))
    for scope, allowed in problem.tables:
        live = [row for row in allowed if all(domains[v] >> a & 1 for v, a in zip(scope, row, strict=True))]
        for position, variable in enumerate(scope):
            assert domains[variable] == sum({1 << row[position] for row in live})


@pytest.mark.parametrize("encoding", ["as_constraint_hierarchy", "as_weighted_csp", "as_lex_vcsp"])
@given(problems)
def test_encodings_give_the_same_order(encoding, problem):
    encoded = getattr(lexicographic, encoding)(problem.sizes, problem.preferences())
    assignments = problem.assignments()
    sample = sorted(assignments[:: len(assignments) // 40 + 1], key=problem.key)
    valued = [(problem.key(assignment), encoded.valuation(assignment)) for assignment in sample]
    for (key, valuation), (next_key, next_valuation) in pairwise(valued):
        assert valuation == next_valuation if key == next_key else valuation < next_valuation
    assert [key_of(problem.preferences(), assignment) for assignment in sample] == [key for key, _ in valued]
