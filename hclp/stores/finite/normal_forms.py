"""The arguments of the constraints, read and checked. Nothing here touches a store.

A *scalar* is a dereferenced variable or constant; an *integer* here may also be a variable.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from hclp.engine.errors import PrologError, domain_error, error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.order import sort_key
from hclp.engine.terms import (
    CYCLE_SUSPICION,
    Term,
    Var,
    deref,
    is_compound,
    is_ground,
    make_list,
)
from hclp.stores.equal_numbers import canonical_constant, key_of
from hclp.stores.finite.domains import constants
from hclp.stores.finite.functions import FUNCTIONS
from hclp.stores.finite.vocabulary import RELATIONS
from hclp.stores.sizes import check_size


class LinearForm(NamedTuple):
    """`constant` plus each unknown times its coefficient. One that cancels stays, with coefficient 0."""

    terms: dict[Any, int]
    constant: int


class Task(NamedTuple):
    """It runs from `start` up to `end`. The duration is positive and the use is not negative."""

    start: Term
    duration: Term
    end: Term
    use: Term


class Schedule(NamedTuple):
    tasks: list[Task]
    limit: int


class Rectangle(NamedTuple):
    x: Term
    width: Term
    y: Term
    height: Term


class Arc(NamedTuple):
    origin: int
    label: Term
    target: int


class Automaton(NamedTuple):
    """States are numbered from 0. It need not be deterministic."""

    sequence: list[Term]
    sources: list[int]
    sinks: list[int]
    arcs: list[Arc]


class Table(NamedTuple):
    """Each of the `tuples` of scalars is one of the `rows` of constants. All have one length."""

    tuples: list[list[Term]]
    rows: list[list[Term]]


class Cardinality(NamedTuple):
    """With a `cost`, `matrix` has a row for each item and a column for each key."""

    items: list[Term]
    keys: list[Term]
    counts: list[Term]
    cost: Term | None
    matrix: list[list[int]]


def unexpected(expected: str, term: Term) -> PrologError:
    return instantiation_error() if isinstance(deref(term), Var) else domain_error(expected, term)


def is_scalar(term: Term) -> bool:
    return type(deref(term)) is not tuple


def scalar(term: Term) -> Term:
    if not is_scalar(term):
        raise type_error("atomic", term)
    return deref(term)


def scalars(term: Term) -> list[Term]:
    return list(map(scalar, proper_list(term)))


def integer(term: Term) -> Term:
    term = canonical_constant(deref(term))
    if type(term) is not int and not isinstance(term, Var):
        raise type_error("integer", term)
    return term


def integers(term: Term) -> list[Term]:
    return list(map(integer, proper_list(term)))


def known_integers(term: Term) -> list[int]:
    return list(map(integer, constants(term)))


def check_lengths(rows: Sequence[Sequence[Term]], length: int) -> None:
    for row in rows:
        if len(row) != length:
            raise error(("domain_error", ("list_of_length", length), make_list(row)))


def linear_form(expression: Term, define: Callable[[str, list[LinearForm]], Any]) -> LinearForm:
    """An integer expression over its variables and its nonlinear parts.

    `define` is given each nonlinear function with its operands, innermost first, and returns the
    hashable unknown that stands for the result. It is also given constants that have no result, as 1//0.
    """
    # A list on the stack holds a function whose operands are the last of `done`.
    stack: list[Any] = [expression]
    done: list[Any] = []
    steps = 0
    while stack:
        term = stack.pop()
        while type(term) is Var and term.ref is not None:
            term = term.ref
        kind = type(term)
        if kind is int:
            done.append(term)
        elif kind is list:
            name, arity = term
            done[-arity:] = (_applied(name, done[-arity:], define),)
        elif kind is tuple and (term[0], len(term) - 1) in FUNCTIONS:
            stack += ([term[0], len(term) - 1], *term[:0:-1])
            if (steps := steps + 1) == CYCLE_SUSPICION:
                check_size(expression)
        elif isinstance(term, Var):
            done.append(LinearForm({term: 1}, 0))
        elif is_compound(term, "?", 1) or is_compound(term, "#", 1):
            stack.append(integer(term[1]))
        elif type(whole := canonical_constant(term)) is int:
            done.append(whole)
        elif kind is str and not term:
            # An empty cell has no value, as this has none.
            stack.append(("//", 1, 0))
        else:
            raise domain_error("clpfd_expression", term)
    return _as_form(done[0])


def _as_form(operand: int | LinearForm) -> LinearForm:
    return LinearForm({}, operand) if isinstance(operand, int) else operand


def _applied(name: str, operands: list[Any], define: Callable[[str, list[LinearForm]], Any]) -> Any:
    first, last = operands[0], operands[-1]
    if type(first) is int and type(last) is int:
        value = FUNCTIONS[name, len(operands)](*operands)
        if value is not None:
            return value
    elif name == "-":
        return _scaled(last, -1) if len(operands) == 1 else _added(first, _scaled(last, -1))
    elif name == "+":
        return _added(first, last)
    elif name == "*" and type(first) is int:
        return _scaled(last, first)
    elif name == "*" and type(last) is int:
        return _scaled(first, last)
    return LinearForm({define(name, list(map(_as_form, operands))): 1}, 0)


def _scaled(operand: Any, factor: int) -> Any:
    if type(operand) is int:
        return operand * factor
    return LinearForm({key: k * factor for key, k in operand.terms.items()}, operand.constant * factor)


def _added(first: Any, second: Any) -> LinearForm:
    """The longer operand is used up, which keeps a long sum from taking quadratic time."""
    longer, shorter = _as_form(first), _as_form(second)
    if len(longer.terms) < len(shorter.terms):
        longer, shorter = shorter, longer
    terms = longer.terms
    for key, coefficient in shorter.terms.items():
        terms[key] = terms.get(key, 0) + coefficient
    return LinearForm(terms, longer.constant + shorter.constant)


def relation_name(term: Term, allowed: Sequence[str] = RELATIONS) -> str:
    term = deref(term)
    if type(term) is not str or term not in allowed:
        if isinstance(term, Var):
            raise instantiation_error()
        raise domain_error(("one_of", "relation", make_list(allowed)), term)
    return term


def scalar_product_relation(coefficients: Term, items: Term, relation: Term, total: Term) -> Term:
    """scalar_product/4 as one of the `RELATIONS` between two expressions."""
    factors = known_integers(coefficients)
    unknowns = [item if item == "" else integer(item) for item in proper_list(items)]
    check_lengths([unknowns], len(factors))
    expression: Term = ("+", 0, 0)
    for factor, unknown in zip(factors, unknowns, strict=True):
        expression = ("+", expression, unknown if factor == 1 else ("*", factor, unknown))
    return (relation_name(relation), expression, total)


def sum_relation(items: Term, relation: Term, total: Term) -> Term:
    return scalar_product_relation(make_list([1] * len(proper_list(items))), items, relation, total)


def chain_relations(items: Term, relation: Term) -> list[Term]:
    name, links = relation_name(relation, [name for name in RELATIONS if name != "#\\="]), integers(items)
    return [(name, links[at - 1], links[at]) for at in range(1, len(links))]


def schedule(tasks: Term, options: Term = "[]") -> Schedule:
    """The arguments of cumulative/1,2."""
    limit = 1
    for option in proper_list(options):
        if not is_compound(option, "limit", 1):
            raise unexpected("cumulative_option", option)
        (limit,) = known_integers(make_list([option[1]]))
    found = []
    for task in proper_list(tasks):
        if not is_compound(task, "task", 5):
            raise unexpected("cumulative_task", task)
        found.append(Task(*map(integer, task[1:5])))
    return Schedule(found, limit)


def serial_tasks(starts: Term, durations: Term) -> list[tuple[Term, Term]]:
    """The start and duration of each task of serialized/2. Of any two, one ends before the other starts."""
    beginnings, lengths = integers(starts), integers(durations)
    check_lengths([lengths], len(beginnings))
    return list(zip(beginnings, lengths, strict=True))


def rectangles(term: Term) -> list[Rectangle]:
    """Of any two, one ends before the other starts along x or along y."""
    found = []
    for item in proper_list(term):
        if type(item) is not tuple or len(item) != 5:
            raise unexpected("rectangle", item)
        found.append(Rectangle(*map(integer, item[1:])))
    return found


def lex_rows(term: Term) -> list[list[Term]]:
    rows = list(map(integers, proper_list(term)))
    check_lengths(rows, len(rows[0]) if rows else 0)
    return rows


class Rows:
    """A table that has been read. In a goal it is a constant, so that copying the goal does not visit it."""

    def __init__(self, rows: list[list[Term]]) -> None:
        self.rows = rows
        self.widths = set(map(len, rows))

    def term(self) -> Term:
        return make_list(map(make_list, self.rows))


def rows_of(relation: Term) -> Rows:
    return relation if type(relation) is Rows else Rows(list(map(constants, proper_list(relation))))


def table(tuples: Term, relation: Term) -> Table:
    items, read = list(map(scalars, proper_list(tuples))), rows_of(relation)
    if len(read.widths.union(map(len, items))) > 1:
        check_lengths(items + read.rows, len((items or read.rows)[0]))
    return Table(items, read.rows)


def automaton(sequence: Term, nodes: Term, arcs: Term) -> Automaton:
    numbers: dict[Any, int] = {}

    def state(name: Term) -> int:
        if not is_ground(name):
            raise instantiation_error()
        return numbers.setdefault(sort_key(name), len(numbers))

    found = Automaton(scalars(sequence), [], [], [])
    for node in proper_list(nodes):
        if not (is_compound(node, "source", 1) or is_compound(node, "sink", 1)):
            raise unexpected("automaton_node", node)
        (found.sources if node[0] == "source" else found.sinks).append(state(node[1]))
    for arc in proper_list(arcs):
        if not is_compound(arc, "arc", 3):
            raise unexpected("automaton_arc", arc)
        (label,) = constants(make_list([arc[2]]))
        found.arcs.append(Arc(state(arc[1]), label, state(arc[3])))
    return found


def cardinality(items: Term, pairs: Term, options: Term = "[]") -> Cardinality:
    """The arguments of global_cardinality/2,3."""
    members, entries = scalars(items), proper_list(pairs)
    for entry in entries:
        if not is_compound(entry, "-", 2):
            raise unexpected("pair", entry)
    keys = constants(make_list([entry[1] for entry in entries]))
    if len(set(map(key_of, keys))) < len(keys):
        raise domain_error("gcc_unique_key_pairs", pairs)
    cost, matrix = None, []
    for option in proper_list(options):
        if is_compound(option, "cost", 2) and cost is None:
            cost, matrix = integer(option[1]), list(map(known_integers, proper_list(option[2])))
            check_lengths([proper_list(option[2])], len(members))
            check_lengths(matrix, len(keys))
        elif not (is_compound(option, "consistency", 1) and deref(option[1]) == "value"):
            raise unexpected("global_cardinality_option", option)
    return Cardinality(members, keys, [integer(entry[2]) for entry in entries], cost, matrix)
