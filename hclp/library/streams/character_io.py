"""Reading and writing one character, code or byte at a time."""

from __future__ import annotations

from collections.abc import Callable

from hclp.engine.builtins import deterministic
from hclp.engine.errors import representation_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, deref
from hclp.library.arguments import character, character_code, is_iso, is_unbound, strict_character, wrong
from hclp.library.streams.table import Streams


def _check_expected(machine: Machine, unit: str, expected: Term) -> None:
    """A bound argument must be something that could be read."""
    is_code = type(expected) is int
    if not is_iso(machine):
        if unit != "byte" and expected not in (-1, "end_of_file"):
            character(expected)
    elif unit == "char" and not (type(expected) is str and (len(expected) == 1 or expected == "end_of_file")):
        raise type_error("in_character", expected)
    elif unit == "byte" and not (is_code and -1 <= expected <= 255):
        raise type_error("in_byte", expected)
    elif unit == "code" and not is_code:
        raise type_error("integer", expected)
    elif unit == "code" and not -1 <= expected <= 0x10FFFF:
        raise representation_error("in_character_code")


def _declare_input(verb: str, unit: str) -> None:
    holding = "binary" if unit == "byte" else "text"

    @deterministic(f"{verb}_{unit}", 1, 2, iso=True, effect=True, makes_atoms=True)
    def get(machine: Machine, *arguments: Term) -> bool:
        expected = arguments[-1]
        if not is_unbound(expected) and not (len(arguments) == 2 and is_unbound(arguments[0])):
            _check_expected(machine, unit, deref(expected))
        stream = machine.shared(Streams).source(arguments[0] if len(arguments) == 2 else None, holding)
        found = stream.take() if verb == "get" else stream.peek()
        return machine.unify(
            expected, (found or "end_of_file") if unit == "char" else ord(found) if found else -1
        )


def _byte(term: Term) -> str:
    term = deref(term)
    if type(term) is not int or not 0 <= term <= 255:
        raise wrong("byte", term)
    return chr(term)


def _declare_output(unit: str, usual: Callable[[Term], str], strict: Callable[[Term], str]) -> None:
    holding = "binary" if unit == "byte" else "text"

    @deterministic(f"put_{unit}", 1, 2, iso=True, effect=True)
    def put(machine: Machine, *arguments: Term) -> bool:
        if is_unbound(arguments[-1]):
            raise wrong(unit, arguments[-1])
        sink = machine.shared(Streams).sink(arguments[0] if len(arguments) == 2 else None, holding)
        sink.write((strict if is_iso(machine) else usual)(arguments[-1]))
        return True


for _unit in ("char", "code", "byte"):
    _declare_input("get", _unit)
    _declare_input("peek", _unit)
_declare_output("char", character, strict_character)
_declare_output("code", character, character_code)
_declare_output("byte", _byte, _byte)
