"""The paper's Initialization procedure (section 4.2)."""

from __future__ import annotations

from typing import NamedTuple

from hclp.engine.errors import PrologError
from hclp.engine.machine import Machine
from hclp.engine.terms import Var, variables
from hclp.hierarchy.comparators import Comparator, Score
from hclp.hierarchy.hierarchy import Hierarchy, Soft
from hclp.solvers.options import linear_of
from hclp.stores.posting import conjuncts, holds


class Initialized(NamedTuple):
    """A hierarchy's constraints, sorted into those with free variables and those that can be checked at once.

    `initial_label_weight` is its score if no eligible constraint can be met, and
    `potential_label_weight` if all can.
    """

    hierarchy: Hierarchy
    free_variables: list[Var]
    eligible: list[Soft]
    check_met: list[Soft]
    check_unmet: list[Soft]
    initial_label_weight: Score
    potential_label_weight: Score


def initialization(machine: Machine, hierarchy: Hierarchy, comparator: Comparator) -> Initialized:
    free: dict[Var, None] = {}
    eligible, met, unmet = [], [], []
    for soft in hierarchy.soft:
        own = variables(soft.constraint)
        try:
            if own:
                for part in conjuncts(soft.constraint):
                    linear_of(part)  # raises if it is arithmetic on something that is not a number
                free.update(dict.fromkeys(own))
                eligible.append(soft)
            elif holds(machine, soft.constraint, trial=False):
                met.append(soft)
            else:
                unmet.append(soft)
        except PrologError as error:
            raise PrologError(error.term, error.place or soft.place) from None
    levels = len(hierarchy.levels)
    initial = comparator.score(levels, met, unmet + eligible)
    potential = comparator.score(levels, met + eligible, unmet)
    return Initialized(hierarchy, list(free), eligible, met, unmet, initial, potential)
