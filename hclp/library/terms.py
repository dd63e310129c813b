"""Unifying, comparing, testing and taking apart terms."""

from __future__ import annotations

import operator
from collections.abc import Callable
from fractions import Fraction

from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.control import negation
from hclp.engine.copying import copy
from hclp.engine.errors import domain_error, resource_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import compare, identical, variant_key
from hclp.engine.terms import (
    CONS,
    MAX_ARITY,
    NIL,
    String,
    Term,
    Var,
    arguments_of,
    deref,
    is_callable,
    is_ground,
    is_number,
    make_list,
    name_of,
    new_var,
    split_list,
    variables,
)
from hclp.library.arguments import atom, check_partial_list, integer, is_unbound, wrong
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Different, Frozen, Suspensions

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
}
_OTHER_TYPES: dict[str, Callable[[Term], bool]] = {
    "rational": lambda term: type(term) in (int, Fraction),
    "string": lambda term: type(term) is String,
    "is_list": lambda term: bool(split_list(term)[1] == NIL),
}
_ORDERS = {"@<": operator.lt, "@>": operator.gt, "@=<": operator.le, "@>=": operator.ge}


def _declare_type_test(name: str, test: Callable[[Term], bool]) -> None:
    @deterministic(name, iso=name in _ISO_TYPES)
    def has_type(machine: Machine, term: Term) -> bool:
        return test(deref(term))


def _declare_order(name: str, relation: Callable[[int, int], bool]) -> None:
    @deterministic(name, iso=True)
    def in_order(machine: Machine, left: Term, right: Term) -> bool:
        return relation(compare(left, right), 0)


for _name, _test in (_ISO_TYPES | _OTHER_TYPES).items():
    _declare_type_test(_name, _test)
for _name, _relation in _ORDERS.items():
    _declare_order(_name, _relation)


@deterministic("=", iso=True)
def unify(machine: Machine, left: Term, right: Term) -> bool:
    return machine.unify(left, right)


@control("\\=", iso=True)
def not_unifiable(machine: Machine, left: Term, right: Term, continuation: Frame) -> Frame:
    mark = len(machine.trail)
    unifies, is_constrained = machine.unify(left, right), bool(machine.pending)
    machine.undo(mark)
    if unifies and is_constrained:
        return negation(machine, ("=", left, right), "\\=", continuation)
    return machine.fail() if unifies else continuation


@deterministic("unify_with_occurs_check", iso=True)
def unify_with_occurs_check(machine: Machine, left: Term, right: Term) -> bool:
    pairs = [(left, right)]
    while pairs:
        left, right = map(deref, pairs.pop())
        if type(left) is tuple and type(right) is tuple and len(left) == len(right):
            pairs += zip(left, right, strict=True)
        elif isinstance(left, str) and isinstance(right, str):
            if left != right:
                return False
        elif (
            (type(right) is tuple and isinstance(left, Var) and left in variables(right))
            or (type(left) is tuple and isinstance(right, Var) and right in variables(left))
            or not machine.unify(left, right)
        ):
            return False
    return True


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
    return machine.unify(order, "=><"[compare(left, right)])


def _compound(name: Term, arguments: list[Term]) -> Term:
    name = deref(name)
    if type(name) is tuple or isinstance(name, Var):
        raise wrong("atomic", name)
    if not arguments:
        return name
    return (CONS if atom(name) == "." and len(arguments) == 2 else name, *arguments)


def _functor_name(term: Term) -> Term:
    return name_of(term) if type(term) is tuple else term


@deterministic("functor", iso=True)
def functor(machine: Machine, term: Term, name: Term, arity: Term) -> bool:
    term = deref(term)
    if not isinstance(term, Var):
        return machine.unify(name, _functor_name(term)) and machine.unify(arity, len(arguments_of(term)))
    if integer(arity) < 0:
        raise domain_error("not_less_than_zero", arity)
    if integer(arity) > MAX_ARITY:
        raise resource_error("memory")
    return machine.unify(term, _compound(name, [new_var() for _ in range(integer(arity))]))


@control("arg", iso=True)
def arg(machine: Machine, position: Term, term: Term, argument: Term, continuation: Frame) -> Frame:
    term = deref(term)
    if type(term) is not tuple:
        raise wrong("compound", term)
    if is_unbound(position):
        return machine.alternatives((position, argument), enumerate(term[1:], 1), continuation)
    found = 0 < integer(position) < len(term) and machine.unify(argument, term[integer(position)])
    return continuation if found else machine.fail()


@deterministic("=..", iso=True)
def univ(machine: Machine, term: Term, parts: Term) -> bool:
    term = deref(term)
    if not isinstance(term, Var):
        check_partial_list(parts)
        return machine.unify(parts, make_list([_functor_name(term), *arguments_of(term)]))
    found = proper_list(parts)
    if not found:
        raise domain_error("non_empty_list", parts)
    return machine.unify(term, _compound(found[0], found[1:]))


@deterministic("compound_name_arguments")
def compound_name_arguments(machine: Machine, term: Term, name: Term, arguments: Term) -> bool:
    if not is_unbound(term) and type(deref(term)) is not tuple:
        raise type_error("compound", term)
    return univ(machine, term, (CONS, name, arguments))


@deterministic("copy_term", iso=True)
def copy_term(machine: Machine, term: Term, duplicate: Term) -> bool:
    copied = snapshot(term)
    return copied.impose(machine) and machine.unify(duplicate, copied.term)


@deterministic("copy_term")
def copy_term_with_goals(machine: Machine, term: Term, duplicate: Term, goals: Term) -> bool:
    copied = snapshot(term).projected(machine.poll)
    return machine.unify(duplicate, copied.term) and machine.unify(goals, make_list(copied.residual_goals()))


@deterministic("copy_term_nat")
def copy_term_nat(machine: Machine, term: Term, duplicate: Term) -> bool:
    return machine.unify(duplicate, copy(term))


@deterministic("term_variables", iso=True)
def term_variables(machine: Machine, term: Term, found: Term) -> bool:
    check_partial_list(found)
    return machine.unify(found, make_list(variables(term)))


@deterministic("numbervars")
def numbervars(machine: Machine, term: Term, start: Term, end: Term) -> bool:
    found = variables(term)
    for number, variable in enumerate(found, integer(start)):
        machine.bind(variable, ("$VAR", number))
    return machine.unify(end, integer(start) + len(found))


@deterministic("dif")
def dif(machine: Machine, left: Term, right: Term) -> bool:
    if machine.task.journal is not None:
        machine.task.journal.required(("dif", left, right), None)
    return machine.local(Suspensions).post(Different(("dif", left, right)))


@deterministic("freeze", goals=(1,))
def freeze(machine: Machine, variable: Term, goal: Term) -> bool:
    return machine.local(Suspensions).post(Frozen(("freeze", variable, goal)))
