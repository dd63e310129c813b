"""A goal under a label takes equal numbers for one value, though its clauses unify 2 only with 2."""

from __future__ import annotations

from functools import partial
from itertools import islice, product

from hclp.engine.copying import rewrite
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, is_number, new_var, subterms
from hclp.faults import first_of
from hclp.goals.reach import Reach, Reaches
from hclp.stores.equal_numbers import Key, canonical_constant, key_of

# Under these a goal may hold for 10.0 just because it fails for 10.
_NEGATES = {"!", "->", "*->", "\\+", "not", "tnot", "\\=", "\\==", "\\=@=", "forall", "foreach", "findall"}
_NEGATES |= {"aggregate_all", "include", "exclude", "partition", "convlist"}
_NEGATES |= {"subtract", "intersection", "union", "delete"}
_MOST_RESPELT = 4


def negates(reach: Reach) -> bool:
    return not _NEGATES.isdisjoint(reach.impure)


def spellings(goal: Term, reach: Reach) -> list[Term]:
    """The goal, and the goal with its numbers spelt as its clauses, or arithmetic, would spell them.

    It holds if any of them does. But if it `negates`, the first that raises no error decides.
    """
    written: dict[Key, dict[type, Term]] = {}
    for number in filter(is_number, subterms(goal)):
        written.setdefault(key_of(number), {})[type(number)] = number
    ways: dict[Key, list[Term]] = {}
    for key, own in written.items():
        used, usual = reach.spellings(key), canonical_constant(first_of(own.values()))
        if negates(reach):
            wanted = [] if len(used) > 1 else list(used.values()) or [usual]
        else:
            wanted = list({type(usual): usual, **used}.values())
        if others := [each for each in wanted if own.keys() != {type(each)}]:
            ways[key] = others
    if negates(reach):
        return (
            [rewrite(goal, partial(_spelt, {key: own[0] for key, own in ways.items()})), goal]
            if ways
            else [goal]
        )
    keys = list(islice(ways, _MOST_RESPELT))
    _, *choices = product(*([None, *ways[key]] for key in keys))
    chosen = [dict(zip(keys, own, strict=True)) for own in choices]
    if len(ways) > len(keys):
        chosen += ({key: own[at] for key, own in ways.items()} for at in (0, -1))
    return [goal, *(rewrite(goal, partial(_spelt, own)) for own in chosen)]


def _spelt(chosen: dict[Key, Term], part: Term) -> Term:
    return own if is_number(part) and (own := chosen.get(key_of(part))) is not None else part


def respelt(machine: Machine, goal: Term) -> Term:
    """One goal, with the proofs of the first spelling that has any."""
    reach = machine.shared(Reaches).of(goal)
    first, *others = spellings(goal, reach)
    misfit = ("error", ("type_error", new_var(), new_var()), new_var())
    if others and negates(reach):
        return ("catch", first, misfit, goal)
    for other in others:
        first = (";", ("*->", ("call", first), "true"), ("catch", other, misfit, "fail"))
    return first
