"""What a program has besides its clauses: its syntax, its output and its settings."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from hclp.engine.machine import Machine
from hclp.engine.terms import Var
from hclp.library.loading.flags import Flags
from hclp.library.streams.sinks import Sink
from hclp.library.streams.table import Streams
from hclp.model.options import Options
from hclp.syntax.operators import Operators
from hclp.syntax.writer import Writer


class Environment:
    """`output` is where write/1 goes."""

    def __init__(self, machine: Machine) -> None:
        self.operators = Operators()
        self.options = Options()
        self._streams = streams = machine.shared(Streams)
        self.standard_output, self.standard_error = streams.standard_output, streams.standard_error
        self.muted = streams.muted
        machine.shared(Flags)
        # By source: the load that declared them, and the relations of magnitudes/1.
        self.magnitudes: Mapping[str | None, tuple[Any, tuple[Any, ...]]] = {}
        # The files being loaded, innermost last.
        self.loading: list[Any] = []
        self.loaded_files: set[str] = set()
        # How far the catalogue that is being loaded has come, for another thread to show.
        self.activity: str | None = None

    @property
    def output(self) -> Sink:
        return self._streams.output

    @output.setter
    def output(self, sink: Sink) -> None:
        self._streams.output = sink

    def writer(
        self, *, quoted: bool = True, names: Mapping[Var, str] | None = None, **options: Any
    ) -> Writer:
        return Writer(self.operators, quoted=quoted, names=names or {}, **options)
