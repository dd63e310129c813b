"""The comparison between hierarchies, told in the words of the Houria paper."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence

from hclp.api.naming import variable_names
from hclp.engine.terms import Term, Var, variables
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.initialization import Initialized
from hclp.hierarchy.trace import Trace
from hclp.library.environment import Environment
from hclp.model.comparators import Comparator, Score
from hclp.model.distances import NONE, Distance
from hclp.model.kinds import as_stated
from hclp.model.problem import Wish
from hclp.stores.rationals import number
from hclp.syntax.spelling import number_text, variable_name
from hclp.syntax.writer import Writer


class WrittenTrace(Trace):
    """`names` gives the name of a variable of the query, if it has one."""

    def __init__(self, environment: Environment, names: dict[Var, str], say: Callable[[str], object]) -> None:
        self._environment = environment
        self._names = names
        self._say = say

    def initialized(self, candidate: Initialized, comparator: Comparator) -> None:
        hierarchy, writer = candidate.hierarchy, self._writer(candidate)
        values = zip(hierarchy.variables, hierarchy.required.term[1:], strict=True)
        required = [
            f"{self._names[original]} = {writer.text(value, 699)}"
            for original, value in values
            if original in self._names and not isinstance(value, Var)
        ]
        required += map(writer.text, hierarchy.required.residual_goals())
        self._say(f"{_name(candidate)}: required {_listed(required)}")
        self._say(f"  V-free: {_listed(map(writer.text, candidate.free_variables))}")
        self._say(
            f"  eligible: {_listed(self._soft(candidate, soft, writer) for soft in candidate.eligible)}"
        )
        self._say(f"  check: {_listed(self._soft(candidate, soft, writer) for soft, _ in candidate.check)}")
        self._say(f"  initial: {_score(candidate, candidate.initial_label_weight)}")
        self._say(f"  potential: {_score(candidate, candidate.potential_label_weight)}")

    def eliminated(self, candidate: Initialized, bound: Score) -> None:
        self._say(f"eliminate {_name(candidate)}: another is sure of {_score(candidate, bound)}")

    def ordered(self, candidates: Sequence[Initialized]) -> None:
        self._say(f"order: {_listed(map(_name, candidates))}")

    def planned(self, candidate: Initialized, steps: Sequence[tuple[Wish, Sequence[Hashable]]]) -> None:
        writer = self._writer(candidate)
        described = (
            self._soft(candidate, soft, writer)
            + (f" gives {_listed(map(writer.text, outputs))}" if outputs else "")
            for soft, outputs in steps
        )
        self._say(f"plan {_name(candidate)}: {'; '.join(described) or 'nothing is enforced'}")

    def solved(self, candidate: Initialized, score: Score | None) -> None:
        self._say(
            f"solve {_name(candidate)}: {'unsatisfiable' if score is None else _score(candidate, score)}"
        )

    def stopped_early(self, candidates: Sequence[Initialized]) -> None:
        self._say(f"stop: {_listed(map(_name, candidates))} cannot do as well")

    def abandoned(self) -> None:
        self._say("abandon a derivation that has already lost")

    def _writer(self, candidate: Initialized) -> Writer:
        return hierarchy_writer(self._environment, candidate.hierarchy, self._names)

    @staticmethod
    def _soft(candidate: Initialized, soft: Wish, writer: Writer) -> str:
        level, constraint = candidate.hierarchy.levels[soft.level], as_stated(soft.kind, soft.constraint)
        return f"({level}, {number_text(number(soft.weight))}) {writer.text(constraint, 900)}"


def hierarchy_writer(environment: Environment, hierarchy: Hierarchy, of_query: Mapping[Var, str]) -> Writer:
    """One that has a name for each of the hierarchy's variables: the query's, where there is one."""
    values = list(zip(hierarchy.variables, hierarchy.required.term[1:], strict=True))
    names = {v: of_query[own] for own, v in reversed(values) if own in of_query and isinstance(v, Var)}
    everything = ("", *(soft.constraint for soft in hierarchy.soft), *hierarchy.required.residual_goals())
    others = [variable for variable in variables(everything) if variable not in names]
    names |= {variable: "_" + variable_name(position) for position, variable in enumerate(others)}
    return environment.writer(names=variable_names([hierarchy.required.term], names), spaced=True)


def _name(candidate: Initialized) -> str:
    return f"h{candidate.hierarchy.number}"


def _listed(texts: Iterable[Term]) -> str:
    return ", ".join(texts) or "none"


def _amount(entry: Distance) -> str:
    if entry.real == -math.inf:
        return "no bound"
    real, slight = (number_text(number(abs(part))) if part != math.inf else "?" for part in entry[:2])
    if entry.slight < 0:
        return f"{slight} of weight {real}"
    return real + (", never reached" if slight == "?" else " and a little" if any(entry[1:]) else "")


def _score(candidate: Initialized, score: Score | None) -> str:
    """A label-weight: what is satisfied or, under the other comparators, what is violated."""
    if score is None:
        return "no limit"
    pairs = [
        (level, entry)
        for level, entry in zip(candidate.hierarchy.levels, score, strict=True)
        if entry != NONE
    ]
    if any(wish.is_priced for wish in candidate.hierarchy.soft):
        signed = ((level, "-" * (-math.inf < own.real < 0) + _amount(own)) for level, own in pairs)
        return "costs " + _listed(f"({level}, {amount})" for level, amount in signed)
    entries = _listed(f"({level}, {_amount(entry)})" for level, entry in pairs)
    return f"violates {entries}" if pairs and pairs[0][1] > NONE else entries
