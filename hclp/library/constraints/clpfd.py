"""library(clpfd): the finite-domain constraints, labelling and reflection.

This module is loaded on first use; `autoload` lists its predicates.
"""

from __future__ import annotations

from contextlib import nullcontext

from hclp.engine.builtins import control, deterministic
from hclp.engine.codegen import Frame
from hclp.engine.errors import type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, make_list
from hclp.hierarchy.best import Searches
from hclp.library.constraints.best import LoadOptions
from hclp.stores.equal_numbers import constant_of
from hclp.stores.finite.domains import INTEGERS, Domain
from hclp.stores.finite.labelling import Strategy, cells_of, label, strategy_of
from hclp.stores.finite.normal_forms import scalar, scalars
from hclp.stores.finite.store import domain_of, post_finite
from hclp.stores.finite.vocabulary import CONNECTIVES, CONSTRAINTS, is_condition
from hclp.stores.snapshots import snapshot
from hclp.stores.suspensions import Suspensions


def _declare_constraint(name: str, arity: int) -> None:
    def constraint(machine: Machine, *arguments: Term) -> bool:
        if (journal := machine.task.journal) is not None and not journal.required((name, *arguments), None):
            return True
        if name in CONNECTIVES and is_condition((name, *arguments)):
            from hclp.stores.connectives import check_leaves

            check_leaves((name, *arguments))
        return post_finite(machine, (name, *arguments))

    deterministic(name, arity)(constraint)


for _indicator in sorted(CONSTRAINTS):
    _declare_constraint(*_indicator)


@control("labeling")
def labeling(machine: Machine, options: Term, variables: Term, continuation: Frame) -> Frame:
    strategy = strategy_of(options)
    if not strategy.objectives:
        return label(machine, strategy, variables, continuation)
    from hclp.solvers.labelling.optimal import label_optimally

    search = machine.local(Searches).current
    workers = (search or machine.shared(LoadOptions)).options.workers
    return label_optimally(machine, strategy, variables, workers, continuation)


@control("label")
def label_in_order(machine: Machine, variables: Term, continuation: Frame) -> Frame:
    return label(machine, Strategy(), variables, continuation)


@control("indomain")
def indomain(machine: Machine, variable: Term, continuation: Frame) -> Frame:
    return label(machine, Strategy(), make_list([variable]), continuation)


@deterministic("possible_values")
def possible_values(machine: Machine, items: Term, lists: Term) -> bool:
    from hclp.solvers import possible

    cells_of(machine, items)
    copied = snapshot(("", *scalars(items)), machine.local(Suspensions).undecided(None))
    search = machine.local(Searches).current
    with machine.task.journal.paused() if machine.task.journal else nullcontext():
        found = possible.listed_values(
            machine, copied, (search or machine.shared(LoadOptions)).options.workers
        )
    if found is None:
        return False
    return machine.unify(lists, make_list(map(make_list, found)))


def _domain(machine: Machine, term: Term) -> Domain:
    term = scalar(term)
    return (domain_of(machine, term) or INTEGERS) if isinstance(term, Var) else Domain.of([term])


def _integer_domain(machine: Machine, term: Term) -> Domain:
    domain = _domain(machine, term).as_integers()
    if domain.others and not domain.is_open:
        raise type_error("integer", constant_of(domain.others[0]))
    return domain


@deterministic("fd_var")
def fd_var(machine: Machine, term: Term) -> bool:
    return domain_of(machine, term) is not None


@deterministic("fd_inf")
def fd_inf(machine: Machine, term: Term, bound: Term) -> bool:
    low = _integer_domain(machine, term).low
    return machine.unify(bound, "inf" if low is None else low)


@deterministic("fd_sup")
def fd_sup(machine: Machine, term: Term, bound: Term) -> bool:
    high = _integer_domain(machine, term).high
    return machine.unify(bound, "sup" if high is None else high)


@deterministic("fd_size")
def fd_size(machine: Machine, term: Term, size: Term) -> bool:
    domain = _domain(machine, term)
    return machine.unify(size, domain.size if domain.is_finite else "sup")


@deterministic("fd_dom")
def fd_dom(machine: Machine, term: Term, written: Term) -> bool:
    found = _domain(machine, term).term()
    return machine.unify(written, ("..", found, found) if type(found) is int else found)
