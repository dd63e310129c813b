"""Arithmetic predicates. Compiled clauses do is/2 and the comparisons inline; these serve meta-calls."""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable
from itertools import count

from hclp.engine.arithmetic import evaluate
from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import instantiation_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Number, Term, deref, is_number
from hclp.library.arguments import integer, is_unbound, natural, optional_integer, wrong

_COMPARISONS = {
    "<": operator.lt,
    ">": operator.gt,
    "=<": operator.le,
    ">=": operator.ge,
    "=:=": operator.eq,
    "=\\=": operator.ne,
}


def _declare_comparison(name: str, relation: Callable[[Number, Number], bool]) -> None:
    @deterministic(name, iso=True)
    def compares(machine: Machine, left: Term, right: Term) -> bool:
        return relation(evaluate(left), evaluate(right))


for _name, _relation in _COMPARISONS.items():
    _declare_comparison(_name, _relation)


@deterministic("is", iso=True)
def is_(machine: Machine, result: Term, expression: Term) -> bool:
    return machine.unify(result, evaluate(expression))


@nondeterministic("between")
def between(machine: Machine, low: Term, high: Term, value: Term) -> Iterable[tuple[Term, ...]]:
    first, last = integer(low), None if deref(high) in ("inf", "infinite") else integer(high)
    given = optional_integer(value)
    if given is not None:
        return [(low, high, given)] if first <= given and (last is None or given <= last) else []
    return ((low, high, each) for each in (count(first) if last is None else range(first, last + 1)))


@deterministic("succ")
def succ(machine: Machine, smaller: Term, larger: Term) -> bool:
    if is_unbound(smaller):
        return natural(larger) > 0 and machine.unify(smaller, natural(larger) - 1)
    following = natural(smaller) + 1
    return machine.unify(larger, following) if is_unbound(larger) else natural(larger) == following


@deterministic("plus")
def plus(machine: Machine, left: Term, right: Term, total: Term) -> bool:
    for term in (left, right, total):
        if not is_unbound(term) and not is_number(deref(term)):
            raise wrong("integer", term)
    if sum(map(is_unbound, (left, right, total))) > 1:
        raise instantiation_error()
    if is_unbound(left) or is_unbound(right):
        unknown, known = (left, right) if is_unbound(left) else (right, left)
        return machine.unify(unknown, evaluate(("-", total, known)))
    return machine.unify(total, evaluate(("+", left, right)))
