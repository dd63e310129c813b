"""The cells and propagators of one constraint, while it is being built."""

from __future__ import annotations

from collections.abc import Iterable

from hclp.engine.errors import type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref
from hclp.engine.trail import attribute
from hclp.stores.equal_numbers import constant_of, key_of
from hclp.stores.finite import normal_forms
from hclp.stores.finite.cells import Agenda, Cell, Propagator
from hclp.stores.finite.domains import ANYTHING, INTEGERS, TRUTH_VALUES, Domain
from hclp.stores.finite.linear import Equation, Terms, collected
from hclp.stores.finite.nonlinear import Function, PartialFunction
from hclp.stores.finite.normal_forms import LinearForm, linear_form
from hclp.stores.finite.supports import KnownTables, Supports
from hclp.stores.suspensions import Suspension, Suspensions


class Unlabelled(Suspension):
    """Says that a variable, which is its `goal`, is in the store and may have to be given a value."""

    certain = False
    needs_search = True
    is_copied = False

    @property
    def done(self) -> bool:
        return self._is_excused or not isinstance(deref(self.goal), Var)

    @done.setter
    def done(self, value: bool) -> None:
        self._is_excused = value and isinstance(deref(self.goal), Var)

    def attempt(self, machine: Machine) -> bool | None:
        return None


class Builder:
    """`owner` is whose attribute a variable's cell is.

    `mentioned` holds the cells of the goal's variables, and whether the goal makes each an integer.

    An auxiliary cell has no variable. One propagator defines it as a function of other cells, so it gets
    its value when the goal's variables get theirs, and never has to be labelled.
    """

    def __init__(self, agenda: Agenda, owner: object, is_checked: bool = False) -> None:
        """A goal that `is_checked` has been built before, and its integer variables are known to be such."""
        self.machine = agenda.machine
        self._agenda, self._owner, self._is_checked = agenda, owner, is_checked
        self.mentioned: dict[Cell, bool] = {}
        self.propagators: list[Propagator] = []

    def add(self, propagator: Propagator) -> None:
        self.propagators.append(propagator)
        self._agenda.add(propagator)

    def auxiliary(self, domain: Domain = INTEGERS) -> Cell:
        return Cell(self._agenda, domain)

    def constant(self, value: Term) -> Cell:
        return Cell(self._agenda, Domain.single(key_of(value)))

    def cell(self, scalar: Term, domain: Domain = ANYTHING) -> Cell:
        """The cell of a variable or a constant. A variable that has none starts with `domain`."""
        scalar = deref(scalar)
        if not isinstance(scalar, Var):
            return self.constant(scalar)
        cell: Cell | None = attribute(scalar, self._owner)
        if cell is None:
            cell = Cell(self._agenda, domain, scalar)
            self.machine.put_attribute(scalar, self._owner, cell)
            self.machine.local(Suspensions).doubt(Unlabelled(scalar))
        self.mentioned.setdefault(cell, False)
        return cell

    def cells(self, scalars: Iterable[Term]) -> list[Cell]:
        return [self.cell(scalar) for scalar in scalars]

    def integer(self, term: Term) -> Cell:
        """Dropping a variable's other constants would hide a mistake, so having any is an error."""
        cell = self.cell(normal_forms.integer(term), INTEGERS)
        if cell.domain.is_open or self._is_checked or (cell.domain.others and self._may_be_whole(cell)):
            cell.keep(INTEGERS)
        elif cell.domain.others:
            raise type_error("integer", constant_of(cell.domain.as_integers().others[0]))
        if cell.variable is not None:
            self.mentioned[cell] = True
        return cell

    def _may_be_whole(self, cell: Cell) -> bool:
        """A variable that has just been unified with another has yet to learn that one's domain."""
        unified = (deref(part) for call in self.machine.pending for part in call[1:])
        return cell.domain.as_integers().is_integer or any(part is deref(cell.variable) for part in unified)

    def integers(self, terms: Iterable[Term]) -> list[Cell]:
        return [self.integer(term) for term in terms]

    def table(self, tuples: Term, relation: Term) -> tuple[list[list[Cell]], Supports]:
        """The arguments of tuples_in/2."""
        known = self.machine.local(KnownTables)
        rows = known.rows(relation)
        return list(map(self.cells, normal_forms.table(tuples, rows).tuples)), known.supports(rows)

    def sum_of(self, expression: Term, guards: list[Cell] | None = None) -> tuple[Terms, int]:
        """An expression as a sum of cells and a constant.

        Its functions must all have values, unless there is a list of `guards`: that then gains a truth
        value for each one which may have none.
        """
        return self._terms(linear_form(expression, lambda name, forms: self._define(name, forms, guards)))

    def _terms(self, form: LinearForm) -> tuple[Terms, int]:
        terms = [(k, part if type(part) is Cell else self.integer(part)) for part, k in form.terms.items()]
        return terms, form.constant

    def _define(self, name: str, forms: list[LinearForm], guards: list[Cell] | None) -> Cell:
        if name == "*" and forms[0] == forms[1]:
            name, forms = "^", [forms[0], LinearForm({}, 2)]
        function = Function(name, [self._cell_of(form) for form in forms], self.auxiliary())
        if guards is None or function.is_total():
            self.add(function)
        else:
            guards.append(self.auxiliary(TRUTH_VALUES))
            self.add(PartialFunction(function, guards[-1]))
        return function.result

    def _cell_of(self, form: LinearForm) -> Cell:
        terms, constant = collected(*self._terms(form))
        if not terms:
            return self.constant(constant)
        if len(terms) == 1 and terms[0][0] == 1 and not constant:
            return terms[0][1]
        total = self.auxiliary()
        self.add(Equation([*terms, (-1, total)], constant, defined=total))
        return total
