"""Reading a built-in's arguments, with the ISO error for each way of being wrong."""

from __future__ import annotations

from hclp.engine.errors import PrologError, instantiation_error, representation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.terms import (
    CONS,
    NIL,
    Indicator,
    String,
    Term,
    Var,
    deref,
    is_compound,
    is_number,
    split_list,
)
from hclp.syntax.writer import number_text

_LAST_CHARACTER = 0x10FFFF


def is_unbound(term: Term) -> bool:
    return isinstance(deref(term), Var)


def wrong(expected: str, term: Term) -> PrologError:
    return instantiation_error() if is_unbound(term) else type_error(expected, term)


def integer(term: Term) -> int:
    term = deref(term)
    if type(term) is not int:
        raise wrong("integer", term)
    return term


def optional_integer(term: Term) -> int | None:
    return None if is_unbound(term) else integer(term)


def natural(term: Term) -> int:
    if integer(term) < 0:
        raise type_error("not_less_than_zero", term)
    return integer(term)


def atom(term: Term) -> str:
    term = deref(term)
    if type(term) is not str:
        raise wrong("atom", term)
    return term


def check_partial_list(term: Term) -> None:
    tail = split_list(term)[1]
    if tail != NIL and not isinstance(tail, Var):
        raise type_error("list", term)


def indicator(term: Term) -> Indicator:
    """``Name/Arity``, or ``Name//Arity`` for a grammar rule."""
    term = deref(term)
    if not (is_compound(term, "/", 2) or is_compound(term, "//", 2)):
        raise wrong("predicate_indicator", term)
    return atom(term[1]), natural(term[2]) + (2 if term[0] == "//" else 0)


def character(term: Term) -> str:
    """A character, given as itself or as its code."""
    term = deref(term)
    if type(term) is int:
        if not 0 <= term <= _LAST_CHARACTER or 0xD800 <= term <= 0xDFFF:
            raise representation_error("character_code")
        return chr(term)
    written = term.text if type(term) is String else term
    if type(written) is not str or len(written) != 1:
        raise wrong("character", term)
    return written


def atomic_text(term: Term) -> str:
    term = deref(term)
    if type(term) is str:
        return term
    if type(term) is String:
        return term.text
    if is_number(term):
        return number_text(term)
    raise wrong("atomic", term)


def text(term: Term) -> str:
    """Any text: something atomic, or a list of codes or characters."""
    term = deref(term)
    if term == NIL or is_compound(term, CONS, 2):
        return "".join(map(character, proper_list(term)))
    return atomic_text(term)
