"""library(clpfd)'s sets of integers. One is ``fdset(Range)``, and equal sets are identical terms."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.errors import PrologError, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref, is_compound, make_list
from hclp.library.arguments import integer, is_unbound, wrong
from hclp.library.collections.lists import check_room
from hclp.stores.finite.domains import Domain, parse_domain
from hclp.stores.finite.infinity import INF, SUP


def _integers(written: Term) -> Domain:
    domain = parse_domain(written)
    if domain.others:
        raise type_error("integer_domain", written)
    return Domain(domain.edges)


def _domain(term: Term) -> Domain:
    if not is_compound(deref(term), "fdset", 1):
        raise wrong("fdset", term)
    return _integers(deref(term)[1])


def _set(domain: Domain) -> Term:
    return ("fdset", domain.term() if domain.edges else ("..", 1, 0))


@deterministic("is_fdset")
def is_fdset(machine: Machine, term: Term) -> bool:
    try:
        _domain(term)
    except PrologError:
        return False
    return True


@deterministic("range_to_fdset")
def range_to_fdset(machine: Machine, written: Term, fdset: Term) -> bool:
    return machine.unify(fdset, _set(_integers(written)))


@deterministic("fdset_to_range")
def fdset_to_range(machine: Machine, fdset: Term, written: Term) -> bool:
    return machine.unify(written, _set(_domain(fdset))[1])


@deterministic("list_to_fdset")
def list_to_fdset(machine: Machine, items: Term, fdset: Term) -> bool:
    return machine.unify(fdset, _set(Domain.of(map(integer, proper_list(items)))))


@deterministic("fdset_to_list")
def fdset_to_list(machine: Machine, fdset: Term, items: Term) -> bool:
    domain = _domain(fdset)
    if not domain.is_finite:
        return False
    check_room(machine, int(domain.size))
    return machine.unify(items, make_list(domain.values()))


@deterministic("fdset_parts")
def fdset_parts(machine: Machine, fdset: Term, low: Term, high: Term, rest: Term) -> bool:
    if is_unbound(fdset):
        run, others = _integers(("..", low, high)), _domain(rest)
        is_first = bool(run.edges) and (not others.edges or run.edges[-1] < others.edges[0])
        return is_first and machine.unify(fdset, _set(Domain(run.edges + others.edges)))
    edges = _domain(fdset).edges
    return bool(edges) and machine.unify(
        ("", low, high, rest),
        ("", "inf" if edges[0] is INF else edges[0], _last(edges[1]), _set(Domain(edges[2:]))),
    )


def _last(edge: Term) -> Term:
    return "sup" if edge is SUP else edge - 1


@deterministic("fdset_max")
def fdset_max(machine: Machine, fdset: Term, high: Term) -> bool:
    edges = _domain(fdset).edges
    return bool(edges) and machine.unify(high, _last(edges[-1]))


@deterministic("fdset_size")
def fdset_size(machine: Machine, fdset: Term, size: Term) -> bool:
    domain = _domain(fdset)
    return machine.unify(size, domain.size if domain.is_finite else "sup")


@deterministic("fdset_union")
def fdset_union(machine: Machine, fdsets: Term, union: Term) -> bool:
    return machine.unify(union, _set(Domain.union(map(_domain, proper_list(fdsets)))))


@deterministic("fdset_intersection")
def fdset_intersection(machine: Machine, first: Term, second: Term, common: Term) -> bool:
    return machine.unify(common, _set(_domain(first) & _domain(second)))


@deterministic("fdset_subtract")
def fdset_subtract(machine: Machine, first: Term, second: Term, rest: Term) -> bool:
    return machine.unify(rest, _set(_domain(first) & ~_domain(second)))
