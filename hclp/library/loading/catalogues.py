"""load_csv/2,3: a catalogue as facts. `catalogues.pl` loads this module on first use."""

from __future__ import annotations

import os
from collections.abc import Callable
from functools import cache
from typing import Any

from hclp.catalogues.columns import TYPES, values_of
from hclp.catalogues.decoding import decoded
from hclp.catalogues.format import SEPARATORS, Format, Unclear
from hclp.catalogues.numerals import COMMA, POINT
from hclp.catalogues.records import Record, records_of
from hclp.catalogues.table import table_of
from hclp.engine.builtins import deterministic
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, domain_error, error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import Indicator, Place, Term, is_compound, is_ground, make_list
from hclp.library.arguments import atom, atomic_text, character, natural
from hclp.library.environment import Environment
from hclp.library.loading.loader import define_facts
from hclp.library.loading.overriding import overriding_warning
from hclp.library.loading.sources import read_bytes, source_path

_POLL_EVERY = 4096
# Prolog's names for encodings that Python calls something else.
_ENCODINGS = {"iso_latin_1": "latin-1", "unicode_le": "utf-16-le", "unicode_be": "utf-16-be"}


@deterministic("load_csv", 2, 3, effect=True, makes_atoms=True)
def load_csv(machine: Machine, file: Term, name: Term, options: Term = "[]") -> bool:
    name, given, path = atom(name), _format_of(options), source_path(machine, file)
    try:
        separator, unread = records_of(decoded(read_bytes(path), given.encoding), given)
        records: list[Record] = []
        for record in unread:
            if not len(records) % _POLL_EVERY:
                machine.poll()
            records.append(record)
        table = table_of(records, given)
        columns = values_of(table, given, separator == ",", machine.poll)
    except Unclear as unclear:
        raise error(("csv_error", unclear.fault, path, unclear.line), Place(path, unclear.line)) from None
    rows = zip(table.lines, zip(*columns, strict=True), strict=True)
    indicator, loads = (name, len(columns)), machine.shared(Environment).loading
    module = loads[-1].module if loads else machine.database.user
    overriding = overriding_warning(machine, indicator, module)
    define_facts(machine, indicator, rows, path)
    _drop_other_arities(machine, module, indicator, path)
    for doubt in table.doubts:
        machine.warn(("at", ("csv_error", doubt.fault, path, doubt.line), path, doubt.line))
    if overriding is not None:
        machine.warn(("at", overriding, path, table.top))
    return True


def _drop_other_arities(machine: Machine, module: Module, indicator: Indicator, path: str) -> None:
    """The facts that the file gave when it had another number of columns."""
    database, is_same = machine.database, cache(lambda file: os.path.realpath(file) == os.path.realpath(path))
    for other, predicate in list(module.predicates.items()):
        if other[0] == indicator[0] and other != indicator:
            stale = [clause for clause in predicate.clauses if clause.place and is_same(clause.place.file)]
            for clause in stale:
                database.erase(predicate, clause)
            if stale and not predicate.dynamic and not len(predicate.clauses):
                database.forget([predicate])


def _format_of(options: Term) -> Format:
    settings: dict[str, Any] = {}
    for option in proper_list(options):
        if not is_ground(option):
            raise instantiation_error()
        option = copy(option)
        if type(option) is not tuple or len(option) != 2 or option[0] not in _OPTIONS:
            raise _not_one_of("option", [(name, "...") for name in _OPTIONS], option)
        settings.setdefault(option[0], _OPTIONS[option[0]](option[1]))
    return Format(**settings)


def _not_one_of(kind: str, choices: Any, found: Term) -> PrologError:
    return domain_error(("one_of", kind, make_list(choices)), found)


def _choice(kind: str, choices: tuple[str, ...], term: Term) -> str:
    if type(term) is not str or term not in choices:
        raise _not_one_of(kind, choices, term)
    return term


def _boolean(term: Term) -> bool:
    return _choice("value", ("true", "false"), term) == "true"


def _encoding(term: Term) -> str:
    name = atomic_text(term)
    name = _ENCODINGS.get(name, name)
    try:
        # Unlike a look-up, this also refuses the codecs that are not for text.
        "a".encode(name)
    except (LookupError, ValueError):
        raise domain_error("csv_encoding", term) from None
    return name


def _separator(term: Term) -> str:
    written = character(term) if type(term) is int else atomic_text(term)
    written = SEPARATORS.get(written, written)
    if len(written) != 1 or written.isalnum() or written in '"\r\n':
        raise domain_error("csv_separator", term)
    return written


def _column(term: Term) -> str | int:
    if type(term) is tuple:
        raise domain_error("csv_column", term)
    return term if type(term) is int else atomic_text(term)


def _columns(term: Term) -> list[str | int]:
    if not proper_list(term):
        raise domain_error("non_empty_list", term)
    return list(map(_column, proper_list(term)))


def _types(term: Term) -> list[tuple[str | int, str]]:
    for entry in proper_list(term):
        if not is_compound(entry, "-", 2):
            raise type_error("pair", entry)
    return [(_column(column), _choice("type", TYPES, kind)) for _, column, kind in proper_list(term)]


_OPTIONS: dict[str, Callable[[Term], Any]] = {
    "columns": _columns,
    "decimal": lambda term: _choice("decimal mark", (POINT, COMMA), term),
    "empty": lambda term: term,
    "encoding": _encoding,
    "footer": natural,
    "header": _boolean,
    "missing": lambda term: frozenset(map(atomic_text, proper_list(term))),
    "pad": _boolean,
    "separator": _separator,
    "skip": natural,
    "types": _types,
}
