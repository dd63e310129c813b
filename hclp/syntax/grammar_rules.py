"""Definite clause grammars: a rule ``Head --> Body`` as a clause."""

from __future__ import annotations

from hclp.engine.bodies import CONNECTIVES
from hclp.engine.control import extended
from hclp.engine.errors import type_error
from hclp.engine.terms import (
    CONS,
    NIL,
    Label,
    String,
    Term,
    Var,
    chained,
    conjunction,
    deref,
    is_compound,
    make_list,
    new_var,
    operands,
    split_list,
)


def translate_rule(head: Term, body: Term) -> Term:
    before, after = new_var(), new_var()
    head = deref(head)
    if is_compound(head, ",", 2):
        middle = new_var()
        pushback = _terminals(deref(head[2]), after, middle)
        return (
            ":-",
            extended(head[1], (before, after)),
            (",", translate_body(body, before, middle), pushback),
        )
    return (":-", extended(head, (before, after)), translate_body(body, before, after))


def translate_body(body: Term, before: Term, after: Term) -> Term:
    """The goal that holds when `body` describes the list `before` up to its tail `after`."""
    body = deref(body)
    if isinstance(body, Var):
        return ("phrase", body, before, after)
    if is_compound(body, ",", 2):
        parts = operands(body, ",")
        ends = [before, *(new_var() for _ in parts[1:]), after]
        return conjunction(map(translate_body, parts, ends, ends[1:]))
    if is_compound(body, ";", 2) or is_compound(body, "|", 2):
        return chained(";", (translate_body(part, before, after) for part in _alternatives(body)))
    if type(body) is tuple and len(body) == 3 and body[0] in CONNECTIVES:
        middle = new_var()
        return (body[0], translate_body(body[1], before, middle), translate_body(body[2], middle, after))
    if is_compound(body, ":", 2) and type(deref(body[1])) is str:
        return (":", body[1], translate_body(body[2], before, after))
    if is_compound(body, "\\+", 1):
        return (",", ("\\+", translate_body(body[1], before, new_var())), ("=", before, after))
    if is_compound(body, "{}", 1):
        return (",", body[1], ("=", before, after))
    if body == "{}":
        return ("=", before, after)
    if body == "!" or (type(body) is tuple and type(body[0]) is Label and body[0].prefix):
        return (",", body, ("=", before, after))
    if body == NIL or type(body) is String or is_compound(body, CONS, 2):
        return _terminals(body, before, after)
    return extended(body, (before, after))


def _alternatives(body: Term) -> list[Term]:
    found = []
    while is_compound(body, ";", 2) or is_compound(body, "|", 2):
        found.append(body[1])
        body = deref(body[2])
    return [*found, body]


def _terminals(terminals: Term, before: Term, after: Term) -> Term:
    items, tail = (
        (list(map(ord, terminals.text)), NIL) if type(terminals) is String else split_list(terminals)
    )
    if tail != NIL:
        raise type_error("list", terminals)
    return ("=", before, make_list(items, after))
