"""The global constraints in a CP-SAT model: as its own where they are required, taken apart where soft."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import combinations, pairwise

from hclp.engine.terms import NIL, Indicator, Term, Var
from hclp.model.problem import Unsupported
from hclp.solvers.cp_sat.formulas import Formulas
from hclp.solvers.cp_sat.model import Enforcement, Literal, total
from hclp.stores.finite import normal_forms
from hclp.stores.finite.domains import key_of
from hclp.stores.linear import AT_LEAST, EQUAL


def _all_different(formulas: Formulas, given: Enforcement, term: Term) -> None:
    model, items = formulas.model, normal_forms.scalars(term)
    if all(map(model.is_small, items)):
        takers: dict[object, list[Literal]] = {}
        for item in items:
            for value in model.values(item):
                takers.setdefault(key_of(value), []).append(model.equals(item, value))
        for literals in takers.values():
            model.cp.add(sum(literals) <= 1).only_enforce_if(list(given))
    elif given:
        for first, second in combinations(items, 2):
            formulas.require(("#\\=", first, second), given)
    else:
        model.cp.add_all_different(_integers(formulas, items))


def _integers(formulas: Formulas, terms: Sequence[Term]) -> list[object]:
    if not all(isinstance(term, (int, Var)) for term in terms):
        raise Unsupported
    return [formulas.model.integer(formulas.integer_form(term)) for term in terms]


def _members(formulas: Formulas, given: Enforcement, items: Term, domain: Term) -> None:
    for item in normal_forms.scalars(items):
        formulas.require(("in", item, domain), given)


def _chain(formulas: Formulas, given: Enforcement, items: Term, relation: Term) -> None:
    for link in normal_forms.chain_relations(items, relation):
        formulas.require(link, given)


def _element(formulas: Formulas, given: Enforcement, index: Term, term: Term, value: Term) -> None:
    model, items = formulas.model, normal_forms.scalars(term)
    chosen = [model.equals(index, position) for position in range(1, len(items) + 1)]
    model.clause(chosen, given)
    for literal, item in zip(chosen, items, strict=True):
        formulas.require(("#=", item, value), [*given, literal])


def _tuples_in(formulas: Formulas, given: Enforcement, tuples: Term, relation: Term) -> None:
    table = normal_forms.table(tuples, relation)
    for scalars in table.tuples:
        formulas.table(scalars, table.rows, given)


def _cardinality(
    formulas: Formulas, given: Enforcement, items: Term, pairs: Term, options: Term = NIL
) -> None:
    model, read = formulas.model, normal_forms.cardinality(items, pairs, options)
    grid = [[model.equals(item, key) for key in read.keys] for item in read.items]
    for row in grid:
        model.clause(row, given)
    for at, count in enumerate(read.counts):
        model.relate(
            total(model.counted(row[at]) for row in grid).minus(formulas.integer_form(count)), EQUAL, given
        )
    if read.cost is not None:
        costs = (
            model.counted(literal).times(model.form(cost).constant)
            for literals, row in zip(grid, read.matrix, strict=True)
            for literal, cost in zip(literals, row, strict=True)
        )
        model.relate(total(costs).minus(formulas.integer_form(read.cost)), EQUAL, given)


def _circuit(formulas: Formulas, given: Enforcement, term: Term) -> None:
    """Some circuit always exists, so one is required, and `given` only ties the variables to it."""
    model, items = formulas.model, normal_forms.integers(term)
    if len(items) < 2:
        raise Unsupported
    arcs = []
    for node, item in enumerate(items):
        for successor in (other for other in range(len(items)) if other != node):
            follows = model.equals(item, successor + 1)
            arcs.append((node, successor, model.flag()))
            model.clause([follows], [*given, arcs[-1][2]])
            model.clause([arcs[-1][2]], [*given, follows])
    model.cp.add_circuit(arcs)


def _cumulative(formulas: Formulas, given: Enforcement, tasks: Term, options: Term = NIL) -> None:
    model, schedule = formulas.model, normal_forms.schedule(tasks, options)
    present = model.flag()
    model.clause([present], given)
    intervals, uses = [], []
    for start, duration, end, use in schedule.tasks:
        for relation in (("#>=", duration, 1), ("#>=", use, 0), ("#=", ("+", start, duration), end)):
            formulas.require(relation, [present])
        # An absent task's duration and use must still not be negative.
        begins, ends = _integers(formulas, (start, end))
        lasts, takes = (model.integer(formulas.integer_form(("max", term, 0))) for term in (duration, use))
        intervals.append(model.cp.new_optional_interval_var(begins, lasts, ends, present, ""))
        uses.append(takes)
    if schedule.limit < 0:
        raise Unsupported
    model.cp.add_cumulative(intervals, uses, model.integer(model.form(schedule.limit)))


def _apart(first: Sequence[Term], second: Sequence[Term]) -> list[list[Term]]:
    return [[("#=<", ("+", *earlier), later[0])] for earlier, later in ((first, second), (second, first))]


def _are_positive(formulas: Formulas, sizes: Sequence[Term]) -> bool:
    """CP-SAT's own constraints treat an empty task or rectangle in another way."""
    return all(formulas.model.bounds(formulas.integer_form(size))[0] > 0 for size in sizes)


