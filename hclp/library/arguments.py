"""Reading a built-in's arguments, with the ISO error for each way of being wrong."""

from __future__ import annotations

from hclp.engine.errors import PrologError, instantiation_error, representation_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import (
    CONS,
    NIL,
    NIL_ATOM,
    Indicator,
    String,
    Term,
    Var,
    deref,
    is_compound,
    is_number,
    make_list,
    split_list,
)
from hclp.syntax.spelling import number_text

_LAST_CHARACTER = 0x10FFFF


def is_iso(machine: Machine) -> bool:
    return bool(machine.flags.get("iso") == "true")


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


def is_code(term: Term) -> bool:
    return type(term) is int and 0 <= term <= _LAST_CHARACTER and not 0xD800 <= term <= 0xDFFF


def character(term: Term) -> str:
    """A character, given as itself, as its code, or as a text that holds only it."""
    term = deref(term)
    if type(term) is str and len(term) == 1:
        return term
    if type(term) is int and term >= 0:
        return character_code(term)
    written = text_or_none(term)
    if written is None or len(written) != 1:
        raise wrong("character", term)
    return written


def strict_character(term: Term) -> str:
    term = deref(term)
    if type(term) is not str or len(term) != 1:
        raise wrong("character", term)
    return term


def character_code(term: Term) -> str:
    if not is_code(code := integer(term)):
        raise representation_error("character_code")
    return chr(code)


def codes(written: str, tail: Term = NIL) -> Term:
    for char in reversed(written):
        tail = (CONS, ord(char), tail)
    return tail


def chars(written: str, tail: Term = NIL) -> Term:
    return make_list(list(written), tail)


def atomic_text(term: Term, expected: str = "atomic") -> str:
    term = deref(term)
    if type(term) is str:
        return NIL_ATOM if term is NIL else term
    if type(term) is String:
        return term.text
    if is_number(term):
        return number_text(term)
    raise wrong(expected, term)


def listed_text(term: Term, expected: str = "list") -> str | None:
    """The text of a list of codes or of characters; None if it is well formed but not yet all there."""
    items, tail = split_list(term)
    are_codes = bool(items) and type(items[0]) is not str
    for item in items:
        if isinstance(item, Var):
            return None
        if not (is_code(item) if are_codes else type(item) is str and len(item) == 1):
            if are_codes and type(item) is int and item >= 0:
                raise representation_error("character_code")
            raise type_error("character_code" if are_codes or item is items[0] else "character", item)
    if tail != NIL and not isinstance(tail, Var):
        raise type_error(expected, term)
    return "".join(map(chr, items) if are_codes else items) if tail == NIL else None


def text(term: Term) -> str:
    """Any text: something atomic, or a list of codes or characters.

    The empty list and the atom spelt ``[]`` unify, but only the list is the object `NIL`.
    """
    term = deref(term)
    if type(term) is not tuple and term is not NIL:
        return atomic_text(term)
    if (written := listed_text(term, "text")) is None:
        raise instantiation_error()
    return written


def string_text(term: Term, expected: str = "atomic") -> str:
    """For a string predicate that takes no list, and so not the empty one."""
    if deref(term) is NIL:
        raise type_error(expected, term)
    return atomic_text(term, expected)


def strict_text(term: Term) -> str:
    """What the iso flag takes for an atom. The reader makes strings under it too."""
    term = deref(term)
    return term.text if type(term) is String else atomic_text(atom(term))


def text_or_none(term: Term) -> str | None:
    """The text of an atom, a string or a list, and None for anything else."""
    try:
        return None if is_number(deref(term)) else text(term)
    except PrologError:
        return None
