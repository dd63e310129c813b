"""Atoms and strings: converting, joining and splitting."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from functools import partial

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import domain_error, error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, Number, String, Term, deref, is_number, make_list, split_list
from hclp.library.arguments import (
    atom,
    atomic_text,
    character,
    integer,
    is_unbound,
    optional_integer,
    text,
    wrong,
)
from hclp.library.environment import Environment
from hclp.syntax.reader import Reader, ReadTerm
from hclp.syntax.source import Source
from hclp.syntax.tokens import parse_number

_Maker = Callable[[str], Term]
_converts = partial(deterministic, makes_atoms=True)


def codes(written: str) -> Term:
    return make_list(map(ord, written))


def chars(written: str) -> Term:
    return make_list(list(written))


def _number(written: str) -> Number:
    value = parse_number(written)
    if value is None:
        raise error(("syntax_error", "illegal_number"))
    return value


def _number_or_atom(written: str) -> Term:
    value = parse_number(written)
    return written if value is None else value


def _declare_conversion(
    name: str, read: _Maker, make_left: _Maker, make_right: _Maker, iso: bool = False
) -> None:
    """Two forms of one text. The left one decides if it is bound."""

    @_converts(name, iso=iso)
    def convert(machine: Machine, left: Term, right: Term) -> bool:
        if is_unbound(left):
            return machine.unify(left, make_left(text(right)))
        return machine.unify(right, make_right(read(left)))


_declare_conversion("atom_codes", atomic_text, str, codes, iso=True)
_declare_conversion("atom_chars", atomic_text, str, chars, iso=True)
_declare_conversion("name", atomic_text, _number_or_atom, codes)
_declare_conversion("atom_string", atomic_text, str, String)
_declare_conversion("string_codes", text, String, codes)
_declare_conversion("string_chars", text, String, chars)
_declare_conversion("string_to_atom", text, String, str)


def _declare_number_conversion(name: str, make: _Maker) -> None:
    @_converts(name, iso=True)
    def convert(machine: Machine, number: Term, written: Term) -> bool:
        if not is_unbound(number) and not is_number(deref(number)):
            raise type_error("number", number)
        found, tail = split_list(written)
        if is_unbound(number) or not any(map(is_unbound, [tail, *found])):
            return machine.unify(number, _number(text(written)))
        return machine.unify(written, make(atomic_text(number)))


_declare_number_conversion("number_codes", codes)
_declare_number_conversion("number_chars", chars)


def _declare_function(name: str, function: _Maker, read: _Maker = atomic_text) -> None:
    @_converts(name)
    def apply(machine: Machine, given: Term, result: Term) -> bool:
        return machine.unify(result, function(read(given)))


_declare_function("upcase_atom", str.upper)
_declare_function("downcase_atom", str.lower)
_declare_function("string_upper", lambda written: String(written.upper()))
_declare_function("string_lower", lambda written: String(written.lower()))
_declare_function("text_to_string", String, text)
_declare_function("string_length", len, text)


@deterministic("atom_length", iso=True)
def atom_length(machine: Machine, given: Term, length: Term) -> bool:
    written = atomic_text(given)
    if (optional_integer(length) or 0) < 0:
        raise type_error("not_less_than_zero", length)
    return machine.unify(length, len(written))


@_converts("char_code", iso=True)
def char_code(machine: Machine, char: Term, code: Term) -> bool:
    if is_unbound(char):
        return machine.unify(char, character(integer(code)))
    if type(deref(char)) is not str:
        raise type_error("character", char)
    return machine.unify(code, ord(character(char)))


@_converts("atom_number")
def atom_number(machine: Machine, written: Term, number: Term) -> bool:
    if is_unbound(written):
        if not is_number(deref(number)):
            raise wrong("number", number)
        return machine.unify(written, atomic_text(number))
    value = parse_number(text(written) if type(deref(written)) is String else atom(written))
    return value is not None and machine.unify(number, value)


@deterministic("number_string")
def number_string(machine: Machine, number: Term, written: Term) -> bool:
    if is_unbound(written):
        return machine.unify(written, String(atomic_text(number)))
    value = parse_number(text(written).strip())
    return value is not None and machine.unify(number, value)


@deterministic("string_code")
def string_code(machine: Machine, position: Term, written: Term, code: Term) -> bool:
    whole, at = text(written), integer(position)
    return 0 < at <= len(whole) and machine.unify(code, ord(whole[at - 1]))


def _concatenations(make: _Maker, left: Term, right: Term, whole: Term) -> Iterator[tuple[Term, Term, Term]]:
    if not is_unbound(left) and not is_unbound(right):
        joined = atomic_text(left) + atomic_text(right)
        if is_unbound(whole) or atomic_text(whole) == joined:
            yield left, right, make(joined) if is_unbound(whole) else whole
        return
    written = atomic_text(whole)
    if not is_unbound(left):
        if written.startswith(atomic_text(left)):
            yield left, make(written.removeprefix(atomic_text(left))), whole
    elif not is_unbound(right):
        if written.endswith(atomic_text(right)):
            yield make(written.removesuffix(atomic_text(right))), right, whole
    else:
        yield from ((make(written[:at]), make(written[at:]), whole) for at in range(len(written) + 1))


@nondeterministic("atom_concat", iso=True, makes_atoms=True)
def atom_concat(machine: Machine, left: Term, right: Term, whole: Term) -> Iterable[tuple[Term, ...]]:
    return _concatenations(str, left, right, whole)


@nondeterministic("string_concat")
def string_concat(machine: Machine, left: Term, right: Term, whole: Term) -> Iterable[tuple[Term, ...]]:
    return _concatenations(String, left, right, whole)


def _substrings(make: _Maker, whole: Term, *arguments: Term) -> Iterator[tuple[Term, ...]]:
    written, part = atomic_text(whole), arguments[3]
    size = len(written)
    before, length, after = map(optional_integer, arguments[:3])
    wanted = None if is_unbound(part) else atomic_text(part)
    length = length if wanted is None else len(wanted)
    if before is None and length is not None and after is not None:
        before = size - length - after
    for start in range(size + 1) if before is None else [before]:
        if length is not None or after is not None:
            ends: Iterable[int] = [start + length if length is not None else size - (after or 0)]
        else:
            ends = range(start, size + 1)
        for end in ends:
            if 0 <= start <= end <= size and (wanted is None or written.startswith(wanted, start)):
                yield (
                    whole,
                    start,
                    end - start,
                    size - end,
                    make(written[start:end]) if wanted is None else part,
                )


@nondeterministic("sub_atom", 5, iso=True, makes_atoms=True)
def sub_atom(machine: Machine, *arguments: Term) -> Iterable[tuple[Term, ...]]:
    return _substrings(str, *arguments)


@nondeterministic("sub_string", 5)
def sub_string(machine: Machine, *arguments: Term) -> Iterable[tuple[Term, ...]]:
    return _substrings(String, *arguments)


@_converts("atomic_list_concat")
def concatenate(machine: Machine, parts: Term, whole: Term) -> bool:
    return machine.unify(whole, "".join(map(atomic_text, proper_list(parts))))


@_converts("atomic_list_concat")
def join_or_split(machine: Machine, parts: Term, separator: Term, whole: Term) -> bool:
    found, tail = split_list(parts)
    glue = atomic_text(separator)
    if tail == NIL and not any(map(is_unbound, found)):
        return machine.unify(whole, glue.join(map(atomic_text, found)))
    if is_unbound(whole):
        raise instantiation_error()
    if not glue:
        raise domain_error("non_empty_atom", separator)
    return machine.unify(parts, make_list(atomic_text(whole).split(glue)))


@deterministic("split_string")
def split_string(machine: Machine, whole: Term, separators: Term, padding: Term, parts: Term) -> bool:
    written, breaks, pad = text(whole), text(separators), text(padding)
    # Padding is skipped before a field's end is looked for, so separators that are padding run together.
    written = written.strip(pad)
    fields, start = [], 0
    while True:
        while start < len(written) and written[start] in pad:
            start += 1
        end = next((at for at in range(start, len(written)) if written[at] in breaks), len(written))
        fields.append(String(written[start:end].rstrip(pad)))
        if end == len(written):
            return machine.unify(parts, make_list(fields))
        start = end + 1


def _read(machine: Machine, written: Term) -> ReadTerm:
    return Reader(
        Source(text(written), "text"), machine.shared(Environment).operators, machine.flags
    ).read_only_term()


def _declare_term_conversion(name: str, make: _Maker) -> None:
    @_converts(name)
    def convert(machine: Machine, term: Term, written: Term) -> bool:
        if is_unbound(written):
            return machine.unify(written, make(machine.shared(Environment).writer().text(term)))
        return machine.unify(term, _read(machine, written).term)


_declare_term_conversion("term_to_atom", str)
_declare_term_conversion("term_string", String)


@_converts("atom_to_term")
def atom_to_term(machine: Machine, written: Term, term: Term, bindings: Term) -> bool:
    read = _read(machine, written)
    pairs = make_list(("=", name, variable) for name, variable in read.variables.items())
    return machine.unify(term, read.term) and machine.unify(bindings, pairs)
