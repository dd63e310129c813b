"""Soft disjunctions over finite domains as clpfd's connectives, which propagate where goals only test."""

from __future__ import annotations

from collections.abc import Mapping

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, operands
from hclp.model.problem import Problem
from hclp.model.space import Space
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.connectives import AND, OR, as_finite, joined
from hclp.stores.finite.domains import Domain


def with_connectives(machine: Machine, problem: Problem) -> Problem:
    """Only what cannot raise an error or bind anything else is rewritten, so the valuations are the same."""
    if not any(is_disjunction(wish.constraint) for wish in problem.wishes):
        return problem
    domains = Space(machine, problem).domains
    wishes = []
    for wish in problem.wishes:
        formula = _formula(machine, wish.constraint, domains) if is_disjunction(wish.constraint) else None
        wishes.append(wish if formula is None else wish._replace(constraint=formula))
    return problem._replace(wishes=wishes)


def _formula(machine: Machine, disjunction: Term, domains: Mapping[Var, Domain]) -> Term:
    alternatives = [
        [
            None if machine.database.is_overridden(part) else as_finite(part, domains.get)
            for part in conjuncts(each)
        ]
        for each in operands(disjunction, ";")
    ]
    if any(None in parts for parts in alternatives):
        return None
    return joined(OR, [joined(AND, parts) for parts in alternatives])
