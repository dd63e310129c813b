"""The truth of a constraint as a cell of 0 or 1, and the connectives over such cells."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import product

from hclp.engine.copying import resolve
from hclp.engine.errors import domain_error
from hclp.engine.terms import Indicator, Term, Var, deref, indicator_of, is_compound
from hclp.stores.equal_numbers import canonical_constant
from hclp.stores.finite import normal_forms
from hclp.stores.finite.cells import ON_BOUNDS, ON_VALUE, Cell, Condition, Propagator, Wipeout
from hclp.stores.finite.domains import TRUTH_VALUES, parse_domain
from hclp.stores.finite.equality import Member, Same
from hclp.stores.finite.linear import comparison
from hclp.stores.finite.network import Builder
from hclp.stores.finite.relations import both_ways, post_relation
from hclp.stores.finite.tables import InTable, OutOfTable
from hclp.stores.finite.vocabulary import RELATIONS
from hclp.stores.sizes import check_size

_MEANINGS: dict[Indicator, Callable[..., int]] = {
    ("#\\", 1): lambda p: 1 - p,
    ("#/\\", 2): min,
    ("#\\/", 2): max,
    ("#\\", 2): lambda p, q: p ^ q,
    ("#<==>", 2): lambda p, q: 1 - (p ^ q),
    ("#==>", 2): lambda p, q: max(1 - p, q),
    ("#<==", 2): lambda p, q: max(p, 1 - q),
}
TRUTH_TABLES = {
    (name, arity): [(*inputs, meaning(*inputs)) for inputs in product((0, 1), repeat=arity)]
    for (name, arity), meaning in _MEANINGS.items()
}


class Reified(Propagator):
    def __init__(self, holds: Condition, fails: Condition, truth: Cell) -> None:
        super().__init__([*holds.cells, truth])
        self._sides, self._truth = (fails, holds), truth
        self.event = max(holds.event, fails.event, ON_BOUNDS)

    def propagate(self) -> bool:
        if self._truth.value is not None:
            side: Condition = self._sides[self._truth.value]
            return side.propagate()
        known = self._sides[1].truth()
        if known is not None:
            self._truth.fix(int(known))
        return known is not None

    def is_vacuous(self) -> bool:
        if self._truth.value is None:
            return self._truth.variable is None
        return self._sides[self._truth.value].truth() is True


class Gate(Propagator):
    """The cells, inputs and then output, are one row of a truth table."""

    event = ON_VALUE
    is_idempotent = True

    def __init__(self, cells: Sequence[Cell], rows: Sequence[tuple[int, ...]]) -> None:
        super().__init__(cells)
        firsts = [cells.index(cell) for cell in cells]
        is_aliased = len(set(firsts)) < len(cells)
        self._rows = [row for row in rows if tuple(row[at] for at in firsts) == row] if is_aliased else rows

    def propagate(self) -> bool:
        rows = self._rows
        for at, cell in enumerate(self.cells):
            if cell.value is not None:
                rows = [row for row in rows if row[at] == cell.value]
        if not rows:
            raise Wipeout
        unknowns = set()
        for cell, column in zip(self.cells, zip(*rows, strict=True), strict=True):
            if 0 in column and 1 in column:
                unknowns.add(cell)
            else:
                cell.fix(column[0])
        return len(rows) == 1 << len(unknowns)

    def is_vacuous(self) -> bool:
        return self.cells[-1].covers(0, 1)


def post_formula(network: Builder, formula: Term) -> None:
    """Make a formula of connectives true."""
    check_size(formula)
    # Each entry is a formula and the cell for its truth.
    unposted = [(resolve(formula), network.constant(1))]
    while unposted:
        formula, truth = unposted.pop()
        if _is_truth_value(formula):
            network.add(Same([_truth_cell(network, formula), truth]))
        elif type(formula) is not tuple or indicator_of(formula) not in TRUTH_TABLES:
            _post_leaf(network, formula, truth)
        elif truth.value == 1 and formula[0] == "#/\\":
            unposted += ((formula[2], truth), (formula[1], truth))
        elif truth.value == 1 and formula[0] == "#<==>" and any(map(_is_truth_value, formula[1:])):
            named, other = formula[1:] if _is_truth_value(formula[1]) else formula[:0:-1]
            unposted.append((other, _truth_cell(network, named)))
        else:
            inputs = [_truth_cell(network, part) for part in formula[1:]]
            network.add(Gate([*inputs, truth], TRUTH_TABLES[indicator_of(formula)]))
            unposted += (
                pair for pair in zip(formula[1:], inputs, strict=True) if not _is_truth_value(pair[0])
            )


def _is_truth_value(formula: Term) -> bool:
    return type(canonical_constant(formula)) is int or isinstance(formula, Var)


def _truth_cell(network: Builder, formula: Term) -> Cell:
    if not _is_truth_value(formula):
        return network.auxiliary(TRUTH_VALUES)
    if not isinstance(formula, Var) and formula not in (0, 1):
        raise domain_error("clpfd_reifiable_expression", formula)
    # Posting the earlier parts may have bound the variable, to anything.
    cell = network.integer(formula) if isinstance(deref(formula), Var) else network.cell(formula)
    cell.keep(TRUTH_VALUES)
    return cell


def _post_leaf(network: Builder, leaf: Term, truth: Cell) -> None:
    guards: list[Cell] = []
    sides: list[tuple[Condition, Condition]]
    if type(leaf) is tuple and len(leaf) == 3 and leaf[0] in RELATIONS:
        if truth.value == 1:
            post_relation(network, *leaf)
            return
        sides = [both_ways(network, leaf, guards)]
    elif is_compound(leaf, "in", 2):
        domain, cell = parse_domain(leaf[2]), network.cell(normal_forms.scalar(leaf[1]))
        sides = [(Member(cell, domain), Member(cell, ~domain))]
    elif is_compound(leaf, "tuples_in", 2):
        rows, supports = network.table(leaf[1], leaf[2])
        sides = [(InTable(cells, supports), OutOfTable(cells, supports)) for cells in rows]
    else:
        raise domain_error("clpfd_reifiable_expression", leaf)
    if guards or len(sides) != 1:
        for holds, fails in sides:
            guards.append(network.auxiliary(TRUTH_VALUES))
            network.add(Reified(holds, fails, guards[-1]))
        terms = [(1, guard) for guard in guards]
        sides = [(comparison(terms, "#>=", -len(terms)), comparison(terms, "#<", -len(terms)))]
    network.add(Reified(*sides[0], truth))
