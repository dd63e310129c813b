"""The searches on the papers' example, on large problems, and when interrupted or misused."""

import doctest
from itertools import combinations, count, islice, permutations

import pytest

from benchmarks.lexicographic_paper import composed_problem, random_problem
from hclp import lexicographic
from hclp.lexicographic import (
    CONSISTENCIES,
    SEARCHES,
    Preference,
    Statistics,
    TableNetwork,
    encodings,
    optimum,
    solutions_with_key,
)

from .problems import Refuting, domains_of


def ascending(sizes):
    return [Preference(variable, range(size)) for variable, size in enumerate(sizes)]


@pytest.mark.parametrize("module", [lexicographic, encodings])
def test_the_examples(module):
    result = doctest.testmod(module)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("consistency", CONSISTENCIES)
@pytest.mark.parametrize("search", SEARCHES)
def test_the_camera(search, consistency):
    # Megapixels 1, 2, 3; optical or digital zoom; weight 0.7 or 0.5.
    tables = [
        ((0, 1), [(2, 1), (2, 0), (1, 1), (0, 0)]),
        ((0, 2), [(2, 0), (1, 1), (1, 0), (0, 1)]),
        ((1, 2), [(1, 1), (0, 1), (0, 0)]),
    ]
    preferences = [Preference(0, [2, 1, 0]), Preference(1, [1, 0]), Preference(2, [1, 0])]
    assert optimum(TableNetwork([3, 2, 2], tables, consistency), preferences, search).solution == (2, 0, 0)


def test_the_papers_evaluations_of_a_lex_vcsp():
    constraints = encodings.as_lex_vcsp([3, 3, 3], ascending([3, 3, 3])).constraints
    assert [9 * constraint.evaluation for constraint in constraints] == [7, 8, 9, 4, 5, 6, 1, 2, 3]


def first_in_order(sizes, tables):
    """Plain backtracking over sets of tuples."""
    ending = [[(x, set(allowed)) for (x, y), allowed in tables if y == v] for v in range(len(sizes))]

    def extend(values):
        if len(values) == len(sizes):
            yield values
            return
        for value in range(sizes[len(values)]):
            if all((values[x], value) in allowed for x, allowed in ending[len(values)]):
                yield from extend((*values, value))

    return next(extend(()), None)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("shape", [(12, 8, 0.48), (5, 40, 0.96)])
def test_problems_near_the_phase_transition(shape, seed):
    sizes, tables = random_problem(*shape, seed)
    expected = first_in_order(sizes, tables)
    for consistency in ("arc", "forward_checking"):
        for search in SEARCHES:
            result = optimum(TableNetwork(sizes, tables, consistency), ascending(sizes), search)
            assert result.solution == expected


def test_the_workload_has_its_parameters():
    sizes, tables = random_problem(20, 30, 0.5, seed=1)
    assert sizes == [30] * 20
    assert len({scope for scope, _ in tables}) == 95
    assert {len(set(allowed)) for _, allowed in tables} == {450}
    assert (sizes, tables) == random_problem(20, 30, 0.5, seed=1) != random_problem(20, 30, 0.5, seed=2)


@pytest.mark.parametrize("seed", range(5))
def test_a_hard_part_behind_an_easy_one_does_not_thrash(seed):
    sizes, tables = composed_problem(0.6, seed)
    for search, order in ("auto", None), ("staged", "ff2"):
        network = TableNetwork(sizes, tables)
        assert optimum(network, ascending(sizes), search, variable_order=order, node_limit=2000).proven


def test_weaker_consistency_takes_more_nodes():
    sizes, tables = random_problem(10, 6, 0.45, seed=0)
    efforts = [Statistics() for _ in CONSISTENCIES]
    for consistency, effort in zip(CONSISTENCIES, efforts, strict=True):
        optimum(TableNetwork(sizes, tables, consistency), ascending(sizes), "lexical", statistics=effort)
    assert efforts[0].nodes < efforts[1].nodes < efforts[2].nodes
    assert all(effort.checks > 0 and effort.seconds > 0 for effort in efforts)


@pytest.mark.parametrize("search", ["lexical", "branch_and_bound", "staged"])
def test_forced_values_are_nodes(search):
    statistics, equal = Statistics(), [(0, 0), (1, 1)]
    network = TableNetwork([2] * 5, [((v, v + 1), equal) for v in range(4)])
    optimum(network, ascending(network.sizes), search, statistics=statistics)
    assert statistics.nodes == 5


