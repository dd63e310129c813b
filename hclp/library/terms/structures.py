"""Building, taking apart and copying terms."""

from __future__ import annotations

import zlib
from collections import Counter
from fractions import Fraction

from hclp.engine.builtins import control, deterministic
from hclp.engine.cells import with_own_cells
from hclp.engine.codegen import Frame
from hclp.engine.copying import copy
from hclp.engine.errors import domain_error, representation_error, resource_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.order import variant_key
from hclp.engine.shortcuts import PLAIN_ARITY
from hclp.engine.terms import (
    CONS,
    MAX_ARITY,
    NIL,
    AttVar,
    Term,
    Var,
    arguments_of,
    deref,
    is_ground,
    make_list,
    most_general,
    name_of,
    new_var,
    subterms,
    variables,
)
from hclp.library.arguments import atom, check_partial_list, integer, is_iso, is_unbound, wrong
from hclp.library.collections.lists import check_room
from hclp.stores.snapshots import snapshot


def _compound(machine: Machine, name: Term, arguments: list[Term]) -> Term:
    built = (CONS if atom(name) == "." and len(arguments) == 2 else atom(name), *arguments)
    return with_own_cells(built) if machine.makes_cells else built


def _new_arguments(machine: Machine, arity: Term) -> list[Term]:
    if integer(arity) < 0:
        raise domain_error("not_less_than_zero", arity)
    if integer(arity) > MAX_ARITY:
        raise (representation_error("max_arity") if is_iso(machine) else resource_error("memory"))
    check_room(machine, integer(arity))
    machine.check_limits()
    return [new_var() for _ in range(integer(arity))]


def _atomic(name: Term) -> Term:
    name = deref(name)
    if type(name) is tuple or isinstance(name, Var):
        raise wrong("atomic", name)
    return name


def _functor_name(term: Term) -> Term:
    if type(term) is tuple and len(term) == 1:
        raise domain_error("compound_non_zero_arity", term)
    return name_of(term) if type(term) is tuple else term


def _compound_argument(term: Term) -> Term:
    term = deref(term)
    if type(term) is not tuple:
        raise wrong("compound", term)
    return term


@deterministic("functor", iso=True)
def functor(machine: Machine, term: Term, name: Term, arity: Term) -> bool:
    while type(term) is Var and term.ref is not None:
        term = term.ref
    if type(term) is str or type(term) is int:
        return machine.unify(name, term) and machine.unify(arity, 0)
    if not isinstance(term, Var):
        size = len(term) - 1 if type(term) is tuple else 0
        return machine.unify(name, _functor_name(term)) and machine.unify(arity, size)
    if type(name) is not str or type(arity) is not int:
        name, arity = deref(name), deref(arity)
    is_plain = type(name) is str and name != "." and type(arity) is int and 0 <= arity <= PLAIN_ARITY
    if is_plain and not machine.makes_cells:
        machine.bind(term, most_general((name, arity)))
        return True
    name = _atomic(name)
    arguments = _new_arguments(machine, arity)
    return machine.unify(term, _compound(machine, name, arguments) if arguments else name)


@deterministic("compound_name_arity")
def compound_name_arity(machine: Machine, term: Term, name: Term, arity: Term) -> bool:
    if is_unbound(term):
        return machine.unify(term, _compound(machine, name, _new_arguments(machine, arity)))
    term = _compound_argument(term)
    return machine.unify(name, name_of(term)) and machine.unify(arity, len(term) - 1)


@control("arg", iso=True)
def arg(machine: Machine, position: Term, term: Term, argument: Term, continuation: Frame) -> Frame:
    term, position = _compound_argument(term), deref(position)
    if isinstance(position, Var) and not is_iso(machine):
        return machine.alternatives((position, argument), enumerate(term[1:], 1), continuation)
    if integer(position) < 0:
        raise domain_error("not_less_than_zero", position)
    found = 0 < position < len(term) and machine.unify(argument, term[position])
    return continuation if found else machine.fail()


@deterministic("=..", iso=True)
def univ(machine: Machine, term: Term, parts: Term) -> bool:
    term = deref(term)
    if not isinstance(term, Var):
        check_partial_list(parts)
        return machine.unify(parts, make_list([_functor_name(term), *map(deref, arguments_of(term))]))
    found = proper_list(parts)
    if not found:
        raise domain_error("non_empty_list", parts)
    return machine.unify(term, _compound(machine, found[0], found[1:]) if found[1:] else _atomic(found[0]))


