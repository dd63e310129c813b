"""Classes of characters: char_type/2 and code_type/2."""

from __future__ import annotations

import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from string import digits, hexdigits

from hclp.engine.builtins import nondeterministic
from hclp.engine.errors import instantiation_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref
from hclp.library.arguments import character, is_code, is_unbound
from hclp.library.text.conversion import Maker, lower_case, upper_case
from hclp.syntax.spelling import atom_text, spells_variable, would_fuse

_POLL_EVERY = 1 << 14


def _is_letter(char: str) -> bool:
    return char.isalpha() or (char.isdecimal() and char not in digits)


def _is_alphanumeric(char: str) -> bool:
    return char.isalpha() or char.isdecimal()


def _is_space(char: str) -> bool:
    return char.isspace() and char not in "\x1c\x1d\x1e\x1f\x85\xa0\u2007\u202f"


def _is_control(char: str) -> bool:
    return unicodedata.category(char) in ("Cc", "Zl", "Zp")


def _is_printable(char: str) -> bool:
    return not _is_control(char) and unicodedata.category(char) != "Cn"


def _is_graphic(char: str) -> bool:
    return _is_printable(char) and not _is_space(char)


_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": _is_alphanumeric,
    "alpha": _is_letter,
    "csym": lambda char: _is_alphanumeric(char) or char == "_",
    "csymf": lambda char: _is_letter(char) or char == "_",
    "prolog_var_start": spells_variable,
    "prolog_atom_start": lambda char: char.isalpha() and atom_text(char) == char,
    "prolog_identifier_continue": lambda char: spells_variable("_" + char),
    "prolog_symbol": lambda char: would_fuse("+", char) and char.isprintable(),
    "decimal": str.isdecimal,
    "ascii": str.isascii,
    "white": lambda char: char in " \t",
    "cntrl": _is_control,
    "digit": lambda char: char in digits,
    "space": _is_space,
    "print": _is_printable,
    "graph": _is_graphic,
    "lower": str.islower,
    "upper": str.isupper,
    "punct": lambda char: _is_graphic(char) and not _is_alphanumeric(char),
    "end_of_file": lambda char: False,
    "end_of_line": lambda char: "\n" <= char <= "\r",
    "newline": lambda char: char == "\n",
    "period": lambda char: char in ".?!",
    "quote": lambda char: char in "'\"`",
    "paren": lambda char: char in "()[]{}",
}
# Classes with an argument: a weight, another character, or None for a character outside the class.
_RELATIONS: dict[str, Callable[[str], int | str | None]] = {
    "upper": lambda char: lower_case(char) if char.isupper() else None,
    "lower": lambda char: upper_case(char) if char.islower() else None,
    "to_lower": upper_case,
    "to_upper": lower_case,
    "digit": lambda char: int(char) if char in digits else None,
    "xdigit": lambda char: int(char, 16) if char in hexdigits else None,
    "decimal": lambda char: int(char) if char.isdecimal() else None,
}
_WEIGHTS = ("digit", "xdigit", "decimal")


def _candidates(machine: Machine, kind: Term) -> Iterator[str]:
    """The characters to try for a class, which are few for some."""
    if type(kind) is tuple and kind[0] not in _WEIGHTS and not is_unbound(kind[1]):
        other = character(kind[1])
        found = lower_case(other) if kind[0] in ("lower", "to_lower") else upper_case(other)
        if found != other or kind[0].startswith("to_"):
            yield found
        return
    name = kind[0] if type(kind) is tuple else kind
    is_ascii = name in (
        "ascii",
        "white",
        "digit",
        "xdigit",
        "end_of_line",
        "newline",
        "period",
        "quote",
        "paren",
    )
    for code in range(128 if is_ascii else sys.maxunicode + 1):
        if not code % _POLL_EVERY:
            machine.poll()
        if is_code(code):
            yield chr(code)


def _related(make: Maker, char: str, name: str, given: Term) -> Iterator[Term]:
    other = _RELATIONS[name](char)
    if isinstance(other, int):
        yield (name, other)
    elif is_unbound(given):
        yield from [] if other is None else [(name, make(other))]
    elif name.startswith("to_"):
        # Char is the lower or upper case of the argument, which may be in that case already.
        if (lower_case if name == "to_lower" else upper_case)(character(given)) == char or other == character(
            given
        ):
            yield (name, given)
    elif other == character(given):
        yield (name, given)


def _members(machine: Machine, make: Maker, char: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    char, kind = deref(char), deref(kind)
    if is_unbound(char) and is_unbound(kind):
        raise instantiation_error()
    is_relation = type(kind) is tuple and len(kind) == 2 and kind[0] in _RELATIONS
    if not (is_relation or is_unbound(kind) or (type(kind) is str and kind in _CLASSES)):
        raise type_error("char_type", kind)
    if char == -1 or char == "end_of_file" or (is_unbound(char) and kind == "end_of_file"):
        yield (-1 if make is ord else "end_of_file") if is_unbound(char) else char, "end_of_file"
        return
    candidates: Iterable[str] = _candidates(machine, kind) if is_unbound(char) else [character(char)]
    for candidate in candidates:
        term = make(candidate) if is_unbound(char) else char
        if is_relation:
            yield from ((term, own) for own in _related(make, candidate, *kind))
        elif type(kind) is str:
            yield from [(term, kind)] * _CLASSES[kind](candidate)
        else:
            yield from ((term, name) for name, holds in _CLASSES.items() if holds(candidate))
            yield from ((term, own) for name in _RELATIONS for own in _related(make, candidate, name, kind))


@nondeterministic("char_type", makes_atoms=True)
def char_type(machine: Machine, char: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    return _members(machine, str, char, kind)


@nondeterministic("code_type", makes_atoms=True)
def code_type(machine: Machine, code: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    return _members(machine, ord, code, kind)