def test_minimum_conflicts_takes_the_least_constraining_value():
    network = TableNetwork([2, 3], [((0, 1), [(0, 0), (1, 0), (1, 1), (1, 2)])])
    assert optimum(network, [], "compromise").solution == (0, 0)
    assert optimum(network, [], "compromise", value_order="minimum_conflicts").solution == (1, 0)


def test_more_variables_than_python_has_stack():
    different = list(permutations(range(3), 2))
    network = TableNetwork([3] * 3000, [((v, v + 1), different) for v in range(2999)])
    preferences = ascending(network.sizes)
    result = optimum(network, preferences)
    assert result.solution == (0, 1) * 1500
    assert list(solutions_with_key(network, preferences, result.key)) == [result.solution]


def test_auto_refutes_a_wide_range_in_few_steps():
    network, statistics = Refuting([50_000], lambda values: values[0] >= 40_000, [-1 << 40_000]), Statistics()
    assert optimum(network, ascending(network.sizes), statistics=statistics).solution == (40_000,)
    assert statistics.nodes < 1000


def test_auto_has_a_solution_long_before_a_proof():
    # Variable 0 is the last hole in use. That twelve pigeons need twelve holes is slow to prove.
    different = list(permutations(range(14), 2))
    below = [(last, hole) for last in range(14) for hole in range(last + 1)]
    tables = [(pair, different) for pair in combinations(range(1, 13), 2)]
    network = TableNetwork([14] * 13, tables + [((0, pigeon), below) for pigeon in range(1, 13)])
    preferences = [Preference(0, range(14))]
    assert optimum(network, preferences, "staged", node_limit=500) == (None, None, False)
    early = optimum(network, preferences, node_limit=500)
    assert early.solution is not None
    assert not early.proven
    assert optimum(network, preferences, node_limit=20_000).key == (11,)


class Stop(BaseException):
    pass


@pytest.mark.parametrize("search", SEARCHES)
def test_an_exception_from_poll_leaves_the_network_undone(search):
    network = TableNetwork(*random_problem(20, 10, 0.35, seed=0))
    before, polls, statistics = domains_of(network), count(), Statistics()

    def poll():
        if next(polls) == 10:
            raise Stop

    with pytest.raises(Stop):
        optimum(network, ascending(network.sizes), search, poll, statistics)
    assert domains_of(network) == before
    assert statistics.nodes > 0


def test_ties_are_lazy_and_independent():
    network = TableNetwork([10] * 30, [])
    one, other = (solutions_with_key(network, [], ()) for _ in range(2))
    pairs = list(islice(zip(one, other, strict=True), 25))
    assert all(first == second for first, second in pairs)
    assert len(set(pairs)) == 25


@pytest.mark.parametrize("consistency", CONSISTENCIES)
@pytest.mark.parametrize(("sizes", "tables"), [([2, 0], []), ([2, 0], [((0, 1), [])]), ([], [((), [])])])
def test_nothing_to_choose_from(sizes, tables, consistency):
    network = TableNetwork(sizes, tables, consistency)
    for search in SEARCHES:
        assert optimum(network, ascending(sizes), search) == (None, None, True)
    assert not list(solutions_with_key(network, [], ()))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: TableNetwork([2], [], "path"), "consistency must be one of"),
        (lambda: TableNetwork([2], [((0, -1), [])]), "a table is over"),
        (lambda: TableNetwork([2, 2], [((0, 1), [(0, 2)])]), "variable 1 has 2 values"),
        (lambda: TableNetwork([2, 2], [((0, 1), [(0, -1)])]), "not two values"),
        (lambda: TableNetwork([2, 2], [((0, 1), [(0,)])]), "not two values"),
        (lambda: TableNetwork([2, 2], [((0, 1, 0), [(0, 1)])]), "not 3 values"),
        (lambda: TableNetwork([2], [((0,), [(-1,)])]), "variable 0 has 2 values"),
        (lambda: optimum(TableNetwork([2], []), [], "best"), "search must be one of"),
        (lambda: optimum(TableNetwork([2], []), [Preference(1, [0])]), "a preference names 1"),
        (lambda: optimum(TableNetwork([2], []), [Preference(0, [0])]), "but 1 ranks"),
        (lambda: next(solutions_with_key(TableNetwork([2], []), [], (0,))), "the key has 1 ranks"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()
