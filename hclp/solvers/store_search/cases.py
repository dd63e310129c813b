"""Looking into a solver's region: its cases under more constraints, and the values that it gives."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from hclp.engine.copying import resolve
from hclp.engine.machine import Machine
from hclp.engine.terms import Place, Term, conjunction
from hclp.model.problem import Problem, Region, Wish
from hclp.solvers.store_search.search import Search, region_of
from hclp.stores.rationals import ONE
from hclp.stores.snapshots import Snapshot
from hclp.stores.trials import in_batches, trial


def where(
    machine: Machine, state: Snapshot, constraints: Sequence[Term], place: Place | None = None
) -> list[Snapshot]:
    """The cases in which the constraints hold as well."""
    if not constraints:
        return [state]
    search = Search(machine, Problem(state, [Wish(conjunction(constraints), 0, ONE, place)]))
    return [region_of(leaf).valuations for leaf in in_batches(partial(search.explore_set, search.groups))]


def is_value(subject: Term, value: Term) -> Term:
    """A listed compound is a term, which a constraint would take for arithmetic."""
    return ("call", ("=", subject, value)) if type(value) is tuple else ("=", subject, value)


def is_not_value(subject: Term, value: Term) -> Term:
    return ("call", ("dif", subject, value)) if type(value) is tuple else ("\\=", subject, value)


def instance_in(machine: Machine, region: Region, wanted: Term, term: Term) -> Term:
    """`term` with the values that a region gives to the `wanted` variables."""
    with trial(machine):
        pattern = Snapshot(("", wanted, term)).renamed().term
        machine.unify(region.valuations.term, pattern[1])
        return resolve(pattern[2])
