"""Joining, splitting and searching atoms and strings."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import domain_error, instantiation_error, type_error
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, String, Term, deref, is_compound, make_list, split_list
from hclp.library.arguments import (
    atomic_text,
    chars,
    codes,
    is_iso,
    is_unbound,
    optional_integer,
    strict_text,
    string_text,
    text,
)
from hclp.library.streams.output import deliver
from hclp.library.streams.sinks import check_length
from hclp.library.text.conversion import Maker, lower_case, proper_text

_Rows = Iterable[tuple[Term, ...]]


def _known(machine: Machine, term: Term, make: Maker, expected: str = "atomic") -> str | None:
    if is_unbound(term):
        return None
    if make is String:
        return string_text(term, expected)
    return strict_text(term) if is_iso(machine) else atomic_text(term, expected)


def _concatenations(make: Maker, terms: tuple[Term, ...], texts: Iterable[str | None]) -> _Rows:
    """`texts` has None for each of the three terms that is unbound."""
    left, right, whole = texts
    if left is not None and right is not None:
        check_length(len(left) + len(right))
        return [(*terms[:2], make(left + right))] if whole is None else [terms] * (left + right == whole)
    if whole is None:
        raise instantiation_error()
    if left is not None:
        return [(terms[0], make(whole[len(left) :]), terms[2])] if whole.startswith(left) else []
    if right is not None:
        return [(make(whole[: len(whole) - len(right)]), *terms[1:])] if whole.endswith(right) else []
    return ((make(whole[:at]), make(whole[at:]), terms[2]) for at in range(len(whole) + 1))


@nondeterministic("atom_concat", 3, iso=True, makes_atoms=True)
def atom_concat(machine: Machine, *terms: Term) -> _Rows:
    return iter(_concatenations(str, terms, [_known(machine, term, str) for term in terms]))


@nondeterministic("string_concat", 3)
def string_concat(machine: Machine, *terms: Term) -> _Rows:
    return iter(_concatenations(String, terms, [_known(machine, term, String) for term in terms]))


@nondeterministic("text_concat", 3, makes_atoms=True)
def text_concat(machine: Machine, *terms: Term) -> _Rows:
    """The results are strings if an argument is one, else lists if one is, else atoms."""
    known = [deref(term) for term in terms]
    lists = [term for term in known if is_compound(term, "[|]", 2)]
    make: Maker = str if not lists else codes if type(deref(lists[0][1])) is int else chars
    make = String if String in map(type, known) else make
    return iter(_concatenations(make, terms, [None if is_unbound(term) else text(term) for term in known]))


@deterministic("atomic_concat", makes_atoms=True)
def atomic_concat(machine: Machine, left: Term, right: Term, whole: Term) -> bool:
    return _join(machine, [atomic_text(left), atomic_text(right)], "", whole)


def _size(term: Term) -> int | None:
    size = optional_integer(term)
    if size is not None and size < 0:
        raise domain_error("not_less_than_zero", term)
    return size


def _spans(
    whole: str, before: int | None, length: int | None, after: int | None
) -> Iterator[tuple[int, int]]:
    size = len(whole)
    if before is None and length is not None and after is not None:
        before = size - length - after
    for start in range(size + 1 - (length or after or 0)) if before is None else [before]:
        if length is None and after is None:
            yield from ((start, end) for end in range(start, size + 1))
        else:
            end = start + length if length is not None else size - (after or 0)
            if 0 <= start <= end <= size:
                yield start, end


def _occurrences(whole: str, part: str, before: int | None, after: int | None) -> Iterator[tuple[int, int]]:
    if before is not None or after is not None:
        yield from (
            span for span in _spans(whole, before, len(part), after) if whole.startswith(part, span[0])
        )
        return
    start = -1
    while (start := whole.find(part, start + 1)) >= 0:
        yield start, start + len(part)


def _substrings(machine: Machine, make: Maker, given: Term, *arguments: Term) -> _Rows:
    expected = "atom" if make is str else "string"
    whole = _known(machine, given, make, expected)
    if whole is None:
        raise instantiation_error()
    before, length, after = map(_size, arguments[:3])
    part = _known(machine, arguments[3], make, expected)
    for start, end in (
        _spans(whole, before, length, after) if part is None else _occurrences(whole, part, before, after)
    ):
        yield (
            given,
            start,
            end - start,
            len(whole) - end,
            make(whole[start:end]) if part is None else arguments[3],
        )


@nondeterministic("sub_atom", 5, iso=True, makes_atoms=True)
def sub_atom(machine: Machine, *arguments: Term) -> _Rows:
    return _substrings(machine, str, *arguments)


@nondeterministic("sub_string", 5)
def sub_string(machine: Machine, *arguments: Term) -> _Rows:
    return _substrings(machine, String, *arguments)


@deterministic("sub_atom_icasechk")
def sub_atom_icasechk(machine: Machine, whole: Term, start: Term, part: Term) -> bool:
    spans = _occurrences(lower_case(text(whole)), lower_case(text(part)), _size(start), None)
    return any(machine.unify(start, found) for found, _ in spans)


@nondeterministic("string_code")
def string_code(machine: Machine, position: Term, string: Term, code: Term) -> _Rows:
    whole, at = proper_text(string), _size(position)
    positions = range(1, len(whole) + 1) if at is None else [at] * (0 < at <= len(whole))
    return ((each, string, ord(whole[each - 1])) for each in positions)


def _join(machine: Machine, parts: list[str], separator: str, whole: Term) -> bool:
    check_length(sum(map(len, parts)) + len(separator) * len(parts))
    return machine.unify(whole, separator.join(parts))


def _parts(parts: Term) -> list[str] | None:
    """None if the list is well formed so far, but not all there."""
    items, tail = split_list(parts)
    texts = []
    for item in items:
        if is_unbound(item):
            return None
        texts.append(atomic_text(item, "text"))
    if tail != NIL and not is_unbound(tail):
        raise type_error("list", tail)
    return texts if tail == NIL else None


@deterministic("atomic_list_concat", makes_atoms=True)
def concatenate(machine: Machine, parts: Term, whole: Term) -> bool:
    if (texts := _parts(parts)) is None:
        raise instantiation_error()
    return _join(machine, texts, "", whole)


@deterministic("atomic_list_concat", makes_atoms=True)
def join_or_split(machine: Machine, parts: Term, separator: Term, whole: Term) -> bool:
    glue = atomic_text(separator, "text")
    if (texts := _parts(parts)) is not None:
        return _join(machine, texts, glue, whole)
    if not glue:
        raise domain_error("non_empty_atom", separator)
    return machine.unify(parts, make_list(atomic_text(whole).split(glue)))


@deterministic("split_string")
def split_string(machine: Machine, whole: Term, separators: Term, padding: Term, parts: Term) -> bool:
    written, breaks, pad = proper_text(whole), proper_text(separators), proper_text(padding)
    written = written.strip(pad)
    # A separator that is also padding takes the padding after it along, so that a run of them is one.
    breaking = "|".join(re.escape(mark) + (f"[{re.escape(pad)}]*" if mark in pad else "") for mark in breaks)
    fields = re.split(breaking, written) if breaks else [written]
    return machine.unify(parts, make_list([String(field.strip(pad)) for field in fields]))


@deterministic("normalize_space", effect=True, makes_atoms=True)
def normalize_space(machine: Machine, target: Term, given: Term) -> bool:
    return deliver(machine, target, " ".join(text(given).split()))