def _interval(formulas: Formulas, start: Term, size: Term) -> object:
    end = formulas.model.integer(formulas.integer_form(("+", start, size)))
    return formulas.model.cp.new_interval_var(*_integers(formulas, (start, size)), end, "")


def _serialized(formulas: Formulas, given: Enforcement, starts: Term, durations: Term) -> None:
    tasks = normal_forms.serial_tasks(starts, durations)
    if not given and _are_positive(formulas, [duration for _, duration in tasks]):
        formulas.model.cp.add_no_overlap([_interval(formulas, *task) for task in tasks])
        return
    for first, second in combinations(tasks, 2):
        formulas.any_of(_apart(first, second), given)


def _disjoint2(formulas: Formulas, given: Enforcement, term: Term) -> None:
    boxes = normal_forms.rectangles(term)
    if not given and _are_positive(formulas, [size for box in boxes for size in (box.width, box.height)]):
        across, down = ([_interval(formulas, *box[at : at + 2]) for box in boxes] for at in (0, 2))
        formulas.model.cp.add_no_overlap_2d(across, down)
        return
    for first, second in combinations(boxes, 2):
        formulas.any_of(_apart(first[:2], second[:2]) + _apart(first[2:], second[2:]), given)


def _lex_chain(formulas: Formulas, given: Enforcement, term: Term) -> None:
    model = formulas.model
    for lower, higher in pairwise(normal_forms.lex_rows(term)):
        level = list(given)
        for left, right in zip(lower, higher, strict=True):
            # While the rows are level, either this place is higher or they are level after it too.
            still_level, gap = model.flag(), formulas.linear(("#>", right, left)).form
            model.relate(gap.plus(model.counted(still_level)), AT_LEAST, level)
            level = [still_level]


def _automaton(formulas: Formulas, given: Enforcement, sequence: Term, nodes: Term, arcs: Term) -> None:
    model, automaton = formulas.model, normal_forms.automaton(sequence, nodes, arcs)
    # For each state, the ways of being in it after so many items; one must hold for a sink at the end.
    ways: dict[int, list[Literal]] = {state: [model.true] for state in automaton.sources}
    for item in automaton.sequence:
        before, ways = ways, {}
        for origin, label, target in automaton.arcs:
            taken = model.flag()
            model.clause(before.get(origin, ()), [taken])
            model.clause([model.equals(item, label)], [taken])
            ways.setdefault(target, []).append(taken)
    model.clause([way for sink in automaton.sinks for way in ways.get(sink, ())], given)


def _zcompare(formulas: Formulas, given: Enforcement, order: Term, left: Term, right: Term) -> None:
    cases = {"<": "#<", "=": "#=", ">": "#>"}
    formulas.any_of(
        [[("#=", order, name), (relation, left, right)] for name, relation in cases.items()], given
    )


RULES: dict[Indicator, Callable[..., None]] = {
    ("ins", 2): _members,
    ("all_different", 1): _all_different,
    ("all_distinct", 1): _all_different,
    ("automaton", 3): _automaton,
    ("chain", 2): _chain,
    ("circuit", 1): _circuit,
    ("cumulative", 1): _cumulative,
    ("cumulative", 2): _cumulative,
    ("disjoint2", 1): _disjoint2,
    ("element", 3): _element,
    ("global_cardinality", 2): _cardinality,
    ("global_cardinality", 3): _cardinality,
    ("lex_chain", 1): _lex_chain,
    ("scalar_product", 4): lambda f, given, *rest: f.require(
        normal_forms.scalar_product_relation(*rest), given
    ),
    ("serialized", 2): _serialized,
    ("sum", 3): lambda f, given, *rest: f.require(normal_forms.sum_relation(*rest), given),
    ("tuples_in", 2): _tuples_in,
    ("zcompare", 3): _zcompare,
}