@deterministic("compound_name_arguments")
def compound_name_arguments(machine: Machine, term: Term, name: Term, arguments: Term) -> bool:
    if is_unbound(term):
        return machine.unify(term, _compound(machine, name, proper_list(arguments)))
    term = _compound_argument(term)
    return machine.unify(name, name_of(term)) and machine.unify(arguments, make_list(map(deref, term[1:])))


@deterministic("copy_term", iso=True)
def copy_term(machine: Machine, term: Term, duplicate: Term) -> bool:
    renaming: dict[Var, Term] = {}
    copied = snapshot(term, renaming=renaming)
    if copied.linear or copied.waiting:
        _copy_fields(machine, renaming)
    fresh = machine.runnable(copied.term)
    return copied.impose(machine) and machine.unify(duplicate, fresh)


def _copy_fields(machine: Machine, renaming: dict[Var, Term]) -> None:
    for old, new in renaming.items():
        for owner, value in old.attributes.items() if type(old) is AttVar else ():
            if getattr(owner, "spells_numbers", False):
                machine.put_attribute(new, owner, value)


@deterministic("duplicate_term")
def duplicate_term(machine: Machine, term: Term, duplicate: Term) -> bool:
    machine.use_cells()
    return copy_term(machine, term, duplicate)


@deterministic("copy_term_nat")
def copy_term_nat(machine: Machine, term: Term, duplicate: Term) -> bool:
    return machine.unify(duplicate, copy(term))


@deterministic("term_variables", iso=True)
def term_variables(machine: Machine, term: Term, found: Term) -> bool:
    check_partial_list(found)
    return term_variables_with_tail(machine, term, found, NIL)


@deterministic("term_variables")
def term_variables_with_tail(machine: Machine, term: Term, found: Term, tail: Term) -> bool:
    return machine.unify(found, make_list(variables(term), tail))


@deterministic("nonground")
def nonground(machine: Machine, term: Term, variable: Term) -> bool:
    found = next((part for part in subterms(term) if isinstance(part, Var)), None)
    return found is not None and machine.unify(variable, found)


def _singletons(term: Term) -> list[Var]:
    return [
        part for part, times in Counter(p for p in subterms(term) if isinstance(p, Var)).items() if times == 1
    ]


@deterministic("term_singletons")
def term_singletons(machine: Machine, term: Term, found: Term) -> bool:
    return machine.unify(found, make_list(_singletons(term)))


@deterministic("numbervars", 1, 3, 4, makes_atoms=True)
def numbervars(machine: Machine, term: Term, start: Term = 0, end: Term = None, options: Term = NIL) -> bool:
    chosen = {
        each[0]: atom(each[1]) for each in proper_list(options) if type(each) is tuple and len(each) == 2
    }
    name, number = chosen.get("functor_name", "$VAR"), integer(start)
    anonymous = set(_singletons(term) if chosen.get("singletons") == "true" else ())
    for variable in variables(term):
        if type(variable) is AttVar and chosen.get("attvar") != "bind":
            if chosen.get("attvar") != "skip":
                raise type_error("free_of_attvar", term)
        elif variable in anonymous:
            machine.bind(variable, (name, "_"))
        else:
            machine.bind(variable, (name, number))
            number += 1
    return end is None or machine.unify(end, number)


def _digest_part(part: object) -> str:
    try:
        return hex(part) if type(part) is int else repr(part)
    except ValueError:
        # Python refuses to write a very long rational in decimal.
        assert isinstance(part, Fraction)
        return f"{part.numerator:x}r{part.denominator:x}"


def _digest_input(term: Term) -> bytes:
    """The same on every run, unlike Python's hash of a text."""
    return " ".join(map(_digest_part, variant_key(term))).encode("utf-8", "surrogatepass")


@deterministic("term_hash")
def term_hash(machine: Machine, term: Term, result: Term) -> bool:
    return not is_ground(term) or machine.unify(result, zlib.crc32(_digest_input(term)) & 0xFFFFFF)


@deterministic("variant_sha1", makes_atoms=True)
@deterministic("variant_hash", makes_atoms=True)
def variant_hash(machine: Machine, term: Term, result: Term) -> bool:
    import hashlib

    return machine.unify(result, hashlib.sha1(_digest_input(term)).hexdigest())
