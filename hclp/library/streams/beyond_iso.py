"""SWI-Prolog's stream predicates beyond ISO's, and Edinburgh Prolog's see/1 and tell/1."""

from __future__ import annotations

from hclp.engine.builtins import deterministic
from hclp.engine.errors import domain_error, instantiation_error, representation_error
from hclp.engine.lists import proper_list
from hclp.engine.machine import Machine
from hclp.engine.terms import String, Term, deref, make_list
from hclp.library.arguments import atom, atomic_text, integer, is_unbound, natural, text
from hclp.library.options import OptionList
from hclp.library.streams.opening import BUFFERINGS, EOF_ACTIONS, NEWLINES, open_file, path_of, repositionable
from hclp.library.streams.readers import Input
from hclp.library.streams.sinks import CODECS, FileSink, Sink, Stream
from hclp.library.streams.table import Streams, is_stream_term

_SETTINGS = (
    *("alias", "buffer", "encoding", "eof_action", "file_name", "line_position", "newline", "type"),
    # These are accepted, and change nothing.
    *("buffer_size", "close_on_abort", "close_on_exec", "record_position", "representation_errors", "tty"),
)


@deterministic("open_string", effect=True)
def open_string(machine: Machine, given: Term, stream: Term) -> bool:
    return machine.unify(stream, machine.shared(Streams).add(Input(text(given))).term)


@deterministic("open_null_stream", effect=True)
def open_null_stream(machine: Machine, stream: Term) -> bool:
    return machine.unify(stream, machine.shared(Streams).add(Sink(len)).term)


@deterministic("is_stream", effect=True)
def is_stream(machine: Machine, stream: Term) -> bool:
    return machine.shared(Streams).find(stream) is not None


@deterministic("set_stream", effect=True)
def set_stream(machine: Machine, term: Term, setting: Term) -> bool:
    streams, setting = machine.shared(Streams), deref(setting)
    stream = streams.named(term)
    if type(setting) is not tuple or len(setting) != 2 or setting[0] not in _SETTINGS:
        raise instantiation_error() if is_unbound(setting) else domain_error("stream_attribute", setting)
    options = OptionList(machine, make_list([setting]), "stream_attribute", _SETTINGS)
    match setting[0]:
        case "alias":
            check = {"user_input": streams.source, "user_output": streams.sink, "user_error": streams.sink}
            streams.aliases[atom(setting[1])] = check.get(atom(setting[1]), streams.named)(term)
        case "buffer":
            stream.buffering = options.choice("buffer", BUFFERINGS, "full")
        case "encoding":
            stream.set_encoding(options.choice("encoding", CODECS, "utf8"))
        case "eof_action":
            stream.eof_action = options.choice("eof_action", EOF_ACTIONS, "eof_code")
        case "file_name":
            stream.file_name = text(setting[1])
        case "line_position":
            stream.position()
            stream.column = natural(setting[1])
        case "newline" if isinstance(stream, FileSink):
            stream.newline = NEWLINES[options.choice("newline", NEWLINES, "posix")]
        case "type":
            stream.is_binary = options.choice("type", ("text", "binary"), "text") == "binary"
            stream.set_encoding("octet" if stream.is_binary else "utf8")
    return True


@deterministic("seek", effect=True)
def seek(machine: Machine, term: Term, offset: Term, origin: Term, reached: Term) -> bool:
    stream = repositionable(machine, term)
    if atom(origin) not in ("bof", "current", "eof"):
        raise domain_error("seek_method", origin)
    start = 0 if atom(origin) == "bof" else stream.size() if atom(origin) == "eof" else stream.position()[4]
    target = start + integer(offset)
    if not 0 <= target < 1 << 62:
        raise domain_error("position", offset)
    stream.move_to(-1 if isinstance(stream, Input) else target, stream.line if target else 1, 0, target)
    return machine.unify(reached, target)


def _declare_count(name: str, field: int) -> None:
    @deterministic(name, effect=True)
    def count(machine: Machine, stream: Term, number: Term) -> bool:
        return machine.unify(number, machine.shared(Streams).named(stream).position()[field])


for _field, _name in enumerate(("character_count", "line_count", "line_position", "byte_count"), 1):
    _declare_count(_name, _field)


@deterministic("prompt", effect=True, makes_atoms=True)
def prompt(machine: Machine, old: Term, new: Term) -> bool:
    terminal = machine.shared(Streams).standard_input
    if not machine.unify(old, terminal.prompt):
        return False
    terminal.prompt = atomic_text(new)
    return True


@deterministic("prompt1", effect=True)
def prompt1(machine: Machine, once: Term) -> bool:
    machine.shared(Streams).standard_input.next_prompt = text(once)
    return True


@deterministic("string_bytes")
def string_bytes(machine: Machine, string: Term, listed: Term, encoding: Term) -> bool:
    if atom(encoding) not in CODECS:
        raise domain_error("encoding", encoding)
    try:
        if not is_unbound(string):
            return machine.unify(listed, make_list(list(text(string).encode(CODECS[atom(encoding)]))))
        data = bytes(map(integer, proper_list(listed)))
        return machine.unify(string, String(data.decode(CODECS[atom(encoding)])))
    except ValueError:
        raise representation_error("encoding") from None


class _Edinburgh:
    """The files that see/1 and tell/1 have opened, and the streams that seen/0 and told/0 go back to."""

    def __init__(self, machine: Machine) -> None:
        self.files: dict[tuple[str, bool], Stream] = {}
        self.before: dict[Stream, Stream] = {}


def _switch(machine: Machine, name: Term, mode: str) -> bool:
    streams, edinburgh, name = machine.shared(Streams), machine.shared(_Edinburgh), deref(name)
    current = streams.input if mode == "read" else streams.output
    if not (name == "user" or is_stream_term(name) or streams.find(name)):
        key = (path_of(machine, name), mode == "read")
        if key not in edinburgh.files or not streams.is_open(edinburgh.files[key]):
            edinburgh.files[key] = opened = open_file(machine, name, mode)
            edinburgh.before[opened] = current
        name = edinburgh.files[key].term
    if mode == "read":
        streams.input = streams.source(name)
    else:
        streams.output = streams.sink(name)
    return True


def _declare_switch(name: str, mode: str) -> None:
    deterministic(name, effect=True)(lambda machine, target: _switch(machine, target, mode))


for _name, _mode in (("see", "read"), ("tell", "write"), ("append", "append")):
    _declare_switch(_name, _mode)


def _finish(machine: Machine, stream: Stream, mode: str) -> bool:
    streams, before = machine.shared(Streams), machine.shared(_Edinburgh).before.pop(stream, None)
    streams.close(stream)
    return _switch(machine, before.term if before is not None and streams.is_open(before) else "user", mode)


@deterministic("seen", effect=True)
def seen(machine: Machine) -> bool:
    return _finish(machine, machine.shared(Streams).input, "read")


@deterministic("told", effect=True)
def told(machine: Machine) -> bool:
    return _finish(machine, machine.shared(Streams).output, "write")


@deterministic("seeing", effect=True, makes_atoms=True)
def seeing(machine: Machine, stream: Term) -> bool:
    streams = machine.shared(Streams)
    return machine.unify(stream, "user" if streams.input is streams.standard_input else streams.input.term)


@deterministic("telling", effect=True, makes_atoms=True)
def telling(machine: Machine, stream: Term) -> bool:
    streams = machine.shared(Streams)
    return machine.unify(stream, "user" if streams.output is streams.standard_output else streams.output.term)
