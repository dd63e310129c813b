"""The one table that turns each constraint into propagators."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

from hclp.engine.errors import domain_error
from hclp.engine.terms import NIL, Indicator, Term, Var
from hclp.stores.equal_numbers import constant_of, key_of
from hclp.stores.finite import normal_forms, tallies
from hclp.stores.finite.cells import Cell, Condition
from hclp.stores.finite.counting import AllDifferent, DistinctValues, HallSets, Occurrences, OneCircuit
from hclp.stores.finite.domains import TRUTH_VALUES, Domain, parse_domain
from hclp.stores.finite.equality import Different, Same
from hclp.stores.finite.infinity import SUP
from hclp.stores.finite.linear import comparison
from hclp.stores.finite.network import Builder
from hclp.stores.finite.ordering import Activity, AnyOf, Cumulative, LexicallyAtMost, Selected
from hclp.stores.finite.reification import TRUTH_TABLES, Reified, post_formula
from hclp.stores.finite.relations import post_relation
from hclp.stores.finite.supports import Supports
from hclp.stores.finite.tables import Accepted, Element, InTable
from hclp.stores.finite.vocabulary import RELATIONS

_ORDERS = {"<": "#<", "=": "#=", ">": "#>"}


def build(network: Builder, goal: Term) -> None:
    indicator = (goal[0], len(goal) - 1)
    if goal[0] in RELATIONS:
        post_relation(network, *goal)
    elif indicator in TRUTH_TABLES:
        post_formula(network, goal)
    else:
        _RULES[indicator](network, *goal[1:])


def _members(network: Builder, items: Sequence[Term], written: Term) -> None:
    domain = parse_domain(written)
    for cell in network.cells(items):
        if cell.variable is not None and cell.declared is None:
            network.machine.assign(cell, "declared", domain)
        cell.keep(domain)


def _all_different(network: Builder, items: Term) -> None:
    network.add(AllDifferent(network.cells(normal_forms.scalars(items))))


def _distinct(network: Builder, cells: Sequence[Cell]) -> None:
    different = AllDifferent(cells)
    network.add(different)
    network.add(HallSets(different))


def _chain(network: Builder, items: Term, relation: Term) -> None:
    links = normal_forms.chain_relations(items, relation)
    network.integers(normal_forms.integers(items))
    for link in links:
        post_relation(network, *link)


def _element(network: Builder, index: Term, items: Term, value: Term) -> None:
    position, cells = network.integer(index), network.cells(normal_forms.scalars(items))
    chosen = network.cell(normal_forms.scalar(value))
    position.confine(1, len(cells))
    if cells and all(cell.value is not None for cell in cells):
        rows = [(at, constant_of(cell.value)) for at, cell in enumerate(cells, 1)]
        network.add(InTable([position, chosen], Supports(rows)))
    else:
        network.add(Element(position, cells, chosen))


def _tuples_in(network: Builder, tuples: Term, relation: Term) -> None:
    rows, supports = network.table(tuples, relation)
    for cells in rows:
        network.add(InTable(cells, supports))


def _automaton(network: Builder, sequence: Term, nodes: Term, arcs: Term) -> None:
    automaton = normal_forms.automaton(sequence, nodes, arcs)
    network.add(Accepted(network.cells(automaton.sequence), automaton))


def _global_cardinality(network: Builder, items: Term, pairs: Term, options: Term = NIL) -> None:
    read = normal_forms.cardinality(items, pairs, options)
    cells, counts, keys = network.cells(read.items), network.integers(read.counts), Domain.of(read.keys)
    for cell in cells:
        cell.keep(keys)
    for key, count in zip(read.keys, counts, strict=True):
        network.add(Occurrences(cells, key_of(key), count))
    network.add(comparison([(1, count) for count in counts], "#=", -len(cells)))
    if all(count.high <= 1 for count in counts):
        _distinct(network, cells)
    if read.cost is not None:
        costs = [network.auxiliary() for _ in cells]
        for cell, cost, row in zip(cells, costs, read.matrix, strict=True):
            network.add(InTable([cell, cost], Supports(list(zip(read.keys, row, strict=True)))))
        network.add(comparison([(-1, network.integer(read.cost)), *((1, cost) for cost in costs)], "#="))


def _tally(network: Builder, constraint: Term) -> None:
    value, items, relation, total = tallies.tally(constraint)
    cells, count = network.cells(items), network.auxiliary(Domain.between(0, len(items)))
    if value is None:
        network.add(DistinctValues(cells, count))
    elif isinstance(value, Var):
        wanted, truths = network.cell(value), [network.auxiliary(TRUTH_VALUES) for _ in cells]
        for cell, truth in zip(cells, truths, strict=True):
            network.add(Reified(Same([cell, wanted]), Different([cell, wanted]), truth))
        network.add(Occurrences(truths, 1, count))
    else:
        network.add(Occurrences(cells, key_of(value), count))
    terms, constant = network.sum_of(("-", total))
    network.add(comparison([(1, count), *terms], relation, constant))


def _sliding_sum(network: Builder, low: Term, high: Term, length: Term, items: Term) -> None:
    relations = tallies.window_relations(low, high, length, items)
    network.integers(normal_forms.integers(items))
    for relation in relations:
        post_relation(network, *relation)


def _circuit(network: Builder, items: Term) -> None:
    cells = network.integers(normal_forms.integers(items))
    for cell in cells:
        cell.confine(1, len(cells))
    if cells:
        _distinct(network, cells)
        network.add(OneCircuit(cells))


def _cumulative(network: Builder, tasks: Term, options: Term = NIL) -> None:
    schedule = normal_forms.schedule(tasks, options)
    activities = [Activity(*network.integers(task)) for task in schedule.tasks]
    for start, duration, end, use in activities:
        duration.confine(1, SUP)
        use.confine(0, schedule.limit)
        network.add(comparison([(1, start), (1, duration), (-1, end)], "#="))
    network.add(Cumulative(activities, schedule.limit))


def _apart(first: Sequence[Cell], second: Sequence[Cell]) -> list[Condition]:
    """The two ways for stretches, each a start and a length, not to overlap."""
    return [
        comparison([(1, start), (1, length), (-1, later)], "#=<")
        for (start, length), (later, _) in ((first, second), (second, first))
    ]


def _serialized(network: Builder, starts: Term, durations: Term) -> None:
    tasks = list(map(network.integers, normal_forms.serial_tasks(starts, durations)))
    for first, second in combinations(tasks, 2):
        network.machine.check_limits()
        network.add(AnyOf(_apart(first, second)))


def _disjoint2(network: Builder, rectangles: Term) -> None:
    for first, second in combinations(map(network.integers, normal_forms.rectangles(rectangles)), 2):
        network.machine.check_limits()
        network.add(AnyOf(_apart(first[:2], second[:2]) + _apart(first[2:], second[2:])))


def _lex_chain(network: Builder, rows: Term) -> None:
    for left, right in pairwise(map(network.integers, normal_forms.lex_rows(rows))):
        network.add(LexicallyAtMost(left, right))


def _zcompare(network: Builder, order: Term, left: Term, right: Term) -> None:
    order = normal_forms.scalar(order)
    if not isinstance(order, Var) and order not in _ORDERS:
        raise domain_error("order", order)
    choice, difference = network.cell(order), [(1, network.integer(left)), (-1, network.integer(right))]
    choice.keep(Domain.of(_ORDERS))
    network.add(Selected(choice, {key: comparison(difference, name) for key, name in _ORDERS.items()}))


_RULES: dict[Indicator, Callable[..., None]] = {
    ("in", 2): lambda network, item, domain: _members(network, [normal_forms.scalar(item)], domain),
    ("ins", 2): lambda network, items, domain: _members(network, normal_forms.scalars(items), domain),
    ("all_different", 1): _all_different,
    ("all_distinct", 1): lambda network, items: _distinct(
        network, network.cells(normal_forms.scalars(items))
    ),
    ("automaton", 3): _automaton,
    ("chain", 2): _chain,
    ("circuit", 1): _circuit,
    ("count", 4): lambda network, *rest: _tally(network, ("count", *rest)),
    ("cumulative", 1): _cumulative,
    ("cumulative", 2): _cumulative,
    ("disjoint2", 1): _disjoint2,
    ("element", 3): _element,
    ("global_cardinality", 2): _global_cardinality,
    ("global_cardinality", 3): _global_cardinality,
    ("lex_chain", 1): _lex_chain,
    ("maximum", 2): lambda network, *rest: build(network, tallies.extreme_relation("max", *rest)),
    ("minimum", 2): lambda network, *rest: build(network, tallies.extreme_relation("min", *rest)),
    ("nvalue", 2): lambda network, *rest: _tally(network, ("nvalue", *rest)),
    ("scalar_product", 4): lambda network, *rest: build(network, normal_forms.scalar_product_relation(*rest)),
    ("serialized", 2): _serialized,
    ("sliding_sum", 4): _sliding_sum,
    ("sum", 3): lambda network, *rest: build(network, normal_forms.sum_relation(*rest)),
    ("tuples_in", 2): _tuples_in,
    ("zcompare", 3): _zcompare,
}
