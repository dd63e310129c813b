"""Posting a constraint: deciding what kind it is, and giving it to the store that takes that kind."""

from __future__ import annotations

from typing import Any

from hclp.engine.builtins import COMPUTED_GOALS, deterministic
from hclp.engine.errors import PrologError, instantiation_error, type_error
from hclp.engine.machine import Machine, provable
from hclp.engine.order import identical
from hclp.engine.terms import (
    AttVar,
    Place,
    Term,
    Var,
    chained,
    conjunction,
    deref,
    is_callable,
    is_compound,
    is_ground,
    operands,
    subterms,
    variables,
)
from hclp.stores.arithmetic_store import ArithmeticStore
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.connectives import as_formula, check_leaves, if_then_else
from hclp.stores.dates import days_of
from hclp.stores.division import without_division
from hclp.stores.equal_numbers import canonical
from hclp.stores.expressions import (
    Linearizer,
    NotLinear,
    Piecewise,
    Undefined,
    form_term,
    is_arithmetic_relation,
    is_relation,
    piecewise,
)
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.inversion import inverted
from hclp.stores.linear import compares
from hclp.stores.methods import methods_of, read_only_variables, without_read_only
from hclp.stores.rationals import ZERO
from hclp.stores.suspensions import Suspension, Suspensions

# The difference that library(clpr) takes for none.
_ROUNDING = 1e-10


class Roughly(str):
    """The name of a relation of library(clpr). It equals the plain name, and survives copying."""


def post(machine: Machine, constraint: Term, place: Place | None = None, trial: bool = False) -> bool:
    """Make a constraint required. What needs search is scheduled as a goal.

    In a `trial`, arithmetic on something that is not a number fails instead of raising an error.
    """
    machine.local(Suspensions).note_posting(constraint)
    parts = conjuncts(constraint)
    for position, part in enumerate(parts):
        if is_relation(part):
            holds = _post_relation(machine, part, place, trial)
        elif is_finite_constraint(part) and not machine.database.is_overridden(part):
            holds = _post_finite(machine, part, place, trial)
        elif not is_callable(part):
            raise instantiation_error() if isinstance(part, Var) else type_error("callable", part)
        elif methods_of(machine, part):
            holds = machine.local(Suspensions).post(Planned(part, place))
        else:
            rest = [posting_goal(conjunction(parts[position + 1 :]), trial)] if parts[position + 1 :] else []
            if is_disjunction(part := _as_cases(machine, part)):
                goal = by_cases(part, trial)
                if not trial and machine.local(Suspensions).probe is None:
                    goal = ("$either", part, [place])
            else:
                is_watched = machine.local(Suspensions).probe is not None
                goal = ("$watched" if is_watched else "call", without_read_only(part))
                goal = goal if is_watched or trial else ("$require", goal[1], [place])
            return machine.schedule(conjunction([goal, *rest]))
        if not holds:
            return False
    return True


def _as_cases(machine: Machine, goal: Term) -> Term:
    """An if-then-else with goals for branches waits for values. A real may never get one, so it is split."""
    if (branches := if_then_else(goal)) is None or as_formula(test := branches[0]) is None:
        return goal
    is_numeric = machine.local(ArithmeticStore).is_numeric
    if not any(is_numeric(own) and not _are_finite(own) for own in variables(test)):
        return goal
    return (";", (",", test, branches[1]), (",", ("\\+", test), branches[2]))


def by_cases(disjunction: Term, trial: bool) -> Term:
    """The goal that posts each alternative in turn."""
    return chained(";", (posting_goal(each, trial) for each in operands(disjunction, ";")))


def is_primitive(constraint: Term) -> bool:
    """Whether a store takes this constraint as it is, with no search."""
    return is_relation(constraint) or is_finite_constraint(constraint)


def _post_finite(machine: Machine, constraint: Term, place: Place | None, trial: bool) -> bool:
    from hclp.stores.finite.store import post_finite

    if not trial and read_only_variables(constraint):
        return machine.local(Suspensions).post(Planned(constraint, place))
    if not trial:
        check_leaves(constraint)
    try:
        return post_finite(machine, without_read_only(constraint), place)
    except PrologError as error:
        # In a trial, another constraint may have given a variable a value that this one cannot take.
        match error.term[1]:
            case ("type_error", "integer", value) | (
                "domain_error",
                "clpfd_expression" | "clpfd_reifiable_expression",
                value,
            ):
                is_value = type(deref(value)) is not tuple and any(
                    identical(value, part) for part in subterms(constraint)
                )
                if trial and is_value:
                    return False
        raise


