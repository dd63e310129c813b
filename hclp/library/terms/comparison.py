"""Unifying, comparing and testing terms."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction

from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import negation
from hclp.engine.cycles import is_cyclic
from hclp.engine.errors import domain_error
from hclp.engine.machine import Machine
from hclp.engine.order import compare, identical, variant_key
from hclp.engine.terms import (
    NIL,
    String,
    Term,
    Var,
    deref,
    is_callable,
    is_ground,
    is_number,
    make_list,
    split_list,
    variables,
)
from hclp.library.arguments import atom, is_iso, is_unbound
from hclp.stores.dif import Different
from hclp.stores.suspensions import Frozen, Suspensions

_ISO_TYPES: dict[str, Callable[[Term], bool]] = {
    "var": lambda term: isinstance(term, Var),
    "nonvar": lambda term: not isinstance(term, Var),
    "atom": lambda term: type(term) is str,
    "number": is_number,
    "integer": lambda term: type(term) is int,
    "float": lambda term: type(term) is float,
    "atomic": lambda term: type(term) is not tuple and not isinstance(term, Var),
    "compound": lambda term: type(term) is tuple,
    "callable": is_callable,
    "ground": is_ground,
    "acyclic_term": lambda term: not is_cyclic(term),
}
_OTHER_TYPES: dict[str, Callable[[Term], bool]] = {
    "rational": lambda term: type(term) in (int, Fraction),
    "cyclic_term": is_cyclic,
    "string": lambda term: type(term) is String,
    "is_list": lambda term: bool(split_list(term)[1] == NIL),
}
TYPE_TESTS = _ISO_TYPES | _OTHER_TYPES
_ORDERS = {"@<": operator.lt, "@>": operator.gt, "@=<": operator.le, "@>=": operator.ge}


def _declare_type_test(name: str, test: Callable[[Term], bool]) -> None:
    @deterministic(name, iso=name in _ISO_TYPES)
    def has_type(machine: Machine, term: Term) -> bool:
        return test(deref(term))


def _declare_order(name: str, relation: Callable[[int, int], bool]) -> None:
    @deterministic(name, iso=True)
    def in_order(machine: Machine, left: Term, right: Term) -> bool:
        return relation(compare(left, right, is_iso(machine)), 0)


for _name, _test in TYPE_TESTS.items():
    _declare_type_test(_name, _test)
for _name, _relation in _ORDERS.items():
    _declare_order(_name, _relation)


@deterministic("=", iso=True)
def unify(machine: Machine, left: Term, right: Term) -> bool:
    return machine.unify(left, right)


@control("\\=", iso=True)
def not_unifiable(machine: Machine, left: Term, right: Term, continuation: Frame) -> Frame:
    unifies = machine.unifies(left, right)
    if unifies is None:
        return negation(machine, ("=", left, right), "\\=", continuation)
    return machine.fail() if unifies else continuation


@deterministic("unify_with_occurs_check", iso=True)
def unify_with_occurs_check(machine: Machine, left: Term, right: Term) -> bool:
    return machine.unify_finite(left, right)


@deterministic("unifiable")
def unifiable(machine: Machine, left: Term, right: Term, equations: Term) -> bool:
    bindings = machine.unifier(right, left)
    return bindings is not None and machine.unify(
        equations, make_list([("=", *pair) for pair in bindings[::-1]])
    )


@deterministic("?=")
def is_decided(machine: Machine, left: Term, right: Term) -> bool:
    return not machine.unifier(left, right)


@deterministic("same_term")
def same_term(machine: Machine, left: Term, right: Term) -> bool:
    return deref(left) is deref(right) if type(deref(left)) is tuple else identical(left, right)


@deterministic("==", iso=True)
def same(machine: Machine, left: Term, right: Term) -> bool:
    return identical(left, right)


@deterministic("\\==", iso=True)
def not_same(machine: Machine, left: Term, right: Term) -> bool:
    return not identical(left, right)


@deterministic("=@=")
def variant(machine: Machine, left: Term, right: Term) -> bool:
    return variant_key(left) == variant_key(right)


@deterministic("\\=@=")
def not_variant(machine: Machine, left: Term, right: Term) -> bool:
    return variant_key(left) != variant_key(right)


@deterministic("subsumes_term", iso=True)
def subsumes_term(machine: Machine, general: Term, specific: Term) -> bool:
    mark, before = len(machine.trail), variables(specific)
    subsumes = machine.unify(specific, general) and len(variables(("", *before))) == len(before)
    subsumes = subsumes and all(map(is_unbound, before))
    machine.undo(mark)
    return subsumes


@deterministic("compare", iso=True)
def compare_terms(machine: Machine, order: Term, left: Term, right: Term) -> bool:
    if not is_unbound(order) and atom(order) not in ("<", "=", ">"):
        raise domain_error("order", order)
    return machine.unify(order, "=><"[compare(left, right, is_iso(machine))])


@deterministic("dif")
def dif(machine: Machine, left: Term, right: Term) -> bool:
    if machine.task.journal is not None:
        machine.task.journal.required(("dif", left, right), None)
    return machine.local(Suspensions).post(Different(("dif", left, right)))


@deterministic("freeze", goals=(1,))
def freeze(machine: Machine, variable: Term, goal: Term) -> bool:
    return machine.local(Suspensions).post(Frozen(("freeze", variable, goal)))
