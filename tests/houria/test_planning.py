import doctest
import random
import subprocess
import sys
from fractions import Fraction

import pytest
from gmpy2 import mpq

from hclp.houria import planning
from hclp.houria.planning import (
    Criterion,
    Method,
    NoSolutionGraph,
    Rule,
    best_accepted_graphs,
    best_graphs,
    linear_methods,
    plan,
)

from . import oracle

COUNT, BEST_CASE, WEIGHT = Criterion


def rules_of(network):
    return [
        Rule(tuple(Method(inputs, outputs, tuple) for inputs, outputs in methods), level, weight)
        for methods, level, weight in network
    ]


def indices(rules, graph):
    chosen = dict(graph.steps)
    assert len(chosen) == len(graph.steps)
    return tuple(rule.methods.index(chosen[rule]) if rule in chosen else None for rule in rules)


def equation(coefficients, constant, level, weight=1):
    return Rule(linear_methods(coefficients, constant), level, weight)


def values_of(graph, **values):
    graph.execute(values)
    return values


@pytest.mark.parametrize("criterion", Criterion)
def test_plans_and_ties_are_those_of_brute_force(criterion):
    for seed in range(500):
        network = oracle.random_network(random.Random(seed))
        rules = rules_of(network)
        graphs = oracle.all_graphs(network)
        if not graphs:
            with pytest.raises(NoSolutionGraph) as error:
                plan(rules, criterion)
            blamed = [network[rules.index(rule)] for rule in error.value.rules]
            assert not oracle.all_graphs(blamed)
            assert all(oracle.all_graphs(blamed[:i] + blamed[i + 1 :]) for i in range(len(blamed)))
            continue
        top, best = oracle.best_of(network, graphs, criterion.name)
        outcome = plan(rules, criterion)
        assert (outcome.proven, outcome.label_weight, outcome.bound) == (True, top, top), seed
        ties = [indices(rules, graph) for graph in best_graphs(rules, criterion)]
        assert ties[0] == indices(rules, outcome.graph)
        assert len(ties) == len(best) and set(ties) == best, seed
        for effort in (0, 10):
            hurried = plan(rules, criterion, effort=effort)
            graph = indices(rules, hurried.graph)
            assert graph in graphs
            assert (
                oracle.score(network, graph, criterion.name) == hurried.label_weight <= top <= hurried.bound
            )


@pytest.mark.parametrize("criterion", Criterion)
def test_accepted_graphs_are_those_of_brute_force(criterion):
    for seed in range(300):
        rng = random.Random(seed)
        network = oracle.random_network(rng, size=6)
        rules = rules_of(network)
        pairs = [(i, j) for i, (methods, _, _) in enumerate(network) for j in range(len(methods))]
        nogoods = [rng.sample(pairs, min(len(pairs), rng.randint(1, 3))) for _ in range(6)]
        asked = []

        def check(graph, rules=rules, nogoods=nogoods, asked=asked):
            chosen = indices(rules, graph)
            asked.append(chosen)
            for nogood in nogoods:
                if all(chosen[i] == j for i, j in nogood):
                    return [(rules[i], rules[i].methods[j]) for i, j in nogood]
            return None

        allowed = [
            graph
            for graph in oracle.all_graphs(network)
            if not any(all(graph[i] == j for i, j in nogood) for nogood in nogoods)
        ]
        _, best = oracle.best_of(network, allowed, criterion.name)
        found = [indices(rules, graph) for graph in best_accepted_graphs(rules, criterion, check)]
        assert len(found) == len(best) and set(found) == best, seed
        assert len(asked) == len(set(asked))


def test_a_check_cannot_refuse_steps_of_another_graph():
    wins, loses = equation({"x": 1}, -1, 1), equation({"x": 1}, -2, 2)
    with pytest.raises(ValueError, match="not in the graph"):
        list(best_accepted_graphs([wins, loses], COUNT, lambda graph: [(loses, loses.methods[0])]))


def test_the_papers_hierarchy_h2():
    rules = [
        Rule(linear_methods({"A": 1, "B": -2, "C": -1}, 0, read_only=["A"]), 1),
        Rule(linear_methods({"A": 1, "B": -2}, 0, read_only=["A"]), 2),
    ]
    outcome = plan(rules, COUNT)
    assert outcome.label_weight == (1, 1)
    assert values_of(outcome.graph, A=8) == {"A": 8, "B": 4, "C": 0}
    assert values_of(outcome.graph) == {}