def posting_goal(constraint: Term, trial: bool = True) -> Term:
    return ("$post", constraint, "true" if trial else "false")


@deterministic("$post", goals=COMPUTED_GOALS)
def _post_goal(machine: Machine, constraint: Term, trial: Term) -> bool:
    return post(machine, constraint, trial=trial == "true")


def holds(machine: Machine, constraint: Term, trial: bool = True) -> bool:
    """Whether a ground constraint is true."""
    if is_relation(constraint):
        return _post_relation(machine, constraint, None, trial)
    checked = (",", posting_goal(constraint, trial), ("$undoing", [machine.recorded], "a soft goal"))
    return provable(machine, checked)


def _post_relation(machine: Machine, relation: Term, place: Place | None, trial: bool) -> bool:
    plain = without_read_only(relation)
    if plain is not relation and read_only_variables(relation):
        return machine.local(Suspensions).post(Planned(relation, place))
    name, left, right = relation = plain
    if name == "\\=":
        return machine.local(Suspensions).post(Unequal(relation, place))
    both_variables = isinstance(deref(left), Var) and isinstance(deref(right), Var)
    if name == "=" and (both_variables or not is_arithmetic_relation(relation)):
        return machine.unify(canonical(left), canonical(right))
    outcome = _post_arithmetic(machine, relation, trial)
    return machine.local(Suspensions).post(Nonlinear(relation, place)) if outcome is None else outcome


def _post_arithmetic(machine: Machine, relation: Term, trial: bool) -> bool | None:
    """None if the relation is not linear enough yet."""
    store, is_rough = machine.local(ArithmeticStore), type(relation[0]) is Roughly
    try:
        found = piecewise(relation, store.reduced)
        if _needs_values(relation, found):
            return None
        if is_rough and (verdict := _within_rounding(store, found)) is not None:
            return verdict
        for variable in variables(relation):
            if variable not in found.linear.terms:
                store.make_numeric(variable)
        return _post_piecewise(machine, found)
    except NotLinear:
        if relation[0] not in ("=", "=:="):
            return None
        cleared = without_division(relation) or (inverted(relation, store.reduced) if is_rough else None)
        return None if cleared is None else post(machine, cleared, trial=trial)
    except Undefined:
        return False
    except PrologError as error:
        if trial and is_compound(error.term[1], "type_error", 2):
            return False
        raise


def _domains(*terms: Term) -> list[Any]:
    """Of those that have one. This does not load the finite-domain store."""
    cells = (cell for term in terms if type(term) is AttVar for cell in term.attributes.values())
    return [cell.domain for cell in cells if hasattr(cell, "domain")]


def _listed_atoms(*terms: Term) -> list[str]:
    return [key for domain in _domains(*terms) for key in domain.others if type(key) is str]


def _needs_values(relation: Term, found: Piecewise) -> bool:
    """Whether the store, which has only numbers, would misjudge an atom in some variable's domain.

    It would refuse a date, and no snapshot would recall that a variable which cancels out is a number.
    """
    for variable in variables(relation):
        for atom in _listed_atoms(variable):
            if variable not in found.linear.terms or (relation[0] != "=" and days_of(atom) is not None):
                return True
    return False


def verdict_within_rounding(machine: Machine, relation: Term) -> bool | None:
    """Whether a relation holds if its two sides are equal but for rounding. None if they are not."""
    store = machine.local(ArithmeticStore)
    try:
        return _within_rounding(store, piecewise(relation)) if is_arithmetic_relation(relation) else None
    except (NotLinear, Undefined):
        return None


def _within_rounding(store: ArithmeticStore, constraint: Piecewise) -> bool | None:
    gap = store.reduced(constraint.linear)
    is_nil = not constraint.maxima and not gap.terms and abs(gap.constant) < _ROUNDING
    return compares(ZERO, constraint.linear.relation) if is_nil else None


def _post_piecewise(machine: Machine, constraint: Piecewise) -> bool:
    store = machine.local(ArithmeticStore)
    if not constraint.maxima:
        return store.post(constraint.linear)
    bounds = [bound for maximum in constraint.maxima for bound in maximum.bounds()]
    splits = [
        Larger(("=:=", result, ("max", form_term(first), form_term(second))))
        for result, first, second in constraint.concave_maxima()
    ]
    return store.post_all([*bounds, constraint.linear]) and all(map(machine.local(Suspensions).post, splits))


class Nonlinear(Suspension):
    certain = False
    braced = True

    def attempt(self, machine: Machine) -> bool | None:
        return _post_arithmetic(machine, self.goal, trial=True)


