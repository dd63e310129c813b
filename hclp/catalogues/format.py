"""What the options of load_table/3 say about a file, and the fault for what neither they nor it settle."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hclp.engine.terms import Term

SEPARATORS = {"comma": ",", "semicolon": ";", "tab": "\t", "bar": "|"}


class Format(NamedTuple):
    """None leaves a matter to the file. A column is a name in the header, or a position counted from 1."""

    sheet: str | int | None = None
    encoding: str | None = None
    separator: str | None = None
    decimal: str | None = None
    skip: int | None = None
    header: bool | None = None
    footer: int | None = None
    pad: bool = False
    columns: Sequence[str | int] | None = None
    types: Sequence[tuple[str | int, str]] = ()
    missing: frozenset[str] = frozenset()
    empty: Term = ""
    finds_dates: bool = False


class Unclear(Exception):
    """`hclp.messages.catalogues` words the `fault`."""

    def __init__(self, line: int, name: str, *details: Term) -> None:
        super().__init__(name)
        self.line = line
        self.fault: Term = (name, *details) if details else name
