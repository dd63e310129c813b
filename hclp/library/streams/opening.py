"""Opening, closing, choosing and inspecting streams."""

from __future__ import annotations

import errno
import os
from collections.abc import Iterator
from typing import Any

from hclp.engine.builtins import deterministic, nondeterministic
from hclp.engine.errors import (
    PrologError,
    domain_error,
    error,
    instantiation_error,
    permission_error,
    type_error,
)
from hclp.engine.machine import Machine
from hclp.engine.terms import NIL, String, Term, deref, indicator_of, is_callable, is_compound
from hclp.library.arguments import atom, is_iso, is_unbound, text_or_none
from hclp.library.options import OptionList
from hclp.library.streams.readers import FileInput, Input
from hclp.library.streams.sinks import CODECS, FileSink, Sink, Stream, system_error
from hclp.library.streams.table import Streams, is_stream_term

_MODES = {"read": "rb", "write": "wb", "append": "ab", "update": "r+b"}
EOF_ACTIONS = ("eof_code", "error", "reset")
BUFFERINGS = ("full", "line", "false")
NEWLINES = {"posix": "\n", "dos": "\r\n", "detect": "\n"}
_OPEN_OPTIONS = ("type", "alias", "eof_action", "reposition", "encoding", "bom", "buffer", "newline")
_ISO_PROPERTIES = {("input", 0), ("output", 0)} | {
    (name, 1)
    for name in (
        "file_name",
        "mode",
        "alias",
        "position",
        "end_of_stream",
        "eof_action",
        "reposition",
        "type",
    )
}


def path_of(machine: Machine, name: Term) -> str:
    """A file's name, which is a text or is ``Folder/Name``. A leading ``~`` is the home folder."""
    name, parts = deref(name), []
    rest = name
    while is_compound(rest, "/", 2) and not is_iso(machine):
        parts.append(rest[2])
        rest = deref(rest[1])
    spelled = [text_or_none(part) for part in (rest, *parts[::-1])]
    if any(map(is_unbound, (rest, *parts))):
        raise instantiation_error()
    if is_iso(machine) and type(name) not in (str, String):
        raise domain_error("source_sink", name)
    if None in spelled:
        raise type_error("text", name)
    path = "/".join(map(str, spelled))
    if "\0" in path:
        raise domain_error("file_name", name)
    # Names are UTF-8 under any locale.
    return os.path.expanduser(os.fsdecode(path.encode(errors="surrogatepass")))


def name_of_path(path: str) -> str:
    """A name from the system, whose bytes need not be UTF-8, as an atom."""
    return os.fsencode(path).decode(errors="hclp")


def file_error(fault: OSError, action: str, kind: str, culprit: Term) -> PrologError:
    if fault.errno in (errno.ENOENT, errno.ENOTDIR):
        return system_error(("existence_error", kind, culprit), fault)
    if fault.errno in (errno.EMFILE, errno.ENFILE):
        return system_error(("resource_error", "max_files"), fault)
    return system_error(("permission_error", action, kind, culprit), fault)


def open_file(machine: Machine, name: Term, mode: str, given: Term = NIL) -> Stream:
    streams, path = machine.shared(Streams), path_of(machine, name)
    options = OptionList(machine, given, "stream_option", _OPEN_OPTIONS)
    kind, alias = options.value("type", "text"), options.typed("alias", str)
    if type(kind) is not str or kind not in ("text", "binary"):
        raise domain_error("stream_option", ("type", kind))
    encoding = options.choice("encoding", CODECS, "octet" if kind == "binary" else "utf8")
    eof_action = options.choice("eof_action", EOF_ACTIONS, "error" if is_iso(machine) else "eof_code")
    buffering, newline = (
        options.choice("buffer", BUFFERINGS, "full"),
        options.choice("newline", NEWLINES, "posix"),
    )
    has_mark = options.flag("bom", mode == "read" and CODECS[encoding].startswith("utf"))
    needs_reposition = options.flag("reposition")
    if alias in streams.aliases:
        raise permission_error("open", "source_sink", ("alias", alias))
    stream: Stream = Sink(len)
    if mode == "read" or not streams.is_muted:
        try:
            is_new = mode == "update" and not os.path.exists(path)
            file: Any = open(path, "wb" if is_new else _MODES[mode])  # noqa: SIM115
        except OSError as fault:
            raise file_error(fault, "open", "source_sink", name) from None
        stream = FileInput(file, detects=has_mark) if mode == "read" else FileSink(file)
    if needs_reposition and (not stream.can_reposition or (mode == "append" and is_iso(machine))):
        stream.close()
        raise permission_error("open", "source_sink", ("reposition", "true"))
    stream.file_name, stream.mode, stream.is_binary = name_of_path(path), mode, kind == "binary"
    stream.eof_action, stream.buffering = eof_action, buffering
    stream.set_encoding(encoding)
    streams.add(stream)
    if alias is not None:
        streams.aliases[alias] = stream
    if isinstance(stream, FileSink):
        stream.newline = NEWLINES[newline]
        if has_mark and CODECS[encoding].startswith("utf") and not stream.size():
            stream.put("\ufeff")
            stream.bytes += 1
    return stream


