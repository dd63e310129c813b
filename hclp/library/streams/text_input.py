"""Reading lines, fields and whole files."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

from hclp.engine.builtins import deterministic
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, String, Term, deref, make_list, new_var
from hclp.library.arguments import character, codes, is_unbound, natural, text
from hclp.library.options import OptionList
from hclp.library.streams.opening import open_file
from hclp.library.streams.readers import Input
from hclp.library.streams.table import Streams
from hclp.library.streams.term_input import read_from


def _source(machine: Machine, stream: Term) -> Input:
    return machine.shared(Streams).source(stream, "text")


def _through(stream: Input, mark: str) -> str:
    return stream.take_through(lambda arrived, start: arrived.find(mark, start))


def _rest(stream: Input) -> str:
    return stream.take_through(lambda arrived, start: -1)


@deterministic("read_line_to_string", effect=True, makes_atoms=True)
def read_line_to_string(machine: Machine, stream: Term, string: Term) -> bool:
    line = _through(_source(machine, stream), "\n")
    return machine.unify(string, String(line.removesuffix("\n").strip("\r")) if line else "end_of_file")


@deterministic("read_line_to_codes", 2, 3, effect=True, makes_atoms=True)
def read_line_to_codes(machine: Machine, stream: Term, listed: Term, tail: Term = None) -> bool:
    line = _through(_source(machine, stream), "\n")
    if tail is not None:
        return (line.endswith("\n") or machine.unify(tail, NIL)) and machine.unify(listed, codes(line, tail))
    return machine.unify(listed, codes(line.removesuffix("\n").removesuffix("\r")) if line else "end_of_file")


@deterministic("read_string", effect=True)
def read_string(machine: Machine, stream: Term, length: Term, string: Term) -> bool:
    source = _source(machine, stream)
    if not is_unbound(length):
        return machine.unify(string, String(source.take(natural(length))))
    rest = _rest(source)
    return machine.unify(length, len(rest)) and machine.unify(string, String(rest))


@deterministic("read_string", effect=True)
def read_field(
    machine: Machine, stream: Term, separators: Term, padding: Term, found: Term, string: Term
) -> bool:
    source, breaks, pad = _source(machine, stream), text(separators), text(padding)
    search = re.compile(f"[{re.escape(breaks)}]" if breaks else "(?!)").search
    while (first := source.peek()) and first in pad:
        source.take()
    field = source.take_through(lambda arrived, at: match.start() if (match := search(arrived, at)) else -1)
    has_break = bool(field) and field[-1] in breaks
    return machine.unify(found, ord(field[-1]) if has_break else -1) and machine.unify(
        string, String(field[: len(field) - has_break].strip(pad))
    )


@deterministic("peek_string", effect=True)
def peek_string(machine: Machine, stream: Term, length: Term, string: Term) -> bool:
    return machine.unify(string, String(_source(machine, stream).peek(natural(length))))


@deterministic("read_pending_codes", effect=True)
def read_pending_codes(machine: Machine, stream: Term, listed: Term, tail: Term) -> bool:
    source = _source(machine, stream)
    pending = source.take(min(len(source.text) - source.at, 4096))
    return (bool(pending) or machine.unify(tail, NIL)) and machine.unify(listed, codes(pending, tail))


@deterministic("skip", effect=True)
def skip(machine: Machine, stream: Term, char: Term) -> bool:
    _through(_source(machine, stream), character(char))
    return True


@contextmanager
def _opened(machine: Machine, name: Term, options: Term) -> Iterator[Input]:
    streams = machine.shared(Streams)
    stream = open_file(machine, name, "read", options)
    try:
        yield streams.source(stream.term)
    finally:
        streams.close(stream)


@deterministic("read_file_to_string", effect=True)
def read_file_to_string(machine: Machine, name: Term, string: Term, options: Term) -> bool:
    with _opened(machine, name, options) as stream:
        return machine.unify(string, String(_rest(stream)))


@deterministic("read_file_to_terms", effect=True, makes_atoms=True)
def read_file_to_terms(machine: Machine, name: Term, terms: Term, options: Term) -> bool:
    tail = dict(OptionList(machine, options, "read_option", ("tail",)).given).get("tail", NIL)
    found = []
    with _opened(machine, name, options) as stream:
        while read_from(machine, stream, term := new_var(), options) and deref(term) != "end_of_file":
            found.append(term)
            machine.poll()
    return machine.unify(terms, make_list(found, tail))
