"""Soft disjunctions over finite domains as clpfd's connectives, which propagate where goals only test."""

from __future__ import annotations

from collections.abc import Mapping
from functools import reduce

from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, operands, subterms
from hclp.model.problem import Problem
from hclp.model.space import Space
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.finite.domains import Domain
from hclp.stores.finite.vocabulary import AS_REAL

_RELATIONS = {spelling: name for name, real in AS_REAL.items() for spelling in (name, name[1:], real)}
# They have a value for all integers, and the same one as over the rationals.
_FUNCTIONS = {("+", 2), ("-", 2), ("-", 1), ("*", 2), ("abs", 1), ("min", 2), ("max", 2)}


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
    alternatives = [conjuncts(alternative) for alternative in operands(disjunction, ";")]
    if not all(
        _is_reifiable(part, domains) and not machine.database.is_overridden(part)
        for parts in alternatives
        for part in parts
    ):
        return None
    return _joined(
        "#\\/", [_joined("#/\\", [(_RELATIONS[p[0]], *p[1:]) for p in parts]) for parts in alternatives]
    )


def _joined(connective: str, parts: list[Term]) -> Term:
    return reduce(lambda left, right: (connective, left, right), parts)


def _is_reifiable(relation: Term, domains: Mapping[Var, Domain]) -> bool:
    if type(relation) is not tuple or len(relation) != 3 or relation[0] not in _RELATIONS:
        return False

    def is_symbolic(side: Term) -> bool:
        if isinstance(side, Var):
            return side in domains and all(type(key) is str for key in domains[side].others)
        return type(side) in (int, str)

    def is_integer(part: Term) -> bool:
        if isinstance(part, Var):
            return part in domains and domains[part].is_integer
        return type(part) is int or (type(part) is tuple and (part[0], len(part) - 1) in _FUNCTIONS)

    if relation[0] in ("=", "\\=", "#=", "#\\=") and all(map(is_symbolic, relation[1:])):
        return True
    return all(is_integer(part) for side in relation[1:] for part in subterms(side))