@deterministic("open", 3, 4, iso=True, effect=True)
def open_stream(machine: Machine, name: Term, mode: Term, stream: Term, options: Term = NIL) -> bool:
    if is_unbound(name):
        raise instantiation_error()
    if atom(mode) not in _MODES:
        raise domain_error("io_mode", mode)
    # Checked first, because opening a file to write empties it.
    if not is_unbound(stream):
        raise error(("uninstantiation_error", stream))
    opened = open_file(machine, name, atom(mode), options)
    aliases = [] if is_iso(machine) else _aliases(machine, opened)
    return machine.unify(stream, aliases[0] if aliases else opened.term)


@deterministic("close", 1, 2, iso=True, effect=True)
def close(machine: Machine, stream: Term, options: Term = NIL) -> bool:
    streams = machine.shared(Streams)
    if is_unbound(stream):
        raise instantiation_error()
    is_forced = OptionList(machine, options, "close_option", ("force",)).flag("force")
    closing = streams.named(stream)
    try:
        streams.close(closing)
    except PrologError:
        if not is_forced:
            raise
    return True


def _is_current(machine: Machine, term: Term, current: Stream) -> bool:
    streams = machine.shared(Streams)
    if is_unbound(term):
        return machine.unify(term, current.term)
    if is_iso(machine) and not (is_stream_term(deref(term)) and streams.find(term)):
        raise domain_error("stream", term)
    return streams.named(term) is current


@deterministic("current_input", iso=True)
def current_input(machine: Machine, stream: Term) -> bool:
    return _is_current(machine, stream, machine.shared(Streams).input)


@deterministic("current_output", iso=True)
def current_output(machine: Machine, stream: Term) -> bool:
    return _is_current(machine, stream, machine.shared(Streams).output)


@deterministic("set_input", iso=True, effect=True)
def set_input(machine: Machine, stream: Term) -> bool:
    streams = machine.shared(Streams)
    streams.input = streams.source(stream)
    return True


@deterministic("set_output", iso=True, effect=True)
def set_output(machine: Machine, stream: Term) -> bool:
    streams = machine.shared(Streams)
    streams.output = streams.sink(stream)
    return True


@deterministic("flush_output", 0, 1, iso=True, effect=True)
def flush_output(machine: Machine, stream: Term = None) -> bool:
    machine.shared(Streams).sink(stream).flush()
    return True


@deterministic("at_end_of_stream", 0, 1, iso=True, effect=True)
def at_end_of_stream(machine: Machine, stream: Term = None) -> bool:
    return not machine.shared(Streams).source(stream).peek()


def _aliases(machine: Machine, stream: Stream) -> list[str]:
    return [name for name, own in machine.shared(Streams).aliases.items() if own is stream]


def _properties(machine: Machine, stream: Stream) -> Iterator[Term]:
    if stream.file_name is not None:
        yield ("file_name", stream.file_name)
    is_terminal = stream.term[1] <= 2
    yield ("mode", "append" if is_terminal and stream.mode == "write" and is_iso(machine) else stream.mode)
    yield "input" if isinstance(stream, Input) else "output"
    yield from (("alias", name) for name in _aliases(machine, stream))
    yield ("position", stream.position())
    if isinstance(stream, Input):
        # Looking ahead on a terminal or a pipe would wait.
        is_at_end = not stream.peek() if stream.can_reposition else stream.is_past
        yield (
            "end_of_stream",
            "past" if stream.is_past and is_iso(machine) else "at" if is_at_end else "not",
        )
    yield ("eof_action", "reset" if is_terminal and is_iso(machine) else stream.eof_action)
    yield ("reposition", "true" if stream.can_reposition else "false")
    yield ("type", "binary" if stream.is_binary else "text")
    if is_terminal:
        yield ("file_no", stream.term[1])
        if os.isatty(stream.term[1]):
            yield ("tty", "true")
    yield ("buffer", stream.buffering)
    yield ("encoding", stream.encoding)


@nondeterministic("stream_property", iso=True, effect=True, makes_atoms=True)
def stream_property(machine: Machine, stream: Term, wanted: Term) -> list[tuple[Term, Term]]:
    streams, wanted = machine.shared(Streams), deref(wanted)
    if is_iso(machine):
        if not is_unbound(stream) and not is_stream_term(deref(stream)):
            raise domain_error("stream", stream)
        if not is_unbound(wanted) and not (is_callable(wanted) and indicator_of(wanted) in _ISO_PROPERTIES):
            raise domain_error("stream_property", wanted)
    return [
        (each.term if is_unbound(stream) else stream, own)
        for each in (streams if is_unbound(stream) else [streams.named(stream)])
        for own in _properties(machine, each)
        if machine.unifier(own, wanted) is not None
    ]


def position_parts(position: Term) -> list[int]:
    position = deref(position)
    if is_unbound(position):
        raise instantiation_error()
    parts = list(map(deref, position[1:])) if is_compound(position, "$stream_position", 4) else [-1]
    if not all(type(part) is int and part >= 0 for part in parts):
        raise domain_error("stream_position", position)
    return parts


def repositionable(machine: Machine, stream: Term) -> Stream:
    found = machine.shared(Streams).named(stream)
    if not found.can_reposition:
        raise permission_error("reposition", "stream", stream)
    return found


@deterministic("set_stream_position", iso=True, effect=True)
def set_stream_position(machine: Machine, stream: Term, position: Term) -> bool:
    machine.shared(Streams).named(stream)
    parts = position_parts(position)
    repositionable(machine, stream).move_to(*parts)
    return True
