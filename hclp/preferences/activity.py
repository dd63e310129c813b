"""Activity constraints as finite-domain constraints, once a derivation has stated all of them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce

from hclp.engine.errors import error
from hclp.engine.order import identical
from hclp.engine.terms import Label, Place, Quotation, Term, Var, deref, make_list, new_var
from hclp.model.statements import INACTIVE, Activation, Attribute, Statement
from hclp.preferences.partial_orders import reachable


def identity(term: Term) -> Term:
    """The last variable on the way to a term's value, which still tells it from others of that value."""
    while isinstance(term, Var) and isinstance(term.ref, Var):
        term = term.ref
    return term


def has_value(subject: Term, value: Term) -> Term:
    return ("in", subject, make_list([value]))


def all_of(formulas: Sequence[Term]) -> Term:
    return reduce(lambda first, second: ("#/\\", first, second), formulas) if formulas else 1


def _attributes_named(term: Term, attributes: Sequence[Term]) -> tuple[list[int], bool]:
    """Those that a term may stand for, and whether that is sure.

    It is not for one that had its value before it was named, which is known only by that value.
    """
    if isinstance(term, Var):
        own = [n for n, attribute in enumerate(attributes) if attribute is term] or [
            n for n, attribute in enumerate(attributes) if identity(attribute) is identity(term)
        ]
        if own or isinstance(deref(term), Var):
            return own, True
    return [n for n, attribute in enumerate(attributes) if identical(attribute, term)], False


def _from_source(formula: Term, places: Sequence[Place | None], remark: str = "") -> Term:
    """The formula, with the words of the statements that it stands for: those are what explanations show."""
    written = [place for place in places if isinstance(place, Quotation)]
    if not written or len(written) < len(places):
        return formula
    text = " or ".join(place.text for place in written) + remark
    return (Label(formula[0], written[0], text, prefix=False), *formula[1:])


def activity_constraints(statements: Sequence[Statement]) -> list[Term]:
    """An attribute is active exactly when one of its rules holds.

    Attributes that depend on each other get a stage each, and a rule supports one only from earlier
    stages. That leaves the least fixed point.
    """
    attributes = [s for s in statements if isinstance(s, Attribute)]
    stated = [attribute.subjects[1] for attribute in attributes]
    places: dict[int, list[Place | None]] = {}
    constraints: list[Term] = []
    rules: list[tuple[int, list[Term], dict[int, bool]]] = []
    for rule in (s for s in statements if isinstance(s, Activation)):
        head, pairs = rule.subjects[1], list(zip(rule.subjects[2:], rule.values, strict=True))
        heads, is_sure = _attributes_named(head, stated)
        if not heads:
            raise error("not_an_attribute", rule.place)
        if not is_sure and len(heads) > 1 and deref(head) != INACTIVE:
            raise error(("ambiguous_attribute", deref(head)), rule.place)
        conditions = [has_value(*pair) for pair in pairs]
        implication = ("#==>", all_of(conditions), ("#\\", has_value(head, INACTIVE)))
        constraints.append(_from_source(implication, [rule.place]))
        for own in heads:
            places.setdefault(own, []).append(rule.place)
        named = [
            _attributes_named(term, stated)
            for term, value in pairs
            if value != INACTIVE and (isinstance(deref(term), Var) or identical(term, value))
        ]
        needed = {n: is_known for found, is_known in named for n in found}
        rules += ((own, conditions, needed) for own in heads if deref(head) != INACTIVE)
    needs = reachable((head, other) for head, _, needed in rules for other in needed)
    stages = {n: new_var() for n in needs if n in needs[n]}
    constraints += (("in", stage, ("..", 1, len(stages))) for stage in stages.values())
    supports = [has_value(attribute, INACTIVE) for attribute in stated]
    for head, conditions, needed in rules:
        cyclic = [n for n in needed if head in needs.get(n, ())]
        for guessed in (n for n in cyclic if not needed[n]):
            raise error(("ambiguous_attribute", deref(stated[guessed])))
        earlier = [("#<", stages[n], stages[head]) for n in cyclic]
        supports[head] = ("#\\/", supports[head], all_of([*conditions, *earlier]))
    constraints += (
        _from_source(support, places[n], ", without which it is inactive")
        if n in places
        else _from_source(support, [attributes[n].place], ", which nothing activates")
        for n, support in enumerate(supports)
    )
    return constraints
