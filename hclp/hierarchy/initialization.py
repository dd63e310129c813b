"""The paper's Initialization procedure (section 4.2)."""

from __future__ import annotations

from typing import NamedTuple

from hclp.engine.errors import PrologError, error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, make_list, variables
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.model.comparators import BY_NAME, Comparator, Score
from hclp.model.distances import FALLING, NONE, UNIT, Distance
from hclp.model.ground import has_distance
from hclp.model.kinds import Kind, as_stated
from hclp.model.problem import Wish
from hclp.stores.combinations import conjuncts
from hclp.stores.connectives import check_leaves
from hclp.stores.finite.vocabulary import RELATIONS, is_finite_constraint
from hclp.stores.methods import without_read_only


class Initialized(NamedTuple):
    """A hierarchy's constraints: the `eligible`, which have free variables, and those to `check` at once.

    `checked` is the score of the latter alone. `potential_label_weight` is the score if every eligible
    constraint can be met, and `initial_label_weight` if none can; there is no limit to that for distances.
    """

    hierarchy: Hierarchy
    free_variables: list[Var]
    eligible: list[Wish]
    check: list[tuple[Wish, Distance]]
    checked: Score
    initial_label_weight: Score | None
    potential_label_weight: Score


def initialization(machine: Machine, hierarchy: Hierarchy, comparator: Comparator) -> Initialized:
    free: dict[Var, None] = {}
    eligible, check = [], []
    for soft in hierarchy.soft:
        own = variables(soft.constraint)
        try:
            if comparator.refuses(soft.kind):
                takers = [name for name, other in BY_NAME.items() if not other.refuses(soft.kind)]
                raise error(
                    ("no_total", comparator.name, as_stated(soft.kind, soft.constraint)[0], make_list(takers))
                )
            if own:
                check_types(machine, soft.constraint)
                if soft.kind is Kind.BY_DISTANCE and not has_distance(soft.kind, soft.constraint):
                    machine.warn_once(("no_distance", soft.constraint), soft.place)
                free.update(dict.fromkeys(own))
                eligible.append(soft)
            else:
                check.append((soft, comparator.distance(machine, soft.constraint, soft.kind)))
        except PrologError as fault:
            raise PrologError(fault.term, fault.place or soft.place) from None
    checked = comparator.score((NONE,) * len(hierarchy.levels), check)
    is_unlimited = any(map(comparator.measures, eligible))
    initial = None if is_unlimited else comparator.score(checked, ((soft, UNIT) for soft in eligible))
    potential = comparator.score(checked, ((own, FALLING if own.is_objective else NONE) for own in eligible))
    return Initialized(hierarchy, list(free), eligible, check, checked, initial, potential)


def check_types(machine: Machine, constraint: Term) -> None:
    """Raise an error for an operand that no values could make right."""
    for part in conjuncts(constraint):
        check_leaves(part)
        if is_finite_constraint(part) and not machine.database.is_overridden(part):
            _check_integers(part)


def _check_integers(constraint: Term) -> None:
    """A solver's trial would take the 2.5 of ``X #> 2.5`` for a value that another wish has given."""
    if constraint[0] in RELATIONS and not all(
        type(side) is int or isinstance(side, Var) for side in constraint[1:]
    ):
        from hclp.stores.finite.normal_forms import linear_form

        if constraint[0] not in ("#=", "#\\=") or tuple in map(type, constraint[1:]):
            linear_form(("-", *without_read_only(constraint)[1:]), lambda name, operands: name)
