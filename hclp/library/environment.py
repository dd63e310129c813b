"""What a program has besides its clauses: its syntax, its output and its settings."""

from __future__ import annotations

import sys
from collections.abc import Callable, Mapping
from typing import Any

from hclp.engine.machine import Machine
from hclp.engine.terms import Indicator, Term, Var
from hclp.hierarchy.options import Options
from hclp.syntax.operators import Operators
from hclp.syntax.writer import Writer


class Sink:
    """Somewhere to write, and the column that has been reached there."""

    def __init__(self, put: Callable[[str], object]) -> None:
        self._put = put
        self.column = 0

    def write(self, text: str) -> None:
        self._put(text)
        self.column = column_after(self.column, text)


def column_after(column: int, text: str) -> int:
    line_start = text.rfind("\n") + 1
    return len(text) - line_start + (0 if line_start else column)


class Environment:
    """`output` is where write/1 goes; it is trailed while with_output_to/2 has it redirected."""

    def __init__(self, machine: Machine) -> None:
        self.operators = Operators()
        self.options = Options()
        self.standard_output = self.output = Sink(lambda text: sys.stdout.write(text))
        self.standard_error = Sink(lambda text: sys.stderr.write(text))
        # By source: the load that declared them, and the relations of magnitudes/1.
        self.magnitudes: Mapping[str | None, tuple[Any, tuple[Any, ...]]] = {}
        self.global_values: dict[str, Term] = {}
        self.discontiguous: set[Indicator] = set()
        self.multifile: set[Indicator] = set()
        # The files being loaded, innermost last.
        self.loading: list[Any] = []
        self.loaded_files: set[str] = set()

    def writer(
        self, *, quoted: bool = True, names: Mapping[Var, str] | None = None, **options: Any
    ) -> Writer:
        return Writer(self.operators, quoted=quoted, names=names or {}, **options)
