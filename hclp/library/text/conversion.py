"""Converting between atoms, strings, numbers and lists of characters."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from hclp.engine.builtins import deterministic
from hclp.engine.codegen import Code
from hclp.engine.errors import domain_error, error, instantiation_error, type_error
from hclp.engine.inline import Inliner, Path
from hclp.engine.machine import Machine
from hclp.engine.shortcuts import SHORTCUTS, Case
from hclp.engine.terms import CONS, NIL, Number, String, Term, Var, deref, is_number, split_list
from hclp.faults import first_of
from hclp.library.arguments import (
    atomic_text,
    character_code,
    chars,
    check_partial_list,
    codes,
    integer,
    is_code,
    is_iso,
    is_unbound,
    listed_text,
    optional_integer,
    strict_character,
    strict_text,
    string_text,
    text,
    text_or_none,
    wrong,
)
from hclp.syntax.spelling import integer_text
from hclp.syntax.tokens import parse_number, tokenize

Maker = Callable[[str], Term]
_SHORT = 100
_SHORT_LIST = (None,) * _SHORT
_converts = partial(deterministic, makes_atoms=True)


def _string_or_list(term: Term) -> str | None:
    term = deref(term)
    return term.text if type(term) is String else listed_text(term)


def _spelt(machine: Machine, listed: Term, make: Maker) -> str | None:
    """The text of a list or a string, if all of it is there. ISO takes no list but what `make` gives."""
    if type(listed) is String:
        return listed.text
    if not is_iso(machine):
        return listed_text(listed)
    check_partial_list(listed)
    items, tail = split_list(listed)
    known = [(strict_character if make is chars else character_code)(i) for i in items if not is_unbound(i)]
    return "".join(known) if tail == NIL and len(known) == len(items) else None


def _declare_spelling(
    name: str, make: Maker, read: Callable[[Machine, Term], str], parse: Callable[[Machine, str], Term]
) -> None:
    """Something atomic and its list. `read` checks the one and spells it, and `parse` goes back."""

    @_converts(name, iso=name != "name")
    def convert(machine: Machine, atomic: Term, listed: Term) -> bool:
        atomic, listed = deref(atomic), deref(listed)
        written = None if isinstance(atomic, Var) else read(machine, atomic)
        if written is not None and isinstance(listed, Var):
            return machine.unify(listed, make(written))
        given = _spelt(machine, listed, make)
        if given is None and written is None:
            raise instantiation_error()
        if given is not None and machine.unify(atomic, parse(machine, given)):
            return True
        is_decided = written is None or (given is not None and parse is _as_number)
        return not is_decided and machine.unify(listed, make(written or ""))


def _atom_spelling(machine: Machine, term: Term) -> str:
    return strict_text(term) if is_iso(machine) else atomic_text(term, "atom")


def _number_spelling(machine: Machine, term: Term) -> str:
    if type(term) is int:
        return integer_text(term)
    if not is_number(deref(term)):
        raise wrong("number", term)
    return atomic_text(term)


def _as_atom(machine: Machine, written: str) -> str:
    return written


def _as_number(machine: Machine, written: str) -> Number:
    """Layout may come first. In ISO that includes comments, and it may also follow a minus sign."""
    if len(written) < _SHORT and written.isdigit() and written.isascii():
        return int(written)
    first = first_of(tokenize(written))
    if is_iso(machine):
        written = written[first.start :]
        if first.kind == "name" and first.value == "-":
            written = "-" + written[first_of(tokenize(written, 1)).start :]
    value = parse_number(written.lstrip(), is_iso(machine))
    if value is None or (is_iso(machine) and written[0] == "+"):
        is_overflow = first.kind == "error" and first.value.kind == "float_overflow"
        raise error(("syntax_error", "float_overflow" if is_overflow else "illegal_number"))
    return value


def _as_number_or_atom(machine: Machine, written: str) -> Term:
    value = parse_number(written)
    return written if value is None else value


for _name, _make in (("codes", codes), ("chars", chars)):
    _declare_spelling(f"atom_{_name}", _make, _atom_spelling, _as_atom)
    _declare_spelling(f"number_{_name}", _make, _number_spelling, _as_number)
_declare_spelling("name", codes, lambda machine, term: atomic_text(term), _as_number_or_atom)


def _digits_value(cells: Term) -> int | None:
    """The integer that a short list of digits' codes spells. Flat, since parsers spend their time here."""
    value = 0
    for _ in _SHORT_LIST:
        if type(cells) is not tuple or len(cells) != 3 or cells[0] != CONS:
            break
        _, code, cells = cells
        while type(code) is Var and code.ref is not None:
            code = code.ref
        while type(cells) is Var and cells.ref is not None:
            cells = cells.ref
        if type(code) is not int or not 48 <= code <= 57:
            break
        value = 10 * value + code - 48
        if cells is NIL:
            return value
    return None


