"""Running a goal once for its hierarchies, with parameters left open if its rules cannot tell."""

from __future__ import annotations

from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import islice

from hclp.engine.copying import copy, substitute
from hclp.engine.errors import PrologError
from hclp.engine.machine import Proof
from hclp.engine.terms import Label, Term, Var, conjunction, operands, variables
from hclp.hierarchy.best import Searches
from hclp.hierarchy.hierarchy import Hierarchy
from hclp.hierarchy.mistakes import Values
from hclp.hierarchy.recording import closed_hierarchy, live_wishes
from hclp.live.openness import Dependent, Watch, never_tests_binding
from hclp.live.statements import Setting, Statement, statements_of, unifying
from hclp.model.problem import Wish
from hclp.stores.combinations import conjuncts
from hclp.stores.expressions import is_relation
from hclp.stores.finite.vocabulary import is_finite_constraint
from hclp.stores.methods import methods_of
from hclp.stores.snapshots import Snapshot
from hclp.stores.trials import trial


@dataclass(eq=False)
class Addition:
    """A goal about some `names` of a live hierarchy. Its `own` are parameters that come and go with it.

    A stay `holds` a name, whose value its parameters follow, whole or `by_leaves`.
    """

    goal: Term
    names: dict[str, Var]
    own: Sequence[str] = ()
    holds: str | None = None
    by_leaves: bool = False
    # Set once it has been found to need the derivation that it is added to.
    is_joined: bool = field(default=False, init=False)


class Unkept(Exception):
    """The hierarchies cannot be kept, so the goal has to be asked as a query."""


class Joins(Exception):
    """An addition has to be run together with the goal."""


def hierarchies(
    setting: Setting, goal: Term, template: Term, open: Collection[Var] = ()
) -> Iterator[Hierarchy]:
    """Raises `Dependent` if what the rules do may depend on the values of the `open` variables."""
    machine, number = setting.machine, 0
    with trial(machine):
        machine.local(Searches).options = setting.options
        watch, values = Watch(machine, open), Values(machine, is_metric=setting.comparator.is_metric)
        proof = Proof(machine, ("call", machine.runnable(goal)))
        while proof.advance():
            values.check(live_wishes(machine, None))
            with watch.paused():
                found = closed_hierarchy(machine, number + 1, setting.levels, template)
            if found is not None:
                number += 1
                yield found._replace(notes=() if machine.local(Searches).notes is None else (None,))  # type: ignore[arg-type]
        watch.conclude()
        values.warn()


def kept(every: Iterator[Hierarchy], most: int) -> list[Hierarchy]:
    with closing(every):  # type: ignore[type-var]
        found = list(islice(every, most + 1))
    if len(found) > most or any(
        own.rankings
        or own.trade_offs
        or own.notes
        or any(each.kind.runs_goals for each in own.required.waiting)
        for own in found
    ):
        raise Unkept
    return found


def addition_to(
    setting: Setting, addition: Addition, terms: Mapping[str, Term], parameters: Container[Var]
) -> list[Statement]:
    """The statements that it comes to, on the terms of one alternative. It runs on a copy of them."""
    machine, renaming = setting.machine, dict[Var, Term]()
    given = {variable: copy(terms[name], renaming) for name, variable in addition.names.items()}
    goal, is_plain = copy(addition.goal, given), bool(addition.own) or _only_states(setting, addition.goal)
    try:
        if not is_plain and not never_tests_binding(machine, ("call", goal)):
            raise Joins
        watched = () if is_plain else variables(("", *renaming.values()))
        found = kept(hierarchies(setting, goal, ("values", *renaming.values()), watched), 1)
    except (Dependent, Unkept, PrologError, Joins):
        if addition.own:
            raise
        addition.is_joined = True
        raise Joins from None
    if not found:
        return [unifying("true", "false", parameters)]
    back: dict[Var, Term] = {}
    pairs = list(zip(renaming, found[0].required.term[1:], strict=True))
    for variable, value in pairs:
        if isinstance(value, Var):
            back.setdefault(value, variable)

    def own(term: Term) -> Term:
        return term if term is None else substitute(term, back, lambda variable: variable)

    required = found[0].required
    required = Snapshot(
        "",
        tuple(each._replace(terms={own(v): k for v, k in each.terms.items()}) for each in required.linear),
        tuple(each._replace(goal=own(each.goal)) for each in required.waiting),
    )
    soft: tuple[Wish, ...] = tuple(
        wish._replace(constraint=own(wish.constraint), name=own(wish.name), origin=own(wish.origin))
        for wish in found[0].soft
    )
    return [
        *(
            unifying(variable, own(value), parameters)
            for variable, value in pairs
            if own(value) is not variable
        ),
        *statements_of(
            setting.comparator, found[0]._replace(required=required, soft=soft), parameters, is_base=False
        ),
    ]


def _only_states(setting: Setting, goal: Term) -> bool:
    """Whether it is made of wishes and of constraints that run no rule."""

    def is_primitive(part: Term) -> bool:
        return is_relation(part) or is_finite_constraint(part) or bool(methods_of(setting.machine, part))

    return all(
        type(own) is tuple
        and type(label := own[0]) is Label
        and (
            (label.is_wish and label != "soft")
            or is_finite_constraint(own)
            or (label in ("required", "{}") and all(map(is_primitive, conjuncts(own[1]))))
        )
        for own in operands(goal, ",")
    )


def joined(goal: Term, additions: Sequence[Addition]) -> Term:
    return conjunction(("call", own) for own in (goal, *(each.goal for each in additions)))
