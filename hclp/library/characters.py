"""Classes of characters: char_type/2 and code_type/2."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from string import digits, hexdigits

from hclp.engine.builtins import nondeterministic
from hclp.engine.errors import domain_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref
from hclp.library.arguments import character, is_unbound, wrong

# An unbound character ranges over these.
_LATIN_1 = [chr(code) for code in range(256)]


def _is_graphic(char: str) -> bool:
    return char.isprintable() and not char.isspace()


_CLASSES: dict[str, Callable[[str], bool]] = {
    "alnum": str.isalnum,
    "alpha": lambda char: char.isalnum() or char == "_",
    "csym": lambda char: char.isalnum() or char == "_",
    "csymf": lambda char: char.isalpha() or char == "_",
    "digit": lambda char: char in digits,
    "space": str.isspace,
    "white": lambda char: char in " \t",
    "upper": str.isupper,
    "lower": str.islower,
    "punct": lambda char: _is_graphic(char) and not char.isalnum(),
    "graph": _is_graphic,
    "print": str.isprintable,
    "ascii": str.isascii,
    "cntrl": lambda char: ord(char) < 32 or ord(char) == 127,
    "newline": lambda char: char == "\n",
    "end_of_line": lambda char: char in "\r\n",
    "period": lambda char: char in ".?!",
    "quote": lambda char: char in "'\"`",
    "paren": lambda char: char in "()[]{}",
}
# Classes with an argument: a weight, another character, or None for a character outside the class.
_RELATIONS: dict[str, Callable[[str], int | str | None]] = {
    "digit": lambda char: int(char) if char in digits else None,
    "xdigit": lambda char: int(char, 16) if char in hexdigits else None,
    "upper": lambda char: char.lower()[0] if char.isupper() else None,
    "lower": lambda char: char.upper()[0] if char.islower() else None,
    "to_lower": lambda char: char.lower()[0],
    "to_upper": lambda char: char.upper()[0],
}


def _members(make: Callable[[str], Term], char: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    kind = deref(kind)
    if is_unbound(kind):
        raise wrong("char_type", kind)
    is_relation = type(kind) is tuple and len(kind) == 2 and kind[0] in _RELATIONS
    if not is_relation and (type(kind) is not str or kind not in _CLASSES):
        raise domain_error("char_type", kind)
    for candidate in _LATIN_1 if is_unbound(char) else [character(char)]:
        term = make(candidate) if is_unbound(char) else char
        if not is_relation:
            if _CLASSES[kind](candidate):
                yield term, kind
        elif isinstance(other := _RELATIONS[kind[0]](candidate), int):
            yield term, (kind[0], other)
        elif other is not None and (is_unbound(kind[1]) or character(kind[1]) == other):
            yield term, (kind[0], make(other)) if is_unbound(kind[1]) else kind


@nondeterministic("char_type")
def char_type(machine: Machine, char: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    return _members(str, char, kind)


@nondeterministic("code_type")
def code_type(machine: Machine, code: Term, kind: Term) -> Iterator[tuple[Term, Term]]:
    return _members(ord, code, kind)