def _number_codes(inliner: Inliner, code: Code, path: Path, goal: Term) -> Case | None:
    _, number, listed = goal
    constant = inliner.unit.constant
    if path.has_met(listed):
        value = inliner.unit.fresh("t")
        code.emit(f"{value} = {constant(_digits_value)}({inliner.value(code, path, listed)})")
        is_free = f" and type({inliner.value(code, path, number)}) is Var" if path.has_met(number) else ""
        return Case(f"{value} is not None{is_free}", ((number, value),))
    if not path.has_met(number):
        return None
    own = inliner.value(code, path, number)
    spelt = f"{constant(codes)}({constant(integer_text)}({own}))"
    return Case(f"type({own}) is int", ((listed, spelt),))


SHORTCUTS["number_codes", 2] = _number_codes


def _any_text(term: Term) -> str | None:
    return atomic_text(term) if is_number(deref(term)) else text_or_none(term)


@_converts("atom_string")
def atom_string(machine: Machine, name: Term, string: Term) -> bool:
    left, right = _any_text(name), _any_text(string)
    if left is not None:
        return machine.unify(string, String(left)) if right is None else left == right
    if right is not None:
        return machine.unify(name, right)
    raise wrong("atom", name) if is_unbound(string) else type_error("string", string)


@_converts("string_to_atom")
def string_to_atom(machine: Machine, string: Term, name: Term) -> bool:
    return atom_string(machine, name, string)


def _declare_string_spelling(name: str, make: Maker) -> None:
    @deterministic(name, makes_atoms=make is chars)
    def convert(machine: Machine, string: Term, listed: Term) -> bool:
        if not is_unbound(string):
            written = text(string)
            return _any_text(listed) == written or machine.unify(listed, make(written))
        if (given := _string_or_list(listed)) is None:
            raise instantiation_error()
        return machine.unify(string, String(given))


_declare_string_spelling("string_codes", codes)
_declare_string_spelling("string_chars", chars)


def proper_text(term: Term) -> str:
    """Any text but a number."""
    if is_number(deref(term)):
        raise type_error("text", term)
    return text(term)


@deterministic("text_to_string")
def text_to_string(machine: Machine, given: Term, string: Term) -> bool:
    return machine.unify(string, String(proper_text(given)))


def upper_case(written: str) -> str:
    """Character by character, so that the length stays the same: Python would make SS of a sharp s."""
    if written.isascii():
        return written.upper()
    return "".join(c if len(c.upper()) > 1 else c.upper() for c in written)


def lower_case(written: str) -> str:
    return written.lower() if written.isascii() else "".join(c.lower()[0] for c in written)


def _declare_case(name: str, change: Callable[[str], str], kind: str) -> None:
    read = atomic_text if kind == "atom" else string_text

    @_converts(name)
    def convert(machine: Machine, given: Term, result: Term) -> bool:
        changed = change(read(given))
        if is_unbound(result):
            return machine.unify(result, changed if kind == "atom" else String(changed))
        return read(result, kind) == changed


_declare_case("upcase_atom", upper_case, "atom")
_declare_case("downcase_atom", lower_case, "atom")
_declare_case("string_upper", upper_case, "string")
_declare_case("string_lower", lower_case, "string")


@deterministic("atom_length", iso=True)
def atom_length(machine: Machine, given: Term, length: Term) -> bool:
    size, expected = len(strict_text(given) if is_iso(machine) else text(given)), optional_integer(length)
    if expected is not None and expected < 0 and is_iso(machine):
        raise domain_error("not_less_than_zero", length)
    return machine.unify(length, size)


@deterministic("string_length")
def string_length(machine: Machine, given: Term, length: Term) -> bool:
    size = len(text(given))
    return machine.unify(length, size) if is_unbound(length) else integer(length) == size


@_converts("char_code", iso=True)
def char_code(machine: Machine, char: Term, code: Term) -> bool:
    known = None if is_unbound(char) else strict_character(char)
    if known is not None and is_unbound(code):
        return machine.unify(code, ord(known))
    if not is_code(integer(code)) and not is_iso(machine):
        raise type_error("character_code", code)
    return machine.unify(char, character_code(code))


@_converts("atom_number")
def atom_number(machine: Machine, written: Term, number: Term) -> bool:
    written = deref(written)
    if type(written) is str or type(written) is String:
        value = parse_number(atomic_text(written))
        return value is not None and machine.unify(number, value)
    if is_number(deref(number)):
        return machine.unify(written, atomic_text(number))
    raise wrong("atom", written) if is_unbound(number) else type_error("number", number)


@deterministic("number_string")
def number_string(machine: Machine, number: Term, written: Term) -> bool:
    if not is_unbound(number):
        _number_spelling(machine, number)
    if (given := _string_or_list(written)) is None:
        return machine.unify(written, String(_number_spelling(machine, number)))
    value = parse_number(given.strip())
    return value is not None and machine.unify(number, value)
