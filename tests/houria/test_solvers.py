"""Each solver by itself against brute force: through `plan`, the reductions would shield it."""

import random
from itertools import combinations

import pytest

from hclp.houria.budget import Budget
from hclp.houria.core_search import CoreSearch
from hclp.houria.graph import conflict_consistent, cycle_consistent
from hclp.houria.greedy import greedy_choice
from hclp.houria.items import Scale, items_of, total_gain
from hclp.houria.matroids import best_matching
from hclp.houria.maximal_graphs import MaximalGraphs
from hclp.houria.order_search import counts_by_level, order_search
from hclp.houria.parts import split
from hclp.houria.planning import Criterion, Method, plan
from hclp.houria.sweep import sweep

from . import oracle
from .test_planning import equation, rules_of


def soft_items(network):
    rules = rules_of([(methods, level or 1, weight) for methods, level, weight in network])
    items = items_of(rules)
    Scale(items, [rule.weight for rule in rules])
    return items


def greatest_gain(items):
    network = [([(m.inputs, m.outputs) for m in item.methods], 1, item.gain) for item in items]
    graphs = oracle.all_graphs(network)
    return max(sum(oracle.score(network, graph, "SATISFIED_WEIGHT")) for graph in graphs)


def gain_of(choice):
    assert oracle.is_solution_graph([(method.inputs, method.outputs) for method in choice.values()])
    assert all(method in item.methods for item, method in choice.items())
    return total_gain(choice)


def test_every_solver_reaches_the_greatest_gain():
    for seed in range(700):
        items = soft_items(oracle.random_network(random.Random(seed), size=9))
        if not items:
            continue
        best = greatest_gain(items)
        assert gain_of(greedy_choice(items)) <= best <= total_gain(best_matching(items, None))
        assert sum(gain_of(sweep(part, Budget())) for part in split(items)) == best, seed
        searches = [lambda budget, items=items: MaximalGraphs(items).best(budget)]
        if all(item.uniform for item in items):
            searches.append(lambda budget, items=items: CoreSearch(items).best(budget, 0, total_gain(items)))
        for search in searches:
            choice, bound = search(Budget())
            assert gain_of(choice) == best == bound, seed
            choice, bound = search(Budget(seed % 12))
            assert gain_of(choice or {}) <= best <= bound, seed


def test_order_search_from_an_empty_graph():
    for seed in range(200):
        rng = random.Random(seed)
        drawn = [oracle.random_constraint(rng, 6) for _ in range(9)]
        items = soft_items([(methods, level, 1) for methods, level, _ in drawn])
        assert counts_by_level(items)
        best = greatest_gain(items)
        choice, bound = order_search(items, {}, Budget())
        assert gain_of(choice) == best == bound, seed
        choice, bound = order_search(items, {}, Budget(seed % 12))
        assert gain_of(choice) <= best <= bound, seed


def test_the_set_of_graphs_follows_additions_and_removals():
    for seed in range(150):
        rng = random.Random(seed)
        waiting = soft_items([oracle.random_constraint(rng, 5, uniform=False) for _ in range(7)])
        graphs = MaximalGraphs()
        for _ in range(16):
            if waiting and (rng.random() < 0.7 or not graphs.constraints):
                graphs.add_constraint(waiting.pop(0))
            else:
                waiting.append(rng.choice(graphs.constraints))
                graphs.remove_constraint(waiting[-1])
            choice, _ = graphs.best(Budget(rng.choice([None, None, 3])))
            assert choice is None or gain_of(choice) == greatest_gain(graphs.constraints), seed


def test_queues_are_left_alone_while_their_potential_is_lower():
    items = soft_items([([((), (0,))], level, 1) for level in (1, 2)] + [([((), (1,))], 3, 1)])
    graphs = MaximalGraphs(items)
    choice, weight = graphs.best(Budget())
    assert list(choice) == [items[0], items[2]]
    assert (2, items[1].gain) in graphs._subsets
    assert graphs.potential_label_weight(2, items[1].gain) == items[1].gain + items[2].gain < weight


def test_consistency():
    writers = {"b": Method(("a",), ("b",), tuple), "c": Method(("b",), ("c",), tuple)}
    closing, conflicting = Method(("c",), ("a",), tuple), Method(("d",), ("c",), tuple)
    assert conflict_consistent(writers, closing) and not cycle_consistent(writers, closing)
    assert cycle_consistent(writers, conflicting) and not conflict_consistent(writers, conflicting)


def by_touched_variables(scopes, gains):
    """Equations can be enforced in just those orders in which each brings a variable not seen before."""
    variables = sorted({variable for scope in scopes for variable in scope})
    best = {frozenset(): (0, 0, 0)}
    for size in range(len(variables)):
        for touched in map(frozenset, combinations(variables, size)):
            for scope, gain in zip(scopes, gains, strict=True) if touched in best else ():
                if not touched >= scope:
                    total = tuple(map(sum, zip(best[touched], gain, strict=True)))
                    best[touched | scope] = max(total, best.get(touched | scope, total))
    return max(best.values())


@pytest.mark.parametrize("heaviest", [1, 9])
def test_dense_networks_against_all_orders(heaviest):
    for seed in range(15):
        rng = random.Random(seed)
        scopes = [frozenset(rng.sample(range(11), rng.choice([2, 3, 3, 3, 4]))) for _ in range(30)]
        labels = [(1 + index % 3, rng.randint(1, heaviest)) for index in range(30)]
        rules = [equation(dict.fromkeys(s, 1), 0, *label) for s, label in zip(scopes, labels, strict=True)]
        gains = [tuple(weight * (level == each) for each in (1, 2, 3)) for level, weight in labels]
        outcome = plan(rules, Criterion.SATISFIED_WEIGHT)
        assert outcome.proven and outcome.label_weight == by_touched_variables(scopes, gains), seed


def test_a_long_row_of_cycles_takes_linear_effort():
    # Each box has left + width = right and left + width / 2 = centre. Holding right and centre would take
    # a cycle, so one of those heavy stays is lost in every box: a bound that ignores cycles is far off.
    boxes = 300
    rules = []
    for i in range(boxes):
        left, width, right, centre, gap = ((name, i) for name in "lwrcg")
        rules.append(equation({left: 1, width: 1, right: -1}, 0, 0))
        rules.append(equation({left: 2, width: 1, centre: -2}, 0, 0))
        rules.append(equation({right: 1, gap: 1, ("l", i + 1): -1}, 0, 0))
        rules.append(equation({centre: 1, ("apart", i): 1, ("c", i + 1): -1}, 0, 0))
        rules += [equation({right: 1}, 0, 1, 5), equation({centre: 1}, 0, 1, 4), equation({width: 1}, 0, 2)]
        rules += [equation({gap: 1}, 0, 3), equation({("apart", i): 1}, 0, 3)]
    outcome = plan(rules, Criterion.SATISFIED_WEIGHT, effort=200 * boxes)
    assert outcome.proven and outcome.label_weight[0] == 5 * boxes