class Larger(Suspension):
    """``Result =:= max(First, Second)``, where the store already has Result at least as large as both."""

    certain = False
    braced = True

    def attempt(self, machine: Machine) -> bool | None:
        _, result, (_, first, second) = self.goal
        store = machine.local(ArithmeticStore)
        try:
            gap = store.reduced(Linearizer().form(("-", first, second)))
        except (NotLinear, Undefined):
            # A variable of the store has become something other than a number, and the store has yet to hear.
            return False
        except PrologError as error:
            if is_compound(error.term[1], "type_error", 2):
                return False
            raise
        if gap.terms:
            return None
        return _post_arithmetic(machine, ("=:=", result, first if gap.constant >= 0 else second), trial=True)

    def decision(self, machine: Machine) -> Term:
        machine.assign(self, "done", True)
        _, result, (_, first, second) = self.goal
        return posting_goal(
            (";", ("=:=", result, first), (",", ("<", first, second), ("=:=", result, second)))
        )


class Either(Suspension):
    """A disjunction of relations that waits whole, for a solver to choose among them."""

    certain = False
    braced = True
    is_choice = True

    def attempt(self, machine: Machine) -> bool | None:
        return machine.schedule(("once", by_cases(self.goal, False))) if is_ground(self.goal) else None

    def decision(self, machine: Machine) -> Term:
        machine.assign(self, "done", True)
        return by_cases(self.goal, True)


def _are_finite(*sides: Term) -> bool:
    """Whether each is an atom, an integer, or a variable with a finite domain of them; and one is that."""
    domains = _domains(*sides)
    constants = [side for side in sides if not isinstance(side, Var)]
    values = [*constants, *(value for domain in domains for value in domain.others)]
    is_whole = len(domains) + len(constants) == len(sides) and all(domain.is_finite for domain in domains)
    return bool(domains) and is_whole and all(type(value) in (str, int) for value in values)


class Unequal(Suspension):
    """``Left \\= Right``. It is arithmetic only once both sides are known to be."""

    braced = is_disequation = True

    def attempt(self, machine: Machine) -> bool | None:
        store = machine.local(ArithmeticStore)
        left, right = deref(self.goal[1]), deref(self.goal[2])
        if _are_finite(left, right):
            return _post_finite(machine, ("#\\=", left, right), self.place, trial=True)
        if is_arithmetic_relation(self.goal):
            if _listed_atoms(*variables(self.goal)):
                # With an atom for that variable, the sides are compared as terms.
                machine.local(Suspensions).doubt(self)
                return None
            for side, other in ((left, right), (right, left)):
                if isinstance(side, Var) and not store.is_numeric(side) and side not in variables(other):
                    return None
            return _post_relation(machine, ("=\\=", left, right), self.place, trial=True)
        bindings = machine.unifier(canonical(left), canonical(right))
        if bindings is None:
            return True
        if not all(store.is_numeric(variable) and store.is_numeric(value) for variable, value in bindings):
            return None
        gaps = [piecewise(("=\\=", variable, value)).linear for variable, value in bindings]
        gaps = [gap for gap in gaps if any(store.reduced(gap))]
        if len(gaps) < 2:
            return bool(gaps) and store.post(gaps[0])
        # The store may make them all equal without binding anything, so look again at the end.
        machine.local(Suspensions).doubt(self)
        return None

    def decision(self, machine: Machine) -> Term:
        return "true"


class Planned(Suspension):
    """A method constraint, or one with read-only variables. It waits for its inputs, or for the planner."""

    certain = False
    braced = True

    def attempt(self, machine: Machine) -> bool | None:
        if is_primitive(self.goal) and not methods_of(machine, self.goal):
            waits = read_only_variables(self.goal)
            return None if waits else post(machine, self.goal, self.place, trial=True)
        if any(is_ground(method.inputs_of(self.goal)) for method in methods_of(machine, self.goal)):
            machine.schedule(("$run_methods", self))
        return None

    def decision(self, machine: Machine) -> Term:
        return "true"


@deterministic("$run_methods")
def _run_methods(machine: Machine, suspension: Planned) -> bool:
    if suspension.done:
        return True
    methods = methods_of(machine, suspension.goal)
    ready = [method for method in methods if is_ground(method.inputs_of(suspension.goal))]
    for method in ready:
        agrees = method.run(machine, suspension.goal)
        if agrees is not None:
            machine.assign(suspension, "done", True)
            return agrees
    return len(ready) < len(methods)
