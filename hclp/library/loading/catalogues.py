"""load_table/2,3 and load_csv/2,3: a catalogue as facts. `catalogues.pl` loads this module on first use."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any

from hclp.catalogues.columns import TYPES, values_of
from hclp.catalogues.decoding import ARCHIVE, decoded
from hclp.catalogues.format import SEPARATORS, Format, Unclear
from hclp.catalogues.numerals import COMMA, POINT
from hclp.catalogues.records import Record, records_of
from hclp.catalogues.table import Table, table_of
from hclp.engine.builtins import deterministic
from hclp.engine.clauses import Clause
from hclp.engine.copying import copy
from hclp.engine.errors import PrologError, domain_error, error, instantiation_error, type_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.modules import Module
from hclp.engine.terms import Indicator, Place, Term, is_compound, is_ground, make_list
from hclp.library.arguments import atom, atomic_text, character, natural
from hclp.library.environment import Environment
from hclp.library.loading.loader import define_facts
from hclp.library.loading.named_columns import forget_headings, name_columns
from hclp.library.loading.overriding import overriding_warning
from hclp.library.loading.sources import Sources, read_bytes, source_path

_POLL_EVERY = 1024
# A line of the file, and its values.
_Row = tuple[int, Sequence[Term]]
# Prolog's names for encodings that Python calls something else.
_ENCODINGS = {"iso_latin_1": "latin-1", "unicode_le": "utf-16-le", "unicode_be": "utf-16-be"}


@deterministic("load_csv", 2, 3, effect=True, makes_atoms=True)
def load_csv(machine: Machine, file: Term, name: Term, options: Term = "[]") -> bool:
    return _load(machine, file, atom(name), _format_of(options), takes_workbooks=False)


@deterministic("load_table", 2, 3, effect=True, makes_atoms=True)
def load_table(machine: Machine, file: Term, name: Term, options: Term = "[]") -> bool:
    given = _format_of(options)._replace(finds_dates=True)
    return _load(machine, file, atom(name), given, takes_workbooks=True)


class _Progress:
    """Says how far a load has come, and lets a limit stop it."""

    def __init__(self, machine: Machine, path: str) -> None:
        self._machine, self._file = machine, os.path.basename(path)
        self._environment = machine.shared(Environment)
        self.tell("opening")

    def tell(self, stage: str) -> None:
        self._environment.activity = f"loading {self._file}, {stage}"
        self._machine.poll()

    def on_row(self, number: int) -> None:
        if not number % _POLL_EVERY:
            self.tell(f"{number:,} rows read")

    def stored(self, rows: Iterable[_Row], total: int) -> Iterator[_Row]:
        for number, row in enumerate(rows):
            if not number % _POLL_EVERY:
                self.tell(f"{number:,} of {total:,} rows stored")
            yield row


def _load(machine: Machine, file: Term, name: str, given: Format, takes_workbooks: bool) -> bool:
    """`origin` is what messages call the table, and what tells its facts from those of any other."""
    origin = path = source_path(machine, file)
    try:
        progress, data = _Progress(machine, path), read_bytes(path)
        if takes_workbooks and data.startswith(ARCHIVE):
            from hclp.catalogues.workbooks import Sheet

            sheet = Sheet(data, given.sheet)
            origin += "" if sheet.title is None else f"[{sheet.title}]"
            table, has_commas = sheet.table(given, progress.on_row), False
        else:
            table, has_commas = _csv_table(data, given, progress)
        checking = partial(progress.tell, f"checking {len(table.lines):,} rows")
        headings, columns = values_of(table, given, has_commas, checking)
        rows = zip(table.lines, zip(*columns, strict=True), strict=True)
        _define(machine, name, headings, progress.stored(rows, len(table.lines)), Place(origin, table.top))
    except Unclear as unclear:
        raise error(("csv_error", unclear.fault, origin, unclear.line), Place(origin, unclear.line)) from None
    finally:
        machine.shared(Environment).activity = None
    if loads := machine.shared(Environment).loading:
        machine.shared(Sources).depend(loads[-1].source_key, path)
    for doubt in table.doubts:
        machine.warn(("at", ("csv_error", doubt.fault, origin, doubt.line), origin, doubt.line))
    return True


def _csv_table(data: bytes, given: Format, progress: _Progress) -> tuple[Table, bool]:
    """With whether commas separate its cells."""
    text = decoded(data, given.encoding)
    if given.sheet is not None:
        raise Unclear(1, "no_sheets")
    separator, unread = records_of(text, given)
    records: list[Record] = []
    for record in unread:
        progress.on_row(len(records))
        records.append(record)
    return table_of(records, given), separator == ","


def _define(machine: Machine, name: str, headings: list[str | int], rows: Iterable[_Row], top: Place) -> None:
    indicator, loads = (name, len(headings)), machine.shared(Environment).loading
    module = loads[-1].module if loads else machine.database.user
    overriding = overriding_warning(machine, indicator, module)
    is_same = cache(lambda file: os.path.realpath(file) == os.path.realpath(top.file))

    def is_stale(clause: Clause) -> bool:
        return clause.place is not None and is_same(clause.place.file)

    define_facts(machine, indicator, rows, top.file)
    _drop_other_arities(machine, module, indicator, is_stale)
    forget_headings(machine, name, is_stale)
    name_columns(machine, module, name, headings, top, loads[-1].source_key if loads else None)
    if overriding is not None:
        machine.warn(("at", overriding, *top))


def _drop_other_arities(
    machine: Machine, module: Module, indicator: Indicator, is_stale: Callable[[Clause], bool]
) -> None:
    """The facts that the file gave when it had another number of columns."""
    database = machine.database
    for other, predicate in list(module.predicates.items()):
        if other[0] == indicator[0] and other != indicator:
            stale = list(filter(is_stale, predicate.clauses))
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
    "sheet": _column,
    "skip": natural,
    "types": _types,
}
