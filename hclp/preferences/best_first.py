"""Best-first search on committed and potential preference: Keppens and Shen's algorithms 2 and 3."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from heapq import heappop, heappush
from itertools import count
from typing import TypeAlias

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var
from hclp.model.rankings import value_key
from hclp.model.statements import INACTIVE, Activation, Attribute, Incompatibility, Statement, Utility
from hclp.preferences.magnitudes import Counts, Scale, combined, counts_of
from hclp.preferences.subproblems import Assignment, Narrowing
from hclp.stores.equal_numbers import constant_of, key_of
from hclp.stores.finite.domains import Domain
from hclp.stores.trials import OutOfEffort

Domains: TypeAlias = dict[Var, Sequence[Term]]
Conditions: TypeAlias = list[tuple[Var, Term]]


def _conditions(
    subjects: Sequence[Term], values: Sequence[Term], domains: Mapping[Var, Domain]
) -> Conditions | None:
    """Those that are still open, with each value as its domain spells it; None if one cannot hold."""
    left: Conditions = []
    for term, value in zip(subjects, values, strict=True):
        if value not in (domains[term] if isinstance(term, Var) else Domain.of([term])):
            return None
        if isinstance(term, Var):
            left.append((term, constant_of(domains[term].member(key_of(value)))))
    return left


class DynamicProblem:
    """Its rules and incompatibilities serve to prune. Whether there is a solution, a `Narrowing` decides."""

    def __init__(self, statements: Sequence[Statement], domains: Mapping[Var, Domain], scale: Scale) -> None:
        self.scale, self.constant = scale, scale.zero
        self._rules: dict[Var, list[Conditions]] = {}
        self._incompatible: list[Conditions] = []
        self.utilities: dict[Var, dict[Term, Counts]] = {}
        self._bounds: dict[tuple[Var, tuple[Term, ...]], Counts] = {}
        for statement in statements:
            subject = statement.subjects[1] if len(statement.subjects) > 1 else None
            if isinstance(statement, Utility):
                self._add_utility(statement, domains)
            elif isinstance(statement, Attribute) and isinstance(subject, Var):
                self._rules.setdefault(subject, [])
            elif isinstance(statement, Activation) and isinstance(subject, Var):
                own = _conditions(statement.subjects[2:], statement.values, domains)
                self._rules.setdefault(subject, []).extend([] if own is None else [own])
            elif isinstance(statement, Incompatibility):
                own = _conditions(statement.subjects[1:], statement.values, domains)
                self._incompatible += [own] if own else []
        every = [*self._incompatible, *(rule for rules in self._rules.values() for rule in rules)]
        mentioned = [*self._rules, *self.utilities, *(variable for own in every for variable, _ in own)]
        self.domains: Domains = {variable: list(domains[variable].values()) for variable in mentioned}
        # What to look at again when a variable loses values.
        self._dependents = {variable: {variable: None} for variable in self._rules}
        self._conflicts: dict[Var, list[Conditions]] = {}
        for attribute, rules in self._rules.items():
            for variable, _ in (condition for rule in rules for condition in rule):
                self._dependents.setdefault(variable, {})[attribute] = None
        for conditions in self._incompatible:
            for variable, _ in conditions:
                self._conflicts.setdefault(variable, []).append(conditions)

    def _add_utility(self, utility: Utility, domains: Mapping[Var, Domain]) -> None:
        subject, zero = utility.subjects[1], self.scale.zero
        worth = {key: counts_of(self.scale, own) for key, own in utility.worth.items()}
        if not isinstance(subject, Var):
            self.constant = combined(self.constant, worth.get(value_key(subject, utility.listed), zero))
            return
        table = self.utilities.setdefault(subject, {})
        for value in domains[subject].values():
            table[value] = combined(table.get(value, zero), worth.get(value_key(value), zero))

    def _best_of(self, variable: Var, values: Sequence[Term]) -> Counts:
        key = variable, tuple(values)
        if key not in self._bounds:
            self._bounds[key] = self.scale.upper_bound([self.utilities[variable][v] for v in values])
        return self._bounds[key]

    def committed_preference(self, domains: Domains) -> Counts:
        settled = (table[domains[v][0]] for v, table in self.utilities.items() if len(domains[v]) == 1)
        return reduce(combined, settled, self.constant)

    def potential_preference(self, domains: Domains, committed: Counts) -> Counts:
        hopes = (self._best_of(v, domains[v]) for v in self.utilities if len(domains[v]) > 1)
        return reduce(combined, hopes, committed)

    def is_active(self, variable: Var, domains: Domains) -> bool:
        return variable not in self._rules or INACTIVE not in domains[variable]

    def next_attribute(self, domains: Domains) -> Var | None:
        """An active one if there is any; None once the utility is settled."""
        if all(len(domains[variable]) == 1 for variable in self.utilities):
            return None
        unassigned = [variable for variable, values in domains.items() if len(values) > 1]
        return next((variable for variable in unassigned if self.is_active(variable, domains)), unassigned[0])

    def propagate(self, domains: Domains, changed: Sequence[Var], forward_checking: bool) -> bool:
        """Fire and rule out activity constraints, and check the incompatibilities. False if they fail."""
        agenda = dict.fromkeys(changed)

        def undecided(conditions: Conditions) -> Conditions | None:
            for variable, value in conditions:
                if value not in domains[variable]:
                    return None
            return [(variable, value) for variable, value in conditions if len(domains[variable]) > 1]

        def keep(variable: Var, values: list[Term]) -> None:
            if len(values) < len(domains[variable]):
                domains[variable], agenda[variable] = values, None

        while agenda:
            source, _ = agenda.popitem()
            if not domains[source]:
                return False
            for variable in self._dependents.get(source, ()):
                states = list(map(undecided, self._rules[variable]))
                is_active = [] in states
                if is_active or all(state is None for state in states):
                    keep(variable, [value for value in domains[variable] if (value != INACTIVE) == is_active])
            for rest in map(undecided, self._conflicts.get(source, ())):
                if rest == []:
                    return False
                if forward_checking and rest is not None and len(rest) == 1:
                    ((variable, value),) = rest
                    keep(variable, [own for own in domains[variable] if own != value])
        return True


def best_first(
    machine: Machine,
    problem: DynamicProblem,
    narrowed: Narrowing,
    consistency: str | None,
    rivals: Sequence[Counts],
    most_nodes: float = math.inf,
) -> Iterator[tuple[Counts, Assignment]]:
    """Each assignment that settles an undominated utility. No later one is above an earlier one.

    `rivals` are utilities that other derivations reach. With no `consistency`, the other constraints are
    propagated only once they have refused a solution, since that costs far more than a node does.
    """
    scale, serial, expanded = problem.scale, count(), count()
    found = dict.fromkeys(rivals)
    queue: list[tuple[Counts, Counts, int, Counts, Domains, Assignment]] = []

    def process(domains: Domains, changed: Sequence[Var], decisions: Assignment) -> None:
        if not problem.propagate(domains, changed, consistency != "none"):
            return
        if consistency == "arc":
            left = narrowed(decisions, False)
            if left is None:
                return
            for variable, values in left.items():
                domains[variable] = [value for value in domains[variable] if value in values]
            if not all(domains.values()):
                return
        committed = problem.committed_preference(domains)
        potential = problem.potential_preference(domains, committed)
        key = scale.urgency(potential), scale.urgency(committed), -next(serial)
        heappush(queue, (*key, potential, domains, decisions))

    process(dict(problem.domains), list(problem.domains), {})
    while queue:
        machine.poll()
        *_, potential, domains, decisions = heappop(queue)
        if any(scale.is_below(potential, rival) for rival in found):
            continue
        machine.task.limits.effort.nodes += 1
        if next(expanded) >= most_nodes:
            raise OutOfEffort
        variable = problem.next_attribute(domains)
        if variable is not None:
            for value in reversed(domains[variable]):
                process({**domains, variable: [value]}, [variable], {**decisions, variable: value})
            continue
        assignment = {**decisions, **{own: values[0] for own, values in domains.items() if len(values) == 1}}
        if narrowed(assignment, True) is not None:
            found[potential] = None
            yield potential, assignment
        elif consistency is None:
            consistency = "arc"