def test_linear_methods_are_exact():
    x, y = linear_methods({"x": 3, "y": -1, "unused": 0}, 0)
    assert (x.inputs, x.outputs, x.function(1)) == (("y",), ("x",), (Fraction(1, 3),))
    assert y.function(mpq(1, 3)) == (1,)
    assert type(x.function(6)[0]) is int


@pytest.mark.parametrize("small", [Fraction(1, 10**400), mpq(1, 10**400)])
def test_weights_never_round(small):
    rules = [equation({"x": 1}, -1, 1, 10**400), equation({"x": 1}, -2, 1, 10**400 + small)]
    rules.append(equation({"x": 1}, -3, 2, 10**900))
    for criterion in (WEIGHT, BEST_CASE):
        assert values_of(plan(rules, criterion).graph) == {"x": 2}


def test_methods_that_no_graph_can_hold():
    circular = Rule((Method(("x",), ("x",), tuple), Method((), ("y", "y"), tuple)), 1)
    test = Rule((Method(("x",), (), tuple),), 1)
    outcome = plan([circular, test, Rule((), 1)], COUNT)
    assert [rule for rule, _ in outcome.graph.steps] == [test]
    with pytest.raises(NoSolutionGraph):
        plan([Rule((), 0)], COUNT)


@pytest.mark.parametrize("criterion", Criterion)
def test_long_chains_and_crowded_variables_need_no_search(criterion):
    n = 3000
    rules = [equation({i: 1, i + 1: -1}, 1, 0) for i in range(n)]
    rules += [equation({0: 1}, -weight, 1, weight) for weight in range(1, n)]
    rules += [equation({n: 1}, 0, 2, weight) for weight in range(1, n)]
    outcome = plan(rules, criterion, effort=0)
    assert outcome.proven
    values = values_of(outcome.graph)
    assert values[n] == values[0] + n
    if criterion is not COUNT:
        assert values[0] == n - 1
        assert len(list(best_graphs(rules, criterion))) == 1


def test_the_culprits_are_the_cycle_alone():
    chain = [equation({i: 1, i + 1: -1}, 0, 0) for i in range(2000)]
    closing = equation({10: 1, 12: -1}, 0, 0)
    with pytest.raises(NoSolutionGraph) as error:
        plan([*chain, closing], COUNT)
    assert error.value.rules == (chain[10], chain[11], closing)


def test_required_rules_whose_methods_differ_in_their_variables():
    def ring(escape):
        links = [Rule((Method((i,), (i + 1,), tuple), Method((i + 1,), (i,), tuple)), 0) for i in range(500)]
        return [*links, Rule((Method((500,), (0,), tuple), Method(escape, (250,), tuple)), 0)]

    assert len(plan(ring(escape=()), COUNT).graph.steps) == 501
    with pytest.raises(NoSolutionGraph):
        plan(ring(escape=(7,)), COUNT)


def dense_rules(seed=0, size=150):
    rng = random.Random(seed)
    return [
        equation(dict.fromkeys(rng.sample(range(size // 3), 3), 1), 0, rng.randint(1, 3), rng.randint(1, 9))
        for _ in range(size)
    ]


def test_effort_stops_the_search_at_the_same_graph_each_time():
    rules = dense_rules()
    first, second = plan(rules, WEIGHT, effort=500), plan(rules, WEIGHT, effort=500)
    assert not first.proven and first.label_weight < first.bound
    assert first.graph.steps == second.graph.steps


def test_poll_may_interrupt():
    calls = []

    def poll():
        calls.append(None)
        if len(calls) == 50:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        plan(dense_rules(), WEIGHT, poll=poll)


def test_graphs_do_not_depend_on_hashes():
    for seed in range(60):
        network = oracle.random_network(random.Random(seed))
        network = [(methods, level or 1, weight) for methods, level, weight in network]
        runs = []
        for names in (range(7), [object() for _ in range(7)], [str(i) for i in range(7)]):
            rules = rules_of(
                ([tuple(tuple(names[v] for v in side) for side in m) for m in methods], level, weight)
                for methods, level, weight in network
            )
            runs.append([indices(rules, graph) for graph in best_graphs(rules, COUNT)])
        assert runs[0] == runs[1] == runs[2]


def test_importing_the_planner_loads_no_other_layer():
    script = "import sys, hclp.houria.planning; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    assert {"networkx", "hclp.houria.planner"}.isdisjoint(loaded.stdout.split())


def test_the_example_in_the_module():
    assert doctest.testmod(planning) == (0, 5)
