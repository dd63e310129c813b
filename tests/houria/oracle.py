"""The definitions, read by brute force. Nothing here comes from the planner.

A network is a list of (methods, level, weight); a method is (inputs, outputs); a graph is a tuple
with, for each constraint, the index of its method or None.
"""

from fractions import Fraction

CRITERIA = ["SATISFIED_COUNT", "SATISFIED_BEST_CASE", "SATISFIED_WEIGHT"]


def is_solution_graph(methods):
    outputs = [variable for _, written in methods for variable in written]
    if len(outputs) != len(set(outputs)):
        return False
    methods = list(methods)
    while methods:
        unknown = {variable for _, written in methods for variable in written}
        blocked = [method for method in methods if unknown & set(method[0])]
        if len(blocked) == len(methods):
            return False
        methods = blocked
    return True


def methods_of(network, graph):
    return [network[index][0][chosen] for index, chosen in enumerate(graph) if chosen is not None]


def all_graphs(network):
    graphs = [()]
    for methods, level, _ in network:
        options = [*range(len(methods)), *([None] if level else [])]
        graphs = [(*graph, option) for graph in graphs for option in options]
        graphs = [graph for graph in graphs if is_solution_graph(methods_of(network, graph))]
    return graphs


def score(network, graph, criterion):
    result = []
    for level in range(1, max((level for _, level, _ in network), default=0) + 1):
        weights = [c[2] for c, m in zip(network, graph, strict=True) if m is not None and c[1] == level]
        heaviest = max(weights, default=0)
        by_criterion = [len(weights), (heaviest, weights.count(heaviest)), sum(weights)]
        result.append(by_criterion[CRITERIA.index(criterion)])
    return tuple(result)


def best_of(network, graphs, criterion):
    scores = [score(network, graph, criterion) for graph in graphs]
    top = max(scores, default=None)
    return top, {graph for graph, each in zip(graphs, scores, strict=True) if each == top}


def random_constraint(rng, variables, uniform=True):
    scope = rng.sample(range(variables), min(variables, rng.choice([1, 1, 2, 2, 2, 3, 3, 3, 4])))
    if rng.random() < 0.5:
        outputs = [[variable] for variable in scope]
    else:
        outputs = [
            rng.sample(scope, min(len(scope), rng.choice([1, 1, 2]))) for _ in range(rng.randint(1, 3))
        ]
    methods = [
        (tuple(v for v in scope if v not in written and (uniform or rng.random() < 0.6)), tuple(written))
        for written in outputs
    ]
    return methods, rng.choice([0, 1, 1, 1, 2, 2, 3]), rng.choice([1, 1, 2, 3, Fraction(3, 2)])


def random_network(rng, size=8):
    variables = rng.randint(1, 7)
    uniform = rng.random() < 0.6
    return [random_constraint(rng, variables, uniform) for _ in range(rng.randint(0, size))]
