"""Requiring the goal of `why_not`. It is about values, so a test in it must not see a bare variable.

A goal that cannot be run soundly yet waits for its variables, which the solvers then give values.
"""

from __future__ import annotations

from contextlib import suppress

from hclp.api.answer import Answer
from hclp.api.explanation.checking import goals_in
from hclp.api.explanation.look_ups import compared, without_look_ups
from hclp.api.explanation.members import WAITING, Member
from hclp.engine.builtins import COMPUTED_GOALS, deterministic
from hclp.engine.copying import substitute
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    NIL,
    Label,
    Place,
    Term,
    Var,
    conjunction,
    deref,
    is_compound,
    make_list,
    new_var,
    split_list,
    subterms,
    variables,
)
from hclp.goals.soft_goals import NeedsValues, SoftGoal, with_private
from hclp.stores.combinations import conjuncts, is_disjunction
from hclp.stores.finite.completion import unlabelled
from hclp.stores.posting import is_primitive, post, posting_goal
from hclp.stores.snapshots import snapshot
from hclp.stores.trials import trial


def asking(text: str, goal: Term, about: Term, items: Term, lists: Term = NIL) -> Term:
    """The goal that requires `goal`. Its variables are its own, but for those of `about`.

    The look-ups of its `items` come first. Before the query, it is given the variables that are to be
    `lists`, and waits for them and for their rows.
    """
    label = Label("{}", Place("why not", 1), "{" + text + "}", prefix=False)
    return ("$asked", (label, goal if items == "true" else (",", items, goal)), about, lists)


def is_waiting(answer: Answer, about: Term) -> bool:
    """Whether the answer leaves a goal untried. `about` must be as that answer's derivation left it."""
    notes = answer._origin.notes
    is_solved = bool(notes) and not notes[-1].is_inner
    stores = [region.valuations for region in notes[-1].regions] if is_solved else [snapshot(about)]
    goals = (waiting.goal for store in stores for waiting in store.waiting)
    return any(is_compound(part, WAITING, 1) for goal in goals for part in subterms(goal))


@deterministic("$asked", goals=COMPUTED_GOALS)
def _asked(machine: Machine, braced: Term, about: Term, lists: Term) -> bool:
    """As ``{Goal}``, but a derivation in which its variables are not numbers just fails."""
    awaited, parts = list(map(deref, split_list(lists)[0])), conjuncts(braced[1])
    has_goals = any(part != "true" and not is_primitive(part) for part in parts)
    if (missing := next((own for own in awaited if has_goals and isinstance(own, Var)), None)) is None:
        parts, missing = without_look_ups(machine, parts, about, waits=bool(awaited))
    if missing is not None:
        again = ("$asked", (braced[0], conjunction(parts)), about, lists)
        return machine.schedule((":", "system", ("freeze", missing, (",", (WAITING, "true"), again))))
    journal = machine.task.journal
    if journal is not None and parts and not journal.required(conjunction(parts), braced[0], "asked"):
        return True
    shared = set(variables(about))
    groups = [piece for part in parts for piece in _pieces(machine, part, shared)]
    # Parts that pass values through variables of their own stay together, and in order.
    linked = [part for part in groups if not shared.issuperset(variables(part))]
    groups = [_with_relations(machine, part) for part in groups if shared.issuperset(variables(part))]
    groups += [conjunction(linked)] if linked else []
    return machine.schedule(conjunction(("$asked_part", group, about) for group in groups))


def _pieces(machine: Machine, goal: Term, shared: set[Var]) -> list[Term]:
    """A test of each item of a list, item by item, so that it need not wait for them all."""
    is_forall = is_compound(goal, "forall", 2) and is_compound(deref(goal[1]), "member", 2)
    if is_forall and not machine.database.is_overridden(member := deref(goal[1])):
        (items, tail), item = split_list(member[2]), deref(member[1])
        own = [variable for variable in variables(goal) if variable not in shared]
        if tail == NIL and own == [item] and item not in variables(member[2]):
            return [substitute(goal[2], {item: each}, lambda variable: variable) for each in items]
    elif is_compound(goal, "maplist", 2) and not machine.database.is_overridden(goal):
        items, tail = split_list(goal[2])
        if tail == NIL:
            return [("call", goal[1], each) for each in items]
    return [goal]


def _with_relations(machine: Machine, goal: Term) -> Term:
    """The same of values, with constraints for the commonest tests: those propagate, and hold of reals."""
    goal = deref(goal)
    if is_disjunction(goal):
        sides = ([_with_relations(machine, part) for part in conjuncts(side)] for side in goal[1:])
        return (";", *map(conjunction, sides))
    is_negated = is_compound(goal, "\\+", 1)
    test = deref(goal[1]) if is_negated else goal
    if type(test) is not tuple or len(test) != 3 or machine.database.is_overridden(test):
        return goal
    if test[0] in ("==", "\\=="):
        return compared(test[1], test[2], is_equal=(test[0] == "==") != is_negated)
    items, tail = split_list(test[2])
    if test[0] not in ("member", "memberchk") or tail != NIL:
        return goal
    if is_negated:
        return conjunction(compared(test[1], item, is_equal=False) for item in items)
    return (":", "system", ("member", *test[1:]))


@deterministic("$asked_part", goals=COMPUTED_GOALS)
def _asked_part(machine: Machine, constraint: Term, about: Term) -> bool:
    known = set(variables(about))
    shared = [variable for variable in variables(constraint) if variable in known]
    goals = goals_in(machine, Member("asked", constraint))
    if not goals or not shared:
        return post(machine, constraint, trial=True)
    waiting: Term = ("when", ("ground", ("", *shared)), (WAITING, constraint))
    if machine.recorded is None and (finite := _finite(machine, shared)):
        # With nothing soft, no solver would give them values.
        waiting = (",", waiting, ("$label_any", make_list(finite)))
    waiting = (":", "system", waiting)
    if not any(SoftGoal(machine, goal, None).commits for goal in goals):
        lacks_values = ("error", "instantiation_error", new_var())
        return machine.schedule(("catch", posting_goal(constraint), lacks_values, waiting))
    verdict = _for_all_values(machine, constraint, shared)
    return machine.schedule(waiting) if verdict is None else verdict


def _finite(machine: Machine, shared: list[Var]) -> list[Var]:
    domains = unlabelled(machine, None)
    return [variable for variable in shared if variable in domains and domains[variable].is_finite]


def _for_all_values(machine: Machine, goal: Term, shared: list[Var]) -> bool | None:
    """Whether it holds, if that does not depend on what is unbound, as the length of a list does not."""
    private = [variable for variable in variables(goal) if variable not in shared]
    before = snapshot(("", *shared)).key()
    with trial(machine), suppress(NeedsValues):
        if not next(SoftGoal(machine, with_private(machine, goal, private), None).proofs(), False):
            return False
        if snapshot(("", *shared)).key() == before:
            return True
    return None


@deterministic(WAITING, goals=COMPUTED_GOALS)
def _asked_of_values(machine: Machine, constraint: Term) -> bool:
    return machine.schedule(("once", posting_goal(constraint)))
