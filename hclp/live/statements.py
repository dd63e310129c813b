"""A hierarchy taken apart into statements, which can be added and removed one by one."""

from __future__ import annotations

from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, is_number, subterms, variables
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.initialization import check_types
from hclp.model.comparators import Comparator, Score
from hclp.model.groups import linear_of
from hclp.model.options import Options
from hclp.model.problem import Wish
from hclp.stores.expressions import linear_term
from hclp.stores.linear import AT_LEAST, EQUAL, Linear
from hclp.stores.methods import read_only_variables
from hclp.stores.snapshots import Waiting, instance


class Setting(NamedTuple):
    """What all the parts of one live hierarchy share."""

    machine: Machine
    options: Options
    comparator: Comparator
    levels: tuple[str, ...]


@dataclass(eq=False)
class Statement:
    """`stated` is a wish, a required constraint, or None if the two sides of `constraint` are to be unified.

    It has a `linear` form if the simplex can hold it. One that `is_base` is the goal's own.
    """

    constraint: Term
    stated: Wish | Linear | Waiting | None
    linear: Linear | None
    unknowns: list[Var]
    parameters: list[Var]
    is_base: bool
    # The ways in which it can compute some of its unknowns, once they have been asked for.
    ways: Sequence[Any] | None = None

    @property
    def wish(self) -> Wish | None:
        return self.stated if isinstance(self.stated, Wish) else None


class Result(NamedTuple):
    """The best valuation of a region."""

    values: Mapping[Var, Term]
    unmet: frozenset[Statement]
    score: Score
    is_proven: bool = True
    by_planner_alone: bool = False


def statements_of(
    comparator: Comparator, hierarchy: Hierarchy, parameters: Container[Var], *, is_base: bool
) -> Iterator[Statement]:
    stated: Linear | Waiting | Wish
    for stated in hierarchy.required.linear:
        yield _statement(linear_term(stated), stated, stated, parameters, is_base)
    for stated in hierarchy.required.waiting:
        yield _statement(stated.goal, stated, None, parameters, is_base)
    for stated in hierarchy.soft:
        linear = _linear(stated.constraint) if comparator.measures(stated) else None
        yield _statement(stated.constraint, stated, linear, parameters, is_base)


def check(machine: Machine, statement: Statement, parameters: Mapping[Var, Term]) -> None:
    """Raise the error that a query would, where a region's trials would only find it false."""
    stated = statement.stated
    if isinstance(stated, Wish) or (isinstance(stated, Waiting) and statement.parameters):
        try:
            check_types(machine, instance(statement.constraint, parameters))
        except PrologError as fault:
            raise PrologError(fault.term, fault.place or stated.place) from None


def values_key(wanted: Iterable[Var], parameters: Mapping[Var, Term]) -> Hashable:
    """Python takes 0.1 for the fraction that is its bits, but here it is 1/10. So the types are in it."""
    return tuple((own, *map(type, subterms(own))) for own in map(parameters.__getitem__, wanted))


def unifying(left: Term, right: Term, parameters: Container[Var]) -> Statement:
    is_numeric = all(isinstance(side, Var) or is_number(side) for side in (left, right))
    return _statement(
        ("=", left, right), None, _linear(("=", left, right)) if is_numeric else None, parameters, False
    )


def _statement(
    constraint: Term,
    stated: Wish | Linear | Waiting | None,
    linear: Linear | None,
    parameters: Container[Var],
    is_base: bool,
) -> Statement:
    every = variables(constraint)
    return Statement(
        constraint,
        stated,
        linear if linear is not None and linear.relation in (EQUAL, AT_LEAST) else None,
        [own for own in every if own not in parameters],
        [own for own in every if own in parameters],
        is_base,
    )


def _linear(constraint: Term) -> Linear | None:
    return None if read_only_variables(constraint) else linear_of(constraint)
