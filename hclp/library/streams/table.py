"""The open streams of one program, their aliases, and which of them are current."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from typing import TypeVar

from hclp.engine.errors import domain_error, existence_error, instantiation_error, permission_error
from hclp.engine.machine import Machine
from hclp.engine.terms import Term, Var, deref, is_compound
from hclp.library.arguments import is_iso
from hclp.library.streams.readers import Input, TerminalInput
from hclp.library.streams.sinks import Sink, Stream, terminal_sink

Opened = TypeVar("Opened", bound=Stream)


def is_stream_term(term: Term) -> bool:
    return is_compound(term, "$stream", 1) and type(deref(term[1])) is int


class Streams:
    """A stream's term is ``'$stream'(Number)``. A number is never used twice."""

    def __init__(self, machine: Machine) -> None:
        self._machine = machine
        self._numbers = count()
        self._open: dict[int, Stream] = {}
        self._query: object = None
        self.is_muted = False
        terminal = terminal_sink("stdout")
        self.standard_input = self.add(TerminalInput(terminal))
        self.standard_output = self.add(terminal)
        self.standard_error = self.add(terminal_sink("stderr"))
        self.input: Input = self.standard_input
        self.output: Sink = self.standard_output
        self._standard: dict[str, Stream] = {
            "user_input": self.standard_input,
            "user_output": self.standard_output,
            "user_error": self.standard_error,
        }
        self.aliases = dict(self._standard)

    def __iter__(self) -> Iterator[Stream]:
        return iter(list(self._open.values()))

    def add(self, stream: Opened) -> Opened:
        stream.term = ("$stream", next(self._numbers))
        self._open[stream.term[1]] = stream
        return stream

    def is_open(self, stream: Stream) -> bool:
        return stream.term is None or stream.term[1] in self._open

    def close(self, stream: Stream) -> None:
        """The standard streams stay open, and take the place of one that was current or had their alias."""
        if stream in self._standard.values():
            if isinstance(stream, Sink):
                stream.flush()
            return
        self._open.pop(stream.term[1], None)
        if stream in self.aliases.values():
            self.aliases = self._standard | {
                name: own for name, own in self.aliases.items() if own is not stream
            }
        if stream is self.input:
            self.input = self.source("user_input")
        if stream is self.output:
            self.output = self.sink("user_output")
        stream.close()

    def find(self, term: Term) -> Stream | None:
        term = deref(term)
        if type(term) is str:
            current = (
                self.input if term == "current_input" else self.output if term == "current_output" else None
            )
            return self.aliases.get(term, current)
        return self._open.get(deref(term[1])) if is_stream_term(term) else None

    def named(self, term: Term) -> Stream:
        stream, term = self.find(term), deref(term)
        if stream is not None:
            return stream
        if isinstance(term, Var):
            raise instantiation_error()
        if type(term) is str or is_stream_term(term):
            raise existence_error("stream", term)
        raise domain_error("stream_or_alias", term)

    def sink(self, term: Term = None, holding: str | None = None) -> Sink:
        """The stream that `term` names, or the current one, checked to be for ``text`` or ``binary``."""
        stream = self.output if term is None else self.named("user_output" if deref(term) == "user" else term)
        if not isinstance(stream, Sink):
            raise permission_error("output", "stream", term)
        if holding is not None and stream.is_binary != (holding == "binary"):
            self._refuse_type(stream, "output", term)
        return stream

    def source(self, term: Term = None, holding: str | None = None) -> Input:
        """As `sink`. If it is to be read, as `holding` says, it must not be past its end."""
        stream = self.input if term is None else self.named("user_input" if deref(term) == "user" else term)
        if not isinstance(stream, Input):
            raise permission_error("input", "stream", term)
        if holding is not None:
            if stream.is_binary != (holding == "binary"):
                self._refuse_type(stream, "input", term)
            stream.check_not_past(term or stream.term)
        if stream is self.standard_input and self._query is not self._machine.task.limits:
            # The end of the line that an earlier query was answered on is no input to this one.
            self._query = self._machine.task.limits
            stream.at += len(stream.text) - stream.at if stream.text[stream.at :].isspace() else 0
        return stream

    def _refuse_type(self, stream: Stream, direction: str, term: Term) -> None:
        """Outside ISO, a binary stream may be used for text, and a text in memory for bytes."""
        is_allowed = stream.is_binary or type(stream) is Input
        if not is_allowed or is_iso(self._machine):
            kind = "binary_stream" if stream.is_binary else "text_stream"
            raise permission_error(direction, kind, term or stream.term)

    @contextmanager
    def muted(self) -> Iterator[None]:
        """Nothing is written, to the terminal or to a file, and the terminal has nothing to be read."""
        sinks = [stream for stream in self if isinstance(stream, Sink)]
        states = [dict(vars(sink)) for sink in sinks]
        terminal = self.standard_input
        before = (self.input, self.output, self.is_muted, terminal.at)
        self.is_muted = terminal.is_muted = True
        terminal.at = len(terminal.text)
        for sink in sinks:
            sink.put = len
        try:
            yield
        finally:
            self.input, self.output, self.is_muted, terminal.at = before
            terminal.is_muted = self.is_muted
            for sink, state in zip(sinks, states, strict=True):
                sink.__dict__ = state
