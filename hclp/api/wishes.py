"""The wishes of an answer's hierarchies, as the public `GivenUp` and `Objective`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from hclp.api.given_up import GivenUp, Objective
from hclp.api.naming import variable_names
from hclp.engine.modules import USER
from hclp.engine.origins import ELLIPSIS
from hclp.engine.terms import (
    NIL,
    Term,
    Var,
    arguments_of,
    conjunction,
    is_compound,
    is_ground,
    is_number,
    operands,
    subterms,
)
from hclp.hierarchy.hierarchy import Notes
from hclp.library.environment import Environment
from hclp.model.kinds import as_stated
from hclp.model.problem import Wish
from hclp.stores.expressions import Linearizer, NotLinear, Undefined
from hclp.stores.measurable import measurable
from hclp.stores.polyhedra import Polyhedron
from hclp.stores.rationals import number
from hclp.syntax.spelling import number_text


def text_of(environment: Environment, term: Term, priority: int = 999) -> str:
    term = term[2] if is_compound(term, ":", 2) and term[1] == USER else term
    return environment.writer(names=variable_names([term], {}), spaced=True).text(term, priority)


def whose(environment: Environment, note: Notes, wish: Wish) -> tuple[str | None, str | None]:
    """Its name and its origin, with the answer's values. Of an origin, only the goals that have any."""
    if wish.name is not None:
        return text_of(environment, note.instance(wish.name)), None
    goals = () if wish.origin is None else operands(note.instance(wish.origin), ",")
    telling = [goal for goal in goals if any(map(_is_value, subterms(("", *arguments_of(goal)))))]
    return None, text_of(environment, conjunction(telling), 1000) if telling else None


def _is_value(term: Term) -> bool:
    return not isinstance(term, tuple | Var) and term not in (ELLIPSIS, NIL)


def _fields(environment: Environment, note: Notes, wish: Wish, instance: Term) -> dict[str, Any]:
    level, weight, label = note.hierarchy.levels[wish.level], number(wish.weight), wish.label
    if label is None or (label == "soft" and level != "soft"):
        # The level and the weight were computed, so the source does not show them.
        rule = f"{level} {text_of(environment, as_stated(wish.kind, instance), 900)}"
        text = rule + ("" if weight == 1 else f" weight {number_text(weight)}")
    else:
        rule, text = label.unweighted or label.text, label.text
    file, line = (None, None) if label is None else label.place
    name, origin = whose(environment, note, wish)
    return {"level": level, "text": text, "file": file, "line": line, "weight": weight} | {
        "name": name,
        "origin": origin,
        "_rule": rule if label is None or label == "soft" or label.unweighted else None,
    }


def given_up_in(environment: Environment, note: Notes) -> Iterator[GivenUp]:
    for position, constraint in zip(note.unmet, note.given_up, strict=True):
        wish = note.hierarchy.soft[position]
        is_shown = wish.label is not None and wish.label != "soft" and is_ground(constraint)
        instance = text_of(environment, constraint, 900) if is_shown else None
        yield GivenUp(instance=instance, **_fields(environment, note, wish, constraint))


def misses_by_an_empty_cell(note: Notes) -> bool:
    """Whether a wish whose distance counts was given up for want of a value."""
    return any(
        note.comparator.measures(note.hierarchy.soft[position])
        and measurable(constraint) is not None
        and any(type(part) is str and not part for part in subterms(constraint))
        for position, constraint in zip(note.unmet, note.given_up, strict=True)
    )


def objectives_in(environment: Environment, note: Notes) -> Iterator[Objective]:
    objectives = [wish for wish in note.hierarchy.soft if wish.is_objective]
    space = space_of(note) if objectives else None
    for wish in objectives:
        value = determined(note, (instance := note.instance(wish.constraint))[1], space)
        yield Objective(
            value=value if is_number(value) else None, **_fields(environment, note, wish, instance)
        )


def space_of(note: Notes) -> Polyhedron:
    return Polyhedron((c for region in note.regions for c in region.valuations.linear), lambda: None)


def determined(note: Notes, expression: Term, space: Polyhedron | None = None) -> Term:
    """An expression may have a value while its variables have none, as X + Y does under X + Y = 1."""
    space = space or space_of(note)
    try:
        form = space.reduced(Linearizer(space.reduced).form(expression))
    except (NotLinear, Undefined):
        return expression
    return expression if form.terms else number(form.constant)
